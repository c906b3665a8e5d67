"""Timing, and the lines that the benchmarks print."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

FIRST_RESULT = "import sebsf; sebsf.relic_density('F3SuR', m_X=1000, delta=0.01, lam=0.01)"
_NEW = count(1)


def new_point(delta: float = 0.01) -> dict[str, float]:
    """Return masses that no earlier call has had, so that no cache of results can help."""
    step = next(_NEW)
    return {"m_X": 1000 + 0.013 * step, "delta": delta * (1 + 1.7e-5 * step)}


def medians(
    *calls: Callable[[], Any], repeats: int = 101, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Return each call's median CPU time, warm. They take turns, so that a busy moment falls on all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats + 1):
        for durations, call in zip(times, calls, strict=True):
            began = clock()
            call()
            durations.append(clock() - began)
    return [statistics.median(durations[1:]) for durations in times]


class ProcessCost(NamedTuple):
    """The time that a process takes, and the memory of the largest process that it leads to."""

    seconds: float
    megabytes: float
    cpu_seconds: float


def process(*arguments: str, cwd: Any = None, python: Any = sys.executable, **environment: str) -> ProcessCost:
    """Run a new Python with these arguments, and measure it."""
    began = time.perf_counter()
    child = subprocess.Popen([python, *arguments], cwd=cwd, env=os.environ | environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{' '.join(arguments)} failed.")
    return ProcessCost(time.perf_counter() - began, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def report(what: str, value: float, unit: str, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print one line of a benchmark, and whether its value keeps its bound."""
    holds = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    bound = f"≤ {at_most:g}" if at_most is not None else f"≥ {at_least:g}" if at_least else ""
    verdict = ("holds" if holds else "MISSED") if bound else ""
    decimals = 0 if value > 100 or isinstance(value, int) else 2
    print(f"{what:<52}{value:>10.{decimals}f} {unit:<9}{bound:<9}{verdict}", flush=True)
