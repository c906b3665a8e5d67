"""Join the points that a scan's jobs have stored into its final tables, in the order of its grid."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sebsf.axes.grid import IMAGINARY, Grid
from sebsf.axes.values import CHOICES, PARAMETER, SOLVE
from sebsf.errors import InputError
from sebsf.inputs.point import portable
from sebsf.numerics.arrays import Floats, Ints
from sebsf.reading.documents import located
from sebsf.reading.expressions import Expression
from sebsf.results import CARD, parameter_column
from sebsf.scans.own_columns import STATUS, OwnColumn
from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.checksums import checksummed_writer, is_whole
from sebsf.store.derived import DERIVED, DERIVED_SETTINGS, SOLVED_PARAMETER, asks_for, setting_at, steps_of
from sebsf.store.files import metadata, read_provenance, schema
from sebsf.store.function_inputs import InputFiles
from sebsf.store.identity import content_digest
from sebsf.store.layout import table_path
from sebsf.store.libraries import joined_versions
from sebsf.store.lookup import StoredPoints
from sebsf.store.own_values import KEYS, REASON, expression_columns, function_columns, keys_in, keys_named_in
from sebsf.store.provenance import provenance_of

PARTIAL = "partial"  # In place of a digest of its content, this marks the table of an unfinished scan.
_PENDING = "pending: the scan is not finished"


def current_provenance(scan: Scan, table: str) -> dict[str, Any] | None:
    """Return the metadata of a scan's table if the file is undamaged and up to date with the scan, or else None."""
    try:
        provenance = read_provenance(table_path(scan, table))
    except InputError:
        return None
    if provenance.get("content") != content_digest(scan, table) or InputFiles(scan.user_code).changed(provenance):
        return None
    with table_path(scan, table).open("rb") as file:
        return provenance if is_whole(file) else None


def is_current(scan: Scan, table: str) -> bool:
    """Tell whether a scan's table exists, is undamaged, and has the content that a run would give it now."""
    return current_provenance(scan, table) is not None


def write_table(scan: Scan, table: str, path: Path, partial: bool = False) -> int:
    """Join a scan's stored points into one Parquet table at `path`, and return the number of points.

    A missing point raises `InputError`, unless a `partial` table is asked for.
    """
    parts = [_ModelRows(scan, table, model, path.parent) for model in scan.models]
    own = _OwnColumns(scan.columns if table == "relic" else (), parts)
    provenance = provenance_of(scan, table, scan.models)
    provenance["content"] = PARTIAL if partial else content_digest(scan, table)
    stores = [stored for part in parts for stored in (part.stored, *part.steps.values())]
    provenance["inputs"] = {name: digest for stored in stores for name, digest in stored.inputs.items()}
    provenance["libraries"] = joined_versions(stored.libraries for stored in stores)
    columns = own.added(parts[0], schema(table).empty_table(), np.zeros(0, dtype=int)).schema
    written = 0
    with checksummed_writer(path, columns.with_metadata(metadata(provenance))) as writer:
        for part in parts:
            for rows, indices in part.stored.stretches():
                writer.write_table(own.added(part, rows, indices))
                written += len(indices)
        missing = len(scan.models) * scan.grids[table].size - written + sum(part.pending for part in parts)
        if missing and not partial:
            raise InputError(
                f"{missing:,} points of {scan.name} have gone missing from its shards, or a file that they were"
                " computed from is not as their jobs saw it. Run it again. If the jobs do not share your file system,"
                " list the files that your functions read under `depends_on`."
            )
    return written


class _ModelRows:
    """Reads the results that a scan's jobs have stored for one model, and turns them into rows of a final table."""

    def __init__(self, scan: Scan, table: str, model: ScanModel, folder: Path) -> None:
        self._model, self._grid, self._kept = model, scan.grids[table], scan.kept
        self.stored = StoredPoints(scan, table, model, also_in=folder)
        steps = steps_of(scan) if table == "relic" else []
        self.steps = {step: StoredPoints(scan, step, model, also_in=folder) for step in steps}
        self.pending = 0  # So many solved points still wait for a later step.

    def finished(self, rows: pa.Table, indices: Ints) -> pa.Table:
        """Turn the rows that a scan's jobs have stored into rows of the table of results that the user gets.

        This adds the model's name and parameters, and the results computed after Ωh², such as those of direct
        detection. A point that stores lists, such as its yields at many temperatures, becomes one row for each element.
        """
        columns = {name: rows[name] for name in rows.column_names}
        columns["model"] = pa.repeat(self._model.name, len(rows))
        for name in DERIVED_SETTINGS:
            places = setting_at(self._grid, name, indices).astype(int)
            columns[name] = pa.array(CHOICES[name], rows[name].type).take(places)
        for step in (step for step in self.steps if step in DERIVED):
            found = self.rows_of(step, indices, reason=DERIVED[step].columns[-1])
            columns |= {name: found[name] for name in DERIVED[step].columns}
            columns["flags"] = _joined_lists(columns["flags"], found["flags"])
        if self._model.card:
            columns[CARD] = pa.repeat(self._model.card, len(rows))
        solutions = columns.pop(SOLVED_PARAMETER).to_numpy()
        columns |= _parameter_columns(self._grid, indices, solutions)
        if self._kept:
            columns |= self._kept.at(self._grid, indices)
        if lists := [field.name for field in rows.schema if pa.types.is_list(field.type) and field.name != "flags"]:
            parents = pc.list_parent_indices(rows[lists[0]])
            for name, column in columns.items():
                columns[name] = pc.list_flatten(column) if name in lists else column.take(parents)
        return pa.table(columns)

    def rows_of(self, step: str, indices: Ints, reason: str) -> pa.Table:
        """Return the results of a later calculation (`step`), such as direct detection, at the grid points `indices`.

        A row is null where the calculation is switched off. Where it has not run yet, the column `reason` says
        "pending".
        """
        if not len(indices):
            return schema(step).empty_table()
        found = self.steps[step].rows(indices[0], indices[-1] + 1)
        is_found = np.isin(indices, found.indices)
        rows = found.rows.take(pa.array(np.searchsorted(found.indices, indices), mask=~is_found))
        is_pending = ~is_found & asks_for(step, self._grid, indices)
        self.pending += int(is_pending.sum())
        return rows.set_column(rows.column_names.index(reason), reason, pc.if_else(is_pending, _PENDING, rows[reason]))


class _OwnColumns:
    """The columns that a user defines in a scan file, which are appended as the final table is written.

    Expressions are evaluated at that moment. The values of Python functions are read from what their jobs stored.
    """

    def __init__(self, columns: Sequence[OwnColumn], parts: list[_ModelRows]) -> None:
        self._columns = columns
        self._expressions = {column.name: Expression(column.definition) for column in columns if not column.code}
        words = {word for expression in self._expressions.values() for word in expression.names}
        self._keys: dict[str, list[str]] = {}
        for column in (column for column in columns if column.code):
            stretches = (
                found for part in parts for found in part.steps[column.step].stretches([KEYS, REASON, "status"])
            )
            keys = dict.fromkeys(key for found in stretches for key in keys_in(found.rows))
            self._keys[column.name] = list(keys) or keys_named_in(column.name, words)

    def added(self, part: _ModelRows, rows: pa.Table, indices: Ints) -> pa.Table:
        """Turn `rows` stored by a scan's jobs into final results, and append the columns defined in the scan file.

        The user defines each such column by a formula or a Python function. `indices` are the rows' places in the grid.
        """
        table = part.finished(rows, indices)
        for column in self._columns:
            with located(f"columns: {column.name}"):
                if column.code:
                    keys = self._keys[column.name]
                    if STATUS in (f"_{key}" for key in keys):
                        raise InputError(f"its key 'status' would hide {column.name}{STATUS}. Rename that key.")
                    values = function_columns(column.name, part.rows_of(column.step, indices, REASON), keys)
                else:
                    values = expression_columns(column.name, self._expressions[column.name], table)
                for name, array in values.items():
                    if name.lower() in map(str.lower, table.column_names):
                        raise InputError(f"the table has a column {name} already. Rename your column, or its key.")
                    table = table.append_column(name, array)
        return table


def _joined_lists(first: pa.ChunkedArray, second: pa.ChunkedArray) -> pa.ChunkedArray:
    """Concatenate two columns of lists, such as flags, row by row. A null counts as an empty list."""
    if not len(pc.list_flatten(second)):
        return first
    both = [column.combine_chunks() for column in (first, second)]
    rows = np.concatenate([pc.list_parent_indices(column).to_numpy() for column in both])
    items = pa.concat_arrays([column.flatten() for column in both]).take(np.argsort(rows, kind="stable"))
    ends = np.cumsum(np.bincount(rows, minlength=len(first)))
    return pa.chunked_array([pa.ListArray.from_arrays(pa.array(np.append(0, ends), pa.int32()), items)]).cast(
        first.type
    )


def _parameter_columns(grid: Grid, indices: Ints, solutions: Floats) -> dict[str, pa.Array]:
    """Return a table column for each model parameter that a scan sets, at the grid points numbered `indices`.

    Where a parameter was tuned to give the target Ωh², its value comes from `solutions`, which has one entry per point
    and is NaN if no value was found. A parameter that is complex at any point is stored as text, since Parquet has no
    complex type.
    """
    names = sorted(name for name in grid.axis_of if name.startswith(PARAMETER))
    given = grid.columns(indices) if names else {}
    columns = {}
    for name in names:
        reals = np.where(given[name] == SOLVE, solutions, given[name])
        values = pa.array(reals, mask=np.isnan(reals))
        if np.iscomplexobj(grid.axis_of[name].values(name)):
            parts = zip(reals.tolist(), given[name + IMAGINARY].tolist(), strict=True)
            texts = [str(portable(complex(real, imaginary)) if imaginary else real) for real, imaginary in parts]
            values = pa.array(texts, pa.string(), mask=np.isnan(reals))
        columns[parameter_column(name.removeprefix(PARAMETER))] = values
    return columns
