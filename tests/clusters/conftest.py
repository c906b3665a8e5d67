"""A real Slurm and a real HTCondor, unpacked from Debian's packages and started on loopback.

Neither may run as root. So root runs them, and sebsf, as the user `nobody`, with Debian's own Python. sebsf is
installed there from a wheel. The downloads and that installation are kept in the temporary folder for the next time.
"""

import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
KEPT = Path(tempfile.gettempdir(), f"sebsf-clusters-{os.geteuid()}")
USER = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
AS_USER = {"user": USER.pw_uid, "group": USER.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}


class Cluster:
    """Runs commands as a user who is logged in to the cluster."""

    python = KEPT / "venv/bin/python"

    def __init__(self, home):
        self.home = home
        self.environment = {"PATH": "/usr/bin:/bin", "HOME": str(home), "USER": USER.pw_name, "LANG": "C.UTF-8"}
        self.environment["SEBSF_CACHE_DIR"] = str(KEPT / "kernels")

    def log_in(self):
        listing = self.output("bash", "-c", f". {self.home}/env && env -0")
        self.environment = dict(entry.split("=", 1) for entry in listing.split("\0") if "=" in entry)
        del self.environment["PWD"]

    def output(self, *command):
        options = self.process_options()
        return subprocess.run(command, capture_output=True, text=True, timeout=600, **options).stdout.strip()

    def process_options(self, **variables):
        return {"env": self.environment | variables, **AS_USER}

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.3)


@contextmanager
def users_folder():
    folder = Path(tempfile.mkdtemp(prefix="sebsf"))  # Its path is short enough for a socket.
    folder.chmod(0o755)
    os.chown(folder, USER.pw_uid, -1)
    yield folder
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def started(installed, script, file_of_ids, stop_signal):
    """Start a cluster with one of the scripts, and stop its daemons by the ids that the script records."""
    with users_folder() as home:
        cluster = Cluster(home)
        try:
            with (home / "start.log").open("w") as log:
                options = cluster.process_options() | {"stdout": log, "stderr": log, "cwd": home}
                code = subprocess.run(["bash", installed / script[0], *script[1:], home], **options).returncode
            assert code == 0, (home / "start.log").read_text()
            cluster.log_in()
            yield cluster
        finally:
            for number in reversed((home / file_of_ids).read_text().split()):
                with suppress(ProcessLookupError):
                    os.kill(int(number), stop_signal)
            time.sleep(3)


@pytest.fixture(scope="session")
def installed():
    """The folder with the scripts, and with sebsf in an environment that the clusters' user can read."""
    (KEPT / "kernels").mkdir(parents=True, exist_ok=True)
    os.chown(KEPT / "kernels", USER.pw_uid, -1)
    for script in HERE.glob("*.sh"):
        shutil.copyfile(script, KEPT / script.name)
    uv, python = (sys.executable, "-m", "uv", "--quiet"), "/usr/bin/python3" if AS_USER else sys.executable
    if not Cluster.python.exists():
        subprocess.run([*uv, "venv", "--python", python, KEPT / "venv"], check=True)
    install = (*uv, "pip", "install", "--python", Cluster.python, "--no-deps", "--compile-bytecode", "--link-mode=copy")
    subprocess.run([*install, "--reinstall-package=sebsf", "-r", ROOT / "requirements.lock", ROOT], check=True)
    point = ("point", "F3SuR", "--m-x", "500", "--delta", "0.01", "--lam", "0.1")  # This compiles the kernels.
    subprocess.run([Cluster.python, "-P", "-m", "sebsf", *point], check=True, **Cluster(KEPT).process_options())
    return KEPT


def unpacked(folder, *command):
    if not (folder / "complete").exists():
        if os.geteuid() == 0:
            subprocess.run(["apt-get", "-qq", "update"], check=True)
        subprocess.run(["bash", *command, folder], check=True)
        (folder / "complete").touch()
    return folder


@pytest.fixture(scope="module")
def slurm_cluster(installed):
    programs = unpacked(installed / "slurm", installed / "slurm-cluster.sh", "install")
    with started(installed, ("slurm-cluster.sh", "start", programs), "pids", signal.SIGTERM) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def htcondor_pool(installed):
    programs = unpacked(installed / "condor", installed / "condor-install.sh")
    with started(installed, ("condor-pool.sh", programs), "master.pid", signal.SIGQUIT) as cluster:
        yield cluster


@pytest.fixture
def folder(monkeypatch):
    """An empty working directory that the clusters' user can write."""
    with users_folder() as folder:
        monkeypatch.chdir(folder)
        yield folder
        monkeypatch.undo()


@pytest.fixture
def ends_with_the_local_table(slow_scan):
    """Waits for a run, compares its table with that of a run on this machine, and returns what it has shown."""

    def checked(run, cluster):
        code, shown = run.wait(500), Path("run.log").read_text()
        assert code == 0 and "Traceback" not in shown, shown
        local = cluster.process_options(CALLS=os.devnull)
        subprocess.run([cluster.python, "-m", "sebsf", "run", "scan.yaml", "--directory", "local"], check=True, **local)
        assert Path("results/s/relic.parquet").read_bytes() == Path("local/results/s/relic.parquet").read_bytes()
        return shown

    return checked
