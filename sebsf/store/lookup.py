"""Find which points of a scan's grid are already stored on disk, and read their rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sebsf.axes.grid import Grid
from sebsf.errors import StatusKind
from sebsf.numerics.arrays import Ints
from sebsf.results import OK
from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.derived import DERIVED_SETTINGS, grid_of
from sebsf.store.files import schema
from sebsf.store.function_inputs import InputFiles, Inputs
from sebsf.store.layout import shards_folder
from sebsf.store.libraries import Libraries, joined_versions
from sebsf.store.own_values import REASON
from sebsf.store.shards import GIVEN, given_columns, opened_shard, provenance_in, shards_in

POINTS_AT_ONCE = 250_000  # A grid is read in stretches of this many points.


class State(IntEnum):
    """Whether a parameter point of a scan is not yet computed, has failed, has no answer, or has a result.

    If a point was stored several times, as after a retry, the row whose state has the highest value is used.
    """

    MISSING = 0
    FAILED = 1  # A user's function or the solver raised an error.
    COLUMN_FAILED = 2  # The point is solved, and the function of a user's column raised an error.
    UNANSWERED = 3  # It has no Ωh², for a reason that another attempt would not change.
    ANSWERED = 4


class Found(NamedTuple):
    """Stored rows of results, together with the index of each row's point in the scan's grid."""

    rows: pa.Table
    indices: Ints  # The number of each row's point in the grid.


def found_in(shard: pq.ParquetFile, group: int, grid: Grid, model: ScanModel, columns: Sequence[str]) -> Found:
    """Read `columns` from one row group of a file of stored points (a shard), for the points that lie on `grid`."""
    given_names = [name for name in shard.schema_arrow.names if name.startswith(GIVEN)]
    rows = shard.read_row_group(group, [*given_names, *columns], use_threads=False)
    given = given_columns(rows)
    # A solved point serves for every value of a setting that acts only after it is solved.
    free = [name for name in DERIVED_SETTINGS if name not in given]
    choices = product(*(np.unique(grid.axis_of[name].values(name)) for name in free))
    filled = ({name: np.full(len(rows), value) for name, value in zip(free, each, strict=True)} for each in choices)
    indices = np.concatenate([grid.indices(given | settings, model.defaults) for settings in filled])
    kept = np.flatnonzero(indices >= 0)
    rows = rows.select(columns)
    is_every_row = len(kept) == len(indices) == len(rows)
    return Found(rows if is_every_row else rows.take(kept % len(rows)), indices[kept])


class StoredPoints:
    """The parameter points of a scan whose results, for one table and model, are already on disk and still valid.

    A result is valid if the solver, the model, the user's functions and their data files are unchanged. `also_in` is a
    second results folder to search, which a Snakemake storage plugin has filled with copies. `but_plan` leaves out the
    results of one run: it is the name of that run's list of jobs, with which the names of their files begin.
    """

    def __init__(
        self, scan: Scan, table: str, model: ScanModel, also_in: Path | None = None, but_plan: str | None = None
    ) -> None:
        self._table, self._grid, self._model, self._but_plan = table, grid_of(scan, table), model, but_plan
        folder = shards_folder(scan, table, model)
        self._folders = [folder, *([also_in / folder.parent.name / folder.name] if also_in else [])]
        self._input_files = InputFiles(scan.user_code)
        self._seen: set[str] = set()
        self._groups: dict[int, list[tuple[Path, int]]] = defaultdict(list)  # Those with points of each stretch.
        self.states = np.full(self._grid.size, State.MISSING, dtype=np.uint8)
        self.inputs: Inputs = {}  # The files that the points were computed from.
        self.libraries: Libraries = {}
        self._read_new_shards()

    def rows(self, start: int, stop: int, columns: Sequence[str] = ()) -> Found:
        """Read the stored results of a scan's grid points numbered from `start` up to `stop`, in order, each once."""
        empty = schema(self._table).empty_table()
        empty = empty.select(columns or empty.column_names)
        parts = [Found(empty, np.zeros(0, dtype=int))]
        for stretch in range(start // POINTS_AT_ONCE, (stop - 1) // POINTS_AT_ONCE + 1):
            first, end = max(start, stretch * POINTS_AT_ONCE), min(stop, (stretch + 1) * POINTS_AT_ONCE)
            for path, group in self._groups[stretch]:  # The list can grow as it is read.
                with opened_shard(path, verify=False) as shard:
                    if shard is None:  # A running job has merged it into a new one.
                        self._read_new_shards()
                        continue
                    rows, indices = found_in(shard, group, self._grid, self._model, empty.column_names)
                is_inside = (first <= indices) & (indices < end)
                parts.append(Found(rows.filter(is_inside).cast(empty.schema), indices[is_inside]))
        rows = pa.concat_tables([part.rows for part in parts])
        # A point has several rows if two jobs have met, or if it failed and was tried again.
        best_first = np.argsort(State.ANSWERED - row_states(rows), kind="stable")
        distinct, firsts = np.unique(np.concatenate([part.indices for part in parts])[best_first], return_index=True)
        return Found(rows.take(best_first[firsts]).combine_chunks(), distinct)

    def stretches(self, columns: Sequence[str] = ()) -> Iterator[Found]:
        """Yield the stored rows of a scan in grid order, in chunks of at most 250,000 points to limit the memory."""
        for start in range(0, self._grid.size, POINTS_AT_ONCE):
            found = self.rows(start, start + POINTS_AT_ONCE, columns)
            if len(found.rows):
                yield found

    def _read_new_shards(self) -> None:
        look_again = True
        while look_again:
            look_again = False
            for path in (path for folder in self._folders for path in shards_in(folder)):
                if path.name not in self._seen and not (self._but_plan and path.name.startswith(self._but_plan)):
                    self._seen.add(path.name)
                    self._read(path)
                    look_again |= not path.exists()  # A running job has merged it into a new one.

    def _read(self, path: Path) -> None:
        with opened_shard(path) as shard:
            if shard is None or self._input_files.changed(provenance := provenance_in(shard)):
                return
            statuses = [name for name in ("status", REASON) if name in shard.schema_arrow.names]
            for group in range(shard.num_row_groups):
                rows, indices = found_in(shard, group, self._grid, self._model, statuses)
                np.maximum.at(self.states, indices, row_states(rows))
                for stretch in np.unique(indices // POINTS_AT_ONCE).tolist():
                    self._groups[stretch].append((path, group))
                    self.inputs |= provenance.get("inputs", {})
                    self.libraries = joined_versions([self.libraries, provenance.get("libraries", {})])


def row_states(rows: pa.Table) -> np.ndarray:
    """Classify each stored row of a scan's results by its status, and return the classes as values of the enum `State`.

    A row has a result, or has none for a physical reason such as overabundance, or its calculation raised an error. The
    fourth class is for an error in a Python function with which the user adds a column to the results.
    """
    is_answered = pc.equal(rows["status"], OK).to_numpy()
    has_failed = pc.starts_with(rows["status"], f"{StatusKind.FAILED}:").to_numpy()
    states = np.select([is_answered, has_failed], [State.ANSWERED, State.FAILED], State.UNANSWERED).astype(np.uint8)
    if REASON in rows.column_names:
        states[pc.starts_with(rows[REASON], f"{StatusKind.FAILED}:").to_numpy()] = State.COLUMN_FAILED
    return states
