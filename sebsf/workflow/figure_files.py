"""Writes and removes the figures in a results folder, without touching files that the user has put there."""

import gc
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from sebsf.errors import InputError
from sebsf.figure_specs.figures import Figure
from sebsf.plots import manifest
from sebsf.scans.scan import TABLES, Scan
from sebsf.store.files import read_provenance
from sebsf.store.layout import scan_folder
from sebsf.store.own_files import LEDGER, OwnFiles, remove_if_empty
from sebsf.store.tables import PARTIAL, write_table

_OBJECTS_BETWEEN_COLLECTIONS = 500_000
_COPYING_SECONDS = 2  # A copy of a folder can put the times of its files out of order by this much.


def listed_files(folder: Path) -> list[str]:
    """Return the names of the figure files that the index figures.json in `folder` lists, and the index's own name."""
    try:
        figures, _ = manifest.read_manifest(folder)
    except InputError:
        return []
    return [manifest.NAME, *(f"{figure.name}{suffix}" for figure in figures for suffix in manifest.SUFFIXES)]


def own_figure_files(folder: Path) -> OwnFiles:
    """Return the record of which files in a folder of figures were written by sebsf, and so may be replaced."""
    files = OwnFiles(folder)
    if not (folder / LEDGER).exists() and (listed := listed_files(folder)):
        # Folders from the first release have no record of sebsf's files. There figures.json was written last, so a
        # file that is newer than it was changed by hand.
        drawn = (folder / manifest.NAME).stat().st_mtime + _COPYING_SECONDS
        files.claim(name for name in listed if (folder / name).exists() and (folder / name).stat().st_mtime <= drawn)
    return files


def draw_beside(tables: Path, figures: Sequence[Figure], digest: str, remark: str = "") -> Path:
    """Draw figures from the result tables in the folder `tables`, into its subfolder figures/, and return that.

    The new figures replace the earlier ones. `digest` is a hash of what they were drawn from, which is stored with
    them. `remark` is a note to print on them, such as "PARTIAL: 10 of 400 points".
    """
    with tempfile.TemporaryDirectory(dir=tables, prefix=".") as temporary, _rare_garbage_collection():
        from sebsf.plots.drawing import draw_all  # It imports matplotlib, which planning a run does not need.

        draw_all(figures, tables, Path(temporary), digest, remark)
        files = own_figure_files(tables / "figures")
        files.replace_by(Path(temporary), last=manifest.NAME)
    for notice in files.notices:
        print(notice, file=sys.stderr)
    return files.folder


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Make Python's garbage collector run rarely inside the `with` block, which speeds up the drawing of figures.

    matplotlib creates many small, long-lived objects, and would spend a fifth of its time having them checked.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 1, 1)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def draw_finished(scan: Scan, tables: Path) -> Path:
    """Draw the figures of a finished scan from the result tables in the folder `tables`, and return their folder.

    Any preview tables and figures, made while the scan was unfinished, are removed.
    """
    figures = draw_beside(tables, scan.figures, manifest.figures_digest(scan))
    partial = scan_folder(scan) / PARTIAL
    own_figure_files(partial / "figures").remove_all()
    for table in TABLES:
        if _is_partial(path := partial / f"{table}.parquet"):
            path.unlink()
    remove_if_empty(partial)
    return figures


def draw_partial(scan: Scan) -> tuple[Path, str]:
    """Draw preview figures of an unfinished scan from the points computed so far.

    Return the folder of the figures and the note that they carry, such as "PARTIAL: 10 of 400 points".
    """
    partial = scan_folder(scan) / PARTIAL
    done = {}
    for table in scan.grids:
        if not _is_partial(path := partial / f"{table}.parquet"):
            OwnFiles(partial).make_way(path.name)
        done[table] = write_table(scan, table, path, partial=True)
    remark = f"PARTIAL: {done['relic']:,} of {scan.points:,} points"
    return draw_beside(partial, scan.figures, PARTIAL, remark), remark


def _is_partial(table: Path) -> bool:
    with suppress(InputError):
        return read_provenance(table).get("content") == PARTIAL
    return False
