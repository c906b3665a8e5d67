"""Evaluate the formulas of a CalcHEP or UFO model quickly, at many parameter points.

The formulas are stored as one list of elementary operations, called nodes. At a new point, only the operations that
depend on a changed parameter are repeated.
"""

import cmath
import copy
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from sebsf.errors import InputError

_UNIT_NODE = 0  # The first node is the number 1.
_MOST_NODES = 300_000
_ROUNDING = 1e-14  # A sum this far below its terms is a 0 that was meant, as in cos² + sin² − 1.


class Term(NamedTuple):
    """An expression in a CalcHEP or UFO model's parameters: a constant `weight` times one intermediate result.

    The model's formulas are stored as a list of elementary operations, and `node` is the index of the one that gives
    this result. The default node has the value 1, so Term(2.5) is just the constant 2.5.
    """

    weight: float
    node: int = _UNIT_NODE

    @property
    def is_plain(self) -> bool:
        """Tell whether this expression of a CalcHEP or UFO model is a real constant, free of its parameters."""
        return self.node == _UNIT_NODE

    def scaled(self, factor: float) -> "Term":
        """Return this expression in a CalcHEP or UFO model's parameters, multiplied by the number `factor`."""
        return Term(factor * self.weight, self.node)


ZERO, ONE = Term(0.0), Term(1.0)


class Function(NamedTuple):
    """A mathematical function, such as sqrt, that a model's formulas may call, with its number of arguments."""

    evaluate: Callable[..., Any]
    arguments: int | None  # None allows any number of them.


# C has these for real arguments, and with the prefix "c" for complex ones.
_REAL_OR_COMPLEX = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_REAL_ONLY = ("asinh", "acosh", "atanh", "fabs", "floor", "ceil")
FUNCTIONS: dict[str, Function] = {
    **{name: Function(getattr(math, name), 1) for name in _REAL_OR_COMPLEX + _REAL_ONLY},
    **{f"c{name}": Function(getattr(cmath, name), 1) for name in _REAL_OR_COMPLEX},
    "atan2": Function(math.atan2, 2),
    "hypot": Function(math.hypot, 2),
    "pow": Function(lambda a, b: a**b if isinstance(a, complex) else math.pow(a, b), 2),
    "cpow": Function(lambda a, b: complex(a) ** b, 2),
    "abs": Function(abs, 1),
    "cabs": Function(abs, 1),
    "carg": Function(cmath.phase, 1),
    "creal": Function(lambda z: z.real, 1),
    "cimag": Function(lambda z: z.imag, 1),
    "conj": Function(lambda z: z.conjugate(), 1),
    "min": Function(lambda *values: math.nan if any(map(math.isnan, values)) else min(values), None),
    "max": Function(lambda *values: math.nan if any(map(math.isnan, values)) else max(values), None),
    "if": Function(lambda test, yes, no: math.nan if math.isnan(test) else yes if test > 0 else no, 3),
}


def _sum(*terms: complex) -> complex:
    total = sum(terms)
    return 0.0 if abs(total) < _ROUNDING * max(map(abs, terms)) else total


_OPERATIONS: dict[str, Any] = {name: function.evaluate for name, function in FUNCTIONS.items()} | {
    "+": _sum,
    "*": operator.mul,
    "1/": lambda value: 1 / value,
    "imaginary unit": lambda: 1j,
    "mass phase": lambda mass: 1j if mass < 0 else 1.0,
    "given or else": lambda given, computed: computed if cmath.isnan(given) else given,
}
_Node = tuple[str, tuple[Term, ...]]  # A node is an operation with its arguments.
_GIVEN: _Node = ("", ())  # An input has none.


class Arithmetic:
    """The formulas of an imported model, stored as a list of steps that can be evaluated at any parameter point.

    Each step, called a node, is an input parameter or an operation on earlier nodes. An operation without a value, such
    as the real root of a negative number, gives NaN. So does a call of an external function, until `bound` has supplied
    a library that evaluates it.
    """

    def __init__(self) -> None:
        self.inputs: dict[str, int] = {}  # It maps each name to its node.
        self._nodes: list[_Node] = [_GIVEN]
        self._defaults: list[Any] = [1.0]
        self._places: dict[_Node, int] = {}
        self._dependents: dict[frozenset[str], list[int]] = {}
        self._library: Callable[..., Any] = lambda *_: math.nan

    def input(self, name: str, default: complex) -> Term:
        """Return the expression that stands for the parameter `name` in the formulas of a CalcHEP or UFO model.

        A new name is registered with its `default`.
        """
        if name not in self.inputs:
            self.inputs[name] = len(self._nodes)
            self._nodes.append(_GIVEN)
            self._defaults.append(default)
        return Term(1.0, self.inputs[name])

    def apply(self, operation: str, *arguments: Term) -> Term:
        """Return an expression for an operation, such as "sqrt" or "+", on expressions in a model's parameters.

        The operation is stored, to be evaluated at each parameter point. If it is built in, all arguments are constants
        and the result is real, it is computed at once instead.
        """
        if operation in _OPERATIONS and all(argument.is_plain for argument in arguments):
            value = self._value(operation, arguments, self._defaults)
            if isinstance(value, float):
                return Term(value)
        node = (operation, arguments)
        if node not in self._places:
            if len(self._nodes) > _MOST_NODES:
                raise InputError(f"the model needs more than {_MOST_NODES} operations, which is the limit.")
            self._places[node] = len(self._nodes)
            self._nodes.append(node)
            self._defaults.append(self._value(operation, arguments, self._defaults))
        return Term(1.0, self._places[node])

    def times(self, a: Term, b: Term) -> Term:
        """Multiply two expressions in a CalcHEP or UFO model's parameters, and return an expression to evaluate later.

        Constant factors are kept apart, so that 2xy and 3xy share one stored multiplication x × y.
        """
        earlier, later = sorted((a.node, b.node))
        if earlier == _UNIT_NODE:
            return Term(a.weight * b.weight, later)
        return self.apply("*", Term(1.0, earlier), Term(1.0, later)).scaled(a.weight * b.weight)

    def total(self, terms: Iterable[Term]) -> Term:
        """Add expressions in a CalcHEP or UFO model's parameters, and return the sum, to be evaluated later.

        The coefficient of the first summand is factored out, so that x + 2y and 3x + 6y share one stored addition.
        """
        weights: dict[int, float] = {}
        for weight, node in terms:
            weights[node] = _sum(weights.get(node, 0.0), weight).real
        kept = [Term(weight, node) for node, weight in sorted(weights.items()) if weight]
        if len(kept) < 2:
            return kept[0] if kept else ZERO
        leading = kept[0].weight
        return self.apply("+", *(Term(weight / leading, node) for weight, node in kept)).scaled(leading)

    def without_factor(self, term: Term, factor: Term, depth: int = 8) -> Term | None:
        """Divide `term` by `factor`, two expressions in a model's parameters, if `term` is a product with that factor.

        The result is None if no such factor is found within `depth` levels of nested products.
        """
        if term.node == factor.node:
            return Term(term.weight / factor.weight)
        operation, arguments = self._nodes[term.node]
        if operation == "*" and depth:
            for first, second in (arguments, arguments[::-1]):
                if first.node >= factor.node and (rest := self.without_factor(first, factor, depth - 1)):
                    return self.times(rest, second).scaled(term.weight)
        return None

    def bound(self, defaults: Mapping[str, complex], library: Callable[..., Any]) -> "Arithmetic":
        """Return a copy of a model's formulas with new default parameters and a way to evaluate external functions.

        An operation that is not built in, such as micrOMEGAs' `slhaVal`, is evaluated as library(operation, *numbers).
        No formula may be added to the copy.
        """
        result = copy.copy(self)
        result._library, result._defaults = library, self._defaults.copy()
        for name in defaults.keys() & self.inputs.keys():
            result._defaults[self.inputs[name]] = defaults[name]
        for node in self._places.values():
            result._defaults[node] = result._value(*self._nodes[node], result._defaults)
        return result

    def values(self, inputs: Mapping[str, complex]) -> list[Any]:
        """Evaluate a CalcHEP or UFO model's formulas at the parameters `inputs`, and list all intermediate results.

        The formulas are stored as a numbered list of parameters and elementary operations, and the result has one value
        for each. Parameters that are not given keep their defaults.
        """
        values = self._defaults.copy()
        names = frozenset(inputs.keys() & self.inputs.keys())
        for name in names:
            values[self.inputs[name]] = inputs[name]
        for node in self._depending_on(names):
            values[node] = self._value(*self._nodes[node], values)
        return values

    def sources(self, terms: Iterable[Term], is_followed: Callable[[int], bool] = lambda _: True) -> set[int]:
        """Find every parameter and intermediate result on which `terms`, expressions of a CalcHEP or UFO model, depend.

        The model's formulas are stored as a list of parameters and elementary operations, and indices into that list
        are returned. An index for which `is_followed` returns false is left out, and its arguments are not traced.
        """
        found: set[int] = set()
        pending = [term.node for term in terms]
        while pending:
            node = pending.pop()
            if node not in found and is_followed(node):
                found.add(node)
                pending += [argument.node for argument in self._nodes[node][1]]
        return found

    def operation_at(self, node: int, values: list[Any]) -> tuple[str, list[Any]]:
        """Return the name of one elementary operation in a model's formulas, such as "sqrt", and its arguments' values.

        `node` is its index in the list of stored operations, and `values` has the results of all of them. For an input
        parameter the name is empty.
        """
        operation, arguments = self._nodes[node]
        return operation, [term.weight * values[term.node] for term in arguments]

    def _depending_on(self, names: frozenset[str]) -> list[int]:
        """List, in order, the operations in a model's formulas to recompute when the named parameters change."""
        if names not in self._dependents:
            changed, dependents = {self.inputs[name] for name in names}, []
            for node, (_, arguments) in enumerate(self._nodes):
                if any(argument.node in changed for argument in arguments):
                    changed.add(node)
                    dependents.append(node)
            self._dependents[names] = dependents
        return self._dependents[names]

    def _value(self, operation: str, arguments: tuple[Term, ...], values: list[Any]) -> Any:
        function = _OPERATIONS.get(operation) or partial(self._library, operation)
        try:
            value = function(*[term.weight * values[term.node] for term in arguments])
            return value if value.imag else float(value.real)
        except (ArithmeticError, ValueError, TypeError):
            return math.nan
