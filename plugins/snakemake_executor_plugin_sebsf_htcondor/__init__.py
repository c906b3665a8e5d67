"""Registers sebsf's HTCondor executor with Snakemake, which finds plugins by the names of their packages.

The executor is called `sebsf-htcondor`, and its code is in `sebsf.runs.htcondor`.
"""

from importlib.util import find_spec

if find_spec("snakemake_executor_plugin_htcondor"):
    from sebsf.runs.htcondor import Executor, ExecutorSettings, common_settings
else:
    from sebsf.runs.not_installed import Executor, common_settings
