"""What our two executor plugins share. Each subclasses one of Snakemake's, to mend the faults that no option does."""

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
    """Fill our settings from the options of the plugin that we subclass, such as --slurm-qos.

    Snakemake gives a plugin only the options that start with its own name.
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
    """Return what a job has written in its log, without the scheduler's reason for an earlier attempt."""
    with suppress(OSError, StopIteration):
        return Path(next(iter(job.job.log))).read_text(errors="replace").partition(_FROM_THE_SCHEDULER)[0]
    return ""


def note_in_log(job: SubmittedJobInfo, reason: str) -> None:
    """End a failed job's log with the scheduler's reason. The Snakefile looks there before it asks for more memory."""
    with suppress(OSError, StopIteration):
        log = Path(next(iter(job.job.log)))
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(f"{own_words(job)}{_FROM_THE_SCHEDULER}{reason}\n", errors="replace")
