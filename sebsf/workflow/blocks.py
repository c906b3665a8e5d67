"""Divides the points of a scan that have no stored result into blocks of about equal run time, one for each job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sebsf.axes.grid import AxisValues
from sebsf.errors import InputError
from sebsf.numerics.arrays import Floats, Ints
from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.derived import asks_for, grid_of, is_step, steps_of
from sebsf.store.lookup import POINTS_AT_ONCE, State, StoredPoints
from sebsf.workflow import cost

_USUAL_MOST_JOBS = 950  # Snakemake and Slurm handle up to 1,000 jobs easily, so a scan usually stays below that.
_MOST_JOBS = 50_000  # This many are allowed if a limit on the run time keeps the jobs short.
_MOST_DERIVED_POINTS = 500_000  # A job of the rule `derive` holds all its solved points in memory.
_SECONDS_WORTH_A_JOB = 6.0


class Sizing(NamedTuple):
    """The settings that decide how a scan is divided into jobs, and whether points that failed are computed again."""

    job_seconds: float  # The estimated work in a block.
    most_seconds: float = math.inf  # Blocks grow up to this, where they would otherwise be too many.
    cores: int = 1  # The number of blocks is rounded up so that none of these cores is left idle.
    retry_failed: bool = False


@dataclass(frozen=True)
class MissingPoints:
    """The points of a scan that still have to be computed, for one model and one kind of output.

    `table` names that output. It is a table such as "relic", or a step that follows the relic density, such as
    "detection" for the direct-detection cross sections.
    """

    scan: Scan
    table: str
    model: ScanModel
    is_missing: np.ndarray  # For each point of the grid.

    def stretches(self, start: int, stop: int) -> Iterator[tuple[Ints, AxisValues]]:
        """Yield the grid indices and the settings of a scan's uncomputed points with indices from `start` to `stop`.

        They come in chunks of limited size, so that a large grid is never in memory as a whole.
        """
        for first in range(start, stop, POINTS_AT_ONCE):
            indices = first + np.flatnonzero(self.is_missing[first : min(first + POINTS_AT_ONCE, stop)])
            if len(indices):
                yield indices, grid_of(self.scan, self.table).columns(indices)

    def costs(self) -> Iterator[tuple[Ints, Floats]]:
        """Yield, in chunks, the grid indices of a scan's uncomputed points and the estimated seconds for each."""
        for indices, columns in self.stretches(0, len(self.is_missing)):
            yield indices, cost.seconds_per_point(self.scan, self.table, self.model, columns)

    @cached_property
    def seconds(self) -> float:
        """Estimate how many seconds one core needs for a scan's parameter points that are still to be computed."""
        return sum(float(seconds.sum()) for _, seconds in self.costs())


class Block(NamedTuple):
    """The work of one job of a scan: the grid points numbered from `start` to `stop` that have no stored result yet."""

    missing: MissingPoints
    start: int
    stop: int
    points: int
    seconds: float


def cut_into_blocks(scan: Scan, sizing: Sizing, but_plan: str) -> list[Block]:
    """Divide the points of a scan that have no stored result into blocks, each of which is the work of one job.

    `but_plan` is the name of the list of jobs that is being made, with which the names of their result files begin. The
    points in those files count as not yet computed, so that a run that is interrupted and resumed gets the same blocks
    as it had at first.
    """
    parts = [part for part in _missing_points(scan, sizing.retry_failed, but_plan) if part.is_missing.any()]
    total_seconds = sum(part.seconds for part in parts)
    room = _USUAL_MOST_JOBS - len(parts)  # Each part rounds its number of blocks up.
    job_seconds = min(max(sizing.job_seconds, total_seconds / max(room, 1)), sizing.most_seconds)
    if total_seconds / job_seconds > _MOST_JOBS:
        raise InputError(
            f"jobs of {job_seconds:g} s would be more than {_MOST_JOBS:,}. Raise job_seconds, and any runtime, to"
            f" allow them {math.ceil(total_seconds / _MOST_JOBS):,} s, or run a part of the scan first."
        )
    spare_jobs = _USUAL_MOST_JOBS - math.ceil(total_seconds / job_seconds)
    cores = max(min(sizing.cores, spare_jobs // max(len(parts), 1)), 1)
    return [block for part in parts for block in _cut(part, _block_count(part, job_seconds, cores))]


def _missing_points(scan: Scan, retry_failed: bool, but_plan: str) -> Iterator[MissingPoints]:
    highest_missing = State.FAILED if retry_failed else State.MISSING
    for model in {model.digest: model for model in scan.models}.values():
        states = {table: StoredPoints(scan, table, model, but_plan=but_plan).states for table in scan.grids}
        for table, known in states.items():
            yield MissingPoints(scan, table, model, known <= highest_missing)
        for step in steps_of(scan):
            known = StoredPoints(scan, step, model, but_plan=but_plan).states
            # A step's row has the status of its solved point, so it falls behind once a failed point has succeeded.
            is_missing = (known <= State.FAILED) & (known < states["relic"])
            is_missing |= (states["relic"] <= highest_missing) | (retry_failed & (known == State.COLUMN_FAILED))
            for start in range(0, len(is_missing), POINTS_AT_ONCE):
                indices = np.arange(start, min(start + POINTS_AT_ONCE, len(is_missing)))
                is_missing[indices] &= asks_for(step, scan.grid, indices)
            yield MissingPoints(scan, step, model, is_missing)


def _block_count(missing: MissingPoints, job_seconds: float, cores: int) -> int:
    """Return the number of jobs among which to divide a scan's uncomputed points, for jobs of about `job_seconds`.

    The number is rounded up to a multiple of `cores`, so that no core is idle, unless the jobs would then be too short
    to be worth starting.
    """
    fewest = math.ceil(missing.seconds / job_seconds)
    if is_step(missing.table):
        fewest = max(fewest, math.ceil(np.count_nonzero(missing.is_missing) / _MOST_DERIVED_POINTS))
    for_all_cores = math.ceil(fewest / cores) * cores
    return max(fewest, min(for_all_cores, int(missing.seconds / _SECONDS_WORTH_A_JOB)))


def _cut(missing: MissingPoints, count: int) -> list[Block]:
    """Divide a scan's uncomputed points into at most `count` blocks, one per job, of about equal run time.

    A block is a run of consecutive points. The total estimated time is split into `count` equal intervals, and each
    point goes to the interval in which its computation would begin. An interval that gets no point gives no block.
    """
    starts: dict[int, int] = {}
    points, seconds = np.zeros(count, dtype=int), np.zeros(count)
    seconds_before = 0.0
    for indices, costs in missing.costs():
        begins = seconds_before + np.cumsum(costs) - costs
        blocks = np.minimum(begins * (count / missing.seconds), count - 1).astype(int)
        seconds_before += costs.sum()
        points += np.bincount(blocks, minlength=count)
        seconds += np.bincount(blocks, costs, minlength=count)
        for block, first in zip(*np.unique(blocks, return_index=True), strict=True):
            starts.setdefault(int(block), int(indices[first]))
    stops = [*list(starts.values())[1:], len(missing.is_missing)]
    return [
        Block(missing, start, stop, int(points[block]), float(seconds[block]))
        for (block, start), stop in zip(starts.items(), stops, strict=True)
    ]
