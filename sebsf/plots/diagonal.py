"""Interpolation in a grid of m_X and m_Y, near its diagonal m_Y = m_X.

Results change fast across the diagonal and slowly along it, so interpolating along the grid's axes would put a wave
into every contour there. Instead each column of one m_X is interpolated in the logarithm of the splitting, and
neighbouring columns are joined at equal splitting.
"""

import numpy as np

from sebsf.numerics.arrays import Floats
from sebsf.plots.smoothing import FineGrid, monotone_cubic

_REACH = 4  # So many cells from the diagonal, the grid's own axes take over.
_SOFTENING = 0.25  # The logarithm is of the splitting plus this share of a cell, which keeps it finite at 0.
_STEPS_IN_A_CELL = 16


class DiagonalGrid(FineGrid):
    """A fine grid for drawing a scan in m_X and m_Y, which interpolates at constant mass splitting near m_Y = m_X.

    `nodes` has the X–Y mass splitting at each scanned point, and `fine` has it at each point of the fine grid.
    """

    def __init__(self, plain: FineGrid, nodes: Floats, fine: Floats, is_m_X_across: bool) -> None:
        vars(self).update(vars(plain))
        self._turned = np.asarray if is_m_X_across else np.transpose  # This puts m_X across.
        self._splittings, self._fine = self._turned(nodes), np.maximum(self._turned(fine), 0)
        self._factor = self.factors[is_m_X_across]
        is_crossed = (self._splittings[:-1] < 0) & (self._splittings[1:] >= 0)
        self._cell = float(np.median(np.diff(self._splittings, axis=0)[is_crossed]))
        widest = max(self._cell, np.median(np.abs(np.diff(self._splittings, axis=1))))
        self._weights = np.exp(-((self._fine / (_REACH * widest)) ** 2))

    def field(self, values: Floats) -> Floats:
        """Interpolate values from the scanned (m_X, m_Y) points onto the finer grid that is drawn.

        Near the diagonal m_Y = m_X the interpolation follows lines of constant X–Y mass splitting. Elsewhere it follows
        the two axes.
        """
        plain, values = self._turned(super().field(values)), self._turned(values)
        places = np.arange(plain.shape[1]) / self._factor
        sums, weights = np.zeros_like(plain), np.zeros_like(plain)
        for column, (splittings, its_values) in enumerate(zip(self._splittings.T, values.T, strict=True)):
            is_known, is_near = (splittings >= 0) & ~np.isnan(its_values), np.abs(places - column) < 1
            if is_known.sum() > 1:
                weight = (1 - np.abs(places[is_near] - column)) * self._weights[:, is_near]
                sums[:, is_near] += weight * self._along(
                    splittings[is_known], its_values[is_known], self._fine[:, is_near]
                )
                weights[:, is_near] += weight
        return self._turned(sums + (1 - weights) * plain)

    def _along(self, splittings: Floats, values: Floats, wanted: Floats) -> Floats:
        """Interpolate results at one m_X from the scanned X–Y mass splittings to the splittings `wanted`.

        The interpolation is in the logarithm of the splitting, with a small offset that allows a splitting of 0. Beyond
        the first and the last scanned splitting, the results are extrapolated linearly in that variable.
        """
        known, wanted = (np.log(each + _SOFTENING * self._cell) for each in (splittings, wanted))
        curve = monotone_cubic(np.column_stack([known, values]), known, _STEPS_IN_A_CELL)
        first, last = (np.diff(values) / np.diff(known))[[0, -1]]
        beyond = first * np.minimum(wanted - known[0], 0) + last * np.maximum(wanted - known[-1], 0)
        return np.interp(wanted, curve[:, 0], curve[:, 1]) + beyond
