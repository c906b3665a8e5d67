"""An exponential function for compiled inner loops. Unlike `math.exp`, it can be vectorised by the compiler.

    eˣ = 2ᵏ eʳ,        k = round(x/ln 2),        r = x − k ln 2

eʳ is computed from its Taylor series, and 2ᵏ by writing k into the exponent bits of a floating-point number (Cody and
Waite, Software Manual for the Elementary Functions, 1980).
"""

import math

import numpy as np

from sebsf.numerics.compiled import inlined

_LOWEST, _HIGHEST = -708.0, 709.0
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_ROUNDER = 1.5 * 2**_MANTISSA_BITS + _EXPONENT_BIAS  # Adding this leaves k + 1023 in the last bits.
_LN_2_HIGH, _LN_2_LOW = 0.693359375, -2.1219444005469057e-4  # The first is short, so that k times it is exact.
_PER_LN_2 = 1 / math.log(2)


@inlined
def exponential(x: float) -> float:
    """Return eˣ with a relative accuracy of 1e-14. It is 0 below x = −708, and infinite above x = 709."""
    bounded = _LOWEST if x < _LOWEST else _HIGHEST if x > _HIGHEST else x
    rounded = bounded * _PER_LN_2 + _ROUNDER
    k = rounded - _ROUNDER
    r = bounded - k * _LN_2_HIGH - k * _LN_2_LOW
    r2 = r * r
    lowest_orders = 1 + r + r2 * (1 / 2 + r * (1 / 6))
    middle_orders = 1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040))
    highest_orders = 1 / 40320 + r * (1 / 362880) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = lowest_orders + r2 * r2 * (middle_orders + r2 * r2 * highest_orders)
    power_of_2 = np.int64(np.float64(rounded).view(np.int64) << _MANTISSA_BITS).view(np.float64)
    return 0.0 if x < _LOWEST else math.inf if x > _HIGHEST else series * power_of_2
