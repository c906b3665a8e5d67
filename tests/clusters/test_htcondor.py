"""Scans on an HTCondor pool with two slots, with a shared file system and with file transfer."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.htcondor
RUNNING = ("condor_q", "-constraint", "JobStatus == 2", "-af", "ClusterId", "RequestMemory", "MaxRuntime")


@pytest.fixture(params=[(), ("--shared-fs-usage", "none")], ids=["shared", "transfer"])
def options(request):
    return ("--profile", "htcondor", "--seconds-between-status-checks", "2", *request.param)


@pytest.fixture
def pool(htcondor_pool):
    yield htcondor_pool
    htcondor_pool.output("condor_rm", "-all")
    htcondor_pool.wait_until(lambda: not htcondor_pool.output("condor_q", "-af", "ClusterId"))


def test_one_job_is_evicted_and_another_held(pool, options, slow_scan, write_scan, ends_with_the_local_table):
    write_scan(m_X=list(slow_scan.masses), lam=0.1, extra_sigma_v="mine.py:extra", direct_detection=True)
    run = slow_scan.start(*options, "--config", "job_seconds=0.04", pause=1.2, on=pool)
    slow_scan.wait_for(lambda: slow_scan.computed() and len(pool.output(*RUNNING).splitlines()) == 2)
    (evicted, *asked), (held, *_) = map(str.split, pool.output(*RUNNING).splitlines())
    assert asked == ["801", "300"]
    pool.output("condor_vacate_job", evicted)
    pool.output("condor_hold", "-reason", "the disk is being replaced", held)
    pool.wait_until(lambda: "the disk is being replaced" in Path("run.log").read_text())
    ends_with_the_local_table(run, pool)
    assert pool.output("condor_history", evicted, "-af", "NumJobStarts") == "2"
    assert not pool.output("condor_q", "-af", "ClusterId")


def test_a_job_that_fails_shows_its_own_error(pool, options, slow_scan, write):
    write("mine.py", "import absent_module\n\ndef extra(T, point):\n    return 0\n")
    assert slow_scan.start(*options, "--retries", "0", "--config", "job_seconds=100", pause=0, on=pool).wait(200) == 1
    shown = Path("run.log").read_text()
    assert "No module named 'absent_module'" in shown and "Traceback" not in shown, shown
