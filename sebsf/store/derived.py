"""The columns that follow from a solved point, and are computed in a step of their own after it.

Each step has its own shards. The setting that switches it on is no part of a solved point, so that switching it on
computes no Ωh² again. Each function under a scan's `columns` is a step too, whose name starts with "column".
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sebsf.results import COLUMNS

if TYPE_CHECKING:  # A job takes its columns from here, and must not depend on how a scan file is read.
    from sebsf.axes.grid import Grid
    from sebsf.scans.scan import Scan


class Step(NamedTuple):
    """A step after `solve`. Its rows also have the `status` of the solved point that they follow from.

    They have `flags` too, which the table joins to those of the solved point.
    """

    setting: str  # The step is taken for the points at which this is not 0.
    columns: tuple[str, ...]  # It fills these columns of relic.parquet. The last says why any of the others is null.


DERIVED = {
    "detection": Step(
        "direct_detection",
        (
            "sigma_si_p",
            "sigma_si_n",
            "sigma_sd_p",
            "sigma_sd_n",
            "sigma_si_xe",
            "sigma_si_xe_low",
            "sigma_si_xe_high",
            "detection_status",
        ),
    ),
    "indirect": Step("indirect_detection", ("sigma_v_continuum", "sigma_v_line", "indirect_status")),
    "lhc": Step("lhc", tuple(name for name in COLUMNS if name.startswith(("sigma_lhc_", "signal_", "lhc_")))),
}
# Where a model's parameter was solved for, a shard has the solution in this column. A table has it under its own name.
SOLVED_PARAMETER = "solved.parameter"
DERIVED_SETTINGS = tuple(step.setting for step in DERIVED.values())


def is_step(table: str) -> bool:
    """Tell a step after `solve` from a table that the solver fills."""
    return table in DERIVED or calls_a_function(table)


def calls_a_function(table: str) -> bool:
    """Tell whether a step fills one of the user's own columns."""
    return table.startswith("column")


def solved_columns(step: str) -> Sequence[str]:
    """Name the columns of a solved point that a step reads."""
    return [*(COLUMNS if calls_a_function(step) else ("status", "m_X", "delta", "lam")), SOLVED_PARAMETER]


def settings_without_effect(table: str) -> Sequence[str]:
    """Name the settings of later steps that change nothing in the rows of a table or of a step."""
    if calls_a_function(table):
        return ()
    return [step.setting for name, step in DERIVED.items() if name != table]


def steps_of(scan: "Scan") -> list[str]:
    """Name the steps that any point of a scan asks for."""
    ours = [name for name, step in DERIVED.items() if scan.grid.axis_of[step.setting].values(step.setting).any()]
    return [*ours, *scan.column_functions]


def asks_for(step: str, grid: "Grid", indices: np.ndarray) -> np.ndarray:
    """Tell for each of the points with these numbers whether it takes a step."""
    return setting_at(grid, DERIVED[step].setting, indices) != 0 if step in DERIVED else np.ones(len(indices), bool)


def grid_of(scan: "Scan", table: str) -> "Grid":
    """Return the grid of one of a scan's tables, or of a step."""
    return scan.grid if is_step(table) else scan.grids[table]


def setting_at(grid: "Grid", setting: str, indices: np.ndarray) -> np.ndarray:
    """Return the value of one setting at the points with these numbers."""
    values = grid.axis_of[setting].values(setting)
    return np.full(len(indices), values[0]) if len(values) == 1 else grid.columns(indices)[setting]
