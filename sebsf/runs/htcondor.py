"""The executor plugin `sebsf-htcondor`.

Snakemake's HTCondor plugin cannot start a job once any storage plugin is installed. It also waits four hours for a
held job before it says why, and then leaves that job in the queue.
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
    """The settings of Snakemake's plugin, with another default."""

    held_timeout: int = field(default=0, metadata={"help": "Seconds after which a held job counts as failed."})


class Executor(htcondor.Executor):
    """Gives the reason for a failure at once, and removes a held job before it is tried again."""

    def __post_init__(self) -> None:
        take_options_of("htcondor", self.executor_settings)
        if not self.workflow.storage_settings.shared_fs_usage and Path.cwd() != Path(self.workflow.workdir_init):
            raise WorkflowError(
                "HTCondor's plugin cannot transfer files with --directory. Start the run in that folder."
            )
        super().__post_init__()

    def additional_general_args(self) -> str:
        """Have a job print its log if it fails, because with file transfer the log does not come back."""
        return "--show-failed-logs"

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str | None = None, **details: Any) -> None:
        """Remove the job from the queue, and report HTCondor's reason with the job's own last words."""
        with suppress(htcondor2.HTCondorException):
            htcondor2.Schedd().act(htcondor2.JobAction.Remove, f"ClusterId == {job_info.external_jobid}")
        reason = "\n".join([*self._last_words(job_info), msg or ""])
        note_in_log(job_info, reason)
        super().report_job_error(job_info, msg=f"{reason}\n", **details)

    def _last_words(self, job_info: SubmittedJobInfo) -> list[str]:
        """Return the end of a failed job's standard error stream, unless its log is at hand."""
        if own_words(job_info):
            return []
        streams = Path(self.executor_settings.jobdir).glob(f"*/*_{job_info.external_jobid}.err")
        lines = [line for stream in streams for line in stream.read_text(errors="replace").splitlines()]
        return [line for line in lines if line.startswith("Error: ")][-1:] or lines[-_LINES_OF_AN_ERROR:]
