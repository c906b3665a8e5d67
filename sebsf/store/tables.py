"""Joins shards into a scan's tables, in the order of its grid, a block of rows at a time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.errors import InputError
from sebsf.numerics.arrays import Ints
from sebsf.points.point import portable
from sebsf.results import CARD, parameter_column
from sebsf.scans.grid import IMAGINARY, Grid
from sebsf.scans.scan import Scan, ScanModel
from sebsf.scans.values import PARAMETER
from sebsf.store.files import metadata, read_provenance, replacing, schema
from sebsf.store.function_inputs import InputFiles
from sebsf.store.identity import content_digest
from sebsf.store.layout import table_path
from sebsf.store.lookup import State, StoredPoints, found_in, row_states
from sebsf.store.provenance import provenance_of

PARTIAL = "partial"  # In place of a digest of its content, this marks the table of an unfinished scan.
_BLOCK = 250_000  # Points.


def current_provenance(scan: Scan, table: str) -> dict[str, Any] | None:
    """Return what a table says about itself, if it is there and holds what a run would now put in it."""
    try:
        provenance = read_provenance(table_path(scan, table))
    except InputError:
        return None
    if provenance.get("content") != content_digest(scan, table) or InputFiles(scan.user_code).changed(provenance):
        return None
    return provenance


def is_current(scan: Scan, table: str) -> bool:
    """Tell whether a table is there, and holds what a run would now put in it."""
    return current_provenance(scan, table) is not None


def write_table(scan: Scan, table: str, path: Path, partial: bool = False) -> int:
    """Write a table, and return the number of its points. Unless it is `partial`, all of them must be stored."""
    parts = [_ModelRows(scan, table, model) for model in scan.models]
    provenance = provenance_of(scan, table, scan.models)
    provenance["content"] = PARTIAL if partial else content_digest(scan, table)
    provenance["inputs"] = {name: digest for part in parts for name, digest in part.stored.inputs.items()}
    columns = parts[0].finished(schema(table).empty_table(), np.zeros(0, dtype=int)).schema
    written = 0
    with replacing(path) as temporary:
        with pq.ParquetWriter(temporary, columns.with_metadata(metadata(provenance)), compression="zstd") as writer:
            for part in parts:
                for rows, indices in part.blocks():
                    writer.write_table(part.finished(rows, indices))
                    written += len(indices)
        missing = len(scan.models) * scan.grids[table].size - written
        if missing and not partial:
            raise InputError(
                f"{missing:,} points of {scan.name} have gone missing from its shards,"
                " or a file that they were computed from has changed. Run it again."
            )
    return written


class _ModelRows:
    """One model's part of a table."""

    def __init__(self, scan: Scan, table: str, model: ScanModel) -> None:
        self._scan, self._table, self._model = scan, table, model
        self._grid = scan.grids[table]
        self.stored = StoredPoints(scan, table, model)
        self._groups: dict[int, list[tuple[Path, int | None]]] = defaultdict(list)  # That have points of each block.
        self._find_groups()

    def blocks(self) -> Iterator[tuple[pa.Table, Ints]]:
        """Yield the stored rows of each block of the grid, in order, with their points' numbers."""
        columns = schema(self._table)
        for block in range(math.ceil(self._grid.size / _BLOCK)):
            tables, numbers = [], []
            for path, group in self._groups[block]:  # The list can grow as it is read.
                if found := found_in(path, self._scan, self._table, self._model, given_only=False, group=group):
                    is_inside = found.indices // _BLOCK == block
                    tables.append(found.rows.select(columns.names).filter(is_inside).cast(columns))
                    numbers.append(found.indices[is_inside])
                else:  # A running job has merged this shard into a new one.
                    self._find_groups()
            if tables:
                yield _each_point_once(pa.concat_tables(tables), np.concatenate(numbers))

    def finished(self, rows: pa.Table, indices: Ints) -> pa.Table:
        """Add the model's name, card and parameters from this scan, and make a row of each element of the lists."""
        columns = {name: rows[name] for name in rows.column_names}
        columns["model"] = pa.repeat(self._model.name, len(rows))
        if self._model.card:
            columns[CARD] = pa.repeat(self._model.card, len(rows))
        columns |= _parameter_columns(self._grid, indices)
        if self._scan.kept:
            columns |= self._scan.kept.at(self._grid, indices)
        if lists := [field.name for field in rows.schema if pa.types.is_list(field.type) and field.name != "flags"]:
            parents = pc.list_parent_indices(rows[lists[0]])
            for name, column in columns.items():
                columns[name] = pc.list_flatten(column) if name in lists else column.take(parents)
        return pa.table(columns)

    def _find_groups(self) -> None:
        for found in self.stored.unseen():
            for block in np.unique(found.indices // _BLOCK).tolist():
                self._groups[block].append((found.path, found.group))


def _each_point_once(rows: pa.Table, indices: Ints) -> tuple[pa.Table, Ints]:
    """Sort rows by their points. A point has several if two jobs have met, or if it failed and was tried again."""
    best_first = np.argsort(State.ANSWERED - row_states(rows), kind="stable")
    distinct, firsts = np.unique(indices[best_first], return_index=True)
    return rows.take(best_first[firsts]).combine_chunks(), distinct


def _parameter_columns(grid: Grid, indices: Ints) -> dict[str, pa.Array]:
    """Return the model's parameters at these points. One that is complex anywhere is text, which Parquet can hold."""
    names = sorted(name for name in grid.axis_of if name.startswith(PARAMETER))
    given = grid.columns(indices) if names else {}
    columns = {}
    for name in names:
        values = pa.array(given[name])
        if np.iscomplexobj(grid.axis_of[name].values(name)):
            parts = zip(given[name].tolist(), given[name + IMAGINARY].tolist(), strict=True)
            texts = [str(portable(complex(real, imaginary)) if imaginary else real) for real, imaginary in parts]
            values = pa.array(texts, pa.string())
        columns[parameter_column(name.removeprefix(PARAMETER))] = values
    return columns
