"""Shades what experimental limits exclude on a 2D plot, and hatches the areas where the user's conditions hold.

Where several limits exclude the same area, it gets the colour of only one of them, since overlaid shades could not be
told apart. All shades are equally bright, so the excluded area is one uniform grey in a greyscale print. Each limit has
a contour with its own dash pattern, a narrow darker band on the excluded side, and its name written along it. What is
left white is allowed.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import cycle
from operator import or_
from typing import Any

from matplotlib.colors import to_rgb, to_rgba
from matplotlib.path import Path

from sebsf.figure_specs.constraints import PROJECTION, Limit
from sebsf.plots.boundaries import physics_words, styled_kinds
from sebsf.plots.effects import Physics
from sebsf.plots.labels import symbol_of, typeset
from sebsf.plots.names import Name, is_in_view
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import Regime, partition
from sebsf.plots.sheet import Hatching, Region, Sheet
from sebsf.plots.verdicts import Verdict, verdict_of_condition, verdict_of_limit

# These are dark enough for text, and differ for colour-blind readers.
_COLOURS = ("#c44e00", "#0065a3", "#00805c", "#a8408a", "#8a6d00", "#4b3fb5")
_DASHES = ("-", (0, (4, 1.3)), (0, (5, 1.1, 1, 1.1)), (0, (1, 1)), (0, (4, 1, 1, 1, 1, 1)), (0, (9, 1.5)), (0, (2, 1)))
_PROJECTION_DASHES = ((0, (2.5, 2.5)), (0, (7, 3)), (0, (1, 2.5)))
_REGION_COLOURS = ("#5e3c99", "#7a4a1e", "#1b6b70", "#a31545")
_REGION_HATCHES = ("////", "\\\\\\\\", "||||", "----")
_TINT_DARKNESS = 0.11  # A tint takes this share off the brightness of white.
_LIGHTER = 0.4  # What is excluded only under a proviso has this share of the tint.
_UNTESTED: dict[str, Any] = {"facecolor": "none", "edgecolor": (0.3, 0.3, 0.3, 0.6), "hatch": "xxxxxx"}
_UNSCANNED: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.6", "hatch": "++++++"}
_MOST_NAMED_AS_UNTESTED = 2


def colours_of(limits: Sequence[Limit]) -> list[str]:
    """Return the colour in which each experimental limit is drawn: the user's choice, or else a default one."""
    return [limit.colour or colour for limit, colour in zip(limits, cycle(_COLOURS), strict=False)]


def tint_of(colour: str, strength: float = 1.0) -> tuple[float, float, float, float]:
    """Return a transparent version of a colour for shading, such that all such shades are equally bright on white."""
    red, green, blue = to_rgb(colour)
    darkness = 1 - (0.299 * red + 0.587 * green + 0.114 * blue)
    return to_rgba(colour, strength * _TINT_DARKNESS / max(darkness, _TINT_DARKNESS))


def name_of(panel: Panel, limit: Limit) -> str:
    """Return the label of an experimental limit in the figure, which is empty if the user hides it."""
    return panel.words(limit.label, typeset(limit.label) + " (projected)" * (limit.role == PROJECTION))


def shade_constraints(panel: Panel, sheet: Sheet, regimes: list[Regime], others: list[Regime]) -> Region:
    """Shade what experimental limits exclude on a 2D plot, and hatch the areas where the user's conditions hold.

    Return the whole area that has been marked. `regimes` are the parts of the plot that have results, and `others` are
    the parts that have none. Limits are drawn only on the former, and the user's conditions on both.
    """
    figure, nothing = panel.figure, sheet.scanned & ~sheet.scanned
    untested: list[tuple[str, str, Region]] = []  # Each has a label, a reason and a region.
    exclusions = []
    edge_dashes, projection_dashes = cycle(_DASHES), cycle(_PROJECTION_DASHES)
    for limit, colour in zip(figure.limits, colours_of(figure.limits), strict=True):
        verdict = _united([verdict_of_limit(sheet, regime, limit) for regime in regimes], nothing)
        if limit.role == PROJECTION:
            _draw_projection(panel, sheet, limit, verdict, {"color": colour, "linestyle": next(projection_dashes)})
            continue
        exclusions.append((limit, verdict, {"color": colour, "linestyle": next(edge_dashes), "linewidth": 1.1}))
        reasons = {"no value": f"no value of {symbol_of(limit.of)}", "out of range": "beyond the limit's range"}
        untested += [(limit.label, reasons.get(why, why), region) for why, region in verdict.untested.items()]
    if exclusions:
        _hatch_unscanned(panel, sheet)
    marked = excluded = _draw_exclusions(panel, sheet, exclusions, nothing)

    for condition, usual_colour, hatch in zip(figure.regions, cycle(_REGION_COLOURS), cycle(_REGION_HATCHES)):
        verdicts = [verdict_of_condition(sheet, regime, condition) for regime in regimes]
        untested += [(condition.label, *each) for verdict in verdicts for each in verdict.untested.items()]
        verdicts += [verdict_of_condition(sheet, regime, condition) for regime in others]
        verdict = _united(verdicts, nothing)
        _draw_region(panel, sheet, condition.label, verdict, condition.colour or usual_colour, hatch)
        marked |= verdict.inside
    marked |= _hatch_untested(
        panel, sheet, [(label, why, region & ~excluded) for label, why, region in untested], nothing
    )
    return reduce(or_, (verdict.possibly or nothing for _, verdict, _ in exclusions), marked)


def draw_other_physics(panel: Panel, sheet: Sheet, kinds: list[Physics]) -> None:
    """Draw, as thin lines, where experimental limits would lie with less complete physics, such as no bound states.

    `kinds` holds the results for each treatment of the Sommerfeld effect and bound states, with the most complete last.
    Lines are drawn only for the limits to which the user has added the option `lines: effects`.
    """
    coloured = zip(panel.figure.limits, colours_of(panel.figure.limits), strict=True)
    limits = [(limit, colour) for limit, colour in coloured if limit.for_each_physics]
    for kind, style in styled_kinds(kinds)[:-1] if limits else ():
        regimes, _ = partition(sheet, kind.rows, panel.figure)
        thin, physics = {"linestyle": style["linestyle"], "linewidth": 0.6}, physics_words(panel, kind, kinds)
        for limit, colour in limits:
            if edge := [piece for regime in regimes for piece in verdict_of_limit(sheet, regime, limit).edge]:
                panel.draw_curve(edge, f"{limit.label}, {physics or kind.label}", color=colour, **thin)
                who, shown_in = (typeset(limit.label), colour) if len(limits) == 1 else ("limits", "0.4")
                panel.axes.plot([], [], color=shown_in, label=physics and f"{who}, {physics}", **thin)


def _united(verdicts: list[Verdict], nothing: Region) -> Verdict:
    """Combine the outcomes of testing one experimental limit or user's condition on separate parts of a 2D plot.

    Each of the `verdicts` holds the excluded or selected area in one part, its edge, and the areas that could not be
    tested. The result holds their unions. `nothing` is an empty area.
    """
    reasons = dict.fromkeys(reason for verdict in verdicts for reason in verdict.untested)
    possibly = [verdict.possibly for verdict in verdicts if verdict.possibly]
    return Verdict(
        reduce(or_, (verdict.inside for verdict in verdicts), nothing),
        [piece for verdict in verdicts for piece in verdict.edge],
        {why: reduce(or_, (verdict.untested.get(why, nothing) for verdict in verdicts)) for why in reasons},
        reduce(or_, possibly) if possibly else None,
        verdicts[0].proviso if verdicts else "",
        [piece for verdict in verdicts for piece in verdict.outer_edge],
    )


def _draw_exclusions(
    panel: Panel, sheet: Sheet, exclusions: list[tuple[Limit, Verdict, dict[str, Any]]], nothing: Region
) -> Region:
    """Shade and outline the area that each experimental limit excludes on a 2D plot, and return their union.

    Where several overlap, the colour is that of the limit with the smallest area.
    """
    excluded, tints = nothing, {}
    for limit, verdict, style in sorted(exclusions, key=lambda each: (each[1].inside.side > 0).sum()):
        tints[limit.label] = verdict.inside & ~excluded
        sheet.shade(tints[limit.label], facecolor=tint_of(style["color"]))
        excluded |= verdict.inside
    shaded, outer_edges = excluded, []
    for limit, verdict, style in exclusions:
        name, colour = name_of(panel, limit), style["color"]
        outer_edge, outer_label = list(verdict.outer_edge), f"{limit.label}, {verdict.proviso}"
        is_possible = verdict.possibly is not None and sheet.shows(verdict.possibly)
        if verdict.possibly and sheet.shows(lighter := verdict.possibly & ~shaded):
            shade: dict[str, Any] = {
                "facecolor": tint_of(colour, _LIGHTER),
                "edgecolor": to_rgba(colour, 0.5),
                "hatch": "......",
            }
            sheet.shade(lighter, **shade)
            panel.add_swatch(name and f"{name}, {verdict.proviso}", linewidth=0, **shade)
            shaded |= lighter
            outer_edges += [(outer_edge, outer_label, style)] if outer_edge else []
        if is_possible and outer_edge:  # It is handed on even where other limits cover all of the lighter shade.
            panel.curves[outer_label] = outer_edge
        if not sheet.shows(verdict.inside):
            panel.add_remark("" if is_possible or not name else f"nothing excluded by {name}")
            continue
        entry = name and f"excluded by {name}"
        panel.add_swatch(
            entry, facecolor=tint_of(colour), edgecolor=colour, linestyle=style["linestyle"], linewidth=0.9
        )
        panel.curves[limit.label] = verdict.edge
        if verdict.edge:
            sheet.fringe(verdict.edge, verdict.inside, tint_of(colour, 1.6))
            line = panel.draw_curve(verdict.edge, limit.label, zorder=2.1, **style)
            panel.add_name(Name(name, entry, sheet.outline(verdict.inside), line, sheet.outline(tints[limit.label])))
    for edge, label, style in outer_edges:
        panel.draw_curve(edge, label, zorder=2.05, **style | {"linewidth": 0.5})
    if hues := [tint_of(style["color"]) for limit, _, style in exclusions if sheet.shows(tints[limit.label])]:
        panel.add_swatches(panel.words("excluded", "excluded"), hues)
    return excluded


def _draw_projection(panel: Panel, sheet: Sheet, limit: Limit, verdict: Verdict, style: dict[str, Any]) -> None:
    name = name_of(panel, limit)
    if verdict.edge:
        line = panel.draw_curve(verdict.edge, limit.label, label=name, linewidth=0.8, zorder=2.1, **style)
        panel.add_name(Name(name, name, sheet.outline(sheet.scanned), line))
    elif name:
        points = "all points that it can test" if sheet.shows(verdict.inside) else "no point here"
        panel.add_remark(f"{name} would exclude {points}")


def _draw_region(panel: Panel, sheet: Sheet, label: str, verdict: Verdict, colour: str, hatch: str) -> None:
    name = panel.words(label, typeset(label))
    if not sheet.shows(verdict.inside):
        panel.add_remark(name and f"nowhere: {name}")
        return
    style: dict[str, Any] = {"facecolor": "none", "edgecolor": to_rgba(colour, 0.55), "hatch": hatch}
    sheet.shade(verdict.inside, **style)
    panel.add_swatch(name, linewidth=0.6, **style)
    if verdict.edge:
        line = panel.draw_curve(verdict.edge, label, color=colour, linewidth=0.7, zorder=2.05)
        panel.add_name(Name(name, name, sheet.outline(verdict.inside), line))


def _hatch_unscanned(panel: Panel, sheet: Sheet) -> None:
    """Hatch the parts of a 2D plot that have no scanned points, since white would suggest that they are allowed."""
    (left, right), (bottom, top) = panel.fixed_ranges()
    frame = Path([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)], closed=True)
    outside = Path.make_compound_path(frame, sheet.outline(sheet.scanned))
    if sheet.is_smooth and not is_in_view(panel.axes, outside):
        return
    panel.axes.add_artist(Hatching(frame, zorder=0.1, linewidth=0, in_layout=False, **_UNSCANNED))
    sheet.shade(sheet.scanned, facecolor=panel.axes.get_facecolor(), zorder=0.2)
    if is_in_view(panel.axes, outside) and (sheet.is_smooth or not sheet.scanned.nodes.all()):
        words = panel.words("not_scanned", "not scanned")
        panel.add_swatch(words, linewidth=0.3, **_UNSCANNED)
        panel.add_name(Name(words, words, outside))


def _hatch_untested(panel: Panel, sheet: Sheet, untested: list[tuple[str, str, Region]], nothing: Region) -> Region:
    """Hatch the areas of a 2D plot where an experimental limit or a user's condition cannot be tested.

    A condition is a test on the results, such as "omega_h2 > 0.12". Each entry of `untested` has the label of the limit
    or condition, the reason and the area. Return the union of the hatched areas, or the empty area `nothing` if there
    are none.
    """
    untested = [each for each in untested if sheet.shows(each[2])]
    if not untested:
        return nothing
    labels = list(dict.fromkeys(label for label, _, _ in untested))
    reasons = list(dict.fromkeys(reason for _, reason, _ in untested))
    region = reduce(or_, (region for _, _, region in untested))
    sheet.shade(region, **_UNTESTED)
    text = "not tested"
    if len(panel.figure.limits) + len(panel.figure.regions) > 1:
        text += " by " + (
            " or ".join(map(typeset, labels)) if len(labels) <= _MOST_NAMED_AS_UNTESTED else "some limits"
        )
    elif len(reasons) == 1:
        text += f": {reasons[0]}"
    panel.add_swatch(panel.words("not_tested", text), linewidth=0.3, **_UNTESTED)
    return region
