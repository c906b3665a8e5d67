"""Where a scan's files are, below the working directory. docs/results.md describes each."""

from pathlib import Path

from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.identity import physics_digest


def scan_folder(scan: Scan) -> Path:
    """Return the folder that holds all of a scan's results."""
    return scan.results / scan.name


def table_path(scan: Scan, table: str) -> Path:
    """Return the path of one of a scan's finished tables."""
    return scan_folder(scan) / f"{table}.parquet"


def figures_folder(scan: Scan) -> Path:
    """Return the folder of a finished scan's figures."""
    return scan_folder(scan) / "figures"


def shards_folder(scan: Scan, table: str, model: ScanModel) -> Path:
    """Return the folder of the points of one table and model that were computed with today's physics."""
    return scan_folder(scan) / "shards" / f"{table}-{physics_digest(model.digest)}"
