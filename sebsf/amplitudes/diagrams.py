"""Finds the tree-level Feynman diagrams of a process a b → c d, from a model's table of vertices.

The external legs are numbered 0 to 3, and all count as incoming: the last two are the antiparticles
of c and d. A diagram is one vertex with four legs, or two vertices joined by a propagator.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sebsf.amplitudes.colour import ColourVertex, Flow
from sebsf.amplitudes.numerators import INTERNAL, DiagramVertex, Propagation, SpinStructure
from sebsf.models.theory import FERMION, SCALAR, Table, Theory

# These are the topologies. The last is the exchange of an auxiliary field, in any channel.
S_CHANNEL, T_CHANNEL, U_CHANNEL, CONTACT, AUXILIARY = range(5)
NOTHING = -1  # It stands for no particle or no vertex. A decay is a process whose leg 1 is NOTHING.

_LEGS_AT_EACH_END = {
    S_CHANNEL: ((0, 1), (2, 3)),
    T_CHANNEL: ((0, 2), (1, 3)),
    U_CHANNEL: ((0, 3), (1, 2)),
}
_FAR_SCALE = 1e7  # It is in GeV.
_MASS_POWERS = {"mass": 1, "longitudinal": -2}  # They are those in q̸ + m and in −g + qq/m².
# A vertex is placed in a diagram by its number, and the particle that comes in along each leg.
_PlacedVertex = tuple[int, dict[int, int]]


class Diagram(NamedTuple):
    """One term of a tree-level Feynman diagram: one Lorentz structure at each vertex, and one term of the propagator.

    For example, a massive fermion's propagator has two terms, q̸ and m.
    """

    structure: SpinStructure
    topology: int
    exchanged: int  # It is the particle whose mass and width the propagator takes.
    mass_power: int  # The numerator has this power of that mass.
    vertices: tuple[int, int]  # The diagram has their couplings.
    flow: Flow
    lam_power: int
    gs_power: int


class InReach(NamedTuple):
    """The particles and pairs of a large dark sector that are light enough to take part in coannihilation.

    The heavier dark particles are too rare in the plasma to matter, and appear only in propagators.
    """

    particles: frozenset[int]
    pairs: frozenset[tuple[int, int]]  # These annihilate and bind. Each is there in both orders.


class Rules:
    """The Feynman rules of a model without their numerical values, from which the diagrams of any process are found.

    Particles and vertices are identified by their indices in `table`. The rules also record which masses and couplings
    vanish or are equal: `mass_twins[i]` is the first particle with the same mass as the particle i, or NOTHING if that
    mass is 0, and `coupling_twins` is the same for the vertices. Diagrams refer only to these first ones, so that equal
    diagrams of different processes are recognised. All parameter points with the same zeros and equalities share one
    `Rules`.
    """

    def __init__(
        self, table: Table, mass_twins: tuple[int, ...], coupling_twins: tuple[int, ...], in_reach: InReach | None
    ) -> None:
        self.table, self.particles, self.anti = table, table.particles, table.anti
        self.mass_twins, self.coupling_twins = mass_twins, coupling_twins
        self.in_reach = in_reach
        self.physical = physical = [i for i, particle in enumerate(table.particles) if particle.role == "physical"]
        self.dark = [i for i in physical if table.particles[i].dark and (not in_reach or i in in_reach.particles)]
        self.visible = [i for i in physical if not table.particles[i].dark]
        self._legs = [tuple(table.index[name] for name in vertex.legs) for vertex in table.vertices]
        self._vertices_by_legs: dict[tuple[int, ...], list[int]] = defaultdict(list)
        # For two legs of a vertex, these are the possible third ones. A dict keeps their order.
        self._third_legs: dict[tuple[int, int], dict[int, None]] = defaultdict(dict)
        for vertex, legs in enumerate(self._legs):
            if coupling_twins[vertex] == NOTHING:
                continue
            self._vertices_by_legs[tuple(sorted(legs))].append(vertex)
            if len(legs) == 3:
                for a, b, c in (legs[i:] + legs[:i] for i in range(3)):
                    self._third_legs[a, b][c] = self._third_legs[b, a][c] = None

    def is_massless(self, particle: int) -> bool:
        """Tell whether the particle's mass is 0."""
        return self.mass_twins[particle] == NOTHING

    def counts(self, a: int, b: int) -> bool:
        """Tell whether the pair of dark particles a and b is light enough to be included in coannihilation."""
        return self.in_reach is None or (a, b) in self.in_reach.pairs

    def fusions(self, a: int, b: int) -> list[int]:
        """List the particles c for which the model has a three-point vertex a b → c."""
        return [self.anti[third] for third in self._third_legs.get((a, b), ())]

    def diagrams(self, process: Sequence[int]) -> Iterator[Diagram]:
        """Yield every tree-level Feynman diagram of the process a b → c d, which is given as four particle indices."""
        incoming = (process[0], process[1], self.anti[process[2]], self.anti[process[3]])
        legs = {leg: particle for leg, particle in enumerate(incoming) if particle != NOTHING}
        for vertex in self._vertices_with(legs):
            yield self._diagram([(vertex, legs)], "contact", CONTACT, NOTHING)
        for topology, ((i, j), (k, m)) in _LEGS_AT_EACH_END.items():
            for exchanged in self._third_legs.get((incoming[i], incoming[j]), ()):
                if self.anti[exchanged] in self._third_legs.get((incoming[k], incoming[m]), ()):
                    left = {i: incoming[i], j: incoming[j], INTERNAL: exchanged}
                    right = {k: incoming[k], m: incoming[m], INTERNAL: self.anti[exchanged]}
                    yield from self._exchange_diagrams(left, right, topology)

    def _vertices_with(self, legs: dict[int, int]) -> Sequence[int]:
        return self._vertices_by_legs.get(tuple(sorted(legs.values())), ())

    def _exchange_diagrams(self, left: dict[int, int], right: dict[int, int], topology: int) -> Iterator[Diagram]:
        exchanged = left[INTERNAL]
        if self.particles[exchanged].role == "auxiliary":
            topology = AUXILIARY
        for first, second in product(self._vertices_with(left), self._vertices_with(right)):
            for propagation in self._propagations(exchanged):
                yield self._diagram([(first, left), (second, right)], propagation, topology, exchanged)

    def _propagations(self, exchanged: int) -> list[Propagation]:
        """List the terms in the numerator of a particle's propagator, such as "slash" and "mass" for q̸ + m.

        The propagator of an auxiliary field has only the term without momentum.
        """
        particle = self.particles[exchanged]
        is_auxiliary = particle.role == "auxiliary"
        if particle.two_spin == SCALAR:
            return ["scalar"]
        if particle.two_spin == FERMION:
            if is_auxiliary:
                return ["mass"]
            return ["slash"] if self.is_massless(exchanged) else ["slash", "mass"]
        if is_auxiliary or self.is_massless(exchanged) or particle.feynman_gauge:
            return ["metric"]
        return ["metric", "longitudinal"]

    def _diagram(self, placed: list[_PlacedVertex], propagation: Propagation, topology: int, exchanged: int) -> Diagram:
        ends, flow, lam_power, gs_power = [], [], 0, 0
        for number, particles in placed:
            vertex = self.table.vertices[number]
            legs = self._in_vertex_order(number, particles)
            colours = tuple([self.particles[particle].colour for particle in self._legs[number]])
            ends.append(DiagramVertex(vertex.lorentz, legs))
            flow.append(ColourVertex(legs, colours, vertex.commutator))
            lam_power += vertex.lam_power
            gs_power += vertex.gs_power
        twins = [self.coupling_twins[number] for number, _ in placed]
        if topology == S_CHANNEL:  # A resonance shares its width with its antiparticle alone.
            exchanged = min(exchanged, self.anti[exchanged])
        elif topology != CONTACT and not self.is_massless(exchanged):
            exchanged = self.mass_twins[exchanged]
        return Diagram(
            structure=SpinStructure(tuple(ends), propagation),
            topology=topology,
            exchanged=exchanged,
            mass_power=_MASS_POWERS.get(propagation, 0),
            vertices=(twins[0], twins[1] if len(twins) == 2 else NOTHING),
            flow=tuple(flow),
            lam_power=lam_power,
            gs_power=gs_power,
        )

    def _in_vertex_order(self, vertex: int, particles: dict[int, int]) -> tuple[int, ...]:
        """Match a diagram's legs to those of a vertex, and return their numbers in the vertex's own order.

        `particles` maps each leg of the diagram to its particle. Identical particles are matched in any order.
        """
        unused, legs = dict(particles), []
        for particle in self._legs[vertex]:
            legs.append(next(leg for leg in unused if unused[leg] == particle))
            del unused[legs[-1]]
        return tuple(legs)


def rules_of(theory: Theory, in_reach: InReach | None = None) -> Rules:
    """Return the Feynman rules of a model at one parameter point, without the values of its masses and couplings.

    Points at which the same masses and couplings vanish or are equal get the same cached object. `in_reach` restricts
    the dark particles that take part in coannihilation.
    """
    if theory.at_scale is None:
        return _remembered_rules(theory.table, _twins(theory.masses, 0), _coupling_twins(theory.couplings), in_reach)
    far = theory.at_scale(_FAR_SCALE)  # Numbers that run are twins only if they are equal at both scales.
    masses = list(zip(theory.masses, far.masses, strict=True))
    couplings = list(zip(theory.couplings, far.couplings, strict=True))
    return _remembered_rules(theory.table, _twins(masses, (0, 0)), _twins(couplings, (0, 0)), in_reach)


@lru_cache(maxsize=128)
def in_unitary_gauge(rules: Rules) -> Rules:
    """Return the unitary-gauge Feynman rules: no Goldstone bosons, and q^μ q^ν/m² in massive vectors' propagators."""
    table = rules.table
    goldstones = {particle.name for particle in table.particles if particle.role == "goldstone"}
    particles = tuple(particle._replace(feynman_gauge=False) for particle in table.particles)
    coupling_twins = tuple(
        twin if goldstones.isdisjoint(vertex.legs) else NOTHING
        for vertex, twin in zip(table.vertices, rules.coupling_twins, strict=True)
    )
    return Rules(Table(particles, table.vertices), rules.mass_twins, coupling_twins, rules.in_reach)


_remembered_rules = lru_cache(maxsize=128)(Rules)


@lru_cache(maxsize=32)
def _coupling_twins(couplings: tuple[complex, ...]) -> tuple[int, ...]:
    return _twins(couplings, 0)


def _twins(values: Sequence[Hashable], zero: Hashable) -> tuple[int, ...]:
    first_place = {zero: NOTHING}
    return tuple(map(first_place.setdefault, values, range(len(values))))
