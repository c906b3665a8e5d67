"""A line for each kind of physics scanned: where Ωh² is the observed one, or where λ → 0 gives the target."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.plots.bands import BAND_LABEL, BAND_STYLE, band_of
from sebsf.plots.effects import kinds_of_physics
from sebsf.plots.labels import OMEGA
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import excess_of
from sebsf.plots.sheet import Region, Sheet
from sebsf.plots.smoothing import distance
from sebsf.plots.style import joined

_FULLEST = {"color": "black", "linewidth": 1.3}
_WITHOUT_BOUND_STATES = {
    False: {"color": "black", "linewidth": 1.0, "linestyle": (0, (1, 1.4))},
    True: {"color": "black", "linewidth": 1.0, "linestyle": (0, (4, 2))},
}
_OTHER_DASHES = ((0, (5, 1.5, 1, 1.5)), (0, ()), (0, (5, 1.2, 1, 1.2, 1, 1.2)), (0, (9, 2)), (0, (2, 1)))
_OTHER_COLOURS = ("#00447c", "#7a0177", "#00592d", "#6b3a00", "0.35", "#b30000")
_MOST_NAMED_KINDS = 3  # More lines than these get a heading in the legend, which keeps it narrow.
_OPEN_SIDE = 30  # A band that is open on one side is taken to reach so many decades.


def draw_observed(panel: Panel, sheet: Sheet, rows: pd.DataFrame, effects: Sequence[str]) -> None:
    """Draw where Ωh² is the observed one."""

    def excess(its_rows: pd.DataFrame) -> Floats:
        omega_h2 = its_rows["omega_h2"]
        return np.log10(sheet.nodes(its_rows, omega_h2.where(omega_h2 > 0)) / OBSERVED_OMEGA_H2)

    _draw_each_kind(panel, sheet, rows, effects, excess, "omega_h2", f"{OMEGA} = {OBSERVED_OMEGA_H2:.3f}")


def draw_boundaries(panel: Panel, sheet: Sheet, rows: pd.DataFrame, effects: Sequence[str]) -> None:
    """Draw where Ωh² in chemical equilibrium meets the target as λ → 0."""
    _draw_each_kind(panel, sheet, rows, effects, lambda each: excess_of(sheet, each), "omega_h2_limit", "boundary")


def _draw_each_kind(
    panel: Panel,
    sheet: Sheet,
    rows: pd.DataFrame,
    effects: Sequence[str],
    excess: Callable[[pd.DataFrame], Floats],
    column: str,
    name: str,
) -> None:
    kinds = kinds_of_physics(rows, effects)
    others = zip(cycle(_OTHER_COLOURS), cycle(_OTHER_DASHES))
    has_heading = len(kinds) > _MOST_NAMED_KINDS
    for kind in kinds:
        style: dict[str, Any] = _FULLEST if kind is kinds[-1] else _WITHOUT_BOUND_STATES[kind.sommerfeld]
        if kind.has_levels and kind is not kinds[-1]:
            style = dict(zip(("color", "linestyle"), next(others), strict=True)) | {"linewidth": 0.7}
        nodes = excess(kind.rows)
        known = sheet.part(sheet.scanned, ~np.isnan(nodes))
        _shade_band(panel, sheet, kind.rows, column, known)
        if pieces := sheet.contour(sheet.grid.field(nodes), 0.0, known, nodes):
            label = f"{name}, {kind.label}" if len(kinds) > 1 else name
            if has_heading:
                label = kind.label
                panel.axes.plot([], [], " ", label=f"{name} with:")
            panel.axes.plot(*joined(pieces).T, label=label, scalex=False, scaley=False, zorder=2.2, **style)


def _shade_band(panel: Panel, sheet: Sheet, rows: pd.DataFrame, column: str, known: Region) -> None:
    """Shade where the target lies within the uncertainty of `column`, if the rows have one."""
    if (band := band_of(rows, column)) is None:
        return
    target = rows["target"].to_numpy() if column == "omega_h2_limit" else OBSERVED_OMEGA_H2
    ratios = (np.clip(limit / target, 10.0**-_OPEN_SIDE, 10.0**_OPEN_SIDE) for limit in band)
    low, high = (np.log10(sheet.nodes(rows, ratio)) for ratio in ratios)
    if np.nanmin(low) < 0 < np.nanmax(high):
        above, below = (Region(known.nodes, distance(sheet.grid.field(side))) for side in (high, -low))
        sheet.shade_overlap(known & above, below, facecolor="black", alpha=BAND_STYLE["alpha"])
        panel.add_swatch(BAND_LABEL, facecolor="black", **BAND_STYLE)
