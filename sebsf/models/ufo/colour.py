"""Express the colour structures of a UFO model in the basis of `qcd.colour.vertex_tensor`.

Each structure is evaluated as a numerical array, so its legs and factors may come in any order. A UFO lists outgoing
particles, and we list incoming ones. So a UFO's triplet is our antitriplet, and carries the row index of Tᵃ.
"""

from collections import Counter
from functools import lru_cache

import numpy as np

from sebsf.errors import InputError
from sebsf.models.ufo.tensors import Factor, expanded
from sebsf.numerics.arrays import Complexes
from sebsf.qcd import colour as su3

_DIGITS = 12  # Weights are rounded to these, so that those which should cancel do.
_ROUNDING = 1e-9
_MOST_FACTORS = 3


@lru_cache(maxsize=1024)
def colour_weights(text: str, colours: tuple[int, ...], order: tuple[int, ...]) -> dict[bool, complex]:
    """Write a UFO colour structure, such as "T(3,2,1)", as a sum of sebsf's basis tensors, and return the weights.

    The basis comes from `vertex_tensor`, and has one tensor for most vertices: δ or Tᵃ, for example. Its weight has the
    key False. A vertex with two gluons and two other coloured legs has two: {Tᵃ, Tᵇ} with the key False, and [Tᵃ, Tᵇ]
    with the key True. `colours` are the representations of the incoming legs, and `order` gives the UFO's number for
    each leg. An unsupported structure raises `InputError`.
    """
    dimensions = {leg: su3.dimension(each) for leg, each in zip(order, colours, strict=True) if su3.is_coloured(each)}
    unsupported = InputError(f"the colour structure {text.replace(' ', '')[:60]}")
    remainder = np.zeros(list(dimensions.values()), dtype=complex)
    for weight, factors in expanded(text):
        try:
            remainder = remainder + weight * _array(factors, dimensions)
        except ValueError:
            raise unsupported from None
    weights = {}
    for commutator in (False, True) if len(dimensions) == 4 else (False,):
        basis = su3.vertex_tensor(colours, commutator)
        if basis is None:
            raise unsupported
        basis = basis.reshape(remainder.shape)
        overlap = complex(np.vdot(basis, remainder) / np.vdot(basis, basis))
        remainder = remainder - overlap * basis
        weights[commutator] = complex(round(overlap.real, _DIGITS), round(overlap.imag, _DIGITS))
    if not np.linalg.norm(remainder) < _ROUNDING:
        raise unsupported
    return {commutator: weight for commutator, weight in weights.items() if weight}


def _array(factors: tuple[Factor, ...], dimensions: dict[int, int]) -> Complexes:
    """Evaluate a product of colour tensors (Identity, T, f) as an array with one index for each coloured leg.

    `dimensions` maps each leg's number to the size of its representation. An unknown tensor, or indices that do not
    fit, raise `ValueError`.
    """
    uses = Counter(index for factor in factors for index in factor.indices)
    uses.update(dimensions.keys())
    if len(factors) > _MOST_FACTORS or any(count != 2 for count in uses.values()):
        raise ValueError
    label = {index: place for place, index in enumerate(uses)}
    operands: list = [np.ones(()), []]
    for name, indices in factors:
        if name == "Identity" and indices and max(indices) in dimensions:
            tensor = np.eye(dimensions[max(indices)], dtype=complex)
        elif name in ("T", "f"):  # The generators of an octet are −i f.
            tensor = su3.generators(su3.TRIPLET) if name == "T" else 1j * su3.generators(su3.OCTET)
        else:
            raise ValueError
        operands += [tensor, [label[index] for index in indices]]
    array = np.einsum(*operands, [label[leg] for leg in dimensions], optimize=True)
    if array.shape != tuple(dimensions.values()):
        raise ValueError
    return array
