"""Read and check a YAML scan file. Mistakes and oversized grids are reported before anything is computed."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sebsf.axes.grid import Axis, AxisValues, Grid
from sebsf.axes.names import refuse_capital, refuse_large_capital_delta
from sebsf.axes.values import (
    ALIASES,
    AXIS_KEYS,
    HELD_DEFAULTS,
    PARAMETER,
    SINGLE_KEYS,
    axis_values,
    count_values,
    encoded,
    search_columns,
    spelling,
    value_of,
)
from sebsf.errors import InputError
from sebsf.figure_specs.figure_choice import chosen_figures
from sebsf.figure_specs.figures import FILE_NAME, ScanAxes
from sebsf.inputs.extensions import doubts
from sebsf.models.card_files import MOST_CARDS, card_choices
from sebsf.models.loading import card_doubts, existing, model_from
from sebsf.models.refused import RefusedModel
from sebsf.models.theory import Model
from sebsf.reading.documents import as_list, as_mapping, keyed, located, read_yaml
from sebsf.reading.numbers import kind_of, real
from sebsf.reading.paths import files_read
from sebsf.results import CARD, parameter_column
from sebsf.scans import checks, point_list, samples, user_code
from sebsf.scans.kept_columns import KeptColumns
from sebsf.scans.own_columns import STATUS, given_by, read_own_columns
from sebsf.scans.scan import Scan, scan_models

KEYS = (
    "model",
    "card",
    "cards",
    *AXIS_KEYS,
    "parameters",
    "points",
    *point_list.KEYS,
    *samples.KEYS,
    "x",
    *SINGLE_KEYS,
    *user_code.KEYS,
    "columns",
    "figures",
)
_ALIASES = ALIASES | {"colorweights": "colour_weights"}
_MOST_MODELS = 200
_MOST_DETAILED_POINTS = 1000  # in a scan that keeps each point's yields or channels


class ScanFile(NamedTuple):
    """The content of a user's YAML file of parameter scans: the scans, and the files that were read for them.

    `job_seconds` is the computing time that each job should take, or None if the file does not set it.
    """

    scans: list[Scan]
    job_seconds: float | None
    files: frozenset[Path]  # These are the absolute paths of the scan file and of every file that was read for it.


def read_scan_file(path: Path, folder: Path | None = None) -> ScanFile:
    """Read and check every scan in a scan file. Relative paths start at `folder`, by default the file's own folder."""
    with files_read() as files:
        scans, seconds = _scans_and_job_seconds(path, folder or path.parent)
    return ScanFile(scans, seconds, frozenset(files))


def _scans_and_job_seconds(path: Path, folder: Path) -> tuple[list[Scan], float | None]:
    document = read_yaml(path)
    with located(path):
        example = "'scans:' with 'my-scan:' and its keys indented below"
        document = as_mapping(document, "a scan file", example)
        given = keyed(document, ("scans", "job_seconds"), hint=f"It starts {example}.")
        by_name = as_mapping(given.get("scans"), "scans", example)
        _check_names(by_name)
        scans: list[Scan] = []
        for name, keys in by_name.items():
            with located(f"scan '{name}'"):
                keys = as_mapping(keys, "it", "'model: F3SuR', indented below its name")
                scans.append(_read_scan(name, keys, folder))
                checks.check_total(sum(scan.points for scan in scans))
        return scans, job_seconds(given["job_seconds"]) if "job_seconds" in given else None


def job_seconds(text: Any) -> float:
    """Read the setting `job_seconds`, the computing time that each job of a scan should take. It must be positive."""
    seconds = real(text, "job_seconds")
    if seconds <= 0:
        raise InputError(f"job_seconds must be above 0, not {seconds:g}.")
    return seconds


def _check_names(names: Collection[str]) -> None:
    """Raise `InputError` unless the scans' names can be distinct folders in results/, even if case is ignored."""
    if not names:
        raise InputError("scans is empty. `sebsf init` writes an example.")
    in_lower_case = [name.lower() for name in names]
    for name in names:
        if not FILE_NAME.fullmatch(name) or name.lower() == "readme.md":
            raise InputError(
                f"the scan name '{name[:80]}' cannot name a folder in results/."
                " Use at most 80 letters, digits, and . _ + - after the first."
            )
        if in_lower_case.count(name.lower()) > 1:
            raise InputError(f"two scans are called '{name}' but for their case. Rename one.")


def _read_scan(name: str, document: dict[str, Any], folder: Path) -> Scan:
    for key in document:
        refuse_capital(key)
    given = keyed(document, KEYS, _ALIASES, "A model's own parameters go under `parameters`.")
    axes = _given_axes(given)
    sampled = samples.sampled_columns(
        {key: axes.pop(key) for key in list(axes) if samples.is_sampled(axes[key])}, given
    )
    lengths = {column: count_values(column, values) for column, values in axes.items()}
    checks.check_size(lengths | {"x": count_values("x", given.get("x"))})

    models = _models(given, folder)
    grid, kept = _grid(given, axes, sampled, models, folder)
    if "Delta" in document:
        refuse_large_capital_delta("Delta", grid.axis_of["delta"].values("delta"))
    x = Axis.of({"x": axis_values("x", given["x"])}) if "x" in given else None
    lengths = {" and ".join(map(spelling, axis.names)): len(axis) for axis in grid.axes}
    checks.check_size(lengths | {"model": len(models), "x": len(x) if x else 1})

    code = user_code.UserCode.read(given, folder)
    parameters = [spelling(name) for name in grid.axis_of if name.startswith(PARAMETER)]
    summaries = scan_models(models, code, parameters)
    for model in models:
        if not isinstance(model, RefusedModel):
            code.outline().check(model.table)
    names = list(dict.fromkeys(model.name for model in models))
    for model_name in names:
        checks.check_some_point_is_valid([model for model in models if model.name == model_name], grid)
    cards = list(dict.fromkeys(model.card for model in models if model.card))
    types = _further_types(grid, models, kept)
    parameter_names = {name for model in models for name in model.parameters}
    columns = read_own_columns(given, folder, types, kept.types if kept else {}, parameter_names)
    results = [*(kept.numeric if kept else ()), *(column.name for column in columns)]
    results += given_by(columns, re.findall(r"\w+", str(given.get("figures"))))  # A mapping's keys are not yet known.
    types = dict.fromkeys(results, pa.float64()) | types | {column.name: column.type for column in columns}
    types |= {column.name + STATUS: pa.string() for column in columns}
    scan_axes = ScanAxes(grid, names, x is not None, cards, results=list(dict.fromkeys(results)), types=types)
    figures = chosen_figures(given.get("figures", "default"), scan_axes, folder)

    warnings = doubts(code.outline(), models, scan_axes.values)
    warnings += card_doubts(models, parameters)
    scan = Scan(name, summaries, grid, x, code, figures, tuple(warnings), kept, columns)
    if scan.points > _MOST_DETAILED_POINTS and scan.grids.keys() & {"yields", "channels"}:
        needs = f"a scan of at most {_MOST_DETAILED_POINTS} points"
        raise InputError(f"figures: yield and channels need {needs}. Add a small one.")
    return scan


def _further_types(grid: Grid, models: list[Model], kept: KeptColumns | None) -> dict[str, pa.DataType]:
    """Return the data types of the columns that a scan's results have besides the standard ones.

    These hold the name of the parameter card, the model parameters that the scan sets, and any columns (`kept`) that
    are copied to the results from the user's table of input points.
    """
    types = {CARD: pa.string()} if any(model.card for model in models) else {}
    for name in (name for name in grid.axis_of if name.startswith(PARAMETER)):
        is_text = np.iscomplexobj(grid.axis_of[name].values(name))
        types[parameter_column(name.removeprefix(PARAMETER))] = pa.string() if is_text else pa.float64()
    return types | (kept.types if kept else {})


def _given_axes(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings and model parameters that a scan sets, with their values as written in the scan file."""
    axes = {column: given[key] for key, column in AXIS_KEYS.items() if key in given}
    parameters = as_mapping(given.get("parameters", {}), "parameters", "{lam_H: [0, 0.5]}")
    return axes | {PARAMETER + name: values for name, values in parameters.items()}


def _models(given: Mapping[str, Any], folder: Path) -> list[Model]:
    """Load the models that a scan names, once with each of its parameter cards."""
    names = as_list(given.get("model") or [])
    if not 1 <= len(names) <= _MOST_MODELS:
        needs = f"from 1 to {_MOST_MODELS} names or model files"
        raise InputError(f"model needs {needs}, as in 'model: F3SuR'.")
    cards = card_choices(given.get("card"), given.get("cards"), folder)
    if len(names) * len(cards) > MOST_CARDS:
        raise InputError(f"models times cards are more than {MOST_CARDS:,}, the limit. Split the scan.")
    without_cards = [model_from(name, folder) for name in names]
    models = [model_from(model, folder, card) for model in without_cards for card in cards]
    return list({(model.name, model.card): model for model in models}.values())


def _grid(
    given: Mapping[str, Any], axes: Mapping[str, Any], sampled: AxisValues, models: list[Model], folder: Path
) -> tuple[Grid, KeptColumns | None]:
    """Build a scan's grid of parameter points from its entry (`given`) in the YAML scan file.

    The grid combines the listed values (`axes`), the quasi-random ones (`sampled`), the rows of any table of points
    that the entry names, and the defaults of other settings. Return the grid, and the extra columns of that table (such
    as a likelihood) that the user wants copied to the results, or None if there are none.
    """
    columns = {column: axis_values(column, values) for column, values in axes.items()} | sampled
    listed: dict[str, np.ndarray] = {}
    kept = None
    if "points" in given:
        listed, kept = point_list.read_point_list(_list_path(given["points"], folder), models, columns, given)
    elif idle := [key for key in point_list.KEYS if key in given]:
        raise InputError(f"{idle[0]} names columns of a list of points. Give one as `points`, or remove {idle[0]}.")
    if twice := [column for column in listed if column in columns]:
        raise InputError(f"{spelling(twice[0])} is both a key and a column of {given['points']}. Keep one.")
    checks.check_columns(columns | listed, models)
    for column, value in _single_values(given).items():
        if column not in columns and column not in listed:
            columns[column] = np.array([value], dtype=float)
    grid_axes = [
        Axis.of({column: values} | search_columns(column, axes.get(column, []), values))
        for column, values in columns.items()
        if column not in sampled
    ]
    return Grid([*(Axis.of(joint) for joint in (listed, sampled) if joint), *grid_axes]), kept


def _list_path(name: Any, folder: Path) -> Path:
    path = existing(name, folder) if isinstance(name, str) else None
    if path is None:
        needs = "the path of a CSV or Parquet file, from the scan file"
        raise InputError(f"points needs {needs}, and {kind_of(name)} is not one.")
    return path


def _single_values(given: Mapping[str, Any]) -> dict[str, complex]:
    """Return the value of each setting that is not scanned: its default, or the one value that the scan file gives."""
    values: dict[str, complex] = {name: encoded(name, value) for name, value in HELD_DEFAULTS.items()}
    return values | {name: value_of(name, given[name]) for name in SINGLE_KEYS if name in given}
