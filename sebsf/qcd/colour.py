"""The colour algebra of SU(3): generators, Casimirs, projectors, and all the colour factors that sebsf uses.

A particle's representation is given by its dimension, which is negative for a conjugate: a quark is 3, an antiquark −3.
Everything else is computed from the generators Tᵃ. Two particles with the Casimirs C₁ and C₂, in the irreducible
representation R of their product (a *colour channel*), have the potential

    V(r) = −k_R α_s/r,        k_R = (C₁ + C₂ − C_R)/2

So k_R is an eigenvalue of −T₁·T₂, and P_R is the projector on its eigenspace. A gluon that the pair emits couples to
the colour dipole Dᵃ = η₂T₁ᵃ − η₁T₂ᵃ, with η_i = m_i/(m₁ + m₂). The rate of emission from R' to R has the colour factor

    G_RR' = Σ_a Tr(P_R Dᵃ P_R' Dᵃ)
"""

from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from sebsf.numerics.arrays import Complexes, Floats

SINGLET, TRIPLET, SEXTET, OCTET = 1, 3, 6, 8
REPRESENTATIONS = (SINGLET, TRIPLET, -TRIPLET, SEXTET, -SEXTET, OCTET)
_LARGEST_DENOMINATOR = 1000  # Colour factors are small fractions, and are rounded to them.
_SAME_EIGENVALUE = 1e-9


class Channel(NamedTuple):
    """A colour channel: an irreducible representation R of two particles, such as the singlet or octet in 3 ⊗ 3̄."""

    dimension: int
    strength: float  # k_R; the potential attracts if it is positive.
    exchange_sign: int  # ±1 under exchange of the two colours, or 0 if the pair's representations differ.


def dimension(colour: int) -> int:
    """Return the dimension of an SU(3) representation: 3 for both the triplet (3) and the antitriplet (−3)."""
    return abs(colour)


def is_coloured(colour: int) -> bool:
    """Tell whether an SU(3) representation is other than the singlet, so that its particle couples to gluons."""
    return colour != SINGLET


def is_triplet(colour: int) -> bool:
    """Tell whether an SU(3) representation is the triplet or the antitriplet."""
    return dimension(colour) == TRIPLET


def is_real(colour: int) -> bool:
    """Tell whether an SU(3) representation is its own conjugate, as the singlet and the octet are."""
    return colour in (SINGLET, OCTET)


def conjugate(colour: int) -> int:
    """Return the conjugate of an SU(3) representation, which is that of the antiparticle: −3 for 3, and 8 for 8."""
    return colour if is_real(colour) else -colour


def is_conjugate(colour: int) -> bool:
    """Tell whether an SU(3) representation is a barred one, that is the antitriplet (−3) or the antisextet (−6)."""
    return colour < 0


def triality(colour: int) -> int:
    """Return the triality of an SU(3) representation: its number of quark indices minus its antiquark indices.

    Every vertex conserves the sum of the trialities modulo 3.
    """
    quarks = {SINGLET: 0, TRIPLET: 1, SEXTET: 2, OCTET: 0}[dimension(colour)]
    return -quarks if is_conjugate(colour) else quarks


@cache
def generators(colour: int) -> Complexes:
    """Return the SU(3) generators (Tᵃ)_ij of a representation as [a, i, j], with Tr TᵃTᵇ = δᵃᵇ/2 for triplets."""
    if is_conjugate(colour):
        return -generators(-colour).conj()
    if colour == SINGLET:
        return np.zeros((OCTET, 1, 1), dtype=complex)
    if colour == TRIPLET:
        return _gell_mann_matrices() / 2
    if colour == OCTET:
        return np.asarray(-1j * structure_constants(), dtype=complex)
    first, second = _acting_on_a_pair(TRIPLET, TRIPLET)
    return symmetric_pairs() @ (first + second) @ symmetric_pairs().T


@cache
def structure_constants() -> Floats:
    """Return the structure constants of SU(3), fᵃᵇᶜ = −2i Tr([Tᵃ, Tᵇ] Tᶜ), as an array [a, b, c]."""
    traces = np.einsum("aij,bjk,cki->abc", *[generators(TRIPLET)] * 3)
    return (-2j * (traces - traces.swapaxes(0, 1))).real


@cache
def symmetric_pairs() -> Floats:
    """Return the Clebsch–Gordan coefficients of the sextet in 3 ⊗ 3, as an array [sextet state, 3i + j].

    i and j are the colours of the two triplets.
    """
    unit = np.eye(TRIPLET)
    pairs = combinations_with_replacement(range(TRIPLET), 2)
    states = np.array([np.kron(unit[i], unit[j]) + np.kron(unit[j], unit[i]) for i, j in pairs])
    return states / np.linalg.norm(states, axis=1, keepdims=True)


@cache
def casimir(colour: int) -> float:
    """Return the quadratic Casimir C of an SU(3) representation, with TᵃTᵃ = C·1. It is 4/3 for a triplet."""
    return _rounded(np.einsum("aij,aji->", generators(colour), generators(colour)).real / dimension(colour))


@cache
def vertex_tensor(colours: tuple[int, ...], commutator: bool = False) -> Complexes | None:
    """Return the colour tensor of a vertex whose incoming legs have these representations, or None if none is known.

    The tensor has one index for each leg, in the order of the legs. With r any coloured representation, it is

        δ_ij for (r̄ᵢ, rⱼ)        Tᵃ_ij for (8ₐ, r̄ᵢ, rⱼ)        {Tᵃ, Tᵇ}_ij for (8ₐ, 8_b, r̄ᵢ, rⱼ)

    If `commutator` is set, the last is [Tᵃ, Tᵇ]_ij instead. If r is an octet too, the octets take the indices in the
    order of the legs, so that three octets have −i fᵃᵇᶜ. Two triplets couple to an antisextet, and two antitriplets to
    a sextet, with the Clebsch–Gordan coefficients of `symmetric_pairs`, as in CalcHEP.
    """
    coloured = [leg for leg, colour in enumerate(colours) if is_coloured(colour)]
    coloured.sort(key=lambda leg: (not is_real(colours[leg]), not is_conjugate(colours[leg])))
    tensor = _ordered_vertex_tensor([colours[leg] for leg in coloured], commutator)
    if tensor is None:
        return None
    return tensor.transpose(np.argsort(coloured)).reshape([dimension(each) for each in colours])


def _ordered_vertex_tensor(colours: list[int], commutator: bool) -> Complexes | None:
    """Return the colour tensor of a vertex whose legs are all coloured and in standard order, or None if none is known.

    In that order the octets come first, then the conjugate representations, and then the rest.
    """
    if not colours:
        return np.ones((), dtype=complex)
    clebsch_gordan = symmetric_pairs().reshape(SEXTET, TRIPLET, TRIPLET).astype(complex)
    if colours == [-SEXTET, TRIPLET, TRIPLET]:
        return clebsch_gordan
    if colours == [-TRIPLET, -TRIPLET, SEXTET]:
        return clebsch_gordan.T
    gluons, line = colours[:-2], colours[-2:]
    if line != [conjugate(line[-1]), line[-1]] or any(each != OCTET for each in gluons):
        return None
    T = generators(line[-1])
    if not gluons:
        return np.eye(dimension(line[-1]), dtype=complex)
    if len(gluons) == 1:
        return T
    ordered = np.einsum("aik,bkj->abij", T, T)
    return ordered + (-1 if commutator else 1) * ordered.swapaxes(0, 1)


@cache
def two_gluon_factor(colour: int) -> float:
    """Return Σ_ab |Tr TᵃTᵇ|²/d, the colour factor for the decay of a colour-singlet bound state into two gluons.

    Tᵃ and d are the generators and the dimension of the constituents' representation. The factor replaces the fourth
    power of the charge in the width of a QED bound state into two photons.
    """
    traces = np.einsum("aij,bji->ab", generators(colour), generators(colour))
    return _rounded(np.sum(abs(traces) ** 2) / dimension(colour))


@cache
def three_gluon_factor(colour: int) -> float:
    """Return Σ_abc |½ Tr Tᵃ{Tᵇ, Tᶜ}|²/d, the colour factor for the decay of a singlet bound state into three gluons.

    Tᵃ and d are the generators and the dimension of the constituents' representation. The factor replaces the sixth
    power of the charge in the width of a QED bound state into three photons.
    """
    traces = np.einsum("aij,bjk,cki->abc", *[generators(colour)] * 3)
    symmetric = (traces + traces.swapaxes(1, 2)) / 2
    return _rounded(np.sum(abs(symmetric) ** 2) / dimension(colour))


@cache
def channels(first: int, second: int) -> tuple[Channel, ...]:
    """List the irreducible representations in the product of two SU(3) representations, the most attractive first."""
    return tuple(_projectors(first, second))


def projector(first: int, second: int, channel: Channel) -> Complexes:
    """Return the projector P_R on the colour channel R of two particles, as a matrix in their colour space.

    The state in which the particles have the colours i₁ and i₂ has the index d₂ i₁ + i₂, where d₂ is the dimension of
    the second representation.
    """
    return _projectors(first, second)[channel]


def dipole_factor(first: int, second: int, one: Channel, other: Channel, mass_share: float = 0.5) -> float:
    """Return the colour factor for gluon emission that takes a pair between the colour channels `one` and `other`.

    For the channels R and R' with the projectors P_R and P_R', it is

        G_RR' = Σ_a Tr(P_R Dᵃ P_R' Dᵃ),        Dᵃ = η₂T₁ᵃ − η₁T₂ᵃ

    `first` and `second` are the representations of the two particles, and `mass_share` is η₁ = 1 − η₂ = m₁/(m₁ + m₂).
    The result depends on the masses only if R = R'.
    """
    first_first, first_second, second_second = _dipole_traces(first, second, one, other)
    eta_1, eta_2 = mass_share, 1 - mass_share
    return eta_2**2 * first_first - 2 * eta_1 * eta_2 * first_second + eta_1**2 * second_second


@cache
def _dipole_traces(first: int, second: int, one: Channel, other: Channel) -> tuple[float, float, float]:
    """Return the traces Σ_a Tr(P_R T_iᵃ P_R' T_jᵃ) for (i, j) = (1, 1), (1, 2) and (2, 2).

    P_R and P_R' project a pair on the colour channels `one` and `other`, and T_iᵃ acts on its particle i. The colour
    factor for gluon emission is a combination of these three.
    """
    T_1, T_2 = _acting_on_a_pair(first, second)
    P_one, P_other = projector(first, second, one), projector(first, second, other)

    def trace(left: Complexes, right: Complexes) -> float:
        return _rounded(np.einsum("aij,aji->", P_one @ left, P_other @ right).real)

    return trace(T_1, T_1), trace(T_1, T_2), trace(T_2, T_2)


@cache
def _projectors(first: int, second: int) -> dict[Channel, Complexes]:
    T_1, T_2 = _acting_on_a_pair(first, second)
    attraction = -(T_1 @ T_2).sum(axis=0)
    found = {}
    for exchange_sign, subspace in _by_exchange_sign(first, second).items():
        strengths, states = np.linalg.eigh(subspace.T @ attraction @ subspace)
        for strength in {_rounded(value) for value in strengths}:
            basis = subspace @ states[:, abs(strengths - strength) < _SAME_EIGENVALUE]
            found[Channel(basis.shape[1], strength, exchange_sign)] = basis @ basis.conj().T
    order = sorted(found, key=lambda channel: (-channel.strength, -channel.exchange_sign))
    return {channel: found[channel] for channel in order}


def _by_exchange_sign(first: int, second: int) -> dict[int, Floats]:
    """Return orthonormal bases of a pair's symmetric (key 1) and antisymmetric (key −1) colour states, as columns.

    If the two representations differ, there is one basis of all states, under the key 0. The split is needed because
    the two octets in 8 ⊗ 8 have the same Casimir, and differ only in this symmetry.
    """
    states = dimension(first) * dimension(second)
    if first != second:
        return {0: np.eye(states)}
    exchange = np.eye(states).reshape(dimension(first), dimension(second), states).swapaxes(0, 1)
    signs, vectors = np.linalg.eigh(exchange.reshape(states, states))
    return {sign: vectors[:, signs * sign > 0] for sign in (1, -1) if (signs * sign > 0).any()}


def _acting_on_a_pair(first: int, second: int) -> tuple[Complexes, Complexes]:
    """Return the SU(3) generators of each particle in the colour space of a pair: T₁ᵃ = Tᵃ ⊗ 1 and T₂ᵃ = 1 ⊗ Tᵃ."""
    on_first = [np.kron(generator, np.eye(dimension(second))) for generator in generators(first)]
    on_second = [np.kron(np.eye(dimension(first)), generator) for generator in generators(second)]
    return np.array(on_first), np.array(on_second)


def _gell_mann_matrices() -> Complexes:
    """Return the eight Gell-Mann matrices λᵃ, with the two diagonal ones first."""
    matrices = [np.diag([1, -1, 0]), np.diag([1, 1, -2]) / np.sqrt(3)]
    for i, j in ((0, 1), (0, 2), (1, 2)):
        step = np.outer(np.eye(TRIPLET)[i], np.eye(TRIPLET)[j])
        matrices += [step + step.T, 1j * (step.T - step)]
    return np.array(matrices, dtype=complex)


def _rounded(value: float) -> float:
    return float(Fraction(float(value)).limit_denominator(_LARGEST_DENOMINATOR))
