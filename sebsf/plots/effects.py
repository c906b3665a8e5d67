"""Splits a table's rows by the effects that they include: none, the Sommerfeld effect, or bound states as well."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sebsf.figure_specs.figures import EFFECTS
from sebsf.plots.labels import SCENARIO_NAMES


class Physics(NamedTuple):
    """The rows of a result table that share one treatment of the Sommerfeld effect and bound states, with a label.

    The label names that treatment in a figure's legend.
    """

    label: str
    rows: pd.DataFrame
    sommerfeld: bool
    has_levels: bool

    @property
    def key(self) -> str:
        """Return the name by which a user renames or hides the legend entry of a curve, after the effects it includes.

        It is "perturbative", "sommerfeld" or "bound_states".
        """
        return "bound_states" if self.has_levels else "sommerfeld" if self.sommerfeld else "perturbative"


def has_bound_states(rows: pd.DataFrame) -> pd.Series:
    """Return a boolean column that is true for the rows of a result table that were computed with bound states."""
    return (rows["scenario"] != "none") & (rows["n"] > 0)


def with_bound_states(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows computed with bound states, and only those with the Sommerfeld effect if there are any such."""
    bound = rows[has_bound_states(rows)]
    return bound[bound["sommerfeld"] == bound["sommerfeld"].max()]


def annihilation_label(sommerfeld: bool) -> str:
    """Return the legend's label for a curve without bound states: "Sommerfeld effect" or "perturbative"."""
    return "Sommerfeld effect" if sommerfeld else "perturbative"


def scheme_label(scenario: str, n: int) -> str:
    """Return the legend's label for a curve with bound states, such as "full network, n ≤ 6"."""
    return f"{SCENARIO_NAMES[scenario]}, $n$ ≤ {n}"


def rows_with(rows: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """Return the rows of a table in which each column named in `values` has the value given there."""
    return rows[np.all([rows[name] == value for name, value in values.items()], axis=0)] if values else rows


def fullest_physics(rows: pd.DataFrame, effects: Sequence[str]) -> dict[str, Any]:
    """Return the most complete treatment of the Sommerfeld effect and bound states that occurs in a table's rows.

    The result has a value for each column named in `effects`. These are among `sommerfeld` (on or off), `scenario` (how
    bound states are treated) and `n` (their highest principal quantum number).
    """
    return _combinations(rows, effects)[-1] if len(rows) and effects else {}


def kinds_of_physics(rows: pd.DataFrame, effects: Sequence[str] = EFFECTS) -> list[Physics]:
    """Split a table's rows by their treatment of the Sommerfeld effect and bound states, with the most complete last.

    Each group of rows gets a curve in a figure. The group with bound states but no Sommerfeld effect is left out if the
    table has both a group with the two effects together and a group without bound states.
    """
    if not effects:
        return [Physics("", rows, sommerfeld=True, has_levels=True)]
    combinations = _combinations(rows, effects)
    bound = [values for values in combinations if _has_levels(values)]
    has_both = len({values["sommerfeld"] for values in bound}) > 1
    kinds = {}
    for values in combinations:
        sommerfeld, label = bool(values["sommerfeld"]), annihilation_label(values["sommerfeld"])
        if values in bound:
            if has_both and not sommerfeld and len(bound) < len(combinations):
                continue
            label = (
                scheme_label(values["scenario"], values["n"]) if "n" in values else SCENARIO_NAMES[values["scenario"]]
            )
            label += ", no Sommerfeld effect" * (has_both and not sommerfeld)
        kinds[label] = Physics(label, rows_with(rows, values), sommerfeld, values in bound)
    return list(kinds.values())


def _has_levels(values: Mapping[str, Any]) -> bool:
    return values["scenario"] != "none" and values.get("n", 1) > 0


def _combinations(rows: pd.DataFrame, effects: Sequence[str]) -> list[dict[str, Any]]:
    """List the treatments of the Sommerfeld effect and bound states in a table's rows, from least to most complete.

    Each is a dictionary of values for the columns named in `effects`. They are ranked by having bound states, then by
    using the full network of transitions between them, then by the highest principal quantum number n, and last by
    having the Sommerfeld effect.
    """

    def merit(values: Mapping[str, Any]) -> tuple[Any, ...]:
        if not _has_levels(values):
            return False, False, 0, values["sommerfeld"]
        return True, values["scenario"] == "full", values.get("n", 0), values["sommerfeld"]

    return sorted(rows[list(effects)].drop_duplicates().to_dict("records"), key=merit)
