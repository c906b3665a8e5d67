"""Squared amplitudes of many 2 → 2 processes with the same initial masses, as polynomials in the coupling λ.

With the initial and final momenta p and k, the angular average ⟨…⟩, and g₁g₂ initial states of spin and colour,

    σ = k ⟨Σ|M|²⟩/(16π s p g₁g₂)

This module computes k ⟨Σ|M|²⟩, from which the rate of the reverse process follows too. One call of a compiled function
gives it for all the processes.
"""

from collections.abc import Sequence

import numpy as np

from sebsf.amplitudes.families import Family, Process, stacked
from sebsf.amplitudes.packing import many_mean_squares, packed
from sebsf.amplitudes.spins import DIRECT
from sebsf.amplitudes.squares import Numbers
from sebsf.numerics.arrays import Floats, Ints


class Orders:
    """Computes the squared amplitudes of a list of 2 → 2 processes, separately for each power of the coupling λ.

    The processes come in one or more `families` with the same external masses and spins. The object holds no value of a
    mass or a coupling, and so serves many parameter points.
    """

    def __init__(self, families: Sequence[Family]) -> None:
        self.processes: list[Process] = []
        owners, entries = [], []
        for number, family in enumerate(families):
            for channel, alike in enumerate(family.channels):
                rows = [(place, row) for place, row in enumerate(family.rows) if row.channel == channel]
                for process in alike:
                    entries += [(len(self.processes), number, i, row.lam_power, row.gs_power) for i, row in rows]
                    self.processes.append(process)
                    owners.append(number)
        self.family_of: Ints = np.array(owners)  # For each process, this is the number of its family.
        self._tables, self._legs = packed(families), np.array([family.legs for family in families])
        # An entry is one row of a family's |M|², as a part of one process.
        self._process, self._family, self._row, self._lam_power, self._gs_power = np.array(entries).reshape(-1, 5).T

    def summed(self, numbers: Numbers, excess: Floats, alpha_s: float, weights: Floats, refine: int) -> Floats:
        """Return a weighted sum over energies of k ⟨Σ|M|²⟩ for each process, as an array [process, power of λ].

        k is the final momentum, and ⟨…⟩ the angular average. The j-th energy is √s = m₁ + m₂ + excess[j], and has the
        weight weights[process, j]. A process that is kinematically closed at any of these energies gives 0.
        """
        m1, m2, m3, m4 = numbers.masses[self._legs].T[:, :, None]
        root_s = m1 + m2 + excess
        room = np.maximum(m1 + m2 - m3 - m4 + excess, 0.0)
        k = np.sqrt(room * (root_s + m3 + m4) * (room + 2 * m3) * (room + 2 * m4)) / (2 * root_s)
        (open_families,) = room.all(axis=1).nonzero()
        squares = np.zeros((len(k), self._tables.most_rows, len(excess)))
        squares[open_families] = self._mean_squares(numbers, open_families.copy(), excess, refine)
        by_node = squares[self._family, self._row] * k[self._family] * weights[self._process]
        by_entry = by_node.sum(axis=1) * alpha_s ** (self._gs_power / 2)
        result = np.zeros((len(self.processes), self._lam_power.max(initial=0) + 1))
        np.add.at(result, (self._process, self._lam_power), by_entry)
        return result

    def _mean_squares(self, numbers: Numbers, families: Ints, excess: Floats, refine: int) -> Floats:
        """Return the angular average of Σ|M|² for the chosen sets of processes, as [set, term of |M|², energy].

        The energies are √s = m₁ + m₂ + excess.

        |M|² has one term for each process, colour channel and order in the couplings.
        """
        mass_points, nodes = np.zeros_like(families), excess[None].repeat(len(families), axis=0)
        forms = np.full(len(self._legs), DIRECT + 1)
        means = many_mean_squares(
            self._tables, stacked([numbers]), mass_points, families, nodes, forms, DIRECT + 1, refine
        )
        return means[:, DIRECT]
