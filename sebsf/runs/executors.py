"""What our two executor plugins share. Each subclasses one of Snakemake's, to mend the faults that no option does."""

import sys
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from sebsf.workflow.options import Options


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


def note_in_log(job: SubmittedJobInfo, reason: str) -> None:
    """Add the scheduler's reason to a failed job's log. The Snakefile looks there before it asks for more memory."""
    with suppress(OSError, StopIteration):
        log = Path(next(iter(job.job.log)))
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a") as file:
            print(reason, file=file)
