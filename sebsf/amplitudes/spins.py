"""Splits the squared amplitude by the partial wave and by the total spin S of the initial pair.

The Sommerfeld effect needs the even and odd partial waves separately, and the decay of a bound state needs one S. Both
follow from four sums Σ Re M M'* over all spins, which are called the *forms* of |M|². They differ in M':

    DIRECT          M itself
    MIRROR          M with p → −p at fixed spin states, so that (DIRECT ± MIRROR)/2 are the parts of
                    |M|² that are even and odd in the relative momentum
    SWAP            M Σ_S (−1)^(s₁+s₂−S) P_S, which for equal spins swaps the two initial ones
    LOWEST_SPIN     M P_S for S = |s₁ − s₂|

P_S projects the initial pair on the total spin S. The spins are those of the particles' rest frames,
so that the last two forms give the parts of the s wave at threshold.
"""

import math
from functools import cache
from itertools import product

import numpy as np

from sebsf.amplitudes.states import TWO_SPIN, Basis, State
from sebsf.models.theory import FERMION
from sebsf.numerics.arrays import Complexes, Floats, Ints

DIRECT, MIRROR, SWAP, LOWEST_SPIN = range(4)
FORM, SPINS, OTHER_SPINS = range(3)  # These are the columns of the entries of `spin_operators`.
_SPIN_FORMS = (DIRECT, SWAP, LOWEST_SPIN)  # A pair with N total spins needs the first N.
MOST_TOTAL_SPINS = len(_SPIN_FORMS)
_ROUNDING = 1e-9


def total_spins(first: int, second: int) -> range:
    """List the possible values of 2S, twice the total spin, of two particles with 2s₁ = `first` and 2s₂ = `second`."""
    return range(abs(first - second), first + second + 1, 2)


def forms_needed(first: int, second: int) -> int:
    """Return how many spin sums are needed to split |M|² by the parity and by the total spin of the initial pair.

    `first` and `second` are twice the spins of the two particles. Each sum is Σ Re M M'* over all spins, where M' is
    the amplitude M itself, M with the initial momenta reversed, or M times an operator on the initial spins.
    """
    return max(MIRROR, *_SPIN_FORMS[: len(total_spins(first, second))]) + 1


@cache
def total_spin_parts(first: int, second: int) -> Floats:
    """Return the matrix that gives the part of |M|² for each total spin S of the initial pair, with the axes [S, form].

    It acts on the vector of spin sums Σ Re M M'* (the *forms* defined in `spins.py`). `first` and `second` are twice
    the spins of the two particles.
    """
    count = len(total_spins(first, second))
    matrix = np.zeros((count, forms_needed(first, second)))
    matrix[:, _SPIN_FORMS[:count]] = np.linalg.inv(_form_coefficients(count))
    return matrix


def mirror_images(bases: tuple[Basis, ...], legs: list[list[State]]) -> tuple[Ints, Floats]:
    """Return the indices and signs that relate an amplitude to the one with reversed initial momentum, p → −p.

    A rotation by π about the x axis gives M(−p; spins; θ) = sign × M(p; image; π − θ). For each combination `spins` of
    the four legs' spin states, the two arrays hold the index of `image` and the sign. The rotation flips the spin of an
    initial fermion, and only multiplies every other state by a phase.
    """
    counts = [len(leg) for leg in legs]
    flipped = tuple(leg for leg in (0, 1) if TWO_SPIN[bases[leg]] == FERMION)
    images = np.flip(np.arange(math.prod(counts)).reshape(counts), axis=flipped)
    phases = [complex(math.prod(state.phase for state in spins)) for spins in product(*legs)]
    return images.flatten(), np.array([phase.real for phase in phases])


@cache
def spin_operators(bases: tuple[Basis, ...], combinations: int) -> tuple[Ints, Floats]:
    """Return, as sparse matrices, the operators that separate the total spins S of the initial pair in |M|².

    With the projectors P_S, they are Σ_S (−1)^(s₁+s₂−S) P_S and, for two vectors, also P_S for the lowest S. They act
    on the `combinations` of all four legs' spin states. The first array has (operator, row, column) of each nonzero
    element, and the second its value. Both are empty unless both initial particles are massive and have spin.
    """
    entries, weights = [], []
    if {*bases[:2]} <= {"spinor", "vector"}:
        projectors = _projectors(TWO_SPIN[bases[0]], TWO_SPIN[bases[1]])
        final_states = combinations // len(projectors[0])
        coefficients = _form_coefficients(len(projectors))
        for form, of_each_spin in zip(_SPIN_FORMS[1:], coefficients[1:], strict=False):
            operator = np.kron(np.tensordot(of_each_spin, projectors, 1), np.eye(final_states))
            for spins, other_spins in np.argwhere(abs(operator) > _ROUNDING).tolist():
                entries.append((form, spins, other_spins))
                weights.append(operator[spins, other_spins])
    return np.array(entries, dtype=np.int64).reshape(-1, 3), np.array(weights, dtype=float)


def _form_coefficients(count: int) -> Floats:
    """Return the coefficients c[k, S] of the operators O_k = Σ_S c[k, S] P_S that act on the spins s₁, s₂ of a pair.

    P_S projects on the total spin S, which has `count` possible values. The operators are the first `count` of these
    three: the identity Σ_S P_S, the spin exchange Σ_S (−1)^(s₁+s₂−S) P_S, and P_S for the lowest S.
    """
    place = np.arange(count)
    return np.array([np.ones(count), (-1.0) ** (count - 1 - place), place == 0])[:count]


@cache
def _projectors(first: int, second: int) -> Floats:
    """Return the projectors P_S on each total spin S of two particles, lowest S first. The arguments are 2s₁ and 2s₂.

    P_S is built as the polynomial in the operator (s₁ + s₂)² that is 1 at the eigenvalue S(S + 1), and 0 at the others.
    """
    spin_of_pair = [
        np.kron(s_1, np.eye(second + 1)) + np.kron(np.eye(first + 1), s_2)
        for s_1, s_2 in zip(_spin_matrices(first), _spin_matrices(second), strict=True)
    ]
    squared = np.sum([component @ component for component in spin_of_pair], axis=0).real
    eigenvalues = [two_S * (two_S + 2) / 4 for two_S in total_spins(first, second)]
    unit, projectors = np.eye(len(squared)), []
    for wanted in eigenvalues:
        projectors.append(unit)
        for other in eigenvalues:
            if other != wanted:
                projectors[-1] = projectors[-1] @ (squared - other * unit) / (wanted - other)
    return np.array(projectors)


def _spin_matrices(two_spin: int) -> Complexes:
    """Return the spin matrices s_x, s_y and s_z for spin ½ or 1, in the basis that is used for incoming particles."""
    if two_spin == FERMION:
        return np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2
    levi_civita = np.cross(np.eye(3)[:, None], np.eye(3))
    polarisations = np.diag([1, -1j, 1])  # The second one is −i e_y, as `lorentz` stores it.
    return polarisations.conj() @ (-1j * levi_civita) @ polarisations
