"""A user's function that crashes Python, or hangs, costs no other point."""

import os
import signal
from pathlib import Path

import pandas as pd

CRASHING = """\
import ctypes, os

LOG = open("calls.log", "a")  # It is never closed, so its lines appear only if Python ends in good order.

def extra(T, point):
    print(point.m_X, file=LOG)
    if (point.m_X, point.lam) == (600, 1):
        ctypes.string_at(0)
    if (point.m_X, point.lam) == (700, 0.1):
        os._exit(3)
    return 1e-12
"""
HANGING = "import time\n\ndef extra(T, point):\n    time.sleep(1000 * (point.m_X == 503))\n    return 1e-12\n"


def test_a_crash_is_a_failed_row_that_names_the_signal(write, write_scan, shell):
    write("mine.py", CRASHING)
    write_scan(m_X=[500, 600, 700, 800], extra_sigma_v="mine.py:extra", radiative=False)
    assert "2 failed" in shell("run", "scan.yaml").stderr
    table = pd.read_parquet("results/s/relic.parquet").set_index(["m_X", "lam"])
    failed = table[table["status"] != "ok"]
    assert list(failed.index) == [(600, 1), (700, 0.1)] and failed["omega_h2"].isna().all()
    assert "failed: Python crashed with SIGSEGV" in failed["status"].iloc[0]
    assert "exit code 3" in failed["status"].iloc[1] and "800.0" in Path("calls.log").read_text()


def test_the_points_before_one_that_hangs_are_stored(write, slow_scan):
    write("mine.py", HANGING)
    run = slow_scan.start("--cores", "1", "--config", "job_seconds=100", pause=0)
    slow_scan.wait_for(lambda: slow_scan.stored() == {500, 501, 502})
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() != 0 and slow_scan.stored() == {500, 501, 502}
