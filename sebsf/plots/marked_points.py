"""Marks the points of a line or scatter plot that an experimental limit excludes, or that meet a user's condition."""

from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd

from sebsf.figure_specs.constraints import ABOVE, PROJECTION, numbers_of
from sebsf.plots.labels import typeset
from sebsf.plots.panel import Panel
from sebsf.plots.shading import colours_of, name_of, tint_of

STROKED_MARKERS = "x+1234"  # These are for limits, and have no face.
_REGION_MARKERS = "osD^v"
_POINTS_OF_A_CURVE = 300


class Group(NamedTuple):
    """A set of plotted points that share a marker and a legend entry. `is_in` is the mask of their rows."""

    label: str
    is_in: np.ndarray
    marker: str


def groups_by_limit(panel: Panel, rows: pd.DataFrame) -> list[Group]:
    """Group the plotted points by the first experimental limit that excludes them, each group with its own marker.

    Further groups hold the points that are excluded only within the uncertainty, and those that some limit cannot test.
    The points that pass all limits are in no group.
    """
    limits = [limit for limit in panel.figure.limits if limit.role != PROJECTION]
    groups, doubtful = [], []
    is_left, is_untested = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
    for limit, marker in zip(limits, cycle(STROKED_MARKERS)):
        values, name = numbers_of(rows, limit.columns), name_of(panel, limit)
        signals, is_in_range = limit.signals(values), limit.margin(values) > 0
        is_excluded, may_be = (is_in_range & (limit.ratio_of(signal, values) > 1) for signal in signals[:2])
        if signals.doubt is not None:
            is_excluded &= signals.doubt <= 1
        only = " alone" if len(limits) == 2 and (is_excluded & ~is_left).any() else ""
        groups.append(Group(name and f"excluded by {name}{only}", is_excluded & is_left, marker))
        doubtful.append(Group(name and f"{name}, {signals.proviso}", may_be, "*"))
        is_left = is_left & ~is_excluded
        is_untested |= ~is_in_range | np.isnan(signals.certain)
    untested = panel.words("not_tested", "not tested" + " by some limits" * (len(limits) > 1))
    for group in (*doubtful, Group(untested, is_untested, "$?$")):
        groups.append(group._replace(is_in=group.is_in & is_left))
        is_left = is_left & ~group.is_in
    return [group for group in groups if group.is_in.any()]


def groups_by_region(panel: Panel, rows: pd.DataFrame) -> list[Group]:
    """Group the plotted points by the first of the user's conditions that they meet, each group with its own marker.

    The conditions, such as "omega_h2 > 0.12", are the figure's `regions`. A point that meets none is in no group.
    """
    groups, is_left = [], np.ones(len(rows), dtype=bool)
    for region, marker in zip(panel.figure.regions, cycle(_REGION_MARKERS)):
        is_in = (rows[region.truth_column] == 1).to_numpy()
        groups.append(Group(panel.words(region.label, typeset(region.label)), is_in & is_left, marker))
        is_left = is_left & ~is_in
    return groups


def is_undecided(panel: Panel, rows: pd.DataFrame) -> np.ndarray:
    """Return a mask of the plotted points for which it is unknown whether they meet any of the user's conditions.

    The conditions, such as "omega_h2 > 0.12", are the figure's `regions`. Such a point is not known to meet any, and at
    least one cannot be evaluated there because a value is null.
    """
    truths = rows[[region.truth_column for region in panel.figure.regions]]
    return (truths.isna().any(axis=1) & ~(truths == 1).any(axis=1)).to_numpy()


def draw_limit_curves(panel: Panel) -> None:
    """Draw each experimental limit as a curve, and shade its excluded side, on a line or scatter plot.

    A limit is drawn only if the plot's axes are the quantities in which it is given, such as a mass and a cross
    section. A projected sensitivity is dashed and not shaded.
    """
    figure, axes = panel.figure, panel.axes
    for limit, colour in zip(figure.limits, colours_of(figure.limits), strict=True):
        name = name_of(panel, limit)
        if figure.drawn != (*limit.places, limit.of) or limit.rescale:
            if limit.role == PROJECTION and name and limit.ratio_column not in (figure.plotted, *figure.drawn):
                panel.add_remark(f"{name} has no line on these axes")
            continue
        bottom, top = panel.fixed_ranges()[1]
        spaced = (np.geomspace if limit.x[0] > 0 else np.linspace)(limit.x[0], limit.x[-1], _POINTS_OF_A_CURVE)
        x = np.union1d(limit.x, spaced[1:-1])
        y = limit.bound({limit.against: x})
        line = panel.draw_curve([np.column_stack([x, y])], limit.label, color=colour, linewidth=1.0)
        if limit.role == PROJECTION:
            line.set(linestyle="--", label=name)
            continue
        far = np.maximum(y, top) if limit.excludes == ABOVE else np.minimum(y, bottom)
        axes.fill_between(x, y, far, linewidth=0, zorder=0.5, facecolor=tint_of(colour))
        panel.add_swatch(name, facecolor=tint_of(colour), edgecolor=colour, linewidth=0.8)
