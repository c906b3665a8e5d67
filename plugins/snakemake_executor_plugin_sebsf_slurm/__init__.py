"""Registers sebsf's Slurm executor with Snakemake, which finds plugins by the names of their packages.

The executor is called `sebsf-slurm`, and its code is in `sebsf.runs.slurm`.
"""

from importlib.util import find_spec

if find_spec("snakemake_executor_plugin_slurm"):
    from sebsf.runs.slurm import Executor, ExecutorSettings, common_settings
else:
    from sebsf.runs.not_installed import Executor, common_settings
