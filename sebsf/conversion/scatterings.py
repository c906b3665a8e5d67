"""The rate of the scatterings i a → j b, in which a particle a of the plasma converts the dark species i into j.

    Γ_{i→j} n_i = T/8π⁴ ∫ d√s (p k/8π) ⟨Σ|M|²⟩ K₁(√s/T)

p and k are the initial and final momenta, ⟨…⟩ is the angular average, and the statistics are Maxwell–Boltzmann. The
rates have soft and collinear divergences (Garny, Heisig, Lülf and Vogl, arXiv:1705.09292). The amplitudes are those of
the vacuum, and so are gauge invariant. To regulate them, |M|² is multiplied by these factors, where D = m² − t or
m² − u is a propagator's denominator:

    (D/(D + m_q²))²            for each exchange: a thermal quark mass, m_q² = g_s²T²/3, cuts off the collinear region
    ω²/(ω² + m_V²)             for a gluon or photon of energy ω in the rest frame of i, with m_V = g_s T or e T
    D² Re 1/(D + iε)²          if the exchanged particle can be on shell: this removes what the decays count already
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from sebsf.amplitudes.diagrams import S_CHANNEL, T_CHANNEL, U_CHANNEL, Rules
from sebsf.amplitudes.families import Family, families, final_pairs
from sebsf.amplitudes.numerators import Numerators
from sebsf.amplitudes.poles import denominator, pole_rapidities
from sebsf.amplitudes.squares import DIRECT, EXCHANGED, TOPOLOGY, Numbers, Sums, crossed_legs, leg_masses, squares
from sebsf.amplitudes.states import pair_momentum
from sebsf.cosmology.bessel import k1_scaled
from sebsf.dark_sector.species import dark_species
from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import angular_rule, logarithmic_rule

_ON_SHELL_BAND = 0.2  # This is ε as a share of half the range of t, and in the s channel, of 2√s T.
_ANGLES, _ANGLES_THROUGH_A_POLE = 12, 32
_LOWEST_ENERGY, _HIGHEST_ENERGY = 0.02, 25.0  # The nodes lie between these multiples of T above the threshold.
_PANEL = 1.8  # This is the width of a panel in the logarithm of that energy.
_NO_POLE = 1e30j


@lru_cache(maxsize=256)
def scattering_families(rules: Rules, sources: tuple[int, ...], products: tuple[int, ...]) -> list[Family]:
    """List the scatterings on the plasma, such as Y g → X q, that convert the dark species `sources` into `products`.

    They are grouped into families with the same masses and spins, and those likely to be fastest come first. The
    processes of antiparticles have the same rates, and are not listed.
    """
    species = dark_species(rules)
    initials = product([species[number].particles[0] for number in sources], rules.visible)
    finals = list(product([particle for number in products for particle in species[number].particles], rules.visible))
    found = families(rules, [process for initial in initials for process in final_pairs(rules, initial, finals)])
    # Those of the lowest order in λ and the highest in α_s are the fastest, and come first.
    return sorted(
        found, key=lambda family: min(((row.lam_power, -row.gs_power) for row in family.rows), default=(0, 0))
    )


@compiled
def scattering_integrals(
    numerators: Numerators,
    sums: Sums,
    numbers: Numbers,
    T: Floats,
    quark_mass2: Floats,
    boson_mass2: Floats,
    refine: int,
) -> Floats:
    """Return the thermal rate per volume, in GeV⁴, of scatterings i a → j b of a dark particle i on the plasma.

    The axes are [term of |M|², temperature]. The Boltzmann factor of the threshold energy is left out, to avoid
    underflow. `quark_mass2` and `boson_mass2` are the squared thermal masses that regulate the collinear and the soft
    divergence. The latter is 0 unless a is a gluon or a photon.
    """
    integrals = np.empty((len(sums.rows), len(T)))
    for t in range(len(T)):
        by_row = _integrals(numerators, sums, numbers, T[t], quark_mass2[t], boson_mass2[t], refine)
        for row in range(len(by_row)):
            integrals[row, t] = by_row[row]
    return integrals


@compiled
def _integrals(
    numerators: Numerators, sums: Sums, numbers: Numbers, T: float, quark_mass2: float, boson_mass2: float, refine: int
) -> Floats:
    masses = leg_masses(sums, numbers)
    m1, m2, m3, m4 = masses[0], masses[1], masses[2], masses[3]
    root_open = max(m1 + m2, m3 + m4)
    poles, angles = np.full(len(sums.exchanges), _NO_POLE), _ANGLES
    is_on_shell = np.zeros(len(sums.exchanges), dtype=np.bool_)
    for exchange in range(len(sums.exchanges)):
        topology, mass = sums.exchanges[exchange, TOPOLOGY], numbers.masses[sums.exchanges[exchange, EXCHANGED]]
        if topology == S_CHANNEL and mass > root_open:
            is_on_shell[exchange], poles[exchange] = True, complex(mass - root_open, _ON_SHELL_BAND * T)
        elif topology in (T_CHANNEL, U_CHANNEL):
            from_first, from_second = crossed_legs(topology)
            if m1 > masses[from_first] + mass and masses[from_second] > m2 + mass:
                is_on_shell[exchange], angles = True, _ANGLES_THROUGH_A_POLE
    above, measure = logarithmic_rule(_LOWEST_ENERGY * T, _HIGHEST_ENERGY * T, _PANEL, poles, refine)
    excess = above + (root_open - m1 - m2)
    cosines, weights = angular_rule(pole_rapidities(sums, numbers, excess, quark_mass2), angles * refine)
    for node in range(len(excess)):
        root_s = root_open + above[node]
        p, k = pair_momentum(excess[node], m1, m2), pair_momentum(root_s - m3 - m4, m3, m4)
        omega = p * root_s / m1
        thermal = T / (8 * math.pi**4) * measure[node] * k1_scaled(root_s / T) * math.exp(-above[node] / T)
        soft = omega**2 / (omega**2 + boson_mass2)
        for angle in range(len(cosines)):
            weights[angle, node] *= thermal * p * k / (8 * math.pi) * soft
        for exchange in range(len(sums.exchanges)):
            topology, mass = sums.exchanges[exchange, TOPOLOGY], numbers.masses[sums.exchanges[exchange, EXCHANGED]]
            if topology in (T_CHANNEL, U_CHANNEL):
                central, slope = denominator(masses, topology, mass, excess[node])
                epsilon2 = (_ON_SHELL_BAND * slope) ** 2 + quark_mass2**2
            elif is_on_shell[exchange]:
                central, slope, epsilon2 = mass**2 - root_s**2, 0.0, (2 * _ON_SHELL_BAND * mass * T) ** 2
            else:
                continue
            for angle in range(len(cosines)):
                D = central + slope * cosines[angle, node]
                if is_on_shell[exchange]:
                    weights[angle, node] *= D**2 * (D**2 - epsilon2) / (D**2 + epsilon2) ** 2
                else:
                    weights[angle, node] *= (D / (D + quark_mass2)) ** 2
    squared, integrals = squares(numerators, sums, numbers, excess, cosines, DIRECT + 1), np.zeros(len(sums.rows))
    for row in range(len(integrals)):
        total = 0.0
        for angle in range(len(cosines)):
            for node in range(len(excess)):
                total += squared[DIRECT, row, angle * len(excess) + node] * weights[angle, node]
        integrals[row] = total
    return integrals
