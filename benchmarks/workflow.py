"""Scans through `sebsf run`, up to ten million points. It takes about twenty minutes on two idle cores.

Name some of the benchmarks, as in `workflow.py random_kills`, to run those alone.
"""

import filecmp
import os
import random
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import ProcessCost, process, report
from release import check_out

RELEASE = "7eafc31"

# It has 100 points for each mass and splitting.
SCAN = """\
scans:
  benchmark:
    model: F3SuR
    m_X: {{from: 500, to: 3000, points: {masses}, spacing: log}}
    delta: {{from: 0.003, to: 0.1, points: {splittings}, spacing: log}}
    lambda: {{from: 0.01, to: 2, points: 25, spacing: log}}
    scenario: [no_transition, full]
    n: [1, 5]
"""
EXPRESSIONS = """\
    columns:
      gap: m_Y - m_X
      strength: log10(lambda^4 / m_Y^2)
      viable: 0.11 < omega_h2 < 0.13 and "out_of_equilibrium" not in flags
"""
RUN = ("-m", "sebsf", "run", "scan.yaml", "--quiet", "all")
RESULTS = Path("results/benchmark")


def with_scan(folder: Path, masses: int, splittings: int) -> Path:
    """Make a working directory with a scan file of this size."""
    folder.mkdir()
    (folder / "scan.yaml").write_text(SCAN.format(masses=masses, splittings=splittings))
    return folder


def run(folder: Path, *options: str) -> ProcessCost:
    """Run the scan in a folder to its end."""
    return process(*RUN, *options, cwd=folder)


def kill_run(folder: Path, seconds: float) -> None:
    """Start a run, and kill it with all its jobs after this time."""
    child = subprocess.Popen([sys.executable, *RUN, "--cores", "2"], cwd=folder, start_new_session=True)
    time.sleep(seconds)
    if child.poll() is not None:
        sys.exit("The run ended before it could be killed.")
    os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def count_jobs(folder: Path) -> int:
    """Count the jobs of a folder's latest run that computed points."""
    return len(list((folder / RESULTS).glob("logs/relic-*.log")))


def small_scans(root: Path) -> None:
    """Show that time grows in proportion to a scan, and that a job's memory does not grow with it."""
    small = run(with_scan(root / "small", 10, 10), "--cores", "1").seconds
    large = run(with_scan(root / "large", 100, 10), "--cores", "1").seconds
    report("10,000 points, one core", small, "s")
    report("100,000 points, one core", large / small, "× that", at_most=11)
    one_job = ("--cores", "1", "--until", "solve", "--config", "job_seconds=1e6")
    for masses in (100, 300):
        cost = run(with_scan(root / f"job{masses}", masses, 10), *one_job)
        report(f"one job of {1000 * masses:,} points", cost.megabytes, "MB")


def million_points(root: Path) -> None:
    """Plan a million points, run them, find that they are done, and add columns to them."""
    whole = with_scan(root / "whole", 100, 100)
    report("1,000,000 points, planning", run(whole, "--dry-run").seconds, "s", at_most=15)
    cost = run(whole, "--cores", "2")
    report("  two cores", cost.seconds, "s")
    report("  jobs", count_jobs(whole), "", at_most=1000)
    report("  largest process", cost.megabytes, "MB", at_most=1500)
    report("  the same command again", run(whole, "--cores", "2").seconds, "s", at_most=15)
    report("  status", process("-m", "sebsf", "status", "scan.yaml", cwd=whole).seconds, "s", at_most=5)

    only_the_table = ("--cores", "2", "--forcerun", "tables_benchmark", "--until", "tables_benchmark")
    without = run(whole, *only_the_table).cpu_seconds
    with (whole / "scan.yaml").open("a") as file:
        file.write(EXPRESSIONS)
    report("  three expressions add", run(whole, *only_the_table).cpu_seconds - without, "s of CPU", at_most=5)


def random_kills(root: Path) -> None:
    """Kill a run eight times, at random moments from its start to its figures, and compare with a clean run."""
    clean, killed = (with_scan(root / name, 100, 100) for name in ("clean", "killed"))
    seconds, moments = run(clean, "--cores", "2").seconds, random.Random(1)
    for _ in range(7):
        kill_run(killed, moments.uniform(0, seconds / 4))
    run(killed, "--cores", "2", "--until", "solve")
    kill_run(killed, moments.uniform(2, 5))
    run(killed, "--cores", "2")
    files = [
        path.relative_to(clean) for pattern in ("*.parquet", "figures/*") for path in (clean / RESULTS).glob(pattern)
    ]
    differing = sum(not filecmp.cmp(clean / file, killed / file, shallow=False) for file in files)
    report(f"killed eight times: of {len(files)} files, those that differ", differing, "", at_most=0)
    shards = [path for path in (killed / RESULTS / "shards").rglob("*.parquet") if path.is_file()]
    report("  files in shards/", len(shards), "", at_most=2 * count_jobs(clean))


def two_cores(root: Path) -> None:
    """Show what a second core gains, on a scan of a minute or more."""
    one, two = (run(with_scan(root / f"cores{cores}", 400, 100), "--cores", cores).seconds for cores in "12")
    report("4,000,000 points, one core", one, "s")
    report("  two cores", one / two, "× faster", at_least=1.7)


def beside_the_release(root: Path) -> None:
    """Compare the CPU time with that of the last release, for the starter scan and for ten million points."""
    checkout, old_python = check_out(RELEASE, root / "release"), root / "venv/bin/python"
    uv = (sys.executable, "-m", "uv", "--quiet")
    subprocess.run([*uv, "venv", "--python", sys.executable, root / "venv"], check=True)
    install = (*uv, "pip", "install", "--python", old_python, "--no-deps", "--compile-bytecode")
    subprocess.run([*install, "--requirement", checkout / "requirements.lock", checkout], check=True)

    def in_turn(folder: Path) -> list[ProcessCost]:
        costs = []
        for python in (old_python, sys.executable):
            shutil.rmtree(folder / "results", ignore_errors=True)
            costs.append(process(*RUN, "--cores", "2", cwd=folder, python=python))
        return costs

    (starter := root / "starter").mkdir()
    process("-m", "sebsf", "init", cwd=starter, python=old_python)
    turns = [in_turn(starter) for _ in range(4)][1:]  # The first turn compiles.
    report("the starter scan, CPU", statistics.median(new.cpu_seconds for _, new in turns), "s")
    ratio = statistics.median(new.cpu_seconds / old.cpu_seconds for old, new in turns)
    report(f"  beside {RELEASE}", ratio, "×", at_most=2)
    old, new = in_turn(with_scan(root / "largest", 1000, 100))
    report("10,000,000 points, CPU", new.cpu_seconds, "s")
    report(f"  beside {RELEASE}", new.cpu_seconds / old.cpu_seconds, "×", at_most=1.2)
    report("  two cores", new.seconds, "s")
    report("  largest process", new.megabytes, "MB", at_most=1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        run(with_scan(Path(temporary) / "warm", 2, 2))  # This compiles the kernels.
        for benchmark in (small_scans, million_points, random_kills, two_cores, beside_the_release):
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                benchmark(Path(temporary))
