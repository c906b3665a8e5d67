"""A batch of parameter points of one model, whose rates are computed together for speed.

A *mass point* is a model with a value for every mass and parameter except the coupling λ. The first axis of each array
of rates runs over the mass points of a batch, so that one call of a compiled function serves them all. A single point
is a batch of one. Each mass point is computed independently, so no result depends on what else is in its batch.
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
    """A list of parameter points to evaluate. Each is the index of a set of masses in a batch, and a coupling λ."""

    mass_points: Ints  # [case]: places in the batch
    lams: Floats  # [case]

    @classmethod
    def of_one_mass_point(cls, lams: Sequence[float], mass_point: int = 0) -> "Cases":
        """Return a list of parameter points with the same masses, one for each value of the coupling λ in `lams`.

        `mass_point` is the index of their masses among the sets of masses that are computed together.
        """
        return cls(np.array([mass_point] * len(lams)), np.array(lams, dtype=float))


class SectorBatch:
    """The dark sector of one model at several sets of masses, with arrays that have one row for each set.

    All the `sectors` must have the same Feynman diagrams and the same ordering of masses (`DarkSector.structure`), so
    that their rates can be computed together.
    """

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
        """Return the masses and couplings for the annihilation of the particles a and b, at each point of the batch.

        Those that run are taken at the scale Q = m_a + m_b.
        """
        if not self.has_running_numbers:
            return self.numbers
        return stacked([sector.for_pair(a, b).numbers for sector in self.sectors])

    def populations(self, T: Floats) -> Populations:
        """Return the equilibrium densities of the dark species at the temperatures `T[point of the batch, step]`."""
        return populations(self.species_masses, np.array([float(each.states) for each in self.species]), T)

    def alpha_s(self, scales: Floats, scale_factor: float) -> Floats:
        """Return the strong coupling α_s(scale_factor × Q) for each Q in `scales`, an array of any shape in GeV."""
        return alpha_s_at_each(self.running(scale_factor), scales.ravel()).reshape(scales.shape)
