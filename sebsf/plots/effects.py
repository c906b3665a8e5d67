"""Tells rows apart by the physics that they include: none, the Sommerfeld effect, or bound states."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sebsf.figure_specs.figures import EFFECTS
from sebsf.plots.labels import SCENARIO_NAMES


class Physics(NamedTuple):
    """Holds the rows of one kind of physics."""

    label: str
    rows: pd.DataFrame
    sommerfeld: bool
    has_levels: bool

    @property
    def key(self) -> str:
        """Give the name by which a user renames or hides it in a legend."""
        return "bound_states" if self.has_levels else "sommerfeld" if self.sommerfeld else "perturbative"


def has_bound_states(rows: pd.DataFrame) -> pd.Series:
    """Return which rows include any bound level."""
    return (rows["scenario"] != "none") & (rows["n"] > 0)


def with_bound_states(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with bound states, and with the Sommerfeld effect if any row has that."""
    return rows[has_bound_states(rows) & (rows["sommerfeld"] == rows["sommerfeld"].max())]


def annihilation_label(sommerfeld: bool) -> str:
    """Name the physics of a curve without bound states."""
    return "Sommerfeld effect" if sommerfeld else "perturbative"


def scheme_label(scenario: str, n: int) -> str:
    """Name the physics of a curve with bound states."""
    return f"{SCENARIO_NAMES[scenario]}, $n$ ≤ {n}"


def rows_with(rows: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """Return the rows that have these values."""
    return rows[np.all([rows[name] == value for name, value in values.items()], axis=0)] if values else rows


def fullest_physics(rows: pd.DataFrame, effects: Sequence[str]) -> dict[str, Any]:
    """Return the values of the `effects` that a figure shows in colour."""
    return _combinations(rows, effects)[-1] if len(rows) and effects else {}


def kinds_of_physics(rows: pd.DataFrame, effects: Sequence[str] = EFFECTS) -> list[Physics]:
    """List annihilation alone, and then each scheme and n, with the fullest physics last.

    Bound states without the Sommerfeld effect are listed only where nothing else shows what that effect does.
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
    """List the combinations that occur, by rising merit: bound states, their full network, more levels, Sommerfeld."""

    def merit(values: Mapping[str, Any]) -> tuple[Any, ...]:
        if not _has_levels(values):
            return False, False, 0, values["sommerfeld"]
        return True, values["scenario"] == "full", values.get("n", 0), values["sommerfeld"]

    return sorted(rows[list(effects)].drop_duplicates().to_dict("records"), key=merit)
