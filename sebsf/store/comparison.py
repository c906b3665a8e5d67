"""Compare two tables of results, for `sebsf compare`. Rows are matched by their parameter point, in any order."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.axes.values import AXIS_KEYS, PARAMETER
from sebsf.errors import InputError
from sebsf.inputs.settings import RELIC
from sebsf.results import CARD, POINT_COLUMNS, parameter_column
from sebsf.store.export import provenance_if_any

_MASSES = ("m_X", "delta", "delta_m", "m_Y")
_DIGITS_OF_A_POINT = 10  # Two values that agree to so many digits are one point.
_MOST_CHANGES_LISTED = 8


class _Side:
    """One of two results tables that are being compared, with a record of which columns were its inputs."""

    def __init__(self, path: Path) -> None:
        self.provenance = provenance_if_any(path, needed=("model", "m_X", "status")) or {}
        with path.open("rb") as file:
            table = pq.read_table(file)
        self.rows = pd.DataFrame({name: _comparable(table[name]) for name in table.column_names})
        # A table that pandas has saved does not say what was solved for. It is then taken to be λ.
        settings = self.provenance.get("settings", {"lambda": [RELIC], "m_X": [], "delta": []})
        given = {_column_of(key): values for key, values in settings.items()}
        self.solved = {name for name, values in given.items() if isinstance(values, list) and RELIC in values}
        self._given = set(given)
        self.given_masses = [name for name in _MASSES if name in given and name not in self.solved]
        names = [
            *POINT_COLUMNS,
            CARD,
            "x",
            "channel",
            *(name for name in given if name not in ("depends_on", "between")),
        ]
        self.point_columns = [name for name in dict.fromkeys(names) if name in self.rows]

    def point(self, name: str) -> pd.Series:
        """Return the input column `name` of a results table, in the form used to match its rows with another table's.

        Real numbers are rounded to 10 digits. A value that was tuned to give the target Ωh², or that follows from such
        a value, is replaced by NaN, since it is a result and may differ between the tables.
        """
        values = self.rows[name]
        # A search for a mass or for a model's parameter moves the masses that were not given, and the default T_R.
        follows = name in (*_MASSES, "T_R") and name not in self._given and self.solved - {"lam"}
        was_found = name in self.solved or follows
        if was_found and "target" in self.rows:
            values = values.where(self.rows["target"].isna())
        elif was_found:
            values = values * np.nan
        return _rounded(values) if values.dtype.kind == "f" else values


def compared(first_path: Path, second_path: Path, tolerance: float) -> dict[str, Any]:
    """Compare two tables of results, and return their differences as a dictionary that can be written as JSON.

    Two numbers count as different if their relative difference exceeds `tolerance`.
    """
    first, second = sides = _Side(first_path), _Side(second_path)
    kinds = [side.provenance.get("table", "relic") for side in sides]
    if kinds[0] != kinds[1]:
        raise InputError(f"{first_path} is a table of the kind {kinds[0]}, and {second_path} of {kinds[1]}.")
    shared = [name for name in first.point_columns if name in second.point_columns]
    points = [pd.DataFrame({name: side.point(name) for name in shared}) for side in sides]
    # A setting that has one value in each table is what the user compares, as with two prescriptions.
    fixed = [name for name in shared if all(each[name].nunique(dropna=False) == 1 for each in points)]
    settings = {name: [_plain(each[name].iloc[0]) for each in points] for name in fixed}
    keys = [name for name in shared if name not in fixed]
    places = _matching_rows(*(each[keys] for each in points))
    old, new = (side.rows.iloc[rows].reset_index(drop=True) for side, rows in zip(sides, places, strict=True))
    columns = {}
    for name in (name for name in old if name in new and (name not in shared or name in first.solved | second.solved)):
        if difference := _difference(old[name], new[name], tolerance):
            if "row" in difference:
                point = points[0].iloc[places[0][difference.pop("row")]]
                shown = [key for key in keys if key not in _MASSES or key in first.given_masses]
                difference["at"] = {key: _plain(point[key]) for key in shown if pd.notna(point[key])}
            columns[name] = difference
    return {
        "rows": {"in_both": len(old), "only_in": [len(side.rows) - len(old) for side in sides]},
        "made_with": dict(_other_origins(first.provenance, second.provenance)),
        "settings": {name: pair for name, pair in settings.items() if pair[0] != pair[1]},
        "columns_only_in": [
            [name for name in one.rows if name not in other.rows] for one, other in (sides, sides[::-1])
        ],
        "columns": columns,
    }


def in_words(found: dict[str, Any], tolerance: float) -> Iterator[str]:
    """Yield the lines that `sebsf compare` prints for the differences `found` between two tables, called A and B."""
    rows = found["rows"]
    only_in_a, only_in_b = rows["only_in"]
    yield f"{rows['in_both']:,} points are in both tables, {only_in_a:,} only in A, {only_in_b:,} only in B."
    for name, (old, new) in (found["made_with"] | found["settings"]).items():
        yield f"{name} is {old} in A, and {new} in B."
    for letter, names in zip("AB", found["columns_only_in"], strict=True):
        if names:
            yield f"Only {letter} has the columns {', '.join(names)}."
    for name, difference in found["columns"].items():
        yield f"{name} differs in {difference['rows']:,} {'row' if difference['rows'] == 1 else 'rows'}:"
        if "largest" in difference:
            old, new = difference["largest"]
            point = ", ".join(f"{key} = {value}" for key, value in difference["at"].items())
            where = f", at {point}" if point else ""
            yield f"  most from {old:.6g} to {new:.6g}, by {difference['relative']:.2g} of the larger{where}"
        for change, count in difference.get("changes", {}).items():
            yield f"  {count:,} from {change}"
    if rows["in_both"] and not found["columns"]:
        yield f"At the points in both, all results agree to {tolerance:g}."


def _matching_rows(first: pd.DataFrame, second: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Match the rows of two tables that have the same parameter point, and return their row numbers in each table."""
    both = pd.concat([first, second], ignore_index=True).assign(everywhere=0)
    point = both.groupby(list(both.columns), dropna=False, sort=False).ngroup().to_numpy()
    _, in_first, in_second = np.intersect1d(point[: len(first)], point[len(first) :], return_indices=True)
    return in_first, in_second


def _difference(old: pd.Series, new: pd.Series, tolerance: float) -> dict[str, Any]:
    found: dict[str, Any] = {}
    numbers = 0
    if old.dtype.kind in "fi" and new.dtype.kind in "fi":
        relative = ((new - old).abs() / np.maximum(old.abs(), new.abs())).fillna(0)
        if numbers := int((relative > tolerance).sum()):
            row = int(relative.idxmax())
            found = {"relative": float(relative[row]), "largest": [float(old[row]), float(new[row])], "row": row}
        old, new = (pd.Series(np.where(each.isna(), "null", "a number")) for each in (old, new))
    old, new = (each.astype(object).where(each.notna(), "null").astype(str) for each in (old, new))
    if str(old.name).endswith("status"):  # The words after its kind may hold numbers, and may be reworded.
        old, new = (each.str.replace(r"(?s):.*", "", regex=True) for each in (old, new))
    changes = Counter(f"{before} to {after}" for before, after in zip(old[old != new], new[old != new], strict=True))
    if changes:
        found["changes"] = dict(changes.most_common(_MOST_CHANGES_LISTED))
    return {"rows": numbers + changes.total(), **found} if found else {}


def _other_origins(first: dict[str, Any], second: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """Yield (name, [first value, second value]) for each software version or model hash that two tables differ in."""
    records = []
    for provenance in (first, second):
        record = {name: " and ".join(versions) for name, versions in provenance.get("libraries", {}).items()}
        record |= {"sebsf": provenance.get("sebsf_version", ""), "the solver's digest": provenance.get("solver", "")}
        for model in provenance.get("models", ()):
            record[f"the digest of {model['name']} {model.get(CARD, '')}".strip()] = model.get("model", "")[:16]
        records.append(record)
    for name, value in records[0].items():
        if value and records[1].get(name) and value != records[1][name]:
            yield name, [value, records[1][name]]


def _column_of(key: str) -> str:
    return parameter_column(key.removeprefix(PARAMETER)) if key.startswith(PARAMETER) else AXIS_KEYS.get(key, key)


def _comparable(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_list(column.type):
        return pd.Series([" ".join(map(str, flags or ())) or "none" for flags in column.to_pylist()])
    return column.to_pandas()


def _rounded(values: pd.Series) -> pd.Series:
    distinct = values.dropna().unique()
    return values.map(dict(zip(distinct, (float(f"{each:.{_DIGITS_OF_A_POINT}g}") for each in distinct), strict=True)))


def _plain(value: Any) -> Any:
    return None if pd.isna(value) else value.item() if isinstance(value, np.generic) else value
