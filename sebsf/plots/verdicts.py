"""Finds the areas of a plotted parameter plane that an experimental limit excludes, or in which a condition holds.

It also finds the areas in which the limit or the condition, such as "lambda > 2", cannot be tested.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sebsf.figure_specs.constraints import Condition, Limit, numbers_of
from sebsf.numerics.arrays import Floats
from sebsf.plots.regimes import Regime, Smoothed
from sebsf.plots.sheet import Region, Sheet
from sebsf.plots.smoothing import FAR, distance, sampled
from sebsf.reading.expressions import Expression

_EXTREME_RATIO = 1e30  # A ratio is cut off here and at the inverse, so that its logarithm is finite.
_BELOW_THE_LEAST = 1e-3  # A cross section of 0 is interpolated as this share of the least positive one.
_ASKS_FOR_EXACT_VALUES = re.compile(r"==|!=|\bin\b|\bisnull\b")
# A condition is tried at these 89 points around each fine node near its edge. They form a Fibonacci lattice.
_OFFSETS = np.column_stack([np.arange(89) + 0.5, np.arange(89) * 55 % 89 + 0.5]) / 89 * 2 - 1


class Verdict(NamedTuple):
    """The area of a plotted parameter plane that one experimental limit excludes, or in which one condition holds.

    It comes with the area's edge, and with the areas in which the limit or the condition cannot be tested.
    """

    inside: Region  # A limit excludes these points, or a condition holds at them.
    edge: list[Floats]  # These are the pieces of the line on which the limit is met, or the condition changes.
    untested: dict[str, Region]  # Each reason for having no answer has its region.
    possibly: Region | None = None  # A limit excludes these further points under its `proviso`.
    proviso: str = ""
    outer_edge: Sequence[Floats] = ()  # The limit is met on this line if the proviso holds.


def verdict_of_limit(sheet: Sheet, regime: Regime, limit: Limit) -> Verdict:
    """Find the area that an experimental limit excludes in a plot of a parameter plane.

    The returned `Verdict` holds that area, its edge, and the areas that the limit cannot test. Only `regime` is
    considered, a part of the plane in which the results vary smoothly. The predicted signal is interpolated first and
    then compared with the limit, so that the limit keeps its own shape between the scanned points.
    """
    at_nodes = {name: regime.nodes(name) for name in limit.places}
    places = {name: _smoothed(sheet, regime, name) for name in limit.places}
    between = {name: each.values for name, each in places.items()}
    in_range = Region(limit.margin(at_nodes) > 0, distance(limit.margin(between)))
    signals = limit.signals(numbers_of(regime.rows, limit.columns))

    def compared(of_rows: Floats, doubt: Floats | None = None) -> tuple[Region, Region, Floats]:
        signal = _smoothed(sheet, regime, limit.of, of_rows)
        known = signal.region
        for place in places.values():
            known &= place.region
        excess = np.log10(np.clip(limit.ratio_of(signal.values, between), 1 / _EXTREME_RATIO, _EXTREME_RATIO))
        is_above = limit.ratio_of(sheet.nodes(regime.rows, of_rows), at_nodes) > 1
        if doubt is not None:
            excess = np.minimum(excess, -regime.smoothed("doubt", of_rows=doubt).field)
            is_above &= sheet.nodes(regime.rows, doubt) <= 1
        return known, known & in_range & Region(is_above, distance(excess)), excess

    known, excluded, excess = compared(signals.certain, signals.doubt)
    untested = {"no value": regime.region & ~known, "out of range": known & ~in_range}
    verdict = Verdict(excluded, sheet.contour(excess, 0.0, known & in_range), untested, None, signals.proviso)
    if signals.doubt is None and np.array_equal(signals.certain, signals.possible, equal_nan=True):
        return verdict
    known, possibly, excess = compared(signals.possible)
    return verdict._replace(possibly=possibly & ~excluded, outer_edge=sheet.contour(excess, 0.0, known & in_range))


def verdict_of_condition(sheet: Sheet, regime: Regime, condition: Condition) -> Verdict:
    """Return the area of a plotted parameter plane in which a user's condition, such as "lambda > 2", holds.

    Only `regime` is considered, a part of the plane in which the results vary smoothly. The area's edge is found by
    interpolating the results. Text, warning flags and tests of equality cannot be interpolated, so their edge runs
    about halfway between the scanned points.
    """
    truth = regime.nodes(condition.truth_column)
    known = sheet.part(regime.region, ~np.isnan(truth))
    is_smooth = all(name in regime.rows and regime.rows[name].dtype.kind == "f" for name in condition.columns)
    if is_smooth and sheet.is_smooth and condition.columns and not _ASKS_FOR_EXACT_VALUES.search(condition.where):
        columns = {name: _with_nulls(_smoothed(sheet, regime, name), regime) for name in condition.columns}
        side = _side_of(Expression(condition.where), columns)
    else:
        side = sheet.grid.side(truth == 1, known.nodes)
    return Verdict(
        known & Region(truth == 1, side), sheet.contour(side, 0.0, known), {"no value": regime.region & ~known}
    )


def _smoothed(sheet: Sheet, regime: Regime, column: str, of_rows: Floats | None = None) -> Smoothed:
    """Interpolate a result column from the scanned points onto the fine grid on which a parameter plane is plotted.

    Only `regime` is covered, a part of the plane in which the results vary smoothly. If `of_rows` is given, its values,
    one per scanned point, are used instead of the column's. Masses and scanned quantities are not interpolated, but
    computed exactly on the fine grid.
    """
    of_rows = regime.rows[column].to_numpy(dtype=float) if of_rows is None else of_rows
    if column in sheet.fine_columns and np.array_equal(of_rows, regime.rows[column], equal_nan=True):
        return Smoothed(regime.region, regime.nodes(column), sheet.fine_columns[column], is_logarithm=False)
    is_known = ~np.isnan(of_rows)
    if (
        column == "lhc_m_Y"
        and "m_Y" in sheet.fine_columns
        and np.allclose(of_rows[is_known], regime.rows["m_Y"][is_known], rtol=1e-12)
    ):
        return _smoothed(sheet, regime, "m_Y")
    if column.startswith("sigma_") and (of_rows > 0).any():
        of_rows = np.where(of_rows == 0, _BELOW_THE_LEAST * of_rows[of_rows > 0].min(), of_rows)
    return regime.smoothed(column, of_rows=of_rows)


def _with_nulls(smoothed: Smoothed, regime: Regime) -> Floats:
    """Return a result interpolated over a plot's parameter plane, with NaN around the scanned points that lack it.

    `regime` is the part of the plane that was interpolated, in which the results vary smoothly. Values that were
    extrapolated beyond its outer edge are kept, so that contours can reach the edge.
    """
    side = smoothed.region.side
    return np.where((side < -FAR / 2) & (side < regime.region.side), np.nan, smoothed.values)


def _side_of(expression: Expression, columns: dict[str, Floats]) -> Floats:
    """Evaluate a condition, such as "lambda > 2", on a plot's grid, as an array that is positive where it holds.

    Near the edge of that area the value is 2f − 1, where f is the fraction of a grid point's surroundings in which the
    condition holds. That makes the edge, drawn as the contour at zero, smooth.
    """

    def holds(values: dict[str, Floats]) -> np.ndarray:
        table = pa.table({name: each.ravel() for name, each in values.items()})
        return expression.values(table).fill_null(False).to_numpy(zero_copy_only=False)

    is_inside = holds(columns).reshape(next(iter(columns.values())).shape)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(is_inside, 1, mode="edge"), (3, 3))
    is_near = around.any(axis=(2, 3)) & ~around.all(axis=(2, 3))
    side = np.where(is_inside, FAR, -FAR)
    if is_near.any():
        points = (np.argwhere(is_near)[:, None, ::-1] + _OFFSETS).reshape(-1, 2)
        shares = holds({name: sampled(values, points) for name, values in columns.items()}).reshape(-1, len(_OFFSETS))
        side[is_near] = 2 * shares.mean(axis=1) - 1
    return side
