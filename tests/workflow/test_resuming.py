"""Real runs, really killed."""

import json
import os
import random
import shutil
import signal
from pathlib import Path

TABLE = Path("results/s/relic.parquet")


def test_killed_runs_resume_to_the_table_of_an_unbroken_one(slow_scan, shell, compute):
    rng = random.Random(5)
    for sent, low, high in ((signal.SIGKILL, 12, 16), (signal.SIGINT, 3, 7), (signal.SIGTERM, 3, 7)):
        stored, calls, moment = slow_scan.stored(), len(slow_scan.computed()), rng.randint(low, high)
        run = slow_scan.start("--cores", "1", pause=0.1)
        slow_scan.wait_for(lambda wanted=calls + moment: len(slow_scan.computed()) >= wanted)
        os.killpg(run.pid, sent)
        if sent == signal.SIGTERM:  # a scheduler's wall time: a warning, and then the end
            slow_scan.wait_for(lambda before=stored: slow_scan.stored() > before)
            os.killpg(run.pid, signal.SIGKILL)
        assert run.wait() != 0 and not TABLE.exists()
        assert slow_scan.stored() > stored and not stored & set(slow_scan.computed()[calls:])
    stored, calls = slow_scan.stored(), len(slow_scan.computed())
    assert json.loads(shell("status", "scan.yaml", "--json").stdout) == {
        "s": {"points": 40, "done": len(stored), "failed": 0}
    }
    shell("run", "scan.yaml", "--cores", "2")
    assert sorted(slow_scan.computed()[calls:]) == sorted(set(slow_scan.masses) - stored)
    resumed = TABLE.read_bytes()
    shutil.rmtree("results")
    compute()
    assert TABLE.read_bytes() == resumed


def test_a_second_live_run_is_refused_and_a_long_one_shows_its_progress(slow_scan, shell):
    first = slow_scan.start("--cores", "1", "--config", "job_seconds=100", pause=0.55)
    slow_scan.wait_for(slow_scan.computed)
    assert "another run is already working" in shell("run", "scan.yaml", code=2).stderr
    slow_scan.wait_for(lambda: " of 40 new points done, about " in Path("run.log").read_text())
    assert first.wait() == 0 and sorted(slow_scan.computed()) == list(slow_scan.masses)
