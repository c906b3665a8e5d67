"""Translate a whole UFO model, and select the particles and vertices that are needed at one parameter point."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import Arithmetic, Term
from sebsf.models.imported.polynomials import NotPolynomialError, as_number
from sebsf.models.imported.standard import STANDARD_NAMES
from sebsf.models.theory import VECTOR, Particle, Table
from sebsf.models.ufo.files import Sources, every_record
from sebsf.models.ufo.parameters import Parameters
from sebsf.models.ufo.particles import Field, read_fields
from sebsf.models.ufo.sectors import Legs, Sectors, listed, odd_by_rounding, sectors
from sebsf.models.ufo.vertices import Rule, read_rules
from sebsf.qcd.colour import is_coloured
from sebsf.reading.documents import located

_INVERSE_ALPHA = "aEWM1"  # FeynRules and SARAH give 1/α this name.
_MOST_PROBLEMS, _MOST_EXAMPLES = 20, 3
_ZERO, _FAINT, _STRONG = range(3)
_ROUNDING_OF_A_CARD = 1e-4  # Seven digits of an angle leave this of a coupling of 1 TeV.


class MassiveField(NamedTuple):
    """A particle of a UFO model, with the formulas for its mass and its width and the names of those parameters."""

    field: Field
    mass: Term
    width: Term
    mass_name: str
    width_name: str


@dataclass(frozen=True, eq=False)
class Content:
    """All particles and Feynman rules of a UFO model, with their masses and couplings as unevaluated formulas."""

    arithmetic: Arithmetic
    polynomial_in_lam: bool
    fields: dict[str, MassiveField]  # The keys are our names of the particles.
    species: dict[str, str]  # It maps a particle and its antiparticle to the name of the first.
    rules: list[Rule]
    inverse_alpha: Term | None
    digest: str

    @cached_property
    def needed(self) -> frozenset[str]:
        """Return the names of the UFO's input parameters on which some mass, width or coupling depends."""
        terms = [rule.coupling for rule in self.rules]
        terms += [term for each in self.fields.values() for term in (each.mass, each.width)]
        nodes = self.arithmetic.sources(terms)
        return frozenset(name for name, node in self.arithmetic.inputs.items() if node in nodes)


class Selection(NamedTuple):
    """The particles and vertices of a UFO model that are needed at one parameter point, and its dark sector there."""

    table: Table
    rules: tuple[Rule, ...]  # There is one for each vertex of the table.
    sectors: Sectors


@lru_cache(maxsize=4)
def read_content(sources: Sources, ties: tuple[tuple[str, str], ...]) -> Content:
    """Translate the files of a UFO model into particles and Feynman rules, polynomial in the coupling λ if possible.

    The user's YAML model file may define UFO parameters by formulas in m_X, m_Y, the relative mass splitting δ or λ.
    `ties` pairs the name of each such parameter with its formula.
    """
    try:
        return _content(sources, Parameters(sources, dict(ties), lam_is_symbol=True))
    except NotPolynomialError:
        return _content(sources, Parameters(sources, dict(ties), lam_is_symbol=False))


def _content(sources: Sources, parameters: Parameters) -> Content:
    def number(name: str) -> Term:
        return as_number(parameters.named(name), name)

    def with_numbers(field: Field) -> MassiveField:
        mass, width = parameters.name_of(field.mass), parameters.name_of(field.width)
        with located(field.where):
            return MassiveField(field, number(mass), number(width), mass, width)

    by_variable = read_fields(sources)
    fields = {field.particle.name: with_numbers(field) for field in by_variable.values() if field}
    species: dict[str, str] = {}
    for name, each in fields.items():
        species[name] = species.get(each.field.particle.antiname, name)
    statements = [(record.variable, record.fields) for record in every_record(sources)]
    return Content(
        arithmetic=parameters.algebra.arithmetic,
        polynomial_in_lam=parameters.lam_is_symbol,
        fields=fields,
        species=species,
        rules=read_rules(sources, by_variable, parameters),
        inverse_alpha=number(_INVERSE_ALPHA) if _INVERSE_ALPHA in parameters else None,
        digest=hashlib.sha256(repr(statements).encode()).hexdigest(),
    )


def size_of(coupling: complex) -> int:
    """Classify a coupling: return 0 if it vanishes, 1 if it is below 10⁻⁴ in magnitude, and otherwise 2.

    A coupling below 10⁻⁴ may be just the effect of rounding a mixing angle in a parameter card.
    """
    return _ZERO if coupling == 0 else _FAINT if abs(coupling) < _ROUNDING_OF_A_CARD else _STRONG


@lru_cache(maxsize=64)
def select(content: Content, particles: tuple[Particle, ...], sizes: bytes, dark_matter: str | None) -> Selection:
    """Find the dark sector of a UFO model at one point, and return the particles and vertices that are needed.

    `particles` are those that have not been removed by a huge mass. `sizes` classifies the coupling of each Feynman
    rule as zero (0), tiny (1) or ordinary (2). `dark_matter` is the particle that the user has named as such, if any.
    """
    species, present = content.species, {particle.name for particle in particles}
    new = {
        particle.name: particle
        for particle in particles
        if species[particle.name] == particle.name and not content.fields[particle.name].field.is_standard
    }
    in_use = [
        (rule, size, tuple(species[leg] for leg in rule.vertex.legs))
        for rule, size in zip(content.rules, sizes, strict=True)
        if size != _ZERO and present.issuperset(rule.vertex.legs)
    ]
    dropped: set[Legs] = set()
    if dark_matter:
        strong, faint = ({legs for _, size, legs in in_use if size == wanted} for wanted in (_STRONG, _FAINT))
        dropped = odd_by_rounding(strong, faint - strong, list(new), species[dark_matter])
    rules = [rule for rule, _, legs in in_use if legs not in dropped]
    vertices = dict.fromkeys(legs for _, _, legs in in_use if legs not in dropped)
    found = sectors(vertices, new, dark_matter and species[dark_matter])
    dark = {name for name in present if species[name] in found.dark}
    present -= {name for name in present if species[name] in found.apart}
    rules = [rule for rule in rules if present.issuperset(rule.vertex.legs)]
    coloured = {particle.name for particle in particles if is_coloured(particle.colour)}
    rules = _within_reach(rules, dark) + _dark_quartics(rules, dark, coloured)
    kept = [
        particle._replace(dark=particle.name in dark)
        for particle in particles
        if particle.name in present and not content.fields[particle.name].field.problem
    ]
    _refuse_problems(rules, kept)
    return Selection(Table(tuple(sorted(kept, key=_rank)), tuple(rule.vertex for rule in rules)), tuple(rules), found)


def _rank(particle: Particle) -> tuple[bool, bool, int]:
    """Return a key that sorts particles: Standard Model, other non-dark, colourless dark, and then coloured dark."""
    is_coloured_and_dark = particle.dark and is_coloured(particle.colour)
    return particle.dark, is_coloured_and_dark, STANDARD_NAMES.get(particle.name, len(STANDARD_NAMES))


def _within_reach(rules: Sequence[Rule], dark: set[str]) -> list[Rule]:
    """Return the Feynman rules that can appear in a tree-level 2 → 2 process with two `dark` particles.

    These are the vertices with two dark legs, and the three-point vertices without dark legs. If sebsf does not support
    one of the latter, it is kept only if two dark particles can fuse into one of its legs. It is then reported as an
    error later.
    """
    with_two = [rule for rule in rules if sum(leg in dark for leg in rule.vertex.legs) == 2]
    fused = {leg for rule in with_two if len(rule.vertex.legs) <= 3 for leg in rule.vertex.legs}
    visible = [rule for rule in rules if len(rule.vertex.legs) <= 3 and dark.isdisjoint(rule.vertex.legs)]
    return with_two + [rule for rule in visible if not rule.problem or fused.intersection(rule.vertex.legs)]


def _dark_quartics(rules: Sequence[Rule], dark: set[str], coloured: set[str]) -> list[Rule]:
    """Return the vertices that sebsf can handle which have four dark-sector legs, exactly two of them coloured.

    They matter for direct detection: closing the two coloured legs into a loop lets X scatter on gluons.
    """
    quartics = [rule for rule in rules if len(rule.vertex.legs) == 4 and dark.issuperset(rule.vertex.legs)]
    return [rule for rule in quartics if not rule.problem and sum(leg in coloured for leg in rule.vertex.legs) == 2]


def _refuse_problems(rules: Sequence[Rule], particles: Sequence[Particle]) -> None:
    """Raise one `InputError` that lists the unsupported vertices and particles of a UFO model, if there are any."""
    examples: dict[str, dict[str, None]] = {}
    for particle in particles:
        if particle.dark and particle.two_spin == VECTOR and is_coloured(particle.colour):
            examples.setdefault("a coloured dark vector (use `partners` in a model file)", {})[particle.name] = None
    for rule in rules:
        if rule.problem:
            examples.setdefault(rule.problem, {})[" ".join(rule.vertex.legs)] = None
    if examples:
        lines = [f"\n  {problem}: {listed(list(legs), _MOST_EXAMPLES)}" for problem, legs in examples.items()]
        raise InputError(
            f"sebsf cannot compute these. Set their couplings to 0, or switch their particles off:"
            f"{''.join(lines[:_MOST_PROBLEMS])}{' …' if len(lines) > _MOST_PROBLEMS else ''}"
        )
