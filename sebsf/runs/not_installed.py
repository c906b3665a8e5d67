"""A placeholder for sebsf's Slurm or HTCondor executor, used if Snakemake's plugin for that scheduler is missing.

Snakemake imports every plugin when it starts, so sebsf's plugins must be importable even without the ones that they
extend.
"""

from typing import Any

from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False)


class Executor(RemoteExecutor):
    """A placeholder for a cluster executor whose plugin is missing. It raises an error that says what to install."""

    def __new__(cls, *_: Any, **__: Any) -> "Executor":
        """Raise an error that tells the user how to install the Slurm or HTCondor plugin."""
        raise WorkflowError("This profile needs sebsf with its extra: pip install 'sebsf[slurm]' or 'sebsf[htcondor]'.")
