"""Infers a scan's inputs from its result table: which were on a grid, random, or tuned to give the target Ωh².

A table may have been filtered, joined or extended by its user, so only its values are trusted.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa

from sebsf.axes.grid import Axis, Grid
from sebsf.axes.values import CHOICES, PARAMETER, SOLVE, WHOLE, encoded
from sebsf.figure_specs.figures import ScanAxes
from sebsf.inputs.settings import SETTINGS, SOLVABLE, SPLITTINGS
from sebsf.models.named import EVERY_NAMED
from sebsf.results import CARD, COLUMNS, OK, parameter_column

_FOLLOWING = ("radiative", "T_R")  # Unless they are given, the prescription and m_Y decide these.


def axes_of(table: pd.DataFrame, named: Collection[str]) -> ScanAxes:
    """Infer from a result table which quantities were scanned, and return them with their values.

    Where columns determine each other, as the relative and absolute mass splittings δ and Δm do at fixed m_X, one that
    is listed in `named` is preferred as the scanned one.
    """
    models = list(table["model"].unique())
    cards = list(table[CARD].dropna().unique()) if CARD in table else []
    others = [name for name in table if parameter_column(name) == name]
    has_parameters = not set(models) <= {"", *EVERY_NAMED}
    points = _points(table, [name for name in others if has_parameters and not _is_a_result(table, name)], named)
    naming = table[["model", CARD] if cards else ["model"]]
    scanned = _independent(points, naming, named)
    joint = _moving_together(points, scanned)
    axes = [Axis.of({name: points[name].dropna().to_numpy()}) for name in scanned if name not in joint]
    if joint:
        axes.append(Axis.of({name: values.to_numpy() for name, values in points[joint].dropna().items()}))
    results = [name for name in others if table[name].dtype.kind in "fi" and _as_axis(name) not in (*scanned, *joint)]
    types = types_of(pa.Schema.from_pandas(table, preserve_index=False))
    return ScanAxes(Grid(axes), models, has_x="total" in table, cards=cards, results=results, types=types)


def _is_a_result(table: pd.DataFrame, name: str) -> bool:
    """Guess whether a non-standard column of a table is a computed result, rather than a parameter of the model.

    It counts as a result if a matching `_status` column exists, or if it is the `_low` or `_high` end of another
    column. It also does if it is null in some, but not all, of one model's rows with the status "ok".
    """
    stem, _, end = name.rpartition("_")
    if {f"{name}_status", f"{stem}_status"} & set(table) or (end in ("low", "high") and stem in table):
        return True
    answered = table.loc[table["status"] == OK, ["model", name]]
    return bool((answered[name].isna().groupby(answered["model"]).nunique() > 1).any())


def types_of(schema: pa.Schema) -> dict[str, pa.DataType]:
    """Return the Arrow type of each column of a table that is not one of sebsf's standard columns."""
    return {field.name: field.type for field in schema if field.name not in COLUMNS}


def _as_axis(column: str) -> str:
    return column if column in SETTINGS or column.startswith(PARAMETER) else PARAMETER + column


def _points(table: pd.DataFrame, parameters: list[str], named: Collection[str]) -> pd.DataFrame:
    """Reconstruct a scan's inputs from its result table: the settings and parameters of each row, encoded as floats.

    Of m_X, m_Y and the relative and absolute splittings δ and Δm, only the two that the user seems to have given are
    kept. A value that was tuned to give the target Ωh² was not an input, and is replaced by the placeholder `SOLVE`.
    """
    settings = [name for name in SETTINGS if name in table and (table[name].notna().any() or name in SOLVABLE)]
    derived = {"m_X", *SPLITTINGS} - _given_masses(table, named)
    points = {}
    for name in (*settings, *parameters):
        if name in CHOICES:
            points[name] = table[name].map({choice: encoded(name, choice) for choice in CHOICES[name]})
        elif table[name].dtype.kind in "fi" and name not in derived:
            points[_as_axis(name)] = table[name].astype(float)
    if (is_solved := table["target"].notna()).any():
        solved = _solved(
            table[is_solved], [name for name in (*SOLVABLE, *parameters) if _as_axis(name) in points], named
        )
        points[_as_axis(solved)] = points[_as_axis(solved)].mask(is_solved, SOLVE)
        points["target"] = points["target"].fillna(points["target"].min())  # The other rows have no use for it.
    return pd.DataFrame(points).dropna(axis="columns", how="all")


def _given_masses(table: pd.DataFrame, named: Collection[str]) -> set[str]:
    """Guess which two of m_X, m_Y, δ and Δm were the inputs of the scan that made a table, and return their names.

    Inputs tend to have the fewest distinct values, and are never null. So the columns are ranked by having no nulls,
    and then by having few distinct values. The best two are chosen, except that m_X wins a tie.
    """

    def variety(name: str) -> tuple[bool, int]:
        return bool(table[name].isna().any()), table[name].nunique()

    splittings = sorted(set(SPLITTINGS) & set(table), key=lambda name: (variety(name), name not in named, name))
    fixes_m_X = len(splittings) > 1 and (table[splittings[:2]] > 0).any().all()
    if fixes_m_X and ("m_X" not in table or variety(splittings[1]) < variety("m_X")):
        return set(splittings[:2])
    return {"m_X", *splittings[:1]}


def _solved(rows: pd.DataFrame, candidates: list[str], named: Collection[str]) -> str:
    """Guess which of a result table's columns `candidates` was tuned to give the target Ωh², and return its name.

    It is the coupling λ if the table has values of Ωh²(λ → 0). Otherwise a column is preferred that is null in exactly
    the rows where the tuning failed. Among equally good columns, the one with more distinct values wins, then one that
    is not in `named` (the columns that the user asked to plot against or to hold fixed), and then the one with more
    digits.
    """
    if "lam" in candidates and "omega_h2_limit" in rows and rows["omega_h2_limit"].notna().any():
        return "lam"
    has_result = rows["status"] == OK

    def likelihood(name: str) -> tuple[bool, int, bool, int]:
        is_null_alike = (rows[name].notna() == has_result).all()
        digits = sum(len(repr(value)) for value in rows[name].dropna().head(20))
        return is_null_alike, rows[name].nunique(), name not in named, digits

    return max(candidates, key=likelihood)


def _count(frame: pd.DataFrame) -> int:
    return len(frame.drop_duplicates())


def _independent(points: pd.DataFrame, naming: pd.DataFrame, named: Collection[str]) -> list[str]:
    """List the columns of the table `points` that were independent inputs of a scan, and not derived from others.

    The columns are tried from the fewest distinct values to the most. A column is kept if it is constant, or if it
    tells apart rows that agree in their model, their parameter card and all the columns kept so far.
    """

    def rank(name: str) -> tuple[bool, int, bool, bool]:
        is_named = name.removeprefix(PARAMETER) in named or name in named
        return name in _FOLLOWING and not is_named, points[name].nunique(), not is_named, name.startswith(PARAMETER)

    chosen: list[str] = []
    groups = naming.groupby(list(naming), dropna=False).ngroup().to_numpy()
    for name in sorted(points, key=rank):
        codes, values = pd.factorize(points[name], use_na_sentinel=False)
        finer, distinct = pd.factorize(groups * len(values) + codes)
        if len(distinct) > groups.max() + 1 or (len(values) == 1 and name != "radiative"):
            chosen.append(name)
            groups = finer
    return chosen


def _moving_together(points: pd.DataFrame, scanned: list[str]) -> list[str]:
    """List the numeric columns of a scan's inputs that vary together, as in a random sample, rather than on a grid.

    `points` has one row per parameter point, and `scanned` names its independent columns. The list starts with one of
    those, followed by the columns whose values it determines. It is empty if there are no such columns.
    """
    real = [name for name in points if name not in (*CHOICES, *WHOLE)]
    real = [name for name in real if points[name].nunique() > 1 and (name in scanned or name not in _FOLLOWING)]
    for name in reversed(scanned):
        followers = [
            other
            for other in real
            if other not in scanned and name in real and _count(points[[name, other]]) == points[name].nunique()
        ]
        is_masses_of_parameter = name.startswith(PARAMETER) and set(followers) <= {"m_X", *SPLITTINGS}
        if followers and not (is_masses_of_parameter and _is_monotonic(points, name, followers[0])):
            return [name, *followers]
    return []


def _is_monotonic(points: pd.DataFrame, name: str, other: str) -> bool:
    """Tell whether the column `other` of a table only rises or only falls as the column `name` increases.

    This helps to guess a scan's inputs from its results: a mass that is monotonic in a model's parameter is taken to
    have been computed from that parameter.
    """
    steps = np.diff(points.sort_values(name)[other].dropna())
    return bool((steps >= 0).all() or (steps <= 0).all())
