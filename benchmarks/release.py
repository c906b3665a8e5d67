"""This code beside a checkout of the last release, on one core, in turns. It takes about six idle minutes.

Name some of the works, as in `release.py "solve for δ"`, to time those alone.
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from measuring import FIRST_RESULT, process

RELEASE = "7eafc31"
HERE = Path(__file__).parent


class Work(NamedTuple):
    """A row of the table."""

    name: str
    must: float  # The release's time, divided by this code's, must be at least this.
    aim: float
    calls: int  # in one turn
    turns: int


COMPILING = Work("the first result with an empty kernel cache", 0.3, 0.7, 1, 3)
WORKS = [
    Work("grid of 20 m_X × 20 δ", 1.5, 3, 1, 15),
    Work("the same, solved for λ", 1.5, 3, 1, 11),
    Work("grid of 10 m_X × 10 δ × 25 λ × 2 scenarios × 2 n", 1, 2, 1, 11),
    Work("one point", 0.75, 1.5, 20, 41),
    Work("one point at n = 100", 0.75, 1.5, 1, 11),
    Work("solve for δ", 0.75, 1.5, 2, 31),
    Work("solve for m_X", 0.75, 1.5, 1, 31),
    Work("solve for λ with conversion", 0.75, 1.5, 1, 31),
    COMPILING,
]


class Version:
    """A checkout of sebsf, with a warm process that does the works of `release_work.py`."""

    def __init__(self, checkout: Path, scratch: Path) -> None:
        self._environment, self._scratch = {"PYTHONPATH": str(checkout)}, scratch
        self._worker = subprocess.Popen(
            [sys.executable, HERE / "release_work.py"],
            env=os.environ | self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def command(self, *arguments: str, **environment: str) -> float:
        """Time a new Python in the scratch folder."""
        return process(*arguments, cwd=self._scratch, **self._environment, **environment).seconds

    def seconds(self, work: Work) -> float:
        """Take one turn."""
        if work is COMPILING:
            with tempfile.TemporaryDirectory() as cache:
                return self.command("-c", FIRST_RESULT, SEBSF_CACHE_DIR=cache)
        print(work.name, work.calls, file=self._worker.stdin, flush=True)
        return float(self._worker.stdout.readline())

    def close(self) -> None:
        """End the warm process."""
        self._worker.communicate()


def check_out(commit: str, folder: Path) -> Path:
    """Unpack a commit of this repository."""
    archive = subprocess.run(["git", "archive", commit], cwd=HERE.parent, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"This benchmark needs a clone that has the commit {commit}. Try `git fetch --unshallow`.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def compare(work: Work, old: Callable[[Work], float], new: Callable[[Work], float]) -> None:
    """Print the median times, and the median of their ratios within a turn."""
    if work is not COMPILING:
        old(work), new(work)  # This compiles and warms.
    turns = [(old(work), new(work)) for _ in range(work.turns)]
    before, now = (statistics.median(times) for times in zip(*turns, strict=True))
    ratio = statistics.median(its_old / its_new for its_old, its_new in turns)
    print(
        f"{work.name:<50}{1e3 * before:>10.1f} ms{1e3 * now:>10.1f} ms{ratio:>10.2f}×{work.must:>6g}"
        f"{work.aim:>5g}  {'holds' if ratio >= work.must else 'MISSED'}",
        flush=True,
    )


def main(names: list[str]) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # The processes that this one starts inherit it.
    with tempfile.TemporaryDirectory() as checkout, tempfile.TemporaryDirectory() as scratch:
        old, new = Version(check_out(RELEASE, Path(checkout)), Path(scratch)), Version(HERE.parent, Path(scratch))
        print(f"{'work':<50}{RELEASE:>13}{'now':>13}{'speed':>11}{'must':>6}{'aim':>5}")
        for work in WORKS:
            if work.name in names or not names:
                compare(work, old.seconds, new.seconds)
        old.close()
        new.close()


if __name__ == "__main__":
    main(sys.argv[1:])
