"""Open a table of results for export, and write it as CSV in which a spreadsheet takes no text for a formula."""

import csv
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, TextIO

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.errors import InputError
from sebsf.store.files import read_provenance

Parts = Iterable[pa.Table | pa.RecordBatch]


def provenance_if_any(path: Path, needed: Collection[str] = ()) -> dict[str, Any] | None:
    """Return the metadata (versions, settings, models) that sebsf stored in a Parquet table, or None if it has none.

    A table from `sebsf.grid` that was saved with pandas has none. An unreadable file, or one that lacks any of the
    `needed` columns, raises `InputError`.
    """
    try:
        with path.open("rb") as file:
            schema = pq.read_schema(file)
    except (OSError, ValueError, pa.ArrowException):
        return read_provenance(path)  # This refuses it, and says why.
    if lacking := [name for name in needed if name not in schema.names]:
        advice = "Save the table of results with all its columns."
        raise InputError(f"{path} lacks these columns, which this command needs: {', '.join(lacking)}. {advice}")
    return read_provenance(path) if b"sebsf" in (schema.metadata or {}) else None


def write_csv(parts: Parts, path: Path, byte_order_mark: bool = True) -> None:
    """Write a table of results, given as consecutive chunks of rows (`parts`), to one CSV file in UTF-8.

    Spreadsheets need the byte-order mark to recognise UTF-8, but some other programs fail on it.
    """
    with path.open("w", encoding="utf-8-sig" if byte_order_mark else "utf-8", newline="") as file:
        print_csv(parts, file)


def print_csv(parts: Parts, file: TextIO) -> None:
    """Write a table of results, given as consecutive chunks of rows (`parts`), to an open file as CSV.

    A null becomes an empty cell, and a row's warning flags are joined by spaces.
    """
    writer = csv.writer(file, lineterminator="\n")
    for place, part in enumerate(parts):
        if place == 0:
            writer.writerow(map(_cell, part.schema.names))
        writer.writerows(zip(*map(_cells, part.columns), strict=True))


def _cells(column: pa.Array | pa.ChunkedArray) -> list[Any]:
    values = column.to_pylist()
    return values if pa.types.is_primitive(column.type) else [_cell(value) for value in values]


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return _cell(" ".join(map(str, value)))
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value
