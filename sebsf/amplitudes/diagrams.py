"""The tree diagrams of a process, found in a model's table of vertices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from sebsf.amplitudes.colour import Flow
from sebsf.amplitudes.numerators import INTERNAL, End, Piece, Propagation
from sebsf.models.theory import Table, Theory

S_CHANNEL, T_CHANNEL, U_CHANNEL, CONTACT, AUXILIARY = range(5)
NOTHING = -1  # in place of a particle or a vertex; a decay is a process whose second leg is NOTHING
_SPLITS = {S_CHANNEL: ((0, 1), (2, 3)), T_CHANNEL: ((0, 2), (1, 3)), U_CHANNEL: ((0, 3), (1, 2))}
_MASS_POWERS = {"mass": 1, "longitudinal": -2}


class Diagram(NamedTuple):
    """One term of a diagram's propagator, with one Lorentz structure at each vertex."""

    piece: Piece
    topology: int
    exchanged: int
    mass_power: int  # of the exchanged particle, in the numerator
    vertices: tuple[int, int]
    flow: Flow
    powers: tuple[int, int]  # of λ and g_s


class Rules:
    """What all points share that have one table, and the same masses and couplings zero or equal.

    Particles and vertices are numbers, their places in the table. The `twins` are the first with an equal value.
    """

    def __init__(self, table: Table, mass_twins: tuple[int, ...], coupling_twins: tuple[int, ...]) -> None:
        self.table, self.particles, self.anti = table, table.particles, table.anti
        self.mass_twins, self.coupling_twins = mass_twins, coupling_twins
        physical = [i for i, particle in enumerate(table.particles) if particle.role == "physical"]
        self.dark = [i for i in physical if table.particles[i].dark]
        self.visible = [i for i in physical if not table.particles[i].dark]
        self._legs = [tuple(table.index[name] for name in vertex.legs) for vertex in table.vertices]
        self._vertices: dict[tuple[int, ...], list[int]] = defaultdict(list)
        self._thirds: dict[tuple[int, int], dict[int, None]] = defaultdict(dict)
        for vertex, legs in enumerate(self._legs):
            if coupling_twins[vertex] != NOTHING:
                self._vertices[tuple(sorted(legs))].append(vertex)
                if len(legs) == 3:
                    for a, b, c in (legs[i:] + legs[:i] for i in range(3)):
                        self._thirds[a, b][c] = self._thirds[b, a][c] = None

    def is_massless(self, particle: int) -> bool:
        return self.mass_twins[particle] == NOTHING

    def fusions(self, a: int, b: int) -> list[int]:
        """The particles that a and b can become together."""
        return [self.anti[third] for third in self._thirds.get((a, b), ())]

    def diagrams(self, process: Sequence[int]) -> Iterator[Diagram]:
        """Of a b → c d."""
        incoming = (process[0], process[1], self.anti[process[2]], self.anti[process[3]])
        legs = {leg: particle for leg, particle in enumerate(incoming) if particle != NOTHING}
        for vertex in self._vertices.get(tuple(sorted(legs.values())), ()):
            yield self._diagram([(vertex, legs)], "contact", CONTACT, NOTHING)
        for topology, ((a, b), (c, d)) in _SPLITS.items():
            for exchanged in self._thirds.get((incoming[a], incoming[b]), ()):
                if self.anti[exchanged] in self._thirds.get((incoming[c], incoming[d]), ()):
                    left = {a: incoming[a], b: incoming[b], INTERNAL: exchanged}
                    right = {c: incoming[c], d: incoming[d], INTERNAL: self.anti[exchanged]}
                    kind = AUXILIARY if self.particles[exchanged].role == "auxiliary" else topology
                    for first in self._vertices[tuple(sorted(left.values()))]:
                        for second in self._vertices[tuple(sorted(right.values()))]:
                            for propagation in self._propagations(exchanged):
                                yield self._diagram([(first, left), (second, right)], propagation, kind, exchanged)

    def _propagations(self, exchanged: int) -> list[Propagation]:
        particle = self.particles[exchanged]
        is_auxiliary, is_massless = particle.role == "auxiliary", self.is_massless(exchanged)
        if particle.two_spin == 0:
            return ["scalar"]
        if particle.two_spin == 1:
            return ["mass"] if is_auxiliary else ["slash"] if is_massless else ["slash", "mass"]
        return ["metric"] if is_auxiliary or is_massless or particle.feynman_gauge else ["metric", "longitudinal"]

    def _diagram(
        self, placed: list[tuple[int, dict[int, int]]], propagation: Propagation, topology: int, exchanged: int
    ) -> Diagram:
        ends, flow, lam_power, gs_power = [], [], 0, 0
        for number, legs in placed:
            vertex, free, order = self.table.vertices[number], dict(legs), []
            for particle in self._legs[number]:
                order.append(next(leg for leg in free if free[leg] == particle))
                del free[order[-1]]
            ends.append(End(vertex.lorentz, tuple(order)))
            flow.append(tuple((leg, self.particles[legs[leg]].colour) for leg in order))
            lam_power, gs_power = lam_power + vertex.lam_power, gs_power + vertex.gs_power
        twins = [self.coupling_twins[number] for number, _ in placed]
        if topology == S_CHANNEL:  # it has a width of its own
            exchanged = min(exchanged, self.anti[exchanged])
        elif topology != CONTACT and not self.is_massless(exchanged):
            exchanged = self.mass_twins[exchanged]
        return Diagram(
            Piece(tuple(ends), propagation),
            topology,
            exchanged,
            _MASS_POWERS.get(propagation, 0),
            (twins[0], twins[1] if len(twins) == 2 else NOTHING),
            tuple(flow),
            (lam_power, gs_power),
        )


def rules_of(theory: Theory) -> Rules:
    return _rules(theory.table, _twins(theory.masses), _twins(theory.couplings))


_rules = lru_cache(maxsize=128)(Rules)


def _twins(values: Sequence[complex]) -> tuple[int, ...]:
    first: dict[complex, int] = {0: NOTHING}
    return tuple([first.setdefault(value, i) for i, value in enumerate(values)])
