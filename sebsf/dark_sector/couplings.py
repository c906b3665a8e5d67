"""Extracts the left- and right-handed couplings L and R of a quark q from a model's vertices.

They are the input of the rates that are known in closed form. With a fermion f and a scalar φ or a vector V, they are
defined by

    scalar:  f̄ (L P_L + R P_R) q φ        vector:  f̄ γ^μ (L P_L + R P_R) q V_μ
"""

from functools import lru_cache
from typing import NamedTuple

from sebsf.models.theory import FERMION, VECTOR, Table, Theory

_PURE = 1e-9  # A coupling that is this far below the other chirality's is rounding.


class ChiralCoupling(NamedTuple):
    """The couplings of the left- and the right-handed quark at a vertex. Both are to be multiplied by λ^lam_power."""

    left: complex
    right: complex
    lam_power: int

    @property
    def is_left_handed(self) -> bool:
        """Tell whether a quark's coupling to two other particles is purely left-handed, up to a small tolerance."""
        return abs(self.right) < _PURE * abs(self.left)

    @property
    def is_right_handed(self) -> bool:
        """Tell whether a quark's coupling to two other particles is purely right-handed, up to a small tolerance."""
        return abs(self.left) < _PURE * abs(self.right)


class _Term(NamedTuple):
    vertex: int
    left: float
    right: float


def chiral_coupling(theory: Theory, quark: str, others: tuple[str, str]) -> ChiralCoupling | None:
    """Return the left- and right-handed couplings at the vertex of `quark` and two `others`, all taken as incoming.

    The result is None if the model has no such vertex. It is also None if the vertex is not a plain Yukawa or vector
    coupling, because it contains a momentum, a power of g_s, or terms with different powers of λ.
    """
    terms = _terms(theory.table, quark, others)
    present = [term for term in terms or () if theory.couplings[term.vertex]]
    powers = {theory.table.vertices[term.vertex].lam_power for term in present}
    if len(powers) != 1:
        return None
    left = sum(theory.couplings[term.vertex] * term.left for term in present)
    right = sum(theory.couplings[term.vertex] * term.right for term in present)
    return ChiralCoupling(left, right, powers.pop())


@lru_cache(maxsize=4096)
def _terms(table: Table, quark: str, others: tuple[str, str]) -> list[_Term] | None:
    terms = []
    for number in table.vertex_numbers(quark, *others):
        vertex = table.vertices[number]
        spins = [table.particles[table.index[leg]].two_spin for leg in vertex.legs]
        plain = (f"m{spins.index(VECTOR) + 1}",) if VECTOR in spins else ()
        weights = dict.fromkeys((plain, (*plain, "5")), 0.0)
        for weight, monomial in vertex.lorentz:
            if monomial.dots or monomial.epsilon or monomial.gammas not in weights or vertex.gs_power:
                return None
            weights[monomial.gammas] += weight
        vector_part, axial_part = weights.values()
        # A quark that stands left of γ^μ is in a charge-conjugate line, where the vector part changes sign.
        if plain and vertex.legs[spins.index(FERMION)] == quark:
            vector_part = -vector_part
        terms.append(_Term(number, left=vector_part - axial_part, right=vector_part + axial_part))
    return terms
