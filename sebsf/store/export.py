"""Opens a table of results for another program, and writes it as CSV that a spreadsheet opens safely."""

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
    """Return what a run's table says about itself, or None for a Parquet file that another program saved.

    pandas saves the table of `sebsf.grid` in that way. A table that lacks one of the `needed` columns is refused.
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
    """Write a CSV file in UTF-8. Spreadsheets need the byte-order mark to know that, and some programs trip over it."""
    with path.open("w", encoding="utf-8-sig" if byte_order_mark else "utf-8", newline="") as file:
        print_csv(parts, file)


def print_csv(parts: Parts, file: TextIO) -> None:
    """Write the titles and then the rows of all parts. A null is an empty cell, and flags are joined by spaces."""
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
