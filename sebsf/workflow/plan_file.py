"""A plan as a job gets it: one zip file with all that the job needs, wherever it runs.

    header.json             how the plan was cut, and when
    {block}.parquet         a block's points, with its `Order` in the metadata
    {block}.solved.parquet  for a step after `solve`, those of its points that earlier plans have solved
    origin.json, inputs/    the user's model files, cards, functions and data, as in the scan's folder

A job never reads the scan file, which may be edited while the job waits or runs.
"""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.scans.user_code import UserCode
from sebsf.store.origin import INPUT_COPIES, ORIGIN, read_origin

HEADER = "header.json"
SAVED = ".saved-"  # A job's saved rows have the name of its shard, this mark, their number, and a random part.
# This has the time at which a run began. Jobs inherit it, and so notice when a later run has planned again.
RUN_BEGAN_VARIABLE = "SEBSF_RUN_BEGAN"


class Header(NamedTuple):
    """The content of header.json."""

    sizing: list[Any]
    run_began: float
    originals: list[str]  # These are the user's files, from the working directory.


class Order(NamedTuple):
    """What a job is told besides its points. Paths start at `user_code.folder`."""

    table: str
    model: str
    cards: list[str]
    physics: str  # The digest that the job must find again, or else its files have changed since the plan.
    user_code: UserCode
    seconds: float  # The estimated time of the whole block.
    solved_shards: list[str]  # For a step after `solve`, these are the new shards that it reads, from shards/.
    provenance: dict[str, Any]


def read_header(plan: Path) -> Header | None:
    """Return None if the plan is gone or damaged."""
    try:
        with ZipFile(plan) as archive:
            return Header(**json.loads(archive.read(HEADER)))
    except (OSError, BadZipFile, KeyError, ValueError, TypeError):
        return None


def read_member(plan: Path, name: str) -> pq.ParquetFile:
    """Open one of a plan's Parquet files."""
    with ZipFile(plan) as archive:
        return pq.ParquetFile(pa.BufferReader(archive.read(name)))


def order_in(block: pq.ParquetFile) -> Order:
    """Return the order of a block."""
    order = Order(*json.loads(block.schema_arrow.metadata[b"order"]))
    return order._replace(user_code=UserCode(*order.user_code))


@contextmanager
def with_its_files(order: Order, plan: Path) -> Iterator[Order]:
    """Point an order to the user's files. Where the job cannot see them all, it works in the plan's copies."""
    header = read_header(plan)
    if header and all(map(os.path.exists, header.originals)):
        yield _starting_at(Path(order.user_code.folder), order)
        return
    with tempfile.TemporaryDirectory() as temporary, ZipFile(plan) as archive:
        for member in archive.infolist():
            if member.filename.startswith((ORIGIN, INPUT_COPIES)):
                Path(archive.extract(member, temporary)).chmod(member.external_attr >> 16 & 0o755 | 0o600)
        origin = read_origin(Path(temporary))
        assert origin is not None
        yield _starting_at(Path(temporary, INPUT_COPIES, origin.scan_folder), order)


def is_superseded(plan: Path) -> bool:
    """Tell whether the job has outlived its run, and a later run has planned its points anew."""
    header, began = read_header(plan), float(os.environ.get(RUN_BEGAN_VARIABLE, "inf"))
    return header.run_began > began if header else not plan.exists()


def _starting_at(folder: Path, order: Order) -> Order:
    return order._replace(user_code=order.user_code._replace(folder=str(folder.resolve())))
