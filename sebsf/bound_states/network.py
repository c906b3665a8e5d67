"""The full network of transitions between bound levels (Garny and Heisig, arXiv:2112.01499).

W_i is the chance that a pair in the level i decays before it is ionized. With its total width Γ_i, its decay width
Γ_dec,i and its capture cross section ⟨σv⟩_i,

    Γ_i W_i − Σ_j Γ_{i→j} W_j = Γ_dec,i,        ⟨σv⟩_eff = Σ_i ⟨σv⟩_i W_i

R denotes a colour channel. From the level i = (R, n, ℓ) to j = (R', n', ℓ ± 1), a gluon or a photon of the energy ω
gives

    Γ_{i→j} = (4/3) [α_s(ω) G_RR'/d_R + α Q² δ_RR'] ω³ max(ℓ, ℓ')/(2ℓ+1) · I² × (1 + f, or f upwards)

with f = 1/(e^(ω/T) − 1). G_RR' is the squared colour dipole, d_R the dimension of R, Q the effective charge of the
electric dipole, and I the radial dipole integral. Levels are removed one by one, from the highest ℓ down, and what
flowed through each is rerouted. A level's total width is always rebuilt as a sum of rates, so nothing cancels. Only s
levels decay, so the removal of all others serves every value of the coupling λ, and every total spin that has the same
levels.

A shell is all the levels of one (R, n). With C attractive channels, its number is (n − 1) C + R.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.capture import DIPOLE_EMISSION
from sebsf.bound_states.levels import are_degenerate, level
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.qcd.strong_coupling import alpha_s

TINY = 1e-300  # It is the width of a level with no way out.
# A network of more than few shells is solved for some temperatures at a time, which keeps it in the processor's cache.
_FEW_SHELLS, _TEMPERATURES_AT_ONCE = 10, 32


class Transitions(NamedTuple):
    """The inputs to the transition rates between bound levels: dipole integrals, Bohr momenta and couplings."""

    exists: NDArray[np.bool_]  # It says as [ℓ mod 2, R] which levels the tower has.
    reduced_masses: Floats  # [mass point]
    kappa: Floats  # [mass point, shell]
    strengths: Floats  # They are (ℓ+1) I², as [mass point, ℓ, shell of the level with ℓ, shell of that with ℓ+1].
    gluon_factors: Floats  # They are G_RR'/d_R, as [mass point, R, R'].
    running: Floats  # It is the table of α_s(ω).
    photon_couplings: Floats  # [mass point]: α Q²


@compiled
def s_level_network(
    n_max: int, transitions: Transitions, capture: Floats, ionization: Floats, T: Floats, counts: Ints
) -> Floats:
    """Eliminate the bound levels with ℓ > 0 from the rate equations, and return the effective rates between the rest.

    The rest is the s levels, the free pair and the decay products, and the result is indexed as [parameter point, from,
    to, T]. `capture` and `ionization` are given as [parameter point, colour channel, level, T]. Only the first
    counts[parameter point] of the temperatures are computed.
    """
    places = len(shells_with(0, n_max, transitions.exists)) + 2
    network = np.zeros((len(T), places, places, T.shape[1]))
    at_once = T.shape[1] if n_max * capture.shape[1] <= _FEW_SHELLS else _TEMPERATURES_AT_ONCE
    for mass_point in range(len(T)):
        for first in range(0, counts[mass_point], at_once):
            its_T = T[mass_point, first : min(first + at_once, counts[mass_point])]
            links = _without_higher_ell(n_max, transitions, mass_point, capture, ionization, first, its_T)
            removed = len(links) - places
            for i in range(places):
                for j in range(places):
                    for t in range(len(its_T)):
                        network[mass_point, i, j, first + t] = links[removed + i, removed + j, t]
    return network


@compiled
def _without_higher_ell(
    n_max: int, transitions: Transitions, mass_point: int, capture: Floats, ionization: Floats, first: int, T: Floats
) -> Floats:
    """Eliminate a pair's bound levels with ℓ > 0 from their rate equations, and return the rates between the rest.

    The result is a matrix [from, to, temperature] for the parameter point with the index `mass_point`. Its last rows
    and columns are the s levels, the free pair and the decay products. `T` is a slice, starting at the index `first`,
    of the temperatures at which the rates `capture` and `ionization` are given.
    """
    channels, temperatures = capture.shape[1], len(T)
    emission = emission_rates(n_max * channels, transitions, mass_point, T)
    links, higher = np.zeros((2, 2, temperatures)), np.empty(0, dtype=np.int64)
    for ell in range(n_max - 1, -1, -1):
        # The levels with ℓ + 1 come first, as the last round left them, and then those with ℓ.
        shells = shells_with(ell, n_max, transitions.exists)
        start, free = len(higher), len(higher) + len(shells)
        earlier, links = links, np.zeros((free + 2, free + 2, temperatures))
        removed = len(earlier) - 2 - start
        for i in range(start + 1):
            for j in range(start + 1):
                source, target = i if i < start else free, j if j < start else free
                for t in range(temperatures):
                    links[source, target, t] = earlier[removed + i, removed + j, t]
        for j in range(start, free):
            shell = shells[j - start]
            channel, place = shell % channels, level(shell // channels + 1, ell)
            for t in range(temperatures):
                links[free, j, t] = capture[mass_point, channel, place, first + t]
                links[j, free, t] = ionization[mass_point, channel, place, first + t]
            for i in range(start):
                other = higher[i]
                strength = transitions.strengths[mass_point, ell, shell, other]
                from_higher_ell, from_lower_ell = strength / (2 * ell + 3), strength / (2 * ell + 1)
                for t in range(temperatures):
                    links[i, j, t] = from_higher_ell * emission[other, shell, t]
                    links[j, i, t] = from_lower_ell * emission[shell, other, t]
        remove_levels(links, start)
        higher = shells
    return links


@compiled
def through_network(
    network: Floats, counts: Ints, s_channels: Ints, densities: Floats, annihilation: Floats, mass_points: Ints
) -> Floats:
    """Return ⟨σv⟩_eff, the cross section for capture into bound levels that ends in a decay, as [row, T].

    A row is one parameter point with one value of the coupling λ, and `mass_points` has the index of each row's point.
    `network` has the effective rates between the s levels and the unbound pair, with the levels of ℓ > 0 already
    eliminated. `s_channels` lists the colour channels that have s levels. Each level decays at the rate |ψ(0)|² ×
    annihilation[row, channel, T], with |ψ(0)|² from `densities`.
    """
    rows, channels, given = annihilation.shape
    places = network.shape[1]
    free, decayed = places - 2, places - 1
    result = np.zeros((rows, network.shape[3]))
    for row in range(rows):
        mass_point = mass_points[row]
        temperatures = counts[mass_point]
        links = np.empty((places, places, temperatures))
        for i in range(places):
            for j in range(places):
                for t in range(temperatures):
                    links[i, j, t] = network[mass_point, i, j, t]
        for i in range(free):
            channel = s_channels[i % len(s_channels)]
            shell = i // len(s_channels) * channels + channel
            for t in range(temperatures):
                links[i, decayed, t] = densities[mass_point, shell, t] * annihilation[row, channel, min(t, given - 1)]
        remove_levels(links, free)
        for t in range(temperatures):
            result[row, t] = links[free, decayed, t]
    return result


@compiled
def shells_with(ell: int, n_max: int, exists: NDArray[np.bool_]) -> Ints:
    """Return the indices of the shells of a bound pair that contain a level with the orbital momentum `ell`.

    A shell is all the levels with one principal number n in one colour channel.
    """
    channels = exists.shape[1]
    shells, count = np.empty((n_max - ell) * channels, dtype=np.int64), 0
    for shell in range(ell * channels, n_max * channels):
        if exists[ell % 2, shell % channels]:
            shells[count] = shell
            count += 1
    return shells[:count].copy()


@compiled
def emission_rates(shells: int, transitions: Transitions, mass_point: int, T: Floats) -> Floats:
    """Return the factor (4/3) α ω³ × (Bose factor) in the rate of each dipole transition between bound levels.

    ω is the energy of the gluon or photon, and α its coupling with the colour or charge factor. The result is indexed
    as [initial shell, final shell, T], where a shell is the levels with one principal number n in one colour channel.
    The dipole integral and the factor that depends on ℓ are not included.
    """
    kappa, gluon_factors = transitions.kappa[mass_point], transitions.gluon_factors[mass_point]
    rates = np.zeros((shells, shells, len(T)))
    for deep in range(shells):
        for shallow in range(shells):
            if kappa[deep] < kappa[shallow] or are_degenerate(kappa[deep], kappa[shallow]):
                continue
            omega = (kappa[deep] ** 2 - kappa[shallow] ** 2) / (2 * transitions.reduced_masses[mass_point])
            R_deep, R_shallow = deep % len(gluon_factors), shallow % len(gluon_factors)
            down = up = transitions.photon_couplings[mass_point] if R_deep == R_shallow else 0.0
            if gluon_factors[R_deep, R_shallow]:
                strong = alpha_s(transitions.running, omega)
                down += strong * gluon_factors[R_shallow, R_deep]
                up += strong * gluon_factors[R_deep, R_shallow]
            if down:
                phase_space = DIPOLE_EMISSION * omega**3
                for t in range(len(T)):
                    bose = 1 / math.expm1(omega / T[t])
                    rates[shallow, deep, t] = down * phase_space * (1 + bose)
                    rates[deep, shallow, t] = up * phase_space * bose
    return rates


@compiled
def remove_levels(links: Floats, count: int) -> None:
    """Eliminate the first `count` bound levels from the rate matrix links[from, to, T], in place.

    What flowed through them is added to the direct rates between the remaining states. The last two rows and columns
    are the free pair and the decay products. So capture is the free pair's row, ionization is its column, and decay is
    the last column.
    """
    places, _, temperatures = links.shape
    factor = np.empty(temperatures)
    for k in range(count):
        # The rates out of the level k become its branching ratios. Its links to itself drop out.
        for t in range(temperatures):
            factor[t] = TINY
        for j in range(k + 1, places):
            for t in range(temperatures):
                factor[t] += links[k, j, t]
        for t in range(temperatures):
            factor[t] = 1 / factor[t]
        for j in range(k + 1, places):
            for t in range(temperatures):
                links[k, j, t] *= factor[t]
        # What went from i into k now goes straight on. Nothing leaves the decay products.
        for i in range(k + 1, places - 1):
            is_linked = False
            for t in range(temperatures):
                factor[t] = links[i, k, t]
                is_linked |= factor[t] != 0
            if not is_linked:  # The network of a complex octet falls into two halves.
                continue
            for j in range(k + 1, places):
                for t in range(temperatures):
                    links[i, j, t] += factor[t] * links[k, j, t]
