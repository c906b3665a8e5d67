"""Tells from a model's vertices whether the formulas of direct detection hold for it, and reads off their couplings.

They hold for an X without gauge charges whose every vertex is one of these:

    fermion X:  λ X̄ q Y† + h.c.      scalar X:  λ Ȳ q X + h.c.,  −λ_H |H|² |X|²      vector X:  λ Ȳ γ^μ q X_μ + h.c.

Each mediator Y has the gauge charges of its chiral quark, and a scalar one may have a Higgs portal λ_Y. Any other
vertex may scatter on nucleons too, so the model is then left to `any_model.py`, which has no penguins.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.detection.electroweak import Electroweak, electroweak_inputs, z_couplings
from sebsf.errors import NoAnswerError
from sebsf.models.structures import UNIT
from sebsf.models.theory import FERMION, SCALAR, Particle, Table, Theory, Vertex
from sebsf.qcd.colour import is_coloured, is_triplet

QUARKS = frozenset("udscbt")
_STANDARD_BOSONS = frozenset({"a", "Z", "g", "h", "W+", "W-"})
_INELASTIC_REACH = 1e-3  # X can scatter into a state that is heavier by less than this, in GeV.
_SAME_Z_COUPLING = 0.02  # A singlet's and a doublet's differ by a factor 2 at least.
Polynomial = tuple[tuple[int, float], ...]  # Each term is a power of λ with its coefficient.


class Pair(NamedTuple):
    """A mediator Y and a quark q that couple to dark matter X through a vertex X q Y, with that coupling's strength."""

    mediator: int  # Its place in the model's table.
    quark: str
    strength: float  # This times λ^lam_power is the squared modulus of their coupling.
    lam_power: int
    is_doublet: bool
    sign: int  # It is −1 if the mediator takes up X̄ where the first one takes up X, or the reverse.
    portal: Polynomial  # λ_Y


class Couplings(NamedTuple):
    """A t-channel model's couplings for direct detection: to mediators and quarks, and to the Higgs boson."""

    dark_matter: int  # Its place in the model's table.
    pairs: tuple[Pair, ...]
    portal: Polynomial  # λ_H
    electroweak: Electroweak


def dark_matter_of(theory: Theory) -> int:
    """Return the index of dark matter, the lightest neutral and colourless dark particle, in the model's table.

    `NoAnswerError` is raised if another such particle is within 1 MeV of it, since inelastic scattering is not
    supported.
    """
    table, masses = theory.table, theory.masses
    X, *others = sorted(_neutral_dark_species(table), key=masses.__getitem__)
    if others and masses[others[0]] - masses[X] < _INELASTIC_REACH:
        first, second = table.particles[X].name, table.particles[others[0]].name
        raise unsupported(f"{second} is within 1 MeV of {first}, so they can scatter into each other")
    return X


def couplings_of(theory: Theory) -> Couplings:
    """Read from a model's vertices the couplings that the t-channel formulas of direct detection need.

    `NoAnswerError` is raised, with the status `unsupported`, if the model has vertices that these formulas do not
    cover.
    """
    table, masses, X = theory.table, theory.masses, dark_matter_of(theory)
    M_Z = masses[table.index["Z"]] if "Z" in table.index else 0.0
    found = _couplings_or_refusal(table, theory.couplings, X, M_Z)
    if isinstance(found, str):
        raise unsupported(found)
    return found


def unsupported(why: str) -> NoAnswerError:
    """Return, without raising it, the error which says that direct detection cannot be computed for a model.

    It is a `NoAnswerError` with the status "unsupported" and the explanation `why`.
    """
    return NoAnswerError("unsupported", why)


def _beyond_the_formulas(vertex: Vertex) -> NoAnswerError:
    return unsupported(f"the formulas do not hold with this model's vertex {' '.join(vertex.legs)}")


@lru_cache(maxsize=128)
def _neutral_dark_species(table: Table) -> list[int]:
    return [
        place
        for place, particle in enumerate(table.particles)
        if particle.dark and particle.role == "physical" and place <= table.anti[place]
        if not particle.charge and not is_coloured(particle.colour)
    ]


@lru_cache(maxsize=256)
def _couplings_or_refusal(table: Table, values: tuple[complex, ...], X: int, M_Z: float) -> Couplings | str:
    """Return a model's couplings for direct detection, or a text that says why the t-channel formulas do not cover it.

    `values` are the couplings of its vertices. M_Z is the only mass needed, so one cached result serves a scan over
    masses.
    """
    masses = tuple(M_Z if particle.name == "Z" else math.nan for particle in table.particles)
    try:
        return _Reader(Theory(table, masses, (), values), X).couplings()
    except NoAnswerError as refusal:
        return refusal.reason


@lru_cache(maxsize=1024)
def _vertices_at(table: Table, particle: Particle) -> list[int]:
    names = {particle.name, particle.antiname}
    return [number for number, vertex in enumerate(table.vertices) if not names.isdisjoint(vertex.legs)]


class _Reader:
    """Reads from a t-channel model's vertices the couplings of dark matter X that direct detection needs.

    It also checks that X and its mediators have no vertices that the direct-detection formulas leave out.
    """

    def __init__(self, theory: Theory, X: int) -> None:
        self._theory, self._table, self._place = theory, theory.table, X
        self._X = theory.table.particles[X]
        self._electroweak = electroweak_inputs(theory)

    def couplings(self) -> Couplings:
        triples = [self._triple(vertex) for vertex in self._vertices(self._X) if not self._is_portal(vertex)]
        pairs: list[Pair] = []
        for X, quark, Y in dict.fromkeys(triples):
            first_X, _, _ = triples[0]
            pairs.append(self._pair(X, quark, Y, sign=1 if first_X == X else -1))
        self._check_mediators(pairs)
        portal = self._portal(self._X)
        if not pairs and not portal:
            raise unsupported(f"{self._X.name} has no vertex with a quark or the Higgs boson")
        return Couplings(self._place, tuple(pairs), portal, self._electroweak)

    def _particle(self, name: str) -> Particle:
        return self._table.particles[self._table.index[name]]

    def _vertices(self, particle: Particle) -> list[Vertex]:
        numbers = _vertices_at(self._table, particle)
        return [self._table.vertices[number] for number in numbers if self._theory.couplings[number]]

    def _is_portal(self, vertex: Vertex) -> bool:
        """Tell whether a vertex of scalar dark matter X comes from the Higgs portal |H|² |X|², or from |X|⁴."""
        if self._X.two_spin != SCALAR or vertex.lorentz != UNIT or vertex.gs_power:
            return False
        if vertex.legs.count(self._X.name) != vertex.legs.count(self._X.antiname):
            return False
        others = [leg for leg in vertex.legs if leg not in (self._X.name, self._X.antiname)]
        if len(vertex.legs) == 3:
            return others == ["h"]
        return all(leg == "h" or self._particle(leg).role == "goldstone" for leg in others)

    def _triple(self, vertex: Vertex) -> tuple[str, str, str]:
        """Return the names of the dark matter, the quark and the antimediator that enter a vertex X q Ȳ.

        A vertex with an antiquark is conjugated first. `NoAnswerError` is raised if the vertex is not of this form.
        """
        legs = [self._particle(leg) for leg in vertex.legs]
        if any(leg.antiname in QUARKS for leg in legs):
            legs = [self._particle(leg.antiname) for leg in legs]
        two_spin = SCALAR if self._X.two_spin == FERMION else FERMION
        dark_matter = [leg for leg in legs if self._X.name in (leg.name, leg.antiname)]
        quarks = [leg for leg in legs if leg.name in QUARKS]
        mediators = [leg for leg in legs if leg.dark and leg.role == "physical" and is_triplet(leg.colour)]
        if not (len(legs) == 3 and dark_matter and quarks and mediators and mediators[0].two_spin == two_spin):
            raise _beyond_the_formulas(vertex)
        return dark_matter[0].name, quarks[0].name, mediators[0].name

    def _pair(self, X: str, quark: str, anti_Y: str, sign: int) -> Pair:
        Y = self._particle(self._particle(anti_Y).antiname)
        chiral = chiral_coupling(self._theory, quark, (anti_Y, X))
        if chiral is None:
            raise _beyond_the_formulas(Vertex((X, quark, anti_Y), ()))
        if not (chiral.is_left_handed or chiral.is_right_handed):
            raise unsupported(f"{Y.name} couples {self._X.name} to both chiralities of {quark}")
        # A model that leaves out the mediator's vertex with Z is taken to mean the one that gauge invariance demands.
        left, right = z_couplings(self._theory, self._particle(quark))
        wanted, own = left if chiral.is_left_handed else right, z_couplings(self._theory, Y)
        if wanted and any(own) and not all(math.isclose(each, wanted, rel_tol=_SAME_Z_COUPLING) for each in own):
            raise unsupported(f"{Y.name} has not the weak charge of the chirality of {quark} that it couples to")
        return Pair(
            mediator=self._table.index[Y.name],
            quark=quark,
            strength=abs(chiral.left + chiral.right) ** 2,
            lam_power=2 * chiral.lam_power,
            is_doublet=chiral.is_left_handed,
            sign=sign,
            portal=self._portal(Y),
        )

    def _check_mediators(self, pairs: list[Pair]) -> None:
        """Raise `NoAnswerError` if the mediators have couplings that the formulas for the penguin loops do not include.

        Examples are mixing between mediators, couplings to both quark chiralities, and couplings to new neutral bosons.
        """
        mediators = {pair.mediator: self._table.particles[pair.mediator] for pair in pairs}
        names = {name for Y in mediators.values() for name in (Y.name, Y.antiname)}
        for place, Y in mediators.items():
            if len({(pair.is_doublet, pair.sign) for pair in pairs if pair.mediator == place}) > 1:
                raise unsupported(f"{Y.name} couples to quarks of both chiralities, or to both X and X̄")
            for vertex in self._vertices(Y):
                others = [self._particle(leg) for leg in vertex.legs if leg not in names]
                if len(vertex.legs) != 3 or len(others) != 1 or others[0].charge or others[0].role != "physical":
                    continue
                is_diagonal = {Y.name, Y.antiname} <= set(vertex.legs)
                is_yukawa = others[0].name == "h" and (Y.two_spin != SCALAR or vertex.lorentz != UNIT)
                if not is_diagonal or is_yukawa or others[0].name not in _STANDARD_BOSONS:
                    raise _beyond_the_formulas(vertex)

    def _portal(self, field: Particle) -> Polynomial:
        """Return the Higgs-portal coupling of dark matter or of a mediator, as pairs (power of λ, coefficient).

        It is read from the field's vertex with one Higgs boson, which is −v times the portal coupling.
        """
        vertices = list(self._theory.vertices_with(field.name, field.antiname, "h"))
        if vertices and not (self._electroweak.has_higgs and self._has_one_higgs_boson()):
            raise unsupported(f"{field.name} couples to a Higgs boson that may not be that of the Standard Model")
        return tuple((vertex.lam_power, -coupling.real / self._electroweak.vev) for vertex, coupling in vertices)

    def _has_one_higgs_boson(self) -> bool:
        """Tell whether the Higgs boson h is the model's only neutral non-dark scalar that couples to quarks."""
        return not any(
            QUARKS.intersection(vertex.legs)
            for scalar in _other_scalars(self._table)
            for vertex in self._vertices(scalar)
        )


@lru_cache(maxsize=128)
def _other_scalars(table: Table) -> list[Particle]:
    return [
        particle
        for particle in table.particles
        if particle.two_spin == SCALAR and particle.role == "physical" and particle.name != "h"
        if not (particle.dark or particle.charge or is_coloured(particle.colour))
    ]
