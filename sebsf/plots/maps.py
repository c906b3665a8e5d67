"""Draws a result in colour over two scanned axes, with contours, experimental limits and warning flags.

Areas without a result are grey. The user selects this type of figure as `map`, or as `plane` if it shows the coupling λ
that gives the observed Ωh².
"""

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap

from sebsf.figure_specs.constraints import EXCLUSION
from sebsf.figure_specs.figures import EFFECTS, NO_COLOUR, Figure
from sebsf.inputs.settings import EMPTY
from sebsf.numerics.arrays import Floats
from sebsf.plots import colours
from sebsf.plots.boundaries import draw_boundaries, draw_observed
from sebsf.plots.colours import ColourScale, colour_scale, is_logarithmic, round_levels
from sebsf.plots.effects import fullest_physics, kinds_of_physics, rows_with
from sebsf.plots.flags import HATCH_STYLE, flags_in, hatches
from sebsf.plots.labels import axis_label, flag_words, null_words, number_label, symbol_of, unit_of
from sebsf.plots.line_labels import LabelledLine
from sebsf.plots.names import Name
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import Regime, Smoothed, partition
from sebsf.plots.shading import draw_other_physics, shade_constraints
from sebsf.plots.sheet import NULLS_ORDER, Region, Sheet

_NULL_COLOURS = {"underabundant": "0.76", "overabundant": "0.62"}
_OTHER_NULL_COLOURS = ("#d9c7dd", "#a78fae", "#e8d5c4", "#b9a28c", "#7f7086")
_NO_VALUE_COLOUR = "#b8bfc9"
_OWN_LINES = {"color": "0.3", "linewidth": 0.4}
_OTHER_LINES = [
    {"color": colour, "linewidth": 0.6, "linestyle": dashes}
    for colour, dashes in (("#8b1a1a", (0, (4, 1.5))), ("#1a3d8b", (0, (1, 1.2))), ("#5b1a8b", (0, (5, 1, 1, 1))))
]
_MOST_LINES = 7
_PROMPT = 1e-4  # A plane has no contour of a shorter cτ, in metres.


def colour_map(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw a result in colour over two scanned axes, with its contours, the experimental limits and the warning flags.

    The table `rows` may hold several treatments of the Sommerfeld effect and bound states. The colours show the most
    complete one, and each gets a contour of the observed Ωh². If the coupling λ was tuned at each point to give a
    target Ωh², the contour instead shows where Ωh² reaches that target as λ → 0.
    """
    figure = panel.figure
    panel.name_axes(*map(axis_label, figure.drawn))
    effects = [name for name in EFFECTS if name not in figure.drawn] if set(EFFECTS) <= set(rows) else []
    fullest = fullest_physics(rows, effects)
    panel.held |= fullest
    if panel.says_empty(rows, "status" if figure.solved else "omega_h2"):
        return
    sheet, shown = Sheet(panel.axes, rows, figure), rows_with(rows, fullest)
    regimes, nulls = partition(sheet, shown, figure)
    kinds = kinds_of_physics(rows, effects)
    _paint_nulls(panel, sheet, nulls)
    without_value = _draw_colours(panel, sheet, shown, regimes)
    if figure.solved == "lam":
        draw_boundaries(panel, sheet, kinds)
    elif not figure.solved:
        draw_observed(panel, sheet, kinds)
    for column, style in zip(figure.contours, _OTHER_LINES * len(figure.contours), strict=False):
        _draw_contours(panel, sheet, regimes, column, style)
    if figure.kind == "plane" and not figure.contours:
        feeble = [regime for regime in regimes if regime.is_feeble]
        _draw_contours(panel, sheet, feeble, "c_tau", _OTHER_LINES[0], least=_PROMPT)
    without_results = [Regime(sheet, shown, reduce(or_, nulls.values()))] if nulls else []
    marked = shade_constraints(panel, sheet, regimes, without_results)
    draw_other_physics(panel, sheet, kinds)
    flagged = _hatch_flags(panel, sheet, shown, regimes)
    _name_regimes(panel, sheet, regimes, reduce(or_, without_value, marked), flagged)


def _colour_of(figure: Figure) -> str | None:
    """Return the column that colours a 2D plot: the user's choice, "none" for no colours, or None for the default.

    The default becomes "none" if a parameter was tuned to give the target Ωh² and the plot shades experimental limits
    or areas that the user has selected. That lets the shading stand out.
    """
    is_shaded = figure.regions or any(limit.role == EXCLUSION for limit in figure.limits)
    return NO_COLOUR if figure.colour is None and figure.solved and is_shaded else figure.colour


def _name_regimes(panel: Panel, sheet: Sheet, regimes: list[Regime], marked: Region, flagged: list[Region]) -> None:
    """Write "allowed" on the part of a 2D plot outside the area `marked` by experimental limits and user's conditions.

    This is done only if the plot has exclusion limits, and a parameter was tuned at each point to give the target Ωh².
    If such a plot has no colour scale, the area where conversion-driven freeze-out needs a very small coupling λ is
    also labelled "conversion-driven", with or without limits.
    """
    figure = panel.figure
    if not figure.solved or not regimes:
        return
    if any(limit.role == EXCLUSION for limit in figure.limits):
        left = reduce(or_, (regime.region for regime in regimes)) & ~marked
        if sheet.shows(left) and (word := panel.words("allowed", "allowed")):
            if _colour_of(figure) == NO_COLOUR:
                panel.add_swatch(word, facecolor="white", edgecolor="0.3", linewidth=0.4)
            parts = [regime.region & ~reduce(or_, flagged, marked) for regime in regimes]
            for part in parts:
                panel.add_name(Name(word, word, sheet.outline(part)))
    if _colour_of(figure) == NO_COLOUR and figure.at.get("conversion") and figure.at.get("start") != EMPTY:
        for regime in (regime for regime in regimes if regime.is_feeble):
            panel.add_name(Name(panel.words("conversion", "conversion-driven"), "", sheet.outline(regime.region)))


def _paint(panel: Panel, sheet: Sheet, region: Region, colour: str, label: str) -> None:
    if sheet.is_smooth:
        sheet.shade(region, facecolor=colour, zorder=NULLS_ORDER)
        panel.add_name(Name(label, label, sheet.outline(region)))
    else:
        sheet.fill_cells(np.where(region.nodes, 1.0, np.nan), cmap=ListedColormap([colour]))
    panel.add_swatch(label, facecolor=colour, linewidth=0)


def _paint_nulls(panel: Panel, sheet: Sheet, nulls: dict[str, Region]) -> None:
    others = iter(_OTHER_NULL_COLOURS * len(nulls))
    for kind, region in nulls.items():
        usual = null_words(kind, panel.figure)
        label = panel.words(kind, usual)
        _paint(panel, sheet, region, _NULL_COLOURS.get(kind) or next(others), label)
        panel.curves[f"edge of {label or usual}"] = sheet.contour(region.side, 0.0, sheet.scanned)


def _draw_colours(panel: Panel, sheet: Sheet, rows: pd.DataFrame, regimes: list[Regime]) -> list[Region]:
    """Colour a 2D plot by a result column, add its contours and colour bar, and return the areas with no value.

    If the column is the coupling λ, tuned to give the target Ωh², the areas where it is of ordinary size and where it
    is very small (feeble) each get their own colour scale.
    """
    figure, without_value = replace(panel.figure, colour=_colour_of(panel.figure)), []
    column = replace(figure, colour=None).plotted if figure.colour == NO_COLOUR else figure.plotted
    nodes = sheet.nodes(rows, rows[column])
    for group in [[regime] for regime in regimes] if column == "lam" else [regimes][: len(regimes)]:
        values = nodes[reduce(or_, (regime.region.nodes for regime in group)) & ~np.isnan(nodes)]
        is_second = column == "lam" and group[0].is_feeble
        looks = replace(figure.looks, colour_range=None) if is_second and len(regimes) > 1 else figure.looks
        palettes = (
            (colours.PALE, colours.PALE_FEEBLE) if figure.limits or figure.regions else (colours.USUAL, colours.FEEBLE)
        )
        scale = colour_scale(values, column, looks, palettes[is_second]) if values.size else None
        for regime in group:
            smoothed = regime.smoothed(column, only_positive=bool(scale and scale.is_log))
            if (missing := regime.region & ~smoothed.region).nodes.any():
                is_zero = not np.isnan(nodes[missing.nodes]).any()
                label = f"{symbol_of(column)} = 0" if is_zero else f"no value of {symbol_of(column)}"
                _paint(panel, sheet, missing, _NO_VALUE_COLOUR, panel.words("no_value", label))
                without_value.append(missing)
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
    return without_value


def _fill(sheet: Sheet, smoothed: Smoothed, nodes: np.ndarray, scale: ColourScale) -> ColourScale:
    """Colour one area of a 2D plot by a result, either interpolated or with one flat cell for each scanned point.

    Return the colour scale `scale`, with an arrow added to each end of its colour bar that the interpolated values go
    beyond.
    """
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
    """Add labelled contours of a result column to a 2D plot, at the user's levels or else at round values.

    The round values start at about `least`, or at the column's smallest value if that is larger.
    """
    is_asked_for, count = column in panel.figure.contours, len(panel.lines_to_label)
    for regime in regimes:
        nodes = regime.nodes(column)
        values = nodes[~np.isnan(nodes)]
        if values.size and values.max() > least:
            is_log = is_logarithmic(values)
            lowest = values[values > 0].min() if is_log else values.min()
            levels = panel.figure.levels.get(column) or round_levels(
                max(lowest, least), values.max(), is_log, _MOST_LINES
            )
            _add_lines(panel, sheet, regime.smoothed(column), column, np.array(levels), style, is_asked_for)
    if is_asked_for and len(panel.lines_to_label) == count:
        panel.add_remark(f"no line of {symbol_of(column)} lies in the scan")


def _add_lines(
    panel: Panel, sheet: Sheet, smoothed: Smoothed, column: str, levels: Floats, style: dict, is_asked_for: bool = False
) -> None:
    entry = panel.words(column, f"lines of {symbol_of(column)}" + " of the mediator" * (column in ("c_tau", "width")))
    for level in levels[levels > 0] if smoothed.is_logarithm else levels:
        pieces = sheet.contour(smoothed.field, smoothed.level(level), smoothed.region, smoothed.nodes)
        text = f"{number_label(level)} {unit_of(column)}".strip()
        panel.lines_to_label += [LabelledLine(piece, text, entry, style, is_asked_for) for piece in pieces]
        panel.curves.setdefault(f"{symbol_of(column)} = {level:.12g} {unit_of(column)}".strip(), []).extend(pieces)


def _hatch_flags(panel: Panel, sheet: Sheet, rows: pd.DataFrame, regimes: list[Regime]) -> list[Region]:
    """Hatch the parts of a 2D plot whose results carry a warning flag, and return the hatched areas.

    A flag that every result carries is not hatched, but named in a remark under the legend.
    """
    patterns, hatched = hatches(), []
    for flag, is_flagged in flags_in(rows, panel.figure.looks.flags).items():
        nodes, words = sheet.nodes(rows, is_flagged) == 1, panel.words(flag, flag_words(flag))
        parts = [sheet.part(regime.region, nodes) for regime in regimes if nodes[regime.region.nodes].any()]
        if parts and all(nodes[regime.region.nodes].all() for regime in regimes):
            panel.add_remark(words and f"everywhere: {words}")
        elif parts:
            hatch = next(patterns)
            for part in parts:
                sheet.shade(part, hatch=hatch, **HATCH_STYLE)
            panel.add_swatch(words, hatch=hatch, linewidth=0.3, **HATCH_STYLE)
            hatched += parts
    return hatched
