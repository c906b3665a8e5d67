"""The memory that a grid's batches need, and what a second worker gains. Run it on an idle machine with two cores.

Give `memory` or `workers` as an argument to measure only that.
"""

import math
import statistics
import sys

from measuring import FIRST_RESULT, process, report

GRID = """
import numpy, pandas, sebsf
masses, splittings = numpy.geomspace(500, 3000, {masses}), numpy.geomspace(0.003, 0.1, {splittings})
assert sebsf.grid({model!r}, **dict(m_X=masses, delta=splittings) | dict({settings})).omega_h2.notna().any()
"""
# Each has a model, a number of masses that fills more than a batch, and further settings.
LARGE_BATCHES = [
    *(("F3SuR", masses, f"lam=0.1, n={n}") for n, masses in ((5, 70), (20, 70), (39, 20), (100, 3))),
    ("F3W3rd", 70, "lam=numpy.geomspace(0.01, 2, 25), n=5, uncertainty=True"),
    ("F3W3rd", 40, "lam='relic', n=12, uncertainty=True"),
    ("S3Muni", 40, "lam=0.1, delta='relic', n=10"),
    ("S3Muni", 2, "lam=0.1, n=100, uncertainty=True"),
    ("F3W3rd", 40, "lam=[1e-7, 1e-6], n=10, conversion=True"),
    ("S3MuR", 2, "lam=1e-11, n=100, start='empty'"),
    ("F8", 32, "n=25, uncertainty=True"),
    ("W8", 1, "n=100, uncertainty=True"),
]


def memory() -> None:
    """Print the peak of each grid's process, less that of a process which computes one point."""
    process("-c", FIRST_RESULT)  # Compiling takes memory too, so it must not be in what is subtracted.
    idle = process("-c", GRID.format(model="F3SuR", masses=1, splittings=1, settings="lam=0.1")).megabytes
    report("a process with one point", idle, "MB")
    for model, masses, settings in LARGE_BATCHES:
        peak = process("-c", GRID.format(model=model, masses=masses, splittings=1, settings=settings)).megabytes
        report(f"{model}, {settings.replace('numpy.', '')}"[:51], peak - idle, "MB more", at_most=500)


def workers() -> None:
    """Time whole processes, so that the start of the workers counts. The grid is sized to take about 20 s."""

    def seconds(side: int, count: int) -> float:
        settings = f"lam='relic', workers={count}"
        return process("-c", GRID.format(model="F3SuR", masses=side, splittings=side, settings=settings)).seconds

    seconds(2, 1)  # This compiles.
    start_up = seconds(2, 1)
    side = round(50 * math.sqrt((20 - start_up) / (seconds(50, 1) - start_up)))
    turns = [(seconds(side, 1), seconds(side, 2)) for _ in range(3)]
    alone = statistics.median(one for one, _ in turns)
    report(f"grid of {side} m_X × {side} δ, solved for λ, one worker", alone, "s")
    report("  two workers", statistics.median(one / two for one, two in turns), "× as fast", at_least=1.6)


if __name__ == "__main__":
    for measure in (memory, workers):
        if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
            measure()
