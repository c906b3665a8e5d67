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

    Examples:
      sebsf plot scan.yaml
      sebsf plot results/my-scan
    """
    from sebsf.plots.manifest import read_manifest
    from sebsf.store.layout import scan_folder
    from sebsf.store.outdated import outdated_points
    from sebsf.store.tables import is_current
    from sebsf.workflow.figure_files import draw_beside, draw_finished, draw_partial

    if source.is_dir():
        figures, digest = read_manifest(source / "figures")
        print(draw_beside(source, figures, digest))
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
        Path | None, typer.Argument(help="By default the table's path, ending in .csv; - for standard output.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the CSV file.")] = False,
    plain: Annotated[
        bool, typer.Option("--plain", "--no-bom", help="Leave out the byte-order mark, which spreadsheets need.")
    ] = False,
) -> None:
    """Write a Parquet table of results as a CSV file in UTF-8, or to standard output without a byte-order mark.

    Examples:
      sebsf export results/my-scan/relic.parquet relic.csv
      sebsf export results/my-scan - | head
    """
    import pyarrow.parquet as pq

    from sebsf.store.export import print_csv, write_csv
    from sebsf.store.files import replacing
    from sebsf.store.own_files import OwnFiles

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
