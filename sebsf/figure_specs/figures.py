"""Defines `Figure`, which says what a figure shows, and `ScanAxes`, which fills in its defaults from the scan."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from sebsf.axes.column_types import FIXED_TYPES
from sebsf.axes.grid import Grid
from sebsf.axes.values import CHOICES, PARAMETER, SINGLE_KEYS, SOLVE, decoded, spelling
from sebsf.errors import InputError
from sebsf.figure_specs.constraints import Condition, Limit
from sebsf.figure_specs.figure_looks import Looks
from sebsf.figure_specs.overlays import Overlay
from sebsf.inputs.point import masses_of, portable
from sebsf.inputs.settings import DEFAULTS, RELIC, SPLITTINGS, Point
from sebsf.results import COLUMNS

# This maps each kind of figure to the table that it is drawn from.
KINDS = {
    "line": "relic",
    "map": "relic",
    "plane": "relic",
    "scatter": "relic",
    "schemes": "effective_cross_section",
    "rates": "effective_cross_section",
    "yield": "yields",
    "channels": "channels",
}
NAMING = ("model", "card")  # The values of these axes are names of files, and are no part of the grid.
NO_COLOUR = "none"  # With this as its `colour`, a figure has only its lines and regions.
FILE_NAME = re.compile(r"\w[\w.+-]{0,79}")
EFFECTS = ("sommerfeld", "scenario", "n")  # The kinds `schemes`, `map` and `plane` compare their values.
BY_EFFECTS = "effects"  # So does a line with this as its `lines`.
_FULLEST_SCENARIOS = ("full", "no_transition")
_NUMERIC_COLUMNS = [name for name, column in COLUMNS.items() if column.type in ("float64", "int64")]


@dataclass(frozen=True)
class Figure:
    """The description of one figure of a parameter scan's results: its type of plot, its axes and its contents.

    `x`, `y`, `lines` and the keys of `at` name columns of the table of results. `x` and `y` are the axes, each value of
    `lines` gets its own curve, and `at` has the values at which the other inputs are held fixed.
    """

    kind: str
    name: str = ""
    x: str | None = None
    y: str | None = None
    lines: str | None = None  # Each value of this column gets a curve.
    at: dict[str, Any] = field(default_factory=dict)  # Every axis that is not varied has a value here.
    is_scattered: bool = False  # Its points come from a list, and so form no curve.
    contours: list[str] = field(default_factory=list)  # These columns get labelled lines.
    # Where `x` or `y` is a mass that is not scanned, such as m_Y, this names the axis it runs along.
    along: dict[str, str] = field(default_factory=dict)
    colour: str | None = None
    cells: bool = False  # Each point is drawn as a cell, and no colour is interpolated.
    limits: list[Limit] = field(default_factory=list)
    overlays: list[Overlay] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)
    levels: dict[str, list[float]] = field(default_factory=dict)  # The user has chosen these for some `contours`.
    regions: list[Condition] = field(default_factory=list)

    @property
    def solved(self) -> str | None:
        """Return the name of the input, such as "lam", that was tuned to give the target Ωh² at this figure's points.

        The result is None if no input was tuned.
        """
        return next((name for name, value in self.at.items() if value == RELIC and name not in NAMING), None)

    @property
    def plotted(self) -> str:
        """Return the name of the quantity that a figure displays: on the y axis of a line plot, or else in colour.

        By default it is the input, such as λ, that was tuned to give the target Ωh², or Ωh² itself if none was tuned.
        """
        chosen = self.y if self.kind == "line" else self.colour
        return chosen or self.solved or "omega_h2"

    @property
    def drawn(self) -> tuple[str, str]:
        """Return the names of the columns on the figure's horizontal and vertical axes."""
        return str(self.x), self.plotted if self.kind == "line" else str(self.y)

    def scanned(self, column: str) -> str:
        """Return the name of the input of the parameter scan that varies along the figure's axis `column`.

        This is `column` itself, unless that is a mass variable computed from the inputs. For example, in a scan over
        m_X and the relative splitting δ, it is δ that varies along an axis m_Y.
        """
        return self.along.get(column, column)


def over_masses(plane: Figure, splitting: str, values: Sequence[Any], mass: str = "m_X") -> Figure:
    """Give a figure of the mass plane its default axes: a mass on x, and the mass splitting on y.

    `mass` and `splitting` name the two mass variables that are inputs of the parameter scan, usually m_X and
    δ = (m_Y − m_X)/m_X. `values` are the scanned values of `splitting`. A scan in δ is drawn against Δm = δ m_X, unless
    it includes δ = 0 or the x axis is Δm already.
    """
    if splitting != "delta" or 0 in values or mass == "delta_m":
        return replace(plane, x=mass, y=splitting)
    return replace(plane, x=mass, y="delta_m", along={"delta_m": "delta"})


class ScanAxes:
    """The inputs of a parameter scan, each with the distinct values that it takes, from which figures get their axes.

    The model and its parameter card count as inputs too.
    """

    def __init__(
        self,
        grid: Grid,
        models: Sequence[str],
        has_x: bool,
        cards: Sequence[str] = (),
        results: Sequence[str] = (),
        types: Mapping[str, Any] | None = None,
    ) -> None:
        self.grid = grid
        self.has_x = has_x
        self.results = [*_NUMERIC_COLUMNS, *results]  # A user's table may have `results` of their own.
        self.types = FIXED_TYPES | dict(types or {})  # These are Arrow's types of all columns of the table.
        self.values: dict[str, list[Any]] = {"model": list(models)} | ({"card": list(cards)} if cards else {})
        for name, axis in grid.axis_of.items():
            if name not in SINGLE_KEYS:
                distinct = dict.fromkeys(axis.values(name).tolist())
                self.values[name] = [decoded(name, value) for value in distinct]
        self.varied = [name for name in self.values if self._count_given(name) > 1]
        self.solved = next((name for name, axis in grid.axis_of.items() if SOLVE in axis.columns[name]), None)
        self.splitting = next((name for name in SPLITTINGS if name in self.values), "delta")
        # This is the other of the two masses that the scan gives: m_X, or else m_Y or Δm.
        self.mass = next((name for name in SPLITTINGS if name in self.values and name != self.splitting), "m_X")
        # These are the real numbers that vary by themselves, with the model's parameters last.
        self.continuous = [name for name in self.varied if self._is_continuous(name)]
        self.continuous.sort(key=lambda name: name.startswith(PARAMETER))

    @property
    def derived(self) -> list[str]:
        """Name the two of m_X, m_Y, Δm = m_Y − m_X and δ = Δm/m_X that are not inputs of a parameter scan.

        They are computed from the two that are. The list is empty if the scan does not have two of them as inputs.
        """
        if self.mass not in self.values or self.splitting not in self.values:
            return []
        return [name for name in ("m_X", *SPLITTINGS) if name not in (self.mass, self.splitting)]

    @property
    def has_m_X_everywhere(self) -> bool:
        """Tell whether all combinations of the scanned masses and splittings give a valid dark-matter mass m_X.

        A parameter scan may give two of m_Y, Δm = m_Y − m_X and δ = Δm/m_X in place of m_X. No m_X exists where
        Δm ≥ m_Y, or where Δm is given together with δ = 0.
        """
        given = {name: set(self.values.get(name, ())) - {RELIC} for name in (self.mass, self.splitting)}
        corners = product(*((min(values), max(values)) if values else () for values in given.values()))
        return all(masses_of(Point(**dict(zip(given, corner, strict=True)))).m_X for corner in corners)

    @property
    def scattered(self) -> list[str]:
        """Name the real-valued inputs that a parameter scan varies jointly, in a random sample or a list of points.

        Inputs that are varied independently, on a grid, are not included.
        """
        return [name for name in self.varied if self._is_real(name) and self._listed_with(name)]

    def completed(self, figure: Figure, suffix: str = "") -> Figure:
        """Return a copy of a figure's description, with defaults for what the user left open.

        Each input of the parameter scan that the figure does not vary is fixed at one of its values. A figure without a
        name also gets one, which ends in `suffix`.
        """
        if figure.kind == "plane" and figure.x is None:
            figure = over_masses(figure, self.splitting, self.values.get(self.splitting, []), self.mass)
        free = self._free_axes(figure)
        at, is_scattered = dict(figure.at), False
        for name, values in self.values.items():
            listed_with = self._listed_with(name)
            if listed_with and (figure.kind == "scatter" or (figure.kind == "line" and free.intersection(listed_with))):
                is_scattered = True
                if values == [RELIC]:
                    at[name] = RELIC
            elif values == [RELIC] or (RELIC in values and figure.kind == "scatter" and name not in at):
                at[name] = RELIC
            elif name not in free and name not in at:
                at[name] = self._from_list(name, figure.at) if listed_with else _typical(name, values)
        name = figure.name or self._name(figure) + suffix
        at = {column: portable(value) for column, value in at.items()}
        return replace(figure, name=name, at=at, is_scattered=is_scattered)

    def _free_axes(self, figure: Figure) -> set[str]:
        y = None if figure.kind == "line" else figure.y
        free = {figure.scanned(name) for name in (figure.x, y, figure.lines) if name}
        if figure.kind == "scatter":  # It shows every point, but of one kind of physics.
            free |= {*self.continuous, figure.colour or ""}
        if figure.kind in ("map", "plane", "schemes") or figure.lines == BY_EFFECTS:
            free |= set(EFFECTS)
        return free

    def _count_given(self, name: str) -> int:
        return len(self.values[name]) - (RELIC in self.values[name])

    def _is_continuous(self, name: str) -> bool:
        return self._is_real(name) and not self._listed_with(name)

    def _is_real(self, name: str) -> bool:
        return name not in NAMING and all(isinstance(value, float) or value == RELIC for value in self.values[name])

    def _listed_with(self, name: str) -> list[str]:
        """Name the inputs that a parameter scan varies jointly with the input `name`, in a list or sample of points.

        `name` itself is included. The result is empty if it is varied independently of all other inputs.
        """
        names = [] if name in NAMING else self.grid.axis_of[name].names
        return names if len(names) > 1 else []

    def _name(self, figure: Figure) -> str:
        x, y, lines = (spelling(name or "") for name in (figure.x, figure.y, figure.lines))
        names = {
            "line": f"{y or spelling(self.solved or 'omega')}_vs_{x}",
            "rates": f"rates_by_{lines}",
            "map": f"map_{x}_{y}",
            "scatter": f"scatter_{x}_{y}",
        }
        return names.get(figure.kind, figure.kind)

    def _from_list(self, name: str, pinned: Mapping[str, Any]) -> Any:
        """Return a default value at which a figure fixes the input `name`, when the scan runs over a list of points.

        It is taken from the first listed point that agrees with `pinned`, the values that the user has fixed.
        """
        axis = self.grid.axis_of[name]
        compared = {column: axis.values(column) for column in axis.names if column in pinned}
        for row in range(len(axis)):
            if all(decoded(column, values[row]) == pinned[column] for column, values in compared.items()):
                return decoded(name, axis.values(name)[row])
        raise InputError("at: no point in the list has these values.")


def _typical(name: str, values: list[Any]) -> Any:
    """Choose the value at which a figure holds an input of the parameter scan fixed, if the user gives none.

    Of the scanned `values`, it is the median for a real number. For the options on the Sommerfeld effect and bound
    states, it is the one that includes the most physics. If the scan tunes this input to the target Ωh², the figure
    shows the tuned points.
    """
    if RELIC in values:
        return RELIC
    if name in NAMING:
        return values[0]
    if name == "scenario":
        return next((scenario for scenario in _FULLEST_SCENARIOS if scenario in values), values[-1])
    if name == "n" or isinstance(values[0], bool):
        return max(values)
    if name in CHOICES:
        return DEFAULTS[name] if DEFAULTS[name] in values else values[0]
    return sorted(values, key=lambda value: value.real)[len(values) // 2]
