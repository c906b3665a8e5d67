"""Dirac matrices and the Lorentz tensors of vertices, in a representation in which they are all real.

The scattering takes place in the x–z plane, and the y component of a four-vector is stored as a multiple of −i. The
metric is then (+, −, +, −), and the chiral γ matrices, the spinors and the numerators of all diagrams are real.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

import numpy as np

from sebsf.models.theory import FERMION, Lorentz, Monomial
from sebsf.numerics.arrays import Floats

METRIC = (1.0, -1.0, 1.0, -1.0)
_TIME, _X, _Y, _Z = COMPONENTS = range(4)

_SIGMA_X = np.array([[0.0, 1], [1, 0]])
_I_SIGMA_Y = np.array([[0.0, 1], [-1, 0]])
_SIGMA_Z = np.diag([1.0, -1])
_UPPER_GAMMA = (
    np.kron(_SIGMA_X, np.eye(2)),
    *(np.kron(_I_SIGMA_Y, sigma) for sigma in (_SIGMA_X, _I_SIGMA_Y, _SIGMA_Z)),
)
# These are γ_μ with the lower index, so that p̸ = Σ GAMMA[μ] p^μ.
GAMMA = tuple(sign * gamma for sign, gamma in zip(METRIC, _UPPER_GAMMA, strict=True))
GAMMA_5 = np.diag([-1.0, -1, 1, 1])
CONJUGATION = _UPPER_GAMMA[_Y] @ _UPPER_GAMMA[_TIME]  # This is C, with ψ̄ = (ψᶜ)ᵀ C and C⁻¹ = −C.

Indices = tuple[int, ...]  # There is a vector or a spinor index for each leg, and 0 for a scalar.
Momenta = tuple[tuple[int, int], ...]  # A product of momenta has a (leg, μ) for each factor.
Tensor = dict[Indices, list[tuple[float, Momenta]]]  # An entry is a weighted sum of such products.


@cache
def vertex_tensor(lorentz: Lorentz, two_spins: tuple[int, ...]) -> Tensor:
    """Return the Lorentz structure of a vertex as a sparse tensor, with one spinor or vector index for each leg.

    `two_spins` is twice the spin of each leg. Each entry is a polynomial in the legs' momenta. For two fermions, the
    Dirac matrix Γ of the vertex is stored as CΓ, where C is the charge conjugation matrix.
    """
    weights: dict[tuple[Indices, Momenta], float] = {}
    for coefficient, monomial in lorentz:
        for indices, momenta, value in _entries(monomial, two_spins):
            weights[indices, momenta] = weights.get((indices, momenta), 0.0) + coefficient * value
    tensor: Tensor = {}
    for (indices, momenta), weight in weights.items():
        if weight:
            tensor.setdefault(indices, []).append((weight, momenta))
    return tensor


def _entries(monomial: Monomial, two_spins: tuple[int, ...]) -> Iterator[tuple[Indices, Momenta, float]]:
    """Yield the components of one term of a vertex's Lorentz structure, by writing out its sums over Lorentz indices.

    Each is given as the spinor or vector index of every leg, the momentum components that multiply it, and a number.
    """
    fermions = [leg for leg, two_spin in enumerate(two_spins) if two_spin == FERMION]
    dots = len(monomial.dots)
    slashed = [symbol for symbol in monomial.gammas if symbol != "5"]
    contractions = [*monomial.dots, *((symbol,) for symbol in (*slashed, *monomial.epsilon))]
    for components in product(COMPONENTS, repeat=len(contractions)):
        indices, momenta = [0] * len(two_spins), []
        for symbols, mu in zip(contractions, components, strict=True):
            for symbol in symbols:
                leg = int(symbol[1:]) - 1
                if symbol.startswith("m"):
                    indices[leg] = mu
                else:
                    momenta.append((leg, mu))
        # One vector in ε is along y, and its −i cancels the i that `Monomial.epsilon` holds.
        in_epsilon = components[dots + len(slashed) :]
        sign = math.prod(METRIC[mu] for mu in components[:dots])
        sign *= math.prod(np.sign(later - earlier) for earlier, later in combinations(in_epsilon, 2))
        if not sign or any(mu == _Y for _, mu in momenta):
            continue
        matrix = _dirac_matrix(monomial.gammas, components[dots:]) if fermions else np.ones((1, 1))
        for element in zip(*np.nonzero(matrix), strict=True):
            for leg, index in zip(fermions, element, strict=False):
                indices[leg] = int(index)
            yield tuple(indices), tuple(sorted(momenta)), float(sign * matrix[element])


def _dirac_matrix(gammas: tuple[str, ...], components: tuple[int, ...]) -> Floats:
    """Return CΓ, where C is the charge conjugation matrix and Γ is the product of the Dirac matrices `gammas`.

    `components` has the Lorentz index μ of each γ_μ in the product. γ₅ needs none.
    """
    matrix, remaining = CONJUGATION, iter(components)
    for symbol in gammas:
        matrix = matrix @ (GAMMA_5 if symbol == "5" else GAMMA[next(remaining)])
    return matrix
