"""The executor plugin `sebsf-slurm`. It keeps a run from waiting for ever, and from spending retries on a full queue.

Snakemake's Slurm plugin waits without end for a job that was preempted, that has left the queue unseen, or that can
never start. It forgets its jobs when a query fails, and counts a refused submission as a failed job. So each of its
checks is followed by one of ours, which asks `squeue`.
"""

import os
import re
import subprocess
from collections import Counter
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import snakemake_executor_plugin_slurm as slurm
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from sebsf.runs.executors import note_in_log, take_options_of

common_settings = slurm.common_settings

_COMMAND_SECONDS = 60
_ENDED_STATES = (
    "COMPLETED", "PREEMPTED", "CANCELLED", "FAILED", "TIMEOUT", "NODE_FAIL", "OUT_OF_MEMORY", "BOOT_FAIL", "DEADLINE",
)  # fmt: skip
_CHECKS_UNTIL_BELIEVED = 2  # A job that is requeued is back in the queue by the next check.
_CHECKS_ON_A_FULL_QUEUE = 20  # With none of the run's jobs in the queue, it gives up after this many.
# These are Slurm's words for why it refuses a job, or leaves it pending.
_QUEUE_IS_FULL = re.compile(r"(Max|Grp)Submit|temporarily un")
_TOO_LONG = re.compile(r"PartitionTimeLimit|MaxWall|time limit is invalid")
_NEEDS_ACTION = re.compile(r"Partition[A-Z]|Invalid|BadConstraints|NotAllowed|PerJob|PerNode|[Hh]eld|Minutes|GrpWall")
_SHORTER_JOBS = "Give the limit in minutes, as in `--default-resources runtime=30`, and the jobs are cut to fit."


@dataclass
class ExecutorSettings(slurm.ExecutorSettings):
    """The settings of Snakemake's plugin."""


class QueueEntry(NamedTuple):
    """What `squeue` says of a job."""

    state: str
    reason: str


class Executor(slurm.Executor):
    """Stands between Snakemake's plugin and Snakemake, in the three methods by which jobs are checked and reported."""

    def __post_init__(self) -> None:
        self._reported: set[str] = set()  # By Slurm's number for the job.
        self._suspicions: Counter[str] = Counter()  # The checks in a row at which a job looked wrong.
        self._refused: list[Any] = []  # These wait for room in the queue.
        self._refusal = ""  # These are Slurm's words for the latest of them.
        self._checks_without_room = 0
        self._hopeless = ""  # Why the run cannot go on.
        self._told: set[str] = set()

        # A user's own defaults for squeue would hide healthy jobs, as would a hidden partition.
        for name in [name for name in os.environ if name.startswith("SQUEUE_")]:
            del os.environ[name]
        os.environ["SQUEUE_ALL"] = "1"
        settings = self.executor_settings
        take_options_of("slurm", settings)
        # The plugin takes "None assigned" for the failed node of a requeued job, and then cannot submit another.
        settings.no_requeue = not settings.requeue
        if settings.status_command == "sacct" and _output("sacct", "-X", "--noheader", "--clusters", "all") is None:
            settings.status_command = "squeue"  # The cluster keeps no accounts.
        super().__post_init__()

    def report_job_success(self, job_info: SubmittedJobInfo) -> None:
        """Note that a job is over."""
        self._reported.add(job_info.external_jobid)
        super().report_job_success(job_info)

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        """Keep a job that met a full queue for later, and pass on every other failure with Slurm's reason."""
        reason = (msg or "").partition("sbatch call:")[0].strip()
        if job_info.external_jobid is None and _TOO_LONG.search(reason):
            self._hopeless = f"Slurm refuses jobs of this length. {reason} {_SHORTER_JOBS}"
        elif job_info.external_jobid is None and _QUEUE_IS_FULL.search(reason):
            self._refused.append(job_info.job)
            self._refusal = reason
            self._tell_once(
                "the site's limit on submitted jobs is reached, so the others wait here for room."
                f" `--jobs N` with N below that limit avoids this. {reason}"
            )
        else:
            self._reported.add(job_info.external_jobid)
            note_in_log(job_info, reason)
            super().report_job_error(job_info, msg=f"{reason}\n", **details)

    async def check_active_jobs(self, active_jobs: list[SubmittedJobInfo]) -> AsyncIterator[SubmittedJobInfo]:
        """Yield the jobs that are still to be waited for."""
        async for _ in super().check_active_jobs(active_jobs):
            pass
        queue = _queue(self.run_uuid) if active_jobs else None
        for job in active_jobs:
            if queue is not None and job.external_jobid not in self._reported and not _is_on_another_cluster(job):
                self._judge(job, queue.get(job.external_jobid))
        unfinished = [job for job in active_jobs if job.external_jobid not in self._reported]
        self._submit_refused(has_jobs=bool(active_jobs))
        if self._hopeless:
            self.cancel_jobs([*unfinished, *self.active_jobs])
            raise WorkflowError(f"sebsf: {self._hopeless} The stored points are kept.")
        for job in unfinished:
            yield job

    def _judge(self, job: SubmittedJobInfo, entry: QueueEntry | None) -> None:
        number = job.external_jobid
        has_ended = entry is None or entry.state in _ENDED_STATES
        reason = entry.reason if entry and entry.state == "PENDING" else ""
        looks_wrong = has_ended or _NEEDS_ACTION.search(reason) or _TOO_LONG.search(reason)
        self._suspicions[number] = self._suspicions[number] + 1 if looks_wrong else 0
        if _NEEDS_ACTION.search(reason) and not _TOO_LONG.search(reason):
            self._tell_once(
                f"Slurm holds jobs back for the reason {reason}, which waiting may not mend. See `squeue --me`."
                " To change the partition, account or memory, press Ctrl-C and run again, which loses nothing."
            )
        if self._suspicions[number] < _CHECKS_UNTIL_BELIEVED:
            return
        if (entry and entry.state == "COMPLETED") or (has_ended and _has_written_its_shard(job)):
            self.report_job_success(job)
        elif has_ended:
            fate = f"ended as {entry.state}" if entry else "left the queue unseen"
            self.report_job_error(job, f"Slurm's job {number} has {fate}. A retry carries on from its stored points.")
        elif _TOO_LONG.search(reason) and "," not in str(job.job.resources.get("slurm_partition", "")):
            # For a job that names several partitions, Slurm gives the reason of only one.
            self._hopeless = f"Slurm will never start jobs of this length ({reason}). {_SHORTER_JOBS}"

    def _submit_refused(self, has_jobs: bool) -> None:
        """Submit the waiting jobs one by one, until the queue is full again."""
        waiting = len(self._refused)
        for _ in range(waiting):
            job = self._refused.pop(0)
            self.run_job(job)
            if job in self._refused:
                break
        is_blocked = self._refused and len(self._refused) >= waiting and not has_jobs
        self._checks_without_room = self._checks_without_room + 1 if is_blocked else 0
        if self._checks_without_room >= _CHECKS_ON_A_FULL_QUEUE:
            self._hopeless = (
                "Slurm takes none of this run's jobs. If other jobs of yours fill the site's limit, this run has to"
                f" wait, and both need a lower `--jobs`. {self._refusal}"
            )

    def _tell_once(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self.logger.warning(f"sebsf: {notice}")


def _has_written_its_shard(job: SubmittedJobInfo) -> bool:
    """A shard appears only as its job ends."""
    outputs = list(map(str, job.job.output))
    return len(outputs) == 1 and "/shards/" in outputs[0] and os.path.exists(outputs[0])  # noqa: PTH110


def _is_on_another_cluster(job: SubmittedJobInfo) -> bool:
    return any(job.job.resources.get(name) for name in ("cluster", "clusters", "slurm_cluster"))


def _queue(run_name: str) -> dict[str, QueueEntry] | None:
    """Return the run's jobs that Slurm's controller still knows, or None if it does not answer."""
    listing = _output("squeue", "--format=%i|%T|%r", "--states=all", "--noheader", "--name", run_name)
    if listing is None:
        return None
    rows = ([*line.strip().split("|"), ""] for line in listing.splitlines() if "|" in line)
    return {number: QueueEntry(state, reason) for number, state, reason, *_ in rows}


def _output(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=_COMMAND_SECONDS, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None
