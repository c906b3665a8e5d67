"""Numbers the points of a parameter scan, which are all combinations of its axes' values, without storing them.

A point's number is written in a mixed base: it has one digit for each axis, which is the index of the point's value on
that axis. The last axis varies fastest.
"""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sebsf.axes.values import HELD_DEFAULTS, PARAMETER, SEARCH_ENDS, encoded
from sebsf.inputs.settings import AXIS_ORDER
from sebsf.numerics.arrays import Floats, Ints

IMAGINARY = ".imag"  # This ends the name of the column with a parameter's imaginary part.
ABSENT = -1  # This is the place or the number of a point that is not there.
AxisValues = dict[str, Floats]


@dataclass(frozen=True)
class Axis:
    """One axis of a parameter scan: the values of one input, or of several that vary together."""

    columns: AxisValues

    @classmethod
    def of(cls, columns: Mapping[str, np.ndarray]) -> "Axis":
        """Build one axis of a parameter scan from `columns`, which maps settings or model parameters to values.

        The points keep their order, and a point that is repeated is kept only once.
        """
        parts = cls.parts(columns)
        _, first_rows = np.unique(_row_keys(parts.values()), return_index=True)
        first_rows.sort()
        return cls({name: values[first_rows] for name, values in parts.items()})

    @staticmethod
    def parts(columns: Mapping[str, np.ndarray]) -> AxisValues:
        """Split the values of a scan's inputs into real arrays, with the imaginary part of each model parameter apart.

        `columns` maps each input's name to its values. An imaginary part gets the parameter's name followed by ".imag".
        """
        # Adding 0.0 turns −0.0 into 0.0, which has other bytes.
        parts = {name: np.real(values) + 0.0 for name, values in columns.items()}
        for name, values in columns.items():
            if name.startswith(PARAMETER) and not name.endswith(SEARCH_ENDS):
                parts[name + IMAGINARY] = np.imag(values) + 0.0
        return parts

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def names(self) -> list[str]:
        """List the names of the settings and model parameters that vary along one axis of a parameter scan."""
        return [name for name in self.columns if not name.endswith((IMAGINARY, *SEARCH_ENDS))]

    def values(self, name: str) -> np.ndarray:
        """Return the values that the input `name` takes along this axis of a parameter scan.

        The array is complex only if some value is.
        """
        imaginary = self.columns.get(name + IMAGINARY)
        if imaginary is None or not imaginary.any():
            return self.columns[name]
        return self.columns[name] + 1j * imaginary

    def places(self, columns: AxisValues) -> Ints:
        """Return the index of each given point along this scan axis, or −1 (`ABSENT`) if the axis lacks its values.

        `columns` maps the name of each setting or model parameter to its values at the points.
        """
        keys, places = self._sorted_keys_and_places
        wanted = _row_keys(columns[name] for name in self.columns)
        nearest = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[nearest] == wanted, places[nearest], ABSENT)

    @cached_property
    def _sorted_keys_and_places(self) -> tuple[np.ndarray, Ints]:
        keys = _row_keys(self.columns.values())
        places = np.argsort(keys)
        return keys[places], places


class Grid:
    """The grid of all combinations of the values on a parameter scan's axes.

    It converts between the points of the grid and their indices, which count the points from 0.
    """

    def __init__(self, axes: Iterable[Axis]) -> None:
        self.axes = sorted(axes, key=lambda axis: min(map(_rank, axis.columns)))
        self.size = math.prod(len(axis) for axis in self.axes)
        self.axis_of = {name: axis for axis in self.axes for name in axis.names}

    def columns(self, indices: Ints) -> AxisValues:
        """Map each setting and model parameter to its values at the points of a parameter scan with these `indices`."""
        columns: AxisValues = {}
        for axis in reversed(self.axes):
            if len(axis) > 1:
                indices, places = np.divmod(indices, len(axis))
            else:  # Most axes have one value, and need no division.
                places = np.zeros_like(indices)
            columns |= {name: values[places] for name, values in axis.columns.items()}
        return columns

    def places_on(self, column: str, indices: Ints) -> Ints:
        """Return each point's index along the axis of a parameter scan that varies the input named `column`.

        The points are given by `indices`, their positions in the list of all combinations of the axes' values.
        """
        own = next(place for place, axis in enumerate(self.axes) if column in axis.columns)
        return indices // math.prod(map(len, self.axes[own + 1 :])) % len(self.axes[own])

    def indices(self, stored: AxisValues, defaults: Mapping[str, complex]) -> Ints:
        """Return the index in a parameter scan's grid of each point from an earlier run, or −1 if it is not on it.

        `stored` maps each setting and model parameter to its values at those points. A setting or parameter that is
        missing from either the grid or `stored` is taken to have its default value there. `defaults` has the defaults
        of the model's parameters.
        """
        count = len(next(iter(stored.values())))
        scanned = {name for axis in self.axes for name in axis.columns}
        is_on_grid = np.ones(count, dtype=bool)
        for name in stored.keys() - scanned:
            is_on_grid &= stored[name] == _default(name, defaults)
        unset = {name: np.full(count, _default(name, defaults)) for name in scanned - stored.keys()}
        indices = np.zeros(count, dtype=np.int64)
        for axis in self.axes:
            places = axis.places(stored | unset)
            indices = indices * len(axis) + places
            is_on_grid &= places != ABSENT
        return np.where(is_on_grid, indices, ABSENT)

    @cached_property
    def digest(self) -> str:
        """Return a SHA-256 hash of a parameter scan's grid, equal for grids with the same points in the same order."""
        digest = hashlib.sha256()
        for place, axis in enumerate(self.axes):
            for name, values in axis.columns.items():
                digest.update(f"{place} {name} {len(values)}".encode() + values.tobytes())
        return digest.hexdigest()


def _rank(column: str) -> tuple[int, str]:
    """Return the key that sorts the axes of a parameter scan: model parameters first, by name, then the settings.

    The settings are in the order of the constant `AXIS_ORDER`. The first axis varies most slowly from one grid point to
    the next.
    """
    return AXIS_ORDER.index(column) if column in AXIS_ORDER else -1, column


def _default(column: str, parameters: Mapping[str, complex]) -> float:
    """Return the default of a setting or model parameter as the float that a parameter scan stores, or NaN for none."""
    if not column.startswith(PARAMETER):
        return encoded(column, HELD_DEFAULTS[column]) if column in HELD_DEFAULTS else math.nan
    if column.endswith(SEARCH_ENDS):
        return 0.0
    name = column.removeprefix(PARAMETER).removesuffix(IMAGINARY)
    default = parameters.get(name, complex(math.nan, math.nan))
    return (default.imag if column.endswith(IMAGINARY) else default.real) + 0.0


def _row_keys(columns: Iterable[Floats]) -> np.ndarray:
    """Return a sortable key for each row of a table, given as a list of columns, so that equal rows can be found.

    The key is the row's value if there is one column, and otherwise the bytes of all its values.
    """
    arrays = list(columns)
    if len(arrays) == 1:
        return arrays[0]
    rows = np.column_stack(arrays)
    return rows.view(f"V{rows.itemsize * len(arrays)}").ravel()
