"""Validates the option `colour_weights`, with which a user sets the weights c_R of a process's colour channels.

Such a process gets the Sommerfeld effect as in the code SE+BSF4DM (arXiv:2512.02155): its σv at v → 0 is multiplied by
Σ_R c_R S₀(R), where S₀(R) is the s-wave Sommerfeld factor in the colour representation R.
"""

import numbers
import re
from collections.abc import Mapping
from typing import Any

from sebsf.errors import InputError
from sebsf.qcd import colour

_REPRESENTATION = re.compile(r"-?([0-9]+)(?:bar|~)?")  # A representation and its conjugate are one channel.
_SUM_TOLERANCE = 1e-3


def checked_weights(process_name: str, given: Any, first: int, second: int) -> tuple[float, ...]:
    """Validate a user's colour weights for a process, such as {1: 0.25, 8: 0.75}, and return them as a tuple.

    The keys are the dimensions of the pair's colour representations, and the weights must sum to 1. `first` and
    `second` are the representations of the initial particles. The most attractive channel comes first in the result.
    """
    if not (colour.is_coloured(first) and colour.is_coloured(second)):
        raise InputError(
            f"colour_weights: '{process_name}' has no Sommerfeld effect, which needs two coloured particles."
        )
    if not (colour.is_triplet(first) and colour.is_triplet(second)):
        raise InputError(
            "colour_weights: these weights, as in the SE+BSF4DM paper, are defined only for two triplets, but"
            f" '{process_name}' starts from other colour representations. Give its cross section with `sigma` instead."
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
