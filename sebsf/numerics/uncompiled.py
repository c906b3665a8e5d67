"""Runs a numba function as plain Python, for debugging with NUMBA_DISABLE_JIT=1, with the same floating-point rules.

Compiled code gives inf or NaN on an overflow, a division by zero or the logarithm of 0, and sebsf relies on that, as in
1/expm1(1000) = 0. Python's floats and its module `math` would raise an error instead.
"""

import math
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_FROM_NUMPY = (
    "exp",
    "expm1",
    "log",
    "log1p",
    "log2",
    "log10",
    "sqrt",
    "sinh",
    "cosh",
    "asin",
    "acos",
    "acosh",
    "atanh",
)
_QUIET_MATH = SimpleNamespace(**vars(math) | {name: getattr(np, name) for name in _FROM_NUMPY})


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function written for numba so that, as plain Python, it gives inf or NaN instead of raising errors.

    Its float arguments become NumPy floats, and its calls to `math` go to NumPy's functions.
    """

    @cache
    def with_quiet_math() -> Callable[..., Any]:
        # This waits for the first call, as numba does, so that the kernel's module is complete.
        names = function.__globals__ | {"math": _QUIET_MATH}
        return FunctionType(function.__code__, names, argdefs=function.__defaults__, closure=function.__closure__)

    @wraps(function)
    def kernel(*arguments: Any, **keywords: Any) -> Any:
        floats = (np.float64(value) if type(value) is float else value for value in arguments)
        with np.errstate(all="ignore"):
            return with_quiet_math()(*floats, **keywords)

    return kernel
