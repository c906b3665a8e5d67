"""Calls the solver for the points of a job, and arranges its results as the columns of a scan's output tables."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Any

import pyarrow as pa

from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import filled
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.results import OK, POINT_COLUMNS, RATE_COLUMNS, YIELD_COLUMNS, Columns, failure_status, joined
from sebsf.solver.batch import evaluate
from sebsf.solver.later_steps import LATER_STEPS, add_later_steps
from sebsf.solver.outputs import point_columns
from sebsf.solver.tables import rate_columns, yield_columns
from sebsf.store.derived import DERIVED_SETTINGS, SOLVED_PARAMETER
from sebsf.store.files import schema


def computed_columns(table: str, model: Model, points: list[Point], known: Columns, extensions: Extensions) -> Columns:
    """Compute the results at these points for one kind of output, and return them by column.

    `table` is the name of that output: a table of the scan, such as "relic" or "yields", or a step that follows the
    relic density, such as "detection". `known` has the further input: the values of x = m_X/T for the table
    "effective_cross_section", and the results of the relic-density calculation for a later step.
    """
    if table == "relic":
        return _evaluated(model, points, extensions)
    if table in LATER_STEPS:
        columns = joined([known], [*known, *schema(table).names])
        LATER_STEPS[table].add(model, points, columns)
        return columns
    if table == "channels":
        columns = _evaluated(model, points, extensions, channels=True)
        shares = [channels or {None: None} for channels in columns["channels"]]
        return columns | {"channel": [list(each) for each in shares], "share": [list(each.values()) for each in shares]}
    if table == "yields":
        parts = [_yields(model, point, extensions) for point in points]
    else:
        by_point = groupby(zip(points, known["x"], strict=True), key=lambda pair: pair[0])
        parts = [_rates(model, point, [value for _, value in pairs], extensions) for point, pairs in by_point]
    return joined(parts, schema(table).names)


def _evaluated(model: Model, points: list[Point], extensions: Extensions, channels: bool = False) -> Columns:
    """Compute the relic density at these points, and return the columns of results.

    An added column, named by the constant `SOLVED_PARAMETER`, has the value found wherever a parameter of the model was
    tuned to give the target Ωh². It is None at the other points.
    """
    columns = evaluate(model, points, extensions, channels=channels, strict=False)
    solutions = [
        parameters.get(point.unknown) if point.unknown_is_a_parameter else None
        for point, parameters in zip(points, columns["parameters"], strict=True)
    ]
    return columns | {SOLVED_PARAMETER: solutions}


def with_parameters(points: list[Point], solved: Columns) -> Columns:
    """Return the relic-density results `solved` with an added column `parameters`, of each point's model parameters.

    A parameter that was tuned to give the target Ωh² has the value that was found.
    """
    parameters = [
        dict((point if solution is None else filled(point, solution)).parameters)
        for point, solution in zip(points, solved[SOLVED_PARAMETER], strict=True)
    ]
    return solved | {"parameters": parameters}


def with_later_steps(model: Model, points: list[Point], solved: Columns) -> Columns:
    """Return the relic-density results `solved` with the columns of later steps, such as direct detection, added."""
    columns = solved | {
        name: values for name, values in point_columns(model, points).items() if name in DERIVED_SETTINGS
    }
    add_later_steps(model, points, columns)
    return columns


def failed_columns(table: str, model: Model, point: Point, known: Columns, status: str) -> Columns:
    """Return the table row of a point that could not be computed: its settings and `status`, without results.

    A column of lists gets a list with one null, so that the point still has a row when the lists are expanded.
    """
    lists = {field.name: [[None]] for field in schema(table) if pa.types.is_list(field.type)}
    return lists | point_columns(model, [point]) | known | {"status": [status], "flags": [[]]}


def as_table(table: str, columns: Columns) -> pa.Table:
    """Convert the solver's columns into an Arrow table, with the fixed column types of one kind of output.

    `table` is the name of that output, such as "relic". A column that has only nulls thus gets the same type as in the
    files of the other jobs.
    """
    return pa.table(joined([columns], schema(table).names), schema(table))


def _yields(model: Model, point: Point, extensions: Extensions) -> Columns:
    """Return one table row with the yields Y = n/s of a parameter point as the universe cools.

    The cell for x = m_X/T holds a list of values, and the cell of each yield holds a list with its value at each x.
    """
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
    """Call `compute` at a parameter point, and return (a row with its settings and status, the computed columns).

    If the point asks for a quantity such as λ to be tuned to give a target Ωh², that is done first. If the tuning or
    `compute` fails, the status says why, and there are no computed columns.
    """
    if point.unknown:
        columns = _evaluated(model, [point], extensions)
    else:
        columns = point_columns(model, [point]) | {"status": [OK], SOLVED_PARAMETER: [None]}
    row = {name: columns[name] for name in (*POINT_COLUMNS, "status", SOLVED_PARAMETER)}
    if row["status"] != [OK]:
        return row, {}
    try:
        solved = SOLVED_PARAMETER if point.unknown_is_a_parameter else point.unknown
        return row, compute(filled(point, row[solved][0]) if solved else point)
    except Exception as error:  # A user's function can raise anything.
        return row | {"status": [failure_status(error)]}, {}


def _nulled(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in values]
