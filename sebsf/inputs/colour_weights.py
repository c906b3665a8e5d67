"""A user's own shares of the colour channels, with which a process gets the Sommerfeld effect the manual's way."""

import numbers
import re
from collections.abc import Mapping
from typing import Any

from sebsf.errors import InputError
from sebsf.qcd import colour

_REPRESENTATION = re.compile(r"-?([0-9]+)(?:bar|~)?")  # A representation and its conjugate are one channel.
_SUM_TOLERANCE = 1e-3


def checked_weights(process_name: str, given: Any, first: int, second: int) -> tuple[float, ...]:
    """Return a share for each of the `colour.channels` of two colours, from a mapping such as {1: 0.25, 8: 0.75}."""
    if not (colour.is_coloured(first) and colour.is_coloured(second)):
        raise InputError(
            f"colour_weights: '{process_name}' has no Sommerfeld effect, which needs two coloured particles."
        )
    if not (colour.is_triplet(first) and colour.is_triplet(second)):
        raise InputError(
            f"colour_weights: the manual's way is for two triplets, and '{process_name}' has others. Use sigma."
        )
    names = [str(channel.dimension) for channel in colour.channels(first, second)]
    advice = f"Give two shares that sum to 1, as in {{{names[0]}: 0.25, {names[1]}: 0.75}}."
    weights = [0.0] * len(names)
    for representation, share in given.items() if isinstance(given, Mapping) else ():
        match = _REPRESENTATION.fullmatch(str(representation))
        if not match or match[1] not in names:
            raise InputError(
                f"colour_weights: the pair in '{process_name}' has no representation {representation}. {advice}"
            )
        if isinstance(share, bool) or not isinstance(share, numbers.Real) or not 0 <= float(share) <= 1:
            raise InputError(f"colour_weights: '{process_name}' has the share {share!r}. {advice}")
        weights[names.index(match[1])] += float(share)
    if abs(sum(weights) - 1) > _SUM_TOLERANCE:
        raise InputError(f"colour_weights: the shares of '{process_name}' sum to {sum(weights):g}. {advice}")
    return tuple(weights)
