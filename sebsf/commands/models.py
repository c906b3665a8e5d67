"""The command `sebsf models`, which lists the built-in models or describes one model."""

import json
from typing import Annotated, Any

import typer

from sebsf.commands.points import Cards, Json, Parameters, assigned
from sebsf.errors import InputError, NoAnswerError
from sebsf.inputs.point import COORDINATES, checked_parameters, portable, theory_at
from sebsf.inputs.settings import Point
from sebsf.models.named import EVERY_NAMED, PREFIXES, QCD_ONLY, SUFFIXES
from sebsf.models.theory import Model

_SUFFIXES = """\
uR dR cR sR tR bR   one mediator, coupled to that right-handed quark
uni                 three mediators, coupled to u_R, c_R and t_R
1st 2nd 3rd         a doublet of mediators, coupled to that generation's left-handed quarks"""
_PARTNERS = """\
S F V               a scalar, a fermion or a vector, of colour 3, 6 or 8; F8 is the gluino
C8 D8 W8            the complex octets; S8, F8 and V8 are their own antiparticles"""
# A model whose parameters follow m_X, δ or λ is tested at these values.
_TRIAL_POINT: dict[str, Any] = {"m_X": 500.0, "delta": 0.05, "lam": 1.0}
_HEAVY, _COMPRESSED = 1000.0, 1.05  # A second test has this m_X in GeV, and this ratio of the other dark masses to it.


def models(
    model: Annotated[
        str | None, typer.Argument(help="A name, a model file or a CalcHEP or UFO folder to describe.")
    ] = None,
    card: Cards = None,
    assignments: Parameters = None,
    as_json: Json = False,
) -> None:
    """List the built-in models, or show the dark particles and parameters of one model.

    Examples:
      sebsf models
      sebsf models F3W3rd
      sebsf models path/to/calchep/folder --card spectrum.slha
      sebsf models path/to/ufo -p MX=500 -p MY=550
    """
    if model is None:
        print(json.dumps(list(EVERY_NAMED)) if as_json else _overview())
        return
    from sebsf.models.loading import load_model

    loaded, given = load_model(model, card), assigned(assignments or [])
    checked_parameters(given, loaded.parameters)
    # A parameter that runs, or whose value is missing, has NaN.
    parameters = {name: portable(value) if value == value else None for name, value in loaded.parameters.items()}
    dark = [particle.name for particle in loaded.table.particles if particle.dark and particle.role == "physical"]
    use, doubts = loaded.card_use(), loaded.doubts(given)
    of_the_card = [use.describe(), *(f"Warning: {doubt}" for doubt in doubts)] if use else []
    description = "\n".join([loaded.describe(), *of_the_card, *_at_the_defaults(loaded, given)])
    facts = {"model": loaded.name, "dark_particles": dark, "parameters": parameters, "description": description}
    card_facts = {"card": use.report() | {"warnings": doubts}} if use else {}
    print(json.dumps(facts | card_facts) if as_json else f"{loaded.name}\n{description}")


def _at_the_defaults(model: Model, parameters: dict[str, Any]) -> list[str]:
    """Return lines of text that name an imported model's dark matter, and any channels that break gauge invariance.

    The command `sebsf models` prints them for a CalcHEP or UFO model. The model's parameters have their default values,
    except for those that the user gives in `parameters`.
    """
    if not model.is_imported:
        return []
    ties = {name: value for name, value in _TRIAL_POINT.items() if COORDINATES[name] in model.coordinates}
    point = Point(parameters=checked_parameters(parameters, model.parameters))._replace(**ties)
    where = _spelt(ties | parameters) or "the defaults"
    try:
        theory = theory_at(model, point)
        broken = _broken_channels(model, point, "These channels")
    except (InputError, NoAnswerError) as error:
        return [f"At {where}, there is no result: {error}"]
    particles = zip(theory.masses, theory.table.particles, strict=True)
    dark = sorted((mass, each.name) for mass, each in particles if each.dark and each.role == "physical")
    if not (broken or parameters or model.card):
        broken = _broken_when_heavy(model, point, dark)
    return [f"At {where}, the dark matter is {dark[0][1]}, with {dark[0][0]:g} GeV.", *broken]


def _broken_when_heavy(model: Model, point: Point, dark: list[tuple[float, str]]) -> list[str]:
    """Test a model's gauge invariance with dark matter at 1 TeV and its partners 5% heavier, and return lines to print.

    The lines name the annihilation channels that fail. These heavy masses are used because a model's light default
    masses can hide a missing vertex of a massive vector boson.
    """
    m_X = dark[0][0]
    masses = {model.mass_name(name): _HEAVY * (1 if mass == m_X else _COMPRESSED) for mass, name in dark}
    masses = {name: mass for name, mass in masses.items() if name in model.parameters}
    ties = {"m_X": _HEAVY} if point.m_X else {}
    point = point._replace(parameters=checked_parameters(masses, model.parameters), **ties)  # type: ignore[arg-type]
    try:
        return _broken_channels(model, point, f"At {_spelt(ties | masses)}, these channels")
    except (InputError, NoAnswerError):  # The model need not make sense at masses that we chose.
        return []


def _broken_channels(model: Model, point: Point, subject: str) -> list[str]:
    from sebsf.solver.tables import gauge_dependent_channels

    lines = [f"  {channel}: {share:.2%}" for channel, share in gauge_dependent_channels(model, point).items()]
    return [f"{subject} break gauge invariance, by a share of their pair's rate:", *lines] if lines else []


def _spelt(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in values.items())


def _overview() -> str:
    """Return a text that lists the built-in models by their kind of dark matter, and explains their names."""
    blocks = [
        f"{dark_matter.replace('_', ' ').capitalize()} dark matter,"
        f" {'scalar' if prefix[0] == 'S' else 'fermion'} mediators\n"
        f"  {' '.join(prefix + suffix for suffix in SUFFIXES)}"
        for prefix, dark_matter in PREFIXES.items()
    ]
    partners = f"One coloured partner with QCD alone, and no lambda\n  {' '.join(QCD_ONLY)}"
    return "\n".join([*blocks, "", _SUFFIXES, "", partners, "", _PARTNERS])
