"""Reads the zip file from which a job of a scan gets its points and all else that it needs, wherever it runs.

The file holds the scan's *plan*: its division into numbered blocks of points, one for each job.

    header.json             the size of the jobs, and the time at which the run began
    {block}.parquet         a block's points, with the job's instructions (an `Order`) in the metadata
    {block}.solved.parquet  for a step after the relic density, the results that earlier runs have for its points
    origin.json, inputs/    copies of the user's model files, cards, functions and data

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
    """The header of the zip file that lists a scan's jobs: their size, the run's start time, and the user's files."""

    sizing: list[Any]
    run_began: float
    originals: list[str]  # These are the user's files, from the working directory.


class Order(NamedTuple):
    """The instructions for one job of a scan: the table to fill, and the model, parameter cards and user code to use.

    The paths of the user's files are relative to `user_code.folder`.
    """

    table: str
    model: str
    cards: list[str]
    physics: str  # The digest that the job must find again, or else its files have changed since the plan.
    user_code: UserCode
    seconds: float  # The estimated time of the whole block.
    solved_shards: list[str]  # For a step after `solve`, these are the new shards that it reads, from shards/.
    provenance: dict[str, Any]


def read_header(plan: Path) -> Header | None:
    """Read header.json from the zip file that lists a scan's jobs. Return None if the file is missing or damaged."""
    try:
        with ZipFile(plan) as archive:
            return Header(**json.loads(archive.read(HEADER)))
    except (OSError, BadZipFile, KeyError, ValueError, TypeError):
        return None


def read_member(plan: Path, name: str) -> pq.ParquetFile:
    """Open the Parquet file `name` inside `plan`, the zip file that holds the points of a scan's jobs."""
    with ZipFile(plan) as archive:
        return pq.ParquetFile(pa.BufferReader(archive.read(name)))


def order_in(block: pq.ParquetFile) -> Order:
    """Read the instructions for one job of a scan from the metadata of the Parquet file that lists the job's points.

    They say which table of results to fill, and with which model and Python functions of the user's.
    """
    order = Order(*json.loads(block.schema_arrow.metadata[b"order"]))
    return order._replace(user_code=UserCode(*order.user_code))


@contextmanager
def with_its_files(order: Order, plan: Path) -> Iterator[Order]:
    """Yield a job's instructions, with their paths pointing to a folder in which the user's files can be read.

    That is the original folder if this machine sees all the files. Otherwise their copies in the zip file `plan` are
    unpacked into a temporary folder, which lasts as long as the `with` block.
    """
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
    """Tell whether a later run of the scan has taken over the parameter points that this job is computing.

    It has if it has replaced or removed `plan`, the zip file that assigns the points to the jobs.
    """
    header, began = read_header(plan), float(os.environ.get(RUN_BEGAN_VARIABLE, "inf"))
    return header.run_began > began if header else not plan.exists()


def _starting_at(folder: Path, order: Order) -> Order:
    return order._replace(user_code=order.user_code._replace(folder=str(folder.resolve())))
