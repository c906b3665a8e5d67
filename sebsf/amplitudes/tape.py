"""Records the arithmetic of an amplitude once, so that compiled code can repeat it at many phase-space points.

The record is called a *tape*. It is a list of *nodes*: the first are the inputs, such as energies and angles, and each
later one is a sum Σ c·a·b of products of earlier nodes a and b, with constants c. A symbolic `Value` is a constant
times a node. Terms that vanish are dropped, and a sum that was recorded before, up to a factor, is reused.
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
    """Return a number as a symbolic `Value`, for use in the recorded arithmetic of an amplitude.

    A `Value` is a constant factor times a variable. Here the factor is `number`, and the variable always equals 1.
    """
    return number, UNIT_NODE


def is_zero(value: Value) -> bool:
    """Tell whether a symbolic quantity in an amplitude is identically zero, whatever the kinematics."""
    weight, _ = value
    return not weight


def scaled(factor: float, value: Value) -> Value:
    """Multiply a symbolic quantity in an amplitude by the number `factor`, and return the product.

    Such a quantity is stored as a constant times a variable. Only the constant changes, so the multiplication costs
    nothing when the amplitude is evaluated.
    """
    weight, node = value
    return factor * weight, node


class Tape:
    """Records the arithmetic of an amplitude symbolically, so that it can be repeated at many phase-space points.

    Sums of products are recorded, and are turned into steps that the function `run` evaluates numerically.
    """

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._nodes: dict[_Sum, int] = {}

    def dot(self, pairs: Iterable[tuple[Value, Value]]) -> Value:
        """Record the sum of products Σ a·b over these pairs of symbolic values, and return it as a symbolic value.

        A symbolic value stands for a quantity in an amplitude. Its arithmetic is recorded now, and evaluated later at
        many phase-space points.
        """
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
        """Record the product of two symbolic values, and return it as a symbolic value.

        A symbolic value stands for a quantity in an amplitude. Its arithmetic is recorded now, and evaluated later at
        many phase-space points.
        """
        return self.dot([(a, b)])

    def program(self, outputs: Sequence[Value]) -> tuple[Ints, Floats, Ints]:
        """Return the recorded arithmetic that is needed to compute `outputs`, as three arrays for the function `run`.

        The first has the indices (target, a, b) of each step, and the second its weight: the step adds weight × a × b
        to the variable `target`. The third has the index of the variable behind each output. Variables that no output
        needs are dropped, and the rest are renumbered.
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
    """Evaluate recorded arithmetic at many phase-space points, filling `values[variable, point]` in place.

    The rows of the input variables must be set already. Each step (target, a, b) adds weight × values[a] × values[b] to
    values[target], which starts from zero.
    """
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
