"""Read and write origin.json, which records the scan file that a results folder was last run from.

The folder keeps copies of the scan's input files in inputs/. origin.json also says which subfolders there stand for the
scan file's folder and for the working directory, so that relative paths still lead to the right copies.
"""

import json
from pathlib import Path
from typing import NamedTuple

ORIGIN = "origin.json"
SCAN_FILE_COPY = "scan.yaml"
INPUT_COPIES = "inputs"


class Origin(NamedTuple):
    """The content of origin.json: which scan file made a results folder, and where the copies of its inputs are."""

    scan_file: str  # From the working directory.
    scan_folder: str  # Where in inputs/ the paths of the scan file start.
    work_folder: str  # Where in inputs/ the paths that a function opens start.
    not_copied: list[str]  # These inputs were too large.

    def text(self) -> bytes:
        """Return the bytes to be written to origin.json, the record of which scan file made a results folder."""
        return json.dumps(self._asdict(), indent=1).encode() + b"\n"


def read_origin(folder: Path) -> Origin | None:
    """Read a results folder's origin.json, which names the scan file that made it, or return None if absent."""
    try:
        content = json.loads((folder / ORIGIN).read_bytes())
        return Origin(*(content[field] for field in Origin._fields))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def paths_start_at(scan_file: Path) -> Path:
    """Return the folder at which the relative paths in a scan file start, which is normally the file's own.

    A results folder keeps a copy of the scan file, and copies of its input files in inputs/. For that copy of the scan
    file, the result is the folder in inputs/ that stands for the original's folder.
    """
    if scan_file.name == SCAN_FILE_COPY and (origin := read_origin(scan_file.parent)):
        copies = scan_file.parent / INPUT_COPIES / origin.scan_folder
        if copies.is_dir():
            return copies
    return scan_file.parent


def folder_of_copies(scan_folder: Path) -> Path | None:
    """Return the inputs/ folder that is or contains `scan_folder`, if it belongs to a results folder, or else None.

    A results folder keeps copies of a scan's input files in inputs/, so that the scan can be rerun from them.
    """
    folders = (scan_folder, *scan_folder.parents)
    return next((folder for folder in folders if folder.name == INPUT_COPIES and read_origin(folder.parent)), None)


def work_folder(scan_folder: Path) -> Path:
    """Return the directory in which the user's Python functions in a scan file run, normally the current one.

    A results folder keeps copies of the scan file and, in inputs/, of the files that it uses. If the scan is rerun from
    those copies, the result is the folder in inputs/ that corresponds to the original working directory.
    """
    if (copies := folder_of_copies(scan_folder)) and (origin := read_origin(copies.parent)):
        return (copies / origin.work_folder).resolve()
    return Path.cwd()
