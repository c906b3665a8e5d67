"""Stands in for one of our executor plugins where the plugin that it subclasses is not installed.

Snakemake imports every plugin as it starts, so ours must be importable without it.
"""

from typing import Any

from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False)


class Executor(RemoteExecutor):
    """Says what to install."""

    def __new__(cls, *_: Any, **__: Any) -> "Executor":
        """Refuse to start."""
        raise WorkflowError("This profile needs sebsf with its extra: pip install 'sebsf[slurm]' or 'sebsf[htcondor]'.")
