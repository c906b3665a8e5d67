"""Helpers for computing many items at once: grouping them, stacking their arrays, and finding the one that fails."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from sebsf.numerics.arrays import Floats

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")
Answer = TypeVar("Answer")


def places_by(keys: Iterable[Key]) -> dict[Key, list[int]]:
    """Return the indices at which each key occurs. For the keys a, b, a this is {a: [0, 2], b: [1]}."""
    places: dict[Key, list[int]] = {}
    previous: object = object()
    run: list[int] = []
    for place, key in enumerate(keys):
        if key != previous:  # Equal keys mostly come in runs, and comparing two is quicker than looking one up.
            previous, run = key, places.setdefault(key, [])
        run.append(place)
    return places


def taken(items: Sequence[Item], places: Iterable[int]) -> list[Item]:
    """Return a list of the elements of `items` at the indices `places`."""
    return [items[place] for place in places]


def padded(rows: Sequence[Floats], filler: float | None = None) -> Floats:
    """Stack arrays of different lengths into a matrix, padding each with `filler` or else with its last value."""
    lengths = set(map(len, rows))
    if len(lengths) == 1:
        return np.array(rows)
    stack = np.empty((len(rows), max(lengths)))
    for i, row in enumerate(rows):
        stack[i, : len(row)] = row
        if len(row) < stack.shape[1]:
            stack[i, len(row) :] = row[-1] if filler is None else filler
    return stack


def isolating_failures(
    compute: Callable[[list[Item]], list[Answer]],
    items: list[Item],
    caught: tuple[type[Exception], ...],
    instead: Callable[[Item, Any], list[Answer]],
) -> list[Answer]:
    """Return `compute(items)`, in such a way that an item which fails does not take the others with it.

    If one of the errors `caught` is raised, each half of the items is tried by itself. An item that fails even alone
    contributes `instead(item, error)`.
    """
    try:
        return compute(items)
    except caught as error:
        if len(items) == 1:
            return instead(items[0], error.with_traceback(None))  # The frames would keep all their arrays in memory.
    halves = items[: len(items) // 2], items[len(items) // 2 :]
    return [answer for half in halves for answer in isolating_failures(compute, half, caught, instead)]
