"""Scans through `sebsf run`, up to two million points. It takes about eight minutes on two idle cores."""

import tempfile
from pathlib import Path

from measuring import process, report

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


def run(folder: Path, masses: int, splittings: int, *options: str) -> tuple[float, float]:
    folder.mkdir(exist_ok=True)
    (folder / "scan.yaml").write_text(SCAN.format(masses=masses, splittings=splittings))
    return process("-m", "sebsf", "run", "scan.yaml", *options, "--quiet", "all", cwd=folder)


def main(root: Path) -> None:
    run(root / "warm", 2, 2)
    small, _ = run(root / "small", 10, 10, "--cores", "1")
    large, _ = run(root / "large", 100, 10, "--cores", "1")
    report("10,000 points, one core", small, "s")
    report("100,000 points, one core", large / small, "× that", at_most=11)
    one_job = ("--cores", "1", "--until", "solve", "--config", "job_seconds=1e6")
    for masses in (100, 300):
        report(f"one job of {1000 * masses:,} points", run(root / f"job{masses}", masses, 10, *one_job)[1], "MB")
    report("1,000,000 points, planning", run(root / "million", 100, 100, "--dry-run")[0], "s", at_most=15)
    two_cores, memory = run(root / "million", 100, 100, "--cores", "2")
    report("  two cores", two_cores, "s")
    report("  jobs", len(list(root.glob("million/results/benchmark/logs/*.log"))), "", at_most=1000)
    report("  largest process", memory, "MB", at_most=1500)
    report("  the same command again", run(root / "million", 100, 100, "--cores", "2")[0], "s", at_most=15)
    one_core, two_cores = (run(root / f"cores{cores}", 200, 100, "--cores", cores)[0] for cores in "12")
    report("2,000,000 points, one core", one_core, "s")
    report("  two cores", one_core / two_cores, "× faster", at_least=1.7)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
