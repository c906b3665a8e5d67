"""A quadrature rule for integrals between two kinematic thresholds, with square-root end points and resonances."""

import math

import numpy as np

from sebsf.numerics.arrays import Complexes, Floats
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import panel_edges

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANELS = 2


@compiled
def rule_between(low: float, high: float, poles: Complexes) -> tuple[Floats, Floats]:
    """Return quadrature nodes and weights for ∫ dx from `low` to `high`, for an integrand with square-root end points.

    The substitution x = low + (high − low) sin²(πt/2) makes both ends smooth. The range of t is divided into intervals
    with a Gauss rule on each, which are made narrower near the integrand's complex `poles` in x.
    """
    mapped = np.empty(len(poles), dtype=np.complex128)
    for i in range(len(poles)):
        mapped[i] = 2 / math.pi * np.arcsin(np.sqrt((poles[i] - low) / (high - low)))
    edges = panel_edges(1.0, 1 / _PANELS, _PANELS, mapped, 1)
    nodes, weights = np.empty(len(_NODES) * (len(edges) - 1)), np.empty(len(_NODES) * (len(edges) - 1))
    for i in range(len(nodes)):
        panel, place = divmod(i, len(_NODES))
        half_width = (edges[panel + 1] - edges[panel]) / 2
        angle = math.pi / 2 * (edges[panel] + half_width * (1 + _NODES[place]))
        nodes[i] = low + (high - low) * math.sin(angle) ** 2
        weights[i] = (high - low) * math.pi / 2 * math.sin(2 * angle) * half_width * _WEIGHTS[place]
    return nodes, weights
