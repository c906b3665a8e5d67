"""Gauss quadrature rules for integrals over energies and angles, and cubic interpolation, for compiled code."""

import math

import numpy as np

from sebsf.numerics.arrays import Complexes, Floats
from sebsf.numerics.compiled import compiled, inlined
from sebsf.numerics.exponential import exponential

MOST_ANGLES = 96

# A polynomial on a panel converges as ρ⁻ⁿ, where ρ is the sum of the half-axes of the Bernstein
# ellipse through the nearest pole. No pole may lie inside the ellipse of this ρ.
_SMALLEST_ELLIPSE = 3.0
_MAJOR_AXIS = (_SMALLEST_ELLIPSE + 1 / _SMALLEST_ELLIPSE) / 2  # It is in units of the panel.
_NARROWEST_PANEL = 1e-10  # Halving ends here, for a pole on the real axis.
_NEWTON_STEPS = 5
_SMALLEST_RAPIDITY = 1e-8  # It stands in for 0, where the map of the angles is the identity.
_SERIES_BELOW = 0.01
LARGEST_OVERSHOOT = 0.2  # An interpolated logarithm may exceed both its neighbours by this.


def _positive_gauss_rules() -> tuple[Floats, Floats]:
    """Return the positive nodes of each 2n-point Gauss–Legendre rule and their weights, as two arrays [n, node].

    The nodes are the roots x of the Legendre polynomial P_2n, which Newton's method finds for all n at once. The
    weights are 2/((1 − x²) P'_2n(x)²).
    """
    last_place, place = np.tril_indices(MOST_ANGLES // 2)
    degree = 2 * (last_place + 1)
    x = np.sin(np.pi * (place + 0.5) / (degree + 0.5))
    for _ in range(_NEWTON_STEPS):
        legendre, each = np.polynomial.legendre.legvander(x, MOST_ANGLES), np.arange(len(x))
        value, below = legendre[each, degree], legendre[each, degree - 1]
        slope = degree * (below - x * value) / (1 - x**2)
        x = x - value / slope
    nodes, weights = np.zeros((2, MOST_ANGLES // 2 + 1, MOST_ANGLES // 2))
    nodes[degree // 2, place], weights[degree // 2, place] = x, 2 / ((1 - x**2) * slope**2)
    return nodes, weights


_GAUSS_NODES, _GAUSS_WEIGHTS = _positive_gauss_rules()
# This is the whole four-point rule, on the interval from −1 to 1.
_PANEL_NODES = np.concatenate((-_GAUSS_NODES[2, 1::-1], _GAUSS_NODES[2, :2]))
_PANEL_WEIGHTS = np.concatenate((_GAUSS_WEIGHTS[2, 1::-1], _GAUSS_WEIGHTS[2, :2]))


@compiled
def panel_edges(high: float, width: float, panels: int, poles: Complexes, refine: int) -> Floats:
    """Divide a range into intervals on each of which a polynomial approximates a function well, and return their edges.

    The range ends at `high`, and is first divided into `panels` intervals of the given `width`. An interval is halved
    until all the function's complex `poles` are far from it, compared with its length. Each is then cut into `refine`
    equal parts. The edges are in increasing order.
    """
    # In each round of halving, a pole is near two panels at most.
    most_halvings = max(math.ceil(math.log(width / _NARROWEST_PANEL) / math.log(2)), 0) + 1
    edges = np.empty((panels + 2 * most_halvings * len(poles)) * refine + 1)
    pending_ends = np.empty(panels + most_halvings)
    edges[0], count, pending = high - width * panels, 1, panels
    for i in range(panels):
        pending_ends[i] = high - width * i
    while pending:
        start, end = edges[count - 1], pending_ends[pending - 1]
        is_near = False
        for i in range(len(poles)):
            real, squared_height = poles[i].real, poles[i].imag ** 2
            distances = math.sqrt((real - start) ** 2 + squared_height) + math.sqrt((real - end) ** 2 + squared_height)
            is_near |= distances <= _MAJOR_AXIS * (end - start)
        if is_near and end - start >= _NARROWEST_PANEL:
            pending_ends[pending] = (start + end) / 2
            pending += 1
        else:
            for i in range(refine):
                edges[count + i] = end - (end - start) * (refine - 1 - i) / refine
            count, pending = count + refine, pending - 1
    return edges[:count]


@compiled
def complex_log(real: float, imaginary: float) -> complex:
    """Return the logarithm of a complex number. NumPy's takes far longer to compile."""
    return complex(math.log(math.hypot(real, imaginary)), math.atan2(imaginary, real))


@compiled
def logarithmic_rule(low: float, high: float, width: float, poles: Complexes, refine: int) -> tuple[Floats, Floats]:
    """Return quadrature nodes and weights for an integral ∫ dK over many decades, from `low` or just below to `high`.

    The range of ln K is divided into intervals of the given `width`, with four Gauss nodes in each. The intervals are
    narrower near the integrand's complex `poles` in K, and each is cut into `refine` parts.
    """
    panels = max(1, math.ceil(math.log(high / low) / width))
    log_poles = np.empty(len(poles), dtype=np.complex128)
    for i in range(len(poles)):
        log_poles[i] = complex_log(poles[i].real, poles[i].imag)
    edges = panel_edges(math.log(high), width, panels, log_poles, refine)
    nodes = np.empty(len(_PANEL_NODES) * (len(edges) - 1))
    weights = np.empty(len(nodes))
    for i in range(len(nodes)):
        panel, place = divmod(i, len(_PANEL_NODES))
        half_width = (edges[panel + 1] - edges[panel]) / 2
        nodes[i] = math.exp(edges[panel] + half_width * (1 + _PANEL_NODES[place]))
        weights[i] = nodes[i] * half_width * _PANEL_WEIGHTS[place]
    return nodes, weights


@compiled
def angular_rule(rapidities: Floats, angles: int) -> tuple[Floats, Floats]:
    """Return the nodes cos θ and the weights for an angular average ½ ∫ dcos θ, as two arrays [angle, energy].

    At each energy the integrand has a pole at cos θ = ±1/tanh η, with η = rapidities[energy]. The substitution cos
    θ = tanh(ηu)/tanh η moves that pole to infinity, and Gauss nodes are used in u. The second half of the nodes is the
    negative of the first half.
    """
    half = min(angles, MOST_ANGLES) // 2
    cosines = np.empty((2 * half, len(rapidities)))
    weights = np.empty((2 * half, len(rapidities)))
    eta, tanh_eta = np.empty(len(rapidities)), np.empty(len(rapidities))
    for node in range(len(rapidities)):
        eta[node] = max(rapidities[node], _SMALLEST_RAPIDITY)
        tanh_eta[node] = _tanh(eta[node])
    for i in range(half):
        u, gauss_weight = _GAUSS_NODES[half, i], _GAUSS_WEIGHTS[half, i]
        for node in range(len(rapidities)):
            tanh_eta_u = _tanh(eta[node] * u)
            cosines[i, node] = tanh_eta_u / tanh_eta[node]
            weights[i, node] = gauss_weight * eta[node] * (1 - tanh_eta_u**2) / (2 * tanh_eta[node])
        for node in range(len(rapidities)):
            cosines[half + i, node], weights[half + i, node] = -cosines[i, node], weights[i, node]
    return cosines, weights


@inlined
def _tanh(x: float) -> float:
    """Return tanh x for x ≥ 0, accurate to 1e-12. It is several times faster than `math.tanh`."""
    series, falling = x * (1 - x * x * (1 / 3 - x * x * (2 / 15))), exponential(-2 * x)
    return series if x < _SERIES_BELOW else (1 - falling) / (1 + falling)


def nodes_around(positions: Floats) -> range:
    """Return the range of grid indices that cubic interpolation needs at these increasing fractional positions."""
    return range(math.floor(positions[0]) - 1, math.floor(positions[-1]) + 3)


@compiled
def interpolated_logarithms(values: Floats, positions: Floats) -> Floats:
    """Interpolate each row of `values`, a table of logarithms, at the fractional column indices `positions`.

    A cubic through the four nearest columns is used. Where a rate underflows, its logarithm drops abruptly, and the
    cubic would overshoot by many e-folds. So the result is capped just above the larger of the two neighbouring values.
    """
    result = np.empty((len(values), len(positions)))
    for row in range(len(values)):
        for i in range(len(positions)):
            result[row, i] = interpolated_logarithm(values, row, values.shape[1], positions[i])
    return result


@inlined
def interpolated_logarithm(values: Floats, row: int, nodes: int, position: float) -> float:
    """Interpolate one row of a table of logarithms at the fractional column index `position`, by a cubic.

    Only the first `nodes` columns are used. To prevent overshooting, the result is capped just above the larger of the
    two neighbouring values.
    """
    left = min(max(int(position), 0), nodes - 2)
    first = min(max(left - 1, 0), nodes - 4)
    t = position - first - 1
    value = cubic(values[row, first], values[row, first + 1], values[row, first + 2], values[row, first + 3], t)
    return min(value, max(values[row, left], values[row, left + 1]) + LARGEST_OVERSHOOT)


@inlined
def cubic(a: float, b: float, c: float, d: float, t: float) -> float:
    """Return the value at t of the cubic polynomial that takes the values a, b, c and d at −1, 0, 1 and 2."""
    of_a, of_b, of_c, of_d = cubic_weights(t)
    return (of_a * a + of_b * b) + (of_c * c + of_d * d)


@inlined
def cubic_weights(t: float) -> tuple[float, float, float, float]:
    """Return the four weights of cubic Lagrange interpolation at t, for values that are given at −1, 0, 1 and 2."""
    outer, inner = t * (t - 1) * (1 / 6), (t + 1) * (t - 2) / 2
    return -outer * (t - 2), inner * (t - 1), -inner * t, outer * (t + 1)
