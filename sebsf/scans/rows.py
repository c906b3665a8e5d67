"""The rows of each table, from the solver."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Any

import pyarrow as pa

from sebsf.extensions import Extensions
from sebsf.models.theory import Model
from sebsf.points import Point
from sebsf.results import OK, Result
from sebsf.scans.files import POINT_COLUMNS, schema
from sebsf.solver.batch import evaluate, failure_status, result_at
from sebsf.solver.search import filled
from sebsf.solver.tables import rate_columns, yield_columns


def computed_rows(
    table: str, model: Model, points: list[Point], x: list[float], extensions: Extensions
) -> list[dict[str, Any]]:
    """One for each point. `x` goes with the points of `effective_cross_section`."""
    if table in ("relic", "channels"):
        results = evaluate(model, points, extensions, channels=table == "channels", strict=False)
        if table == "relic":
            return [vars(result) for result in results]
        return [
            vars(r) | {"channel": [*r.channels] or [None], "share": [*r.channels.values()] or [None]} for r in results
        ]
    rows: list[dict[str, Any]] = []
    for point, same in groupby(points):
        own_x = x[len(rows) : len(rows) + len(list(same))]
        if table == "yields":
            row, columns = _details(model, point, extensions, lambda solved: yield_columns(model, solved, extensions))
            rows.append(
                row | {name: _nulled(columns.get(name, [math.nan])) for name in schema(table).names if name not in row}
            )
            rows[-1]["status"] = columns.get("status", [row["status"]])[0]
        else:
            row, columns = _details(
                model, point, extensions, lambda solved, x=own_x: rate_columns(model, solved, x, extensions)
            )  # type: ignore[misc]
            lists = {
                name: values if name == "status" else _nulled(values)
                for name, values in ({"x": own_x} | columns).items()
            }
            rows += [row | dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]
    return rows


def as_table(table: str, rows: list[dict[str, Any]]) -> pa.Table:
    """With a fixed schema, so that a column of nulls has the type that it has in every other shard."""
    return pa.Table.from_pylist(rows, schema(table))


def _details(
    model: Model, point: Point, extensions: Extensions, compute: Callable[[Point], dict[str, Any]]
) -> tuple[dict[str, Any], dict[str, Any]]:
    result: Result = evaluate(model, [point], extensions, strict=False)[0] if point.unknown else result_at(model, point)
    row = {name: getattr(result, name) for name in (*POINT_COLUMNS, "status")}
    if result.status != OK:
        return row, {}
    try:
        return row, compute(filled(point, getattr(result, point.unknown)) if point.unknown else point)
    except MemoryError:
        raise
    except Exception as error:  # a user's function can raise anything
        return row | {"status": failure_status(error)}, {}


def _nulled(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in values]
