"""Locates the poles of the propagators in a process a b → c d, so that integration nodes can be placed near them.

The formulas are written for the t channel, in which a turns into c and b into d. They serve for the u channel too, with
c and d exchanged by `crossed_legs`.
"""

import math

import numpy as np

from sebsf.amplitudes.diagrams import S_CHANNEL, T_CHANNEL, U_CHANNEL
from sebsf.amplitudes.squares import EXCHANGED, TOPOLOGY, Numbers, Sums, crossed_legs, leg_masses, lighter_crossing
from sebsf.amplitudes.states import pair_momentum
from sebsf.numerics.arrays import Complexes, Floats
from sebsf.numerics.compiled import compiled

_LARGEST_TANH = 1 - 1e-12  # It keeps the rapidity of a pole finite.
_ROUNDING_OF_T = 1e-7  # A pole that is closer than this share of the mass is lost in rounding.


@compiled
def singular_energies(sums: Sums, numbers: Numbers) -> Complexes:
    """List the complex values of the Mandelstam variable s at which ∫ |M|² dcos θ of a 2 → 2 process is singular.

    These are the s-channel resonances, and the energies at which a t- or u-channel pole reaches cos θ = ±1. The latter
    lie on the boundary of the physical region, which at fixed t is a quadratic equation in s (Kibble, Phys. Rev. 117
    (1960) 1159).
    """
    masses = leg_masses(sums, numbers)
    found = np.empty(2 * len(sums.exchanges), dtype=np.complex128)
    count = 0
    for exchange in range(len(sums.exchanges)):
        topology = sums.exchanges[exchange, TOPOLOGY]
        particle = sums.exchanges[exchange, EXCHANGED]
        mass = numbers.masses[particle]
        if topology == S_CHANNEL:
            found[count] = complex(mass**2, mass * numbers.widths[particle])
            count += 1
        elif topology in (T_CHANNEL, U_CHANNEL):
            from_a, from_b = crossed_legs(topology)
            t = mass**2
            # A, B, C and D are the squared masses, of a process in which A turns into C.
            A, B, C, D = masses[0] ** 2, masses[1] ** 2, masses[from_a] ** 2, masses[from_b] ** 2
            b = t * (t - A - B - C - D) + (A - C) * (B - D)
            c = t * (A - B) * (C - D) + (A * D - B * C) * (A - B - C + D)
            discriminant = b * b - 4 * t * c
            # Real roots are c/q and q/t, a form in which nothing cancels.
            q = -(b + math.copysign(math.sqrt(abs(discriminant)), b)) / 2
            if discriminant < 0:
                found[count] = complex(-b / (2 * t), math.sqrt(-discriminant) / (2 * t))
                found[count + 1] = found[count].conjugate()
                count += 2
            elif q != 0:
                found[count] = c / q
                found[count + 1] = q / t if t else 0.0
                count += 2
    return found[:count]


@compiled
def denominator(masses: Floats, topology: int, exchanged_mass: float, excess: float) -> tuple[float, float]:
    """Return the denominator m² − t or m² − u of a propagator, as the coefficients (A, B) of A + B cos θ.

    m is `exchanged_mass`. `masses` are those of the process a b → c d, and its energy is √s = m_a + m_b + excess.
    """
    m_a, m_b, m_c, m_d = masses[0], masses[1], masses[2], masses[3]
    p = pair_momentum(excess, m_a, m_b)
    k = pair_momentum(excess + m_a + m_b - m_c - m_d, m_c, m_d)
    initial, final = lighter_crossing(masses, topology)
    initial_mass2, final_mass2 = masses[initial] ** 2, masses[final] ** 2
    energy_product = math.sqrt((initial_mass2 + p * p) * (final_mass2 + k * k))
    central = exchanged_mass**2 - initial_mass2 - final_mass2 + 2 * energy_product
    slope = -2 * p * k if topology == T_CHANNEL else 2 * p * k
    return central, slope


@compiled
def pole_rapidities(sums: Sums, numbers: Numbers, excess: Floats, screening: float) -> Floats:
    """Return, at each energy, how close the nearest t- or u-channel pole is to the physical range of cos θ.

    The measure is the rapidity η, for a pole at cos θ = ±1/tanh η, so a large η means a sharp forward or backward peak.
    Poles inside the physical range are ignored. The energies are √s = m_a + m_b + excess, and `screening` is a thermal
    mass squared, which is added to that of every exchanged particle.
    """
    masses = leg_masses(sums, numbers)
    tanh_eta, rapidities = np.zeros(len(excess)), np.empty(len(excess))
    for exchange in range(len(sums.exchanges)):
        topology = sums.exchanges[exchange, TOPOLOGY]
        mass = numbers.masses[sums.exchanges[exchange, EXCHANGED]]
        if topology in (T_CHANNEL, U_CHANNEL):
            for node in range(len(excess)):
                central, slope = denominator(masses, topology, mass, excess[node])
                is_beyond = abs(slope) < central + screening
                tanh_eta[node] = max(tanh_eta[node], abs(slope) / (central + screening) if is_beyond else 0.0)
    for node in range(len(excess)):
        rapidities[node] = math.atanh(min(tanh_eta[node], _LARGEST_TANH))
    return rapidities


@compiled
def is_ever_on_shell(sums: Sums, numbers: Numbers) -> bool:
    """Tell whether a particle exchanged in the t or u channel of a 2 → 2 process can be on shell.

    That happens if one initial particle can decay into it, and the other can absorb it.
    """
    masses = leg_masses(sums, numbers)
    for exchange in range(len(sums.exchanges)):
        topology = sums.exchanges[exchange, TOPOLOGY]
        if topology in (T_CHANNEL, U_CHANNEL):
            from_a, from_b = crossed_legs(topology)
            m_a, m_b, m_c, m_d = masses[0], masses[1], masses[from_a], masses[from_b]
            exchanged = numbers.masses[sums.exchanges[exchange, EXCHANGED]] - _ROUNDING_OF_T * m_a
            a_emits_it = m_a >= m_c + exchanged and m_d >= m_b + exchanged
            b_emits_it = m_b >= m_d + exchanged and m_c >= m_a + exchanged
            if a_emits_it or b_emits_it:
                return True
    return False
