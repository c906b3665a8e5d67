"""The terminal output of `sebsf run`: a progress bar, warnings, the errors of failed jobs, and a final summary.

It replaces Snakemake's own log on the screen. The logger plugin `sebsf` passes each of Snakemake's messages to this
module. Snakemake's log file still gets all of them.
"""

import logging
import os
import re
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from sebsf.errors import COMPILING
from sebsf.runs.progress import Progress, duration
from sebsf.runs.summary import summary
from sebsf.runs.watching import Watcher, tell
from sebsf.store.tables import is_current
from sebsf.workflow.stopping import STOPPED

_DONE, _NOT_FINISHED = "done", "the run is not finished"
_LINES_OF_A_LOG = 20  # Of a failed job's log, so many are shown from the end.
_ONCE_JOBS_HAVE_FAILED = re.compile(
    r"CalledProcessError|Exiting because a job|At least one job did not|--keep-incomplete mode|Restored previous"
)
_OF_NO_CONCERN = "Unable to retrieve additional files from git"
_WORTH_TELLING = re.compile(r"Will exit after|Terminating processes|Waiting at most|Job .* is held")


class Display:
    """Turns Snakemake's log messages into the output of `sebsf run`: progress, warnings, errors and a summary.

    `common` holds Snakemake's output settings, such as --quiet. With `full_log`, Snakemake prints its own log, and only
    the progress and the summary are added. `formatted` turns a log record into text.
    """

    def __init__(self, common: Any, full_log: bool, formatted: Callable[[logging.LogRecord], str]) -> None:
        self.is_brief = not (full_log or common.dryrun or common.printshellcmds or common.debug_dag or common.verbose)
        self._is_quiet, self._is_dry_run = "all" in map(str, common.quiet or ()), common.dryrun
        self._formatted = formatted
        self._began, self._users_folder, self._folder = time.monotonic(), Path.cwd(), Path.cwd()
        self._progress = Progress()
        self._watcher: Watcher | None = None
        self._held: list[str] = []  # They are shown after all if no job is to run, as with --lint or --report.
        self._jobs: dict[int, dict[str, Any]] = {}  # What Snakemake has said of each job, by its number.
        self._failed_jobs: set[int] = set()
        self._told: set[str] = set()
        self._remarks: dict[str, list[Path]] = {}  # By the scan, the logs in which successful jobs have written.
        self._log_file = self._verdict = ""

    def take(self, record: logging.LogRecord) -> None:
        """Handle one of Snakemake's log messages for the terminal output of `sebsf run`.

        A message that a job has started or ended updates the progress shown. Warnings and errors are printed.
        """
        details, message = vars(record), record.getMessage()
        event = details.get("event")
        if plan := details.get("sebsf_plan"):
            self._folder = Path.cwd()  # Snakemake has entered any --directory by now.
            self._progress.add(plan)
        elif event == LogEvent.JOB_INFO and not self._is_dry_run:
            self._jobs[details["jobid"]], self._verdict = details, _NOT_FINISHED
            if block := self._block_of(details):
                self._progress.expect(*block)
            if not (self._watcher or self._is_quiet):
                self._watcher = Watcher(self._progress, with_bar=self.is_brief)
        elif event == LogEvent.JOB_FINISHED and details["job_id"] in self._jobs:
            self._finished(self._jobs[details["job_id"]])
        elif event == LogEvent.JOB_ERROR:
            self._failed(details)
        elif event == LogEvent.PROGRESS and details["done"] == details["total"]:
            self._verdict = _DONE
        elif message.startswith("Complete log(s): "):
            self._log_file = message.partition(": ")[2]
        elif message.startswith("Nothing to be done") and not self._is_dry_run:
            self._verdict = "nothing to be done"
        elif message.startswith("Trying to restart"):
            self._tell_once("sebsf: jobs that fail are tried again.")
        elif record.levelno >= logging.WARNING or _WORTH_TELLING.match(message):
            if not (message.startswith(_OF_NO_CONCERN) or (self._jobs and _ONCE_JOBS_HAVE_FAILED.search(message))):
                self._tell(self._formatted(record))
            if record.levelno >= logging.ERROR:
                self._held.clear()
        elif not (self._verdict or self._is_quiet) and event != LogEvent.WORKFLOW_STARTED:
            self._held.append(self._formatted(record))

    def close(self) -> None:
        """End the output of `sebsf run`: stop the progress bar, summarise each scan, and say how the run ended."""
        if self._watcher:
            self._watcher.close()
        for text in () if self._verdict else self._held:
            self._tell(text)
        if self._verdict and not self._is_quiet:
            with chdir(self._folder):
                self._conclude()
        self._watcher, self._held, self._verdict = None, [], ""  # Python closes every handler once more as it ends.

    def _conclude(self) -> None:
        for name, plan in self._progress.plans.items():
            if is_current(plan.scan, "relic"):
                tell(summary(plan.scan, self._progress.new_points(name), self._shown))
            if logs := self._remarks.get(name):
                others = f" and {len(logs) - 1} more" if len(logs) > 1 else ""
                tell(f"sebsf: the jobs of {name} have left remarks in {self._shown(logs[-1])}{others}")
        verdict = f"done in {duration(time.monotonic() - self._began)}" if self._verdict == _DONE else self._verdict
        if self._verdict == _NOT_FINISHED:
            if failed := len(self._failed_jobs):
                verdict = f"{failed} {'job has' if failed == 1 else 'jobs have'} failed"
            verdict += ". The stored points are kept, and the same command carries on from them"
        where = f" The full log is {self._shown(Path(self._log_file))}" if self._log_file else ""
        tell(f"sebsf: {verdict}.{where}")

    def _block_of(self, job: dict[str, Any]) -> tuple[str, int] | None:
        wildcards = dict(job["wildcards"])
        plan = self._progress.plans.get(wildcards.get("scan", ""))
        is_planned = plan and "block" in wildcards and wildcards.get("plan") == plan.name
        return (wildcards["scan"], int(wildcards["block"])) if is_planned else None

    def _finished(self, job: dict[str, Any]) -> None:
        """Record that a Snakemake job has succeeded, and deal with what it wrote in its log.

        The log of a job that computes points is only mentioned in the summary, since a user's function may print a lot.
        The logs of the other jobs hold messages for the user, and are printed at once.
        """
        self._failed_jobs.discard(job["jobid"])
        block, logs = self._block_of(job), self._logs_of(job)
        if block:
            self._progress.finish(*block)
        if lines := _last_lines(logs):
            if block:
                self._remarks.setdefault(block[0], []).extend(logs)
            else:
                tell("\n".join(lines))

    def _failed(self, job: dict[str, Any]) -> None:
        """Print why a Snakemake job failed: the end of its log, and any reason that the cluster's scheduler gave.

        Nothing is printed if another job has already failed with the same message.
        """
        logs, reason = self._logs_of(job), job.get("rule_msg") or ""
        lines = _last_lines(logs)
        if lines[-1:] == [STOPPED] and not reason:
            return
        self._failed_jobs.add(job["jobid"])
        reason = reason.partition("For further error details")[0].strip()
        lines += [line for line in reason.splitlines() if line not in lines]
        text = "\n".join(f"  {line}" for line in lines or ["It left no message, so it may have been killed."])
        where = ", ".join(str(self._shown(log)) for log in logs)
        self._tell_once(text, heading=f"sebsf: a job of the rule {job['rule_name']} has failed ({where}):\n")

    def _logs_of(self, job: dict[str, Any]) -> list[Path]:
        """Return the paths of a Snakemake job's log files, without the note "(… storage)" that Snakemake may append."""
        return [self._folder / re.sub(r" \(.*storage\)$", "", str(name)) for name in job["log"]]

    def _tell(self, text: str) -> None:
        if self.is_brief:
            tell(text)

    def _tell_once(self, text: str, heading: str = "") -> None:
        """Print a message, unless one that differs from it only in its numbers has been printed before."""
        if (gist := re.sub(r"\d[\d,]*", "", text)) not in self._told:
            self._told.add(gist)
            self._tell(heading + text)

    def _shown(self, path: Path) -> Path:
        """Return a path as it is shown to the user: relative, or absolute if Snakemake works in another directory."""
        path = self._folder / path
        return Path(os.path.relpath(path, self._folder)) if self._folder == self._users_folder else path


def _last_lines(logs: list[Path]) -> list[str]:
    try:
        lines = logs[0].read_text(errors="replace").strip().splitlines()
    except (OSError, IndexError):
        return []
    return [line for line in lines[-_LINES_OF_A_LOG:] if line != COMPILING]
