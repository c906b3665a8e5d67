"""The dilogarithm Li₂(z) of a complex number, from its series in the Bernoulli numbers B_n.

    Li₂(z) = Σ_n B_n uⁿ⁺¹/(n + 1)!,        u = −ln(1 − z)

The series converges quickly for |z| ≤ 1 and Re z ≤ ½, and the inversion and reflection formulas map every z into that
region. SciPy has this function too, but importing it would add a fifth of a second to every start.
"""

import cmath
import math
from typing import TypeVar

Number = TypeVar("Number", float, complex)
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510, 43867 / 798)  # B₂, B₄ …
_COEFFICIENTS = [number / math.factorial(2 * n + 1) for n, number in enumerate(_BERNOULLI, start=1)][::-1]
_AT_ONE = math.pi**2 / 6


def real_dilogarithm(x: float) -> float:
    """Return the dilogarithm Li₂(x) for real x from −1 to 1. It is several times faster than the complex version."""
    if x > 0.5:
        return _AT_ONE - math.log(x) * math.log1p(-x) - real_dilogarithm(1 - x) if x < 1 else _AT_ONE
    return _series(-math.log1p(-x))


def dilogarithm(z: complex) -> complex:
    """Return the dilogarithm Li₂(z). On the branch cut, at real z > 1, only the result's real part is meaningful."""
    if z == 1:
        return _AT_ONE
    if abs(z) > 1 + 1e-12:  # On the unit circle, rounding must not send z back and forth.
        return -dilogarithm(1 / z) - _AT_ONE - cmath.log(-z) ** 2 / 2
    if z.real > 0.5:
        return _AT_ONE - cmath.log(z) * cmath.log(1 - z) - dilogarithm(1 - z)
    return _series(2 * cmath.atanh(z / (2 - z)))  # This form of −ln(1 − z) keeps the digits of a small z.


def _series(u: Number) -> Number:
    u2, even_terms = u * u, 0 * u
    for coefficient in _COEFFICIENTS:
        even_terms = even_terms * u2 + coefficient
    return u - u2 / 4 + u * u2 * even_terms
