"""Interpolates the results of a two-dimensional scan onto a finer grid, so that a map can be drawn smoothly.

Arrays are indexed as [vertical, horizontal], and NaN marks a scanned point (a node) without a value. A region is
described by its *side*: the signed distance from its edge in cells of the fine grid, which is positive inside.
"""

import math

import numpy as np

from sebsf.numerics.arrays import Floats

Mask = np.ndarray

FAR = 3.0  # A side is cut off at this distance.
_LEAST_FINE_CELLS = 160  # along each axis
_LAYERS = 3  # So many nodes beyond the last value reach all corners of its cells.
_LEAST_AGREEMENT = 0.75  # A guide must be right about this share of the nodes along an edge.
_LEAST_MARGIN = 0.1  # This keeps an edge without a guide off the nodes, as a share of the step from inside to outside.
_FEW_NODES = 8
_TINY = 1e-9


class FineGrid:
    """A finer grid for drawing a map smoothly, made by dividing each cell of the scanned grid evenly.

    `up` and `across` are the scanned values on the two axes, on the scale of interpolation, such as their logarithms.
    """

    def __init__(self, up: Floats, across: Floats) -> None:
        self._nodes = (up, across)
        self.factors = [math.ceil(_LEAST_FINE_CELLS / max(len(nodes) - 1, 1)) for nodes in self._nodes]
        self.up, self.across = (
            np.interp(np.arange((len(nodes) - 1) * factor + 1) / factor, range(len(nodes)), nodes)
            for nodes, factor in zip(self._nodes, self.factors, strict=True)
        )
        self.shape = (len(self.up), len(self.across))

    def field(self, values: Floats) -> Floats:
        """Interpolate values from the points of a 2D scan onto a finer grid for drawing, by monotone cubics.

        The values are first extrapolated into neighbouring points that have NaN, so that every cell of the scan's grid
        with a value at one corner is filled.
        """
        (up, across), (up_factor, across_factor) = self._nodes, self.factors
        return monotone_cubic(monotone_cubic(self.extended(values), up, up_factor).T, across, across_factor).T

    def extended(self, values: Floats) -> Floats:
        """Return a 2D array with its NaNs filled by linear extrapolation, up to three points from a known value."""
        up, across = self._nodes
        for _ in range(_LAYERS):
            if not (is_open := np.isnan(values)).any():
                break
            sums = np.zeros((2, *values.shape))  # These are the weighted guesses, and the weights.
            for way in (slice(None), slice(None, None, -1)):
                _add_guesses(sums[:, way], values[way], up[way])
                _add_guesses(sums.transpose(0, 2, 1)[:, way], values.T[way], across[way])
            values = np.divide(sums[0], sums[1], out=values.copy(), where=is_open & (sums[1] > 0))
        return values

    def side(self, inside: Mask, among: Mask, guide: Floats | None = None) -> Floats:
        """Construct a smooth edge around some points of a 2D scan, and return the signed distance from that edge.

        The mask `inside` selects the points. The distance is given on the finer grid that is used for drawing, and is
        positive inside and negative outside. Scanned points that are not in the mask `among` are ignored. `guide` may
        give a value at each scanned point. If its sign tells inside (+) from outside (−), the edge is its zero contour.
        Otherwise the edge runs about halfway between the points. No scanned point ends up on the wrong side.
        """
        signs = np.where(inside, 1.0, -1.0) * among
        if (inside == among).all() or not inside.any():
            return np.full(self.shape, FAR if inside.any() else -FAR)
        if guide is not None and _agrees(guide, signs):
            guide = np.where(np.isnan(guide) & among, signs * np.nanmax(np.abs(guide)), guide)
            guide = np.where(among & (signs * guide <= 0), signs * _TINY, guide)
            return distance(self.field(guide))
        blurred = _blurred(signs, passes=1 if min(signs.shape) < _FEW_NODES else 3)
        return distance(self.field(np.where(among, signs * np.maximum(np.abs(blurred), _LEAST_MARGIN), np.nan)))


def distance(field: Floats) -> Floats:
    """Convert a 2D field to the signed distance from its zero contour, in grid cells and capped at ±3.

    The minimum of two such distances then describes the overlap of the two regions where the fields are positive.
    """
    if min(field.shape) < 2:
        return np.where(field > 0, FAR, -FAR)
    slope = np.nan_to_num(np.hypot(*np.gradient(field)), nan=0.0)
    return np.nan_to_num(field / np.maximum(slope, np.abs(field) / FAR + _TINY**2), nan=-FAR)


def sampled(field: Floats, points: Floats) -> Floats:
    """Interpolate a 2D array bilinearly at points that are given as fractional indices (column, row)."""
    corner = np.clip(points.astype(int), 0, np.array(field.shape[::-1]) - 2)
    (i, j), (s, t) = corner.T, (points - corner).T
    lower = (1 - s) * field[j, i] + s * field[j, i + 1]
    upper = (1 - s) * field[j + 1, i] + s * field[j + 1, i + 1]
    return (1 - t) * lower + t * upper


def _add_guesses(sums: Floats, values: Floats, places: Floats) -> None:
    """Estimate each row of a 2D array by linear extrapolation from the two rows before it, to help fill in its NaNs.

    The estimates are accumulated in place for a weighted mean: sums[0] collects the weighted estimates, and sums[1]
    their weights. If only the nearer of the two rows has a value, it is copied with a tiny weight. `places` are the
    rows' coordinates.
    """
    guesses = values[:-1].copy()
    steps = np.diff(places)[:, None]
    rises = (values[1:-1] - values[:-2]) * (steps[1:] / steps[:-1])
    weights = np.where(np.isnan(guesses), 0.0, _TINY)
    weights[1:][~np.isnan(rises)] = 1.0
    guesses[1:] += np.nan_to_num(rises)
    sums[0, 1:] += weights * np.nan_to_num(guesses)
    sums[1, 1:] += weights


def monotone_cubic(values: Floats, places: Floats, factor: int) -> Floats:
    """Interpolate `values` along their first axis by monotone cubics, dividing each interval into `factor` steps.

    The cubics never overshoot, and so create no false contours. They are those of SciPy's `PchipInterpolator`, which
    does not accept NaN and takes longer to import than a figure takes to draw.
    """
    if factor == 1 or len(places) < 2:
        return values
    steps = np.diff(places)[:, None]
    secants = np.diff(values, axis=0) / steps
    slopes = _slopes(secants, steps)
    s = (np.arange(factor) / factor)[None, :, None]
    start, rise = values[:-1, None], (secants * steps)[:, None]
    first, last = (slopes[:-1] * steps)[:, None], (slopes[1:] * steps)[:, None]
    pieces = start + s * rise + s * (1 - s) * ((1 - s) * (first - rise) - s * (last - rise))
    pieces[:, 0] = values[:-1]
    return np.concatenate([pieces.reshape(-1, values.shape[1]), values[-1:]])


def _slopes(secants: Floats, steps: Floats) -> Floats:
    """Return the slopes at the nodes of a monotone cubic interpolation, from the slopes `secants` of its intervals.

    An inner slope is a weighted harmonic mean of its two secants, or 0 at an extremum. At the ends a parabola gives it.
    """
    if len(secants) == 1:
        return np.repeat(secants, 2, axis=0)
    before, after = np.where(np.isnan(secants[:-1]), secants[1:], secants[:-1]), secants[1:]
    after = np.where(np.isnan(after), before, after)
    weight = (2 * steps[1:] + steps[:-1]) / (3 * (steps[1:] + steps[:-1]))
    mean = weight * after + (1 - weight) * before
    inner = np.divide(before * after, mean, out=np.zeros_like(mean), where=before * after > 0)
    ends = []
    for near, far, end, next_ in ((before[0], after[0], 0, 1), (after[-1], before[-1], -1, -2)):
        slope = near + (near - far) * steps[end] / (steps[end] + steps[next_])
        ends.append(np.clip(slope, np.minimum(0, 3 * near), np.maximum(0, 3 * near)))
    return np.vstack([ends[0], inner, ends[1]])


def _agrees(guide: Floats, signs: Floats) -> bool:
    padded = np.pad(signs, 1)
    neighbours = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
    is_on_edge = np.any([signs * neighbour < 0 for neighbour in neighbours], axis=0)
    is_right = (signs * guide > 0) | (np.isnan(guide) & (signs > 0))
    return bool(is_on_edge.any() and is_right[is_on_edge].mean() >= _LEAST_AGREEMENT and np.isfinite(guide).any())


def _blurred(values: Floats, passes: int) -> Floats:
    for _ in range(2 * passes):
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = ((padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4).T
    return values
