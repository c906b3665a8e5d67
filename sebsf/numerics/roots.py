"""Root finding for many functions at once, each of which may have several roots, and ranges where it is undefined.

sebsf uses it to find the coupling or the mass that gives the observed relic density. A range in which a function
returns NaN is called a *gap*. Evaluating many functions in one call is far cheaper than one call for each, so the usual
steps are taken for all functions together. The rarely needed steps are taken for one function at a time.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import NamedTuple

_CLOSE_ENOUGH = 1e-5  # A value this small is a root.
_JUMP = 5e-4  # A change of sign at which the value stays above this is a jump.
_INTERPOLATIONS = 4  # After so many, Brent's method takes over.
_GAP_BISECTIONS = 8
_HOPELESS = 7.0  # From a value this large, no root is looked for beside a gap.
_LARGEST_TRUSTED = 10.0  # A larger value may be rough.
_EXTREMUM_PRECISION = 1 / 200  # It is a share of the interval.

Functions = Callable[
    [list[tuple[int, float]]], Sequence[float]
]  # It takes pairs of a function's number and an argument.


class Samples:
    """A function whose root is sought, with a cache of the values computed so far. It is NaN where it is undefined.

    Many such functions are evaluated together for speed. The callable `functions` takes a list of pairs (index of a
    function, argument) and returns the values. `number` is the index of this function.
    """

    def __init__(self, functions: Functions, number: int) -> None:
        self.functions, self.number = functions, number
        self.values: dict[float, float] = {}

    def __call__(self, argument: float) -> float:
        if argument not in self.values:
            add_together({self: [argument]})
        return self.values[argument]

    def in_order(self) -> list[tuple[float, float]]:
        """Return the pairs (x, f(x)) computed so far in the search for a root of a function f, sorted by x."""
        return sorted(self.values.items())


class Bracket(NamedTuple):
    """An interval in which a function changes sign. If `low` equals `high`, that value is the root itself."""

    low: float
    high: float


def add_together(wanted: Mapping[Samples, Iterable[float]]) -> None:
    """Evaluate several functions whose roots are sought in a single call, and cache the values with each function.

    `wanted` maps each function to the arguments at which it is needed. Values that are cached already are not computed
    again.
    """
    new = [(samples, x) for samples, arguments in wanted.items() for x in arguments if x not in samples.values]
    if new:
        values = new[0][0].functions([(samples.number, x) for samples, x in new])
        for (samples, x), value in zip(new, values, strict=True):
            samples.values[x] = value


def add_where_needed(grids: Mapping[Samples, tuple[list[float], list[float]]]) -> None:
    """Evaluate several functions on grids of arguments for a root search, skipping intervals that can hold no root.

    `grids` maps each function to its grid, and to bounds on how much it can change between neighbouring grid points. An
    interval is skipped if the values at its ends are too far from 0 for these bounds to allow a root. Each function
    remembers its computed values, and nothing is returned.
    """
    stretches = [(samples, 0, len(grid) - 1) for samples, (grid, _) in grids.items()]
    while stretches:
        ends: dict[Samples, set[float]] = {}
        for samples, low, high in stretches:
            ends.setdefault(samples, set()).update((grids[samples][0][low], grids[samples][0][high]))
        add_together(ends)
        shorter = []
        for samples, low, high in stretches:
            grid, largest_changes = grids[samples]
            first, last, changes = samples(grid[low]), samples(grid[high]), largest_changes[low:high]
            is_clear = first * last > 0 and _trusted(first) + _trusted(last) > sum(changes)
            if high - low > 1 and not is_clear:
                middle = low + _next_stop(first, last, changes)
                shorter += [(samples, low, middle), (samples, middle, high)]
        stretches = shorter


def _trusted(value: float) -> float:
    return min(abs(value), _LARGEST_TRUSTED)


def _next_stop(first: float, last: float, changes: list[float]) -> int:
    """Choose the next grid point at which to evaluate a function, in an interval that is being searched for a root.

    The point is returned as a number of grid steps from the interval's start. `first` and `last` are the function's
    values at the two ends, and `changes` has an upper bound on its change in each step. Assuming that the function is
    linear, the furthest point is chosen whose value would rule out a root between the start and that point. If the ends
    differ in sign, or a bound is infinite, the midpoint is chosen.
    """
    if not first * last > 0 or (total := sum(changes)) == math.inf:
        return len(changes) // 2
    slope = (_trusted(last) - _trusted(first)) / total
    return max(sum(so_far < 2 * _trusted(first) + slope * so_far for so_far in accumulate(changes[:-1])), 1)


def first_roots(functions: list[Samples], from_below: bool) -> dict[Samples, tuple[float, bool]]:
    """Return the largest root of each function that has one, and whether the function also changes sign elsewhere.

    With `from_below`, the smallest root is returned instead.
    """
    roots = {}
    untried = {samples: _brackets(samples)[:: -1 if from_below else 1] for samples in functions}  # The next comes last.
    while trying := {samples: left.pop() for samples, left in untried.items() if left and samples not in roots}:
        for samples, bracket in _narrowed(trying).items():
            with suppress(ValueError):  # There is a gap inside the bracket.
                root = bracket.low if bracket.low == bracket.high else _by_brents_method(samples, *bracket)
                if abs(samples(root)) < _JUMP:
                    roots[samples] = root, bool(untried[samples])
    return roots


def _brackets(samples: Samples) -> list[Bracket]:
    _approach_gaps(samples)
    _approach_extrema(samples)
    return [Bracket(a, b) for (a, f_a), (b, f_b) in pairwise(samples.in_order()) if f_a * f_b < 0 or f_b == 0]


def _narrowed(brackets: Mapping[Samples, Bracket]) -> dict[Samples, Bracket]:
    """Shrink the interval around each function's root by a few steps of inverse interpolation, which usually find it.

    If a function turns out to be undefined (NaN) inside its interval, it is left out of the result.
    """
    narrowed, going_on = dict(brackets), list(brackets)
    for _ in range(_INTERPOLATIONS):
        guesses = {samples: _interpolated_root(samples, narrowed[samples].low) for samples in going_on}
        guesses = {samples: x for samples, x in guesses.items() if narrowed[samples].low < x < narrowed[samples].high}
        add_together({samples: [x] for samples, x in guesses.items()})
        going_on = []
        for samples, x in guesses.items():
            low, high = narrowed.pop(samples)
            if abs(samples(x)) < _CLOSE_ENOUGH:
                narrowed[samples] = Bracket(x, x)
            elif not math.isnan(samples(x)):
                narrowed[samples] = Bracket(x, high) if samples(x) * samples(low) > 0 else Bracket(low, x)
                going_on.append(samples)
    return narrowed


def _by_brents_method(samples: Samples, low: float, high: float) -> float:
    from scipy.optimize import brentq

    def argument(share: float) -> float:
        """Map a fraction from 0 to 1 to a point in the interval from `low` to `high`, in which a root is being sought.

        The mapping is logarithmic if both ends have the same sign, since the functions whose roots sebsf seeks are
        nearly linear in the logarithm of their argument.
        """
        if share == 1:
            return high
        return low * (high / low) ** share if low * high > 0 else low + (high - low) * share

    def value(share: float, its_samples: Samples) -> float:
        return 0.0 if abs(found := its_samples(argument(share))) < _CLOSE_ENOUGH else found

    # SciPy leaves the function in a cycle of references, which would keep all that the samples were computed with.
    return argument(brentq(value, 0.0, 1.0, args=(samples,), xtol=1e-9))


def _interpolated_root(samples: Samples, low: float) -> float:
    """Estimate the root of f(x) just above x = `low`, by interpolating ln x as a cubic in f through four known values.

    The result is NaN if those values are not monotonic or are too far from 0, or if x is not positive.
    """
    ordered = samples.in_order()
    place = ordered.index((low, samples(low)))
    around = ordered[max(place - 1, 0) : place + 3]
    steps = [f_b - f_a for (_, f_a), (_, f_b) in pairwise(around)]
    is_monotonic = all(step * steps[0] > 0 for step in steps)
    if around[0][0] <= 0 or not is_monotonic or not all(abs(f) < _HOPELESS for _, f in around):
        return math.nan
    log_root = sum(math.log(x / low) * math.prod(g / (g - f) for _, g in around if g != f) for x, f in around)
    return low * math.exp(log_root) if abs(log_root) < _HOPELESS else math.nan


def _approach_gaps(samples: Samples) -> None:
    """Evaluate a function ever closer to each range where it is undefined (NaN), since a root may lie near its edge."""
    for (a, f_a), (b, f_b) in pairwise(samples.in_order()):
        if math.isnan(f_a) != math.isnan(f_b):
            valued, empty = (b, a) if math.isnan(f_a) else (a, b)
            for _ in range(_GAP_BISECTIONS if abs(samples(valued)) < _HOPELESS else 0):
                middle = (valued + empty) / 2
                valued, empty = (valued, middle) if math.isnan(samples(middle)) else (middle, empty)


def _approach_extrema(samples: Samples) -> None:
    """Help a root search by locating each extremum near which a function's computed values approach 0 and turn back.

    Two roots may be hidden there. `samples` is the function, wrapped so that it remembers each value computed on the
    way. Nothing is returned.
    """
    ordered = samples.in_order()
    for (a, f_a), (_, f_b), (c, f_c) in zip(ordered, ordered[1:], ordered[2:], strict=False):
        sign = math.copysign(1.0, f_b)
        fall, rise = sign * (f_a - f_b), sign * (f_c - f_b)
        if fall > 0 and rise > 0 and abs(f_b) < max(fall, rise):
            from scipy.optimize import minimize_scalar

            minimize_scalar(
                lambda x, sign=sign: math.inf if math.isnan(samples(float(x))) else sign * samples(float(x)),
                bounds=(a, c),
                method="bounded",
                options={"xatol": (c - a) * _EXTREMUM_PRECISION},
            )
