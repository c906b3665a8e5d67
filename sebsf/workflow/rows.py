"""Calls the solver for the points of a job, and arranges its results as the columns of a scan's output tables."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Any

import pyarrow as pa

from sebsf.models.theory import Model
from sebsf.points.extensions import Extensions
from sebsf.points.point import filled
from sebsf.points.settings import Point
from sebsf.results import OK, POINT_COLUMNS, RATE_COLUMNS, YIELD_COLUMNS, Columns, failure_status, joined
from sebsf.solver.batch import evaluate
from sebsf.solver.detection import add_detection
from sebsf.solver.outputs import point_columns
from sebsf.solver.tables import rate_columns, yield_columns
from sebsf.store.derived import DERIVED_SETTINGS
from sebsf.store.files import schema

_LATER_STEPS = {"detection": add_detection}  # Each fills its columns of the rows whose point asks for it.


def computed_columns(table: str, model: Model, points: list[Point], known: Columns, extensions: Extensions) -> Columns:
    """Compute the columns of the output `table` at these points.

    `table` is a table of the scan, such as "relic" or "yields", or a step that follows the relic density, such as
    "detection". `known` has the further input: the values of x = m_X/T for the table "effective_cross_section", and the
    results of the relic-density calculation for a later step.
    """
    if table == "relic":
        return evaluate(model, points, extensions, strict=False)
    if table in _LATER_STEPS:
        columns = joined([known], [*known, *schema(table).names])
        _LATER_STEPS[table](model, points, columns)
        return columns
    if table == "channels":
        columns = evaluate(model, points, extensions, channels=True, strict=False)
        shares = [channels or {None: None} for channels in columns["channels"]]
        return columns | {"channel": [list(each) for each in shares], "share": [list(each.values()) for each in shares]}
    if table == "yields":
        parts = [_yields(model, point, extensions) for point in points]
    else:
        by_point = groupby(zip(points, known["x"], strict=True), key=lambda pair: pair[0])
        parts = [_rates(model, point, [value for _, value in pairs], extensions) for point, pairs in by_point]
    return joined(parts, schema(table).names)


def with_later_steps(model: Model, points: list[Point], solved: Columns) -> Columns:
    """Return the relic-density results `solved` with the columns of later steps, such as direct detection, added."""
    columns = solved | {
        name: values for name, values in point_columns(model, points).items() if name in DERIVED_SETTINGS
    }
    for add_columns in _LATER_STEPS.values():
        add_columns(model, points, columns)
    return columns


def failed_columns(table: str, model: Model, point: Point, known: Columns, status: str) -> Columns:
    """Return the table row of a point that could not be computed: its settings and `status`, without results.

    A column of lists gets a list with one null, so that the point still has a row when the lists are expanded.
    """
    lists = {field.name: [[None]] for field in schema(table) if pa.types.is_list(field.type)}
    return lists | point_columns(model, [point]) | known | {"status": [status], "flags": [[]]}


def as_table(table: str, columns: Columns) -> pa.Table:
    """Convert the solver's columns into an Arrow table with the fixed column types of the output `table`.

    A column that has only nulls thus gets the same type as in the files of the other jobs.
    """
    return pa.table(joined([columns], schema(table).names), schema(table))


def _yields(model: Model, point: Point, extensions: Extensions) -> Columns:
    """Return one table row with the yields Y(x) of a point. Each of its results is a list over x = m_X/T."""
    row, columns = _computed(model, point, extensions, lambda solved: yield_columns(model, solved, extensions))
    lists = {name: [_nulled(columns.get(name, [math.nan]))] for name in ("x", *YIELD_COLUMNS)}
    return row | lists | {"status": columns.get("status", row["status"])[:1]}


def _rates(model: Model, point: Point, x: list[float], extensions: Extensions) -> Columns:
    """Return the table rows with the effective cross section ⟨σ_eff v⟩ of a point, one for each value of x = m_X/T."""
    row, columns = _computed(model, point, extensions, lambda solved: rate_columns(model, solved, x, extensions))
    repeated = {name: values * len(x) for name, values in row.items()}
    rates = {name: _nulled(columns[name]) for name in RATE_COLUMNS if name in columns}
    return repeated | rates | {"x": x, "status": columns.get("status", repeated["status"])}


def _computed(
    model: Model, point: Point, extensions: Extensions, compute: Callable[[Point], Columns]
) -> tuple[Columns, Columns]:
    """Return the settings and status of a point as a table row, and the columns that `compute` gives at that point.

    If the point has an unknown, such as the λ that gives the observed Ωh², that is solved for first. If either step
    fails, the status says why, and the second result is empty.
    """
    if point.unknown:
        columns = evaluate(model, [point], extensions, strict=False)
    else:
        columns = point_columns(model, [point]) | {"status": [OK]}
    row = {name: columns[name] for name in (*POINT_COLUMNS, "status")}
    if row["status"] != [OK]:
        return row, {}
    try:
        return row, compute(filled(point, row[point.unknown][0]) if point.unknown else point)
    except Exception as error:  # A user's function can raise anything.
        return row | {"status": [failure_status(error)]}, {}


def _nulled(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in values]
