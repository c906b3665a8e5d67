"""The figures `map` and `plane`: a column's colours over two axes, with contours, nulls, limits and flags."""

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap

from sebsf.figure_specs.figures import EFFECTS, NO_COLOUR
from sebsf.plots import colours
from sebsf.plots.boundaries import draw_boundaries, draw_observed
from sebsf.plots.colours import ColourScale, colour_scale, is_logarithmic, round_levels
from sebsf.plots.effects import fullest_physics, rows_with
from sebsf.plots.exclusions import shade_excluded
from sebsf.plots.flags import HATCH_STYLE, flags_in, hatches
from sebsf.plots.labels import axis_label, flag_words, null_words, number_label, symbol_of, unit_of
from sebsf.plots.line_labels import LabelledLine
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import Regime, Smoothed, partition
from sebsf.plots.sheet import NULLS_ORDER, Region, Sheet

_NULL_COLOURS = {"underabundant": "0.86", "overabundant": "0.62"}
_OTHER_NULL_COLOURS = ("#d9c7dd", "#a78fae", "#e8d5c4", "#b9a28c", "#7f7086")
_NO_VALUE_COLOUR = "0.75"
_OWN_LINES = {"color": "0.2", "linewidth": 0.45}
_OTHER_LINES = [
    {"color": colour, "linewidth": 0.6, "linestyle": dashes}
    for colour, dashes in (("#8b1a1a", (0, (4, 1.5))), ("#1a3d8b", (0, (1, 1.2))), ("#5b1a8b", (0, (5, 1, 1, 1))))
]
_MOST_LINES = 7
_PROMPT = 1e-4  # A plane has no contour of a shorter cτ, in metres.


def colour_map(panel: Panel, rows: pd.DataFrame) -> None:
    """Colour the sheet for the fullest physics scanned, and draw the 0.120 contour or the boundary for each kind."""
    figure = panel.figure
    panel.name_axes(*map(axis_label, figure.drawn))
    effects = [name for name in EFFECTS if name not in figure.drawn] if set(EFFECTS) <= set(rows) else []
    fullest = fullest_physics(rows, effects)
    panel.held |= fullest
    if panel.says_empty(rows, "status" if figure.solved else "omega_h2"):
        return
    sheet, shown = Sheet(panel.axes, rows, figure), rows_with(rows, fullest)
    regimes, nulls = partition(sheet, shown, figure)
    _paint_nulls(panel, sheet, nulls)
    _draw_colours(panel, sheet, shown, regimes)
    if figure.solved == "lam":
        draw_boundaries(panel, sheet, rows, effects)
    elif not figure.solved:
        draw_observed(panel, sheet, rows, effects)
    for column, style in zip(figure.contours, _OTHER_LINES * len(figure.contours), strict=False):
        _draw_contours(panel, sheet, regimes, column, style)
    if figure.kind == "plane" and not figure.contours:
        feeble = [regime for regime in regimes if regime.is_feeble]
        _draw_contours(panel, sheet, feeble, "c_tau", _OTHER_LINES[0], least=_PROMPT)
    shade_excluded(panel, sheet, regimes)
    _hatch_flags(panel, sheet, shown, regimes)


def _paint(panel: Panel, sheet: Sheet, region: Region, colour: str, label: str) -> None:
    if sheet.is_smooth:
        sheet.shade(region, facecolor=colour, zorder=NULLS_ORDER)
    else:
        sheet.fill_cells(np.where(region.nodes, 1.0, np.nan), cmap=ListedColormap([colour]))
    panel.add_swatch(label, facecolor=colour, linewidth=0)


def _paint_nulls(panel: Panel, sheet: Sheet, nulls: dict[str, Region]) -> None:
    others = iter(_OTHER_NULL_COLOURS * len(nulls))
    for kind, region in nulls.items():
        _paint(panel, sheet, region, _NULL_COLOURS.get(kind) or next(others), null_words(kind, panel.figure))


def _draw_colours(panel: Panel, sheet: Sheet, rows: pd.DataFrame, regimes: list[Regime]) -> None:
    """Fill each regime. λ has a scale of colours for each, and any other column one for both."""
    figure = panel.figure
    column = replace(figure, colour=None).plotted if figure.colour == NO_COLOUR else figure.plotted
    nodes = sheet.nodes(rows, rows[column])
    for group in [[regime] for regime in regimes] if column == "lam" else [regimes][: len(regimes)]:
        values = nodes[reduce(or_, (regime.region.nodes for regime in group)) & ~np.isnan(nodes)]
        is_second = column == "lam" and group[0].is_feeble
        looks = replace(figure.looks, colour_range=None) if is_second and len(regimes) > 1 else figure.looks
        palettes = (colours.PALE, colours.PALE_FEEBLE) if figure.limits else (colours.USUAL, colours.FEEBLE)
        scale = colour_scale(values, column, looks, palettes[is_second]) if values.size else None
        for regime in group:
            smoothed = regime.smoothed(column, only_positive=bool(scale and scale.is_log))
            if (missing := regime.region & ~smoothed.region).nodes.any():
                is_zero = not np.isnan(nodes[missing.nodes]).any()
                label = f"{symbol_of(column)} = 0" if is_zero else f"no value of {symbol_of(column)}"
                _paint(panel, sheet, missing, _NO_VALUE_COLOUR, label)
            if scale is None or not smoothed.region.nodes.any():
                continue
            if figure.colour != NO_COLOUR:
                scale = _fill(sheet, smoothed, np.where(smoothed.region.nodes, nodes, np.nan), scale)
            has_lines = figure.colour == NO_COLOUR or (column != "omega_h2" and sheet.is_smooth)
            if has_lines and column not in figure.contours:
                levels = scale.levels
                if is_second and scale.is_log:  # Their labels are long, and share their room with those of cτ.
                    levels = round_levels(levels[0], levels[-1], True, _MOST_LINES - 1 + 2 * (len(regimes) == 1))
                _add_lines(panel, sheet, smoothed, column, levels, _OWN_LINES)
        if scale and figure.colour != NO_COLOUR:
            kind = "conversion" if figure.at.get("conversion") and figure.at.get("start") != "empty" else "feeble"
            panel.add_bar(scale, column, remark=kind if is_second and len(regimes) > 1 else "")


def _fill(sheet: Sheet, smoothed: Smoothed, nodes: np.ndarray, scale: ColourScale) -> ColourScale:
    """Colour a regime, and return the scale with an arrow if the colours fall below it, as λ does at the boundary."""
    if not sheet.is_smooth:
        sheet.fill_cells(nodes, **scale.style)
        return scale
    levels = np.array([smoothed.level(level) for level in scale.levels])
    inside = smoothed.field[smoothed.region.side > 0]
    has_below = scale.extend in ("min", "both") or bool((inside < levels[0]).any() and np.isfinite(levels[0]))
    has_above = scale.extend in ("max", "both") or bool((inside > levels[-1]).any())
    first = int(np.isinf(levels).sum())  # A level of 0 has no logarithm.
    ends = np.nanmin(smoothed.field), np.nanmax(smoothed.field)
    spanning = np.array([min(ends[0], levels[first]) - 1, *levels[first:], max(ends[1], levels[-1]) + 1])
    sheet.fill_bands(smoothed.field, spanning, scale.colours[first:], smoothed.region)
    return scale._replace(extend=("neither", "min", "max", "both")[has_below + 2 * has_above])


def _draw_contours(
    panel: Panel, sheet: Sheet, regimes: list[Regime], column: str, style: dict, least: float = -np.inf
) -> None:
    """Draw labelled lines of a column, at round values from `least` up."""
    for regime in regimes:
        smoothed = regime.smoothed(column)
        values = smoothed.nodes[~np.isnan(smoothed.nodes)]
        values = 10.0**values if smoothed.is_logarithm else values
        if values.size and values.max() > least:
            is_log = is_logarithmic(values)
            lowest = values[values > 0].min() if is_log else values.min()
            levels = round_levels(max(lowest, least), values.max(), is_log, _MOST_LINES)
            _add_lines(panel, sheet, smoothed, column, levels, style)


def _add_lines(panel: Panel, sheet: Sheet, smoothed: Smoothed, column: str, levels: np.ndarray, style: dict) -> None:
    name = symbol_of(column) + " of the mediator" * (column in ("c_tau", "width"))
    for level in levels[levels > 0] if smoothed.is_logarithm else levels:
        pieces = sheet.contour(smoothed.field, smoothed.level(level), smoothed.region, smoothed.nodes)
        text = f"{number_label(level)} {unit_of(column)}".strip()
        panel.lines_to_label += [LabelledLine(piece, text, f"lines of {name}", style) for piece in pieces]


def _hatch_flags(panel: Panel, sheet: Sheet, rows: pd.DataFrame, regimes: list[Regime]) -> None:
    """Hatch the flagged results. A flag that every result has is only named in the legend."""
    patterns = hatches()
    for flag, is_flagged in flags_in(rows, panel.figure.looks.flags).items():
        nodes = sheet.nodes(rows, is_flagged) == 1
        parts = [sheet.part(regime.region, nodes) for regime in regimes if nodes[regime.region.nodes].any()]
        if parts and all(nodes[regime.region.nodes].all() for regime in regimes):
            panel.add_remark(f"everywhere: {flag_words(flag)}")
        elif parts:
            hatch = next(patterns)
            for part in parts:
                sheet.shade(part, hatch=hatch, **HATCH_STYLE)
            panel.add_swatch(flag_words(flag), hatch=hatch, linewidth=0.3, **HATCH_STYLE)
