"""Translate the Lorentz structures of a UFO model into polynomials in dot products and γ matrices.

A UFO numbers the legs from 1, sums over negative indices, and takes momenta as outgoing. Its fermions are the legs 1
and 2, with leg 2 to the left of the γ matrices. In sebsf the first leg is on the left, so the two are swapped.
"""

from collections import Counter
from functools import lru_cache

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import Algebra, Polynomial, Powers, constant, symbol
from sebsf.models.theory import FERMION, VECTOR
from sebsf.models.ufo.tensors import Factor, expanded

_ROW, _COLUMN = 2, 1  # These are the spinor indices at the ends of the fermion line.
_GAMMA_5 = Powers(gamma_5=True)
_SPINOR_MATRICES: dict[str, Polynomial] = {
    "Identity": constant(Term(1.0)),
    "Gamma5": symbol(_GAMMA_5),
    "ProjM": {Powers(): Term(0.5), _GAMMA_5: Term(-0.5)},
    "ProjP": {Powers(): Term(0.5), _GAMMA_5: Term(0.5)},
}
_INDEX_COUNTS = {"P": 2, "Metric": 2, "Gamma": 3} | dict.fromkeys(_SPINOR_MATRICES, 2)


def leg_order(two_spins: tuple[int, ...]) -> list[int]:
    """List a UFO vertex's leg numbers in the order that sebsf uses, which is the UFO's with the two fermions swapped.

    For example, a vertex of two fermions and a vector gives [2, 1, 3], and one of three bosons gives [1, 2, 3].
    """
    order = list(range(1, len(two_spins) + 1))
    fermions = [leg for leg in order if two_spins[leg - 1] == FERMION]
    if not fermions:
        return order
    if fermions != [_COLUMN, _ROW]:
        raise InputError("four fermions" if len(fermions) == 4 else "fermions that are not the first two legs")
    return [_ROW, _COLUMN, *order[2:]]


@lru_cache(maxsize=4096)
def lorentz_polynomial(text: str, two_spins: tuple[int, ...]) -> Polynomial:
    """Translate a UFO Lorentz structure, such as "Gamma(3,2,1)", into a polynomial in dot products and γ matrices.

    `two_spins` has twice the spin of each leg. An unsupported structure raises `InputError`.
    """
    algebra = Algebra()  # Every weight is a plain number, so the result holds in any algebra.
    terms: list[tuple[Powers, Term]] = []
    for weight, factors in expanded(text):
        for name, indices in factors:
            if _INDEX_COUNTS.get(name) != len(indices):
                raise InputError(f"the Lorentz structure {name}")
        product = constant(Term(weight))
        for part in _translated(factors, two_spins):
            product = algebra.product(product, part)
        terms += product.items()
    return algebra.total(terms)


def _translated(factors: tuple[Factor, ...], two_spins: tuple[int, ...]) -> list[Polynomial]:
    """Translate one term of a UFO Lorentz structure, a product of tensors, into a list of factors in sebsf's form.

    Each factor is a polynomial in dot products and γ matrices. The first holds the overall sign and the dot products of
    momenta and polarisations. The Dirac matrices follow, from left to right.
    """
    our_leg = {leg: place for place, leg in enumerate(leg_order(two_spins), start=1)}
    # Each vector index has two ends. An end is a leg's polarisation, a momentum or a γ matrix.
    ends = {leg: [f"m{our_leg[leg]}"] for leg in our_leg if two_spins[leg - 1] == VECTOR}
    matrices = _fermion_line(factors) if FERMION in two_spins else []
    if len(matrices) != sum(factor.name not in ("P", "Metric") for factor in factors):
        raise _bad_indices()
    sign = 1.0
    for name, indices in factors:
        if name == "P":
            index, leg = indices
            ends.setdefault(index, []).append(f"p{our_leg[leg]}" if leg in our_leg else "")
            sign = -sign
    for place, (name, indices) in enumerate(matrices):
        if name == "Gamma":
            ends.setdefault(indices[0], []).append(f"γ{place}")
    pairs = _joined_by_metrics(ends, [indices for name, indices in factors if name == "Metric"])
    slashed = {gamma: vector for vector, gamma in pairs if gamma.startswith("γ")}
    if any(vector.startswith("γ") for vector in slashed.values()):
        raise InputError("two γ matrices with one index")
    parts = [{Powers(dots=tuple(sorted(pair for pair in pairs if pair[1] not in slashed))): Term(sign)}]
    for place, (name, _) in enumerate(matrices):
        parts.append(symbol(Powers(gammas=(slashed[f"γ{place}"],))) if name == "Gamma" else _SPINOR_MATRICES[name])
    return parts


def _fermion_line(factors: tuple[Factor, ...]) -> list[Factor]:
    """Return the Dirac matrices among a UFO vertex's `factors` from left to right, by following the spinor indices."""
    by_row = {factor.indices[-2]: factor for factor in factors if factor.name not in ("P", "Metric")}
    line, index = [], _ROW
    while index != _COLUMN:
        if index not in by_row:
            raise _bad_indices()
        line.append(by_row.pop(index))
        index = line[-1].indices[-1]
    return line


def _joined_by_metrics(ends: dict[int, list[str]], metrics: list[tuple[int, ...]]) -> list[tuple[str, str]]:
    """Contract the metric tensors of a Lorentz structure, and return the pairs of vectors that they join.

    `ends` maps each Lorentz index to the polarisations, momenta and γ matrices that carry it. A γ matrix comes last in
    its pair.
    """
    uses = Counter(index for metric in metrics for index in metric)
    if any(len(ends.get(index, ())) + uses[index] != 2 for index in ends.keys() | uses.keys()):
        raise _bad_indices()
    groups = [({index}, ends.get(index, [])) for index in ends.keys() | uses.keys()]
    for metric in metrics:
        joined = [group for group in groups if group[0].intersection(metric)]
        groups = [group for group in groups if group not in joined]
        groups.append((set().union(*(indices for indices, _ in joined)), [end for _, its in joined for end in its]))
    if any(len(its) != 2 or "" in its for _, its in groups):
        raise _bad_indices()
    return [(min(its), max(its)) for _, its in groups]


def _bad_indices() -> InputError:
    return InputError("a Lorentz structure whose indices do not fit its legs")
