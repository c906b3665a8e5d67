"""Split a Feynman rule of a CalcHEP or UFO model into Lorentz structures, each with its own coupling."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import ZERO, Arithmetic, Term
from sebsf.models.imported.polynomials import Polynomial, Powers
from sebsf.models.theory import Monomial, Vertex

_LEFT, _RIGHT = -1, 1  # These are the eigenvalues of γ₅.


class Fermion(NamedTuple):
    """The mass and chirality of a fermion on one leg of a vertex."""

    mass: Term
    chirality: int = 0  # It is −1 for a fermion that is only left-handed, and +1 for right.


def vertices_with_couplings(
    legs: tuple[str, ...], polynomial: Polynomial, fermions: Sequence[Fermion], arithmetic: Arithmetic
) -> Iterator[tuple[Vertex, Term]]:
    """Split a Feynman rule, given as a polynomial, into pairs (vertex, coupling), one for each distinct coupling."""
    terms = _chiral_terms(polynomial, fermions, arithmetic) if fermions else polynomial.items()
    for (node, lam_power, gs_power), weights in _by_coupling(terms).items():
        kept = sorted((monomial, weight) for monomial, weight in weights.items() if weight)
        if not kept:
            continue
        if not all(math.isfinite(weight) for _, weight in kept):
            raise InputError("the coupling of this vertex has no finite value.")
        # The first weight goes into the coupling, so that proportional structures are equal.
        _, leading_weight = kept[0]
        lorentz = tuple((weight / leading_weight, monomial) for monomial, weight in kept)
        yield Vertex(legs, lorentz, lam_power, gs_power), Term(leading_weight, node)


def _by_coupling(terms: Iterable[tuple[Powers, Term]]) -> dict[tuple[int, int, int], dict[Monomial, float]]:
    """Group those terms of a Feynman rule that have the same powers of λ and g_s and proportional coefficients.

    A coefficient is a number times an expression in the model's parameters. Each group shares one such expression, and
    maps each of its Lorentz structures to the number in front.
    """
    structures: dict[tuple[int, int, int], dict[Monomial, float]] = {}
    for powers, term in terms:
        weights = structures.setdefault((term.node, powers.lam, powers.gs), {})
        gammas = (*powers.gammas, "5") if powers.gamma_5 else powers.gammas
        monomial = Monomial(powers.dots, gammas, powers.epsilon)
        weights[monomial] = weights.get(monomial, 0.0) + term.weight
    return structures


def _chiral_terms(
    polynomial: Polynomial, fermions: Sequence[Fermion], arithmetic: Arithmetic
) -> Iterator[tuple[Powers, Term]]:
    """Yield the terms of a fermion vertex after splitting it by the chirality h = ∓1 of its second fermion.

        Γ (V + A γ₅) = Σ_h (V + h A) Γ (1 + h γ₅)/2

    Γ is a product of γ matrices. A chirality that a fermion lacks is dropped. A negative mass is made positive by
    ψ → iγ₅ψ, which gives each chirality a phase.
    """

    def mass_phase(fermion: Fermion, hand: int) -> Term:
        phase = arithmetic.apply("mass phase", fermion.mass)
        return phase if hand == _RIGHT else arithmetic.apply("conj", phase)

    first, second = fermions
    for plain in dict.fromkeys(powers._replace(gamma_5=False) for powers in polynomial):
        axial = plain._replace(gamma_5=True)
        V, A = polynomial.get(plain, ZERO), polynomial.get(axial, ZERO)
        for hand in (_LEFT, _RIGHT):
            first_hand = hand * (-1) ** len(plain.gammas)  # Each γ matrix flips the chirality.
            coupling = arithmetic.total([V, A.scaled(hand)])
            if first.chirality == -first_hand or second.chirality == -hand or not coupling.weight:
                continue
            phases_cancel = first.mass == second.mass and first_hand != hand
            if not phases_cancel:
                coupling = arithmetic.times(coupling, mass_phase(first, first_hand))
                coupling = arithmetic.times(coupling, mass_phase(second, hand))
            yield plain, coupling.scaled(1 / 2)
            yield axial, coupling.scaled(hand / 2)
