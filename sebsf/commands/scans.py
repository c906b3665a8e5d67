"""The commands that work on scan files: `sebsf init`, `run`, `status` and `schema`."""

import json
import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sebsf.commands.points import Json
from sebsf.errors import InputError
from sebsf.workflow.bundled import BUNDLE

if TYPE_CHECKING:
    from sebsf.scans.scan import Scan

ScanFile = Annotated[Path, typer.Argument(help="A scan file.", show_default=False)]
Directory = Annotated[
    Path | None, typer.Option("--directory", "-d", help="The folder that has results/, as given to `sebsf run`.")
]


def init(scan_file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scan.yaml")) -> None:
    """Write an example scan file, with comments, that is ready to run.

    Example:
      sebsf init && sebsf run scan.yaml
    """
    if os.path.lexists(scan_file):
        raise InputError(
            f"{scan_file} is there already, and is kept. Give another name, as in `sebsf init other.yaml`."
        )
    scan_file.parent.mkdir(parents=True, exist_ok=True)
    scan_file.write_bytes((BUNDLE / "config" / "examples" / "starter.yaml").read_bytes())
    print(f"Wrote {scan_file}. Edit it, and give it to `sebsf run`.")


def run(
    context: typer.Context,
    scan_file: ScanFile,
    cores: Annotated[str | None, typer.Option(metavar="N", help="How many to use; all by default.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Compute the points whose status is `failed` again.")
    ] = False,
    verbose: Annotated[
        int, typer.Option("--verbose", count=True, show_default=False, help="Show the full log; if twice, debug it.")
    ] = 0,
) -> None:
    """Run the scans in a scan file, or resume them, writing into ./results. Any Snakemake option may follow.

    Examples:
      sebsf run scan.yaml --cores 4
      sebsf run scan.yaml --profile slurm
      sebsf run scan.yaml --profile htcondor --shared-fs-usage none
      sebsf run scan.yaml --report report.html
    """
    if not scan_file.exists():
        raise InputError(f"there is no scan file {scan_file}. It comes before any option; `sebsf init` writes one.")
    if cores is not None and cores != "all" and not (cores.isdecimal() and int(cores)):
        raise InputError(f"--cores must be a whole number from 1 up, or all, not '{cores}'.")
    from sebsf.runs.launcher import launch

    options = [*(["--cores", cores] if cores else []), *(["--verbose"] if verbose > 1 else [])]
    launch(scan_file, options + context.args, retry_failed, verbose=bool(verbose))


def status(scan_file: ScanFile, as_json: Json = False, directory: Directory = None) -> None:
    """Show how many points of each scan are done. Points without Ωh² count as done, and are listed by reason.

    Example:
      sebsf status scan.yaml --json
    """
    from sebsf.store.counts import listed, tally
    from sebsf.store.layout import scan_folder, table_path
    from sebsf.store.outdated import outdated_points, owner_of_table

    reports: dict[str, dict[str, Any]] = {}
    remarks = []
    with scans_in(scan_file, directory) as scans:
        for scan in scans:
            report = reports[scan.name] = tally(scan)
            if report.get("nulls", {}).keys() - {"failed"}:
                answered = report["done"] - report["failed"]
                remarks.append(f"{scan.name}: {answered:,} with a result; nulls: {listed(report['nulls'])}.")
            if report["done"] < report["points"] and (outdated := outdated_points(scan)):
                report["outdated"] = [points._asdict() for points in outdated]
                remarks += [f"{scan.name}: {points}." for points in outdated]
            if owner := owner_of_table(scan):
                report["table_from"] = owner
                remarks.append(
                    f"{scan.name}: {table_path(scan, 'relic')} was made from {owner}, with other points or physics"
                    " than this scan has now. A run moves it to previous/."
                )
        if not any(scan_folder(scan).exists() for scan in scans):
            remarks.append(f"There are no results in {Path.cwd()}. If the run had --directory, give it here too.")
    if as_json:
        print(json.dumps(reports))
        return
    width = max(map(len, ["scan", *reports]))
    print(f"{'scan':<{width}} {'points':>11} {'done':>11} {'failed':>11}")
    for name, report in reports.items():
        failed = report.get("nulls", {}).get("failed", 0)  # In the JSON, `failed` counts every point without Ωh².
        print(f"{name:<{width}} {report['points']:>11,} {report['done']:>11,} {failed:>11,}")
    for remark in remarks:
        print(remark)


@contextmanager
def scans_in(scan_file: Path, directory: Path | None) -> Iterator[list["Scan"]]:
    """Provide the parameter scans that a YAML file defines, for use in a `with` block.

    Inside the block the working directory is `directory`, if given. That is the folder which holds results/.
    """
    from sebsf.store.sources import read_source

    if directory and not directory.is_dir():
        raise InputError(f"--directory: there is no folder {directory}.")
    scans = read_source(scan_file).scans
    with chdir(directory or "."):
        yield scans


def schema(kind: Annotated[str, typer.Argument(help="scan or model.")] = "scan") -> None:
    """Print the JSON Schema of scan files or model files, with which an editor can check and complete them.

    Example:
      sebsf schema scan > scan.schema.json
    """
    from sebsf.reading.documents import one_of
    from sebsf.scans.schemas import SCHEMAS

    print(json.dumps(SCHEMAS[one_of(kind, SCHEMAS, "kind of file")], indent=1))
