"""What all figures share: fonts, colours, and the scales of their axes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator
from numpy.typing import ArrayLike

from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import number_label

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY_BLUE, BLACK = "#E69F00", "#56B4E9", "#000000"

# The sizes of the other fonts are relative, so a style that sets font.size scales them all.
STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 8.5,
    "axes.labelsize": "large",
    "axes.titlesize": "medium",
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY_BLUE, BLACK]),
    "lines.linewidth": 1.1,
    "legend.fontsize": "small",
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    **{f"{axis}tick.major.{name}": size for axis in "xy" for name, size in (("size", 3), ("width", 0.6))},
    **{f"{axis}tick.minor.{name}": size for axis in "xy" for name, size in (("size", 1.6), ("width", 0.4))},
    "xtick.major.pad": 5,  # This keeps the labels of the two axes apart in a corner.
    "xtick.top": True,
    "ytick.major.pad": 3,
    "ytick.right": True,
    "hatch.linewidth": 0.35,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
}
_ON_USERS_AXES = {"hatch.linewidth": 0.5}  # matplotlib's usual hatches would hide the colours.
# A style file may set these, but LaTeX must not see a user's text, and the rest has no say in a file.
_IGNORED = ("text.usetex", "backend", "backend_fallback", "interactive", "toolbar", "timezone", "savefig.directory")

MANY_POINTS = 5000  # More make a vector file large, and are drawn as an image.
_LEAST_LOG_RATIO = 8  # Values closer together than this factor get a linear axis.
_PLAIN_RANGE = (5e-5, 3e4)  # An axis that reaches beyond this is labelled with powers of ten.
_SLACK = 1 + 1e-9
_LEAST_DECADES = 0.4  # A shorter logarithmic axis is labelled as a linear one is.
# Each of these is the labels in a decade, with the most decades that they serve.
_LADDERS = (((1, 1.5, 2, 3, 5, 7), 1.0), ((1, 2, 5), 2.5), ((1, 3), 2.5))
_MOST_DECADES_WITH_MINOR_TICKS = 7


@contextmanager
def styled(users: Sequence[str | dict[str, str]] | None, is_ours: bool) -> Iterator[None]:
    """Set the matplotlib style inside a `with` block. `users` are the user's own styles, which are applied last.

    If `is_ours` is true, they are applied on top of sebsf's style, and otherwise on top of the current rcParams.
    """
    styles: list[Any] = (
        ["default", STYLE] if is_ours else [_ON_USERS_AXES]
    )  # "default" shuts out the user's matplotlibrc.
    for style in users or ():
        styles.append(style if isinstance(style, str) else {key: style[key] for key in style if key not in _IGNORED})
    with matplotlib.style.context([*styles, {"text.usetex": False}]):
        yield


def colours_for(count: int) -> list[Any]:
    """Return a colour for each of `count` curves, from matplotlib's colour cycle or, if it is too short, a gradient."""
    palette = rcParams["axes.prop_cycle"].by_key().get("color", [])
    return list(palette[:count]) if count <= len(palette) else gradient(count)


def gradient(count: int) -> list[Any]:
    """Return `count` colours from the colour map viridis, from dark to light."""
    return list(colormaps["viridis"](np.linspace(0, 0.85, count)))


def marker_size(count: int) -> float:
    """Return a marker size in points for a scatter plot of `count` points, which is smaller the more there are."""
    return float(np.clip(110 / np.sqrt(max(count, 1)), 1.2, 4))


def joined(pieces: Sequence[Floats]) -> Floats:
    """Join the pieces of a line into one array of points, with NaN between them."""
    return np.concatenate([part for piece in pieces for part in (piece, np.full((1, 2), np.nan))][:-1])


def scale_for(values: ArrayLike) -> dict[str, Any]:
    """Choose the scale of an axis, as the arguments of `Axes.set_xscale`.

    It is logarithmic if that spaces the values more evenly, with a linear stretch if 0 is among them.
    """
    distinct = np.unique(np.asarray(values, dtype=float))
    distinct = distinct[np.isfinite(distinct)]
    positive = distinct[distinct > 0]
    if len(positive) < 2 or distinct[0] < 0 or positive[-1] < _LEAST_LOG_RATIO * positive[0]:
        return {"value": "linear"}
    steps = np.diff(distinct)
    if len(positive) > 3 and np.allclose(steps, steps[0], atol=0):
        return {"value": "linear"}
    if distinct[0] == 0:
        return {"value": "symlog", "linthresh": positive[0], "linscale": 0.5}
    return {"value": "log"}


def scale_for_samples(values: ArrayLike) -> dict[str, Any]:
    """Choose a linear or a logarithmic axis for a scatter plot, and return the arguments of `Axes.set_xscale`.

    The first choice, by `scale_for`, is the scale that spaces the values more evenly. If that is logarithmic, it is
    kept only if it puts the median nearer the middle of the plot than a linear scale does, or if the median is below a
    quarter of the largest value.
    """
    scale, numbers = scale_for(values), np.asarray(values, dtype=float)
    if scale["value"] != "log":
        return scale
    low, median, high = np.nanquantile(numbers, [0, 0.5, 1])
    off_centre = abs(np.log(median / low) / np.log(high / low) - 0.5), abs((median - low) / (high - low) - 0.5)
    return scale if off_centre[0] < off_centre[1] or median < high / 4 else {"value": "linear"}


class _VisibleLogLocator(LogLocator):
    """A locator for logarithmic axes that omits ticks outside the visible range, which would only cost time."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks, (low, high) = np.asarray(super().tick_values(vmin, vmax)), sorted((vmin, vmax))
        return ticks[(ticks > low / _SLACK) & (ticks < high * _SLACK)]


def label_log_axes(axes: Axes) -> None:
    """Give a logarithmic axis as many round labels as have room, such as 200, 500, 1000.

    The default labels of a short axis run into each other, or are too few.
    """
    for axis, pixels in zip((axes.xaxis, axes.yaxis), axes.bbox.size, strict=True):
        if axis.get_scale() != "log":
            continue
        low, high = sorted(axis.get_view_interval())
        decades = np.log10(high / low)
        has_powers = low < _PLAIN_RANGE[0] or high > _PLAIN_RANGE[1]
        font = FontProperties(
            size=rcParams["xtick.labelsize" if axis is axes.xaxis else "ytick.labelsize"]
        ).get_size_in_points()
        width = 3.4 if has_powers else 0.55 * max(len(number_label(float(f"{end:.1g}"))) for end in (low, high)) + 0.5
        room = 72 * pixels / axes.figure.dpi / (font * (width if axis is axes.xaxis else 2))  # for so many labels
        ladders = [steps for steps, longest in _LADDERS if decades < longest and decades / _least_step(steps) < room]
        axis.set_minor_formatter(NullFormatter())
        if decades < _LEAST_DECADES:
            axis.set_major_locator(MaxNLocator(int(np.clip(room, 2, 5)), steps=[1, 2, 5, 10]))
        elif ladders or decades < 1.5:
            axis.set_major_locator(_VisibleLogLocator(subs=ladders[0] if ladders else (1, 3), numticks=100))
        else:
            most = room * (1.3 if has_powers and axis is axes.xaxis else 1)  # A power alone is narrower.
            axis.set_major_locator(_VisibleLogLocator(numticks=int(np.clip(most, 3, 9))))
        if decades < _MOST_DECADES_WITH_MINOR_TICKS:
            axis.set_minor_locator(_VisibleLogLocator(subs=range(1, 10), numticks=100))
        else:
            axis.set_minor_locator(NullLocator())
        if ladders or decades < 1.5 or not has_powers:
            axis.set_major_formatter(lambda value, _: number_label(value))


def _least_step(steps: tuple[float, ...]) -> float:
    return float(np.diff(np.log10([*steps, 10])).min())
