"""Many mass points of one model, whose rates are computed together.

A *mass point* is a model with a value for every mass and parameter, but not yet for λ. The arrays of the rates have the
mass points of a batch as their first axis, so that one call of a kernel serves them all. A single point is a batch of
one. Kernels treat each mass point by itself, and so no number depends on what else is in its batch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.families import stacked
from sebsf.amplitudes.squares import Numbers
from sebsf.cosmology.populations import Populations, populations
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats, Ints
from sebsf.qcd.strong_coupling import alpha_s_at_each


class Cases(NamedTuple):
    """The values of λ at which a batch is wanted. Each case is one of its mass points with one λ."""

    mass_points: Ints  # [case]: places in the batch
    lams: Floats  # [case]

    @classmethod
    def of_one_mass_point(cls, lams: Sequence[float], mass_point: int = 0) -> "Cases":
        """Return the cases that have these values of λ, all at the same mass point."""
        return cls(np.array([mass_point] * len(lams)), np.array(lams, dtype=float))


class SectorBatch:
    """Dark sectors that have the same `DarkSector.structure`, and so differ only in their numbers."""

    def __init__(self, sectors: Sequence[DarkSector]) -> None:
        self.sectors, first = sectors, sectors[0]
        self.rules, self.species, self.running = first.rules, first.species, first.running
        self.prescription, self.refine = first.prescription, first.refine
        self.numbers = stacked([sector.numbers for sector in sectors])
        self.m_X = np.array([sector.m_X for sector in sectors])
        self.species_masses = np.array([sector.masses for sector in sectors])  # [mass point, species]
        self.has_running_numbers = first.theory.at_scale is not None

    def __len__(self) -> int:
        return len(self.sectors)

    def numbers_for_pair(self, a: int, b: int) -> Numbers:
        """Return the masses and couplings for the annihilation of two particles. See `DarkSector.for_pair`."""
        if not self.has_running_numbers:
            return self.numbers
        return stacked([sector.for_pair(a, b).numbers for sector in self.sectors])

    def populations(self, T: Floats) -> Populations:
        """Return the equilibrium densities of the species at T[mass point, step]."""
        return populations(self.species_masses, np.array([float(each.states) for each in self.species]), T)

    def alpha_s(self, scales: Floats, scale_factor: float) -> Floats:
        """Return α_s at `scale_factor` times each of the scales, which may have any shape."""
        return alpha_s_at_each(self.running(scale_factor), scales.ravel()).reshape(scales.shape)
