"""The solver on one core, against the stored times of SE+BSF4DM. Run it on an idle machine."""

import csv
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import scipy.special
from measuring import FIRST_RESULT, medians, new_point, process, report

import sebsf


def point(model: str = "F3SuR", delta: float = 0.01, lam: float = 0.01, **settings: object) -> None:
    assert sebsf.relic_density(model, **new_point(delta), lam=lam, **settings).omega_h2


def against_the_peer() -> None:
    values = np.linspace(0.1, 50, 10**6)
    lines = Path(__file__).with_name("peer_timings.csv").read_text().splitlines()
    print("SE+BSF4DM is not run here: its stored times are rescaled by a yardstick that is timed now.\n")
    print(f"{'setting':<22}{'yardstick':>11}{'SE+BSF4DM':>14}{'sebsf':>11}{'faster by':>11}{'must':>7}{'aim':>7}")
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        yardstick = min(timeit.repeat(lambda: scipy.special.k1e(values), timer=time.process_time, number=1, repeat=9))
        settings = {"sommerfeld": row["sommerfeld"] == "True", "scenario": row["scenario"], "n": int(row["n"])}
        (ours,), theirs = medians(partial(point, **settings), repeats=201), float(row["yardsticks"]) * yardstick
        verdict = "holds" if theirs / ours >= float(row["must"]) else "MISSED"
        print(
            f"{row['setting']:<22}{1e3 * yardstick:>8.1f} ms{1e3 * theirs:>11.1f} ms{1e3 * ours:>8.2f} ms"
            f"{theirs / ours:>10.1f}×{row['must']:>7}{row['aim']:>7}  {verdict}"
        )
    print()


def grid() -> None:
    masses, splittings = np.geomspace(new_point()["m_X"] / 2, 3000, 10), np.geomspace(0.003, 0.1, 10)
    sebsf.grid("F3SuR", m_X=masses, delta=splittings, lam=np.geomspace(0.01, 2, 25), scenario=[1, 4], n=[1, 5])


def main() -> None:
    against_the_peer()
    report("full network, n = 15", 1e3 * medians(partial(point, n=15))[0], "ms", at_most=200)
    report("full network, n = 100", medians(partial(point, n=100), repeats=3)[0], "s", at_most=3)
    report("  its process", process("-c", FIRST_RESULT.replace("lam=", "n=100, lam="))[1], "MB", at_most=1000)
    report("grid of 10,000 points", 10_000 / medians(grid, repeats=3)[0], "points/s", at_least=2000)
    for n in (5, 20):
        one, *others = medians(*(partial(point, model, n=n) for model in ("F3SuR", "S3Muni", "F3W3rd")), repeats=41)
        for model, seconds in zip(("S3Muni", "F3W3rd"), others, strict=True):
            report(f"{model}, n = {n}", seconds / one, "× F3SuR", at_most=4)
    one, solving = medians(partial(point, delta=0.1, lam=0.5), lambda: sebsf.solve("F3SuR", **new_point(0.1)))
    report("solving for λ", solving / one, "points", at_most=3)
    for model in ("F3SuR", "S3MbR", "F3W3rd"):
        coupled = partial(point, model, 0.02, 5e-7, n=15, conversion=True)
        report(f"conversion, {model}, n = 15", 1e3 * medians(coupled, repeats=21)[0], "ms", at_most=300)
    several = partial(point, "S3Muni", 0.02, 5e-7, n=15, conversion=True)
    report("conversion, S3Muni, n = 15", 1e3 * medians(several, repeats=21)[0], "ms", at_most=100)
    freeze_in = partial(point, "S3MuR", 1.0, 1e-11, n=15, start="empty")
    report("freeze-in, S3MuR, n = 15", 1e3 * medians(freeze_in, repeats=21)[0], "ms", at_most=100)
    tree, one, banded = medians(partial(point, radiative=False), point, partial(point, uncertainty=True), repeats=201)
    report("radiative", 100 * (one / tree - 1), "% more", at_most=10)
    report("uncertainty", banded / one, "points", at_most=6)
    plain, detected = medians(point, partial(point, direct_detection=True), repeats=201)
    report("direct detection", 100 * (detected / plain - 1), "% more", at_most=20)
    squark = partial(point, "S3MuR", 0.3, 1.0)
    plain, today, lhc = medians(squark, partial(squark, indirect_detection=True), partial(squark, lhc=13), repeats=201)
    report("indirect detection, S3MuR", today / plain - 1, "× more", at_most=0.5)
    report("lhc, S3MuR", lhc / plain - 1, "× more", at_most=3)
    with tempfile.TemporaryDirectory() as cache:
        start = partial(process, "-c", FIRST_RESULT, SEBSF_CACHE_DIR=cache)
        report("process start to first result, compiling", start()[0], "s", at_most=90)
        report(
            "process start to first result, cached",
            medians(start, repeats=3, clock=time.perf_counter)[0],
            "s",
            at_most=3,
        )
    show_help = partial(process, "-m", "sebsf", "--help")
    report("sebsf --help", medians(show_help, repeats=5, clock=time.perf_counter)[0], "s", at_most=0.5)


if __name__ == "__main__":
    main()
