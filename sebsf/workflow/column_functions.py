"""Calls a Python function that the user gives in a scan file to add a column, with the `Result` of each point."""

import math
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from sebsf.card_writing.writing import card_of
from sebsf.errors import InputError, StatusKind
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.reading.expressions import Expression
from sebsf.results import COLUMNS, FIELDS, OK, Columns, Result, parameter_column
from sebsf.scans.user_code import Function, UserCode, names_a_function
from sebsf.store.files import schema
from sebsf.store.own_values import KEYS, REASON, VALUES, expression_columns, function_columns, keys_in, keys_named_in

_KEY = re.compile(r"\w{1,60}", re.ASCII)
_MOST_KEYS = 200
_LONGEST_REASON = 500


@dataclass(frozen=True, repr=False)
class StoredResult(Result):
    """The `Result` that is passed to a user's function which defines an extra column of a scan's table.

    It is rebuilt from the stored row of the point. If the function's code names other columns of the user's, defined
    above it in the scan file, their values are attributes of the result too.
    """

    columns_above: dict[str, Any] = field(default_factory=dict)
    loaded_model: Any = None
    scratch: Any = None  # This folder is removed after the call.

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("columns_above", {}):
            return self.columns_above[name]
        raise AttributeError(f"a result has no '{name}', and no column above has that name")

    def write_card(self, path: str | os.PathLike[str] | None = None, format: str = "dmsimpt") -> Path:  # type: ignore[override]
        """Write this result's masses, coupling and model parameters as a parameter card, and return the file's path.

        The user's Python function that computes an extra column of a scan can call this. Without `path`, the card is a
        temporary file, which is removed when that function returns.
        """
        path = Path(path or Path(self.scratch, f"{format}.dat"))
        path.write_text(card_of(self.loaded_model, vars(self), format), encoding="utf-8")
        return path


class ColumnFunction:
    """A Python function that the user gives in a scan file to add a column to the results.

    The function may read other columns that the user has defined above it in that file, so their definitions are held
    here too. Each of these functions is first passed through the decorator `wrapped`, which records the files that it
    opens.
    """

    def __init__(self, code: UserCode, model: Model, wrapped: Callable[[Function], Function]) -> None:
        assert code.column is not None
        self._model, self._function = model, wrapped(code.function(code.column))
        self._above = {
            name: wrapped(code.function(text)) if names_a_function(text) else Expression(text)
            for name, text in code.columns_above.items()
        }

    def columns(self, points: list[Point], solved: Columns) -> Columns:
        """Call the Python function with which the user adds a column to a scan's results, at each parameter point.

        Return the values that it gives, with a reason wherever it gives none. `solved` holds the function's input,
        which is every column of the table of relic densities at these points.
        """
        above: dict[str, pa.Array] = {}
        words = {word for entry in self._above.values() if isinstance(entry, Expression) for word in entry.names}
        for name, entry in self._above.items():
            if isinstance(entry, Expression):
                above |= expression_columns(name, entry, pa.table(_as_arrays(points, solved) | above))
            else:
                rows = pa.table(self._calls(entry, points, solved, above), schema("column"))
                above |= function_columns(
                    name, rows, list(dict.fromkeys([*keys_in(rows), *keys_named_in(name, words)]))
                )
        return self._calls(self._function, points, solved, above)

    def _calls(self, function: Function, points: list[Point], solved: Columns, above: dict[str, pa.Array]) -> Columns:
        rows: Columns = {KEYS: [], VALUES: [], REASON: [], "status": solved["status"]}
        for row, point in enumerate(points):
            known = {name: solved[name][row] for name in (*COLUMNS, "parameters")}
            numbers, reason = self._call(
                function, point, known, {name: each[row].as_py() for name, each in above.items()}
            )
            rows[KEYS].append(list(numbers))
            rows[VALUES].append(list(numbers.values()))
            rows[REASON].append(reason[:_LONGEST_REASON].encode(errors="replace").decode())
        return rows

    def _call(
        self, function: Function, point: Point, known: dict[str, Any], above: dict[str, Any]
    ) -> tuple[dict[str, float | None], str]:
        is_refused = known["status"].startswith((StatusKind.INVALID, StatusKind.FAILED))
        if is_refused or (point.unknown and known["status"] != OK):
            return {}, "no_point: the point is invalid, has failed or was not found; see `status`"
        known = dict.fromkeys(FIELDS) | known | {"parameters": dict(known["parameters"]), "card": self._model.card}
        known["model_digest"] = self._model.digest
        try:
            with tempfile.TemporaryDirectory(prefix="sebsf-") as scratch:
                result = StoredResult(**known, columns_above=above, loaded_model=self._model, scratch=scratch)
                numbers = _numbers(function(result))
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:  # A user's function can raise anything.
            last_words = os.fsdecode(getattr(error, "stderr", None) or "").strip()[-_LONGEST_REASON // 2 :]
            return {}, f"{StatusKind.FAILED}: {type(error).__name__}: {error} {last_words}".strip()
        if missing := [key or "this point" for key, value in numbers.items() if value is None]:
            return numbers, f"no_value: the function gave no finite number for {', '.join(missing)}"
        return numbers, OK if numbers else "no_value: the function gave an empty mapping"


def _numbers(returned: Any) -> dict[str, float | None]:
    """Convert the return value of a user's Python function, which fills extra columns of a scan, into a dict of floats.

    A mapping keeps its keys, a single number gets the key "", and None gives an empty dictionary. A value that is not
    finite becomes None.
    """
    if returned is None:
        return {}
    if not isinstance(returned, Mapping):
        return {"": _number(returned)}
    if len(returned) > _MOST_KEYS or not all(isinstance(key, str) and _KEY.fullmatch(key) for key in returned):
        raise InputError(f"a mapping has at most {_MOST_KEYS} keys, of letters, digits and underscores")
    return {key: _number(value) for key, value in returned.items()}


def _number(value: Any) -> float | None:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if value is not None and not isinstance(value, Real):
        raise InputError(f"the function must return a real number or a mapping of them, not {type(value).__name__}")
    return float(value) if value is not None and math.isfinite(value) else None


def _as_arrays(points: list[Point], solved: Columns) -> dict[str, pa.Array]:
    """Return the relic-density results `solved` and the real-valued model parameters as Arrow arrays, by name.

    They are the variables of the formulas with which a user defines extra columns in a scan file.
    """
    arrays = {column.name: pa.array(solved[column.name], column.type) for column in schema("relic")}
    solved_for = {str(point.unknown) for point in points if point.unknown_is_a_parameter}
    for name in solved_for.union(*solved["parameters"]):
        values = [parameters.get(name) for parameters in solved["parameters"]]
        if not any(isinstance(value, complex) for value in values):
            arrays[parameter_column(name)] = pa.array(values, pa.float64())
    return arrays
