"""origin.json, which says which scan file a results folder was last run from, and how its copy finds its files."""

import json
from pathlib import Path
from typing import NamedTuple

ORIGIN = "origin.json"
SCAN_FILE_COPY = "scan.yaml"
INPUT_COPIES = "inputs"


class Origin(NamedTuple):
    """The content of origin.json."""

    scan_file: str  # From the working directory.
    scan_folder: str  # Where in inputs/ the paths of the scan file start.
    work_folder: str  # Where in inputs/ the paths that a function opens start.
    not_copied: list[str]  # These inputs were too large.

    def text(self) -> bytes:
        """Return the file's content."""
        return json.dumps(self._asdict(), indent=1).encode() + b"\n"


def read_origin(folder: Path) -> Origin | None:
    """Read the origin of a scan's results folder, if it has one."""
    try:
        content = json.loads((folder / ORIGIN).read_bytes())
        return Origin(*(content[field] for field in Origin._fields))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def paths_start_at(scan_file: Path) -> Path:
    """Return the folder of a scan file, or for the copy in a results folder, that of the copies of its files."""
    if scan_file.name == SCAN_FILE_COPY and (origin := read_origin(scan_file.parent)):
        copies = scan_file.parent / INPUT_COPIES / origin.scan_folder
        if copies.is_dir():
            return copies
    return scan_file.parent


def folder_of_copies(scan_folder: Path) -> Path | None:
    """Return the inputs/ in which a scan's paths start, if the scan is run from copies of its files."""
    folders = (scan_folder, *scan_folder.parents)
    return next((folder for folder in folders if folder.name == INPUT_COPIES and read_origin(folder.parent)), None)


def work_folder(scan_folder: Path) -> Path:
    """Return the directory that a scan's functions run in: the present one, or for a copy, the copy of that one."""
    if (copies := folder_of_copies(scan_folder)) and (origin := read_origin(copies.parent)):
        return (copies / origin.work_folder).resolve()
    return Path.cwd()
