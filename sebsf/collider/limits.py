"""Interpolates an LHC search's cross-section limit between its mass points, and compares signals with it.

In the (m_Y, m_X) plane, the logarithm of the limit is interpolated linearly on the Delaunay triangles of its points. A
triangle whose longest side is over three times the median of all longest sides counts as a gap in the data (a *hole*),
and has no limit. Nothing is extrapolated. A limit on stable particles depends on m_Y alone, and its logarithm is
interpolated linearly in m_Y.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sebsf.collider import searches
from sebsf.errors import InputError
from sebsf.numerics.arrays import Floats

_HOLE = 3.0
_ON_AN_EDGE = 1e-9  # A point is on a side of a triangle if the opposite corner has a smaller weight than this.
Rows = Mapping[str, Any]  # It maps the names of a table's columns to their values. A DataFrame will do.


class Triangles:
    """A Delaunay triangulation of points in the (m_Y, m_X) plane, for interpolating an LHC limit between them.

    The points must be distinct, and must not all lie on one line.
    """

    def __init__(self, points: Floats) -> None:
        from scipy.spatial import Delaunay  # It is slow to import.

        self._mesh = mesh = Delaunay(points)
        corners = points[mesh.simplices]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        self._is_filled = longest <= _HOLE * np.median(longest)
        self._is_corner_of_a_filled = np.isin(np.arange(len(points)), mesh.simplices[self._is_filled])
        has_no_filled_neighbour = (mesh.neighbors < 0) | ~self._is_filled[mesh.neighbors]
        triangles, opposite = np.nonzero(self._is_filled[:, None] & has_no_filled_neighbour)
        # The rim of the covered area consists of sides, and each has the numbers of its two points here.
        self._rim = np.column_stack([mesh.simplices[triangles, (opposite + step) % 3] for step in (1, 2)])

    def nearest_on_rim(self, values: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """Return each point's distance from the edge of the area that an LHC limit covers, and its value at the edge.

        The area is a set of triangles in the (m_Y, m_X) plane, and `values` gives the quantity to interpolate at their
        corners. `wanted` has one row (m_Y, m_X) for each point. The value is that at the nearest place on the edge,
        interpolated linearly. The edges of gaps in the data count too.
        """
        x, y = np.ascontiguousarray(wanted.T)
        least, found = np.full(len(x), np.inf), np.full(len(x), np.nan)
        for first, last in self._rim:
            start, (run, rise) = self._mesh.points[first], self._mesh.points[last] - self._mesh.points[first]
            across, up = x - start[0], y - start[1]
            share = np.clip((across * run + up * rise) / (run**2 + rise**2), 0, 1)
            squared = (across - share * run) ** 2 + (up - share * rise) ** 2
            nearer = np.flatnonzero(squared < least)
            least[nearer] = squared[nearer]
            found[nearer] = values[first] + share[nearer] * (values[last] - values[first])
        return np.sqrt(least), found

    def interpolated(self, values: Floats, wanted: Floats) -> Floats:
        """Interpolate tabulated `values`, such as the logarithm of an LHC limit, linearly in the (m_Y, m_X) plane.

        `values` are given at the corners of a Delaunay triangulation, and `wanted` has one row (m_Y, m_X) for each
        point to evaluate. The result is NaN outside the triangles, and in gaps of the data: triangles over three times
        as long as the median.
        """
        mesh = self._mesh
        triangles = mesh.find_simplex(wanted, tol=_ON_AN_EDGE)
        transforms, corners = mesh.transform[triangles], mesh.simplices[triangles]
        weights = np.einsum("pij,pj->pi", transforms[:, :2], wanted - transforms[:, 2])
        weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
        # The rim of a hole belongs to the filled triangles around it.
        neighbours = mesh.neighbors[triangles]
        is_on_a_filled_side = (weights < _ON_AN_EDGE) & (neighbours >= 0) & self._is_filled[neighbours]
        is_at_a_filled_corner = (weights > 1 - 2 * _ON_AN_EDGE) & self._is_corner_of_a_filled[corners]
        is_covered = self._is_filled[triangles] | (is_on_a_filled_side | is_at_a_filled_corner).any(axis=1)
        return np.where((triangles >= 0) & is_covered, (weights * values[corners]).sum(axis=1), np.nan)


@dataclass(frozen=True)
class LhcLimit:
    """An LHC upper limit on the cross section for mediator pairs, in pb, as a table over the masses m_Y and m_X.

    The fields are plain lists, so that they can be stored as JSON.
    """

    kind: str  # It is one of `searches.KINDS`.
    energy: float  # TeV
    m_Y: list[float]  # GeV; it never falls.
    m_X: list[float]  # GeV; it is empty for the kind `stable`.
    sigmas: list[float]  # pb

    def at(self, m_Y: ArrayLike, m_X: ArrayLike) -> Floats:
        """Return an LHC search's upper limit on the cross section in pb, interpolated to the masses m_Y and m_X in GeV.

        The result is NaN at masses that the search's table of limits does not cover.
        """
        m_Y, m_X = np.broadcast_arrays(np.asarray(m_Y, dtype=float), np.asarray(m_X, dtype=float))
        if self.kind == searches.STABLE:
            edges = self.m_Y[0] * (1 - _ON_AN_EDGE), self.m_Y[-1] * (1 + _ON_AN_EDGE)
            inside = np.exp(np.interp(m_Y, self.m_Y, np.log(self.sigmas)))
            return np.where((edges[0] <= m_Y) & (m_Y <= edges[1]), inside, np.nan)
        is_known, logarithms = np.isfinite(m_Y + m_X), np.full(m_Y.shape, np.nan)
        wanted = np.column_stack([m_Y[is_known], m_X[is_known]])
        logarithms[is_known] = self._triangles.interpolated(np.log(self.sigmas), wanted)
        return np.exp(logarithms)

    def margin(self, m_Y: Floats, m_X: Floats) -> Floats:
        """Return the distance in GeV of each point (m_Y, m_X) from the edge of the area that this LHC limit covers.

        The distance is positive inside that area, and negative outside.
        """
        distances, _ = self._nearest_on_rim(m_Y.ravel(), m_X.ravel())
        return np.where(np.isnan(self.at(m_Y, m_X)), -1, 1) * (distances.reshape(m_Y.shape) + _ON_AN_EDGE)

    def continued(self, m_Y: Floats, m_X: Floats) -> Floats:
        """Return an LHC search's cross-section limit in pb at the masses (m_Y, m_X), extended beyond the covered area.

        Outside that area, the value at the nearest covered masses is used. A figure needs these extra values to draw a
        smooth contour up to the area's edge. They are never used to exclude a point.
        """
        limits = self.at(m_Y, m_X)
        is_open = np.isnan(limits)
        limits[is_open] = self._nearest_on_rim(m_Y[is_open], m_X[is_open])[1]
        return limits

    def ratios(self, rows: Rows, qcd: bool = False) -> Floats:
        """Return the LHC signal divided by the upper limit, for each point in the results table `rows`.

        The ratio is NaN for a point that cannot be tested. With `qcd`, the signal is that of QCD production alone. A
        point is excluded if the ratio exceeds 1 both with and without `qcd`.
        """
        self._check_energy(rows)
        columns = searches.SIGNALS[self.kind]
        ratios = _floats(rows, columns.qcd if qcd else columns.full) / self._at_rows(rows)
        return np.where(_floats(rows, columns.full) > 0, ratios, np.nan)

    def statuses(self, rows: Rows) -> list[str]:
        """Say for each parameter point in the results table `rows` whether an LHC cross-section limit can test it.

        Each entry is "ok", or else the reason why not, such as "outside" for masses that the limit does not cover.
        """
        self._check_energy(rows)
        signals, limits = _floats(rows, searches.SIGNALS[self.kind].full), self._at_rows(rows)
        return list(map(_status, np.atleast_1d(np.asarray(rows["lhc_status"], dtype=object)), signals, limits))

    def check_applies(self, rows: Rows) -> None:
        """Raise `InputError` if this LHC limit does not apply to the results table `rows`.

        That is so if the results are for another collider energy, or if no point has a mediator with the decay that the
        search looks for.
        """
        self._check_energy(rows)
        signals = _floats(rows, searches.SIGNALS[self.kind].full)
        statuses = set(self.statuses(rows))
        if searches.NO_DECAY in statuses and searches.LIFETIME not in statuses and not (signals > 0).any():
            quarks = ", ".join(searches.PROMPT[self.kind])
            raise InputError(
                f"kind: {self.kind} counts decays into X and {quarks}, and no mediator of these points has one."
                " Choose the kind that has the model's quarks."
            )

    @cached_property
    def _triangles(self) -> Triangles:
        return Triangles(np.column_stack([self.m_Y, self.m_X]))

    def _nearest_on_rim(self, m_Y: Floats, m_X: Floats) -> tuple[Floats, Floats]:
        if self.kind == searches.STABLE:
            to_first, to_last = abs(m_Y - self.m_Y[0]), abs(m_Y - self.m_Y[-1])
            return np.minimum(to_first, to_last), np.where(to_first < to_last, self.sigmas[0], self.sigmas[-1])
        distances, logarithms = self._triangles.nearest_on_rim(np.log(self.sigmas), np.column_stack([m_Y, m_X]))
        return distances, np.exp(logarithms)

    def _at_rows(self, rows: Rows) -> Floats:
        return self.at(_floats(rows, "lhc_m_Y"), _floats(rows, "m_X"))

    def _check_energy(self, rows: Rows) -> None:
        energies = _floats(rows, "lhc") if "lhc" in rows else np.array([np.nan])
        if len(energies) and np.isnan(energies).all():
            raise InputError(f"these points have no signals of the LHC. Compute them with `lhc: {self.energy:g}`.")
        for energy in energies[~np.isnan(energies) & (energies != self.energy)][:1]:
            raise InputError(
                f"the limit is for {self.energy:g} TeV, but `lhc` is {energy:g}. Set `lhc` to {self.energy:g},"
                " or give the limit's true energy with its key `energy`."
            )


def _floats(rows: Rows, name: str) -> Floats:
    """Return the column `name` of a table, or of a single result, as an array of floats with NaN for a null."""
    return np.atleast_1d(np.asarray(rows[name], dtype=float))


def _status(lhc_status: Any, signal: float, limit: float) -> str:
    kind = lhc_status.partition(":")[0] if isinstance(lhc_status, str) else searches.NOT_COMPUTED
    if kind not in ("ok", searches.LIFETIME):
        return kind
    if np.isnan(signal):
        return searches.LIFETIME
    if signal == 0:
        return searches.NO_DECAY
    return searches.OUTSIDE if np.isnan(limit) else "ok"
