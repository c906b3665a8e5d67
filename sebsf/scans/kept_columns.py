"""Copy extra columns, such as a likelihood, from a user's table of parameter points to the results of a scan.

The user lists these columns under the key `keep` of the YAML scan file.
"""

import hashlib
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from sebsf.axes.grid import Axis, Grid
from sebsf.errors import InputError
from sebsf.numerics.arrays import Ints
from sebsf.reading.cells import decimal_mark, plain_cell
from sebsf.reading.numbers import real
from sebsf.reading.tables import TextTable
from sebsf.reading.text import check_readable

NULLS = ("", "NA", "nan", "NaN")
_INFINITY = re.compile(r"(?i)[+-]?inf(?:inity)?")
_NAN = re.compile(r"(?i)[+-]?nan")
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]*)")
_LARGEST_WHOLE = 2**63 - 1


class KeptColumns:
    """Columns of a user's table of input points, such as a likelihood, that are copied unchanged to the results."""

    def __init__(self, table: TextTable, places: Mapping[str, int], points: Mapping[str, np.ndarray]) -> None:
        """Read the columns, such as a likelihood, that are copied from a user's table of points to the results.

        One value is kept for each distinct parameter point, and rows of the same point must agree. `places` maps each
        column to be copied to its index in the `table`, and `points` has the columns that define the points.
        """
        axis = Axis.of(points)
        self._on_the_axis = axis.names[0]
        point_of_row = axis.places(Axis.parts(points))
        _, first_rows = np.unique(point_of_row, return_index=True)
        self._columns = {}
        for name, place in places.items():
            values = _values(table, place, name)
            for row, first in enumerate(first_rows[point_of_row].tolist()):
                if values[row] != values[first]:
                    raise InputError(
                        f"{table.where(first)} and {table.where(row)} are the same point, which gets one row of"
                        f" results, but they differ in {name}. Remove one of them, or take {name} out of `keep`."
                    )
            is_empty = all(value is None for value in values)
            self._columns[name] = pa.array(values, pa.string() if is_empty else None).take(first_rows)

    @property
    def numeric(self) -> list[str]:
        """Name the columns that are copied from the user's table of input points to the results and that hold numbers.

        Only such a column, for example a likelihood, can be shown in a figure.
        """
        return [name for name, column in self._columns.items() if not pa.types.is_string(column.type)]

    @property
    def types(self) -> dict[str, pa.DataType]:
        """Return the Arrow data type of each column copied from the user's table of input points to the results."""
        return {name: column.type for name, column in self._columns.items()}

    @cached_property
    def digest(self) -> str:
        """Return a hash of the columns that are copied from the user's table of input points to the results.

        It covers their names and their values.
        """
        content = [(name, column.to_pylist()) for name, column in self._columns.items()]
        return hashlib.sha256(ascii(content).encode()).hexdigest()

    def at(self, grid: Grid, indices: Ints) -> dict[str, pa.Array]:
        """Return the user's extra data, such as a likelihood, for the points of a scan's `grid` numbered `indices`.

        The data are columns of the user's table of input points, which are copied unchanged to the results.
        """
        places = grid.places_on(self._on_the_axis, indices)
        return {name: column.take(places) for name, column in self._columns.items()}


def check_kept_names(names: Collection[str], taken: Collection[str]) -> None:
    """Raise `InputError` if a column to be copied from the user's table of points has the name of a result column.

    `names` are the columns that the scan file lists under `keep`, to be copied to the results. Case is ignored, as it
    is by some programs that read the results.
    """
    seen = {name.lower(): name for name in taken}
    for name in names:
        if name.lower() in seen:
            problem = f"the results have a column {seen[name.lower()]} already"
            raise InputError(f"keep: {problem}. Rename {name} in the list, or take it out of `keep`.")
        seen[name.lower()] = name


def _values(table: TextTable, place: int, name: str) -> list[Any]:
    """Read a table's column as integers if all its cells are such, or else as real numbers, or else as text."""
    cells = [check_readable(cell, f"the column {name}") for cell in table.cells(place)]
    distinct = [cell for cell in dict.fromkeys(cells) if cell not in NULLS and not _NAN.fullmatch(cell)]
    value_of: dict[str, Any] = {cell: cell for cell in cells if cell}
    if all(map(_WHOLE.fullmatch, distinct)):
        if all(len(cell) < 20 and abs(int(cell)) <= _LARGEST_WHOLE for cell in distinct):
            value_of = {cell: int(cell) for cell in distinct}
    else:
        with suppress(InputError):
            mark = decimal_mark(table, [place])
            value_of = {
                cell: float(cell) if _INFINITY.fullmatch(cell) else real(plain_cell(cell, mark), name)
                for cell in distinct
            }
    return [value_of.get(cell) for cell in cells]
