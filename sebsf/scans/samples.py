"""Draw the quasi-random points of a scan whose ranges have `sample: true`, from one scrambled Sobol sequence.

The first points of the sequence do not depend on how many are drawn. So if a user raises `samples`, the points that are
already computed remain part of the scan.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sebsf.axes.values import MOST_VALUES, WHOLE, range_ends, rounded, spelling
from sebsf.errors import InputError
from sebsf.numerics.arrays import Floats
from sebsf.reading.documents import folded, keyed, located
from sebsf.reading.numbers import kind_of, real, truth

KEYS = ("samples", "seed")
_RANGE_KEYS = ("from", "to", "sample", "spacing")
_LARGEST_SEED = 2**32 - 1


def is_sampled(given: Any) -> bool:
    """Tell whether a parameter's values in a YAML scan file are a range from which to draw quasi-random points.

    An example is {from: 200, to: 5000, sample: true}.
    """
    return isinstance(given, dict) and "sample" in map(folded, given)


def sampled_columns(ranges: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Floats]:
    """Draw quasi-random (Sobol) values in the parameter `ranges` that a scan samples, and return an array for each.

    `given` is the scan's entry in the YAML scan file. Its key `samples` sets the number of points, and `seed` chooses
    the sequence.
    """
    if not ranges:
        for key in KEYS:
            if key in given:
                raise InputError(
                    f"{key} needs a range with 'sample: true' in place of `points`. Add one, or remove it."
                )
        return {}
    if "samples" not in given:
        raise InputError("samples is missing. Give the number of points to draw, as in 'samples: 1000'.")
    count = _whole(given["samples"], "samples", 1, MOST_VALUES)
    seed = _whole(given.get("seed", "0"), "seed", 0, _LARGEST_SEED)
    from scipy.stats import qmc  # It takes a second to import.

    fractions = qmc.Sobol(len(ranges), seed=seed).random_base2((count - 1).bit_length())[:count]
    columns = {}
    for column, its_fractions in zip(sorted(ranges), fractions.T, strict=True):
        with located(spelling(column)):
            columns[column] = _values(column, ranges[column], its_fractions)
    return columns


def _values(column: str, document: dict[str, Any], fractions: Floats) -> Floats:
    given = keyed(document, _RANGE_KEYS, hint="A sampled range takes its number of points from `samples`.")
    if not truth(given["sample"], "sample") or not {"from", "to"} <= given.keys():
        raise InputError("write a sampled range as {from: 200, to: 5000, sample: true}, and any other with `points`.")
    if column in WHOLE:
        raise InputError("whole numbers cannot be sampled. Give a list.")
    first, last, spacing = range_ends(column, given)
    exact = first * (last / first) ** fractions if spacing == "log" else first + (last - first) * fractions
    return np.clip(rounded(exact), min(first, last), max(first, last))


def _whole(text: Any, key: str, least: int, most: int) -> int:
    value = real(text, key)
    if not least <= value <= most or value != int(value):
        raise InputError(f"{key} must be a whole number from {least} to {most:,}, not {kind_of(text)}.")
    return int(value)
