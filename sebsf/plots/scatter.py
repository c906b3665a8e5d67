"""The figure `scatter`: each point of a random scan or a list, over any two columns and in the colour of a third."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sebsf.errors import StatusKind
from sebsf.figure_specs.figures import NO_COLOUR
from sebsf.plots import colours
from sebsf.plots.colours import colour_scale
from sebsf.plots.exclusions import draw_limit_curves, verdicts_of_points
from sebsf.plots.flags import ring_flagged
from sebsf.plots.labels import axis_label, null_words, symbol_of
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import FEEBLE
from sebsf.plots.style import MANY_POINTS, colours_for, marker_size, scale_for_samples
from sebsf.results import OK, kind_of

_NULL_MARKERS: dict[str, str] = {StatusKind.UNDERABUNDANT: "v", StatusKind.OVERABUNDANT: "^"}
_OTHER_NULL_MARKERS = "sD<>ph"


def scatter(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw a marker for each row. Its shape tells nulls, and what limits exclude, from the other points."""
    figure, axes = panel.figure, panel.axes
    x, y = figure.drawn
    panel.name_axes(axis_label(x), axis_label(y))
    if panel.says_empty(rows, x) or panel.says_empty(rows[rows[x].notna()], y):
        return
    is_placed = np.isfinite(rows[x]) & np.isfinite(rows[y])
    panel.count_undrawn(rows[~is_placed])
    rows = rows[is_placed]
    axes.set_xscale(**scale_for_samples(rows[x]))
    axes.set_yscale(**scale_for_samples(rows[y]))
    style = {"s": marker_size(len(rows)) ** 2, "rasterized": len(rows) > MANY_POINTS}
    kinds, other_markers = rows["status"].map(kind_of), iter(_OTHER_NULL_MARKERS * 2)
    for kind in sorted(set(kinds) - {OK}):
        marker = _NULL_MARKERS.get(kind) or next(other_markers)
        _draw_grey(panel, rows[kinds == kind], marker, null_words(kind, figure), style)
    rows = rows[kinds == OK]
    _draw_results(panel, rows, style)
    ring_flagged(panel, rows, x, y, is_curve=False)
    draw_limit_curves(panel)


def _draw_grey(panel: Panel, rows: pd.DataFrame, marker: str, label: str, style: dict[str, Any]) -> None:
    x, y = panel.figure.drawn
    panel.axes.scatter(rows[x], rows[y], marker=marker, facecolors="none", edgecolors="0.6", linewidths=0.3, **style)
    panel.axes.plot([], [], linestyle="", marker=marker, color="0.6", fillstyle="none", markersize=4, label=label)


def _draw_results(panel: Panel, rows: pd.DataFrame, style: dict[str, Any]) -> None:
    figure = panel.figure
    column = figure.plotted
    if column == NO_COLOUR or (figure.colour is None and column in figure.drawn):
        _draw_verdicts(panel, rows, None, style | {"color": colours_for(1)[0]})
        return
    has_value = np.isfinite(rows[column])
    if not has_value.all():
        _draw_grey(panel, rows[~has_value], "o", f"no value of {symbol_of(column)}", style)
    rows = rows[has_value]
    is_feeble = (rows[column] < FEEBLE) & (column == figure.solved == "lam")
    has_both = 0 < is_feeble.sum() < len(rows)
    for is_second, part in rows.groupby(is_feeble & has_both):
        looks = replace(figure.looks, colour_range=None) if is_second else figure.looks
        palette = colours.FEEBLE_MARKERS if is_second else colours.MARKERS
        scale = colour_scale(part[column].to_numpy(dtype=float), column, looks, palette)
        _draw_verdicts(panel, part, column, style | scale.style)
        panel.add_bar(scale, column, remark="feeble" if is_second else "")


def _draw_verdicts(panel: Panel, rows: pd.DataFrame, column: str | None, style: dict[str, Any]) -> None:
    (x, y), limits = panel.figure.drawn, panel.figure.limits
    groups = verdicts_of_points(rows, limits) if limits else []
    is_allowed = ~np.any([np.zeros(len(rows), dtype=bool), *(is_in for _, is_in, _ in groups)], axis=0)
    for label, is_in, marker in (*groups, ("not excluded" if limits else "", is_allowed, "o")):
        if not is_in.any():
            continue
        part, width = rows[is_in], 0.35 if marker in "x+1234" else 0
        panel.axes.scatter(part[x], part[y], c=column and part[column], marker=marker, linewidths=width, **style)
        panel.axes.plot([], [], linestyle="", marker=marker, color="0.2", markersize=4, mew=2 * width, label=label)
