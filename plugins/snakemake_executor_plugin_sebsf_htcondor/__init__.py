"""Snakemake finds the executor plugin `sebsf-htcondor` by the name of this package."""

from importlib.util import find_spec

if find_spec("snakemake_executor_plugin_htcondor"):
    from sebsf.runs.htcondor import Executor, ExecutorSettings, common_settings
else:
    from sebsf.runs.not_installed import Executor, common_settings
