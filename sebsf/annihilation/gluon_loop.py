"""The loop function L of the box diagrams for X X → g g at rest, with one quark q and one mediator Y in the loop.

The sources are arXiv:1405.6917 and arXiv:1405.6921 for scalar dark matter X, and hep-ph/9706232 for a Majorana X. With
r = m_Y²/m_X² and z = m_q²/m_X²:

    scalar X:     L = 2 + T(r, z) + T(z, r)
                  T(a, b) = a/(1 + b − a) · [(1 − a − b)/(a − b) J(a, b) + (1 − a) I(a)]
    Majorana X:   L = [r J(r, z) − z J(z, r)]/(r − z) + z/(1 + r − z) · [I(z) + 2J(z, r)]

    J(a, b) = ∫₀¹ dx/x ln[(D + x(1 − x))/(D − x(1 − x))],        D = a(1 − x) + bx
    I(a) = −2 arcsin²(1/√a) for a ≥ 1,        else ½ [ln((1 + w)/(1 − w)) − iπ]², with w = √(1 − a)
"""

import cmath
import math

from sebsf.numerics.dilogarithm import dilogarithm, real_dilogarithm

_NEAR_A_POLE = 1e-5  # Within this share of z from a pole that cancels, L is the mean of its values on either side.


def loop_function(r: float, z: float, is_scalar: bool) -> complex:
    """Return the loop function L(r, z) in the amplitude of X X → g g at rest, for scalar or Majorana dark matter X.

    A mediator Y and a quark q run in the loop, with r = m_Y²/m_X² ≥ 1 and z = m_q²/m_X².
    """
    if z == 0:
        J = real_dilogarithm(1 / r) - real_dilogarithm(-1 / r)
        return 2 + J + r * _triangle(r) if is_scalar else J
    formula = _scalar if is_scalar else _majorana
    if min(abs(z - pole) for pole in (r - 1, r, r + 1)) < _NEAR_A_POLE * z:
        return (formula(r, z * (1 - 3 * _NEAR_A_POLE)) + formula(r, z * (1 + 3 * _NEAR_A_POLE))) / 2
    return formula(r, z)


def _scalar(r: float, z: float) -> complex:
    def T(a: float, b: float) -> complex:
        return a / (b - (a - 1)) * (((1 - a) - b) / (a - b) * _box(a, b) + (1 - a) * _triangle(a))

    return 2 + T(r, z) + T(z, r)


def _majorana(r: float, z: float) -> complex:
    return (r * _box(r, z) - z * _box(z, r)) / (r - z) + z / (1 + r - z) * (_triangle(z) + 2 * _box(z, r))


def _box(a: float, b: float) -> float:
    """Return the box integral J(a, b) = ∫₀¹ dx/x ln[(D + x(1 − x))/(D − x(1 − x))], with D = a(1 − x) + bx.

    It enters the amplitude of X X → g g. The numerator and the denominator each factorise as a(1 − u₁x)(1 − u₂x), so J
    is a sum of dilogarithms, by ∫₀¹ dx/x ln(1 − ux) = −Li₂(u).
    """
    total = 0.0
    for sign in (1, -1):
        linear, quadratic = (b - a + sign) / a, -sign / a
        larger = -(linear + math.copysign(1.0, linear) * cmath.sqrt(linear**2 - 4 * quadratic)) / 2
        total -= sign * (dilogarithm(larger) + dilogarithm(quadratic / larger)).real
    return total


def _triangle(a: float) -> complex:
    """Return the triangle loop function I(a) = −2 arcsin²(1/√a), continued analytically to a < 1.

    It enters the amplitude of X X → g g, where a is the squared mass in the loop over m_X².
    """
    if a >= 1:
        return -2 * math.asin(1 / math.sqrt(a)) ** 2
    return complex(math.log((1 + math.sqrt(1 - a)) ** 2 / a), -math.pi) ** 2 / 2
