"""The Snakemake executor plugin `sebsf-slurm`, which submits a scan's jobs to Slurm.

It works around the faults of Snakemake's own Slurm plugin. That plugin waits for ever for a job that was preempted,
that left the queue unnoticed, or that can never start. It forgets its jobs when a query fails, and uses up a job's
retries when a full queue refuses it. So after each of that plugin's status checks, this one checks the jobs again with
`squeue`.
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
    """The command-line settings of sebsf's Slurm executor, which are the same as those of Snakemake's Slurm plugin."""


class QueueEntry(NamedTuple):
    """The state of a Slurm job, such as PENDING, and the reason for that state, as `squeue` reports them."""

    state: str
    reason: str


class Executor(slurm.Executor):
    """Snakemake's Slurm executor, changed to notice jobs that are lost or stuck, and to cope with a full queue."""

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
        """Report to Snakemake that a Slurm job has succeeded, and remember not to check that job again."""
        self._reported.add(job_info.external_jobid)
        super().report_job_success(job_info)

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        """Report a failed Slurm job to Snakemake, with Slurm's reason.

        A job that was refused because the queue is full does not count as failed, and is submitted again later. A job
        that was refused for its time limit ends the run.
        """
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
        """Check the submitted Slurm jobs, report those that have ended, and yield those that are pending or running."""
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
        """Submit again, one by one, the jobs that Slurm refused because its queue was full, until it refuses one."""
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
    """Tell whether a job's result file (shard) exists. The job writes it last, so it shows that the job succeeded."""
    outputs = list(map(str, job.job.output))
    return len(outputs) == 1 and "/shards/" in outputs[0] and os.path.exists(outputs[0])  # noqa: PTH110


def _is_on_another_cluster(job: SubmittedJobInfo) -> bool:
    return any(job.job.resources.get(name) for name in ("cluster", "clusters", "slurm_cluster"))


def _queue(run_name: str) -> dict[str, QueueEntry] | None:
    """Ask `squeue` for the states of this run's jobs, and return them by job ID, or None if Slurm does not answer."""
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
