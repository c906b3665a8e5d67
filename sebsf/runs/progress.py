"""Counts the points that a run has computed, and estimates the time that is left.

The count comes from the finished jobs, and from the rows that running jobs have saved. `workflow/cost.py` estimates
each job's share of the total work, and the speed at which that work gets done is measured during the run.
"""

import threading
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from sebsf.store.layout import scan_folder
from sebsf.workflow import cost
from sebsf.workflow.blocks import Block
from sebsf.workflow.plan import Plan
from sebsf.workflow.plan_file import SAVED

_STALL = 30 * 60  # After this many seconds without a new point, the user is told what to do.
_A_FEW_SECONDS = 5  # A pace counts once it has been measured for so long.
_A_SLOW_START = ", starting. Your very first run compiles the numerical code, which takes a minute"
_ONCE_A_RUN_STALLS = (
    "Unless the jobs are waiting in a queue, the run has stalled: press Ctrl-C and give the same command again,"
    " which loses nothing"
)


class Standing(NamedTuple):
    """The progress of a run at one moment: the fraction of the work that is done, and a line of text for the user."""

    share_done: float  # Of all the work, with tables and figures.
    text: str


@dataclass
class _Task:
    """The progress of one job of a run: the points that it must compute, its result file, and how many are done."""

    block: Block
    shard: Path
    saved_before: int  # An earlier run has saved so many of its points.
    done: int = 0  # This run has computed so many of the others.

    @property
    def points(self) -> int:
        return self.block.points - self.saved_before

    def seconds(self, points: int) -> float:
        return self.block.seconds * points / self.block.points


class _Moment(NamedTuple):
    time: float
    seconds_done: float  # As `cost.py` estimates them.


class Progress:
    """Keeps track of how many points the jobs of a run have computed, and estimates the remaining time."""

    def __init__(self) -> None:
        self.plans: dict[str, Plan] = {}  # By the name of their scan.
        self._tasks: dict[tuple[str, int], _Task] = {}  # By the scan and the number of the block.
        self._first: _Moment | None = None  # This is when the first points were seen, so it leaves out the compiling.
        self._latest = _Moment(time.monotonic(), 0.0)
        self._lock = threading.Lock()

    def add(self, plan: Plan) -> None:
        """Include a scan's jobs in the progress count of `sebsf run`, except those that have written their result file.

        `plan` lists the jobs that compute the parameter points for which the scan has no stored results yet.
        """
        self.plans[plan.scan.name] = plan
        folder = scan_folder(plan.scan)
        saved = _saved_points({folder / shard.parent for shard in plan.shards})
        for number, shard in enumerate(plan.shards):
            if not (folder / shard).exists():
                self.expect(plan.scan.name, number, saved[shard.stem])

    def expect(self, scan: str, number: int, saved_before: int = 0) -> None:
        """Include one job of a scan in the progress count of `sebsf run`, unless it is included already.

        `number` is the job's index among the scan's jobs. `saved_before` is how many of its parameter points an
        earlier, interrupted run has already computed and saved.
        """
        block, shard = self.plans[scan].blocks[number], self.plans[scan].shards[number]
        task = _Task(block, scan_folder(block.missing.scan).absolute() / shard, min(saved_before, block.points))
        with self._lock:
            self._tasks.setdefault((scan, number), task)

    def finish(self, scan: str, number: int) -> None:
        """Count all parameter points of a successful job as done, for the progress that `sebsf run` shows.

        `number` is the job's index among the jobs of the scan named `scan`.
        """
        with self._lock:
            self._tasks[scan, number].done = self._tasks[scan, number].points

    def new_points(self, scan: str) -> int:
        """Count the points of a scan whose Ωh² the current `sebsf run` computes, rather than reuses from disk."""
        return sum(task.points for task in self._relic_tasks() if task.block.missing.scan.name == scan)

    def standing(self) -> Standing:
        """Return the progress of `sebsf run`, as the fraction of the work that is done and a line of text for the user.

        It is found by counting the parameter points whose results the jobs have saved so far.
        """
        with self._lock:
            tasks, now = list(self._tasks.values()), time.monotonic()
            saved = _saved_points({task.shard.parent for task in tasks if task.done < task.points})
            for task in tasks:
                task.done = min(max(task.done, saved[task.shard.stem] - task.saved_before), task.points)
            done, whole = (
                sum(each.seconds(each.done) for each in tasks),
                sum(each.seconds(each.points) for each in tasks),
            )
            if done > self._latest.seconds_done:
                self._latest = _Moment(now, done)
                self._first = self._first or self._latest
            points = sum(task.points for task in self._relic_tasks())
            points_done = sum(task.done for task in self._relic_tasks())
            waiting = {task.block.missing.scan.name for task in tasks if task.done < task.points}
        due = [plan.scan for plan in self.plans.values() if plan.outdated_tables]
        closing = sum(map(cost.seconds_of_tables_and_figures, due))
        still_to_close = sum(cost.seconds_of_tables_and_figures(scan) for scan in due if scan.name in waiting)
        counted = f"{points_done:,} of {points:,} new points done" if points else "no new points"
        outlook = self._outlook(whole - done, still_to_close, now) if waiting else ", making tables and figures"
        return Standing(done / (whole + closing) if done else 0.0, counted + outlook)

    def _outlook(self, work_left: float, closing: float, now: float) -> str:
        first, latest = self._first, self._latest
        if now - latest.time > _STALL:
            return f", and none for {duration(now - latest.time)}. {_ONCE_A_RUN_STALLS}"
        if first is None:
            return _A_SLOW_START if now - latest.time > 2 * _A_FEW_SECONDS else ", starting"
        if latest.time - first.time < _A_FEW_SECONDS:
            return ""
        pace = (latest.time - first.time) / (latest.seconds_done - first.seconds_done)
        left = pace * work_left + closing
        return ", a few seconds left" if left < _A_FEW_SECONDS else f", about {duration(left)} left"

    def _relic_tasks(self) -> list[_Task]:
        return [task for task in self._tasks.values() if task.block.missing.table == "relic"]


def _saved_points(folders: set[Path]) -> Counter[str]:
    """Count the parameter points whose results unfinished jobs have saved so far in these folders, job by job.

    Each count is keyed by the name of the file that the job will write when it ends. No file is opened, since each file
    of partial results has its number of rows in its name.
    """
    saved: Counter[str] = Counter()
    for path in (path for folder in folders for path in folder.glob(f"*{SAVED}[0-9]*-*.parquet")):
        shard, _, count_and_random_part = path.stem.partition(SAVED)
        saved[shard] += int(count_and_random_part.partition("-")[0])
    return saved


def duration(seconds: float) -> str:
    """Format a time in seconds for the user, such as "45 s", "12 min" or "2.5 h"."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    minutes = seconds / 60
    return f"{minutes:.0f} min" if minutes < 100 else f"{minutes / 60:.1f} h"
