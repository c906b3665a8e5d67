"""A lower bound on the yield Y_X of dark matter at x = m_X/T = 1, if there was no dark matter at reheating.

    Y_X/Y_X,eq ≥ 1 − e^(−∫ k dt),        k = Σ_A Γ_{A→X} n_A,eq/n_X,eq

Γ_{A→X} is the rate at which a heavier multiplet A converts into X. The integral starts only at x = 0.3, and k leaves
out inverse annihilations. Both omissions can only lower Y_X, so the result is a lower bound.
"""

import math

import numpy as np

from sebsf.conversion.chemistry import Scatterings, by_decays
from sebsf.conversion.widths import Widths
from sebsf.cosmology.plasma import plasma
from sebsf.cosmology.populations import link_number
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.lam_polynomials import at_couplings
from sebsf.dark_sector.sector import DarkSector

_LOG_X = np.linspace(math.log(0.3), 0.0, 7)


def head_start(sector: DarkSector, widths: Widths, scatterings: Scatterings, lam: float) -> float:
    """Return a lower bound on the dark-matter yield at T = m_X, over its equilibrium value, if it was 0 at reheating.

    The bound counts what the decays and scatterings of the heavier dark species produce between m_X/T = 0.3 and 1.
    """
    batch, case, T = SectorBatch([sector]), Cases.of_one_mass_point([lam]), sector.m_X * np.exp(-_LOG_X)
    populations, (_, _, time_per_e_fold) = batch.populations(T[None]), plasma(T)
    decays = at_couplings(by_decays(batch, [widths], T[None], populations), *case)
    (rates,) = decays + scatterings.rates(case.lams, T)
    of_X, *of_partners = populations.of_groups(scatterings.groups)[0]
    k = sum(rates[link_number(A, 0)] * np.exp(of_A - of_X) for A, of_A in enumerate(of_partners, start=1))
    return -math.expm1(-np.trapezoid(k * time_per_e_fold, _LOG_X))
