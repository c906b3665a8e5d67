"""Explain why stored points or tables in a results folder can no longer be used for a scan."""

import os
from typing import Any, NamedTuple

import numpy as np

from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.function_inputs import InputFiles
from sebsf.store.identity import physics_digest, solver_digest
from sebsf.store.layout import scan_folder, shards_folder, table_path
from sebsf.store.lookup import StoredPoints, found_in
from sebsf.store.origin import SCAN_FILE_COPY, read_origin
from sebsf.store.shards import opened_shard, provenance_in, shards_in
from sebsf.store.tables import is_current
from sebsf.version import __version__


class OutdatedPoints(NamedTuple):
    """A count of stored points that must be recomputed, with the reason and the sebsf version that stored them."""

    points: int
    sebsf_version: str
    solver: str
    reason: str

    def __str__(self) -> str:
        count = "1 point that was" if self.points == 1 else f"{self.points:,} points that were"
        return (
            f"{count} stored by sebsf {self.sebsf_version} (solver {self.solver}) will be computed anew:"
            f" {self.reason}. The old shards are kept"
        )


def outdated_points(scan: Scan) -> list[OutdatedPoints]:
    """Count the points of a scan that were stored once but must be recomputed, grouped by version and reason.

    A point that was stored several times is counted only once, for the most recent results.
    """
    counts: dict[tuple[str, str, str], int] = {}
    input_files = InputFiles(scan.user_code)
    folders = sorted(scan_folder(scan).glob("shards/relic-*"), key=lambda folder: -folder.stat().st_mtime)
    todays = {shards_folder(scan, "relic", model) for model in scan.models}
    if not scan.user_code.functions:  # Only the inputs of functions can outdate a shard in today's folders.
        folders = [folder for folder in folders if folder not in todays]
    for model in scan.models if folders else ():
        is_counted = StoredPoints(scan, "relic", model).states.astype(bool)
        others = todays - {shards_folder(scan, "relic", model)}
        for path in (path for folder in folders if folder not in others for path in shards_in(folder)):
            if is_counted.all():
                break
            with opened_shard(path) as shard:
                if shard is None or not (reason := _reason(provenance := provenance_in(shard), model, input_files)):
                    continue
                cause = (provenance["sebsf_version"], provenance["solver"], reason)
                for group in range(shard.num_row_groups):
                    found = found_in(shard, group, scan.grid, model, ["status"])
                    new = np.unique(found.indices[~is_counted[found.indices]])
                    is_counted[new] = True
                    counts[cause] = counts.get(cause, 0) + len(new)
    return [OutdatedPoints(points, *cause) for cause, points in counts.items() if points]


def _reason(provenance: dict[str, Any], model: ScanModel, input_files: InputFiles) -> str | None:
    """Return a sentence on why stored points with this metadata (`provenance`) must be recomputed for `model`.

    The result is None if they are still valid, or if they belong to another model.
    """
    (recorded,) = provenance["models"]
    if (recorded["name"], recorded.get("card")) != (model.name, model.card):
        return None
    if provenance["solver"] != solver_digest()[:16]:
        return f"this is sebsf {__version__}, with the solver {solver_digest()[:16]}"
    if recorded["physics"] != physics_digest(model.digest):
        return f"the model{', its card' if model.card else ''} or your own physics has changed"
    changed = input_files.changed(provenance)
    return f"{os.path.relpath(changed[0])} has changed" if changed else None


def owner_of_table(scan: Scan) -> str | None:
    """Return the path of the scan file that made the relic.parquet in this scan's results folder, if it is outdated.

    The result is None if that table of relic densities is up to date with this scan, or does not exist.
    """
    if not table_path(scan, "relic").exists() or is_current(scan, "relic"):
        return None
    origin = read_origin(scan_folder(scan))
    return origin.scan_file if origin else str(scan_folder(scan) / SCAN_FILE_COPY)
