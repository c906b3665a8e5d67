"""A rough estimate of the time and memory that points take, by which a scan is cut into jobs.

The constants are seconds on one core, rounded from timings of the named models. They decide the size of jobs,
and `sebsf run` scales them to the pace that it measures.
"""

import math

import numpy as np

from sebsf.axes.grid import AxisValues
from sebsf.axes.values import PARAMETER, SOLVE
from sebsf.inputs.settings import SHARING_WORK, SOLVABLE
from sebsf.models.named import EVERY_NAMED
from sebsf.numerics.arrays import Floats
from sebsf.scans.scan import Scan, ScanModel
from sebsf.store.derived import DERIVED

# The work that the points with one set of masses share.
_CROSS_SECTIONS = 1.5e-3
_CONVERSION_RATES = 0.04
_CAPTURE_RATES = 1e-5  # Times n², the number of levels.
_TRANSITION_RATES = 1e-8  # Times n⁴, the number of pairs of levels.
# The work of each point.
_BOLTZMANN_EQUATION = 6e-5
_COUPLED_EQUATIONS = 4e-3
_LEVEL_NETWORK = 1e-8  # Times n³.
# The work of solving for an unknown.
_START_OF_LAM_SEARCH = 2e-3
_STEPS_OF_LAM_SEARCH = 30  # Each repeats only the point's own work.
_STEPS_OF_MASS_SEARCH = 40  # Each repeats the shared work too.
_POINTS_PER_UNCERTAINTY = 6
_TIMED_DARK_PARTICLES = 4  # A larger dark sector takes longer in proportion.
# The work of a step after `solve`, for each point and for each new set of masses.
_DERIVED_POINT = 3e-5
_DERIVED_MASSES = {"detection": 2e-4, "indirect": 3e-4, "lhc": 1.5e-3}
_DETECTION_PER_DARK_PARTICLE = 3e-4  # It holds for a model that is read vertex by vertex at each point.

# The tables and the figures.
_START_OF_BOTH, _ROW_OF_A_TABLE, _FIGURE, _POINT_IN_FIGURES = 2.0, 5e-6, 0.9, 3e-6

_PROCESS_MB = 800
_MB_PER_LEVEL_AND_PARTICLE = 0.04 / 3  # Times n² and the number of dark particles.


def seconds_per_point(scan: Scan, table: str, model: ScanModel, columns: AxisValues) -> Floats:
    """Estimate each point's time. Of neighbours that share their masses, the first pays for the shared work."""
    if table in scan.column_functions:
        return np.full(len(columns["n"]), scan.column_functions[table].seconds)
    if table == "detection" and model.name not in EVERY_NAMED:
        return np.full(len(columns["n"]), _DETECTION_PER_DARK_PARTICLE * model.dark_particles)
    if table in DERIVED:
        return _DERIVED_POINT + _DERIVED_MASSES[table] * has_new_masses(columns)
    has_bound_states = columns["scenario"] > 0
    n = columns["n"] * has_bound_states
    starts_empty = columns.get("start", 0) > 0  # This takes the same equations as conversion.
    conversion = np.maximum(columns["conversion"], starts_empty)
    shared = (
        _CROSS_SECTIONS
        + _CONVERSION_RATES * conversion.max()
        + _CAPTURE_RATES * n.max() ** 2
        + _TRANSITION_RATES * n.max() ** 4
    )
    single = _BOLTZMANN_EQUATION + _COUPLED_EQUATIONS * conversion + _LEVEL_NETWORK * n**3
    seconds = has_new_masses(columns) * shared + single

    for name in columns:
        if name in SOLVABLE or name.startswith(PARAMETER):
            if name == "lam":
                search = _START_OF_LAM_SEARCH + _STEPS_OF_LAM_SEARCH * single
            else:
                search = _STEPS_OF_MASS_SEARCH * (shared + single)
            seconds += (columns[name] == SOLVE) * search

    seconds *= np.where(columns.get("uncertainty", 0), _POINTS_PER_UNCERTAINTY, 1)
    if table != "relic":  # The other tables share no work between points, but a point's values of x come together.
        rows_per_point = len(scan.x) if scan.x and "x" in columns else 1
        seconds = (seconds + shared) / rows_per_point
    return seconds * max(1, model.dark_particles / _TIMED_DARK_PARTICLES) * columns["refine"] ** 2


def seconds_of_tables_and_figures(scan: Scan) -> float:
    """Estimate the time that it takes to join a scan's shards and to draw its figures."""
    rows = len(scan.models) * sum(grid.size for grid in scan.grids.values())
    figures = len(scan.figures) * _FIGURE + bool(scan.figures) * _POINT_IN_FIGURES * scan.points
    return _START_OF_BOTH + _ROW_OF_A_TABLE * rows + figures


def memory_mb(scan: Scan, model: ScanModel) -> int:
    """Estimate the memory of a job of this scan, in megabytes."""
    highest_n = scan.grid.axis_of["n"].columns["n"].max()
    return math.ceil(_PROCESS_MB + _MB_PER_LEVEL_AND_PARTICLE * highest_n**2 * model.dark_particles)


def has_new_masses(columns: AxisValues) -> np.ndarray:
    """Tell for each point whether it differs from the one before in more than the settings that share work."""
    is_new = np.zeros(len(columns["n"]), dtype=bool)
    is_new[0] = True
    for name, values in columns.items():
        if name not in SHARING_WORK:
            is_new[1:] |= values[1:] != values[:-1]
    return is_new
