"""The Sommerfeld factors S₀ and S₁ for the s and p waves of two coloured particles in a Coulomb potential.

    ζ_R = k_R α_s(μv)/v,        S₀ = 2πζ/(1 − e^(−2πζ)),        S₁ = S₀ (1 + ζ²)

The potential in the colour channel R is −k_R α_s/r, μ is the reduced mass, and v is the relative velocity (Cassel,
arXiv:0903.5307; El Hedri, Kaminska and de Vries, arXiv:1612.02825). This module also has the fixed weights that the
code SE+BSF4DM gives to the colour channels (arXiv:2512.02155).
"""

import math
from collections.abc import Sequence

import numpy as np

from sebsf.amplitudes.states import pair_momentum
from sebsf.models.theory import Particle
from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s

S_WAVE, P_WAVE = range(2)
Weights = tuple[float, ...]  # A share for each of the pair's `colour.channels`, the most attractive first.
_TWO_GLUONS = 2 / 7  # SE+BSF4DM's weight of the singlet in Y Ȳ → g g.


@compiled
def s_wave_factor(zeta: float) -> float:
    """Return the s-wave Sommerfeld factor S₀ = 2πζ/(1 − e^(−2πζ)), where ζ = α/v for the Coulomb potential −α/r."""
    return 2 * math.pi * zeta / -math.expm1(-2 * math.pi * zeta) if zeta else 1.0


@compiled
def relative_velocity(excess: float, m1: float, m2: float) -> float:
    """Return the relative velocity v = p √s/(p² + E₁E₂) of two particles at √s = m₁ + m₂ + excess.

    p, E₁ and E₂ are their momentum and energies in the centre-of-mass frame.
    """
    p = pair_momentum(excess, m1, m2)
    return p * (excess + m1 + m2) / (p * p + math.sqrt((m1 * m1 + p * p) * (m2 * m2 + p * p)))


@compiled
def sommerfeld_factors(running: Floats, excess: Floats, m1: Floats, m2: Floats, strengths: Floats) -> Floats:
    """Return the s- and p-wave Sommerfeld factors of a coloured pair, for each colour channel and energy.

    The potential in the channel R is −strengths[R] α_s/r, with α_s at the momentum μv from the table `running`. The
    energies are √s = m₁ + m₂ + excess[parameter point, node]. The result has the axes [parameter point, colour channel,
    s or p wave, node].
    """
    mass_points, nodes = excess.shape
    factors = np.empty((mass_points, len(strengths), 2, nodes))
    for i in range(mass_points):
        reduced_mass = m1[i] * m2[i] / (m1[i] + m2[i])
        for node in range(nodes):
            v = relative_velocity(excess[i, node], m1[i], m2[i])
            alpha_over_v = alpha_s(running, reduced_mass * v) / v
            for channel in range(len(strengths)):
                zeta = strengths[channel] * alpha_over_v
                factors[i, channel, S_WAVE, node] = s_wave_factor(zeta)
                factors[i, channel, P_WAVE, node] = factors[i, channel, S_WAVE, node] * (1 + zeta**2)
    return factors


def manual_weights(legs: Sequence[Particle]) -> Weights:
    """Return the fixed weights of the attractive and the repulsive colour channel in SE+BSF4DM's Sommerfeld factor.

    `legs` are the particles of a b → c d, where a and b are triplets or antitriplets. For example, Y Ȳ → g g has 2/7
    for the singlet and 5/7 for the octet. The weights are from that code's manual, arXiv:2512.02155.
    """
    a, b, c, d = legs
    sizes = [channel.dimension for channel in colour.channels(a.colour, b.colour)]
    by_dimension = tuple(size / sum(sizes) for size in sizes)
    only_attractive, only_repulsive = (1.0, 0.0), (0.0, 1.0)
    if a.colour == b.colour:
        return only_repulsive if a.two_spin == b.two_spin == 0 and c == d else by_dimension
    gluons = [leg for leg in (c, d) if leg.colour == colour.OCTET]
    if not colour.is_coloured(c.colour) and not colour.is_coloured(d.colour):
        return only_attractive
    if gluons:
        return (_TWO_GLUONS, 1 - _TWO_GLUONS) if len(gluons) == 2 else only_repulsive
    return only_repulsive if a.two_spin == b.two_spin == 1 and c.name == d.antiname else by_dimension
