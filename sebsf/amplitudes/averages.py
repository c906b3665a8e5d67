"""The average of the squared amplitude over the scattering angle, ½ ∫ dcos θ Σ |M|², summed over spins and colours."""

import math

import numpy as np

from sebsf.amplitudes.numerators import Numerators
from sebsf.amplitudes.poles import pole_rapidities
from sebsf.amplitudes.squares import Numbers, Sums, squares
from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import angular_rule

# The nearer a t- or u-channel pole comes to cos θ = ±1, the more angles each hemisphere needs.
_FEWEST_ANGLES, _ANGLES_PER_RAPIDITY = 2, 1.6


@compiled
def mean_squares(
    numerators: Numerators, sums: Sums, numbers: Numbers, excess: Floats, forms: int, refine: int
) -> Floats:
    """Return the angular average ½ ∫ dcos θ Σ |M|² for a set of processes a b → c d, at each √s = m_a + m_b + excess.

    `numerators` and `sums` describe the diagrams, and `numbers` has the masses and couplings. The result has the axes
    [form, row, energy]. Form 0 is Σ |M|² itself, and the further `forms` separate partial waves and total spins (see
    `spins.py`). A row is the term of one process, colour channel and order in the couplings. `refine` multiplies the
    number of angles.
    """
    rapidities = pole_rapidities(sums, numbers, excess, 0.0)
    highest_rapidity = 0.0
    for rapidity in rapidities:
        highest_rapidity = max(highest_rapidity, rapidity)
    angles = 2 * math.ceil(_FEWEST_ANGLES + _ANGLES_PER_RAPIDITY * highest_rapidity) * refine
    cosines, weights = angular_rule(rapidities, angles)
    values = squares(numerators, sums, numbers, excess, cosines, forms)
    nodes = len(excess)
    means = np.zeros((forms, len(sums.rows), nodes))
    for form in range(forms):
        for row in range(len(sums.rows)):
            for angle in range(len(cosines)):
                for node in range(np.uint64(nodes)):  # An unsigned index lets the loop run on vector units.
                    point = np.uint64(angle * nodes) + node
                    means[form, row, node] += weights[angle, node] * values[form, row, point]
    return means
