"""The Snakemake executor plugin `sebsf-htcondor`, which submits a scan's jobs to HTCondor.

It works around the faults of Snakemake's own HTCondor plugin. That plugin cannot start a job if any storage plugin is
installed. It also waits four hours before it reports why a job is held, and then leaves that job in the queue.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import htcondor2
import snakemake_executor_plugin_htcondor as htcondor
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from sebsf.runs.executors import note_in_log, own_words, take_options_of

# Otherwise a job's command begins with `pip install … &&`, and HTCondor runs no shell.
common_settings = replace(htcondor.common_settings, auto_deploy_default_storage_provider=False)

_LINES_OF_AN_ERROR = 20


@dataclass
class ExecutorSettings(htcondor.ExecutorSettings):
    """The settings of Snakemake's HTCondor plugin, except that by default a held job counts as failed at once."""

    held_timeout: int = field(default=0, metadata={"help": "Seconds after which a held job counts as failed."})


class Executor(htcondor.Executor):
    """Snakemake's HTCondor executor, changed to report at once why a job failed, and to remove it before a retry."""

    def __post_init__(self) -> None:
        take_options_of("htcondor", self.executor_settings)
        if not self.workflow.storage_settings.shared_fs_usage and Path.cwd() != Path(self.workflow.workdir_init):
            raise WorkflowError(
                "HTCondor's plugin cannot transfer files with --directory. Start the run in that folder."
            )
        super().__post_init__()

    def additional_general_args(self) -> str:
        """Return the Snakemake option that makes a failed job print its log to its standard error.

        It is needed because HTCondor would not send the log file itself back from the machine that ran the job.
        """
        return "--show-failed-logs"

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        """Remove a failed job from HTCondor's queue, and report HTCondor's reason with the job's own error message."""
        with suppress(htcondor2.HTCondorException):
            htcondor2.Schedd().act(htcondor2.JobAction.Remove, f"ClusterId == {job_info.external_jobid}")
        reason = "\n".join([*self._last_words(job_info), msg or ""])
        note_in_log(job_info, reason)
        super().report_job_error(job_info, msg=f"{reason}\n", **details)

    def _last_words(self, job_info: SubmittedJobInfo) -> list[str]:
        """Return the error message of a failed HTCondor job, as the last relevant lines of its standard error.

        The list is empty if the job wrote to its own log file, which then already has its output.
        """
        if own_words(job_info):
            return []
        streams = Path(self.executor_settings.jobdir).glob(f"*/*_{job_info.external_jobid}.err")
        lines = [line for stream in streams for line in stream.read_text(errors="replace").splitlines()]
        return [line for line in lines if line.startswith("Error: ")][-1:] or lines[-_LINES_OF_AN_ERROR:]
