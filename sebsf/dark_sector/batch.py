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
    """A list of parameter points to evaluate, stored as two arrays with one entry for each point.

    `lams` has the coupling λ. Rates are computed for a batch of several (m_X, m_Y) at once, and `mass_points` has the
    index of each point's masses in that batch.
    """

    mass_points: Ints  # [case]: places in the batch
    lams: Floats  # [case]

    @classmethod
    def of_one_mass_point(cls, lams: Sequence[float], mass_point: int = 0) -> "Cases":
        """Return a list of parameter points with the same masses, one for each value of the coupling λ in `lams`.

        Rates are computed for a batch of several (m_X, m_Y) at once, and `mass_point` is the index of the one to use.
        """
        return cls(np.array([mass_point] * len(lams)), np.array(lams, dtype=float))


class SectorBatch:
    """The dark particles of one model at several parameter points, whose rates are computed together for speed.

    The arrays of masses and couplings have one row for each point. `sectors` has one `DarkSector` for each, and all
    must have the same Feynman diagrams and the same ordering of masses (`DarkSector.structure`).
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
        """Return the model's masses and couplings to use for the annihilation of the dark particles a and b.

        Those that run are taken at the scale Q = m_a + m_b. The arrays have one row for each of the parameter points
        that are computed together.
        """
        if not self.has_running_numbers:
            return self.numbers
        return stacked([sector.for_pair(a, b).numbers for sector in self.sectors])

    def populations(self, T: Floats) -> Populations:
        """Return the equilibrium densities of the dark species for several parameter points that are computed together.

        `T` has the temperatures, with the axes [parameter point, temperature].
        """
        return populations(self.species_masses, np.array([float(each.states) for each in self.species]), T)

    def alpha_s(self, scales: Floats, scale_factor: float) -> Floats:
        """Return the strong coupling α_s(scale_factor × Q) for each Q in `scales`, an array of any shape in GeV."""
        return alpha_s_at_each(self.running(scale_factor), scales.ravel()).reshape(scales.shape)
