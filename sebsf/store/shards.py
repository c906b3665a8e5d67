"""Writes and reads shards, the files that hold finished points.

A shard is never changed. Each row has its point as it was asked for, in the columns "given.…", so a point is found
again in any grid. A shard that does not match its checksum counts as absent.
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
    """List a folder's shards in a fixed order, whether they are whole or damaged."""
    return sorted(folder.glob("*.parquet"))


def write_shard(path: Path, parts: Iterable[pa.Table], provenance: dict[str, Any]) -> None:
    """Store the rows of these parts, of which there is at least one."""
    groups = _regrouped(parts)
    first = next(groups)
    with checksummed_writer(path, first.schema.with_metadata(metadata(provenance))) as writer:
        for group in chain([first], groups):
            writer.write_table(group)


@contextmanager
def opened_shard(path: Path, verify: bool = True) -> Iterator[pq.ParquetFile | None]:
    """Open a shard, which then stays readable even if it is merged away. Give None if it is damaged or gone."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
        except FileNotFoundError:
            file = None
        is_sound = file and (not verify or is_whole(file) or _matches_its_name(file))
        yield pq.ParquetFile(file) if is_sound else None


def provenance_in(shard: pq.ParquetFile) -> dict[str, Any]:
    """Return what a shard says about itself."""
    return json.loads(shard.metadata.metadata[b"sebsf"])


def given_columns(rows: pa.Table) -> AxisValues:
    """Return the points of these rows as they were asked for."""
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
    """A shard of format 1 or 2 has its checksum at the end of its name."""
    file.seek(0)
    return Path(file.name).stem.endswith(hashlib.file_digest(file, "sha256").hexdigest()[:16])
