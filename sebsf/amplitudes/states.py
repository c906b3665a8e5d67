"""Momenta and spin states of a process a b → c d, in its centre-of-mass frame.

Legs 0 and 1 come in along ±z with the momentum p. Legs 2 and 3 leave along ±(sin θ, 0, cos θ) with
the momentum k. Both spins of a pair are quantised along the first one's direction. Every leg counts
as incoming, so the last two have negative energy.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from sebsf.amplitudes.tape import ONE, UNIT_NODE, ZERO, Tape, Value, scaled
from sebsf.models.theory import FERMION, SCALAR, VECTOR
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

# A basis is a leg's set of spin states. "pure_gauge" has the momentum in place of a polarisation,
# and serves to test Ward identities.
Basis = Literal["scalar", "spinor", "massless_spinor", "vector", "transverse", "pure_gauge"]
TWO_SPIN = {
    "scalar": SCALAR,
    "spinor": FERMION,
    "massless_spinor": FERMION,
    "vector": VECTOR,
    "transverse": VECTOR,
    "pure_gauge": VECTOR,
}
Vector = tuple[Value, ...]  # These are the components of a four-vector or of a spinor.

LEGS = 4
# These are the inputs of a tape, after the number 1. The last two are cos θ/2 and sin θ/2.
P, K, COS, SIN, COS_HALF, SIN_HALF = range(1, 7)
# Each of these is followed by the same for the other legs: E, √(E + |p|), √(E − |p|), |p|/m, E/m.
ENERGY, ROOT_SUM, ROOT_DIFFERENCE, BOOST, DILATION = (SIN_HALF + 1 + i * LEGS for i in range(5))
INPUTS = DILATION + LEGS
ANGULAR_INPUTS = (COS, SIN, COS_HALF, SIN_HALF)


class State(NamedTuple):
    """One spin state of an external leg: its spinor or polarisation vector, and its phase under a rotation by π."""

    wave_function: Vector
    phase: complex  # It takes this phase under a half turn about x, which sends θ to π − θ.


def basis_of(two_spin: int, is_massless: bool) -> Basis:
    """Return the name of a particle's set of spin states, such as "spinor", or "transverse" for a massless vector."""
    if two_spin == SCALAR:
        return "scalar"
    if two_spin == FERMION:
        return "massless_spinor" if is_massless else "spinor"
    return "transverse" if is_massless else "vector"


def momentum(tape: Tape, leg: int) -> Vector:
    """Return the four-momentum of an external leg of a b → c d, taken as incoming, in the centre-of-mass frame.

    Its components are symbolic values on `tape`, which records arithmetic for later numerical evaluation.
    """
    inwards = 1.0 if _is_initial(leg) else -1.0
    size = (inwards * _side(leg), P if _is_initial(leg) else K)
    cos, sin = _axis(leg)
    return (inwards, ENERGY + leg), tape.times(size, sin), ZERO, tape.times(size, cos)


def states(tape: Tape, leg: int, basis: Basis) -> list[State]:
    """List the wave functions of an external particle for each spin state: spinors, polarisation vectors, or 1."""
    if basis == "scalar":
        return [State((ONE,), phase=1)]
    if basis == "pure_gauge":
        return [State(momentum(tape, leg), phase=1)]
    if TWO_SPIN[basis] == FERMION:
        return _spinors(tape, leg, is_massless=basis == "massless_spinor")
    return _polarisations(tape, leg, is_massless=basis == "transverse")


def _is_initial(leg: int) -> bool:
    return leg < 2


def _side(leg: int) -> float:
    """Return the direction of an external particle of a b → c d along its axis of motion: +1 for a, c and −1 for b, d.

    `leg` numbers the four particles from 0 to 3. In the centre-of-mass frame, b moves against a, and d against c.
    """
    return (-1.0) ** leg


def _axis(leg: int) -> tuple[Value, Value]:
    """Return (cos θ, sin θ) of the axis along which an external particle of a b → c d moves.

    θ is 0 for an initial particle, and the scattering angle for a final one. `leg` numbers the particles from 0 to 3.
    """
    return (ONE, ZERO) if _is_initial(leg) else ((1.0, COS), (1.0, SIN))


def _polarisations(tape: Tape, leg: int, is_massless: bool) -> list[State]:
    """List the linear polarisation vectors of an external vector boson.

    The first two are transverse: one in the scattering plane, and one normal to it. A massive vector also has the
    longitudinal one.
    """
    cos, sin = _axis(leg)
    # The half turn carries the final pair's axis with it, while the initial pair's stays z.
    axis_phase = -1 if _is_initial(leg) else 1
    in_plane = State((ZERO, cos, ZERO, scaled(-1, sin)), phase=-axis_phase)
    along_y = State((ZERO, ZERO, ONE, ZERO), phase=-1)
    if is_massless:
        return [in_plane, along_y]
    boost, dilation = (_side(leg), BOOST + leg), (1.0, DILATION + leg)
    longitudinal = (boost, tape.times(dilation, sin), ZERO, tape.times(dilation, cos))
    return [in_plane, along_y, State(longitudinal, phase=axis_phase)]


def _spinors(tape: Tape, leg: int, is_massless: bool) -> list[State]:
    """List the two Dirac spinors of an external fermion, in the chiral representation.

    An initial fermion has u = (√(p·σ) ξ, √(p·σ̄) ξ), where ξ is a two-component spinor. A final one has v, which
    differs by the sign of the lower half.
    """
    cos, sin = (ONE, ZERO) if _is_initial(leg) else ((1.0, COS_HALF), (1.0, SIN_HALF))
    large = (1.0, ROOT_SUM + leg)
    small = ZERO if is_massless else (1.0, ROOT_DIFFERENCE + leg)
    spinors = []
    for two_m, xi in ((1, (cos, sin)), (-1, (scaled(-1, sin), cos))):
        has_positive_helicity = two_m * _side(leg) > 0
        upper, lower = (small, large) if has_positive_helicity else (large, small)
        if not _is_initial(leg):
            lower = scaled(-1, lower)
        components = tuple(tape.times(half, entry) for half in (upper, lower) for entry in xi)
        spinors.append(State(components, phase=-1j if _is_initial(leg) else -1j * two_m))
    return spinors


@compiled
def pair_momentum(excess: float, m_a: float, m_b: float) -> float:
    """Return the centre-of-mass momentum of two particles at √s = m_a + m_b + excess, or 0 below threshold.

    It is √λ(s, m_a², m_b²)/(2√s). The Källén function λ is written as a product, so that it stays accurate at
    threshold.
    """
    if excess <= 0:
        return 0.0
    root_s = excess + m_a + m_b
    kallen = excess * (root_s + m_a + m_b) * (excess + 2 * m_a) * (excess + 2 * m_b)
    return math.sqrt(kallen) / (2 * root_s)


@compiled
def set_inputs(values: Floats, inputs: Ints, masses: Floats, excess: Floats, cosines: Floats) -> None:
    """Fill `values[input, point]` with the energies, momenta and angles that the amplitudes of a b → c d need.

    The phase-space point with the index i × len(excess) + j has √s = m_a + m_b + excess[j] and the scattering angle cos
    θ = cosines[i, j]. Quantities that do not depend on the angle are computed for i = 0, and only those listed in
    `inputs` are repeated for the other angles.
    """
    m_a, m_b, m_c, m_d = masses[0], masses[1], masses[2], masses[3]
    nodes = len(excess)
    for node in range(nodes):
        root_s = excess[node] + m_a + m_b
        values[UNIT_NODE, node] = 1.0
        values[P, node] = pair_momentum(excess[node], m_a, m_b)
        values[K, node] = pair_momentum(root_s - m_c - m_d, m_c, m_d)
        for leg in range(LEGS):
            mass, size = masses[leg], values[P if leg < 2 else K, node]
            energy = math.sqrt(mass**2 + size**2)
            root_sum, per_mass = math.sqrt(energy + size), 1 / mass if mass else 0.0
            values[ENERGY + leg, node] = energy
            values[ROOT_SUM + leg, node] = root_sum
            values[ROOT_DIFFERENCE + leg, node] = mass / root_sum if mass else 0.0
            values[BOOST + leg, node] = size * per_mass
            values[DILATION + leg, node] = energy * per_mass
    for i in range(len(inputs)):
        row = inputs[i]
        for angle in range(1, len(cosines)):
            for each in range(np.uint64(nodes)):  # An unsigned index lets the loop run on vector units.
                values[row, np.uint64(angle * nodes) + each] = values[row, each]
    for angle in range(len(cosines)):
        for each in range(np.uint64(nodes)):
            values[COS, np.uint64(angle * nodes) + each] = cosines[angle, each]
    for point in range(cosines.size):
        cos_half, sin_half = math.sqrt((1 + values[COS, point]) / 2), math.sqrt((1 - values[COS, point]) / 2)
        values[COS_HALF, point], values[SIN_HALF, point] = cos_half, sin_half
        values[SIN, point] = 2 * cos_half * sin_half
