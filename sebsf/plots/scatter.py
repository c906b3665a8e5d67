"""Draws scatter plots of a result table, with any two columns on the axes and a third as the colour of the points."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sebsf.errors import StatusKind
from sebsf.figure_specs.constraints import EXCLUSION
from sebsf.figure_specs.figures import NO_COLOUR
from sebsf.plots import colours
from sebsf.plots.colours import colour_scale
from sebsf.plots.flags import ring_flagged
from sebsf.plots.labels import axis_label, null_words, symbol_of, typeset
from sebsf.plots.marked_points import (
    STROKED_MARKERS,
    Group,
    draw_limit_curves,
    groups_by_limit,
    groups_by_region,
    is_undecided,
)
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import FEEBLE
from sebsf.plots.style import MANY_POINTS, colours_for, marker_size, scale_for_samples
from sebsf.results import OK, kind_of

_NULL_MARKERS: dict[str, str] = {StatusKind.UNDERABUNDANT: "v", StatusKind.OVERABUNDANT: "^"}
_OTHER_NULL_MARKERS = "sD<>ph"


def scatter(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw a scatter plot of the rows, in which points without a result and excluded points have their own markers."""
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
        _draw_grey(panel, rows[kinds == kind], marker, panel.words(kind, null_words(kind, figure)), style)
    rows = rows[kinds == OK]
    rows = _selected_by_regions(panel, rows, style) if figure.regions else rows
    if len(rows):
        _draw_results(panel, rows, style)
        ring_flagged(panel, rows, x, y, is_curve=False)
    draw_limit_curves(panel)


def _selected_by_regions(panel: Panel, rows: pd.DataFrame, style: dict[str, Any]) -> pd.DataFrame:
    """Return the rows of a scatter plot that meet any of the user's conditions, and draw all other points in grey.

    The conditions, such as "omega_h2 > 0.12", are the figure's `regions`.
    """
    groups, undecided = groups_by_region(panel, rows), is_undecided(panel, rows)
    is_selected = np.any([group.is_in for group in groups], axis=0)
    for key, is_in, marker in (("other_points", ~is_selected & ~undecided, "."), ("not_tested", undecided, "$?$")):
        if is_in.any():
            _draw_grey(panel, rows[is_in], marker, panel.words(key, key.replace("_", " ")), style)
    for region in panel.figure.regions:
        if not (rows[region.truth_column] == 1).any():
            panel.add_remark(f"nowhere: {typeset(region.label)}")
    return rows[is_selected]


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
        _draw_grey(panel, rows[~has_value], "o", panel.words("no_value", f"no value of {symbol_of(column)}"), style)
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
    x, y = panel.figure.drawn
    groups = groups_by_limit(panel, rows)
    is_left = ~np.any([np.zeros(len(rows), dtype=bool), *(group.is_in for group in groups)], axis=0)
    has_limits = any(limit.role == EXCLUSION for limit in panel.figure.limits)
    passed = panel.words("allowed", "not excluded") if has_limits else ""
    for label, is_in, marker in groups_by_region(panel, rows) or [Group("", is_left, "o")]:
        groups.append(Group(", ".join(filter(None, [label, passed])), is_in & is_left, marker))
    for label, is_in, marker in groups:
        if not is_in.any():
            continue
        part, width = rows[is_in], 0.35 if marker in STROKED_MARKERS else 0
        panel.axes.scatter(part[x], part[y], c=column and part[column], marker=marker, linewidths=width, **style)
        panel.axes.plot([], [], linestyle="", marker=marker, color="0.2", markersize=4, mew=2 * width, label=label)
