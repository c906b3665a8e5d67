"""Reads those options of Snakemake that decide how a scan is divided into jobs, such as --cores and --executor.

A Snakefile cannot ask Snakemake for its options, so they are parsed again here, from the command line and the profiles.
An invalid option is ignored here, since Snakemake itself reports it.
"""

import os
import re
from argparse import ArgumentError, ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
import yaml

# `sebsf run` passes these in the environment. Snakemake's own ways would parse the path, or the file, as YAML, and a
# user's --config would replace ours.
SCAN_FILE_VARIABLE = "SEBSF_SCAN_FILE"
RETRY_VARIABLE = "SEBSF_RETRY_FAILED"

_PARSER = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
_PARSER.add_argument("--profile", action="append", default=[])
for _names in ("--executor -e", "--cores -c", "--jobs -j", "--directory -d", "--workflow-profile", "--logger"):
    _PARSER.add_argument(*_names.split(), nargs="?")
for _names in ("--default-storage-provider", "--default-storage-prefix"):
    _PARSER.add_argument(_names)
for _names in ("--config -C", "--default-resources --default-res", "--set-resources", "--shared-fs-usage"):
    _PARSER.add_argument(*_names.split(), nargs="*", default=[])
for _names in ("--touch -t", "--immediate-submit --is"):
    _PARSER.add_argument(*_names.split(), action="store_true")

_MINUTES = {"": 1, "s": 1 / 60, "m": 1, "h": 60, "d": 1440}
_MEGABYTES = {"": 1, "m": 1, "g": 1e3, "t": 1e6}
_MOST_CORES = 128


class Options:
    """The options of one Snakemake command, from its command line and its profiles. The command line has priority."""

    def __init__(self, command_line: Sequence[str]) -> None:
        given = _parsed(command_line)
        profiles = given.profile or list(filter(None, [os.environ.get("SNAKEMAKE_PROFILE")]))
        files = map(profile_file, [*profiles, given.workflow_profile or "profiles/default"])
        self.arguments = [*(word for file in files if file for word in _as_arguments(file)), *command_line]
        self.given = _parsed(self.arguments)
        # Snakemake reads a Snakefile again for each job that it has sent away, and then names that job.
        self.is_for_one_job = "--target-jobs" in command_line

    @property
    def config(self) -> dict[str, str]:
        """Return the key=value pairs of Snakemake's --config option, as a dictionary."""
        return dict(pair.split("=", 1) for pair in self.given.config if "=" in pair)

    @property
    def is_remote(self) -> bool:
        """Tell whether Snakemake sends the jobs to a cluster, instead of running them on this machine."""
        return self.given.executor not in (None, "local", "dryrun", "touch")

    @property
    def cores(self) -> int:
        """Return the number of jobs that Snakemake can run at once on this machine, from --cores and --jobs."""
        limits = [int(limit) for limit in (self.given.cores, self.given.jobs) if str(limit).isdecimal()]
        return max(min(*limits or [os.cpu_count() or 1], _MOST_CORES), 1)

    @property
    def minutes(self) -> int | None:
        """Return the time limit in minutes that the user has set for the computing jobs, or None if there is none."""
        return self._resource("runtime", _MINUTES)

    @property
    def memory_mb(self) -> int | None:
        """Return the memory in megabytes that the user has set for the computing jobs, or None if none is set."""
        return self._resource("mem(?:_mb)?", _MEGABYTES)

    @property
    def results(self) -> Path:
        """Return the folder results/, to which a Snakemake run writes the output of its scans.

        If Snakemake's storage plugin `fs` is in use, that folder is inside the one given by --default-storage-prefix.
        """
        is_moved = self.given.default_storage_provider == "fs" and self.given.default_storage_prefix
        return Path(self.given.default_storage_prefix if is_moved else "", "results")

    def _resource(self, name: str, units: dict[str, float]) -> int | None:
        """Return the amount that the user has set for a Snakemake resource, such as the run time or the memory.

        An amount such as 30, "2h" or "4 GB" is converted with the factors in `units`. The result is None if the
        resource is not set, or is set to a formula.
        """
        pattern = re.compile(rf"(?:\w*solve:)?{name}=['\"]?([\d.]+) ?(?:([a-z])[a-z]*)?['\"]?", re.IGNORECASE)
        for setting in (*self.given.set_resources, *self.given.default_resources):
            if match := pattern.fullmatch(setting):
                with suppress(KeyError, ValueError):
                    return max(round(float(match[1]) * units[(match[2] or "").lower()]), 1)
        return None


def profile_file(name: str) -> Path | None:
    """Return the YAML file of the Snakemake profile `name`, or None, looking in the places where Snakemake looks.

    The folder $PWD is among them, since after --directory the working directory is no longer where the user started.
    """
    homes = (platformdirs.user_config_path("snakemake"), platformdirs.site_config_path("snakemake"))
    for place in (Path(folder, name) for folder in (".", os.environ.get("PWD", "."), *homes)):
        files = [place, *sorted(place.glob("*.v*+.yaml"), reverse=True), place / "profile.yaml", place / "config.yaml"]
        if file := next(filter(os.path.isfile, files), None):
            return file
    return None


def _parsed(arguments: Sequence[str]) -> Any:
    try:
        return _PARSER.parse_known_args(arguments)[0]
    except ArgumentError:
        return _PARSER.parse_args([])


def _as_arguments(profile: Path) -> Iterator[str]:
    with suppress(OSError, ValueError, AttributeError, yaml.YAMLError):
        for key, value in yaml.safe_load(profile.read_bytes()).items():
            if isinstance(value, dict):
                yield from [f"--{key}", *_as_pairs(value)]
            elif isinstance(value, list):
                yield from [f"--{key}", *map(str, value)]
            elif value is True:
                yield f"--{key}"
            elif value is not None and value is not False:
                text = os.path.expanduser(os.path.expandvars(str(value)))  # noqa: PTH111
                yield f"--{key}={profile.parent / text if os.path.exists(profile.parent / text) else text}"  # noqa: PTH110


def _as_pairs(mapping: dict[str, Any]) -> Iterator[str]:
    """Yield a nested mapping as command-line words: {"solve": {"runtime": 30}} gives "solve:runtime=30"."""
    for key, value in mapping.items():
        yield from (f"{key}:{pair}" for pair in _as_pairs(value)) if isinstance(value, dict) else [f"{key}={value}"]
