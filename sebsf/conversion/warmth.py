"""Estimates how warm the dark matter X from decays of a mediator Y is, for comparison with Lyman-α limits.

The measure is the mass m_WDM of a thermal relic with the same rms velocity (arXiv:2111.09321):

    m_WDM = (0.3657/w)^(3/4) keV,        w² = (keV/m_X)² ⟨[p² + (3E² + p²) K₂(x)/x K₁(x)]/(T² g_s^(2/3))⟩

p and E are the momentum and energy of X in the rest frame of Y, and x = m_Y/T. The average is over all decays, with the
weight Y_Y Γ K₁/K₂ dt, where Y_Y and Γ are the mediator's yield and width. Mediators that are left at the final
temperature are taken to decay during radiation domination, where 1/T² grows as t.
"""

import math

import numpy as np

from sebsf.amplitudes.states import pair_momentum
from sebsf.conversion.widths import Widths, total_width
from sebsf.cosmology.bessel import time_dilation
from sebsf.cosmology.timeline import Timeline
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats

_KEV = 1e-6  # GeV
_THERMAL_VELOCITY = 0.3657  # This is w of a thermal relic of 1 keV that has the observed abundance.


def warm_mass(sector: DarkSector, widths: Widths, lam: float, timeline: Timeline, yields: Floats) -> float | None:
    """Return the mass in keV of a thermal warm relic with the same rms velocity as dark matter from mediator decays.

    `yields[species, temperature step]` is the solution of the Boltzmann equations. The result is None if nothing decays
    into dark matter.
    """
    masses, m_X = sector.theory.masses, sector.m_X
    redshift = (45 * timeline.entropy / (2 * math.pi**2)) ** (2 / 3)  # T² g_s^(2/3)
    decays = momenta2 = 0.0
    for parent, m_Y in enumerate(sector.masses):
        whole_width = total_width(widths.decays[parent], lam)
        for decay in widths.decays[parent] if whole_width else ():
            daughter, other = sorted(decay.products, key=lambda particle: not sector.rules.particles[particle].dark)
            if masses[daughter] != m_X:
                continue
            # Where the top is off shell, X gets the largest momentum that it can have.
            recoiling = masses[other] if m_X + masses[other] < m_Y else 0.0
            p2 = pair_momentum(m_Y - m_X - recoiling, m_X, recoiling) ** 2
            width, dilation = decay.width * lam**decay.lam_power, time_dilation(m_Y, timeline.T)
            boosted = (p2 + (3 * m_X**2 + 4 * p2) * timeline.T / (m_Y * dilation)) / redshift
            rate = yields[parent] * width * dilation * timeline.duration
            left = yields[parent, -1] * width / (whole_width or math.inf)
            delay = 1 + 2 * timeline.hubble[-1] / (whole_width or math.inf)  # The mean time of their decay, over t.
            decays += np.trapezoid(rate) + left
            momenta2 += np.trapezoid(rate * boosted) + left * delay * boosted[-1]
    if not decays > 0:
        return None
    return (_THERMAL_VELOCITY / (_KEV / m_X * math.sqrt(momenta2 / decays))) ** (3 / 4)
