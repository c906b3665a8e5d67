"""Finds which figures to draw for a results folder: those drawn last time, or those in its edited scan.yaml.

The settings of an edited figure are checked only against the stored result table, and the rest of scan.yaml is not
validated. So any later release can draw the figure, even without the model files that the scan used.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.axes.grid import Axis, Grid
from sebsf.axes.values import AXIS_KEYS, PARAMETER, SOLVE, value_of
from sebsf.errors import InputError
from sebsf.figure_specs.figure_choice import chosen_figures
from sebsf.figure_specs.figures import KINDS, Figure, ScanAxes
from sebsf.inputs.settings import RELIC
from sebsf.plots.manifest import read_manifest
from sebsf.plots.table_axes import axes_of, types_of
from sebsf.reading.documents import as_mapping, folded, located, read_yaml
from sebsf.reading.paths import existing
from sebsf.results import CARD, parameter_column
from sebsf.store.files import read_provenance
from sebsf.store.origin import INPUT_COPIES, SCAN_FILE_COPY, paths_start_at
from sebsf.store.own_files import OwnFiles

EDITED = "edited"  # In place of a digest, this marks figures that were drawn from the scan.yaml in their folder.


def figures_in(folder: Path) -> tuple[list[Figure], str]:
    """Return the settings of the figures to draw for a scan's results folder, and a hash of the figures' inputs.

    Normally both are read from figures.json, the record of the figures last drawn. If the user has edited the folder's
    copy of the scan file, scan.yaml, the settings are read from that instead, and the word "edited" is returned in
    place of the hash.
    """
    if not (copy := folder / SCAN_FILE_COPY).is_file():
        return read_manifest(folder / "figures")
    inputs = OwnFiles(folder / INPUT_COPIES)
    changed = [name for name in inputs.names if (inputs.folder / name).exists() and not inputs.is_own(name)]
    if OwnFiles(folder).is_own(SCAN_FILE_COPY) and not changed:
        with suppress(InputError):  # A list that is lost is made anew.
            figures, digest = read_manifest(folder / "figures")
            if digest != EDITED:
                return figures, digest
    keys = _keys_of_scan(folder)
    with located(copy):
        entries = _with_found_files(keys.get("figures", "default"), [paths_start_at(copy), folder, Path()])
        figures = chosen_figures(entries, stored_axes(folder, keys), paths_start_at(copy))
        for figure in (figure for figure in figures if not (folder / f"{KINDS[figure.kind]}.parquet").exists()):
            raise InputError(
                f"the figure {figure.name} needs {KINDS[figure.kind]}.parquet. Run the scan to compute it."
            )
    return figures, EDITED


def stored_axes(folder: Path, keys: dict[str, Any] | None = None) -> ScanAxes:
    """Return the quantities that a finished scan varied, and their values, given the folder of its results.

    They are read from the metadata of the result table, or else inferred from its rows. `keys` are the scan's settings
    from the folder's scan.yaml, if they have been read already.
    """
    path = folder / "relic.parquet"
    provenance, schema = read_provenance(path), pq.read_schema(path)
    columns = {
        AXIS_KEYS.get(key, key): values
        for key, values in provenance.get("settings", {}).items()
        if key in AXIS_KEYS or key.startswith(PARAMETER)
    }
    if keys is None and (folder / SCAN_FILE_COPY).is_file():
        keys = _keys_of_scan(folder)
    is_a_product = keys is not None and not keys.keys() & {"points", "samples"}
    has_x = (folder / "effective_cross_section.parquet").exists()
    if not (is_a_product and columns and all(isinstance(values, list) for values in columns.values())):
        axes = axes_of(pd.read_parquet(path).drop(columns="flags"), columns)
        axes.has_x = has_x
        return axes
    values = {column: np.array([_number(column, each) for each in its]) for column, its in columns.items()}
    names, cards = ([model.get(key) for model in provenance["models"]] for key in ("name", CARD))
    parameters = [parameter_column(name.removeprefix(PARAMETER)) for name in columns if name.startswith(PARAMETER)]
    types = types_of(schema)
    results = [name for name, kind in types.items() if name not in parameters and _is_numeric(kind)]
    grid = Grid([Axis.of({column: its}) for column, its in values.items()])
    return ScanAxes(grid, list(dict.fromkeys(names)), has_x, list(dict.fromkeys(filter(None, cards))), results, types)


def _number(column: str, recorded: Any) -> complex:
    """Convert an input value recorded in a result table's metadata to a number, as a scan stores all its inputs.

    The word "relic", which asks for this input to be tuned to give the target Ωh², becomes the marker `SOLVE`.
    """
    number = SOLVE if recorded == RELIC else value_of(column, str(recorded).lower())
    return number if number.imag else float(number.real)


def _is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind)


def _keys_of_scan(folder: Path) -> dict[str, Any]:
    """Return the settings of the scan that made a results folder, from the folder's copy of the user's scan file.

    That copy, scan.yaml, may define several scans. The right one is recognised by the folder's name.
    """
    document, name = read_yaml(folder / SCAN_FILE_COPY), folder.resolve().name
    with located(folder / SCAN_FILE_COPY):
        top = {
            folded(key): value for key, value in as_mapping(document, "a scan file", "'scans:' with its scans").items()
        }
        scans = as_mapping(top.get("scans"), "scans", "'my-scan:' with its keys indented below")
        # The folders previous/ and archive/… lie within that of their scan.
        names = [each for each in (name, *(parent.name for parent in folder.resolve().parents[:2])) if each in scans]
        if not names and len(scans) != 1:
            raise InputError(
                f"it has no scan '{name}'. Give the folder the name of its scan, or remove the other scans."
            )
        keys = as_mapping(scans[names[0] if names else next(iter(scans))], "a scan", "'model: F3SuR'")
    return {folded(key): value for key, value in keys.items()}


def _with_found_files(entry: Any, folders: list[Path]) -> Any:
    """Return a figure's settings with the names of the files that it reads, such as limit curves, made absolute.

    Each file is taken from the first of `folders` that has it. A name that is found nowhere is left unchanged.
    """
    if isinstance(entry, list):
        return [_with_found_files(each, folders) for each in entry]
    if not isinstance(entry, dict):
        return entry

    def found(name: Any) -> Any:
        if isinstance(name, list):
            return list(map(found, name))
        paths = [existing(name, folder) for folder in folders] if isinstance(name, str) else []
        return next(
            (str(path.absolute()) for path in paths if path and path.is_file()), _with_found_files(name, folders)
        )

    has_files = ("file", "overlays", "style")
    return {
        key: found(each) if folded(key) in has_files else _with_found_files(each, folders)
        for key, each in entry.items()
    }
