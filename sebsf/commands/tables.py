"""The commands that work on stored results without computing any: `sebsf plot`, `export`, `compare` and `cite`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from sebsf.commands.scans import Directory, scans_in
from sebsf.errors import InputError
from sebsf.version import __version__

_TEXT_SUFFIXES = ("", ".csv", ".txt", ".dat")
Table = Annotated[
    Path, typer.Argument(help="A Parquet table, or a scan's folder for its relic.parquet.", show_default=False)
]


def plot(
    source: Annotated[Path, typer.Argument(help="A scan file, or a scan's folder in results/.", show_default=False)],
    directory: Directory = None,
) -> None:
    """Draw a scan's figures from its stored results. An unfinished scan's go to partial/, marked as incomplete.

    A folder's figures are those of the scan.yaml in it, which you may edit. No point is computed.

    Examples:
      sebsf plot scan.yaml
      sebsf plot results/my-scan
    """
    from sebsf.plots.stored_figures import figures_in
    from sebsf.store.layout import scan_folder
    from sebsf.store.outdated import outdated_points
    from sebsf.store.tables import PARTIAL, is_current
    from sebsf.workflow.figure_files import draw_beside, draw_finished, draw_partial

    if source.is_dir():
        figures, digest = figures_in(source)
        print(draw_beside(source, figures, digest, remark="PARTIAL" if digest == PARTIAL else ""))
        return
    start = directory or Path()
    with scans_in(source, directory) as scans:
        for scan in scans:
            if all(is_current(scan, table) for table in scan.grids):
                print(start / draw_finished(scan, scan_folder(scan)))
            else:
                folder, remark = draw_partial(scan)
                print(f"{start / folder} ({remark})")
                for points in outdated_points(scan):
                    print(f"{scan.name}: {points}. Give `sebsf plot` a folder to draw its tables.", file=sys.stderr)


def export(
    table: Table,
    csv_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[OUT]",
            help="By default the table's path, ending in .csv; - for standard output. For hepdata, a folder.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite what is there.")] = False,
    plain: Annotated[
        bool, typer.Option("--plain", "--no-bom", help="Leave out the byte-order mark, which spreadsheets need.")
    ] = False,
    form: Annotated[
        str, typer.Option("--format", help="csv, or hepdata for the curves and the points of a folder.")
    ] = "csv",
) -> None:
    """Write a table as CSV in UTF-8, or a scan as a submission to HEPData. Standard output has no byte-order mark.

    Examples:
      sebsf export results/my-scan/relic.parquet relic.csv
      sebsf export results/my-scan - | head
      sebsf export results/my-scan submission --format hepdata
    """
    import pyarrow.parquet as pq

    from sebsf.reading.documents import one_of
    from sebsf.store.export import print_csv, write_csv
    from sebsf.store.files import replacing
    from sebsf.store.own_files import OwnFiles

    if one_of(form, ("csv", "hepdata"), "format") == "hepdata":
        _export_to_hepdata(table, csv_file, force)
        return
    table = checked_table(table)
    csv_file = csv_file or table.with_suffix(".csv")
    with table.open("rb") as file:
        parts = pq.ParquetFile(file).iter_batches()
        if str(csv_file) == "-":
            sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
            print_csv(parts, sys.stdout)
            sys.stdout.flush()
            return
        if csv_file.suffix == ".parquet" or (csv_file.exists() and not force):
            raise InputError(f"{csv_file} would be overwritten, or is no CSV file. Give another name, or --force.")
        with replacing(csv_file) as path:
            write_csv(parts, path, byte_order_mark=not plain)
    if csv_file.parent.resolve() == table.parent.resolve() and (table.parent / "shards").is_dir():
        OwnFiles(table.parent).claim([csv_file.name])  # So it moves with its table when that is outdated.
    if csv_file.suffix.lower() not in _TEXT_SUFFIXES:
        print(f"Warning: {csv_file} is CSV, in spite of its name. Give it a name that ends in .csv.", file=sys.stderr)
    print(csv_file)


def _export_to_hepdata(folder: Path, out: Path | None, force: bool) -> None:
    from sebsf.plots.hepdata import write_submission

    folder = folder.parent if folder.name == "relic.parquet" else folder
    if not folder.is_dir() or out is None or str(out) == "-":
        example = "`sebsf export results/my-scan submission --format hepdata`"
        raise InputError(f"--format hepdata needs a scan's folder in results/ and a folder to write, as in {example}.")
    for warning in write_submission(folder, out, overwrites=force):
        print(f"Warning: {warning}", file=sys.stderr)
    print(out / "submission.yaml")


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A table, or a scan's folder.", show_default=False)],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another one.", show_default=False)],
    tolerance: Annotated[float, typer.Option(help="Numbers that are relatively closer count as equal.")] = 1e-9,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Tell how two tables of results differ, at the points that both have.

    Examples:
      sebsf compare results/my-scan/previous results/my-scan
      sebsf compare mine.parquet theirs.parquet --tolerance 0.01
    """
    from sebsf.store.comparison import compared, in_words

    if not 0 <= tolerance < 1:
        raise InputError(f"--tolerance is a relative difference from 0 to below 1, such as 0.01, not {tolerance:g}.")
    found = compared(checked_table(first), checked_table(second), tolerance)
    print(json.dumps(found, indent=1) if as_json else "\n".join(in_words(found, tolerance)))


def cite(table: Table) -> None:
    """Print BibTeX entries for the papers whose physics was used to compute a table of results.

    Example:
      sebsf cite results/my-scan > references.bib
    """
    import pyarrow.parquet as pq

    from sebsf.results.citations import NEEDED, SETTINGS, bibtex_for
    from sebsf.store.export import provenance_if_any

    path = checked_table(table)
    version = (provenance_if_any(path, NEEDED) or {}).get("sebsf_version", __version__)
    with path.open("rb") as file:
        stored = pq.ParquetFile(file)
        names = [name for name in SETTINGS if name in stored.schema_arrow.names]  # An older table has fewer.
        settings = stored.read(names)
    print(bibtex_for(settings.group_by(names).aggregate([]).to_pylist(), version))


def checked_table(table: Path) -> Path:
    """Return the path of a results table, after checking that it is readable. A folder means its relic.parquet."""
    from sebsf.store.export import provenance_if_any

    path = table / "relic.parquet" if table.is_dir() else table
    provenance_if_any(path)
    return path
