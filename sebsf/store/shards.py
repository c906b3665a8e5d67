"""Write and read shards: the Parquet files in which the jobs of a scan store their computed points.

A shard is never modified. Each row also holds the point's inputs, in columns named "given.…", so that the point can be
found again in any grid. A shard that does not match its checksum is treated as absent.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedReader
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.axes.grid import AxisValues
from sebsf.store.checksums import checksummed_writer, is_whole
from sebsf.store.files import metadata

GIVEN = "given."
PLACE = "place_in_grid"  # This column has each point's number in the grid that its job was planned for.
ROWS_PER_GROUP = 50_000  # Shards are written and read in groups of about this many rows.


def shards_in(folder: Path) -> list[Path]:
    """List the files of stored points (shards) in a folder, sorted by name, without checking them for damage."""
    return sorted(folder.glob("*.parquet"))


def write_shard(path: Path, parts: Iterable[pa.Table], provenance: dict[str, Any]) -> None:
    """Write computed points, given in one or more `parts`, to a Parquet file with metadata and a checksum."""
    groups = _regrouped(parts)
    first = next(groups)
    with checksummed_writer(path, first.schema.with_metadata(metadata(provenance))) as writer:
        for group in chain([first], groups):
            writer.write_table(group)


@contextmanager
def opened_shard(path: Path, verify: bool = True) -> Iterator[pq.ParquetFile | None]:
    """Open a file of stored points (a shard), and yield it, or None if it is missing or fails its checksum.

    The open file stays readable even if a running job merges it into another and deletes it.
    """
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
        except FileNotFoundError:
            file = None
        is_sound = file and (not verify or is_whole(file) or _matches_its_name(file))
        yield pq.ParquetFile(file) if is_sound else None


def provenance_in(shard: pq.ParquetFile) -> dict[str, Any]:
    """Return the metadata (versions, settings, model) in a file of stored points."""
    return json.loads(shard.metadata.metadata[b"sebsf"])


def given_columns(rows: pa.Table) -> AxisValues:
    """Return the inputs (masses, coupling, settings) of the parameter points in `rows`, as a dictionary of arrays.

    They are read from the columns whose names start with "given.". The dictionary's keys lack that prefix.
    """
    return {name.removeprefix(GIVEN): rows[name].to_numpy() for name in rows.column_names if name.startswith(GIVEN)}


def _regrouped(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    waiting: list[pa.Table] = []
    for part in parts:
        waiting.append(part)
        if sum(map(len, waiting)) >= ROWS_PER_GROUP:
            yield pa.concat_tables(waiting).combine_chunks()
            waiting = []
    if waiting:
        yield pa.concat_tables(waiting).combine_chunks()


def _matches_its_name(file: BufferedReader) -> bool:
    """Tell whether a file of stored points matches the checksum in its name, where older sebsf versions put it."""
    file.seek(0)
    return Path(file.name).stem.endswith(hashlib.file_digest(file, "sha256").hexdigest()[:16])
