import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first example may have to compile a kernel.
settings.register_profile(
    "sebsf",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("sebsf")

# A shell starts its background jobs with Ctrl-C ignored, and the runs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def closes_figures():
    """`sebsf.plot` leaves its figures open in pyplot, which warns of too many."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    """Writes text, bytes, or data as YAML, and returns the path."""

    def written(name, content):
        if not isinstance(content, str | bytes):
            content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return written


@pytest.fixture(scope="session")
def ladder_of():
    """Makes the ladder of a pair at one mass point."""
    import numpy as np

    from sebsf.bound_states.ladder import Ladder
    from sebsf.bound_states.levels import StrongCouplings
    from sebsf.qcd.strong_coupling import running_table

    def ladder(pair, masses, n_max, temperatures, couplings=None):
        couplings = couplings or StrongCouplings.all_from(running_table(0.1184))
        masses, T = tuple(np.array([float(mass)]) for mass in masses), np.array([temperatures], dtype=float)
        return Ladder(pair, masses, couplings, n_max, T, np.array([T.size]), refine=1, dilated=False)

    return ladder


@pytest.fixture
def write_scan(write):
    """Writes scan.yaml with one small scan, `s`. A key set to None is left out."""

    def written(job_seconds=None, **keys):
        scan = {"model": "F3SuR", "m_X": [500, 1000], "delta": 0.01, "lambda": [0.1, 1], "figures": "none"}
        scan |= {"lambda" if key == "lam" else key: value for key, value in keys.items()}
        document = {"scans": {"s": {key: value for key, value in scan.items() if value is not None}}}
        return write("scan.yaml", document | ({"job_seconds": job_seconds} if job_seconds else {}))

    return written


@pytest.fixture
def planned(folder):
    """Does the step `plan` in this process. Returns the path of the request, and the plan."""
    from sebsf.store.layout import scan_folder
    from sebsf.store.sources import read_source
    from sebsf.workflow import steps
    from sebsf.workflow.blocks import Sizing
    from sebsf.workflow.plan import Plan
    from sebsf.workflow.request import Request

    def made(job_seconds=30, scan_file="scan.yaml", retry_failed=False):
        source = read_source(Path(scan_file))
        (scan,) = source.scans
        plan = Plan(scan, Sizing(job_seconds, retry_failed=retry_failed))
        request = Request(source, plan).write()
        print(*steps.plan(request, scan_folder(scan) / plan.path), sep="\n", file=sys.stderr)
        return request, plan

    return made


@pytest.fixture
def compute(planned, monkeypatch):
    """Does a run's steps in this process, but for its figures. Returns the number of points computed for each table."""
    from sebsf.store.layout import scan_folder, table_path
    from sebsf.workflow import steps
    from sebsf.workflow.worker import compute_block

    usual_path = sys.path
    monkeypatch.setattr(sys, "path", usual_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)

    def computed(job_seconds=30, scan_file="scan.yaml", retry_failed=False):
        sys.path = list(usual_path)  # A job is a new process.
        for name in [name for name in sys.modules if name.startswith(("sebsf_user_", "helper_"))]:
            del sys.modules[name]
        request, plan = planned(job_seconds, scan_file, retry_failed)
        results, counts = scan_folder(plan.scan), Counter()
        for block, shard in zip(plan.blocks, plan.shards, strict=True):
            if not (results / shard).exists():
                saved = sum(
                    pq.read_metadata(path).num_rows for path in results.glob(f"{shard.with_suffix('')}.saved-*")
                )
                compute_block(results / plan.path, results / shard, isolates=False)
                counts[block.missing.table] += block.points - saved
        steps.tables(request, *(table_path(plan.scan, table) for table in plan.scan.grids))
        return counts

    return computed


@pytest.fixture
def shell(folder):
    """Runs `sebsf` as a user would, and checks its exit code."""

    def finished(*arguments, code=0, **options):
        result = subprocess.run([sys.executable, "-m", "sebsf", *arguments], capture_output=True, text=True, **options)
        assert result.returncode == code, result.stdout + result.stderr
        assert "Traceback" not in result.stdout + result.stderr
        return result

    return finished


@pytest.fixture
def cli(folder, monkeypatch, capsys):
    """Runs `sebsf` in this process, checks its exit code, and returns what it printed."""
    from sebsf.cli import main

    def printed(arguments, code=0):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["sebsf", *arguments.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        assert ending.value.code == code
        return capsys.readouterr()

    return printed


# Logs each point as it is computed, and is as slow as the environment says.
LOGGING_FUNCTION = """\
import os, time

def extra(T, point):
    with open(os.environ.get("CALLS", "calls.log"), "a") as log:
        log.write(f"{point.m_X}\\n")
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return 1e-12
"""


class SlowScan:
    """A scan whose every point is a mass, and leaves a line in a log."""

    masses = tuple(float(mass) for mass in range(500, 540))

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def start(self, *options, pause, on=None, **variables):
        """Start `sebsf run` here, or `on` one of the clusters."""
        variables |= {"PAUSE": str(pause), "CALLS": str(self.folder / "calls.log")}
        process = on.process_options(**variables) if on else {"env": os.environ | variables}
        command = [on.python if on else sys.executable, "-m", "sebsf", "run", "scan.yaml", *options]
        with (self.folder / "run.log").open("w") as log:
            self.started.append(subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True, **process))
        return self.started[-1]

    def wait_for(self, condition):
        deadline = time.monotonic() + 240
        while not condition():
            assert self.started[-1].poll() is None and time.monotonic() < deadline, (
                self.folder / "run.log"
            ).read_text()
            time.sleep(0.02)

    def computed(self):
        log = self.folder / "calls.log"
        return [float(line) for line in log.read_text().split()] if log.exists() else []

    def stored(self):
        while True:
            with suppress(FileNotFoundError):  # A job has just merged that shard.
                paths = self.folder.glob("results/s/shards/*/*.parquet")
                return {mass for path in paths for mass in pd.read_parquet(path)["m_X"]}


@pytest.fixture
def slow_scan(folder, write, write_scan):
    write("mine.py", LOGGING_FUNCTION)
    write_scan(m_X=list(SlowScan.masses), lam=0.1, extra_sigma_v="mine.py:extra", job_seconds=0.02)
    yield (scan := SlowScan(folder))
    for process in scan.started:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    if scan.started:
        print((folder / "run.log").read_text())  # pytest shows this if the test has failed.
