"""Move a scan's outdated results into its folder previous/. What was there goes to archive/, and nothing is deleted."""

import re
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from sebsf.errors import InputError
from sebsf.store.files import read_provenance
from sebsf.store.libraries import VERSIONS
from sebsf.store.origin import INPUT_COPIES, ORIGIN, SCAN_FILE_COPY, read_origin
from sebsf.store.own_files import LEDGER, OwnFiles, remove_if_empty


def move_to_previous(folder: Path, tables: Sequence[str], figures: Iterable[str], keeps_scan_file: bool) -> list[str]:
    """Move a scan's outdated tables, exported copies and figures into previous/, and return messages for the user.

    `folder` is the scan's results folder, and `figures` names the files that sebsf wrote in its figures/. The folder
    also holds copies of the scan file and its input files, scan.yaml and inputs/. If the current run is reading those
    (`keeps_scan_file`), they are copied instead of moved.
    """
    moved = [f"{table}.parquet" for table in tables if (folder / f"{table}.parquet").exists()]
    exports = [name for name in OwnFiles(folder).names if name not in (SCAN_FILE_COPY, ORIGIN, VERSIONS)]
    if not moved and "relic" in tables:  # The user may have deleted the table, and left its export.
        moved = [name for name in exports if (folder / name).exists()]
    if not moved:
        return []
    origin = read_origin(folder)
    previous = folder / "previous"
    notices = [f"sebsf: what was in {previous} is now in {_archived(previous)}"] if previous.exists() else []
    previous.mkdir()

    companions = [*exports, *(f"{table}.csv" for table in tables)]
    if "relic" in tables:
        companions += [f"figures/{name}" for name in (*figures, LEDGER)]
        for name in (SCAN_FILE_COPY, ORIGIN, VERSIONS, INPUT_COPIES):
            if keeps_scan_file and (folder / name).exists():
                (shutil.copytree if name == INPUT_COPIES else shutil.copy)(folder / name, previous / name)
            elif name != INPUT_COPIES or (folder / name / LEDGER).exists():
                companions.append(name)
    # The tables go last, so that after a kill no export or figure is left behind with old numbers.
    for name in (*companions, *moved):
        if (folder / name).exists():
            (previous / name).parent.mkdir(exist_ok=True)
            shutil.move(folder / name, previous / name)
    remove_if_empty(folder / "figures")
    made_from = f", made from {origin.scan_file}," if origin else ""
    return [*notices, f"sebsf: moved the outdated {', '.join(moved)}{made_from} to {previous}"]


def _archived(previous: Path) -> Path:
    """Move previous/, which holds a scan's outdated results, to a folder such as archive/0003-sebsf-1.0.

    The new path is returned. Its name has a running number and, if known, the sebsf version that made the results.
    """
    archive = previous.with_name("archive")
    archive.mkdir(exist_ok=True)
    numbers = [int(match[0]) for path in archive.iterdir() if (match := re.match(r"[0-9]+", path.name))]
    name = f"{max(numbers, default=0) + 1:04}"
    with suppress(InputError, StopIteration):
        version = read_provenance(next(previous.glob("*.parquet")))["sebsf_version"]
        name += "-sebsf-" + re.sub(r"[^\w.+]", "_", str(version))[:40]
    return previous.rename(archive / name)
