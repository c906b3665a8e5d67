"""Builds a validated `Point`, which holds all inputs of one calculation, from what a user gave.

This module has the checks that involve several settings at once. It also completes the masses: a user gives any two of
the dark-matter mass m_X, the mediator's mass m_Y, the splitting Δm = m_Y − m_X, and δ = Δm/m_X.
"""

import math
import numbers
from collections.abc import Collection, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from sebsf.errors import InputError, suggestion
from sebsf.inputs.kinds import is_number, shown, unwrapped
from sebsf.inputs.settings import ARGUMENTS, EMPTY, PERTURBATIVE_LIMIT, RELIC, SETTINGS, SOLVABLE, SPLITTINGS, Point
from sebsf.inputs.unknowns import (
    means_a_parameter,
    range_of_a_setting,
    searching_a_parameter,
    solved_setting,
    unknown_for,
)
from sebsf.models.theory import DELTA, LAM, M_X, SAME_MASS, Model, Number, Theory

# A start in equilibrium has these narrower limits. X must be heavy at T_end, and must have been in touch with Y.
_LIGHTEST_THERMAL, _LARGEST_THERMAL_DELTA = 1.0, 1e3
_FOR_FREEZE_IN = "For freeze-in, set start to empty."
_HEAVIEST_MEDIATOR = 1e11  # GeV
_DIGITS_OF_A_MASS = 12  # One that follows from two others may pass its limits by a rounding error.
REHEATING_PER_MASS = 100.0  # This is the default T_R/m_Y.
_COLDEST_REHEATING = 300.0  # Beyond this m_Y/T_R, the yields underflow.
# The settings that are parameters of a model, with their keys among its values.
COORDINATES = {"m_X": M_X, "delta": DELTA, "lam": LAM}
_WHAT_TO_GIVE = {
    "m_X": "the dark-matter mass in GeV, or two of delta, delta_m and m_Y",
    "delta": "m_Y/m_X − 1, or the splitting in GeV as delta_m, or the mediator's mass as m_Y",
    "lam": "the coupling λ",
}

# Points for which this is equal share their masses, and so their amplitudes.
shared_part = attrgetter("parameters", *(name for name, setting in SETTINGS.items() if not setting.shares_work))


class Masses(NamedTuple):
    """The dark-matter mass m_X, the mediator's mass m_Y, and their splitting as Δm = m_Y − m_X and as δ = Δm/m_X.

    The masses are in GeV. A value that the point does not determine is None.
    """

    m_X: float | None
    delta: float | None
    delta_m: float | None
    m_Y: float | None


def masses_of(point: Point) -> Masses:
    """Return m_X, δ = m_Y/m_X − 1, Δm = m_Y − m_X and m_Y of a point, computed from the two of them that it gives.

    The given values are returned exactly, without rounding. They may be numbers or arrays.
    """
    m_X, delta, delta_m, m_Y = point.m_X, point.delta, point.delta_m, point.m_Y
    if m_X is None:
        m_X = _implied_m_X(delta, delta_m, m_Y)
    if m_X is not None and delta is not None:
        return Masses(m_X, delta, _unless_given(delta_m, delta * m_X), _unless_given(m_Y, m_X * (1 + delta)))
    if m_X is not None and delta_m is not None:
        return Masses(m_X, delta_m / m_X, delta_m, _unless_given(m_Y, m_X + delta_m))
    if m_X is not None and m_Y is not None:
        return Masses(m_X, (m_Y - m_X) / m_X, m_Y - m_X, m_Y)
    return Masses(m_X, delta, delta_m, m_Y)


def _implied_m_X(delta: float | None, delta_m: float | None, m_Y: float | None) -> float | None:
    """Return the dark-matter mass m_X from two of δ = m_Y/m_X − 1, Δm = m_Y − m_X and the mediator's mass m_Y.

    The result is None if fewer than two are given, or if no positive mass fits them.
    """
    if m_Y is not None and delta_m is not None:
        m_X = m_Y - delta_m
    elif m_Y is not None and delta is not None:
        m_X = m_Y / (1 + delta)
    elif delta_m is not None and delta is not None and not (isinstance(delta, numbers.Real) and delta == 0):
        m_X = delta_m / delta
    else:
        return None
    return None if isinstance(m_X, numbers.Real) and m_X <= 0 else m_X


def _unless_given(given: float | None, implied: float) -> float:
    return implied if given is None else given


def model_values(model: Model, point: Point) -> dict[str, Number]:
    """Return the dictionary of m_X, δ, λ and model parameters with which a model is evaluated at a parameter point.

    Of m_X, δ = m_Y/m_X − 1 and the coupling λ, it has only those that the model takes as inputs. `InputError` is raised
    if the masses are outside the allowed range.
    """
    masses = masses_of(point)
    _check_masses(masses, point.start == EMPTY, is_searched=point.unknown is not None)
    if point.m_X is None and masses.m_X is not None:
        checked_as = "m_X, which follows from the other masses,"
        SETTINGS["m_X"].kind.checked(checked_as, float(f"{masses.m_X:.{_DIGITS_OF_A_MASS}g}"))
    coordinates = {M_X: masses.m_X, DELTA: masses.delta, LAM: point.lam}
    return dict(point.parameters) | {key: coordinates[key] or 0.0 for key in model.coordinates}


def theory_at(model: Model, point: Point) -> Theory:
    """Evaluate the model at a point, and return its masses, widths and couplings.

    In some models, m_X or m_Y is computed from other parameters. If the point gives such a mass too, it must agree with
    the model's value, or `InputError` is raised.
    """
    theory = model.theory(model_values(model, point))
    if {M_X, DELTA} <= model.coordinates:
        return theory
    from sebsf.qcd.colour import is_coloured  # It needs NumPy, which `sebsf --help` must not load.

    table = theory.table
    (m_X, X), *partners = sorted(
        (theory.masses[i], i)
        for i, particle in enumerate(table.particles)
        if particle.dark and particle.role == "physical" and i <= table.anti[i]
    )
    if (given_m_X := masses_of(point).m_X) is not None and not math.isclose(given_m_X, m_X, rel_tol=SAME_MASS):
        raise InputError(
            f"m_X is no parameter of {model.name}, whose {table.particles[X].name} has {m_X:g} GeV."
            " Leave it out, and set the model's own masses under `parameters`."
        )
    _check_masses(masses_of(Point(m_X=m_X)), point.start == EMPTY)
    if (m_Y := masses_of(point._replace(m_X=m_X)).m_Y) is None:
        return theory
    coloured = [(mass, i) for mass, i in partners if is_coloured(table.particles[i].colour)]
    for mass, _ in partners[:1] + coloured[:1]:
        if math.isclose(mass, m_Y, rel_tol=SAME_MASS):
            return theory
    mass_names = [model.mass_name(table.particles[i].name) for _, i in coloured or partners]
    tie = f", or in a model file write {mass_names[0]}: m_Y" if mass_names else ""
    raise InputError(
        f"delta is no parameter of {model.name}, and its next dark state is not at m_Y = {m_Y:g} GeV."
        f" Leave the splitting out{tie}."
    )


def reheating_temperature(point: Point, m_Y: float) -> float:
    """Return the reheating temperature in GeV at which freeze-in starts: the point's `T_R`, or by default 100 m_Y.

    `InputError` is raised if it is too low for the mediator's mass m_Y or for the final temperature.
    """
    T_R = REHEATING_PER_MASS * m_Y if point.T_R is None else point.T_R
    if (least := max(m_Y / _COLDEST_REHEATING, 10 * point.T_end)) > T_R:
        raise InputError(f"T_R must be at least {least:g} GeV for this m_Y and T_end, not {T_R:g}. Raise it.")
    return T_R


def filled(point: Point, value: float) -> Point:
    """Return a copy of a parameter point with `value` filled in for the input that is being tuned, such as λ.

    That input is the one which is varied until the point gives the observed Ωh².
    """
    if point.unknown_is_a_parameter:
        return point._replace(parameters=tuple(sorted((dict(point.parameters) | {str(point.unknown): value}).items())))
    return point._replace(**{str(point.unknown): value})  # type: ignore[arg-type]


def checked_point(given: Mapping[str, Any], model: Model) -> Point:
    """Validate the settings that a user gave, and return them as a `Point`. A value of None counts as not given."""
    unknown, between = given.get("unknown"), given.get("between")
    of_the_point = {name: given[name] for name in given if name not in ("unknown", "between")}
    if means_a_parameter(unknown, between, model):
        return searching_a_parameter(checked_point(of_the_point, model), unknown, between, model)
    fields = {
        name: value
        for name in of_the_point
        if name != "parameters" and (value := checked_or_none(name, given[name])) is not None
    }
    axes = {name: [value] for name, value in fields.items()}
    if unknown is not None:
        if (solved := solved_setting(unknown)) in fields:
            raise InputError(f"{solved} is given, but it is what you solve for. Leave it out, or solve for another.")
        axes[solved], fields["unknown"] = [RELIC], unknown_for(solved, fields)
        if between is not None:
            fields["between"] = range_of_a_setting(solved, between)
    check_axes(axes, model)
    if given.get("parameters") is not None:
        fields["parameters"] = checked_parameters(given["parameters"], model.parameters)
    point = Point(**fields)
    if point.solves_for_lam and point.between and point.lambda_max != PERTURBATIVE_LIMIT:
        raise InputError("between and lambda_max both set the largest λ to try. Keep one.")
    return point


def given_coordinates(settings: Collection[str]) -> set[str]:
    """Return which of "m_X", "delta" and "lam" are fixed once the user has given the inputs named in `settings`.

    These are the dark-matter mass, the relative splitting m_Y/m_X − 1 and the coupling λ. Any two of m_X, delta,
    delta_m = m_Y − m_X and the mediator's mass m_Y fix both m_X and delta.
    """
    fixed = {SETTINGS[name].solves_for for name in SOLVABLE if name in settings}
    return fixed | {"m_X"} if sum(name in settings for name in SPLITTINGS) > 1 else fixed


def check_axes(axes: Mapping[str, Collection[Any]], model: Model) -> None:
    """Raise `InputError` if the inputs of a grid are incomplete, contradict each other, or do not suit the model.

    `axes` maps each input, such as m_X, to its values, which have been validated one by one. They may include the word
    "relic", which asks to tune that input to give the observed Ωh². For a long list of numbers, it is enough to pass
    the smallest and the largest.
    """
    masses = [name for name in Masses._fields if name in axes]
    if len(masses) > 2:
        raise InputError(
            f"{masses[1]} and {masses[2]} are both given. With {masses[0]} they say the same thing: keep one."
        )
    fixed = given_coordinates(axes)
    solved = [name for name in SOLVABLE if RELIC in axes.get(name, ())]
    for coordinate, key in COORDINATES.items():
        if key in model.coordinates and coordinate not in fixed:
            raise InputError(f"{coordinate} is missing. Give {_WHAT_TO_GIVE[coordinate]}.")
    # A value of λ may be meant for another model of the same grid, so it is only left out of the results. A mass
    # must agree with the model's own, which `theory_at` sees to.
    for name in solved:
        moves_both_masses = name in SPLITTINGS and len(masses) == 2 and "m_X" not in masses
        for coordinate in ("m_X", "delta") if moves_both_masses else (SETTINGS[name].solves_for,):
            if COORDINATES[coordinate] not in model.coordinates:
                advice = (
                    "Write one of the model's parameters in terms of it, under `parameters` in a model file, or solve"
                    " for"
                    if model.is_imported
                    else "Solve for"
                )
                raise InputError(
                    f"{coordinate if moves_both_masses else name} is no parameter of {model.name}: it enters nothing."
                    f" {advice} another unknown."
                )
    may_be_empty = EMPTY in axes.get("start", ())
    if not model.describes_conversion and (may_be_empty or True in axes.get("conversion", ())):
        key = "start = empty" if may_be_empty else "conversion"
        raise InputError(f"{key} needs a vertex between X and its partners, and {model.name} has none. Remove it.")
    if "T_R" in axes and not may_be_empty:
        raise InputError("T_R belongs to the start without X. Set start to empty, or remove T_R.")
    _check_mass_axes({name: [each for each in axes.get(name, ()) if each != RELIC] for name in SOLVABLE}, may_be_empty)


def _check_mass_axes(axes: Mapping[str, list[float]], may_be_empty: bool) -> None:
    """Raise `InputError` if the smallest dark-matter mass or the largest mass splitting of a grid is out of range.

    `axes` has the values that the grid takes for m_X, m_Y and the splittings. If it has values of m_Y, or none of m_X,
    only some of its points need to be valid. `may_be_empty` says that the dark sector may start unpopulated, as in
    freeze-in, for which the ranges are wider.
    """
    lightest, heaviest = min(axes["m_X"], default=None), max(axes["m_Y"], default=None)
    widest = max(axes["delta_m"], default=None) if lightest else None
    extreme = Point(m_X=lightest, delta=max(axes["delta"], default=None), delta_m=widest)
    _check_masses(masses_of(extreme), may_be_empty)
    if lightest and heaviest and heaviest < lightest:
        _check_masses(masses_of(Point(m_X=lightest, m_Y=heaviest)), may_be_empty)


def _check_masses(masses: Masses, may_be_empty: bool, is_searched: bool = False) -> None:
    """Raise `InputError` if the mediator is lighter than dark matter, or a mass or δ = m_Y/m_X − 1 is out of range.

    `may_be_empty` says that the dark sector may start unpopulated, as in freeze-in, which allows lighter dark matter
    and a larger δ. `is_searched` marks trial masses in a search for the observed Ωh², which may also exceed the usual
    limit on δ.
    """
    m_X, delta, delta_m, m_Y = masses
    if m_X is None and delta_m is not None and m_Y is not None:
        raise InputError(f"delta_m = {delta_m:g} GeV leaves no mass for X. Give delta_m < m_Y = {m_Y:g} GeV.")
    if m_X is None and delta_m is not None and delta is not None:
        raise InputError("delta and delta_m fix m_X = delta_m/delta only if both are above 0. Give m_X or m_Y.")
    if delta is not None and delta < 0:
        raise InputError(f"m_Y = {m_Y:g} GeV makes the mediator lighter than X. Give m_Y ≥ m_X = {m_X:g} GeV.")
    if m_Y is not None and m_Y > _HEAVIEST_MEDIATOR:
        raise InputError(f"m_Y must be at most {_HEAVIEST_MEDIATOR:g} GeV, not {m_Y:g}. Lower delta.")
    if m_X is not None and m_X < _LIGHTEST_THERMAL and not may_be_empty:
        raise InputError(f"m_X must be from {_LIGHTEST_THERMAL:g} to 1e+07 GeV, not {m_X:g}. {_FOR_FREEZE_IN}")
    if delta is not None and delta > _LARGEST_THERMAL_DELTA * (1 + 1e-15) and not (may_be_empty or is_searched):
        given = f"delta = {delta:g}" + (f" (delta_m = {delta_m:g} GeV, m_Y = {m_Y:g} GeV)" if m_Y else "")
        limit = f"delta must be from 0 to {_LARGEST_THERMAL_DELTA:g}, and so delta_m must be at most that × m_X"
        raise InputError(f"{limit}, not {given}. {_FOR_FREEZE_IN}")


def checked(name: str, value: Any) -> Any:
    """Validate a user's `value` for the input `name`, such as m_X, and return it as the float, word or flag it means.

    If it is invalid, `InputError` is raised with a message that says what is allowed.
    """
    return (SETTINGS.get(name) or ARGUMENTS[name]).kind.checked(name, value)


def checked_or_none(name: str, value: Any) -> Any:
    """Validate the user's value for the option `name`, and return it in its standard form.

    None asks for the default and is returned unchanged. It is refused for an option that also allows the word "none",
    such as `scenario`, since the two could be confused.
    """
    if value is not None:
        return checked(name, value)
    if name in SETTINGS and "none" in getattr(SETTINGS[name].kind, "choices", ()):
        raise InputError(
            f'{name}=None has two readings. Write {name}="none" for none, or leave it out for the default.'
        )
    return None


def checked_parameters(given: Any, known: Mapping[str, Any]) -> tuple[tuple[str, Number], ...]:
    """Validate a user's mapping of model parameters to numbers, and return it as sorted pairs (name, value).

    `known` has the names of the parameters that the model has.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"parameters must map names to numbers, as in {{'lam_H': 0.5}}, not {shown(given)}.")
    values = {}
    for name in given:
        if name not in known:
            raise InputError(f"parameters: the model has no parameter {shown(name)}. {suggestion(str(name), known)}")
        if not is_number(value := unwrapped(given[name]), numbers.Complex):
            raise InputError(f"parameters: {name} must be a finite number, not {shown(value)}.")
        values[name] = complex(value) if value.imag else float(value.real) + 0.0
    return tuple(sorted(values.items()))


def portable(value: Any) -> Any:
    """Return a complex number as text, such as "0.3+0.4j", and any other value unchanged.

    Neither JSON nor Parquet can store complex numbers.
    """
    return str(value).strip("()") if isinstance(value, complex) else value
