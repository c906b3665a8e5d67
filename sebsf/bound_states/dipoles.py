"""The radial dipole integrals for capture into a bound level (n, ℓ), and for transitions between levels.

The level has the Bohr momentum κ, the reduced mass μ and the wave function R_nℓ, with the normalisation N_nℓ. The other
state, free or bound, is a Coulomb state whose potential may have another strength.

    I = ∫ dr r³ R_nℓ(r) R'_L(r),        L = ℓ ± 1

R'_L solves the Coulomb problem with the coupling α' at the squared momentum p², which is −κ'² if it
is bound too. It is expanded in the Laguerre functions of the level n, in which r is tridiagonal.
With D = κ² + p², a = 2L + 1, k = n − ℓ − 1 and b₋₁ = 0, its coefficients obey

    c_j = 2 [κ (j+L+1) − μα'] b_j / D
    (j+1) b_{j+1} = 2 (j+L+1) b_j − 2κ c_j − (j+a) b_{j−1}

    L = ℓ+1:  I = N_nℓ/2κ · (c_k − 2c_{k−1} + c_{k−2})
    L = ℓ−1:  I = N_nℓ/2κ · [(k+a+1)(k+a+2) c_k − 2(k+1)(k+a+2) c_{k+1} + (k+1)(k+2) c_{k+2}]

b grows by up to 1e256 at n = 100, and its start b₀ is as small. So the start's square root is
applied before the recursion, and again after it.
"""

import math
from functools import lru_cache

import numpy as np

from sebsf.bound_states.levels import are_degenerate
from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.numerics.exponential import exponential

_WEAK = 1e-3  # Below this 2π|η|, the Sommerfeld factor is taken from its series.
_LOG_FACTORIAL = np.array([math.lgamma(i + 1) for i in range(256)])  # That serves up to n = 127.

# The recursion runs for many states R' at once. Each is a column of one array, with these rows.
_TWO_KAPPA_BY_D = 0  # This is 2κ/D.
_COUPLING = 1  # This is μα'/κ.
_ROOT_START = 2  # This is √b₀.
_INTEGRAL = 3  # This is the result I.
_B, _PREVIOUS_B = 4, 5  # These are b_j and b_{j−1}.
_ROWS = 6


@compiled
def _log_norm(n: int, ell: int) -> float:
    """Return ln √((n−ℓ−1)!/(n+ℓ)!), the factorial part of the normalisation of the Coulomb wave function R_nℓ.

    The whole normalisation N_nℓ has the further factor √((2κ)³/2n), with the Bohr momentum κ.
    """
    return (_LOG_FACTORIAL[n - ell - 1] - _LOG_FACTORIAL[n + ell]) / 2


@compiled
def _integrate(n: int, ell: int, L: int, kappa: float, states: Floats, count: int) -> None:
    """Compute the dipole integrals I = ∫ dr r³ R_nℓ R'_L between the level (n, ℓ) and `count` Coulomb states R'_L.

    Each R'_L is expanded in Laguerre functions, whose coefficients b_j obey a recursion that the module's docstring
    gives. Each state is a column of the work array `states`, whose first three rows hold 2κ/(κ² + p²), μα'/κ and √b₀.
    Here κ is the level's Bohr momentum, μ the reduced mass, and p and α' are the state's momentum and Coulomb coupling.
    I is written to the fourth row.
    """
    k, a = n - ell - 1, 2 * L + 1
    root_prefactor = math.exp(_log_norm(n, ell) / 2) * math.sqrt(math.sqrt(kappa / n))  # This is √(N_nℓ/2κ).
    for i in range(count):
        states[_B, i], states[_PREVIOUS_B, i] = states[_ROOT_START, i] * root_prefactor, 0.0
        states[_INTEGRAL, i] = 0.0
    last = k if ell < L else k + 2
    j = 0
    while j + 1 < last - 2:  # These c_j have no part in I, and two steps at once save memory traffic.
        inverse, next_inverse = 1 / (j + 1), 1 / (j + 2)
        for i in range(count):
            by_D, coupling, b = 2 * kappa * states[_TWO_KAPPA_BY_D, i], states[_COUPLING, i], states[_B, i]
            factor = 2.0 * (j + L + 1) - by_D * (j + L + 1 - coupling)
            next_b = (factor * b - (j + a) * states[_PREVIOUS_B, i]) * inverse
            states[_B, i] = ((factor + (2 - by_D)) * next_b - (j + 1 + a) * b) * next_inverse
            states[_PREVIOUS_B, i] = next_b
        j += 2
    while j <= last:
        # The weight is that of c_j in I, which only the last three have.
        if j < last - 2:
            weight = 0.0
        elif ell < L:
            weight = -2.0 if j == k - 1 else 1.0
        elif j == k:
            weight = (k + a + 1.0) * (k + a + 2)
        elif j == k + 1:
            weight = -2.0 * (k + 1) * (k + a + 2)
        else:
            weight = (k + 1.0) * (k + 2)
        inverse = 1 / (j + 1)
        for i in range(count):
            b, previous_b = states[_B, i], states[_PREVIOUS_B, i]
            c = states[_TWO_KAPPA_BY_D, i] * (j + L + 1 - states[_COUPLING, i]) * b
            states[_INTEGRAL, i] += weight * c
            states[_B, i] = (2 * (j + L + 1) * b - 2 * kappa * c - (j + a) * previous_b) * inverse
            states[_PREVIOUS_B, i] = b
        j += 1
    for i in range(count):
        states[_INTEGRAL, i] *= states[_ROOT_START, i] * root_prefactor


@compiled
def capture_strengths(n: int, kappa: float, p: Floats, eta: Floats) -> Floats:
    """Return the squared dipole integrals (ℓ+1) I²_{ℓ+1} + ℓ I²_{ℓ−1} for capture into the levels (n, ℓ), as [ℓ, p].

    I_L is the radial integral between the level, of Bohr momentum κ, and the free Coulomb wave F_L(η, pr)/pr of
    momentum p.

    η = −α'/v for the free pair's potential −α'/r, and so is positive if it repels. The free wave is expanded in
    Laguerre functions, whose coefficients b_j obey a recursion that the module's docstring gives. With D = κ² + p², the
    first is

        b₀ = (4κp)^L |Γ(L+1+iη)| e^(−πη/2 + 2η arctan(p/κ)) / D^(L+1)
        |Γ(L+1+iη)|² e^(−πη) = 2πη/(e^(2πη) − 1) × Π_{j=1…L} (j² + η²)
    """
    nodes = len(p)
    strengths, states, growth = np.zeros((n, nodes)), np.empty((_ROWS, nodes)), np.empty(nodes)
    angles = np.empty(nodes)
    for i in range(nodes):  # This loop stands apart, so that the next can run on vector units.
        angles[i] = math.atan(p[i] / kappa)
    for i in range(nodes):
        D = kappa**2 + p[i] ** 2
        states[_TWO_KAPPA_BY_D, i] = 2 * kappa / D
        states[_COUPLING, i] = -eta[i] * p[i] / kappa
        # Repulsion has the Sommerfeld factor of attraction times e^(−2πη), which could underflow.
        gamow = 2 * math.pi * abs(eta[i])
        attractive_factor = gamow / (1 - exponential(-gamow)) if gamow > _WEAK else 1 + gamow / 2 + gamow**2 / 12
        exponent = eta[i] * (2 * angles[i] - (math.pi if eta[i] > 0 else 0.0))
        states[_ROOT_START, i] = math.sqrt(math.sqrt(attractive_factor) / D) * exponential(exponent / 2)
        growth[i] = (4 * kappa * p[i] / D) ** 2
    for L in range(n + 1):
        if L:
            for i in range(nodes):
                states[_ROOT_START, i] *= math.sqrt(math.sqrt(growth[i] * (L * L + eta[i] ** 2)))
        for ell in range(L - 1, L + 2, 2):
            if 0 <= ell < n:
                _integrate(n, ell, L, kappa, states, nodes)
                for i in range(nodes):
                    strengths[ell, i] += (ell + L + 1) // 2 * states[_INTEGRAL, i] ** 2
    return strengths


def transition_strengths(kappa: Floats) -> Floats:
    """Return the squared dipole integrals (ℓ+1) I² for transitions between the bound levels (n, ℓ) and (n', ℓ+1).

    I = ∫ dr r³ R_nℓ R_n'ℓ+1, and both levels are in one colour channel, with the Bohr momenta kappa[parameter point,
    n−1]. The result is indexed as [parameter point, ℓ, n−1, n'−1]. It is 0 for n = n', where no energy is set free.
    """
    mass_points, n_max = kappa.shape
    strengths = np.zeros((mass_points, n_max, n_max, n_max))
    _fill_transitions(kappa, kappa, strengths, strengths)
    return strengths


def strengths_at_a_common_coupling(kappa: Floats) -> Floats:
    """Return the squared dipole integrals (ℓ+1) I² between bound levels, with the deeper level's coupling for both.

        I(n ℓ, n' L) = Î(n ℓ, n' L)/(μ α_n)        for n < n'

    Î is the integral of hydrogen in Bohr radii, μ is the reduced mass, and α_n is the coupling of the level n. If each
    level had its own coupling, they would not be eigenstates of one Hamiltonian, and distant levels would hardly
    overlap. The common coupling, chosen for this project, reproduces the rate in a single running potential to 4%.
    """
    n_max = kappa.shape[1]
    shells = np.arange(n_max)
    squared_radii = 1 / ((shells + 1) * kappa) ** 2  # μ α_n is n κ_n.
    return _hydrogen_strengths(n_max) * squared_radii.take(np.minimum.outer(shells, shells), axis=1)[:, None]


@lru_cache(maxsize=4)
def _hydrogen_strengths(n_max: int) -> Floats:
    """Return the squared dipole integrals (ℓ+1) I² between the levels of hydrogen up to n_max, in Bohr radii squared.

    The array is cached and serves every mass, so never write to it.

    I is the radial integral ∫ dr r³ R R' of the two levels' wave functions.
    """
    return transition_strengths(1 / np.arange(1.0, n_max + 1)[None])


def strengths_between_channels(kappa: Floats, other_kappa: Floats) -> tuple[Floats, Floats]:
    """Return the squared dipole integrals (ℓ+1) I² for transitions between bound levels of two colour channels.

    In the first array, the level (n, ℓ) has the Bohr momenta `kappa` and (n', ℓ+1) has `other_kappa`. In the second,
    the channels are swapped. Both are indexed as [parameter point, ℓ, n−1, n'−1].

    I is the radial integral ∫ dr r³ R R' of the two levels' wave functions.
    """
    mass_points, n_max = kappa.shape
    direct, swapped = np.zeros((2, mass_points, n_max, n_max, n_max))
    _fill_transitions(kappa, other_kappa, direct, swapped)
    _fill_transitions(other_kappa, kappa, swapped, direct)
    return direct, swapped


@compiled
def _fill_transitions(kappa: Floats, other_kappa: Floats, to_higher_ell: Floats, to_lower_ell: Floats) -> None:
    """Compute the squared dipole integrals from each bound level (n, ℓ) to the levels (n' ≥ n, L = ℓ ± 1).

    They are written into `to_higher_ell` for L = ℓ + 1, and `to_lower_ell` for L = ℓ − 1. The level n takes its Bohr
    momentum κ from `kappa`, and the level n' takes κ' from `other_kappa`.

    The wave function of (n', L) is expanded in the Laguerre functions of the level n. The coefficients b_j obey a
    recursion that the module's docstring gives. It is stable only for n ≤ n', even where the level n' is the deeper
    one. With k' = n' − L − 1 and the normalisation N_n'L of the wave function, the first coefficient is

        b₀ = N_n'L (4κκ')^L (k'+2L+1)!/k'! · |κ−κ'|^k' / (κ+κ')^(k'+2L+2)
    """
    mass_points, n_max = kappa.shape
    states, other_n = np.empty((_ROWS, n_max)), np.empty(n_max, dtype=np.int64)
    log_product, log_difference, log_sum = np.empty(n_max), np.empty(n_max), np.empty(n_max)
    log_scale = np.empty(n_max)
    for entry in range(mass_points * n_max):
        mass_point, n = entry // n_max, entry % n_max + 1
        # The other levels are listed by falling n', so that those which have a given L come first.
        kappa_n, count = kappa[mass_point, n - 1], 0
        for n_prime in range(n_max, n - 1, -1):
            kappa_prime = other_kappa[mass_point, n_prime - 1]
            if not are_degenerate(kappa_n, kappa_prime):
                other_n[count] = n_prime
                states[_TWO_KAPPA_BY_D, count] = 2 * kappa_n / (kappa_n**2 - kappa_prime**2)
                states[_COUPLING, count] = n_prime * kappa_prime / kappa_n
                log_product[count] = math.log(4 * kappa_n * kappa_prime)
                log_difference[count] = math.log(abs(kappa_n - kappa_prime))
                log_sum[count] = math.log(kappa_n + kappa_prime)
                log_scale[count] = math.log(4 * kappa_prime**3 / n_prime) / 2
                count += 1
        for L in range(n + 1):
            if count and other_n[count - 1] == L:
                count -= 1
            for i in range(count):
                k_prime = other_n[i] - L - 1
                log_start = log_scale[i] + _log_norm(other_n[i], L)
                log_start += _LOG_FACTORIAL[k_prime + 2 * L + 1] - _LOG_FACTORIAL[k_prime]
                log_start += L * log_product[i] + k_prime * log_difference[i] - (k_prime + 2 * L + 2) * log_sum[i]
                states[_ROOT_START, i] = math.exp(log_start / 2)
            for ell in range(L - 1, L + 2, 2):
                if 0 <= ell < n:
                    _integrate(n, ell, L, kappa_n, states, count)
                    for i in range(count):
                        if ell < L:
                            to_higher_ell[mass_point, ell, n - 1, other_n[i] - 1] = L * states[_INTEGRAL, i] ** 2
                        else:
                            to_lower_ell[mass_point, L, other_n[i] - 1, n - 1] = ell * states[_INTEGRAL, i] ** 2
