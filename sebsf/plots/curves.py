"""Draws line plots: a result against one scanned quantity, such as Ωh² against m_X."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from sebsf.figure_specs.figures import BY_EFFECTS
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.plots.bands import BAND_LABEL, BAND_STYLE, band_of
from sebsf.plots.effects import kinds_of_physics
from sebsf.plots.flags import ring_flagged, spaced_out
from sebsf.plots.labels import SCENARIO_NAMES, axis_label, symbol_of, value_label, visible_length
from sebsf.plots.marked_points import (
    STROKED_MARKERS,
    Group,
    draw_limit_curves,
    groups_by_limit,
    groups_by_region,
    is_undecided,
)
from sebsf.plots.panel import Panel
from sebsf.plots.style import MANY_POINTS, colours_for, marker_size, scale_for, scale_for_samples

# Each curve has its own dashes and marker, so that curves can be told apart in grey, and where they coincide.
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.3, 1, 1.3)), (0, (1, 1.2)), (0, (5, 1, 1, 1, 1, 1)), (0, (9, 2)), (0, (2, 1)))
_MARKERS = "os^Dv<>"
_MOST_MARKERS = 25  # on a curve
_MOST_NAMED_CURVES = 16
_MOST_WHOLE_TICKS = 15
_MOST_UPRIGHT_CHARACTERS = 48  # of all names along the axis
_LEAST_LOG_RATIO = 5  # Values closer together than this factor get a linear vertical axis.

LabelledCurves = list[tuple[str | None, pd.DataFrame]]


def line(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw a result against one scanned quantity, with a curve for each value of a second one, named by `figure.lines`.

    Points that have a warning flag, or that an experimental limit excludes, are marked.
    """
    axes, figure = panel.axes, panel.figure
    x, y = figure.drawn
    is_numeric = rows[x].dtype.kind in "fi"
    panel.name_axes(axis_label(x) if is_numeric else "", axis_label(y))
    if panel.says_empty(rows, y):
        return
    rows = _on_numeric_axis(axes, rows, x, figure.is_scattered) if is_numeric else _on_axis_of_names(axes, rows, x)
    curves = _curves(rows, figure.lines)
    is_joined = is_numeric and not figure.is_scattered
    _draw_curves(panel, curves, y, is_joined)
    if figure.lines == BY_EFFECTS:  # Only some of the rows are drawn.
        rows = pd.concat([curve for _, curve in curves])
    in_view = list(rows[y].dropna())
    if y == "omega_h2":
        observed = panel.words("observed", f"observed, {OBSERVED_OMEGA_H2:.3f}")
        axes.axhline(OBSERVED_OMEGA_H2, color="0.45", linewidth=0.6, label=observed)
        in_view.append(OBSERVED_OMEGA_H2)
    _scale_vertical_axis(axes, np.array(in_view))
    panel.apply_looks()
    _shade_bands(panel, curves, y, is_joined)
    ring_flagged(panel, rows, "position", y, is_curve=is_joined)
    _mark_points(panel, rows[rows[y].notna()], is_crowded=is_joined and rows[y].count() > _MOST_MARKERS * len(curves))
    draw_limit_curves(panel)
    panel.count_undrawn(rows[rows[y].isna()])


def _mark_points(panel: Panel, rows: pd.DataFrame, is_crowded: bool) -> None:
    """Mark the points of a line plot that an experimental limit excludes or cannot test, or that the user selects.

    The user selects points by conditions such as "omega_h2 > 0.12", which are the figure's `regions`. With
    `is_crowded`, only some well-spaced points are marked.
    """
    undecided = Group(panel.words("not_tested", "not tested"), is_undecided(panel, rows), "$?$")
    for label, is_in, marker in (*groups_by_limit(panel, rows), *groups_by_region(panel, rows), undecided):
        marked = rows.loc[is_in, ["position", panel.figure.plotted]].to_numpy(dtype=float)
        if not len(marked):
            continue
        marked = marked[spaced_out(panel.axes, marked, taken=set())] if is_crowded else marked
        style: dict[str, Any] = {"color": "black", "markersize": 1.5 * marker_size(len(rows)), "mew": 0}
        if len(marker) == 1:
            style |= {"mew": 0.5, "fillstyle": "full" if marker in STROKED_MARKERS else "none"}
        panel.axes.plot(*marked.T, linestyle="", marker=marker, label=label, **style)


def _on_numeric_axis(axes: Axes, rows: pd.DataFrame, x: str, is_scattered: bool) -> pd.DataFrame:
    """Set the scale or the ticks of a horizontal axis that shows the numeric column `x`.

    Return the rows sorted by `x`, with a copy of that column under the name `position`.
    """
    is_whole = rows[x].dtype.kind == "i"
    if not is_whole:
        axes.set_xscale(**(scale_for_samples if is_scattered else scale_for)(rows[x]))
    elif rows[x].nunique() <= _MOST_WHOLE_TICKS:
        axes.set_xticks(sorted(rows[x].unique()))
    return rows.assign(position=rows[x]).sort_values("position", kind="stable")


def _on_axis_of_names(axes: Axes, rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Set up a horizontal axis with one labelled tick for each value of a non-numeric column `x`, such as the model.

    Return the rows with a new column `position`, which has the number of each row's tick.
    """
    places, names = pd.factorize(rows[x])
    if x == "scenario":
        labels = [SCENARIO_NAMES[name].replace(" ", "\n", 1) for name in names]
    else:
        labels = [value_label(x, name) for name in names]
    rotation = 90 if len(labels) * max(map(visible_length, labels)) > _MOST_UPRIGHT_CHARACTERS else 0
    axes.set_xticks(range(len(names)), labels, rotation=rotation, linespacing=1.0)
    axes.set_xlim(-0.5, len(names) - 0.5)
    return rows.assign(position=places)


def _curves(rows: pd.DataFrame, lines: str | None) -> LabelledCurves:
    if lines is None:
        return [(None, rows)]
    if lines == BY_EFFECTS:
        return [(kind.label, kind.rows) for kind in kinds_of_physics(rows)]
    return [(value_label(lines, value), curve) for value, curve in rows.groupby(lines, sort=False)]


def _draw_curves(panel: Panel, curves: LabelledCurves, y: str, is_joined: bool) -> None:
    styles = zip(colours_for(len(curves)), cycle(_DASHES), cycle(_MARKERS))
    is_family = len(curves) > _MOST_NAMED_CURVES  # The colours then run evenly between a few that are named.
    named = np.linspace(0, len(curves) - 1, _MOST_NAMED_CURVES // 2).round() if is_family else range(len(curves))
    for place, ((label, curve), (colour, dashes, marker)) in enumerate(zip(curves, styles, strict=True)):
        has_markers = (len(curve) <= _MOST_MARKERS and not is_family) or not is_joined
        panel.axes.plot(
            curve["position"],
            curve[y],
            color=colour,
            linestyle=("-" if is_family else dashes) if is_joined else "",
            marker=marker if has_markers else "",
            markersize=2.3 if is_joined else marker_size(sum(len(each) for _, each in curves)),
            markeredgewidth=0,
            label=label if place in named else None,
            gid=label or symbol_of(y),
            rasterized=len(curve) > MANY_POINTS,
        )


def _scale_vertical_axis(axes: Axes, values: Floats) -> None:
    """Make the vertical axis logarithmic if the positive values span more than a factor 5.

    If some values are not positive, the axis is linear near 0 (matplotlib's "symlog").
    """
    positive = values[values > 0]
    if not positive.size or positive.max() <= _LEAST_LOG_RATIO * positive.min():
        return
    if positive.size == values.size:
        axes.set_yscale("log")
    else:
        axes.set_yscale("symlog", linthresh=positive.min(), linscale=0.5)


def _shade_bands(panel: Panel, curves: LabelledCurves, y: str, is_joined: bool) -> None:
    """Draw the uncertainty of the column `y`: as a band around each curve, or as error bars if points are not joined.

    Where one end of the uncertainty is unknown, the band runs to the edge of the plot.
    """
    axes = panel.axes
    bands = [
        (label or symbol_of(y), curve["position"], band, colour)
        for (label, curve), colour in zip(curves, colours_for(len(curves)), strict=True)
        if (band := band_of(curve, y))
    ]
    if not bands:
        if panel.figure.at.get("uncertainty"):
            panel.add_remark(f"no uncertainty is computed for {symbol_of(y)}")
        return
    limits = np.concatenate([side for _, _, band, _ in bands for side in band])
    limits = limits[np.isfinite(limits) & (limits > 0)]
    axes.update_datalim(np.column_stack([np.zeros_like(limits), limits]), updatex=False)
    axes.autoscale_view()
    bottom, top = axes.set_ylim(axes.get_ylim())  # This fixes the range.
    for name, position, band, colour in bands:
        for end, side in zip(("lowest", "highest"), band, strict=True):
            panel.curves[f"{name}, {end}"] = [np.column_stack([position, np.where(side > 0, side, np.nan)])]
        low, high = np.clip(band, bottom, top)
        if is_joined:
            axes.fill_between(position, low, high, color=colour, **BAND_STYLE)
        else:
            axes.vlines(position, low, high, color=colour, alpha=BAND_STYLE["alpha"], linewidth=2)
    panel.add_swatch(BAND_LABEL, facecolor="black", **BAND_STYLE)
