"""Works out from a table alone which scan made it: what was scanned, what was drawn at random, what was solved for.

A table may have been filtered, joined or extended by its user, so only its values are trusted.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sebsf.axes.grid import Axis, Grid
from sebsf.axes.values import CHOICES, PARAMETER, SOLVE, WHOLE, encoded
from sebsf.figure_specs.figures import ScanAxes
from sebsf.inputs.settings import SETTINGS, SOLVABLE, SPLITTINGS
from sebsf.models.named import EVERY_NAMED
from sebsf.results import CARD, OK, parameter_column

_FOLLOWING = ("radiative", "T_R")  # Unless they are given, the prescription and m_Y decide these.


def axes_of(table: pd.DataFrame, named: Collection[str]) -> ScanAxes:
    """Return the axes of a table's scan. Of columns that determine each other, the `named` ones count as scanned."""
    models = list(table["model"].unique())
    cards = list(table[CARD].dropna().unique()) if CARD in table else []
    others = [name for name in table if parameter_column(name) == name]
    has_parameters = not set(models) <= {"", *EVERY_NAMED}
    points = _points(table, others if has_parameters else [], named)
    naming = table[["model", CARD] if cards else ["model"]]
    scanned = _independent(points, naming, named)
    joint = _moving_together(points, scanned)
    axes = [Axis.of({name: points[name].dropna().to_numpy()}) for name in scanned if name not in joint]
    if joint:
        axes.append(Axis.of({name: values.to_numpy() for name, values in points[joint].dropna().items()}))
    results = [name for name in others if table[name].dtype.kind in "fi" and _as_axis(name) not in (*scanned, *joint)]
    return ScanAxes(Grid(axes), models, has_x="total" in table, cards=cards, results=results)


def _as_axis(column: str) -> str:
    return column if column in SETTINGS or column.startswith(PARAMETER) else PARAMETER + column


def _points(table: pd.DataFrame, parameters: list[str], named: Collection[str]) -> pd.DataFrame:
    """Return the settings and parameters as a scan holds them, with two of the four masses."""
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
    """Choose m_X and the splitting with the fewest values, unless two splittings both have fewer values than m_X.

    A column with nulls counts as having more, since a mass that was given is never null.
    """

    def variety(name: str) -> tuple[bool, int]:
        return bool(table[name].isna().any()), table[name].nunique()

    splittings = sorted(set(SPLITTINGS) & set(table), key=lambda name: (variety(name), name not in named, name))
    fixes_m_X = len(splittings) > 1 and (table[splittings[:2]] > 0).any().all()
    if fixes_m_X and ("m_X" not in table or variety(splittings[1]) < variety("m_X")):
        return set(splittings[:2])
    return {"m_X", *splittings[:1]}


def _solved(rows: pd.DataFrame, candidates: list[str], named: Collection[str]) -> str:
    """What was solved for is null where there is no solution, and else has the most values, with the most digits."""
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
    """List the columns that are constant, or tell more points apart than those with fewer values do."""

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
    """List the real numbers that were drawn or listed together. Each value of one then occurs at few of the others."""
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
    """In a model without ties the masses follow from a parameter, which is then an axis of its own."""
    steps = np.diff(points.sort_values(name)[other].dropna())
    return bool((steps >= 0).all() or (steps <= 0).all())
