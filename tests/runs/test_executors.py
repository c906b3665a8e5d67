"""What a cluster's jobs ask for. tests/clusters has all that needs a real scheduler."""

import re
from pathlib import Path

import pytest

from sebsf.errors import InputError
from sebsf.runs.bundled import BUNDLE
from sebsf.runs.launcher import with_our_profiles
from sebsf.scans.scan_file import read_scan_file
from sebsf.workflow.blocks import Sizing, cut_into_blocks
from sebsf.workflow.options import Options


def test_a_limit_on_a_jobs_time_is_kept_however_many_jobs_that_takes(write_scan):
    ranges = {key: {"from": low, "to": 9 * low, "points": 300} for key, low in (("m_X", 300), ("delta", 0.01))}
    (scan,) = read_scan_file(write_scan(**ranges, lam="relic", conversion=True)).scans
    blocks = cut_into_blocks(scan, Sizing(5, most_seconds=5), but_plan="none")
    assert len(blocks) > 1000 and max(block.seconds for block in blocks) < 5.5
    assert sum(block.points for block in blocks) == 90_000
    with pytest.raises(InputError, match="Raise job_seconds"):
        cut_into_blocks(scan, Sizing(0.01, most_seconds=0.01), but_plan="none")


def test_jobs_are_sized_for_a_cluster_whenever_the_executor_is_remote(write_scan, shell):
    write_scan(m_X={"from": 500, "to": 900, "points": 50_000}, conversion=True)  # It takes an estimated 2,500 s.
    options = ("--dry-run", "--executor", "cluster-generic", "--cluster-generic-submit-cmd", "true")
    options += ("--jobs", "64", "--config", "job_seconds=3600")
    log = shell("run", "scan.yaml", *options, "--default-resources", "runtime=49", "mem_mb=1234").stdout
    assert re.search(r"solve +3\n", log) and set(re.findall(r"runtime=(\d+)", log)) <= {"46", "47", "49"}
    assert set(re.findall(r"htcondor_request_mem_mb=(\d+)", log)) == {"1234"}
    assert set(re.findall(r"classad_MaxRuntime=(\d+)", log)) <= {"2760", "2820"}


def test_options_come_from_profiles_and_from_the_command_line(write):
    write("mine/config.v8+.yaml", "executor: slurm\ndefault-resources: {runtime: 2h, mem: 4 GB}\nslurm-qos: long\n")
    options = Options(["--profile", "mine", "-j4"])
    assert (options.is_remote, options.minutes, options.memory_mb, options.cores) == (True, 120, 4000, 4)
    assert "--slurm-qos=long" in options.arguments
    options = Options(["--profile=mine", "--executor", "local", "--set-resources", "solve:runtime=30", "-n"])
    assert (options.is_remote, options.minutes) == (False, 30)
    assert Options(["--default-resources", "mem_mb=max(2*input.size_mb, 1000)"]).memory_mb is None


@pytest.mark.parametrize("name", ["slurm", "htcondor"])
def test_a_users_own_profile_wins(write, folder, monkeypatch, name):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder / "config"))
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(folder / "site"))
    monkeypatch.setenv("PWD", str(folder))
    monkeypatch.setattr("sebsf.runs.launcher.find_spec", lambda name: True)
    assert Path(with_our_profiles([f"--profile={name}"])[1]) == BUNDLE / "profiles" / name
    write(f"config/snakemake/{name}/config.yaml", f"executor: {name}")
    assert with_our_profiles(["--profile", name]) == ["--profile", name]


def test_a_retry_asks_for_more_memory_only_after_a_lack_of_it_and_never_beyond_the_users(write, write_scan, shell):
    write_scan()
    # This cluster refuses each job, and gives the next of these reasons in its log.
    write(
        "reasons", "Slurm's job 1 has ended as OUT_OF_MEMORY.\nNODE_FAIL\nError: the job ran out of memory\nTIMEOUT\n"
    )
    lines = ['echo "$1" >> asked', 'sed -n "$(wc -l < asked)p" reasons > "$2"', "echo failed > state", "echo state"]
    write("submit", "\n".join(["#!/bin/sh", *lines])).chmod(0o755)
    options = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit {resources.mem_mb} {log}"]
    options += ["--cluster-generic-status-cmd", "cat", "--jobs", "1", "--seconds-between-status-checks", "1"]
    shell("run", "scan.yaml", *options, "--retries", "3", code=1)
    first, *later = map(int, Path("asked").read_text().split())
    assert later == [2 * first, 2 * first, 4 * first]
    Path("asked").unlink()
    shell("run", "scan.yaml", *options, "--retries", "1", "--default-resources", "mem_mb=900", code=1)
    assert Path("asked").read_text().split() == ["900", "900"]
