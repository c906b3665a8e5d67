"""One job of a scan: it computes a block of points, and writes their results to a Parquet file, the job's *shard*.

The Snakemake rules `solve` and `derive` both run it. Every few seconds the job also saves its new rows in small files
beside the shard. Snakemake does not know these files, and so does not delete them when a job is killed. The next
attempt continues from them.
"""

import time
import uuid
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sebsf.errors import InputError
from sebsf.results import PASSING_FAILURE
from sebsf.store.derived import is_step, solved_columns
from sebsf.store.function_inputs import InputFiles, Inputs
from sebsf.store.libraries import installed
from sebsf.store.shards import GIVEN, PLACE, ROWS_PER_GROUP, given_columns, opened_shard, provenance_in, write_shard
from sebsf.workflow.calculators import Calculator, IsolatedCalculator
from sebsf.workflow.cost import has_new_masses
from sebsf.workflow.plan_file import SAVED, Order, is_superseded, order_in, read_member, with_its_files
from sebsf.workflow.stopping import check_not_stopped

_SECONDS_BETWEEN_SAVES = (1.0, 8.0)  # They grow from the first to the second, as the job goes on.
_MOST_SMALL_FILES = 8  # A job that has saved this many merges them.
_POINTS_AT_ONCE = 20_000  # A job holds no more of its points in memory.
_BATCH_SECONDS = (0.5, 4.0)  # The size of a batch is adjusted until the solver takes between these times for it.


def compute_block(plan: Path, shard: Path, isolates: bool = True) -> None:
    """Compute the points of one job of a scan, and write their results to the Parquet file `shard`.

    The points are read from the zip file `plan`, under the job number that is part of the name of `shard`. With
    `isolates`, a user's functions run in a child process, so that a crash in them does not end the job.
    """
    number = shard.stem.split("-")[1]
    with with_its_files(order_in(read_member(plan, f"{number}.parquet")), plan) as order:
        _Job(plan, number, order, shard).run(isolates)


class _Job:
    def __init__(self, plan: Path, number: str, order: Order, shard: Path) -> None:
        self._plan, self._order, self._shard = plan, order, shard
        self._check_not_superseded()
        self._block = read_member(plan, f"{number}.parquet")
        self._calls_functions = bool(order.user_code.functions)
        self._inputs: Inputs | InputError = dict(order.provenance.get("inputs", {}))
        self._solved = self._solved_points(number) if is_step(order.table) else None
        self._saved: dict[Path, np.ndarray] = {}  # The points in each file of saved rows.
        self._adopt_saved_rows()
        self._unsaved: list[pa.Table] = []
        self._began = self._last_saved = time.monotonic()
        points_per_second = self._block.metadata.num_rows / order.seconds
        self._batch_size = 1 if self._calls_functions else max(int(points_per_second * _BATCH_SECONDS[0]), 1)

    def run(self, isolates: bool) -> None:
        passing_failure = None  # A failure of a file or a disk says nothing about the point, so its row is not stored.
        kind = IsolatedCalculator if isolates and self._calls_functions else Calculator
        with closing(kind(self._order, self._known_inputs(), self._save_if_due)) as calculator:
            try:
                for batch in self._batches():
                    rows, self._inputs = calculator.compute(batch)
                    check_not_stopped()
                    for name in (name for name in batch.column_names if name.startswith(GIVEN) or name == PLACE):
                        rows = rows.append_column(name, batch[name])
                    is_passing = pc.starts_with(rows["status"], PASSING_FAILURE)
                    if pc.any(is_passing).as_py():
                        passing_failure = rows["status"].filter(is_passing)[0]
                        rows = rows.filter(pc.invert(is_passing))
                    self._unsaved.append(rows)
                    self._save_if_due()
            finally:
                self._save()
        if passing_failure:
            raise InputError(
                f"{self._block.metadata.num_rows - len(self._saved_points()):,} points were not stored, since they"
                f" {passing_failure}. The same command tries them again. If the job could not see a file, list that"
                " under `depends_on`. If a point is meant to fail, have your function raise another kind of error."
            )
        self._check_not_superseded()
        self._merge(list(self._saved), self._shard)

    def _batches(self) -> Iterator[pa.Table]:
        """Yield the parameter points that one job of a scan has yet to compute, in batches of a few seconds' work."""
        saved = self._saved_points()
        for part in self._block.iter_batches(_POINTS_AT_ONCE, use_threads=False):
            points = pa.Table.from_batches([part]).filter(~np.isin(part[PLACE].to_numpy(), saved))
            if not len(points):
                continue
            if self._solved:
                rows = np.searchsorted(self._solved[PLACE].to_numpy(), points[PLACE].to_numpy(), side="right") - 1
                for name in solved_columns(self._order.table):
                    points = points.append_column(name, self._solved[name].take(rows))
            ends = np.append(np.flatnonzero(has_new_masses(given_columns(points)))[1:], len(points))
            start = 0
            while start < len(points):
                # Points with the same masses share work, so a batch ends where the masses change, if it can.
                fitting = ends[(start < ends) & (ends <= start + self._batch_size)]
                stop = fitting[0 if self._calls_functions else -1] if len(fitting) else start + self._batch_size
                began = time.monotonic()
                yield points.slice(start, stop - start)
                self._adjust_batch_size(stop - start, time.monotonic() - began)
                start = stop

    def _adjust_batch_size(self, points: int, seconds: float) -> None:
        if seconds > _BATCH_SECONDS[1]:
            self._batch_size = max(points // 2, 1)
        elif seconds < _BATCH_SECONDS[0]:
            self._batch_size = max(self._batch_size, 2 * points)

    def _solved_points(self, number: str) -> pa.Table:
        """Read the relic-density results that a job needs to compute further columns, such as for direct detection.

        The rows are sorted by their point's index in the scan's grid. If a point failed in an earlier run and was
        computed again, its new row comes after the old one.
        """
        parts = [read_member(self._plan, f"{number}.solved.parquet").read(use_threads=False)]
        for name in self._order.solved_shards:
            with opened_shard(self._shard.parents[1] / name) as shard:
                if shard is None:
                    raise InputError(f"the shard {name} is gone or damaged. Run the same command again.")
                parts.append(shard.read(parts[0].column_names, use_threads=False).replace_schema_metadata())
                self._inputs = self._known_inputs() | provenance_in(shard).get("inputs", {})
        solved = pa.concat_tables(parts)
        return solved.take(np.argsort(solved[PLACE].to_numpy(), kind="stable")).combine_chunks()

    def _adopt_saved_rows(self) -> None:
        input_files = InputFiles(self._order.user_code)
        for path in sorted(self._shard.parent.glob(f"{self._shard.stem}{SAVED}*.parquet")):
            with opened_shard(path) as file:
                if file is not None and not input_files.changed(provenance := provenance_in(file)):
                    self._saved[path] = file.read([PLACE], use_threads=False)[PLACE].to_numpy()
                    self._inputs = self._known_inputs() | provenance.get("inputs", {})

    def _saved_points(self) -> np.ndarray:
        return np.unique(np.concatenate([np.zeros(0, dtype=int), *self._saved.values()]))

    def _known_inputs(self) -> Inputs:
        if isinstance(self._inputs, InputError):
            raise self._inputs
        return self._inputs

    def _save_if_due(self) -> None:
        now = time.monotonic()
        pause = np.clip((now - self._began) / 4, *_SECONDS_BETWEEN_SAVES)
        if now - self._last_saved > pause or sum(map(len, self._unsaved)) >= ROWS_PER_GROUP:
            self._save()
            self._check_not_superseded()
            small = [path for path, points in self._saved.items() if len(points) < ROWS_PER_GROUP]
            if len(small) >= _MOST_SMALL_FILES:
                points = np.concatenate([self._saved[path] for path in small])
                self._merge(small, merged := self._new_name(points))
                self._saved[merged] = points

    def _save(self) -> None:
        if any(map(len, self._unsaved)):
            points = np.concatenate([rows[PLACE].to_numpy() for rows in self._unsaved])
            write_shard(path := self._new_name(points), self._unsaved, self._provenance())
            self._saved[path] = points
        self._unsaved, self._last_saved = [], time.monotonic()

    def _merge(self, paths: list[Path], merged: Path) -> None:
        """Join the files of saved result rows at `paths` into the one file `merged`, and delete them."""

        def groups() -> Iterator[pa.Table]:
            for path in paths:
                with opened_shard(path) as file:
                    if file is None:
                        raise InputError(f"the saved rows in {path} are gone or damaged. Run the same command again.")
                    yield from (file.read_row_group(group, use_threads=False) for group in range(file.num_row_groups))

        write_shard(merged, groups(), self._provenance())
        for path in paths:
            path.unlink(missing_ok=True)
            del self._saved[path]

    def _new_name(self, points: np.ndarray) -> Path:
        return self._shard.with_name(f"{self._shard.stem}{SAVED}{len(points)}-{uuid.uuid4().hex[:8]}.parquet")

    def _provenance(self) -> dict:
        return self._order.provenance | {"inputs": self._known_inputs(), "libraries": installed()}

    def _check_not_superseded(self) -> None:
        if is_superseded(self._plan):
            raise InputError("a later run has taken over this job's points.")
