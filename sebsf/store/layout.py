"""The paths of a scan's tables, figures and stored points in its results folder. docs/results.md describes each."""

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
    """Return the folder that stores a scan's computed points for one table and model.

    Its name has a hash of the solver and the model, so it changes when either does.
    """
    return scan_folder(scan) / "shards" / f"{table}-{physics_digest(model.digest)}"
