"""Scans on a Slurm with two nodes and accounting, while things go wrong."""

import os
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slurm
QUICK = ("--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "2")
OPTIONS = ("--profile", "slurm", *QUICK)
ONE_JOB = ("--config", "job_seconds=100")


@pytest.fixture
def slurm(slurm_cluster):
    """The cluster, which is left as it was found."""
    cluster = slurm_cluster
    yield cluster
    cluster.output("scancel", "--me")
    cluster.output("scontrol", "update", "nodename=n1,n2", "state=resume")
    set_limits(cluster, "MaxSubmitJobs=-1", "GrpTRESMins=cpu=-1", "MaxTRESMins=cpu=-1")
    cluster.output("sacctmgr", "-i", "modify", "qos", "normal", "set", "Flags-=DenyOnLimit")
    cluster.wait_until(lambda: not cluster.output("squeue", "--noheader"))


def set_limits(slurm, *limits):
    slurm.output("sacctmgr", "-i", "modify", "user", slurm.environment["USER"], "set", *limits)


def running(slurm, fields):
    return slurm.output("squeue", "--noheader", "--states=RUNNING", f"--format={fields}").splitlines()[0].split()


def test_a_node_fails(slurm, slow_scan, ends_with_the_local_table):
    run = slow_scan.start(*OPTIONS, "--config", "job_seconds=0.025", pause=0.5, on=slurm)
    slow_scan.wait_for(slow_scan.stored)
    slurm.output("scontrol", "update", f"nodename={running(slurm, '%N')[0]}", "state=down", "reason=test")
    assert "NODE_FAIL" in ends_with_the_local_table(run, slurm)


def test_a_cancelled_job_is_retried_from_where_it_was_with_no_more_memory(slurm, slow_scan, ends_with_the_local_table):
    run = slow_scan.start(*OPTIONS, *ONE_JOB, "--slurm-jobname-prefix", "mine", pause=0.5, on=slurm)
    slow_scan.wait_for(lambda: len(slow_scan.computed()) >= 16)
    job, name, *asked = running(slurm, "%i %j %C %l %m")
    assert name.startswith("mine_") and asked == ["1", "5:00", "801M"]
    slurm.output("scancel", job)
    slow_scan.wait_for(lambda: len(slow_scan.computed()) >= 25)
    assert running(slurm, "%C %l %m") == asked
    assert "CANCELLED" in ends_with_the_local_table(run, slurm)
    assert len(slow_scan.computed()) <= 41  # Only the point that was under way is computed again.


def test_a_preempted_job_is_retried(slurm, slow_scan, ends_with_the_local_table):
    run = slow_scan.start(*OPTIONS, *ONE_JOB, pause=0.5, on=slurm)
    slow_scan.wait_for(lambda: len(slow_scan.computed()) >= 5)
    slurm.output("sbatch", "--partition=urgent", "--nodes=2", "--wrap=sleep 2")
    assert "has ended as PREEMPTED" in ends_with_the_local_table(run, slurm)
    assert len(slow_scan.computed()) <= 41


def test_a_job_that_reaches_its_time_limit_carries_on_in_no_more_time(slurm, slow_scan, ends_with_the_local_table):
    run = slow_scan.start(*OPTIONS, *ONE_JOB, "--default-resources", "runtime=1", pause=2.5, on=slurm)
    slow_scan.wait_for(slow_scan.computed)
    (name,) = running(slurm, "%j")
    assert "TIMEOUT" in ends_with_the_local_table(run, slurm)
    jobs = slurm.output("squeue", "--noheader", "--states=all", f"--name={name}", "--format=%T %l").splitlines()
    assert set(jobs) == {"TIMEOUT 1:00", "COMPLETED 1:00"}


def test_a_limit_on_submitted_jobs_and_defaults_for_squeue_cost_no_retry(slurm, slow_scan, ends_with_the_local_table):
    set_limits(slurm, "MaxSubmitJobs=2")
    options = (*OPTIONS, "--retries", "0", "--config", "job_seconds=0.016")
    run = slow_scan.start(*options, pause=1, on=slurm, SQUEUE_PARTITION="urgent", SQUEUE_USERS="root")
    shown = ends_with_the_local_table(run, slurm)
    assert "limit on submitted jobs is reached" in shown and "AssocMaxSubmitJobLimit" in shown
    assert sorted(slow_scan.computed()) == list(slow_scan.masses)


def test_an_allocation_that_is_used_up_gives_slurms_own_words(slurm, slow_scan):
    set_limits(slurm, "GrpTRESMins=cpu=1")
    run = slow_scan.start(*OPTIONS, pause=0, on=slurm)
    slurm.wait_until(lambda: "AssocGrpCPUMinutesLimit" in Path("run.log").read_text())
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait(60) == 1 and "queue" not in Path("run.log").read_text().replace("squeue", "")
    slurm.wait_until(lambda: not slurm.output("squeue", "--noheader"))


def test_a_job_that_slurm_refuses_ends_the_run_with_its_words(slurm, slow_scan):
    set_limits(slurm, "MaxTRESMins=cpu=1")
    slurm.output("sacctmgr", "-i", "modify", "qos", "normal", "set", "Flags=DenyOnLimit")
    assert slow_scan.start(*OPTIONS, pause=0, on=slurm).wait(90) == 1
    shown = Path("run.log").read_text()
    assert shown.count("AssocMaxCpuMinutesPerJobLimit") == 1 and "wait here for room" not in shown, shown


def test_jobs_longer_than_the_partition_allows_end_the_run_with_what_to_do(slurm, slow_scan, write_scan):
    write_scan(m_X={"from": 500, "to": 900, "points": 5000}, conversion=True)
    assert slow_scan.start(*OPTIONS, pause=0, on=slurm).wait(200) == 1
    log = Path("run.log").read_text()
    assert "PartitionTimeLimit" in log and "--default-resources runtime=" in log and "Traceback" not in log
    slurm.wait_until(lambda: not slurm.output("squeue", "--noheader"))


def test_jobs_that_outlive_a_killed_run_give_way_to_the_next(slurm, slow_scan, ends_with_the_local_table):
    run = slow_scan.start(*OPTIONS, *ONE_JOB, pause=2, on=slurm)
    slow_scan.wait_for(slow_scan.stored)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    stored = slow_scan.stored()
    ends_with_the_local_table(slow_scan.start(*OPTIONS, *ONE_JOB, pause=0, on=slurm), slurm)
    slurm.wait_until(lambda: not slurm.output("squeue", "--noheader"))
    assert all(slow_scan.computed().count(mass) == 1 for mass in stored) and len(slow_scan.computed()) < 50


def test_a_users_workflow_runs_ours_as_a_module(slurm, write, write_scan):
    write_scan(direct_detection=True)
    module = 'from sebsf.runs.bundled import SNAKEFILE\nmodule sebsf:\n    snakefile: SNAKEFILE\n    config: {"scan_file": "scan.yaml"}\n'  # noqa: E501
    rule = 'rule copy:\n    input: rules.our_tables_s.output\n    output: "copy"\n    shell: "cp {input} {output}"\n'
    write("Snakefile", f"{module}use rule * from sebsf as our_*\n{rule}")
    profile = next(slurm.python.parents[1].glob("lib/*/site-packages/sebsf/bundle/profiles/slurm"))
    command = [slurm.python, "-m", "snakemake", "copy", "--profile", profile, *QUICK]
    result = subprocess.run(command, capture_output=True, text=True, timeout=400, **slurm.process_options())
    assert result.returncode == 0 and result.stderr.count("has been submitted") == 3, result.stderr
    assert pd.read_parquet("copy")["detection_status"].count() == 4
