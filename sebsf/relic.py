"""The public functions. Masses are in GeV and cross sections in GeV⁻². Bad input raises a `ValueError`."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from sebsf.errors import InputError, StatusKind, suggestion, warn
from sebsf.grids.combinations import (
    axis_value,
    check_size,
    listed_columns,
    listed_points,
    rows_of,
    solved_parameters,
    values_of,
    with_defaults,
)
from sebsf.grids.earlier_results import points_of_results
from sebsf.grids.workers import columns_of
from sebsf.inputs.extensions import Extensions, doubts
from sebsf.inputs.point import checked, checked_or_none, checked_point
from sebsf.inputs.settings import DEFAULTS, LISTED, OBSERVED_OMEGA_H2, SETTINGS, Point, described
from sebsf.inputs.unknowns import solved_setting
from sebsf.models.card_files import card_choices
from sebsf.models.loading import ModelLike, card_doubts, load_model, model_from
from sebsf.models.theory import Model
from sebsf.numerics.arrays import with_numpy_defaults
from sebsf.results import CARD, OK, Columns, Result, result_table
from sebsf.results.statuses import explanation_of, kind_of
from sebsf.solver.batch import evaluate
from sebsf.solver.signals import channels_today
from sebsf.solver.tables import cross_section_columns, rate_columns, yield_columns

if TYPE_CHECKING:
    import pandas as pd

Function = TypeVar("Function", bound=Callable[..., Any])
_EXTENSIONS = ("colour_weights", "sigma", "extra_sigma_v")
_NO_EXTENSIONS = Extensions()
_KEYWORDS = tuple(name for name in LISTED if name != "target")  # Only a search has a target.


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
@with_numpy_defaults
def relic_density(model: ModelLike, **settings: Any) -> Result:
    """Ωh² of one point. If there is none, `omega_h2` is None and `status` says why.

    model: A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    parameters: Values for the model's own parameters.
    card: An SLHA file, a param_card or a micrOMEGAs data.par, or a list of them, which are read in order.
    colour_weights, sigma, extra_sigma_v: Your own physics; see docs/extensions.md.
    """
    return _result(*_prepared(model, settings))


@with_numpy_defaults
def solve(
    model: ModelLike,
    *,
    unknown: str = "lam",
    between: tuple[float, float] | None = None,
    target: float = OBSERVED_OMEGA_H2,
    **settings: Any,
) -> Result:
    """The result at the `unknown` ("lam", "delta" or "m_X") that gives Ωh² = `target`.

    The unknown may also be a parameter of the model, and is then found in the result's `parameters`. The other
    keywords are those of `relic_density`. Of several solutions the largest is returned, with a flag; with the empty
    start, it is the smallest λ. If there is none, the unknown is None and `status` says why.

    between: The lowest and the highest value to try, such as (0, 12). A model's parameter needs it.
    """
    unknown = unknown if isinstance(unknown, str) else solved_setting(unknown)
    return _result(*_prepared(model, settings, unknown=unknown, between=between, target=target))


@with_numpy_defaults
def effective_cross_section(
    model: ModelLike, *, x: float | Iterable[float] | None = None, **settings: Any
) -> "pd.DataFrame":
    """⟨σ_eff v⟩ in chemical equilibrium at each x = m_X/T: x, annihilation, bound_singlet, bound_triplet, total.

    The other keywords are those of `relic_density`. If any value is null, a column `status` says why.
    """
    loaded, point, extensions = _prepared(model, settings)
    if x is None:
        raise InputError("x is missing. Give the values of m_X/T, as in x=[25, 100].")
    return _table(rate_columns(loaded, point, [checked("x", value) for value in values_of("x", x)], extensions))


@with_numpy_defaults
def yields(model: ModelLike, **settings: Any) -> "pd.DataFrame":
    """n/s through freeze-out: x, Y, Y_eq, and the colourless and coloured parts Y_X and Y_Y.

    The keywords are those of `relic_density`. A point with no answer gives one row of nulls, with a `status`.
    """
    return _table(yield_columns(*_prepared(model, settings)))


@with_numpy_defaults
def cross_sections(
    model: ModelLike, *, p_cm: float | None = None, alpha_s: float | None = None, **settings: Any
) -> "pd.DataFrame":
    """The tree-level σ of every open channel at the momentum `p_cm`: initial, final, sigma.

    It lists 2 → 2 at tree level only. For indirect detection use `annihilation_today`, which also has q q̄ g and the
    loops into gluons and photons. For a scalar or a Majorana X these can be the whole signal.

    `alpha_s` is by default the running value at (m₁ + m₂)/2. The other keywords are those of `relic_density`, of which
    the masses, `lam` and `parameters` matter. If any value is null, a column `status` says why.
    """
    loaded, point, extensions = _prepared(model, settings | {"radiative": False})
    if p_cm is None:
        raise InputError("p_cm is missing. Give the momentum in the centre-of-mass frame, in GeV.")
    if extensions != Extensions():
        raise InputError("cross_sections gives the tree level, so it takes no colour_weights, sigma or extra_sigma_v.")
    return _table(cross_section_columns(loaded, point, checked("p_cm", p_cm), checked_or_none("alpha_s", alpha_s)))


@with_numpy_defaults
def decays(model: ModelLike, **settings: Any) -> "pd.DataFrame":
    """List the decays of each mediator, and of any other dark state above X.

    These are the two-body decays at tree level, and those through an off-shell top.

    Parameters
    ----------
    model
        A model, as for `relic_density`.
    **settings
        The keywords of `relic_density`, of which the masses, `lam`, `parameters` and `card` matter.

    Returns
    -------
    pandas.DataFrame
        One row for each decay of a particle, but not of its antiparticle. The columns are `particle`, its total
        `width` in GeV and its `c_tau` in metres, the `final` state, and the `branching_ratio`. A particle without an
        open decay has one row of nulls, and a column `status` then says why.

    Examples
    --------
    >>> import sebsf
    >>> table = sebsf.decays("S3MtR", m_X=500, delta_m=120, lam=1)
    >>> list(table["final"])
    ['X b W+']
    """

    from sebsf.solver.decay_table import decay_columns  # It brings the writing of cards, which no other function needs.

    loaded, point, _ = _prepared(model, settings)
    return _table(decay_columns(loaded, point))


@with_numpy_defaults
def annihilation_today(model: ModelLike, **settings: Any) -> "pd.DataFrame":
    """List σv of each channel in which dark matter annihilates today, at the relative velocity v = 10⁻³.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    **settings
        The keywords of `relic_density`, of which the masses, `lam`, `parameters` and `card` matter.

    Returns
    -------
    pandas.DataFrame
        The columns are `final` and `sigma_v`, in cm³/s. Each rate is that of one X X pair, or of one X X̄ pair if X
        is not its own antiparticle. A scalar or a Majorana X has "q q~ g", "q q~ a", "g g", "a a" and "a Z" besides
        the tree level, where "a" is the photon. If any value is null, a column `status` says why.

    Examples
    --------
    >>> import sebsf
    >>> rates = sebsf.annihilation_today("F3SuR", m_X=500, delta=0.2, lam=1.2).set_index("final")["sigma_v"]
    >>> print(f"{rates['q q~ g']:.2g} cm³/s")
    1.7e-26 cm³/s
    """
    loaded, point, extensions = _prepared(model, settings | {"radiative": False})
    if extensions != Extensions():
        raise InputError("annihilation_today takes no colour_weights, sigma or extra_sigma_v. Leave them out.")
    return _table(channels_today(loaded, point))


@with_numpy_defaults
def grid(model: ModelLike | Iterable[ModelLike], *, workers: int = 1, **axes: Any) -> "pd.DataFrame":
    """The table of `relic.parquet` for every combination.

    The keywords are those of `relic_density`, and each, like each of `parameters`, may be a list. "relic" in place of
    `lam`, `delta`, `delta_m`, `m_Y` or `m_X` solves for the Ωh² `target`. So does {"relic": (low, high)} in place
    of one of the `parameters`, whose solution is looked for in that range.

    cards: An axis of cards: a pattern such as "spectra/*.slha", or a list whose entries may be lists.
    points: A DataFrame, or a mapping of columns, of settings and parameters. Its rows are one axis. It may be a
        table of results, whose points are then computed again.
    workers: The number of processes that share the work. The table is the same for any number.
    """
    workers, extensions = checked("workers", workers), _extensions(axes)
    cards = card_choices(axes.pop(CARD, None), axes.pop("cards", None), Path())
    listed = listed_columns(axes.pop("points", None))
    parameters = axes.pop("parameters", None) or {}
    if not isinstance(parameters, Mapping):
        raise InputError("parameters must map names to numbers or lists, as in {'lam_H': [0, 0.5]}.")
    _check_keywords(axes, LISTED)
    parameters = {name: values_of(name, parameters[name]) for name in sorted(parameters, key=str)}
    axes = {name: values_of(name, axes[name]) for name in SETTINGS if name in axes}
    models = [model_from(each, Path(), card) for each in values_of("model", model) for card in cards]
    is_table_of_results = {"model", "status"} <= listed.keys()  # Each of its rows belongs to one model.
    rows = max(map(len, listed.values()), default=1) * (1 if is_table_of_results else len(models))
    check_size(rows * math.prod(map(len, [*parameters.values(), *axes.values()])), "This grid has")
    axes = {name: [axis_value(name, value) for value in values] for name, values in axes.items()}
    axes = {name: values for name, values in axes.items() if values != [None]}
    rows_by_model = points_of_results(listed, models) if is_table_of_results else [rows_of(listed)] * len(models)
    work = [
        (loaded, listed_points(loaded, its_rows, parameters, axes))
        for loaded, its_rows in zip(models, rows_by_model, strict=True)
        if its_rows
    ]
    for loaded in models:
        extensions.check(loaded.table)
    warn(doubts(extensions, models, {name: with_defaults(name, axes[name]) for name in axes}))
    warn(card_doubts(models, [*parameters, *(title.removeprefix("parameters.") for title in listed)]))
    columns = columns_of(work, extensions, workers)
    if all(kind_of(status) == StatusKind.INVALID for status in columns["status"]):
        raise InputError(explanation_of(columns["status"][0]))
    return result_table(columns, solved_parameters(parameters))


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


def _check_keywords(given: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in given:
        if key not in known and key != "parameters":
            hint = suggestion(
                "lam" if key in ("lambda", "lambda_") else key, (*known, "parameters", CARD, *_EXTENSIONS)
            )
            raise InputError(f"There is no keyword '{key}'. {hint} A model's own parameters go under parameters=.")


def _table(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    has_nulls = any(status != OK for status in columns["status"])
    return pd.DataFrame({name: values for name, values in columns.items() if name != "status" or has_nulls})
