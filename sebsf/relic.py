"""sebsf's public Python functions, such as `relic_density`.

Masses are in GeV and cross sections in GeV⁻². Bad input raises a `ValueError`.
"""

import inspect
import math
import re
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
from sebsf.inputs.kinds import Choice, Switch, Whole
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


def _type_of(setting: str) -> str:
    """Give a setting's type and its default as a NumPy-style docstring does, such as "int, default 5"."""
    its_type = {Switch: "bool", Whole: "int", Choice: "str"}.get(type(SETTINGS[setting].kind), "float")
    return f"{its_type}, optional" if DEFAULTS[setting] is None else f"{its_type}, default {DEFAULTS[setting]!r}"


def _listing_the_settings(function: Function) -> Function:
    """Decorate a function so that its signature and docstring name each keyword that `**settings` accepts.

    The settings are the inputs of a calculation, such as the mass `m_X` and the coupling `lam`.
    """
    signature = inspect.signature(function)
    model, _ = signature.parameters.values()
    defaults = {name: DEFAULTS.get(name) for name in (*_KEYWORDS, "parameters", CARD, *_EXTENSIONS)}
    keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults[name]) for name in defaults]
    function.__signature__ = signature.replace(parameters=[model, *keywords])  # type: ignore[attr-defined]
    entries = "".join(f"{name} : {_type_of(name)}\n    {described(name)}\n" for name in _KEYWORDS)
    function.__doc__ = re.sub(r"\*\*settings\n(    .*\n)+", lambda _: entries, inspect.getdoc(function) or "")
    return function


@_listing_the_settings
@with_numpy_defaults
def relic_density(model: ModelLike, **settings: Any) -> Result:
    """Compute the relic density Ωh² at one point.

    For a named model, give the coupling `lam` and two of `m_X`, `m_Y`, `delta` and `delta_m`. The Sommerfeld effect and
    bound states are included unless you switch them off.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    **settings
        The masses, the coupling and the other settings, such as `scenario`, `n` and `conversion`.
    parameters : dict, optional
        Values for the model's own parameters, as in `{"lam_H": 0.5}`.
    card : str, path or list of them, optional
        An SLHA file, a param_card or a micrOMEGAs data.par with the model's parameters. Several are read in order.
    colour_weights : dict, optional
        Your own shares of the colour representations in a channel's Sommerfeld factor, as in
        `{"Yu Yu~ -> g g": {1: 0.5, 8: 0.5}}`.
    sigma : dict, optional
        For a channel such as "X X -> g g", a function `f(v, tree, point)` whose value replaces the cross section. It
        gets the relative velocity and the tree-level cross section, and returns GeV⁻².
    extra_sigma_v : callable, optional
        A function `f(T, point)` whose value, in GeV⁻², is added to the effective cross section at the temperature T.

    Returns
    -------
    Result
        Its `omega_h2` is the relic density. If the point has none, that is None and `status` says why.

    Examples
    --------
    >>> import sebsf
    >>> result = sebsf.relic_density("F3SuR", m_X=1000, delta=0.01, lam=0.01)
    >>> round(result.omega_h2, 3), result.status
    (0.014, 'ok')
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
    """Find the coupling, the mass or the splitting that gives the observed relic density.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    unknown : str, default "lam"
        What to solve for: "lam", "delta", "m_X", or the name of one of the model's own parameters.
    between : (float, float), optional
        The lowest and the highest value to try, such as (0, 12). You must give it for a model's own parameter.
    target : float, default 0.12
        The Ωh² that the solution should have.
    **settings
        The keywords of `relic_density`, without the unknown.

    Returns
    -------
    Result
        The result at the solution. A model's own parameter is in its `parameters`. If no value gives the target, the
        unknown is None and `status` says why. If several do, you get the largest, with the flag `several_solutions`.
        With `start="empty"` you get the smallest λ, which is that of freeze-in.

    Examples
    --------
    >>> import sebsf
    >>> result = sebsf.solve("F3SuR", m_X=1000, delta=0.1, unknown="lam")
    >>> print(f"λ = {result.lam:.1f} gives Ωh² = {result.omega_h2:.3f}")
    λ = 0.8 gives Ωh² = 0.120
    """
    unknown = unknown if isinstance(unknown, str) else solved_setting(unknown)
    return _result(*_prepared(model, settings, unknown=unknown, between=between, target=target))


@with_numpy_defaults
def effective_cross_section(
    model: ModelLike, *, x: float | Iterable[float] | None = None, **settings: Any
) -> "pd.DataFrame":
    """Compute the effective cross section ⟨σ_eff v⟩ against x = m_X/T.

    It is the thermal average over all pairs of dark particles, with each pair weighted by its density in chemical
    equilibrium.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    x : float or list of float
        The values of m_X/T.
    **settings
        The keywords of `relic_density`.

    Returns
    -------
    pandas.DataFrame
        One row for each `x`, with cross sections in GeV⁻². The column `annihilation` is the part of free pairs,
        `bound_singlet` and `bound_triplet` are those of bound states with spin 0 and 1, and `total` is their sum. If
        any value is null, a column `status` says why.

    Examples
    --------
    Bound states matter more as the Universe cools:

    >>> import sebsf
    >>> rates = sebsf.effective_cross_section("F3SuR", m_X=1000, delta=0.01, lam=0.01, x=[25, 1000])
    >>> (rates["total"] / rates["annihilation"]).round(1).tolist()
    [1.1, 21.4]
    """
    loaded, point, extensions = _prepared(model, settings)
    if x is None:
        raise InputError("x is missing. Give the values of m_X/T, as in x=[25, 100].")
    return _table(rate_columns(loaded, point, [checked("x", value) for value in values_of("x", x)], extensions))


@with_numpy_defaults
def yields(model: ModelLike, **settings: Any) -> "pd.DataFrame":
    """Follow the yield Y = n/s, the number density over the entropy density, through freeze-out.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    **settings
        The keywords of `relic_density`.

    Returns
    -------
    pandas.DataFrame
        One row for each step in `x` = m_X/T. `Y` is the yield of all dark particles, and `Y_eq` is its value in
        equilibrium. `Y_X` and `Y_Y` are the parts of the colourless and of the coloured particles. A point without an
        answer gives one row of nulls, and a column `status` says why.

    Examples
    --------
    >>> import sebsf
    >>> table = sebsf.yields("F3SuR", m_X=1000, delta=0.01, lam=0.01)
    >>> print(f"The final yield is {table['Y'].iloc[-1]:.1e}.")
    The final yield is 5.1e-14.
    """
    return _table(yield_columns(*_prepared(model, settings)))


@with_numpy_defaults
def cross_sections(
    model: ModelLike, *, p_cm: float | None = None, alpha_s: float | None = None, **settings: Any
) -> "pd.DataFrame":
    """List the tree-level cross section of each 2 → 2 channel in which two dark particles annihilate.

    For indirect detection use `annihilation_today`, which also has q q̄ g and the loops into gluons and photons. For a
    scalar or a Majorana X these can be the whole signal.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", the path of a model file, a UFO or a CalcHEP folder, or what `load_model` returned.
    p_cm : float
        The momentum of each incoming particle in the centre-of-mass frame, in GeV.
    alpha_s : float, optional
        The strong coupling. By default it is the running value at the mean of the two incoming masses.
    **settings
        The keywords of `relic_density`, of which the masses, `lam`, `parameters` and `card` matter.

    Returns
    -------
    pandas.DataFrame
        One row for each open channel, with its `initial` and `final` particles and its cross section `sigma` in GeV⁻².
        That is averaged over the initial spins and colours. If any value is null, a column `status` says why.

    Examples
    --------
    >>> import sebsf
    >>> table = sebsf.cross_sections("F3SuR", m_X=1000, delta=0.01, lam=0.01, p_cm=30, alpha_s=0.09)
    >>> largest = table.loc[table["sigma"].idxmax()]
    >>> print(f"{largest['initial']} -> {largest['final']}: {largest['sigma']:.1e} GeV⁻²")
    Yu Yu~ -> g g: 1.1e-07 GeV⁻²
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
    model : str, path or Model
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
    """Compute the relic density for every combination of the values that you list.

    Parameters
    ----------
    model : str, path, Model or list of them
        One model or several, each as for `relic_density`.
    workers : int, default 1
        The number of processes that share the work. The table is the same for any number.
    **axes
        The keywords of `relic_density`. Each setting, and each entry of `parameters`, may be a list. To solve for the
        Ωh² `target` at each point, write "relic" in place of `lam`, `delta`, `delta_m`, `m_Y` or `m_X`. For one of the
        `parameters`, write `{"relic": (low, high)}` with the range in which to look.

    Returns
    -------
    pandas.DataFrame
        One row for each point, with the columns of a scan's `relic.parquet`. A point without an answer has nulls, and
        its `status` says why.

    Notes
    -----
    Two further keywords each add an axis. `points` is a DataFrame, or a mapping of columns, whose rows give settings
    and parameters. It may be an earlier table of results, whose points are then computed again. `cards` is a list of
    parameter cards, or a pattern such as `"spectra/*.slha"`. An entry of that list may be a list of cards, which are
    read in order.

    Examples
    --------
    >>> import sebsf
    >>> table = sebsf.grid("F3SuR", m_X=[1000, 2000], delta=[0.1, 0.2], lam="relic")
    >>> table[["m_X", "delta", "lam"]].round(1)
          m_X  delta  lam
    0  1000.0    0.1  0.8
    1  1000.0    0.2  1.7
    2  2000.0    0.1  1.7
    3  2000.0    0.2  2.5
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
    """Remove from `settings` the keywords with which a user changes the annihilation rates, and return their values.

    These are `colour_weights`, `sigma` and `extra_sigma_v`, which `relic_density` describes.
    """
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
