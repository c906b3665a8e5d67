"""Helpers for sebsf's two Snakemake executor plugins, which submit jobs to Slurm and to HTCondor.

Each plugin is a subclass of Snakemake's own plugin for that scheduler, and works around faults that no option avoids.
"""

import sys
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from sebsf.workflow.options import Options

_FROM_THE_SCHEDULER = "The scheduler reports:\n"


def take_options_of(plugin_name: str, settings: Any) -> None:
    """Copy into `settings` the options that the user gave for Snakemake's plugin `plugin_name`, such as --slurm-qos.

    sebsf's executor plugins are subclasses of Snakemake's with other names. Snakemake passes a plugin only the options
    that start with its own name, so they would not get these options otherwise.
    """
    from configargparse import ArgumentParser

    plugin, parser = ExecutorPluginRegistry().get_plugin(plugin_name), ArgumentParser(allow_abbrev=False)
    plugin.register_cli_args(parser, "executor")
    usual = plugin.get_settings(parser.parse_args([]))
    given = plugin.get_settings(parser.parse_known_args(Options(sys.argv[1:]).arguments)[0])
    for name in (each.name for each in fields(given)):
        if getattr(given, name) != getattr(usual, name):
            setattr(settings, name, getattr(given, name))


def own_words(job: SubmittedJobInfo) -> str:
    """Return the text that a cluster job wrote to its log, without any report of the scheduler's that was appended."""
    with suppress(OSError, StopIteration):
        return Path(next(iter(job.job.log))).read_text(errors="replace").partition(_FROM_THE_SCHEDULER)[0]
    return ""


def note_in_log(job: SubmittedJobInfo, reason: str) -> None:
    """Append the scheduler's reason for a job's failure to the job's log file.

    Before the job is retried, the Snakefile reads this log to see whether it should request more memory.
    """
    with suppress(OSError, StopIteration):
        log = Path(next(iter(job.job.log)))
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(f"{own_words(job)}{_FROM_THE_SCHEDULER}{reason}\n", errors="replace")
