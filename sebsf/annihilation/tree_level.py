"""Tree-level annihilation cross sections at given energies, computed directly and without interpolation.

    σ = k ⟨Σ|M|²⟩/(16π s p g₁g₂)

p and k are the initial and final momenta in the centre-of-mass frame, ⟨…⟩ is the angular average, and g₁ and g₂ count
the initial spin and colour states.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from sebsf.amplitudes.averages import mean_squares
from sebsf.amplitudes.decays import internal_states
from sebsf.amplitudes.diagrams import T_CHANNEL, U_CHANNEL, Rules
from sebsf.amplitudes.families import Family, Process, families
from sebsf.amplitudes.poles import denominator
from sebsf.amplitudes.spins import DIRECT
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.processes import processes
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats
from sebsf.qcd import strong_coupling

_REFINE = 3  # These values are compared with other codes' one by one, so they get more angles than a thermal average.


def channel_cross_sections(sector: DarkSector, family: Family, excess: Floats, lam: float, alpha_s: float) -> Floats:
    """Return the tree-level cross sections in GeV⁻² of the processes in `family`, as an array [process, energy].

    The energies are √s = m₁ + m₂ + excess. Processes with equal amplitudes share one row.
    """
    m1, m2, m3, m4 = (sector.theory.masses[leg] for leg in family.legs)
    squared = mean_squares(family.numerators, family.sums, sector.numbers, excess, DIRECT + 1, _REFINE)[DIRECT]
    totals = np.zeros((len(family.channels), len(excess)))
    for row, values in zip(family.rows, squared, strict=True):
        totals[row.channel] += values * lam**row.lam_power * alpha_s ** (row.gs_power / 2)
    k_over_p = [pair_momentum(each + m1 + m2 - m3 - m4, m3, m4) / pair_momentum(each, m1, m2) for each in excess]
    states = math.prod(internal_states(sector.rules.particles[leg]) for leg in family.legs[:2])
    return totals * k_over_p / (16 * math.pi * (excess + m1 + m2) ** 2 * states)


def every_cross_section(
    whole: DarkSector, p_cm: float, lam: float, alpha_s: float | None
) -> Iterator[tuple[Process, float]]:
    """Yield each open annihilation process with its tree-level σ in GeV⁻², at the centre-of-mass momentum `p_cm`.

    If `alpha_s` is None, it is taken at the scale (m₁ + m₂)/2. σ is NaN if a particle in the t or u channel goes on
    shell.
    """
    for family in _every_family(whole.rules):
        sector = whole.for_pair(*family.legs[:2])
        m1, m2, m3, m4 = (sector.theory.masses[leg] for leg in family.legs)
        excess = sum(p_cm**2 / (math.hypot(mass, p_cm) + mass) for mass in (m1, m2))
        if excess + m1 + m2 <= m3 + m4:
            continue
        strong = strong_coupling.alpha_s(sector.running(), (m1 + m2) / 2) if alpha_s is None else alpha_s
        sigmas = channel_cross_sections(sector, family, np.array([excess]), lam, strong)[:, 0]
        is_finite = not _meets_a_pole(sector, family, excess)
        for alike, sigma in zip(family.channels, sigmas.tolist(), strict=True):
            for process in alike:
                (a, b), (c, d) = sorted(process[:2]), sorted(process[2:])
                yield (a, b, c, d), sigma if is_finite else math.nan


def _meets_a_pole(sector: DarkSector, family: Family, excess: float) -> bool:
    """Tell whether a t- or u-channel propagator goes on shell at some scattering angle, at √s = m₁ + m₂ + excess."""
    masses = sector.numbers.masses
    denominators = [
        denominator(masses[list(family.legs)], exchange.topology, masses[exchange.particle], excess)
        for exchange in family.exchanges
        if exchange.topology in (T_CHANNEL, U_CHANNEL)
    ]
    return any(abs(central) <= abs(slope) for central, slope in denominators)


@lru_cache(maxsize=32)
def _every_family(rules: Rules) -> list[Family]:
    return families(rules, processes(rules, rules.dark, rules.visible, conjugates=True))
