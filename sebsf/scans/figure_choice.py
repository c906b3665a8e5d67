"""Which figures a scan gets: those that it lists, or else those that its axes call for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sebsf.errors import InputError
from sebsf.reading.documents import as_list, as_mapping, keyed, located, one_of
from sebsf.scans.figures import EFFECTS, FILE_NAME, KINDS, Figure, ScanAxes
from sebsf.scans.values import ALIASES, PARAMETER, decoded, spelling, value_of

_KEYS = ("kind", "name", "x", "y", "lines", "at")
_NEEDED = {"line": ("x",), "map": ("x", "y"), "rates": ("lines",)}
_MOST_MODELS, _MOST_LINES = 6, 7  # in the figures that nobody asked for


def chosen_figures(given: Any, axes: ScanAxes) -> list[Figure]:
    figures: list[Figure] = []
    for place, item in enumerate([] if given in ("none", "false") else as_list(given)):
        with located(f"figures: entry {place + 1}"):
            if item == "default":
                figures += _defaults(axes)
            else:
                figures.append(axes.completed(_read({"kind": item} if isinstance(item, str) else item, axes)))
    seen: set[str] = set()
    for figure in figures:
        if figure.name.lower() in seen:
            raise InputError(f"figures: two figures are called '{figure.name}'. Give one a `name` of its own.")
        seen.add(figure.name.lower())
    return figures


def _defaults(axes: ScanAxes) -> Iterator[Figure]:
    models, seen = axes.values["model"], set()
    for place, model in enumerate(models[:_MOST_MODELS]):
        suffix = "" if len(models) == 1 else f"_{model if FILE_NAME.fullmatch(model) else place + 1}"
        for figure in _defaults_of_one_model(axes):
            figure = axes.completed(replace(figure, at={"model": model}), suffix)
            while figure.name.lower() in seen:  # a parameter may have the name of another axis
                figure = replace(figure, name=f"{figure.name}_")
            seen.add(figure.name.lower())
            yield figure
    if len(models) > 1:
        yield axes.completed(Figure("line", x="model"))


def _defaults_of_one_model(axes: ScanAxes) -> Iterator[Figure]:
    if axes.has_x:
        if not axes.continuous or any(name in axes.varied for name in EFFECTS):
            yield Figure("schemes")
        yield from (Figure("rates", lines=name) for name in axes.continuous)
    varied = [name for name in axes.varied if name != "model"]
    short = [name for name in ("scenario", *varied) if name in varied and len(axes.values[name]) <= _MOST_LINES]
    for name in varied:
        yield Figure("line", x=name, lines=next((other for other in short if other != name), None))
    wide = [name for name in axes.continuous if len(axes.values[name]) > 2]
    if axes.solved == "lam" and {"m_X", axes.splitting} <= set(wide):
        yield Figure("plane")
    elif len(wide) > 1 and not axes.solved:
        yield Figure("map", x=wide[0], y=wide[1])
    if axes.grid.size == 1:
        yield from (Figure("yield"), Figure("channels"))


def _read(document: Any, axes: ScanAxes) -> Figure:
    given = keyed(as_mapping(document, "it", "{kind: map, x: m_X, y: delta}"), _KEYS)
    kind, name = one_of(given.get("kind"), KINDS, "kind"), given.get("name", "")
    if not isinstance(name, str) or (name and not FILE_NAME.fullmatch(name)):
        raise InputError("name may have only letters, digits, and . _ + - after the first.")
    columns: dict[str, str] = {key: _column(given[key], axes) for key in ("x", "y", "lines") if key in given}
    _check_axes(kind, columns, axes)
    at = _pinned(as_mapping(given.get("at", {}), "at", "{m_X: 1000}"), axes)
    return Figure(kind, name, columns.get("x"), columns.get("y"), columns.get("lines"), at)


def _check_axes(kind: str, columns: dict[str, str], axes: ScanAxes) -> None:
    needed = _NEEDED.get(kind, ())
    for key in ("x", "y", "lines"):
        if key in needed and key not in columns:
            raise InputError(f"a figure of the kind {kind} needs `{key}`, one of the scan's axes.")
        if key in columns and key not in needed and (kind, key) != ("line", "lines"):
            raise InputError(f"a figure of the kind {kind} takes no `{key}`. Remove it.")
    if len(set(columns.values())) < len(columns):
        raise InputError("it uses one axis twice. Choose another.")
    if KINDS[kind] == "effective_cross_section" and not axes.has_x:
        raise InputError(f"a figure of the kind {kind} needs the scan's key x, as in x: [10, 100, 1000].")
    if kind == "plane" and axes.solved != "lam":
        raise InputError("a plane needs `lambda: relic`. For Ωh² itself, use the kind map.")
    for name in {"map": list(columns.values()), "plane": ["m_X", axes.splitting]}.get(kind, []):
        if name not in axes.continuous and not (name == "n" and name in axes.varied):
            raise InputError(f"a {kind} needs {spelling(name)} to be numeric, with several values of its own.")


def _column(key: Any, axes: ScanAxes) -> str:
    known = {name: name for name in axes.values if name.startswith(PARAMETER)}
    known |= {spelling(name): name for name in sorted(axes.values, key=lambda name: name not in known)}
    if isinstance(key, str) and key in known:
        return known[key]
    return known[one_of(key, known, "axis", {alias: name for alias, name in ALIASES.items() if name in known})]


def _pinned(given: Mapping[str, Any], axes: ScanAxes) -> dict[str, Any]:
    pinned = {}
    for key, text in given.items():
        column = _column(key, axes)
        pinned[column] = text if column == "model" else decoded(column, value_of(column, text))
        if pinned[column] not in axes.values[column]:
            some = ", ".join(str(value) for value in axes.values[column][:12])
            raise InputError(f"at: the scan has no {key} = {text}. Add it to that axis, or choose from {some}.")
    return pinned
