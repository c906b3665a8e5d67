"""The command `sebsf run`: it starts Snakemake with sebsf's Snakefile, progress bar and summary."""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import platformdirs

from sebsf.errors import InputError
from sebsf.workflow.bundled import BUNDLE, SNAKEFILE
from sebsf.workflow.options import RETRY_VARIABLE, SCAN_FILE_VARIABLE, Options, profile_file
from sebsf.workflow.steps import ONE_THREAD

_CLUSTERS = ("slurm", "htcondor")
# -P keeps a user's file in the working directory from standing in for a library. Wherever HTCondor's plugin is
# installed, Snakemake imports it, and it warns if the machine has no HTCondor.
_PYTHON_OPTIONS = ("-P", "-W", "ignore:The environment variable CONDOR_CONFIG")


def launch(scan_file: Path, arguments: list[str], retry_failed: bool, verbose: bool) -> NoReturn:
    """Run the scans in `scan_file`, by replacing this process with Snakemake, which also gets `arguments`."""
    arguments = with_our_profiles(arguments)
    options = Options(arguments)
    if options.given.immediate_submit:
        raise InputError(
            "with --immediate-submit Snakemake skips the rules that run on this machine, so that nothing is planned"
            " or computed. Leave it out, and start the run in tmux or with nohup."
        )
    own_folder = Path(options.given.directory or ".", ".snakemake", "sebsf").absolute()
    own_folder.mkdir(parents=True, exist_ok=True)
    os.environ |= ONE_THREAD | {SCAN_FILE_VARIABLE: str(scan_file.absolute())}
    if retry_failed:
        os.environ[RETRY_VARIABLE] = "1"
    if not _can_be_written(platformdirs.user_cache_path()):  # Snakemake cannot start without a cache.
        os.environ["XDG_CACHE_HOME"] = str(own_folder / "cache")

    shared = options.given.shared_fs_usage
    workflow = ["--snakefile", SNAKEFILE]
    if shared and "sources" not in shared:
        workflow = ["--snakefile", _copied(own_folder / "workflow"), "--job-deploy-sources"]
    display = [] if options.given.logger else ["--logger", "sebsf", *["--logger-sebsf-full-log"] * verbose]
    command = [sys.executable, *_PYTHON_OPTIONS, "-m", "snakemake", *display, *workflow, *arguments]
    os.execv(sys.executable, command)


def with_our_profiles(arguments: list[str]) -> list[str]:
    """Return Snakemake's arguments, with `--profile slurm` or `--profile htcondor` pointing to sebsf's own profile.

    If the user has a profile of that name, the argument is left as it is.
    """
    words = [word for each in arguments for word in (each.split("=", 1) if each.startswith("--profile=") else [each])]
    for place, name in enumerate(words):
        if name in _CLUSTERS and words[place - 1] == "--profile" and profile_file(name) is None:
            if find_spec(f"snakemake_executor_plugin_{name}") is None:
                raise InputError(f"--profile {name} needs its plugin: pip install snakemake-executor-plugin-{name}")
            words[place] = str(BUNDLE / "profiles" / name)
    return words


def _copied(folder: Path) -> str:
    """Copy sebsf's Snakefile and the files that it needs into `folder`, and return the path of the copied Snakefile.

    Without a shared file system, Snakemake sends cluster jobs only files that lie inside the working directory.
    """
    for name in ("workflow", "profiles"):
        shutil.copytree(BUNDLE / name, folder / name, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for name in ("Snakefile", "environment.yml"):
        shutil.copyfile(BUNDLE / name, folder / name)
    return str(folder / "Snakefile")


def _can_be_written(folder: Path) -> bool:
    nearest = next(each for each in (folder, *folder.parents) if os.path.exists(each))  # noqa: PTH110
    return nearest.is_dir() and os.access(nearest, os.W_OK)
