"""Dirac matrices and vertex tensors, all real.

The scattering lies in the x–z plane, and a vector's y component is stored as a multiple of i. The metric is then
(+, −, +, −), and the chiral γ matrices, the spinors and every numerator are real.
"""

from functools import cache
from itertools import product

import numpy as np

from sebsf.models.theory import Lorentz

METRIC = (1.0, -1.0, 1.0, -1.0)
_UNIT = np.eye(2)
_PAULI = (np.array([[0.0, 1], [1, 0]]), np.array([[0.0, 1], [-1, 0]]), np.diag([1.0, -1]))  # σ_x, iσ_y, σ_z
_UPPER_GAMMA = (np.kron(_PAULI[0], _UNIT), *(np.kron(_PAULI[1], sigma) for sigma in _PAULI))
GAMMA = tuple(sign * gamma for sign, gamma in zip(METRIC, _UPPER_GAMMA, strict=True))  # γ_μ
GAMMA_5 = np.diag([-1.0, -1, 1, 1])
CONJUGATION = _UPPER_GAMMA[2] @ _UPPER_GAMMA[0]  # C, with ψ̄ = (ψᶜ)ᵀ C and C⁻¹ = −C

# For each tuple of the legs' indices, the terms (weight, ((leg, μ) of each momentum factor)).
Tensor = dict[tuple[int, ...], list[tuple[float, tuple[tuple[int, int], ...]]]]


@cache
def vertex_tensor(lorentz: Lorentz, two_spins: tuple[int, ...]) -> Tensor:
    """The tensor to contract with the legs' wave functions. A pair of fermions gets CΓ."""
    fermions = [leg for leg, two_spin in enumerate(two_spins) if two_spin == 1]
    entries: dict[tuple[tuple[int, ...], tuple[tuple[int, int], ...]], float] = {}
    for weight, monomial in lorentz:
        contractions = [*monomial.dots, *((symbol,) for symbol in monomial.gammas if symbol != "5")]
        for components in product(range(4), repeat=len(contractions)):
            indices, momenta = [0] * len(two_spins), []
            for symbols, mu in zip(contractions, components, strict=True):
                for kind, number in symbols:  # type: ignore[str-unpack]
                    if kind == "m":
                        indices[int(number) - 1] = mu
                    else:
                        momenta.append((int(number) - 1, mu))
            if any(mu == 2 for _, mu in momenta):
                continue
            matrix = CONJUGATION if fermions else np.ones((1, 1))
            slashed = iter(components[len(monomial.dots) :])
            for symbol in monomial.gammas:
                matrix = matrix @ (GAMMA_5 if symbol == "5" else GAMMA[next(slashed)])
            sign = (-1) ** sum(mu % 2 for mu in components[: len(monomial.dots)])
            for element in zip(*np.nonzero(matrix), strict=True):
                for leg, index in zip(fermions, element, strict=False):
                    indices[leg] = int(index)
                key = (tuple(indices), tuple(sorted(momenta)))
                entries[key] = entries.get(key, 0.0) + float(weight * sign * matrix[element])
    tensor: Tensor = {}
    for (position, factors), weight in entries.items():
        if weight:
            tensor.setdefault(position, []).append((weight, factors))
    return tensor
