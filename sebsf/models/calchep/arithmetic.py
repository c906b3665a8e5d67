"""A model's numbers as a list of operations, so that a new point repeats only those that its inputs reach."""

import cmath
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sebsf.errors import InputError

Term = tuple[float, int]  # weight × node; node 0 is the number 1
_MOST_NODES = 300_000
_ROUNDING = 1e-14  # a sum this far below its terms is a 0 that was meant, as in cos² + sin² − 1

_REAL = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
# By name: the function, and its number of arguments, or None for any.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(math, name), 1) for name in (*_REAL, "asinh", "acosh", "atanh", "fabs", "floor", "ceil")},
    **{f"c{name}": (getattr(cmath, name), 1) for name in _REAL},
    "atan2": (math.atan2, 2),
    "hypot": (math.hypot, 2),
    "pow": (lambda a, b: a**b if isinstance(a, complex) else math.pow(a, b), 2),
    "cpow": (lambda a, b: complex(a) ** b, 2),
    "abs": (abs, 1),
    "cabs": (abs, 1),
    "carg": (cmath.phase, 1),
    "creal": (lambda z: z.real, 1),
    "cimag": (lambda z: z.imag, 1),
    "conj": (lambda z: z.conjugate(), 1),
    "min": (lambda *values: math.nan if any(map(math.isnan, values)) else min(values), None),
    "max": (lambda *values: math.nan if any(map(math.isnan, values)) else max(values), None),
    "if": (lambda test, yes, no: math.nan if math.isnan(test) else yes if test > 0 else no, 3),
}


def _sum(*terms: complex) -> complex:
    total = sum(terms)
    return 0.0 if abs(total) < _ROUNDING * max(map(abs, terms)) else total


_OPERATIONS: dict[str, Any] = {name: function for name, (function, _) in FUNCTIONS.items()} | {
    "+": _sum,
    "*": operator.mul,
    "1/": lambda value: 1 / value,
    "imaginary unit": lambda: 1j,
    "mass phase": lambda mass: 1j if mass < 0 else 1.0,
}


class Arithmetic:
    """An operation that has no value, such as a root of a negative number, gives NaN."""

    def __init__(self) -> None:
        self._nodes: list[tuple[str, tuple[Term, ...]]] = [("", ())]
        self._known: dict[tuple[str, tuple[Term, ...]], int] = {}
        self._reached: dict[frozenset[str], list[int]] = {}
        self.inputs: dict[str, int] = {}
        self.defaults: list[Any] = [1.0]

    def input(self, name: str, default: complex) -> Term:
        if name not in self.inputs:
            self.inputs[name] = len(self._nodes)
            self._nodes.append(("", ()))
            self.defaults.append(default)
        return 1.0, self.inputs[name]

    def apply(self, operation: str, *arguments: Term) -> Term:
        if not any(node for _, node in arguments) and isinstance(value := _value(operation, arguments, [1.0]), float):
            return value, 0
        if (key := (operation, arguments)) not in self._known:
            if len(self._nodes) > _MOST_NODES:
                raise InputError(f"the model needs more than {_MOST_NODES} operations, which is the limit.")
            self._known[key] = len(self._nodes)
            self._nodes.append(key)
            self.defaults.append(_value(operation, arguments, self.defaults))
        return 1.0, self._known[key]

    def times(self, a: Term, b: Term) -> Term:
        low, high = sorted((a[1], b[1]))
        return a[0] * b[0], self.apply("*", (1.0, low), (1.0, high))[1] if low else high

    def total(self, terms: Iterable[Term]) -> Term:
        weights: dict[int, float] = {}
        for weight, node in terms:
            weights[node] = _sum(weights.get(node, 0.0), weight).real
        kept = sorted((node, weight) for node, weight in weights.items() if weight)
        if len(kept) < 2:
            return (kept[0][1], kept[0][0]) if kept else (0.0, 0)
        return kept[0][1], self.apply("+", *((weight / kept[0][1], node) for node, weight in kept))[1]

    def values(self, inputs: Mapping[str, complex]) -> list[Any]:
        """Of every node, with these inputs in place of their defaults."""
        values, names = self.defaults.copy(), frozenset(inputs.keys() & self.inputs.keys())
        for name in names:
            values[self.inputs[name]] = inputs[name]
        if names not in self._reached:
            changed, reached = {self.inputs[name] for name in names}, []
            for node, (_, arguments) in enumerate(self._nodes):
                if any(argument in changed for _, argument in arguments):
                    changed.add(node)
                    reached.append(node)
            self._reached[names] = reached
        for node in self._reached[names]:
            values[node] = _value(*self._nodes[node], values)
        return values


def _value(operation: str, arguments: tuple[Term, ...], values: list[Any]) -> Any:
    try:
        value = _OPERATIONS[operation](*[weight * values[node] for weight, node in arguments])
        return value if value.imag else float(value.real)
    except (ArithmeticError, ValueError, TypeError):
        return math.nan
