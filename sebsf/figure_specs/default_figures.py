"""Chooses default figures from the quantities that a scan varies, for a scan that lists no figures."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from sebsf.figure_specs.figures import EFFECTS, FILE_NAME, Figure, ScanAxes
from sebsf.inputs.settings import LISTED, SOLVABLE

_MOST_MODELS = 6
_MOST_CURVES = 7
_LEAST_MAP_VALUES = 3
_LEAST_SCATTERED = 8  # points
_MOST_SCATTER_PLOTS = 6


def default_figures(axes: ScanAxes) -> Iterator[Figure]:
    """Yield descriptions of the figures to draw for a parameter scan whose user has not listed any.

    They are line plots, maps or scatter plots, according to which inputs the scan varies.
    """
    models = axes.values["model"]
    names: set[str] = set()
    for number, model in enumerate(models[:_MOST_MODELS], start=1):
        suffix = f"_{model if FILE_NAME.fullmatch(model) else number}" if len(models) > 1 else ""
        for outline in _defaults_of_one_model(axes):
            figure = axes.completed(replace(outline, at={"model": model}), suffix)
            while figure.name.lower() in names:  # A parameter may have the name of another axis.
                figure = replace(figure, name=f"{figure.name}_")
            names.add(figure.name.lower())
            yield figure
    if len(models) > 1:
        yield axes.completed(Figure("line", x="model"))


def _defaults_of_one_model(axes: ScanAxes) -> Iterator[Figure]:
    if axes.has_x:
        if not axes.continuous or any(name in axes.varied for name in EFFECTS):
            yield Figure("schemes")
        yield from (Figure("rates", lines=name) for name in axes.continuous)

    varied = [name for name in axes.varied if name != "model"]
    short = [name for name in varied if len(axes.values[name]) <= _MOST_CURVES]
    short.sort(key=lambda name: name != "scenario")  # The schemes make the most telling curves.
    for name in varied:
        lines = next((other for other in short if other != name), None)
        yield Figure("line", x=name, lines=lines)

    wide = [name for name in axes.continuous if len(axes.values[name]) >= _LEAST_MAP_VALUES]
    if axes.solved == "lam" and axes.mass in wide and axes.splitting in wide:
        yield Figure("plane")
    elif len(wide) > 1 and axes.solved not in SOLVABLE:
        yield Figure("map", x=wide[0], y=wide[1])

    scattered = sorted(axes.scattered, key=lambda name: (*LISTED, name).index(name))
    if scattered and len(axes.grid.axis_of[scattered[0]]) >= _LEAST_SCATTERED:
        yield from (Figure("scatter", x=x, y=y) for x, y in islice(combinations(scattered, 2), _MOST_SCATTER_PLOTS))

    if axes.grid.size == 1 and "card" not in axes.varied:
        yield Figure("yield")
        yield Figure("channels")
