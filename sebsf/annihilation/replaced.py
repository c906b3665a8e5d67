"""Computes the thermal average ⟨σv⟩ of an annihilation channel whose cross section σ(v) is supplied by the user."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from sebsf.amplitudes.diagrams import NOTHING, Rules
from sebsf.amplitudes.families import Family, Process, families
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.processes import channel_name, pair_share
from sebsf.annihilation.sommerfeld import relative_velocity
from sebsf.annihilation.thermal import EnergyRange, ThermalRange
from sebsf.annihilation.tree_level import channel_cross_sections
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import species_pair
from sebsf.numerics.arrays import Floats
from sebsf.qcd.strong_coupling import alpha_s

UserSigma = Callable[[list[Floats]], Floats]  # It takes [v, the tree-level σ], and returns the user's σ.


class ReplacedChannel:
    """An annihilation channel whose cross section σ(v) the user supplies, prepared for thermal averaging.

    The average is for one parameter point, at the decreasing temperatures `T`, none of which exceeds `T_high`.
    `process` has the indices of the four particles. For the three-body channel X X → q q̄ g, its last two are the
    placeholder `NOTHING`.
    """

    def __init__(self, sector: DarkSector, process: Process, T: Floats, T_high: float) -> None:
        sector = sector.for_pair(*process[:2])
        self._sector, self._process = sector, process
        self.name, self.pair = channel_name(sector.rules, process), species_pair(sector.rules, *process[:2])
        m1, m2, m3, m4 = sector.numbers.masses[list(process)].tolist()
        thermal = ThermalRange(SectorBatch([sector]), T[None], np.array([T_high]))
        root_open, self._hard_scale = max(m1 + m2, m3 + m4), (m1 + m2) / 2
        self._energies = EnergyRange(thermal, np.array([0]), np.array([m1]), np.array([m2]), np.array([root_open]))
        (self._excess,) = self._energies.excess
        self._velocities = np.array([relative_velocity(each, m1, m2) for each in self._excess])
        p = np.array([pair_momentum(each, m1, m2) for each in self._excess])
        self._weight_per_sigma = 2 * (p * (self._excess + m1 + m2)) ** 2 * pair_share(sector.rules, process)

    def average(self, sigma: UserSigma, lam: float, scale_factor: float) -> Floats:
        """Return one annihilation channel's part of ⟨σv⟩ at each temperature, from the user's Python function `sigma`.

        That function returns the channel's cross section, given the relative velocities and the tree-level σ. The
        latter is computed at the coupling `lam`, with the scale of α_s multiplied by `scale_factor`.
        """
        return self._energies.average(self._weights(sigma, lam, scale_factor))[0, 0]

    def average_at(self, sigma: UserSigma, lam: float, scale_factor: float, T: float) -> float:
        """Return the contribution to ⟨σv⟩ at the temperature T of an annihilation channel that the user supplies.

        `sigma` is the user's Python function for its cross section. T may be any temperature within the range for which
        the thermal average was prepared.
        """
        return self._energies.average_at(self._weights(sigma, lam, scale_factor), 0, T).item()

    def _weights(self, sigma: UserSigma, lam: float, scale_factor: float) -> Floats:
        strong, tree = alpha_s(self._sector.running(scale_factor), self._hard_scale), np.zeros(len(self._excess))
        for family in _families(self._sector.rules, self._process):
            (tree,) = channel_cross_sections(self._sector, family, self._excess, lam, strong)
        return (self._weight_per_sigma * sigma([self._velocities, np.maximum(tree, 0)]))[None, None]


@lru_cache(maxsize=256)
def _families(rules: Rules, process: Process) -> list[Family]:
    """Return the tables for computing the tree-level |M|² of one 2 → 2 process, as a list with one entry.

    The list is empty if the process has no Feynman diagram.
    """
    return [] if NOTHING in process else families(rules, [process])
