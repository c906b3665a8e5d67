"""Chooses round contour levels and the colours between them for a figure. The colours stay in order in greyscale."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.colors import BoundaryNorm, Colormap, LinearSegmentedColormap, ListedColormap
from matplotlib.ticker import MaxNLocator

from sebsf.figure_specs.figure_looks import Looks
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.plots.regimes import FEEBLE as FEEBLE_LAM

# These leave out the darkest colours, on which lines and hatches would not show.
USUAL = ListedColormap(colormaps["YlGnBu"](np.linspace(0.1, 0.68, 200)))
FEEBLE = ListedColormap(colormaps["YlOrBr"](np.linspace(0.15, 0.62, 200)))
PALE = LinearSegmentedColormap.from_list("pale", ["#ffffff", "#f7e690"])  # Excluded regions stand out on this.
PALE_FEEBLE = LinearSegmentedColormap.from_list("pale", ["#f2faef", "#a9d9a5"])
MARKERS = ListedColormap(colormaps["viridis_r"](np.linspace(0.05, 1, 200)))
FEEBLE_MARKERS = ListedColormap(colormaps["YlOrRd"](np.linspace(0.3, 1, 200)))
_TOO_LITTLE = LinearSegmentedColormap.from_list("too little", ["#fbfdff", "#b5d5ee"])
_TOO_MUCH = LinearSegmentedColormap.from_list("too much", ["#f3b58a", "#bf5540"])
_TOO_LITTLE_MARKERS = LinearSegmentedColormap.from_list("too little", ["#c4e0f5", "#5aa0d8"])
_TOO_MUCH_MARKERS = LinearSegmentedColormap.from_list("too much", ["#e0672c", "#5c0a0a"])

_MOST_BANDS = 10
_STEPS = ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5, 7), (1, 2, 5), (1, 3))  # in a decade, from the finest to the coarsest
_LEAST_LOG_RATIO = 5
_FURTHEST_OMEGA = 1e3  # The colours of Ωh² reach at most this factor to either side of the observed value.
_ROUNDING = 1e-9
_LOWEST_SHARE = 0.04


class ColourScale(NamedTuple):
    """A stepped colour scale: rising levels, with a colour below the first, between each two, and above the last."""

    levels: Floats
    colours: Floats
    extend: str  # This says at which ends there are values beyond the levels, in the words of `colorbar`.
    is_log: bool

    @property
    def style(self) -> dict[str, Any]:
        """Return matplotlib's keyword arguments `cmap` and `norm` for drawing with this colour scale."""
        colours = ListedColormap(self.colours[1:-1]).with_extremes(under=self.colours[0], over=self.colours[-1])
        return {"cmap": colours, "norm": BoundaryNorm(self.levels, len(self.levels) - 1)}


def is_logarithmic(values: Floats, chosen: str | None = None) -> bool:
    """Tell whether a colour scale for these values should be logarithmic. The values must not be NaN.

    It is if none is negative and the positive ones span more than a factor 5. The user's `chosen` scale overrides that.
    """
    positive = values[values > 0]
    if not positive.size or chosen:
        return bool(positive.size) and chosen == "log"
    return bool(values.min() >= 0 and positive.max() > _LEAST_LOG_RATIO * positive.min())


def round_levels(low: float, high: float, is_log: bool, most_bands: int = _MOST_BANDS) -> Floats:
    """Return round contour levels that cover the range from `low` to `high`, in up to `most_bands` intervals."""
    if high - low <= _ROUNDING * abs(high):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if low else (-1, 1)
    if not is_log or high < _LEAST_LOG_RATIO * low:
        unit = 10.0 ** math.floor(math.log10(max(abs(low), abs(high))))  # The locator takes 10⁻⁴⁵ for 0.
        ticks = MaxNLocator(most_bands - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(low / unit, high / unit)
        levels = _enclosing(np.array([float(f"{tick * unit:.12g}") for tick in ticks]), low, high)
        if not is_log or levels[0] > 0:
            return levels
    ladders = (_enclosing(ladder, low, high) for ladder in _ladders(low, high))
    return next(levels for levels in ladders if len(levels) <= most_bands + 1)


def colour_scale(values: Floats, column: str, looks: Looks, palette: Colormap) -> ColourScale:
    """Choose round contour levels and their colours for the values of a result column, which must not be NaN."""
    is_log = is_logarithmic(values, looks.colour_scale)
    values = values[values > 0] if is_log else values
    low, high = values.min(), values.max()
    if column == "omega_h2" and is_log:
        reach = (OBSERVED_OMEGA_H2 / _FURTHEST_OMEGA, OBSERVED_OMEGA_H2 * _FURTHEST_OMEGA)
        low, high = (max(low, reach[0]), min(high, reach[1])) if low < reach[1] and high > reach[0] else (low, high)
    if column == "lam" and low >= FEEBLE_LAM:  # The few points next to the boundary would take most of the colours.
        low = np.quantile(values, _LOWEST_SHARE, method="lower")
    if looks.colour_range:
        low, high = looks.colour_range
        is_log = is_log and low > 0
    levels = round_levels(low, high, is_log)
    if looks.colour_range:
        levels = np.array([low, *levels[1:-1], high])
    if column == "omega_h2" and levels[0] < OBSERVED_OMEGA_H2 < levels[-1]:
        levels = _through_observed(levels, is_log)
    if rcParams["image.cmap"] != "viridis":  # The user's style has chosen.
        colours = colormaps.get_cmap(rcParams["image.cmap"])(np.linspace(0, 1, len(levels) + 1))
    elif column == "omega_h2" and palette in (USUAL, MARKERS):
        too_little, too_much = (
            (_TOO_LITTLE, _TOO_MUCH) if palette is USUAL else (_TOO_LITTLE_MARKERS, _TOO_MUCH_MARKERS)
        )
        below = int((levels < OBSERVED_OMEGA_H2).sum()) + 1
        shares = (np.linspace(1, 0, below)[::-1], np.linspace(0, 1, len(levels) + 1 - below))
        colours = np.vstack([too_little(shares[0]), too_much(shares[1])])
    else:
        colours = palette(np.linspace(0, 1, len(levels) + 1))
    is_below, is_above = values.min() < levels[0], values.max() > levels[-1]
    return ColourScale(levels, colours, ("neither", "min", "max", "both")[is_below + 2 * is_above], is_log)


def _ladders(low: float, high: float) -> Iterator[Floats]:
    """Yield ever coarser sequences of round levels for a logarithmic scale, such as 1, 2, 5, 10, from `low` to `high`.

    Each sequence extends beyond both ends.
    """
    first, last = math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1
    for steps in _STEPS:
        yield np.array([float(f"{step}e{power}") for power in range(first, last + 1) for step in steps])
    for stride in range(1, last - first + 1):
        yield np.array([float(f"1e{power}") for power in range(first - first % stride, last + stride, stride)])


def _enclosing(levels: Floats, low: float, high: float) -> Floats:
    first = max(levels.searchsorted(low, side="right") - 1, 0)
    return levels[first : levels.searchsorted(high) + 1]


def _through_observed(levels: Floats, is_log: bool) -> Floats:
    """Add the observed Ωh² to the contour levels of a colour scale, and return them without those too close to it.

    The lowest and the highest level are always kept.
    """
    places, observed = (np.log(levels), math.log(OBSERVED_OMEGA_H2)) if is_log else (levels, OBSERVED_OMEGA_H2)
    is_kept = np.abs(places - observed) > np.diff(places).mean() / 2
    is_kept[[0, -1]] = True
    return np.sort(np.append(levels[is_kept], OBSERVED_OMEGA_H2))
