"""Translate the vertices of a UFO model into sebsf's conventions.

A UFO's Feynman rule is Σ couplings[i, j] × color[i] × lorentz[j], and includes the factor i. A UFO lists outgoing
particles, so our incoming legs are their antiparticles.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import ONE, Term
from sebsf.models.imported.polynomials import Polynomial, Powers, as_number, constant
from sebsf.models.imported.vertices import Fermion, vertices_with_couplings
from sebsf.models.theory import CHARGE_TOLERANCE, FERMION, Vertex
from sebsf.models.ufo.colour import colour_weights
from sebsf.models.ufo.files import Record, Reference, Sources, records
from sebsf.models.ufo.lorentz import leg_order, lorentz_polynomial
from sebsf.models.ufo.parameters import Parameters
from sebsf.models.ufo.particles import Field


class Rule(NamedTuple):
    """One term of a UFO vertex, with its coupling. If sebsf does not support the term, `problem` says why."""

    vertex: Vertex
    coupling: Term
    where: str
    problem: str = ""


class _Summand(NamedTuple):
    colour: str
    lorentz: str
    coupling: Reference


def read_rules(sources: Sources, fields: dict[str, Field | None], parameters: Parameters) -> list[Rule]:
    """Translate the vertices of a UFO model into sebsf's Feynman rules.

    Vertices with a ghost or a Goldstone boson, and vertices of four or more Standard Model particles, are skipped.
    """
    structures = {each.variable: each for each in records(sources, "lorentz")}
    rules: list[Rule] = []
    for record in records(sources, "vertices"):
        variables = [each.variable for each in record.listed("particles", Reference)]
        if unknown := [variable for variable in variables if variable not in fields]:
            raise record.refusal(f"particles.py has no {unknown[0][:40]}.")
        legs = [field for variable in variables if (field := fields[variable])]
        if len(legs) < len(variables) or (len(legs) > 3 and all(leg.is_standard for leg in legs)):
            continue
        for summands in _summands(record, structures):
            try:
                rules += [Rule(*term, record.where) for term in _translated(legs, summands, parameters)]
            except InputError as error:
                vertex = Vertex(tuple(leg.particle.antiname for leg in legs), lorentz=())
                problem = str(error).rstrip(".")
                rules += [Rule(vertex, term, record.where, problem) for term in _couplings(summands, parameters)]
    return rules


def _summands(record: Record, structures: dict[str, Record]) -> list[list[_Summand]]:
    """List the terms (colour × Lorentz structure × coupling) of a UFO vertex, grouped by their coupling.

    The groups are translated separately, so that an unsupported term whose coupling is 0 does not affect the others.
    """
    colours, lorentz = record.listed("color", str), record.listed("lorentz", Reference)
    by_coupling: dict[Reference, list[_Summand]] = {}
    for entry in record.get("couplings", list):
        match entry:
            case ((int() as i, int() as j), Reference() as coupling) if 0 <= i < len(colours) and 0 <= j < len(lorentz):
                if lorentz[j].variable not in structures:
                    raise record.refusal(f"lorentz.py has no {lorentz[j].variable[:40]}.")
                text = structures[lorentz[j].variable].get("structure", str)
                by_coupling.setdefault(coupling, []).append(_Summand(colours[i], text, coupling))
            case _:
                raise record.refusal(
                    "`couplings` must pair the places of a colour and a Lorentz structure with C.name."
                )
    return list(by_coupling.values())


def _couplings(summands: list[_Summand], parameters: Parameters) -> list[Term]:
    """Return the coefficients of the coupling of a UFO vertex that sebsf cannot handle, as a polynomial in λ and g_s.

    They are used to test whether the vertex vanishes at a parameter point, and so can be ignored. If the coupling
    cannot be evaluated, the result is [1], so that the vertex counts as present.
    """
    try:
        return list(parameters.coupling(summands[0].coupling).values())
    except InputError:
        return [ONE]


def _translated(legs: list[Field], summands: list[_Summand], parameters: Parameters) -> Iterator[tuple[Vertex, Term]]:
    for leg in legs:
        if leg.problem:
            raise InputError(leg.problem)
    if len(legs) not in (3, 4):
        raise InputError(f"{len(legs)} legs")
    if abs(sum(leg.particle.charge for leg in legs)) > CHARGE_TOLERANCE:
        raise InputError("a vertex that breaks electric charge")
    two_spins = tuple(leg.particle.two_spin for leg in legs)
    order = tuple(leg_order(two_spins))
    ours = [legs[number - 1] for number in order]
    incoming = [leg.particle.conjugate() for leg in ours]
    algebra, evaluator = parameters.algebra, parameters.evaluator
    structures: dict[bool, list[tuple[Powers, Term]]] = {}
    for summand in summands:
        lorentz = lorentz_polynomial(summand.lorentz, two_spins)
        weights = colour_weights(summand.colour, tuple(particle.colour for particle in incoming), order)
        for commutator, weight in weights.items():
            structures.setdefault(commutator, []).extend(
                algebra.product(_number(weight / 1j, parameters), lorentz).items()
            )
    fermions = [
        Fermion(as_number(parameters.named(parameters.name_of(leg.mass)), "a mass"))
        for leg in ours
        if leg.particle.two_spin == FERMION
    ]
    for commutator, terms in structures.items():
        polynomial = evaluator.product(parameters.coupling(summands[0].coupling), algebra.total(terms))
        names = tuple(particle.name for particle in incoming)
        for vertex, coupling in vertices_with_couplings(names, polynomial, fermions, algebra.arithmetic):
            yield vertex._replace(commutator=commutator), coupling


def _number(value: complex, parameters: Parameters) -> Polynomial:
    return parameters.evaluator.complex_sum(constant(Term(value.real)), constant(Term(value.imag)))
