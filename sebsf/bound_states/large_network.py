"""A fast way to eliminate the bound levels with ℓ > 0 from their rate equations, when there are many levels.

Only s levels decay, so the others can be replaced by effective rates between the s levels and the unbound pair.
`network.py` does the same more simply. This module uses dense linear algebra, at one temperature at a time.

Eight levels are removed at once, which keeps the arithmetic in the processor's registers. Let the level i have the
capture cross section ⟨σv⟩_i, the ionization rate Γ_ion,i and the binding energy E_i. By detailed balance, the
transition rates Γ_{i→j} times the equilibrium weights π_i form a symmetric matrix:

    g_ij = π_i Γ_{i→j} = g_ji,        π_i = ⟨σv⟩_i/Γ_ion,i ∝ e^(E_i/T),        π_free = 1

Removing a level keeps g symmetric, so half of the work is enough. Only where π would overflow are both halves computed,
as rates.

Where ionization is far faster than transitions, levels of high ℓ hardly ever lead to a decay. Let W_ℓ be the largest
probability that a pair in a level with this ℓ decays before it is ionized. Then

    W_ℓ ≤ q_ℓ W_{ℓ−1},        q_ℓ = max_i Γ_{i→ℓ−1}/(Γ_{i→ℓ−1} + Γ_ion,i)

So levels are kept only up to the first ℓ with q₁ ⋯ q_ℓ < 10⁻⁸. By detailed balance, the error is of second order in
that product.
"""

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.levels import level
from sebsf.bound_states.network import TINY, Transitions, emission_rates, shells_with
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

_AT_ONCE = 8  # Each group of levels is filled up to a multiple of this with levels that have no links.
_LANES = 4  # A vector unit takes so many columns. The free pair has a group of this size.
_LARGEST_LOG_WEIGHT = 200.0
_HARDLY_EVER = 1e-8


def large_s_level_network(
    n_max: int,
    transitions: Transitions,
    capture: Floats,
    ionization: Floats,
    T: Floats,
    counts: Ints,
    log_weights: Floats,
) -> Floats:
    """Eliminate the bound levels with ℓ > 0 from the rate equations, and return the effective rates between the rest.

    The rest is the s levels, the unbound pair and the decay products. The result is indexed as [parameter point, from,
    to, T]. It equals that of `s_level_network`, but this method is faster for many levels. log_weights[parameter point,
    s level, T] is the logarithm of the level's weight in ionization equilibrium, its capture cross section ⟨σv⟩ over
    its ionization rate.
    """
    shells, exists = n_max * capture.shape[1], transitions.exists
    s_shells = shells_with(0, n_max, exists)
    network = np.zeros((len(T), len(s_shells) + 2, len(s_shells) + 2, T.shape[1]))
    for i, count in enumerate(counts.tolist()):
        from_lower_ell, kappa = transitions.strengths[i], transitions.kappa[i, :shells]
        from_higher_ell = from_lower_ell.swapaxes(1, 2).copy()
        for t in range(count):
            emission = emission_rates(shells, transitions, i, T[i, t : t + 1])[:, :, 0]
            rates = capture[i, :, :, t].copy(), ionization[i, :, :, t].copy()
            highest_ell = _highest_ell(n_max, exists, from_higher_ell, emission, rates[1])
            # A link's g has the π of its shallower level, so that of the deepest may overflow.
            log_pi = log_weights[i, :shells, t].copy()
            is_symmetric = bool(np.sort(log_pi)[-2] < _LARGEST_LOG_WEIGHT)
            if is_symmetric:
                weights = np.exp(np.minimum(log_pi, _LARGEST_LOG_WEIGHT))
                downwards = emission * weights[:, None] * np.less.outer(kappa, kappa)
                emission = downwards + downwards.T
            strengths = from_lower_ell, from_higher_ell
            links = _s_levels(n_max, highest_ell, exists, *strengths, emission, *rates, is_symmetric)
            if is_symmetric:
                links = np.triu(links, 1) + np.triu(links, 1).T
                links[:-2] *= np.exp(-log_pi[s_shells, None])
            network[i, :, :, t] = links
    return network


@compiled
def _highest_ell(
    n_max: int, exists: NDArray[np.bool_], from_higher_ell: Floats, emission: Floats, ionization: Floats
) -> int:
    """Return the highest orbital momentum ℓ that must be kept among the bound levels.

    It is the lowest ℓ from which a pair cascades down to an s level with a probability below 10⁻⁸. Pairs in levels of
    higher ℓ are nearly always ionized before they can decay.
    """
    channels, bound = len(ionization), 1.0
    for ell in range(1, n_max):
        lower, q = shells_with(ell - 1, n_max, exists), 0.0
        for shell in shells_with(ell, n_max, exists):
            to_lower = 0.0
            for other in lower:
                to_lower += from_higher_ell[ell - 1, shell, other] * emission[shell, other] / (2 * ell + 1)
            ionized = ionization[shell % channels, level(shell // channels + 1, ell)]
            q = max(q, to_lower / (to_lower + ionized + TINY))
        bound *= q
        if bound < _HARDLY_EVER:
            return ell
    return n_max - 1


@compiled
def _s_levels(
    n_max: int,
    highest_ell: int,
    exists: NDArray[np.bool_],
    from_lower_ell: Floats,
    from_higher_ell: Floats,
    emission: Floats,
    capture: Floats,
    ionization: Floats,
    is_symmetric: bool,
) -> Floats:
    """Eliminate the bound levels with ℓ > 0 at one temperature, and return the rates [from, to] between what is left.

    That is the s levels, the free pair and the decay products. With `is_symmetric`, each rate is multiplied by the
    equilibrium weight of its initial level. The matrix is then symmetric, and only its upper half is computed.
    """
    channels = len(ionization)
    links, higher, start = np.zeros((_LANES, _LANES)), np.empty(0, dtype=np.int64), 0
    for ell in range(highest_ell, -1, -1):
        # The levels with ℓ + 1 come first, as the last round left them, and then those with ℓ.
        shells = shells_with(ell, n_max, exists)
        earlier, removed, start = links, start, (len(higher) + _AT_ONCE - 1) // _AT_ONCE * _AT_ONCE
        free = start + (len(shells) + _LANES - 1) // _LANES * _LANES
        links = np.zeros((free + _LANES, free + _LANES))
        _carry_over(earlier, removed, len(higher), links, free)
        for j in range(len(shells)):
            shell = shells[j]
            channel, place = shell % channels, level(shell // channels + 1, ell)
            links[free, start + j] = capture[channel, place]
            links[start + j, free] = capture[channel, place] if is_symmetric else ionization[channel, place]
        _fill_block(
            links, 0, start, higher, shells, from_higher_ell[ell], emission, 1.0 if is_symmetric else 1 / (2 * ell + 3)
        )
        if not is_symmetric:
            _fill_block(links, start, 0, shells, higher, from_lower_ell[ell], emission, 1 / (2 * ell + 1))
        _remove(links, start, is_symmetric)
        higher = shells
    result = np.zeros((len(higher) + 2, len(higher) + 2))
    _carry_over(links, start, len(higher), result, len(higher))
    return result


@compiled
def _fill_block(
    links: Floats,
    row: int,
    column: int,
    sources: Ints,
    targets: Ints,
    strengths: Floats,
    emission: Floats,
    share: float,
) -> None:
    """Write the transition rates from the bound levels `sources` to the levels `targets` into the rate matrix `links`.

    They fill the submatrix that starts at links[row, column]. Each rate is the product of the squared dipole integral
    in `strengths`, the factor (4/3) α ω³ × (Bose factor) for a photon or gluon of the energy ω in `emission`, and the
    ℓ-dependent weight `share`.
    """
    for i in range(len(sources)):
        source = sources[i]
        for j in range(np.uint64(len(targets))):
            target = np.uint64(targets[j])
            links[row + i, np.uint64(column) + j] = share * strengths[source, target] * emission[source, target]


@compiled
def _carry_over(earlier: Floats, removed: int, count: int, links: Floats, free: int) -> None:
    """Copy the rates of the `count` bound levels that remain after an elimination into the new rate matrix `links`.

    In the old matrix `earlier` these levels start at the index `removed`, and in `links` they start at 0. Their capture
    and ionization rates are copied too, into the row and column `free`, which stand for the unbound pair.
    """
    earlier_free = len(earlier) - _LANES
    for i in range(count):
        links[i, free], links[free, i] = earlier[removed + i, earlier_free], earlier[earlier_free, removed + i]
        for j in range(np.uint64(count)):
            links[i, j] = earlier[removed + i, np.uint64(removed) + j]


@compiled
def _remove(links: Floats, count: int, is_symmetric: bool) -> None:
    """Eliminate the first `count` bound levels from the rate matrix links[from, to], in place and eight at a time.

    What flowed through them is added to the direct rates between the remaining states.
    """
    places = len(links)
    # exits[k, j] is the chance that a pair in the level first + k is next at j when it leaves these eight.
    exits, stays = np.empty((_AT_ONCE, places)), np.empty((_AT_ONCE, _AT_ONCE))
    for first in range(0, count, _AT_ONCE):
        after = first + _AT_ONCE
        for k in range(_AT_ONCE):
            for j in range(places):
                exits[k, j] = 0.0
        _find_stays(links, first, is_symmetric, stays)
        leaving = links[first:after]
        _add_products(exits, 0, _AT_ONCE, stays, leaving, after, False)
        entering = leaving if is_symmetric else _columns(links, first)
        _add_products(links, after, places - 2, entering, exits, after, is_symmetric)


@compiled
def _columns(links: Floats, first: int) -> Floats:
    columns = np.empty((_AT_ONCE, len(links)))
    for i in range(first, len(links)):
        for k in range(_AT_ONCE):
            columns[k, i] = links[i, first + k]
    return columns


@compiled
def _find_stays(links: Floats, first: int, is_symmetric: bool, stays: Floats) -> None:
    """Compute the mean time that a bound pair spends in each of eight levels, by inverting their rate matrix.

    The eight levels start at the index `first` of the rates links[from, to]. The output stays[q, k] is the mean time
    that a pair which starts in the level first + k spends in first + q before it leaves the eight. The method is
    Gauss–Jordan elimination, with every pivot a sum of positive rates. With `is_symmetric`, the time is divided by the
    equilibrium weight of the level first + q.
    """
    within = np.empty((_AT_ONCE, _AT_ONCE + 1))  # The last column is the sum of the links that leave the eight.
    for k in range(_AT_ONCE):
        for q in range(_AT_ONCE):
            within[k, q] = links[first + q, first + k] if is_symmetric and q < k else links[first + k, first + q]
            stays[q, k] = 1.0 if q == k else 0.0
        a = b = 0.0
        for j in range(np.uint64(first + _AT_ONCE), np.uint64(len(links)), np.uint64(2)):
            a, b = a + links[first + k, j], b + links[first + k, j + np.uint64(1)]
        within[k, _AT_ONCE] = a + b
    for k in range(_AT_ONCE):
        width = TINY
        for q in range(k + 1, _AT_ONCE + 1):
            width += within[k, q]
        inverse = 1 / width
        for q in range(_AT_ONCE):
            within[k, q + 1] *= inverse
            stays[q, k] *= inverse
        for i in range(_AT_ONCE):
            inflow = within[i, k] if i != k else 0.0
            for q in range(k + 1, _AT_ONCE + 1):
                within[i, q] += inflow * within[k, q]
            for q in range(k + 1):
                stays[q, i] += inflow * stays[q, k]


@compiled
def _add_products(
    totals: Floats, start: int, end: int, weights: Floats, rows: Floats, first_column: int, is_triangle: bool
) -> None:
    """Add Σ_k weights[k, i] rows[k, j] to totals[i, j], for start ≤ i < end, where k takes eight values.

    This matrix product is the inner loop when eight bound levels at once are eliminated from their rate equations. j
    starts at `first_column`, or near the diagonal if `is_triangle` is set.
    """
    for i in range(start, end, 2):
        a0, a1, a2, a3 = weights[0, i], weights[1, i], weights[2, i], weights[3, i]
        a4, a5, a6, a7 = weights[4, i], weights[5, i], weights[6, i], weights[7, i]
        b0, b1, b2, b3 = weights[0, i + 1], weights[1, i + 1], weights[2, i + 1], weights[3, i + 1]
        b4, b5, b6, b7 = weights[4, i + 1], weights[5, i + 1], weights[6, i + 1], weights[7, i + 1]
        first = i // _LANES * _LANES if is_triangle else first_column
        for j in range(np.uint64(first), np.uint64(rows.shape[1])):  # An unsigned index lets this run on vector units.
            r0, r1, r2, r3 = rows[0, j], rows[1, j], rows[2, j], rows[3, j]
            r4, r5, r6, r7 = rows[4, j], rows[5, j], rows[6, j], rows[7, j]
            upper = totals[i, j] + a0 * r0 + a1 * r1 + a2 * r2 + a3 * r3 + a4 * r4 + a5 * r5 + a6 * r6 + a7 * r7
            lower = totals[i + 1, j] + b0 * r0 + b1 * r1 + b2 * r2 + b3 * r3 + b4 * r4 + b5 * r5 + b6 * r6 + b7 * r7
            totals[i, j], totals[i + 1, j] = upper, lower
