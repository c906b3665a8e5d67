"""Straight-line arithmetic, which is recorded once and then run on many phase-space points.

A tape is a list of nodes. The first ones are its inputs, and every later one is Σ c·a·b over earlier
nodes a and b. Zeros never enter, and a sum that is already there, up to a factor, is reused.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

Value = tuple[float, int]  # It stands for weight × node. A plain tuple is far quicker to make.
_Sum = tuple[tuple[tuple[int, int], float], ...]  # Each term is ((a, b), c).

UNIT_NODE = 0  # The first input is the number 1.
ZERO: Value = (0.0, UNIT_NODE)
ONE: Value = (1.0, UNIT_NODE)
TARGET, _FIRST_FACTOR, _SECOND_FACTOR = range(3)  # These are the columns of a program's steps.


def constant(number: float) -> Value:
    """Return a number as a value."""
    return number, UNIT_NODE


def is_zero(value: Value) -> bool:
    """Tell whether the value is 0 at every point."""
    weight, _ = value
    return not weight


def scaled(factor: float, value: Value) -> Value:
    """Multiply a value by a number, which needs no new node."""
    weight, node = value
    return factor * weight, node


class Tape:
    """A tape records sums of products, and turns those that are needed into a program for `run`."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._nodes: dict[_Sum, int] = {}

    def dot(self, pairs: Iterable[tuple[Value, Value]]) -> Value:
        """Record Σ a·b over the pairs (a, b)."""
        weights: dict[tuple[int, int], float] = {}
        for (weight_a, a), (weight_b, b) in pairs:
            factors = (a, b) if a < b else (b, a)
            weights[factors] = weights.get(factors, 0.0) + weight_a * weight_b
        terms = sorted([(factors, weight) for factors, weight in weights.items() if weight])
        if not terms:
            return ZERO
        (a, b), leading_weight = terms[0]
        if len(terms) == 1 and a == UNIT_NODE:
            return leading_weight, b
        normalised = tuple([(factors, weight / leading_weight) for factors, weight in terms])
        return leading_weight, self._nodes.setdefault(normalised, self._inputs + len(self._nodes))

    def times(self, a: Value, b: Value) -> Value:
        """Record a·b."""
        return self.dot([(a, b)])

    def program(self, outputs: Sequence[Value]) -> tuple[Ints, Floats, Ints]:
        """Return the steps that the outputs need, each step's weight, and the outputs' nodes.

        A step adds weight × a × b to its target. The nodes are numbered anew, without gaps.
        """
        needed = {node for _, node in outputs}
        for terms, node in reversed(self._nodes.items()):
            if node in needed:
                for factors, _ in terms:
                    needed.update(factors)
        place = {node: node for node in range(self._inputs)}
        steps, weights = [], []
        for terms, node in self._nodes.items():
            if node in needed:
                place[node] = len(place)
                steps += [(place[node], place[a], place[b]) for (a, b), _ in terms]
                weights += [weight for _, weight in terms]
        return (
            np.array(steps, dtype=np.int64).reshape(-1, 3),
            np.array(weights, dtype=np.float64),
            np.array([place[node] for _, node in outputs], dtype=np.int64),
        )


@compiled
def run(steps: Ints, weights: Floats, values: Floats) -> None:
    """Run a program: fill values[node, point], of which the inputs are set."""
    previous_target = -1
    for step in range(len(weights)):
        target, weight = steps[step, TARGET], weights[step]
        a, b = steps[step, _FIRST_FACTOR], steps[step, _SECOND_FACTOR]
        if target != previous_target:
            for point in range(values.shape[1]):
                values[target, point] = weight * values[a, point] * values[b, point]
        else:
            for point in range(values.shape[1]):
                values[target, point] += weight * values[a, point] * values[b, point]
        previous_target = target
