"""Writes a results folder as a submission to HEPData: each curve of each figure, and the table of points."""

import math
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from sebsf.errors import InputError
from sebsf.figure_specs.figures import KINDS, Figure
from sebsf.plots.curve_tables import curves_of
from sebsf.plots.drawing import drawn_panel
from sebsf.plots.labels import spelled_out, unit_of
from sebsf.plots.selection import as_frame, rows_of
from sebsf.plots.stored_figures import figures_in
from sebsf.plots.style import styled
from sebsf.results import COLUMNS, POINT_COLUMNS
from sebsf.store.files import read_provenance
from sebsf.store.tables import PARTIAL

_LONGEST_NAME = 64  # HEPData allows a table's name so many characters.
_MOST_VALUES = 250_000  # HEPData takes files of up to 10 MB, and a value needs up to 35 bytes.
_MISSING = "-"  # This is HEPData's null.
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Table(NamedTuple):
    name: str
    description: str
    independent: list[dict[str, Any]]
    dependent: list[dict[str, Any]]
    image: str = ""


def write_submission(folder: Path, out: Path, overwrites: bool) -> list[str]:
    """Write a results folder as a HEPData submission into the folder `out`, and return warnings for the user."""
    provenance = read_provenance(folder / "relic.parquet")
    if provenance.get("content") == PARTIAL:
        raise InputError(f"{folder} holds an unfinished scan. Finish it with `sebsf run`, and export its folder.")
    if out.exists() and not (out.is_dir() and (overwrites or not any(out.iterdir()))):
        raise InputError(f"{out} is there already, and is no empty folder. Give another name, or --force.")
    figures, _ = figures_in(folder)
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        tables = [table for figure in figures for table in _curve_tables(figure, folder, draft)]
        tables += _point_tables(pd.read_parquet(folder / "relic.parquet"))
        documents: list[dict[str, Any]] = [{"comment": f"Computed with sebsf {provenance.get('sebsf_version', '')}."}]
        for number, table in enumerate(tables, start=1):
            content = {"independent_variables": table.independent, "dependent_variables": table.dependent}
            _write_yaml(draft / f"table_{number}.yaml", [content])
            document = {
                "name": f"{number}. {table.name}"[:_LONGEST_NAME],
                "description": table.description,
                "keywords": [{"name": "phrases", "values": ["Dark Matter", "Relic Density"]}],
                "data_file": f"table_{number}.yaml",
            }
            image = {"additional_resources": [{"description": "Image file", "location": table.image}]}
            documents.append(document | image if table.image else document)
        _write_yaml(draft / "submission.yaml", documents)
        written = {path.name for path in draft.iterdir()}
        shutil.copytree(draft, out, dirs_exist_ok=True, copy_function=shutil.copyfile)
    others = sorted(path.name for path in out.iterdir() if path.name not in written)
    return [f"{out / name} is no part of this submission. Move it before you upload." for name in others]


def _curve_tables(figure: Figure, folder: Path, draft: Path) -> Iterator[_Table]:
    """Yield a HEPData table for each connected piece of each curve in a figure, and save the figure as a PNG file.

    The figure is drawn anew from the scan results in `folder`, so that the image and the tables agree. The image goes
    into the folder `draft`, where the HEPData submission is being assembled.
    """
    rows = as_frame(rows_of(figure, folder / f"{KINDS[figure.kind]}.parquet"), figure)
    with styled(figure.looks.style, is_ours=True):
        panel = drawn_panel(rows, figure)
        curves = curves_of(panel).to_pandas()
        if curves.empty:
            return
        panel.axes.figure.figure.savefig(draft / f"{figure.name}.png", metadata={"Software": None})
    if KINDS[figure.kind] == "relic":
        x, y = (_header(column) for column in panel.figure.drawn)
        if figure.kind == "line" and rows[figure.drawn[0]].dtype.kind not in "fi":
            return  # Its x are only the places of names, and its values are in the table of points.
    else:
        x = {"name": "m_X/T"}
        y = {"name": "n/s"} if figure.kind == "yield" else {"name": "<sigma_eff v>", "units": "GeV^-2"}
    for (label, piece), points in curves.groupby(["curve", "piece"], sort=False):
        part = f", piece {piece}" if (curves["curve"].eq(label) & curves["piece"].ne(piece)).any() else ""
        description = f"The curve '{label}'{part} of the figure {figure.name}. {spelled_out(panel.title())}".strip()
        qualifiers = {"qualifiers": [{"name": "curve", "value": label}]}
        variables = [_variable(x, points["x"])], [_variable(y, points["y"]) | qualifiers]
        yield _Table(f"{figure.name}: {label}{part}", description, *variables, image=f"{figure.name}.png")


def _point_tables(rows: pd.DataFrame) -> Iterator[_Table]:
    """Yield the computed points of a scan as HEPData tables, split into several if they exceed its size limit.

    The settings that vary become independent variables, the fixed ones qualifiers, and the results dependent variables.
    """
    rows = rows.assign(flags=rows["flags"].map(" ".join, na_action="ignore")).dropna(axis="columns", how="all")
    solved = ["lam"] * bool("target" in rows and "omega_h2_limit" in rows)
    settings = [name for name in rows if name in (*POINT_COLUMNS, "card") and name not in solved]
    varied = [name for name in settings if rows[name].nunique(dropna=False) > 1] or settings[:1]
    fixed = [name for name in settings if name not in varied]
    qualifiers = [_header(name) | {"value": _value(rows[name].iloc[:1].tolist()[0])} for name in fixed]
    step = max(_MOST_VALUES // len(rows.columns), 1)
    for start in range(0, len(rows), step):
        part = rows.iloc[start : start + step]
        yield _Table(
            "points",
            f"The computed points {start + 1} to {start + len(part)} of {len(rows)}. Where a value is missing, a status"
            " says why.",
            [_variable(_header(name), part[name]) for name in varied],
            [
                _variable(_header(name), part[name]) | {"qualifiers": qualifiers}
                for name in rows
                if name not in settings
            ],
        )


def _header(column: str) -> dict[str, str]:
    unit = COLUMNS[column].unit if unit_of(column) else ""
    return {"name": "lambda" if column == "lam" else column} | ({"units": unit} if unit else {})


def _variable(header: dict[str, str], values: pd.Series) -> dict[str, Any]:
    return {"header": header, "values": [{"value": _value(value)} for value in values.tolist()]}


def _value(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    is_missing = pd.isna(value) or value == "" or (isinstance(value, float) and not math.isfinite(value))
    return _MISSING if is_missing else value


def _write_yaml(path: Path, documents: list[dict[str, Any]]) -> None:
    with path.open("w", encoding="utf-8") as file:
        yaml.dump_all(documents, file, _DUMPER, default_flow_style=None, sort_keys=False, explicit_start=True)
