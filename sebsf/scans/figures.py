"""Which figures a scan gets: those that it lists, or else those that its axes call for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sebsf.errors import InputError
from sebsf.points import RELIC
from sebsf.reading.documents import as_list, as_mapping, keyed, located, one_of
from sebsf.scans.grid import Grid
from sebsf.scans.values import ALIASES, AXIS_KEYS, CHOICES, PARAMETER, SOLVE, decoded, spelling, value_of

# Each kind, and the table that it is drawn from.
KINDS = {
    "line": "relic",
    "map": "relic",
    "plane": "relic",
    "schemes": "effective_cross_section",
    "rates": "effective_cross_section",
    "yield": "yields",
    "channels": "channels",
}
KEYS = ("kind", "name", "x", "y", "lines", "at")
FILE_NAME = re.compile(r"\w[\w.+-]{0,79}")
EFFECTS = ("sommerfeld", "scenario", "n")
_PREFERRED = {
    "scenario": ("full", "no_transition"),
    "sommerfeld": (True,),
    "prescription": ("standard",),
    "conversion": (True,),
}
_MOST_MODELS, _MOST_LINES = 6, 7  # in the figures that nobody asked for


@dataclass(frozen=True)
class Figure:
    kind: str
    name: str = ""
    x: str | None = None  # these three are columns
    y: str | None = None
    lines: str | None = None
    at: dict[str, Any] = field(default_factory=dict)  # the value of every axis that it does not vary
    is_scattered: bool = False  # whether its points come from a list, and so form no curve


class Chooser:
    def __init__(self, grid: Grid, models: Sequence[str], has_x: bool) -> None:
        self._grid, self._models, self._has_x = grid, list(models), has_x
        self._values = {"model": self._models}
        for name, axis in grid.axis_of.items():
            if name != "refine":
                distinct = dict.fromkeys(axis.values(name).tolist())
                self._values[name] = [decoded(name, value) for value in distinct]
        self._varied = [name for name, values in self._values.items() if len([v for v in values if v != RELIC]) > 1]
        self._numeric = [
            name for name in self._varied if all(isinstance(v, float) or v == RELIC for v in self._values[name])
        ]
        self._numeric = [
            name for name in sorted(self._numeric, key=lambda name: name not in AXIS_KEYS.values()) if name != "model"
        ]
        self._solved = next((name for name, axis in grid.axis_of.items() if SOLVE in axis.columns[name]), None)
        self._splitting = "delta" if "delta" in self._values else "delta_m"

    def listed(self, given: Any) -> list[Figure]:
        figures: list[Figure] = []
        for place, item in enumerate([] if given in ("none", "false") else as_list(given)):
            with located(f"figures: entry {place + 1}"):
                figures += (
                    self.defaults()
                    if item == "default"
                    else [self._read({"kind": item} if isinstance(item, str) else item)]
                )
        names = [figure.name.lower() for figure in figures]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"figures: two figures are called '{repeated[0]}'. Give one a `name` of its own.")
        return figures

    def defaults(self) -> list[Figure]:
        figures = []
        for place, model in enumerate(self._models[:_MOST_MODELS]):
            suffix = "" if len(self._models) == 1 else f"_{model if FILE_NAME.fullmatch(model) else place + 1}"
            figures += [
                self._completed(replace(each, at={"model": model}), suffix) for each in self._defaults_of_one_model()
            ]
        return figures + [self._completed(Figure("line", x="model"))] * ("model" in self._varied)

    def _defaults_of_one_model(self) -> Iterator[Figure]:
        if self._has_x:
            if not self._numeric or any(name in self._varied for name in EFFECTS):
                yield Figure("schemes")
            yield from (
                Figure("rates", lines=name) for name in self._numeric if len(self._grid.axis_of[name].names) == 1
            )
        for name in self._varied:
            few = [
                each
                for each in ("scenario", *self._varied)
                if each in self._varied and len(self._values[each]) <= _MOST_LINES
            ]
            if name != "model":
                yield Figure("line", x=name, lines=next((each for each in few if each not in (name, "model")), None))
        wide = [
            name for name in self._numeric if len(self._values[name]) > 2 and len(self._grid.axis_of[name].names) == 1
        ]
        if self._solved == "lam" and {"m_X", self._splitting} <= set(wide):
            yield Figure("plane")
        elif len(wide) > 1 and not self._solved:
            yield Figure("map", x=wide[0], y=wide[1])
        if self._grid.size == 1:
            yield from (Figure("yield"), Figure("channels"))

    def _read(self, document: Any) -> Figure:
        given = keyed(as_mapping(document, "it", "{kind: map, x: m_X, y: delta}"), KEYS)
        kind = one_of(given.get("kind"), KINDS, "kind")
        needed = {"line": ("x",), "map": ("x", "y"), "rates": ("lines",)}.get(kind, ())
        axes = {key: self._column(given[key]) for key in ("x", "y", "lines") if key in given}
        for key in ("x", "y", "lines"):
            if key in needed and key not in axes:
                raise InputError(f"a figure of the kind {kind} needs `{key}`, one of the scan's axes.")
            if key in axes and key not in needed and (kind, key) != ("line", "lines"):
                raise InputError(f"a figure of the kind {kind} takes no `{key}`. Remove it.")
        if KINDS[kind] == "effective_cross_section" and not self._has_x:
            raise InputError(f"a figure of the kind {kind} needs the scan's key x, as in x: [10, 100, 1000].")
        if kind == "plane" and self._solved != "lam":
            raise InputError("a plane needs `lambda: relic`. For Ωh² itself, use the kind map.")
        spanned = {"map": list(axes.values()), "plane": ["m_X", self._splitting]}.get(kind, [])
        if len(set(axes.values())) < len(axes) or any(
            name not in self._numeric or len(self._grid.axis_of[name].names) > 1 for name in spanned
        ):
            raise InputError(f"a {kind} needs different axes, and a map or plane two numeric ones with several values.")
        if not isinstance(name := given.get("name", ""), str) or (name and not FILE_NAME.fullmatch(name)):
            raise InputError("name may have only letters, digits, and . _ + - after the first.")
        at = self._pinned(as_mapping(given.get("at", {}), "at", "{m_X: 1000}"))
        return self._completed(Figure(kind, name, axes.get("x"), axes.get("y"), axes.get("lines"), at))

    def _column(self, key: Any) -> str:
        known = {spelling(name): name for name in reversed(self._values)} | {
            n: n for n in self._values if n.startswith(PARAMETER)
        }
        aliases = {alias: name for alias, name in ALIASES.items() if name in known}
        return known[key] if isinstance(key, str) and key in known else known[one_of(key, known, "axis", aliases)]

    def _pinned(self, given: Mapping[str, Any]) -> dict[str, Any]:
        pinned = {}
        for key, text in given.items():
            column = self._column(key)
            pinned[column] = text if column == "model" else decoded(column, value_of(column, text))
            if pinned[column] not in self._values[column]:
                some = ", ".join(str(value) for value in self._values[column][:12])
                raise InputError(f"at: the scan has no {key} = {text}. Add it to that axis, or choose from {some}.")
        return pinned

    def _completed(self, figure: Figure, suffix: str = "") -> Figure:
        free = {"schemes": EFFECTS, "plane": ("m_X", self._splitting, *EFFECTS)}.get(figure.kind, ())
        free = (*free, *(name for name in (figure.x, figure.y, figure.lines) if name))
        at, is_scattered = dict(figure.at), False
        for name, values in self._values.items():
            together = self._grid.axis_of[name].names if name != "model" else [name]
            if len(together) > 1 and figure.kind == "line" and set(together) & set(free):
                is_scattered = True
            elif name not in free and name not in at:
                at[name] = _typical(name, values) if len(together) == 1 else self._from_list(name, figure.at)
        stem = {
            "line": f"{spelling(self._solved or 'omega')}_vs_{spelling(figure.x or '')}",
            "rates": f"rates_by_{spelling(figure.lines or '')}",
            "map": f"map_{spelling(figure.x or '')}_{spelling(figure.y or '')}",
        }
        name = figure.name or stem.get(figure.kind, figure.kind) + suffix
        return replace(
            figure,
            name=name,
            at={key: str(v).strip("()") if isinstance(v, complex) else v for key, v in at.items()},
            is_scattered=is_scattered,
        )

    def _from_list(self, name: str, pinned: Mapping[str, Any]) -> Any:
        """Its value in the first listed point that has the pinned values."""
        axis = self._grid.axis_of[name]
        for row in range(len(axis)):
            if all(decoded(key, axis.values(key)[row]) == pinned[key] for key in axis.names if key in pinned):
                return decoded(name, axis.values(name)[row])
        raise InputError("at: no point in the list has these values.")


def _typical(name: str, values: list[Any]) -> Any:
    """The fullest physics, or the middle of a range."""
    for preferred in (RELIC, *_PREFERRED.get(name, ())):
        if preferred in values:
            return preferred
    if name in CHOICES or name == "model":
        return values[-1 if name == "scenario" else 0]
    return max(values) if name == "n" else sorted(values, key=lambda value: value.real)[len(values) // 2]
