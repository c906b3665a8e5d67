"""The plasma and the Boltzmann equations, against SciPy and against conservation laws."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.special import kve

import sebsf
from sebsf.cosmology import coupled
from sebsf.cosmology.bessel import k1_scaled, k2_scaled
from sebsf.cosmology.plasma import degrees_of_freedom, plasma
from sebsf.cosmology.stores import ANNIHILATION, CAPTURE, RATES, Stores


@given(log_z=st.floats(-3, 8))
def test_bessel_functions_against_scipy(log_z):
    z = 10**log_z
    assert (k1_scaled(z), k2_scaled(z)) == pytest.approx((kve(1, z), kve(2, z)), rel=2e-7)


@pytest.mark.parametrize(
    ("T", "expected"), [(0.05, (14.620, 14.314)), (1.0, (69.744, 68.772)), (30.0, (84.960, 84.316))]
)
def test_degrees_of_freedom(T, expected):
    """The fit of Saikawa and Shirai, evaluated independently for this project."""
    assert degrees_of_freedom(T, T > 0.12) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("delta", "lam", "T_end"), [(0, 0.01, 1e-3), (0.01, 0.01, 5.0), (0.3, 2, 1e-3), (1.3, 1e-3, 1e-3)]
)
def test_freeze_out_against_scipy(delta, lam, T_end):
    point, log_x = {"m_X": 1000, "delta": delta, "lam": lam}, np.linspace(0, math.log(1000 / T_end), 1500)
    T, masses = 1000 * np.exp(-log_x), np.array([[1000], [1000 * (1 + delta)]])
    entropy, _, time = plasma(T)
    scaled = (np.array([[1], [12]]) * masses**2 * T * kve(2, masses / T) * np.exp((1000 - masses) / T)).sum(axis=0)
    log_equilibrium = CubicSpline(log_x, np.log(scaled / (2 * np.pi**2) / entropy))
    log_rate = CubicSpline(
        log_x, np.log(sebsf.effective_cross_section("F3SuR", **point, x=1000 / T)["total"] * entropy * time)
    )

    def slope(u, log_Y):
        return -np.exp(log_rate(u) + log_Y) * -np.expm1(np.minimum(2 * (log_equilibrium(u) - np.exp(u) - log_Y), 50))

    solved = solve_ivp(slope, log_x[[0, -1]], [log_equilibrium(0) - 1], "Radau", rtol=1e-8, atol=1e-8)
    expected = 2.742e8 * 1000 * math.exp(solved.y[0, -1])
    assert sebsf.relic_density("F3SuR", **point, T_end=T_end).omega_h2 == pytest.approx(expected, rel=2e-3)


RATE_XX, RATE_XY, RATE_YY, CONVERSION, PAIR_CONVERSION, EQUILIBRIUM_X, RATIO = range(7)


def without_stores(equations, start):
    return coupled.evolve_coupled(equations, Stores.none(equations.equilibrium.size), start).free


def evolve_two(logarithms, start_X, start_Y):
    """RATE_XY counts both orders of the pair."""
    annihilation = logarithms[[RATE_XX, RATE_XY, RATE_YY]] - [[0], [math.log(2)], [0]]
    others = (logarithms[[row]] for row in (CONVERSION, PAIR_CONVERSION, RATIO, EQUILIBRIUM_X))
    return without_stores(coupled.Coefficients(annihilation, *others), np.array([start_X, start_Y]))


def rates(seed, log_scale, annihilation):
    """Logarithms of rates that vary smoothly at random, with an equilibrium that stays as it is."""
    rng = np.random.default_rng(seed)
    logarithms = log_scale + rng.normal(size=(7, 1)) + np.sin(np.arange(40) * rng.uniform(0, 0.3, (7, 1)))
    logarithms[[EQUILIBRIUM_X, RATIO]] = rng.uniform(-4, 1, (2, 1))
    if not annihilation:
        logarithms[[RATE_XX, RATE_XY, RATE_YY]] = -700
    return logarithms


@given(seed=st.integers(0, 999), log_scale=st.floats(-5, 40), start=st.floats(0, 5))
def test_conversion_conserves_dark_particles(seed, log_scale, start):
    logarithms = rates(seed, log_scale, annihilation=False)
    logarithms[RATIO] -= 0.2 * np.arange(40)
    totals = evolve_two(logarithms, start, 1.0).sum(axis=0)
    assert totals == pytest.approx(totals[0], rel=1e-9)


@given(seed=st.integers(0, 999), log_scale=st.floats(-5, 40))
def test_equilibrium_stays_in_equilibrium(seed, log_scale):
    yields = evolve_two(rates(seed, log_scale, annihilation=True), 1.0, 1.0)
    assert yields / yields[:, :1] == pytest.approx(1, rel=1e-9)


def test_coupled_equations_against_scipy():
    logarithms = rates(1, -1, annihilation=True)
    logarithms[[EQUILIBRIUM_X, RATIO]] -= np.array([[0.3], [0.1]]) * np.arange(40)
    spline = CubicSpline(np.arange(40), logarithms, axis=1)

    def slopes(step, yields):
        (x, y), (xx, xy, yy, gamma, pair, x_eq, r) = yields, np.exp(spline(step))
        shared = xy * (x * y - r * x_eq**2) / 2
        converted = gamma * (y - r * x) + pair * (y**2 - (r * x) ** 2)
        return -xx * (x**2 - x_eq**2) - shared + converted, -yy * (y**2 - (r * x_eq) ** 2) - shared - converted

    ours = evolve_two(logarithms, 1.0, 1.0)
    assert ours[:, -1] == pytest.approx(
        solve_ivp(slopes, (0, 39), ours[:, 0], rtol=1e-9, atol=1e-14).y[:, -1], rel=1e-3
    )


def many_equations(seed, count, log_scale):
    """Random constant rates among `count` yields, whose equilibrium stays as it is."""
    rng = np.random.default_rng(seed)
    later, earlier = np.tril_indices(count, -1)
    log_equilibrium = np.sort(rng.uniform(-30, 0, count))[::-1]
    rows = [log_scale + 3 * rng.normal(size=size) for size in (len(later) + count, len(later), len(later))]
    rows += [log_equilibrium[later] - log_equilibrium[earlier], log_equilibrium[:1]]
    return coupled.Coefficients(*(np.outer(row, np.ones(20)) for row in rows))


@given(seed=st.integers(0, 999), count=st.integers(2, 6), log_scale=st.floats(-40, 40))
def test_many_species_conserve_their_number_and_keep_their_equilibrium(seed, count, log_scale):
    equations = many_equations(seed, count, log_scale)
    yields = without_stores(equations, np.ones(count))
    assert yields / yields[:, :1] == pytest.approx(1, rel=1e-9)
    start = np.random.default_rng(seed).uniform(0, 3, count) * (np.arange(count) > 0)
    yields = without_stores(equations._replace(annihilation=equations.annihilation - 900), start)
    assert yields.sum(axis=0) == pytest.approx(yields[:, 0].sum(), rel=1e-9, abs=0) and yields[0, -1] > 0


def random_stores(seed, count, log_scale):
    """Three stores with constant rates. Both members of one may share an equation."""
    rng = np.random.default_rng(seed)
    layout = np.column_stack([rng.integers(1, count, (3, 2)), rng.integers(0, 5, 3)])
    log_rates = (log_scale + 2 * rng.normal(size=(3, RATES, 1))) * np.ones(20)
    return Stores(layout, log_rates, np.ones(3), [False] * 3)


def nearly_free_equations(seed, count):
    """Yields near 1 that convert slowly, and do not annihilate."""
    equations = many_equations(seed, count, -6)
    return equations._replace(
        annihilation=equations.annihilation - 900, ratios=0 * equations.ratios, equilibrium=0 * equations.equilibrium
    )


@given(seed=st.integers(0, 999), count=st.integers(2, 5), log_scale=st.floats(-10, 35))
def test_stores_conserve_dark_particles(seed, count, log_scale):
    stores = random_stores(seed, count, log_scale)
    stores.log_rates[:, ANNIHILATION] = -900
    free, stored = coupled.evolve_coupled(nearly_free_equations(seed, count), stores, np.ones(count))
    assert free.sum(axis=0) + 2 * stored.sum(axis=0) == pytest.approx(count, rel=1e-9)
    assert stored.max() > 0 and stored.min() >= 0


@pytest.mark.parametrize("seed", range(3))
def test_stores_against_scipy(seed):
    equations, stores = nearly_free_equations(seed, 3), random_stores(seed, 3, -3.5)
    equations = equations._replace(
        conversion=equations.conversion - 900, pair_conversion=equations.pair_conversion - 900
    )
    stores.layout[:, 2], stores.log_rates[:, CAPTURE] = 0, -3

    def slopes(step, yields):
        change = np.zeros(6)
        for store, ((a, b, _), rates) in enumerate(zip(stores.layout, np.exp(stores.log_rates[:, :, 0]), strict=True)):
            (sigma, beta, gamma, a_converts, b_converts), B = rates, yields[3 + store]
            J = sigma * yields[a] * yields[b] - beta * B
            change[3 + store] = J - (gamma + a_converts + b_converts) * B
            change[a] += b_converts * B - J
            change[b] += a_converts * B - J
            change[0] += (a_converts + b_converts) * B
        return change

    ours = np.concatenate(coupled.evolve_coupled(equations, stores, np.ones(3)))
    assert ours[:, -1] == pytest.approx(
        solve_ivp(slopes, (0, 19), ours[:, 0], rtol=1e-9, atol=1e-12).y[:, -1], rel=1e-3
    )
