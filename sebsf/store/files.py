"""The format of every Parquet file that sebsf writes, and writing that a kill or a full disk cannot leave half done."""

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.errors import InputError
from sebsf.results import COLUMNS, POINT_COLUMNS, RATE_COLUMNS, YIELD_COLUMNS, Column
from sebsf.store.derived import DERIVED, SOLVED_PARAMETER, calls_a_function
from sebsf.version import __version__

FORMAT_VERSION = 3
_TYPES = {
    "string": pa.string(),
    "float64": pa.float64(),
    "int64": pa.int64(),
    "bool": pa.bool_(),
    "list<string>": pa.list_(pa.string()),
    "list<float64>": pa.list_(pa.float64()),
}
_STATUS = {"status": COLUMNS["status"]}
_SOLVED = {SOLVED_PARAMETER: Column("float64", since=3)}
_RATES = {"x": Column("float64")} | dict.fromkeys(RATE_COLUMNS, Column("float64", "GeV^-2"))
_YIELDS = dict.fromkeys(("x", *YIELD_COLUMNS), Column("list<float64>"))
_CHANNELS = {"channel": Column("list<string>"), "share": Column("list<float64>")}
# The columns of each table. In the store, a point of `yields` or `channels` is one row of lists.
_COLUMNS = {
    "relic": COLUMNS | _SOLVED,
    "effective_cross_section": POINT_COLUMNS | _RATES | _STATUS | _SOLVED,
    "yields": POINT_COLUMNS | _YIELDS | _STATUS | _SOLVED,
    "channels": POINT_COLUMNS | _CHANNELS | _STATUS | _SOLVED,
    **{
        name: {column: COLUMNS[column] for column in (*step.columns, "flags")} | _STATUS
        for name, step in DERIVED.items()
    },
    # This is for each function of the user's own columns. A plain number has the key "".
    "column": {"keys": Column("list<string>"), "values": Column("list<float64>"), "column_status": Column("string")}
    | _STATUS,
}


def _columns_of(table: str) -> dict[str, Column]:
    return _COLUMNS["column" if calls_a_function(table) else table]


@cache
def schema(table: str) -> pa.Schema:
    """Return a table's columns. Those of a later format come after those of an earlier one, which keep their places."""
    columns = sorted(_columns_of(table).items(), key=lambda named: named[1].since)
    return pa.schema([(name, _TYPES[column.type]) for name, column in columns])


def metadata(provenance: dict[str, Any]) -> dict[str, str]:
    """Return what a Parquet file is to say about itself."""
    units = {name: column.unit for name, column in _columns_of(provenance["table"]).items() if column.unit}
    versions = {"format_version": FORMAT_VERSION, "sebsf_version": __version__}
    content: dict[str, Any] = versions | provenance | {"units": units}
    if inputs := content.pop("inputs", None):
        content["inputs"] = dict(sorted(inputs.items()))
    return {"sebsf": json.dumps(content)}


def read_provenance(path: Path) -> dict[str, Any]:
    """Return what a table says about itself, or refuse a file that this version cannot take for one of its own."""
    try:
        with path.open("rb") as file:
            provenance = json.loads(pq.read_schema(file).metadata[b"sebsf"])
        is_newer = provenance["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, TypeError, KeyError, pa.ArrowException):
        raise InputError(f"{path} is missing, damaged, or not a table of sebsf. `sebsf run` makes it anew.") from None
    if is_newer:
        raise InputError(
            f"{path} was written by sebsf {provenance['sebsf_version']}, in a newer format. Upgrade sebsf."
        )
    return provenance


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a unique name to write to, which becomes `path` only if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def remove_temporaries(folder: Path) -> None:
    """Remove what processes were writing in a folder when they were killed."""
    for path in folder.glob(f".{'[0-9a-f]' * 32}.tmp"):
        path.unlink(missing_ok=True)
