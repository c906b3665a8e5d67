"""Reads and writes figures.json, which records the settings of a folder's figures and a hash of their inputs."""

import dataclasses
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sebsf.errors import InputError
from sebsf.figure_specs.constraints import Condition, Limit
from sebsf.figure_specs.figure_looks import Looks
from sebsf.figure_specs.figures import FILE_NAME, KINDS, Figure
from sebsf.figure_specs.lhc_constraints import SearchLimit
from sebsf.figure_specs.limits import COMPARED
from sebsf.figure_specs.overlays import Overlay
from sebsf.reading.documents import as_list
from sebsf.scans.scan import Scan
from sebsf.store.identity import content_digest, source_digest
from sebsf.store.layout import figures_folder

NAME = "figures.json"
SUFFIXES = (".png", ".pdf", ".csv", ".curves.csv")  # Each figure has a file with each of these.
# The other fields are listed only if they are set, so that earlier releases can redraw a figure that sets none.
_ALWAYS_LISTED = ("kind", "name", "x", "y", "lines", "at", "is_scattered")


def figures_digest(scan: Scan) -> str:
    """Return a hash of all that a scan's figures depend on: its tables, the figures' settings and the plotting code."""
    tables = [content_digest(scan, table) for table in scan.grids]
    inputs = (source_digest("plots"), tables, [dataclasses.asdict(figure) for figure in scan.figures])
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def manifest_text(figures: Sequence[Figure], digest: str, provenance: dict[str, Any]) -> str:
    """Return the text of figures.json, which records each figure's settings and a hash (`digest`) of their inputs."""
    manifest = {"digest": digest, "provenance": provenance, "figures": [_as_entry(figure) for figure in figures]}
    return json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"


def read_manifest(folder: Path) -> tuple[list[Figure], str]:
    """Read a folder's figures.json, and return its figures and the hash of the inputs that they were drawn from."""
    try:
        manifest = json.loads((folder / NAME).read_bytes())
        figures = [_from_entry(entry) for entry in manifest["figures"]]
        if all(_is_sound(figure) for figure in figures):
            return figures, manifest["digest"]
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        pass
    advice = "Give the scan file, or a scan's folder in results/."
    raise InputError(f"{folder / NAME} is missing or damaged. {advice}")


def are_current(scan: Scan) -> bool:
    """Tell whether a scan's saved figures are up to date with its tables, its figure settings and the plotting code."""
    try:
        _, digest = read_manifest(figures_folder(scan))
    except InputError:
        return False
    return digest == figures_digest(scan)


def _as_entry(figure: Figure) -> dict[str, Any]:
    fields = dataclasses.asdict(figure)
    fields["looks"] = {name: value for name, value in fields["looks"].items() if value is not None}
    return {name: value for name, value in fields.items() if value or name in _ALWAYS_LISTED}


def _from_entry(entry: dict[str, Any]) -> Figure:
    parts: dict[str, Any] = {
        "contours": as_list(entry.get("contours", [])),
        "limits": [_limit(**limit) for limit in entry.get("limits", [])],
        "regions": [Condition(**region) for region in entry.get("regions", [])],
        "overlays": [Overlay(**overlay) for overlay in entry.get("overlays", [])],
        "looks": Looks(**entry.get("looks", {})),
    }
    return Figure(**entry | parts)


def _limit(**entry: Any) -> Limit:
    if "kind" in entry:  # The second release knew only limits of direct detection.
        entry |= {"of": COMPARED[entry.pop("kind")], "x": entry.pop("masses"), "y": entry.pop("sigmas")}
    return (SearchLimit if "search" in entry else Limit)(**entry)


def _is_sound(figure: Figure) -> bool:
    """Tell whether a figure's saved settings have a known type of plot, and a name that is safe as a file name."""
    return bool(FILE_NAME.match(figure.name)) and "/" not in figure.name and figure.kind in KINDS
