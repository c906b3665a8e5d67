"""Sums over colours, by expanding the colour tensors of the Feynman diagrams in an orthonormal basis.

Each diagram f is a colour tensor C_f, with one index for each external leg, times a colourless amplitude A_f. The
tensor is projected with P_R on the representation R of the initial pair, and expanded in orthonormal tensors e_k:

    C_f P_R = Σ_k c_fk e_k,        Σ_colours |Σ_f C_f P_R A_f|² = Σ_k |Σ_f c_fk A_f|²

The sum over colours thus becomes a sum over a few components k, within each of which the diagrams interfere.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.numerators import INTERNAL
from sebsf.numerics.arrays import Complexes
from sebsf.qcd import colour
from sebsf.qcd.colour import Channel

_ROUNDING = 1e-9  # A smaller colour factor is 0.


class ColourVertex(NamedTuple):
    """The colour structure of one vertex in a Feynman diagram: its legs, and their SU(3) representations."""

    legs: tuple[int, ...]  # Each is the number of an external leg, or INTERNAL.
    colours: tuple[int, ...]  # These are the representations that come in along them.
    commutator: bool


Flow = tuple[ColourVertex, ...]  # A diagram's colour flow has one or two vertices.


class Component(NamedTuple):
    """One tensor of the orthonormal basis in which the colour factors of a process's Feynman diagrams are expanded.

    It is stored as its coefficient in each of these colour factors.
    """

    channel: Channel | None  # It is None if the initial pair is not resolved.
    coefficients: tuple[complex, ...]  # These are c_fk, for each flow f.


@cache
def components(colours: tuple[int, ...], flows: tuple[Flow, ...], is_resolved: bool) -> list[Component]:
    """Expand the colour tensors of a process's diagrams in an orthonormal basis, and return the coefficients.

    `colours` are the representations of the four legs, all taken as incoming, and `flows` has the colour structure of
    each diagram. With `is_resolved`, each basis tensor lies in one irreducible representation of the initial pair, as
    the Sommerfeld effect requires.
    """
    first, second = colours[:2]
    pair_states = colour.dimension(first) * colour.dimension(second)
    # The tensors are laid out as [flow, colours of the final pair, colours of the initial pair].
    tensors = np.array([_tensor(flow).reshape(pair_states, -1).T for flow in flows])
    if not is_resolved:
        return [Component(None, coefficients) for coefficients in _gram_schmidt(tensors)]
    return [
        Component(channel, coefficients)
        for channel in colour.channels(first, second)
        for coefficients in _gram_schmidt(tensors @ colour.projector(first, second, channel))
    ]


def _tensor(flow: Flow) -> Complexes:
    """Return the colour tensor of a diagram, with one index for each external leg, by contracting its vertices."""
    external = sorted(leg for vertex in flow for leg in vertex.legs if leg != INTERNAL)
    summed_index = external[-1] + 1
    operands: list = []
    for vertex in flow:
        operands.append(colour.vertex_tensor(vertex.colours, vertex.commutator))
        operands.append([summed_index if leg == INTERNAL else leg for leg in vertex.legs])
    return np.einsum(*operands, external)


def _gram_schmidt(tensors: Complexes) -> list[tuple[complex, ...]]:
    """Build an orthonormal basis from the colour tensors by Gram–Schmidt, and return their expansion in that basis.

    The entry [k][f] of the result is the coefficient of the basis tensor k in tensors[f].
    """
    remainders = tensors.reshape(len(tensors), -1).copy()
    found = []
    for i in range(len(remainders)):
        norm = np.linalg.norm(remainders[i])
        if norm > _ROUNDING:
            unit = remainders[i] / norm
            overlaps = (remainders * unit.conj()).sum(axis=1)
            remainders -= np.outer(overlaps, unit)
            found.append(tuple(complex(_chopped(z.real), _chopped(z.imag)) for z in overlaps))
    return found


def _chopped(number: float) -> float:
    return number if abs(number) > _ROUNDING else 0.0
