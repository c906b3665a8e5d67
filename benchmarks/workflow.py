"""Scans through `sebsf run`, up to four million points. It takes about ten minutes on two idle cores."""

import filecmp
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import ProcessCost, process, report
from sebsf.store.shard_names import shards_in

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


def kill_run(folder: Path, stored_points: int) -> None:
    """Start a run, and kill it with all its jobs once this many points are stored."""
    child = subprocess.Popen([sys.executable, *RUN, "--cores", "2"], cwd=folder, start_new_session=True)
    while count_stored(folder) < stored_points:
        if child.poll() is not None:
            sys.exit("The run ended before it could be killed.")
        time.sleep(0.2)
    os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def count_stored(folder: Path) -> int:
    """Count the rows in a folder's shards."""
    return sum(name.rows for shards in (folder / RESULTS).glob("shards/*") for name in shards_in(shards).values())


def count_jobs(folder: Path) -> int:
    """Count the jobs of a folder's latest run that computed points."""
    return len(list((folder / RESULTS).glob("logs/*-*.log")))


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
    """Run a million points in one go, and again with two kills."""
    whole = with_scan(root / "whole", 100, 100)
    report("1,000,000 points, planning", run(whole, "--dry-run").seconds, "s", at_most=15)
    cost = run(whole, "--cores", "2")
    report("  two cores", cost.seconds, "s")
    report("  jobs", count_jobs(whole), "", at_most=1000)
    report("  largest process", cost.megabytes, "MB", at_most=1500)
    report("  the same command again", run(whole, "--cores", "2").seconds, "s", at_most=15)

    killed = with_scan(root / "killed", 100, 100)
    for stored_points in (250_000, 550_000):
        kill_run(killed, stored_points)
    run(killed, "--cores", "2")
    is_same = filecmp.cmp(whole / RESULTS / "relic.parquet", killed / RESULTS / "relic.parquet", shallow=False)
    report("  killed twice: tables that differ in any byte", int(not is_same), "", at_most=0)
    files = [path for path in (killed / RESULTS / "shards").rglob("*") if path.is_file()]
    report("    files in shards/", len(files), "", at_most=2 * count_jobs(whole))
    report("    status", process("-m", "sebsf", "status", "scan.yaml", cwd=killed).seconds, "s", at_most=5)


def two_cores(root: Path) -> None:
    """Show what a second core gains, on a scan of two minutes or more."""
    one, two = (run(with_scan(root / f"cores{cores}", 400, 100), "--cores", cores).seconds for cores in "12")
    report("4,000,000 points, one core", one, "s")
    report("  two cores", one / two, "× faster", at_least=1.7)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        run(with_scan(Path(temporary) / "warm", 2, 2))  # This compiles the kernels.
        for benchmark in (small_scans, million_points, two_cores):
            benchmark(Path(temporary))
