"""Read the key `columns` of a YAML scan file, with which a user adds columns to the table of results.

Each is defined by a formula, such as `m_Y - m_X`, or by a Python function of the user's.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from sebsf.axes.column_types import FIXED_TYPES, WORDS_OF_COLUMNS
from sebsf.errors import InputError
from sebsf.reading.documents import as_list, as_mapping, keyed, located
from sebsf.reading.expressions import RESERVED_WORDS, Expression
from sebsf.reading.numbers import real
from sebsf.results import Result
from sebsf.scans.python_source import words_in
from sebsf.scans.user_code import UserCode, joint_digest, names_a_function
from sebsf.version import __version__

STATUS = "_status"  # The column with this ending says why the one without it is null.

_NAME = re.compile(r"[A-Za-z]\w{0,59}", re.ASCII)
_FUNCTION_KEYS = ("function", "seconds", "depends_on")
_USUAL_SECONDS = 0.1
_MOST_COLUMNS = 100


class OwnColumn(NamedTuple):
    """A column that a user adds to the results, by a formula or a Python function under `columns` in a scan file."""

    name: str
    definition: str  # This is the expression, or "file.py:name".
    needs: tuple[str, ...]  # These are the entries above that it reads, by itself or through others.
    code: UserCode | None = None  # A function has this, and the two fields below.
    digest: str = ""  # Of its code and its files.
    seconds: float = 0.0  # This is the time of one call, by which the jobs are cut.
    type: Any = pa.float64()  # An expression may also give text, or true and false.

    @property
    def step(self) -> str:
        """Return the name under which sebsf stores on disk the values of a column that a user adds to a scan's results.

        A user defines such a column by a formula or by a Python function. For a formula the name is "". For a function
        it contains a hash of the function's code and of sebsf's version. The version matters because the function can
        ask sebsf for a point's parameter card, which another version may write differently.
        """
        return f"column_{joint_digest(self.digest, __version__)[:16]}" if self.code else ""

    def gives(self, name: str) -> bool:
        """Tell whether a user's formula or Python function for an extra result column may produce the column `name`.

        One that the scan file calls `r` produces the column `r`, and `r_status`, which says why a value is missing. A
        Python function that returns a dictionary produces `r_<key>` for each key.
        """
        return name in (self.name, self.name + STATUS) or (self.code is not None and name.startswith(f"{self.name}_"))


def read_own_columns(
    given: Mapping[str, Any],
    folder: Path,
    types: Mapping[str, pa.DataType],
    kept: Collection[str],
    taken: Collection[str],
) -> tuple[OwnColumn, ...]:
    """Read and check the columns that a user adds to a scan's results, each by a formula or a Python function.

    They are under the key `columns` of `given`, the scan's entry in the YAML scan file. `types` has the data types of
    the non-standard columns that the results already have. `kept` names those of them that are copied from the user's
    table of input points. `taken` names the model's parameters, whose names a new column may not reuse.
    """
    entries = as_mapping(given.get("columns", {}), "columns", "{gap: m_Y - m_X, r: mine.py:r_value}")
    if len(entries) > _MOST_COLUMNS:
        raise InputError(f"columns has at most {_MOST_COLUMNS} entries. A function may return many numbers at once.")
    types = FIXED_TYPES | dict(types)
    columns: list[OwnColumn] = []
    reserved = [*taken, *RESERVED_WORDS, *(each.name for each in fields(Result)), *vars(Result)]
    for name, entry in entries.items():
        with located(f"columns: {name[:60]}"):
            _check_name(name, [*types, *reserved])
            if isinstance(entry, Mapping) or names_a_function(entry):
                column = _function(name, entry, columns, folder, as_list(given.get("depends_on", [])))
                _check_reads_no_kept_column(column, columns, kept)
                types[name] = pa.float64()
            else:
                expression = Expression(entry)
                if below := [other for other in expression.names if other in entries and other not in types]:
                    raise InputError(f"it can use only the columns above it, and {below[0]} is not one. Reorder them.")
                of_mappings = dict.fromkeys(given_by(columns, expression.names), pa.float64())
                types[name] = expression.checked_type(of_mappings | types, WORDS_OF_COLUMNS)
                column = OwnColumn(name, expression.text, _needed(columns, expression.names), type=types[name])
        types[name + STATUS] = pa.string()
        columns.append(column)
    return tuple(columns)


def given_by(columns: Collection[OwnColumn], names: Collection[str]) -> list[str]:
    """Select from `names` those that may be result columns computed by a user's own formulas or Python functions.

    `columns` has the user's definitions of these extra columns. One called `r` matches the name `r`. If it is a Python
    function, which may return several numbers, it also matches names such as `r_max`. Names such as `r_status`, whose
    column says why a value is missing, are left out.
    """
    return [name for name in names if not name.endswith(STATUS) and any(each.gives(name) for each in columns)]


def _check_name(name: str, taken: Collection[str]) -> None:
    """Raise `InputError` if the name of a column that a user adds to the results is malformed or already `taken`.

    Case is ignored, as it is by some programs that read the results.
    """
    if not _NAME.fullmatch(name):
        raise InputError("a name starts with a letter, and has at most 60 letters, digits and underscores.")
    for other in taken:
        if other.lower() in (name.lower(), name.lower() + STATUS):
            raise InputError(
                f"a column, a parameter or a word of sebsf is already called {other}. Choose another name."
            )


def _function(name: str, entry: Any, above: list[OwnColumn], folder: Path, files: list[Any]) -> OwnColumn:
    given = keyed(entry, _FUNCTION_KEYS) if isinstance(entry, Mapping) else {"function": entry}
    if "function" not in given:
        raise InputError("it needs the key `function`, as in {function: mine.py:r_value, seconds: 5}.")
    seconds = real(given["seconds"], "seconds") if "seconds" in given else _USUAL_SECONDS
    if not 0 < seconds < 1e6:
        raise InputError(f"seconds is the time of one call, and must be between 0 and a million, not {seconds:g}.")
    files = [*files, *as_list(given.get("depends_on", []))]
    code = UserCode(str(folder.resolve()), {}, {}, None, files, column=given["function"])
    code.digest()  # This refuses a function or a file that is not there.
    needs = _needed(above, {word for tree in code.used_code().values() for word in words_in(tree)})
    for other in (other for other in above if other.name in needs):
        files += other.code.depends_on if other.code else []
        seconds += other.seconds
    code = code._replace(columns_above={other.name: other.definition for other in above if other.name in needs})
    return OwnColumn(name, given["function"], needs, code, code.digest(), seconds)


def _needed(above: list[OwnColumn], words: Collection[str]) -> tuple[str, ...]:
    direct = [column for column in above if any(map(column.gives, words))]
    return tuple(sorted({name for column in direct for name in (column.name, *column.needs)}))


def _check_reads_no_kept_column(function: OwnColumn, above: list[OwnColumn], kept: Collection[str]) -> None:
    """Raise `InputError` if a user's Python function for a result column depends on more than the parameter point.

    The check is for `kept` columns, such as a likelihood, which are copied to the results from the user's table of
    input points. The function's value is stored and reused for the same point, so it would be wrong if another table
    gave that point a different likelihood.
    """
    for column in (column for column in above if column.name in function.needs and not column.code):
        if used := [name for name in Expression(column.definition).names if name in kept]:
            raise InputError(
                f"its code names {column.name}, which uses {used[0]} from the list of points. A function sees only"
                f" what follows from the point itself. Move {column.name} below it."
            )
