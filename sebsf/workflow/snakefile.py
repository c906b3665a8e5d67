"""The helper behind the Snakefile: it reads the scans, plans their jobs, and names each rule's files and resources.

From Snakemake's `workflow` object it reads only the attributes `configfiles` and `main_snakefile`.
"""

import math
import os
import re
import sys
import textwrap
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from logging import Logger
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local

from sebsf.errors import InputError, explained
from sebsf.plots import manifest
from sebsf.reading.numbers import truth
from sebsf.scans.scan import Scan
from sebsf.scans.scan_file import job_seconds
from sebsf.store.files import FORMAT_VERSION
from sebsf.store.layout import scan_folder
from sebsf.store.outdated import outdated_points
from sebsf.store.provenance import recorded_settings
from sebsf.version import __version__
from sebsf.workflow import cost
from sebsf.workflow.blocks import Block, Sizing
from sebsf.workflow.config import merged, own_source, users_source
from sebsf.workflow.lock import locked
from sebsf.workflow.options import RETRY_VARIABLE, Options
from sebsf.workflow.plan import Plan
from sebsf.workflow.plan_file import RUN_BEGAN_VARIABLE
from sebsf.workflow.request import Request

_LOCAL_JOB_SECONDS, _CLUSTER_JOB_SECONDS = 30.0, 600.0
# A scheduler is asked for enough time that a first compilation and a slower node fit.
_STARTING_MINUTES, _SLOWEST_NODE_FACTOR = 4, 3
_OUT_OF_MEMORY = re.compile(r"out.of.memory|memory limit|exceed.{0,30}memory", re.IGNORECASE)
_NOT_TRACKED = (
    "the files that your functions open in Python, or name in full, are tracked. Those that a compiled library"
    " (pyarrow, h5py) or another program opens under any other name are not tracked: list them under `depends_on`"
)


class Scans:
    """The parameter scans of a Snakemake run, with methods that give the rules their files, run times and memory.

    A scan is divided into jobs only when Snakemake first asks for one of its files.
    """

    def __init__(self, config: Mapping[str, Any], workflow: Any, logger: Logger, is_module: bool) -> None:
        os.environ["SEBSF_PYTHON"] = sys.executable
        self._options, self._logger = Options(sys.argv[1:]), logger
        main, config_files = Path(workflow.main_snakefile), list(map(Path, workflow.configfiles))
        main_text = main.read_bytes() if main.is_file() else b""
        self.is_in_users_workflow = is_module or __name__.encode() not in main_text
        has_rule_all = not is_module and re.search(rb"^\s*rule\s+all\s*:", main_text, re.MULTILINE)
        self.name_of_target_rule = "sebsf_all" if has_rule_all else "all"
        self._scans: dict[str, Scan] = {}
        self._plans: dict[str, tuple[Plan, Path]] = {}  # Each with the path of its request.
        self._attempts_out_of_memory: dict[Path, set[int]] = defaultdict(set)

        # A job on a node needs no scan file, unless it is of a user's rule, which can refer to our rules.
        if self._options.is_for_one_job and not self.is_in_users_workflow:
            return
        with suppress(InputError) if self._options.is_for_one_job else _ending_plainly():
            if self.is_in_users_workflow:
                self._config = config or merged(config_files) | self._options.config  # A module need not be given one.
                self._source = users_source(self._config, config_files, main)
            else:
                self._config = self._options.config
                self._source = own_source(self._config, config_files)
            self._scans = {scan.name: replace(scan, results=self._options.results) for scan in self._source.scans}
        if not self._options.is_for_one_job:
            os.environ[RUN_BEGAN_VARIABLE] = repr(time.time())

    def __iter__(self) -> Iterator[Scan]:
        return iter(self._scans.values())

    # The files of a scan.

    def targets(self) -> list[str]:
        """List the output files of all scans: tables, figures, and the result file of every job.

        The jobs' files are included so that Snakemake computes one again if it is lost.
        """
        files = []
        for scan in self:
            files += self.plan_and_shards(scan.name)
            files += [
                *self.tables(scan),
                self.list_of_figures(scan),
                *self.figures(scan, "png", "pdf", "csv", "curves.csv"),
            ]
        return files

    def plan_and_shards(self, name: str) -> list[str]:
        """List the paths of a scan's plan (the file that defines its jobs) and shards (the jobs' result files)."""
        plan = self._plan(name)
        return [f"results/{name}/{path}" for path in (plan.path, *plan.shards)]

    def solved_shards(self, wildcards: Any) -> list[str]:
        """List the files of relic densities that one job of the Snakemake rule `derive` needs as its input.

        That rule adds further results, such as those for direct detection, to points whose Ωh² is already computed.
        """
        folder = f"results/{wildcards.scan}/shards/relic-{wildcards.physics}"
        blocks = range(int(wildcards.start), int(wildcards.stop))
        return [f"{folder}/{wildcards.plan}-{block}.parquet" for block in blocks]

    def tables(self, scan: Scan) -> list[str]:
        """List the paths of a scan's result tables: relic.parquet, with Ωh², and any others that it asks for."""
        return [f"results/{scan.name}/{table}.parquet" for table in scan.grids]

    def figures(self, scan: Scan, *formats: str) -> list[str]:
        """List the paths of a scan's figures, in each of the file formats given, such as "png" and "pdf"."""
        return [f"results/{scan.name}/figures/{figure.name}.{each}" for figure in scan.figures for each in formats]

    def list_of_figures(self, scan: Scan) -> str:
        """Return the path of figures.json, which lists a scan's figures and records what they were drawn from."""
        return f"results/{scan.name}/figures/{manifest.NAME}"

    def request_for_tables(self, name: str) -> Any:
        """Return the input file of the Snakemake rules that prepare the jobs of the scan `name` and write its tables.

        The file holds the parsed scan file and the list of jobs. If the tables are outdated, it is newer than they are,
        so that the rules run. Otherwise it is marked `ancient`, which makes Snakemake ignore its date.
        """
        plan = self._plan(name)
        outputs = [*self.tables(plan.scan), f"results/{name}/{plan.path}"]
        return self._request(name, outputs, are_current=not plan.outdated_tables)

    def request_for_figures(self, name: str) -> Any:
        """Return the input file of the Snakemake rule that draws the figures of the scan `name`.

        The file holds the parsed scan file and the list of jobs. If the figures are outdated, it is newer than they
        are, so that the rule runs. Otherwise it is marked `ancient`, which makes Snakemake ignore its date.
        """
        scan = self._scans[name]
        outputs = [self.list_of_figures(scan), *self.figures(scan, "png", "pdf", "csv", "curves.csv")]
        return self._request(name, outputs, are_current=manifest.are_current(scan))

    def provenance(self, scan: Scan) -> str:
        """Return the text that lists a scan's sebsf version, settings and models in Snakemake's HTML report.

        It is a literal block of reStructuredText, so that nothing that the user wrote is read as markup.
        """
        lines = [f"sebsf {__version__}, format {FORMAT_VERSION}, {scan.points} points"]
        lines += [textwrap.shorten(f"{key}: {values}", 200) for key, values in recorded_settings(scan, "relic").items()]
        lines += [f"{model.label}: {model.description}" for model in scan.models]
        text = "\n".join(lines).translate(str.maketrans("{}<>", "()‹›"))  # It must have neither wildcards nor tags.
        return "::\n\n" + "\n".join(f"    {line}" for line in text.splitlines())

    def lock_results(self) -> None:
        """Lock the results folder against other runs. Exit with a short message if it is locked or not writable."""
        with _ending_plainly():
            self._lock = locked(self._options.results)
            for name in self._plans:
                logs = scan_folder(self._scans[name]) / "logs"
                logs.mkdir(parents=True, exist_ok=True)
                if not os.access(logs, os.W_OK):
                    raise PermissionError(0, "Permission denied", str(logs))

    # What a job asks a scheduler for. On a node, where nothing is planned, the answers are not used.

    def minutes(self, wildcards: Any) -> int:
        """Return the run time in minutes to request from the cluster's scheduler for one job.

        A job that is retried gets the same time, since it continues from the points that it has saved.
        """
        block = self._block(wildcards)
        minutes = math.ceil(_STARTING_MINUTES + _SLOWEST_NODE_FACTOR * (block.seconds if block else 0) / 60)
        return min(minutes, self._options.minutes or minutes)

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        """Return the memory in megabytes to request from the cluster's scheduler for one job.

        It is what the user has set. Otherwise it is an estimate, which doubles after each attempt that ran out of
        memory.
        """
        block = self._block(wildcards)
        if self._options.memory_mb or block is None:
            return self._options.memory_mb or 1
        plan = self._plan(wildcards.scan)
        shard = plan.shards[int(wildcards.block)]
        log = scan_folder(plan.scan) / "logs" / f"{shard.parent.name}-{shard.stem}.log"
        if attempt > 1 and log.exists() and _OUT_OF_MEMORY.search(log.read_text(errors="replace")):
            self._attempts_out_of_memory[log].add(attempt)
        return cost.memory_mb(plan.scan, block.missing.model) * 2 ** len(self._attempts_out_of_memory[log])

    def _block(self, wildcards: Any) -> Block | None:
        plan, _ = self._plans.get(wildcards.scan, (None, None))
        return plan.blocks[int(wildcards.block)] if plan and plan.name == wildcards.plan else None

    # The plans.

    def _plan(self, name: str) -> Plan:
        if name not in self._plans:
            scan = self._scans[name]
            with _ending_plainly():
                with suppress(FileNotFoundError):
                    list(scan_folder(scan).iterdir())  # Snakemake has a traceback for a folder that cannot be read.
                plan = Plan(scan, self._sizing())
                with_functions = [each for each in self if each.codes]
                self._plans[name] = plan, Request(replace(self._source, scans=with_functions), plan).write()
                remarks = list(map(str, outdated_points(scan))) if plan.outdated_tables else []
            for remark in remarks + [_NOT_TRACKED] * bool(scan.codes):
                print(f"sebsf: {name}: {remark}.", file=sys.stderr)
            for doubt in scan.doubts:
                print(f"Warning: {name}: {doubt}", file=sys.stderr)
            self._logger.info(f"The plan of {name} is {plan.name}.", extra={"sebsf_plan": plan})
        return self._plans[name][0]

    def _sizing(self) -> Sizing:
        config, options = self._config, self._options
        seconds = job_seconds(str(config["job_seconds"])) if "job_seconds" in config else self._source.job_seconds
        retry = RETRY_VARIABLE in os.environ or truth(str(config.get("retry_failed", False)), "retry_failed")
        if not (options.is_remote or config.get("on_cluster")):
            return Sizing(seconds or _LOCAL_JOB_SECONDS, cores=options.cores, retry_failed=retry)
        minutes = options.minutes or math.inf
        that_fit = max(minutes - _STARTING_MINUTES, minutes / 2) * 60 / _SLOWEST_NODE_FACTOR
        return Sizing(seconds or _CLUSTER_JOB_SECONDS, min(seconds or math.inf, that_fit), retry_failed=retry)

    def _request(self, name: str, outputs: list[str], are_current: bool) -> Any:
        self._plan(name)
        request = self._plans[name][1]
        if are_current:
            return ancient(local(str(request)))
        if self._options.given.touch:
            with _ending_plainly():
                raise InputError(f"--touch cannot make {outputs[0]}, which is missing or outdated. Run without it.")
        now = request.stat().st_mtime
        for path in (self._options.results.parent / output for output in outputs):
            if path.exists() and path.stat().st_mtime >= now:  # A wrong clock must not save an outdated file.
                os.utime(path, (now - 2, now - 2))
        return local(str(request))


@contextmanager
def _ending_plainly() -> Iterator[None]:
    """Turn an input or file error inside the `with` block into a one-line message, and exit without a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {explained(error)}", file=sys.stderr, flush=True)
        os._exit(2 if isinstance(error, InputError) else 1)
