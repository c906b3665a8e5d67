"""The public functions. Masses are in GeV and cross sections in GeV⁻². Bad input raises a `ValueError`."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sized
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from sebsf.errors import InputError, suggestion, warn
from sebsf.models.card_files import card_choices
from sebsf.models.loading import ModelLike, card_doubts, load_model, model_from
from sebsf.models.theory import Model
from sebsf.points.extensions import Extensions, doubts
from sebsf.points.point import check_axes, checked, checked_or_none, checked_parameters, checked_point
from sebsf.points.settings import DEFAULTS, LISTED, OBSERVED_OMEGA_H2, RELIC, SETTINGS, SOLVABLE, Point, described
from sebsf.results import CARD, OK, Columns, Result, joined, result_table
from sebsf.solver.batch import evaluate
from sebsf.solver.tables import cross_section_columns, rate_columns, yield_columns

if TYPE_CHECKING:
    import pandas as pd

Function = TypeVar("Function", bound=Callable[..., Any])
_EXTENSIONS = ("colour_weights", "sigma", "extra_sigma_v")
_NO_EXTENSIONS = Extensions()
_KEYWORDS = tuple(name for name in LISTED if name != "target")  # Only a search has a target.
_LARGEST_GRID = 10**6
# Boltzmann factors underflow by design, so the solver runs under NumPy's defaults, whatever the caller has set.
_numpy_defaults = np.errstate(divide="warn", over="warn", under="ignore", invalid="warn")


def _listing_the_settings(function: Function) -> Function:
    """Show every setting in the function's signature and help, as if each were written out there."""
    signature = inspect.signature(function)
    model, _ = signature.parameters.values()
    defaults = {name: DEFAULTS.get(name) for name in (*_KEYWORDS, "parameters", CARD, *_EXTENSIONS)}
    keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults[name]) for name in defaults]
    function.__signature__ = signature.replace(parameters=[model, *keywords])  # type: ignore[attr-defined]
    lines = "\n".join(f"{name}: {described(name)}" for name in _KEYWORDS)
    function.__doc__ = f"{inspect.getdoc(function)}\n{lines}"
    return function


@_listing_the_settings
@_numpy_defaults
def relic_density(model: ModelLike, **settings: Any) -> Result:
    """Ωh² of one point. If there is none, `omega_h2` is None and `status` says why.

    model: A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    parameters: Values for the model's own parameters.
    card: An SLHA file, a param_card or a micrOMEGAs data.par, or a list of them, which are read in order.
    colour_weights, sigma, extra_sigma_v: Your own physics; see docs/extensions.md.
    """
    return _result(*_prepared(model, settings))


@_numpy_defaults
def solve(
    model: ModelLike,
    *,
    unknown: str = "lam",
    between: tuple[float, float] | None = None,
    target: float = OBSERVED_OMEGA_H2,
    **settings: Any,
) -> Result:
    """The result at the `unknown` ("lam", "delta" or "m_X") that gives Ωh² = `target`.

    The unknown may also be a parameter of the model. It is then looked for `between` two values, and is found in the
    result's `parameters`. The other keywords are those of `relic_density`. Of several solutions the largest is
    returned, with a flag; with the empty start, it is the smallest λ. If there is none, the unknown is None and
    `status` says why.
    """
    unknown = unknown if isinstance(unknown, str) else checked("unknown", unknown)
    return _result(*_prepared(model, settings, unknown=unknown, between=between, target=target))


@_numpy_defaults
def effective_cross_section(
    model: ModelLike, *, x: float | Iterable[float] | None = None, **settings: Any
) -> "pd.DataFrame":
    """⟨σ_eff v⟩ in chemical equilibrium at each x = m_X/T: x, annihilation, bound_singlet, bound_triplet, total.

    The other keywords are those of `relic_density`. If any value is null, a column `status` says why.
    """
    loaded, point, extensions = _prepared(model, settings)
    if x is None:
        raise InputError("x is missing. Give the values of m_X/T, as in x=[25, 100].")
    return _table(rate_columns(loaded, point, [checked("x", value) for value in _values("x", x)], extensions))


@_numpy_defaults
def yields(model: ModelLike, **settings: Any) -> "pd.DataFrame":
    """n/s through freeze-out: x, Y, Y_eq, and the colourless and coloured parts Y_X and Y_Y.

    The keywords are those of `relic_density`. A point with no answer gives one row of nulls, with a `status`.
    """
    return _table(yield_columns(*_prepared(model, settings)))


@_numpy_defaults
def cross_sections(
    model: ModelLike, *, p_cm: float | None = None, alpha_s: float | None = None, **settings: Any
) -> "pd.DataFrame":
    """The tree-level σ of every open channel at the momentum `p_cm`: initial, final, sigma.

    `alpha_s` is by default the running value at (m₁ + m₂)/2. The other keywords are those of `relic_density`, of which
    the masses, `lam` and `parameters` matter. If any value is null, a column `status` says why.
    """
    loaded, point, extensions = _prepared(model, settings | {"radiative": False})
    if p_cm is None:
        raise InputError("p_cm is missing. Give the momentum in the centre-of-mass frame, in GeV.")
    if extensions != Extensions():
        raise InputError("cross_sections gives the tree level, so it takes no colour_weights, sigma or extra_sigma_v.")
    return _table(cross_section_columns(loaded, point, checked("p_cm", p_cm), checked_or_none("alpha_s", alpha_s)))


@_numpy_defaults
def grid(model: ModelLike | Iterable[ModelLike], **axes: Any) -> "pd.DataFrame":
    """The table of `relic.parquet` for every combination, computed in this process.

    The keywords are those of `relic_density`, and each, like each of `parameters`, may be a list. "relic" in place of
    `lam`, `delta`, `delta_m`, `m_Y` or `m_X` solves for the Ωh² `target`.

    cards: An axis of cards: a pattern such as "spectra/*.slha", or a list whose entries may be lists.
    points: A DataFrame, or a mapping of columns, of settings and parameters. Its rows are one axis.
    """
    extensions = _extensions(axes)
    cards = card_choices(axes.pop(CARD, None), axes.pop("cards", None), Path())
    listed = _listed_columns(axes.pop("points", None))
    parameters = axes.pop("parameters", None) or {}
    if not isinstance(parameters, Mapping):
        raise InputError("parameters must map names to numbers or lists, as in {'lam_H': [0, 0.5]}.")
    _check_keywords(axes, LISTED)
    parameters = {name: _values(name, parameters[name]) for name in sorted(parameters, key=str)}
    axes = {name: _values(name, axes[name]) for name in SETTINGS if name in axes}
    models = [model_from(each, Path(), card) for each in _values("model", model) for card in cards]
    rows = max(map(len, listed.values()), default=1)
    _check_size(len(models) * rows * math.prod(map(len, [*parameters.values(), *axes.values()])), "This grid has")
    axes = {name: [_axis_value(name, value) for value in values] for name, values in axes.items()}
    axes = {name: values for name, values in axes.items() if values != [None]}
    work = [(loaded, _listed_points(loaded, listed, parameters, axes)) for loaded in models]
    for loaded in models:
        extensions.check(loaded.table)
    warn(doubts(extensions, models, {name: _with_defaults(name, axes[name]) for name in axes}))
    warn(card_doubts(models, [*parameters, *(title.removeprefix("parameters.") for title in listed)]))
    parts = [
        evaluate(each, points, extensions, strict=False) | {CARD: [each.card] * len(points)} for each, points in work
    ]
    columns = joined(parts, parts[0])
    if all(status.startswith("invalid: ") for status in columns["status"]):
        raise InputError(columns["status"][0].removeprefix("invalid: "))
    return result_table(columns)


def _result(model: Model, point: Point, extensions: Extensions) -> Result:
    columns = evaluate(model, [point], extensions, channels=True)
    return Result.of_row(columns | {CARD: [model.card], "model_digest": [model.digest]}, 0)


def _prepared(model: ModelLike, settings: dict[str, Any], **search: Any) -> tuple[Model, Point, Extensions]:
    extensions = _extensions(settings)
    card = settings.pop(CARD, None)
    _check_keywords(settings, _KEYWORDS)
    loaded = load_model(model, card)
    point = checked_point(settings | search, loaded)
    warn(loaded.doubts([*dict(point.parameters), str(point.unknown)]))
    if extensions is not _NO_EXTENSIONS:
        extensions.check(loaded.table)
        warn(doubts(extensions, [loaded], {"prescription": [point.prescription], "radiative": [point.radiative]}))
    return loaded, point, extensions


def _extensions(settings: dict[str, Any]) -> Extensions:
    """The user's own physics, whose keys are taken out of `settings`."""
    given = {key: value for key in _EXTENSIONS if (value := settings.pop(key, None)) is not None}
    return Extensions(**given) if given else _NO_EXTENSIONS


def _axis_value(name: str, value: Any) -> Any:
    is_solved = name in SOLVABLE and isinstance(value, str) and value == RELIC
    return RELIC if is_solved else checked_or_none(name, value)


def _with_defaults(name: str, values: list[Any]) -> list[Any]:
    return [DEFAULTS[name] if value is None else value for value in values]


def _listed_columns(points: Any) -> dict[str, list[Any]]:
    """Return the columns of `points` as lists of one length."""
    if points is None:
        return {}
    if not hasattr(points, "items") or not (columns := dict(points.items())):
        raise InputError("points must be a DataFrame, or a mapping of columns such as {'m_X': [500, 900]}.")
    listed = {str(name): _values(f"points: {name}", values) for name, values in columns.items()}
    if len(listed) < len(points.keys()) or len(set(map(len, listed.values()))) > 1:
        raise InputError("the columns of points must have different names, and all the same length.")
    return listed


def _listed_points(
    model: Model, listed: dict[str, list[Any]], parameters: dict[str, list[Any]], axes: dict[str, list[Any]]
) -> list[Point]:
    """Combine each row of the list with the axes. The rows vary most slowly."""
    settings: dict[str, list[Any]] = {}
    named: dict[str, list[Any]] = {}
    for title, values in listed.items():
        name = "lam" if title == "lambda" else title.removeprefix("parameters.")
        is_setting = name in LISTED and not title.startswith("parameters.")
        if not is_setting and name not in model.parameters:
            hint = suggestion(name, [*LISTED, *model.parameters])
            raise InputError(f"points: the column '{title[:60]}' is no setting or parameter. Drop it. {hint}")
        if name in (axes | settings if is_setting else parameters | named):
            raise InputError(f"{name} is given twice, once as a column of points. Keep one.")
        if is_setting:
            settings[name] = [_axis_value(name, value) for value in values]
        else:
            named[name] = values
    points, solves_some_rows = [], any(RELIC in values for values in settings.values())
    for row in range(max(map(len, listed.values()), default=1)):
        its_axes = axes | {name: [values[row]] for name, values in settings.items()}
        if solves_some_rows and not any(RELIC in values for values in its_axes.values()):
            its_axes.pop("target", None)
        points += _grid_points(model, parameters | {name: [values[row]] for name, values in named.items()}, its_axes)
    return points


def _grid_points(model: Model, parameters: dict[str, list[Any]], axes: dict[str, list[Any]]) -> list[Point]:
    """Every combination, with the parameters varying most slowly."""
    solved = [name for name, values in axes.items() if RELIC in values]
    if len(solved) > 1:
        raise InputError(f"{' and '.join(solved)} are both '{RELIC}'. Only one can be solved for.")
    if "target" in axes and not solved:
        raise InputError(f"target needs something to solve for. Write lam='{RELIC}' or delta='{RELIC}'.")
    if gaps := [name for name in SOLVABLE if None in axes.get(name, ())]:
        raise InputError(f"{gaps[0]} is missing at some points. Give a number in place of None.")
    axes = {name: _with_defaults(name, axes[name]) for name in axes}
    check_axes(axes, model)
    every_field = {name: axes.get(name, [default]) for name, default in Point._field_defaults.items()}
    every_field["parameters"] = [
        checked_parameters(dict(zip(parameters, values, strict=True)), model.parameters)
        for values in product(*parameters.values())
    ]
    points = list(map(Point._make, product(*every_field.values())))
    for name in solved:
        as_unknown: dict[str, Any] = {name: None, "unknown": SETTINGS[name].solves_for}
        points = [point._replace(**as_unknown) if getattr(point, name) == RELIC else point for point in points]
    return points


def _check_keywords(given: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in given:
        if key not in known and key != "parameters":
            hint = suggestion(
                "lam" if key in ("lambda", "lambda_") else key, (*known, "parameters", CARD, *_EXTENSIONS)
            )
            raise InputError(f"There is no keyword '{key}'. {hint} A model's own parameters go under parameters=.")


def _values(name: str, given: Any) -> list[Any]:
    """One value or many, as a list. Too many are refused before they are made, even if they have no end."""
    is_single = isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable)
    if is_single or getattr(given, "ndim", 1) == 0:
        return [given]
    if isinstance(given, Sized):
        _check_size(len(given[: _LARGEST_GRID + 1] if isinstance(given, range) else given), f"{name} has")
    values = list(islice(given, _LARGEST_GRID + 1))
    _check_size(len(values), f"{name} has")
    if not values:
        raise InputError(f"{name} is an empty list. Give at least one value.")
    return values


def _check_size(points: int, subject: str) -> None:
    if points > _LARGEST_GRID:
        raise InputError(f"{subject} more than the {_LARGEST_GRID:,} points that one process takes. Use a scan file.")


def _table(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    has_nulls = any(status != OK for status in columns["status"])
    return pd.DataFrame({name: values for name, values in columns.items() if name != "status" or has_nulls})
