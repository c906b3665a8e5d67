"""What `sebsf run` shows, and the time left."""

import json
import logging
import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from sebsf.runs import progress
from sebsf.runs.display import Display
from sebsf.runs.summary import summary
from sebsf.scans.scan_file import read_scan_file
from sebsf.store.remembered_sources import ParsedSource, RememberedSources
from sebsf.workflow import cost, stopping
from sebsf.workflow.stopping import STOPPED


def test_a_run_into_a_file_is_brief_and_its_log_is_whole(write, write_scan, shell):
    write_scan(m_X=[100, 1000], delta=0.1, lam="relic", figures=[{"kind": "line", "x": "m_X"}])
    write("pandas.py", "raise SystemExit('A file of the user has been taken for a library.')")
    result = shell("run", "scan.yaml")
    lines = (result.stdout + result.stderr).splitlines()
    assert len(lines) <= 20 and "\x1b" not in result.stderr and "jobid" not in result.stderr
    assert "  figures  1 in results/s/figures" in lines and lines[-1].startswith("sebsf: done in ")
    assert "localrule figures_s" in Path(lines[-1].partition("The full log is ")[2]).read_text()
    again = shell("run", "scan.yaml", "--verbose").stderr
    assert "Building DAG" in again and "2 done (0 new)" in again and "sebsf: nothing to be done." in again


def test_the_summary_counts_nulls_by_reason_and_flags(write_scan, compute, cli):
    path = write_scan(
        model="S3MuR", m_X=500, delta=None, m_Y=[300, 400, 500.5, 600], lam=[1, 4], n=1, direct_detection=True
    )
    compute()
    (scan,) = read_scan_file(path).scans
    lines = summary(scan, 3, Path).splitlines()
    assert lines[1:4] == [
        "  points   8 done (3 new), 4 with a result",
        "  nulls    4 invalid",
        "  null σ   4 no_point, 2 hadronic",
    ]
    assert "s: 4 with a result; nulls: 4 invalid." in cli("status scan.yaml").out
    assert cli("status scan.yaml").out.splitlines()[1].split() == ["s", "8", "8", "0"]
    assert json.loads(cli("status scan.yaml --json").out)["s"] == {
        "points": 8,
        "done": 8,
        "failed": 4,
        "nulls": {"invalid": 4},
    }
    assert "2 small_splitting" in lines[4] and "2 large_coupling" in lines[4] and len(lines) == 5


def test_a_terminal_has_a_bar_and_ctrl_c_stores_the_points_of_a_job(write_scan, cli):
    write_scan(m_X={"from": 500, "to": 900, "points": 20_000}, lam=1, n=20)
    reader, terminal = pty.openpty()
    command = [sys.executable, "-m", "sebsf", "run", "scan.yaml", "--cores", "1"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    run = subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment, start_new_session=True)
    os.close(terminal)
    shown = b""
    try:
        deadline = time.monotonic() + 240
        while not re.search(rb"%.* [1-9][\d,]* of 20,000 new points done", shown):
            assert time.monotonic() < deadline, shown
            shown += os.read(reader, 4096)
        os.killpg(run.pid, signal.SIGINT)
        with suppress(OSError):  # The terminal ends once every process of the run has.
            while more := os.read(reader, 4096):
                shown += more
        assert run.wait() == 1
    finally:
        os.close(reader)
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
            run.wait()
    assert b"the same command carries on" in shown and b"Traceback" not in shown and b"failed" not in shown
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")  # The cursor is there again.
    counts = json.loads(cli("status scan.yaml --json").out)["s"]
    assert 0 < counts["done"] < 20_000 and counts["failed"] == 0


def test_an_interruption_that_turns_into_an_error_is_no_failed_point(write, write_scan, compute, monkeypatch):
    code = "import signal\n\ndef extra(T, point):\n    try:\n        signal.raise_signal(signal.SIGTERM)\n"
    write("mine.py", code + "    finally:\n        raise SystemError('as a kernel does')\n")
    write_scan(lam=1, extra_sigma_v="mine.py:extra", radiative=False)
    monkeypatch.setattr(stopping, "_received", [])
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        stopping.stop_at_signals()
        with pytest.raises(KeyboardInterrupt):
            compute()
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
    assert not list(Path("results").rglob("*.parquet"))


def test_jobs_that_fail_alike_are_shown_once(write, write_scan, shell):
    write("mine.py", "import absent_module\n\ndef extra(T, point):\n    return 0\n")
    write_scan(lam=1, extra_sigma_v="mine.py:extra", radiative=False, job_seconds=1e-3)
    shown = shell("run", "scan.yaml", code=1).stderr
    assert shown.count("No module named 'absent_module'") == 1 and "results/s/logs/" in shown
    assert "sebsf: 2 jobs have failed." in shown and len(shown.splitlines()) < 8


@pytest.mark.parametrize(
    ("log", "message", "shown"),
    [("", None, "may have been killed"), (STOPPED, None, ""), (STOPPED, "ended as TIMEOUT", "ended as TIMEOUT")],
)
def test_a_job_that_was_killed_or_stopped(write, capsys, log, message, shown):
    details = {"event": LogEvent.JOB_ERROR, "log": [write("job.log", log)], "jobid": 1, "rule_name": "solve"}
    settings = SimpleNamespace(dryrun=False, printshellcmds=False, debug_dag=False, verbose=False, quiet=None)
    display = Display(settings, full_log=False, formatted=str)
    display.take(logging.makeLogRecord(details | {"rule_msg": message, "levelno": logging.ERROR}))
    printed = capsys.readouterr().err
    assert shown in printed and bool(printed) == bool(shown)


@pytest.fixture
def watched(write_scan, planned, monkeypatch):
    """A run of 10,000 points in several jobs, and a function that sets its clock."""
    write_scan(m_X={"from": 500, "to": 900, "points": 10_000}, lam=1)
    _, plan = planned(job_seconds=2)
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock.now)
    clock = SimpleNamespace(now=0.0)
    watch = progress.Progress()
    watch.add(plan)

    def text_at(seconds):
        clock.now = seconds
        return watch.standing().text

    return watch, plan, text_at


@pytest.mark.parametrize("seconds_per_job", [6, 600])
def test_the_time_left_follows_the_measured_pace_and_leaves_out_the_start(watched, seconds_per_job):
    watch, plan, text_at = watched
    assert text_at(1) == "0 of 10,000 new points done, starting"
    assert "starting. Your very first run compiles" in text_at(500)
    watch.finish("s", 0)
    assert "left" not in text_at(1000)
    watch.finish("s", 1)
    left = seconds_per_job * (len(plan.blocks) - 2) + cost.seconds_of_tables_and_figures(plan.scan)
    assert text_at(1000 + seconds_per_job).endswith(f", about {progress.duration(left)} left")


def test_a_stall_is_reported_with_what_to_do(watched):
    *_, text_at = watched
    assert "Ctrl-C" not in text_at(29 * 60) and "Ctrl-C and give the same command" in text_at(31 * 60)


def test_remembered_sources_are_neither_stale_nor_needed(write, folder, monkeypatch):
    def parsed_anew(*sources):
        calls = []
        remembered = RememberedSources(lambda text: calls.append(text) or ParsedSource(text.decode(), []), [parser])
        assert [remembered.parsed(source).digest for source in sources] == [source.decode() for source in sources]
        remembered.save()
        return calls

    parser = write("parser.py", "one")
    monkeypatch.setenv("SEBSF_CACHE_DIR", str(folder / "cache"))
    assert parsed_anew(b"first") == [b"first"] and parsed_anew(b"first", b"second") == [b"second"]
    (file,) = (folder / "cache").iterdir()
    file.write_bytes(file.read_bytes().replace(b"first", b"wrong"))
    assert parsed_anew(b"first") == [b"first"]
    write("parser.py", "two")
    assert parsed_anew(b"first") == [b"first"]
    monkeypatch.setenv("SEBSF_CACHE_DIR", str(parser / "no folder"))
    assert parsed_anew(b"first") == parsed_anew(b"first") == [b"first"]
