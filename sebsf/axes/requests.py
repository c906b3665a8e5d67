"""Converts the points of a parameter scan, stored as arrays of floats, to the inputs of the relic-density solver.

Each point becomes one `Point` object, with the settings and model parameters of one calculation.
"""

from typing import Any

import numpy as np

from sebsf.axes.grid import IMAGINARY, AxisValues
from sebsf.axes.values import CHOICES, PARAMETER, SEARCH_ENDS, SOLVE, WHOLE
from sebsf.inputs.settings import SETTINGS, SOLVABLE, Point
from sebsf.inputs.unknowns import unknown_for


def points_of(columns: AxisValues) -> list[Point]:
    """Convert the points of a parameter scan to `Point` objects, each with the inputs of one relic-density calculation.

    `columns` maps the name of each setting or model parameter to its values at the points, encoded as floats. Settings
    that are missing get their defaults.
    """
    count = len(next(iter(columns.values())))
    fields = {name: [default] * count for name, default in Point._field_defaults.items()}
    for name in columns.keys() & SETTINGS.keys():
        fields[name] = _decoded_column(name, columns[name])
    for name in columns.keys() & SOLVABLE:
        unknown = unknown_for(name, columns)
        for row in np.flatnonzero(columns[name] == SOLVE).tolist():
            fields[name][row], fields["unknown"][row] = None, unknown
    parameters = [_parameter_column(name, columns) for name in sorted(columns) if name + IMAGINARY in columns]
    if parameters:
        fields["parameters"] = list(zip(*parameters, strict=True))
    for column in (column for column in columns if column + SEARCH_ENDS[0] in columns):
        unknown = column.removeprefix(PARAMETER)
        for row in np.flatnonzero(columns[column] == SOLVE).tolist():
            fields["parameters"][row] = tuple(each for each in fields["parameters"][row] if each[0] != unknown)
            fields["unknown"][row], fields["unknown_is_a_parameter"][row] = unknown, True
            fields["between"][row] = tuple(columns[column + ending].item(row) for ending in SEARCH_ENDS)
    in_order = (fields[name] for name in Point._fields)
    return [Point(*values) for values in zip(*in_order, strict=True)]


def _decoded_column(name: str, values: np.ndarray) -> list[Any]:
    if name in CHOICES:
        return [CHOICES[name][place] for place in values.astype(int).tolist()]
    return values.astype(int if name in WHOLE else float).tolist()


def _parameter_column(column: str, columns: AxisValues) -> list[tuple[str, float | complex]]:
    """Return (name, value) of one model parameter for each point of a parameter scan.

    `columns` holds the real and the imaginary parts of the values as separate arrays, which are joined here.
    """
    name = column.removeprefix(PARAMETER)
    parts = zip(columns[column].tolist(), columns[column + IMAGINARY].tolist(), strict=True)
    return [(name, complex(real, imaginary) if imaginary else real) for real, imaginary in parts]
