"""The spin algebra of Feynman diagrams: the numerator of each diagram, for every combination of external spins.

The algebra is done once, and recorded as a list of multiplications and additions (a *tape*), which is later run at many
phase-space points. Couplings, colour factors, exchanged masses and denominators are not part of it, so one tape serves
many processes and models. Fermion lines have no direction, and so Majorana fermions need no special rule. With the
spinors w and w', the vertices Γ and Γ' and the charge conjugation matrix C, a fermion line is

    wᵀ CΓ S(q) C⁻¹ CΓ' w',        S(q) = q̸ + m

Exchanging two fermion legs changes the sign.
"""

from functools import cache, lru_cache
from itertools import combinations, product
from typing import Literal, NamedTuple

import numpy as np

from sebsf.amplitudes.lorentz import COMPONENTS, CONJUGATION, GAMMA, METRIC, Indices, vertex_tensor
from sebsf.amplitudes.spins import mirror_images, spin_operators
from sebsf.amplitudes.states import (
    ANGULAR_INPUTS,
    ENERGY,
    INPUTS,
    LEGS,
    TWO_SPIN,
    Basis,
    K,
    P,
    Vector,
    momentum,
    states,
)
from sebsf.amplitudes.tape import ONE, ZERO, Tape, Value, constant, is_zero, scaled
from sebsf.models.theory import FERMION, SCALAR, VECTOR, Lorentz
from sebsf.numerics.arrays import Floats, Ints

INTERNAL = -1  # It stands beside the numbers of the external legs for the exchanged particle.
# "contact" means no propagator. The others are the terms of the propagators' numerators 1, q̸ + m and −g + qq/m².
Propagation = Literal["contact", "scalar", "slash", "mass", "metric", "longitudinal"]
_EXCHANGED_TWO_SPIN = {
    "contact": SCALAR,
    "scalar": SCALAR,
    "slash": FERMION,
    "mass": FERMION,
    "metric": VECTOR,
    "longitudinal": VECTOR,
}
_SparseTensor = dict[Indices, Value]


class DiagramVertex(NamedTuple):
    """A vertex in a Feynman diagram: its Lorentz structure, and the line of the diagram at each of its legs."""

    lorentz: Lorentz
    legs: tuple[int, ...]  # For each of its legs this is an external leg, or INTERNAL.

    @property
    def external_legs(self) -> list[int]:
        """List the external legs that end at one vertex of a Feynman diagram, in that vertex's order of legs."""
        return [leg for leg in self.legs if leg != INTERNAL]


class SpinStructure(NamedTuple):
    """The Lorentz structure of a Feynman diagram: its vertices, and one term of its propagator's numerator."""

    vertices: tuple[DiagramVertex, ...]
    propagation: Propagation


class Numerators(NamedTuple):
    """A recorded list of arithmetic steps that computes the numerators of Feynman diagrams from the kinematics.

    `nodes[structure, spins]` says which intermediate result is the numerator of a given Lorentz structure. The index
    `spins` runs over the combinations of the four legs' spin states, with the last leg varying fastest.
    """

    steps: Ints  # These two are the arguments of `tape.run`.
    step_weights: Floats
    inputs: Ints  # These are the inputs that the tape or a propagator reads, and that do not depend on the angle.
    nodes: Ints  # The numerator [structure, spins] is this node of the tape ...
    node_weights: Floats  # ... times this weight.
    mirrored: Ints  # These two are from `mirror_images`.
    mirror_signs: Floats
    operator_entries: Ints  # These two are from `spin_operators`.
    operator_weights: Floats


@lru_cache(maxsize=1024)
def numerators(bases: tuple[Basis, ...], structures: tuple[SpinStructure, ...]) -> Numerators:
    """Do the spin algebra of Feynman diagrams once, and return it as a list of arithmetic steps for numerical use.

    `structures` are the Lorentz structures of the diagrams, and `bases` names the spin states of each external leg. The
    steps compute the numerator of each diagram for every combination of these states.
    """
    recorder = _Recorder(bases)
    spin_combinations = list(product(*(range(len(leg)) for leg in recorder.states)))
    outputs = [recorder.numerator(each, spins) for each in structures for spins in spin_combinations]
    steps, step_weights, nodes = recorder.tape.program(outputs)
    weights = np.array([weight for weight, _ in outputs])
    shape = (len(structures), len(spin_combinations))
    read = {*steps.ravel().tolist(), *nodes.tolist(), P, K, *range(ENERGY, ENERGY + LEGS)}
    return Numerators(
        steps,
        step_weights,
        np.array(sorted(read.intersection(range(INPUTS)).difference(ANGULAR_INPUTS)), dtype=np.int64),
        nodes.reshape(shape),
        weights.reshape(shape),
        *mirror_images(bases, recorder.states),
        *spin_operators(bases, len(spin_combinations)),
    )


class _Recorder:
    """Contracts the vertices, propagators and wave functions of diagrams, and records the arithmetic for later use.

    Partial contractions are cached, so that diagrams which share a vertex share its arithmetic.
    """

    def __init__(self, bases: tuple[Basis, ...]) -> None:
        self.tape = Tape(INPUTS)
        self.states = [states(self.tape, leg, basis) for leg, basis in enumerate(bases)]
        self._two_spins = [TWO_SPIN[basis] for basis in bases]
        self._momenta = [momentum(self.tape, leg) for leg in range(LEGS)]
        self._contracted = cache(self._contract)
        self._propagated = cache(self._propagate)
        self._sign = cache(self._fermion_sign)

    def numerator(self, structure: SpinStructure, spins: tuple[int, ...]) -> Value:
        """Return a Feynman diagram's numerator, vertex × propagator numerator × vertex, for these external spin states.

        The result is symbolic: its arithmetic is recorded, to be evaluated later at many phase-space points.
        """
        first, last = structure.vertices[0], structure.vertices[-1]
        two_spin = _EXCHANGED_TWO_SPIN[structure.propagation]
        left = self._contracted(first, two_spin, _spins_at(first, spins))
        if structure.propagation == "contact":
            return scaled(self._sign(structure), left.get((), ZERO))
        right = self._propagated(last, structure.propagation, _spins_at(last, spins))
        total = self.tape.dot([(value, right[index]) for (index,), value in left.items()])
        return scaled(self._sign(structure), total)

    def _contract(self, vertex: DiagramVertex, two_spin: int, spins: tuple[int, ...]) -> _SparseTensor:
        """Contract a vertex with the wave functions of its first len(spins) external legs, in the spin states `spins`.

        Return the tensor in the remaining indices. `two_spin` is twice the spin of the exchanged particle.
        """
        if not spins:
            return self._with_momenta(vertex, two_spin)
        leg = vertex.external_legs[len(spins) - 1]
        wave_function = self.states[leg][spins[-1]].wave_function
        products: dict[Indices, list[tuple[Value, Value]]] = {}
        for indices, value in self._contracted(vertex, two_spin, spins[:-1]).items():
            component = wave_function[indices[0]]
            if not is_zero(component):
                products.setdefault(indices[1:], []).append((value, component))
        sums = {indices: self.tape.dot(pairs) for indices, pairs in products.items()}
        return {indices: value for indices, value in sums.items() if not is_zero(value)}

    def _with_momenta(self, vertex: DiagramVertex, two_spin: int) -> _SparseTensor:
        """Return the Lorentz tensor of a vertex with the momenta of its legs inserted.

        The index of the exchanged particle, whose spin is `two_spin`/2, is moved to the last place.
        """
        legs = vertex.legs
        two_spins = tuple(two_spin if leg == INTERNAL else self._two_spins[leg] for leg in legs)
        momenta = [self._inflow(vertex, sign=-1) if leg == INTERNAL else self._momenta[leg] for leg in legs]
        order = sorted(range(len(legs)), key=lambda place: legs[place] == INTERNAL)
        tensor = {}
        for indices, terms in vertex_tensor(vertex.lorentz, two_spins).items():
            summands = []
            for weight, factors in terms:
                value = constant(weight)
                for place, mu in factors:
                    value = self.tape.times(value, momenta[place][mu])
                summands.append((value, ONE))
            tensor[tuple(indices[place] for place in order)] = self.tape.dot(summands)
        return tensor

    def _inflow(self, vertex: DiagramVertex, sign: int) -> Vector:
        """Return `sign` times the sum of the four-momenta that flow into a vertex along its external legs."""
        momenta = [self._momenta[leg] for leg in vertex.external_legs]
        return tuple(self.tape.dot([(p[mu], constant(sign)) for p in momenta]) for mu in COMPONENTS)

    def _propagate(self, vertex: DiagramVertex, propagation: Propagation, spins: tuple[int, ...]) -> Vector:
        """Multiply the current J of a vertex and its external legs by one term of the propagator's numerator.

        `propagation` names that term: 1 for a scalar, q̸ or m for a fermion, and −g^μν or q^μ q^ν for a vector. Powers
        of the mass are left out.
        """
        tensor = self._contracted(vertex, _EXCHANGED_TWO_SPIN[propagation], spins)
        current = [tensor.get((index,), ZERO) for index in COMPONENTS]
        if propagation == "scalar":
            return (current[0],)
        if propagation == "metric":  # This is −g J.
            return tuple(scaled(-sign, value) for sign, value in zip(METRIC, current, strict=True))
        dot, q = self.tape.dot, self._inflow(vertex, sign=1)
        if propagation == "longitudinal":  # This is q (q·J).
            divergence = dot(zip(q, current, strict=True))
            return tuple(self.tape.times(component, divergence) for component in q)
        spinor = [dot(zip(map(constant, row), current, strict=True)) for row in -CONJUGATION]
        if propagation == "mass":  # This is C⁻¹ J.
            return tuple(spinor)
        q_slash = [
            [dot((constant(GAMMA[mu][i, j]), q[mu]) for mu in COMPONENTS) for j in COMPONENTS] for i in COMPONENTS
        ]
        return tuple(dot(zip(row, spinor, strict=True)) for row in q_slash)

    def _fermion_sign(self, structure: SpinStructure) -> int:
        """Return a diagram's relative sign from Fermi statistics: that of the permutation which sorts its fermions.

        In the standard order, the external fermions are sorted by their leg numbers. An exchanged fermion comes last at
        the first vertex, and first at the second.
        """
        exchanges_fermion = _EXCHANGED_TWO_SPIN[structure.propagation] == FERMION
        swaps, external = 0, []
        for vertex, internal_place in zip(structure.vertices, (1, 0), strict=False):
            line = [
                leg
                for leg in vertex.legs
                if (exchanges_fermion if leg == INTERNAL else self._two_spins[leg] == FERMION)
            ]
            if exchanges_fermion and line[internal_place] != INTERNAL:
                swaps += 1
            external += [leg for leg in line if leg != INTERNAL]
        swaps += sum(earlier > later for earlier, later in combinations(external, 2))
        return (-1) ** swaps


def _spins_at(vertex: DiagramVertex, spins: tuple[int, ...]) -> tuple[int, ...]:
    return tuple([spins[leg] for leg in vertex.legs if leg != INTERNAL])
