"""Draws the contour on which Ωh² has its target value, once for each choice of Sommerfeld effect and bound states.

If the scan tunes the coupling λ to give that value at every point, the contour drawn is instead the one on which Ωh²
reaches the target as λ → 0. The code calls this contour the boundary.
"""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from sebsf.inputs.settings import EMPTY, OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.plots.bands import BAND_LABEL, BAND_STYLE, band_of
from sebsf.plots.effects import Physics
from sebsf.plots.labels import OMEGA
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import excess_of, late_decay_excess
from sebsf.plots.sheet import Region, Sheet
from sebsf.plots.smoothing import distance

_FULLEST = {"color": "black", "linewidth": 1.3}
_WITHOUT_BOUND_STATES = {
    False: {"color": "black", "linewidth": 1.0, "linestyle": (0, (1, 1.4))},
    True: {"color": "black", "linewidth": 1.0, "linestyle": (0, (4, 2))},
}
_OTHER_DASHES = ((0, (5, 1.5, 1, 1.5)), (0, ()), (0, (5, 1.2, 1, 1.2, 1, 1.2)), (0, (9, 2)), (0, (2, 1)))
_OTHER_COLOURS = ("#00447c", "#7a0177", "#00592d", "#6b3a00", "0.35", "#b30000")
_MOST_NAMED_KINDS = 3  # More lines than these get a heading in the legend, which keeps it narrow.
_OPEN_SIDE = 30  # A band that is open on one side is taken to reach so many decades.


def draw_observed(panel: Panel, sheet: Sheet, kinds: list[Physics]) -> None:
    """Draw the contour of the observed Ωh² for each treatment of the Sommerfeld effect and bound states in `kinds`."""

    def excess(sheet: Sheet, rows: pd.DataFrame) -> Floats:
        return np.log10(sheet.nodes(rows, rows["omega_h2"].where(rows["omega_h2"] > 0)) / OBSERVED_OMEGA_H2)

    _draw_each_kind(panel, sheet, kinds, excess, "omega_h2", "observed", f"{OMEGA} = {OBSERVED_OMEGA_H2:.3f}")


def draw_boundaries(panel: Panel, sheet: Sheet, kinds: list[Physics]) -> None:
    """Draw the contour in a 2D scan on which Ωh² equals its target value as the dark-matter coupling λ goes to 0.

    One contour is drawn for each treatment of the Sommerfeld effect and bound states in `kinds`. For freeze-out, Ωh² at
    λ → 0 is computed with X and Y kept in chemical equilibrium. For freeze-in it is the superWIMP part, which comes
    from late decays of Y.
    """
    target = f"{OMEGA} = {panel.figure.at.get('target', OBSERVED_OMEGA_H2):#.3g}"
    if panel.figure.at.get("start") == EMPTY:
        name = f"{target} from superWIMP alone" if len(kinds) == 1 else "superWIMP alone"
        _draw_each_kind(panel, sheet, kinds, late_decay_excess, "omega_h2_super_wimp", "boundary", name)
    else:
        name = rf"{target} as $\lambda\to0$" if len(kinds) == 1 else r"$\lambda\to0$"
        _draw_each_kind(panel, sheet, kinds, excess_of, "omega_h2_limit", "boundary", name)


def styled_kinds(kinds: list[Physics]) -> list[tuple[Physics, dict[str, Any]]]:
    """Pair each choice of effects (perturbative, Sommerfeld, bound states) with the matplotlib style of its contour.

    The last choice is the most complete, and gets the boldest line.
    """
    others, styled = zip(cycle(_OTHER_COLOURS), cycle(_OTHER_DASHES)), []
    for kind in kinds:
        style: dict[str, Any] = _FULLEST if kind is kinds[-1] else _WITHOUT_BOUND_STATES[kind.sommerfeld]
        if kind.has_levels and kind is not kinds[-1]:
            style = dict(zip(("color", "linestyle"), next(others), strict=True)) | {"linewidth": 0.7}
        styled.append((kind, style))
    return styled


def physics_words(panel: Panel, kind: Physics, kinds: list[Physics]) -> str:
    """Return the legend's text for the effects included in one curve, such as "Sommerfeld effect" or "bound states".

    `kind` is this curve's choice of effects, and `kinds` has those of all curves in the figure. If they treat bound
    states in several ways, the text names the treatment, as in "full network, n ≤ 6". A single treatment is named in
    the figure's title instead.
    """
    if sum(other.key == kind.key for other in kinds) > 1:
        return panel.words(kind.label, kind.label)
    return panel.words(kind.key, "bound states" if kind.has_levels else kind.label)


def _draw_each_kind(
    panel: Panel,
    sheet: Sheet,
    kinds: list[Physics],
    excess: Callable[[Sheet, pd.DataFrame], Floats],
    column: str,
    key: str,
    usual_name: str,
) -> None:
    name, has_heading = panel.words(key, usual_name), len(kinds) > _MOST_NAMED_KINDS
    for kind, style in styled_kinds(kinds):
        nodes = excess(sheet, kind.rows)
        known = sheet.part(sheet.scanned, ~np.isnan(nodes))
        curve, label = name or usual_name, name
        if len(kinds) > 1:
            physics = physics_words(panel, kind, kinds)
            curve = f"{curve}, {physics or kind.label}"
            label = name and physics and (physics if has_heading else curve)
        _shade_band(panel, sheet, kind.rows, column, known, curve)
        if pieces := sheet.contour(sheet.grid.field(nodes), 0.0, known, nodes):
            if has_heading and name:
                panel.axes.plot([], [], " ", label=f"{name} with:")
            panel.draw_curve(pieces, curve, label=label, zorder=2.2, **style)


def _shade_band(panel: Panel, sheet: Sheet, rows: pd.DataFrame, column: str, known: Region, curve: str) -> None:
    """Shade the part of a 2D plot in which the target Ωh² lies within the uncertainty band of the predicted Ωh².

    `column` names the table's column with that prediction. Nothing is drawn if it has no band.
    """
    if (band := band_of(rows, column)) is None:
        return
    target = rows["target"].to_numpy() if column == "omega_h2_limit" else OBSERVED_OMEGA_H2
    ratios = (np.clip(limit / target, 10.0**-_OPEN_SIDE, 10.0**_OPEN_SIDE) for limit in band)
    low, high = (np.log10(sheet.nodes(rows, ratio)) for ratio in ratios)
    if np.nanmin(low) < 0 < np.nanmax(high):
        above, below = (Region(known.nodes, distance(sheet.grid.field(side))) for side in (high, -low))
        sheet.shade_overlap(known & above, below, facecolor="black", alpha=BAND_STYLE["alpha"])
        for end, side in (("lowest", below), ("highest", above)):
            panel.curves[f"{curve}, {end} {OMEGA}"] = sheet.contour(side.side, 0.0, known)
        panel.add_swatch(BAND_LABEL, facecolor="black", **BAND_STYLE)
