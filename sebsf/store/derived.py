"""The steps of a scan that run after Ωh² is solved: direct detection, indirect detection and the LHC.

Each step stores its results in files of its own. So switching a step on for a finished scan does not recompute Ωh².
Each Python function under `columns` in a scan file is such a step too, with a name that starts with "column".
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sebsf.results import COLUMNS

if TYPE_CHECKING:  # A job takes its columns from here, and must not depend on how a scan file is read.
    from sebsf.axes.grid import Grid
    from sebsf.scans.scan import Scan


class Step(NamedTuple):
    """A calculation that is done after Ωh² is solved, such as direct detection, with the columns that it fills.

    For each point it also stores the `status` of the relic-density result, and warning flags of its own. The final
    table lists these flags together with those of the relic density.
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
    """Tell whether `table` names a calculation that is done after Ωh² is known, as "detection" does but not "relic".

    Those are direct detection, indirect detection, the LHC, and the user's Python functions that define extra columns.
    """
    return table in DERIVED or calls_a_function(table)


def calls_a_function(table: str) -> bool:
    """Tell whether the calculation with this name calls a user's Python function to fill an extra column.

    A scan file lists such functions under `columns`. Their calculations are named "column_<hash>", whereas sebsf's own
    have names such as "relic" or "detection".
    """
    return table.startswith("column")


def solved_columns(step: str) -> Sequence[str]:
    """Return the columns of the relic-density table that a later calculation, such as "detection", needs as input."""
    return [*(COLUMNS if calls_a_function(step) else ("status", "m_X", "delta", "lam")), SOLVED_PARAMETER]


def settings_without_effect(table: str) -> Sequence[str]:
    """Return those of the settings `direct_detection`, `indirect_detection` and `lhc` that a calculation ignores.

    `table` is the name of the calculation, such as "relic" or "detection". Its stored results stay valid when one of
    the returned settings changes.
    """
    if calls_a_function(table):
        return ()
    return [step.setting for name, step in DERIVED.items() if name != table]


def steps_of(scan: "Scan") -> list[str]:
    """List the names of the calculations that a scan needs after Ωh² is solved.

    These are direct detection, indirect detection and the LHC, each if any point switches it on, and the user's Python
    functions that define extra columns.
    """
    ours = [name for name, step in DERIVED.items() if scan.grid.axis_of[step.setting].values(step.setting).any()]
    return [*ours, *scan.column_functions]


def asks_for(step: str, grid: "Grid", indices: np.ndarray) -> np.ndarray:
    """Tell, for each grid point in `indices`, whether a later calculation such as "detection" is switched on there."""
    return setting_at(grid, DERIVED[step].setting, indices) != 0 if step in DERIVED else np.ones(len(indices), bool)


def grid_of(scan: "Scan", table: str) -> "Grid":
    """Return the grid of points for one of a scan's tables, or for a later calculation such as "detection"."""
    return scan.grid if is_step(table) else scan.grids[table]


def setting_at(grid: "Grid", setting: str, indices: np.ndarray) -> np.ndarray:
    """Return the value of one setting, such as `direct_detection`, at each of the grid points numbered `indices`."""
    values = grid.axis_of[setting].values(setting)
    return np.full(len(indices), values[0]) if len(values) == 1 else grid.columns(indices)[setting]
