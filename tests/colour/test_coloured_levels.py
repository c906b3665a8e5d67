"""Levels in every attractive colour channel: their rates, their dipole integrals, and their network."""

import itertools
import math
from pathlib import Path

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebsf.bound_states.dipoles import capture_strengths, strengths_between_channels
from sebsf.bound_states.levels import ColouredPair, StrongCouplings, bohr_momenta, level
from sebsf.bound_states.network import emission_rates, s_level_network
from sebsf.qcd.strong_coupling import running_table

RUNNING = running_table(0.1184)
LEVELS = pd.read_csv(Path(__file__).parent / "data" / "levels.csv", dtype={"R": str})
COLOURS = [(3, -3), (3, 3), (3, 8), (8, 8), (6, -6), (6, 6), (3, 6), (-3, 6), (6, 8)]


@st.composite
def pairs(draw):
    """A pair, its masses, and twice a total spin that it can have."""
    colours, mass = draw(st.sampled_from(COLOURS)), draw(st.floats(300, 3e4))
    if colours[0] == colours[1] and draw(st.booleans()):
        return ColouredPair(colours, is_identical=True), (mass, mass), draw(st.sampled_from([0, 2, 4]))
    return ColouredPair(colours, is_identical=False), (mass, mass * draw(st.floats(1, 3))), draw(st.integers(0, 4))


def reduced(masses):
    return math.prod(masses) / sum(masses)


def momenta(reduced_mass, n_max, strength):
    """κ of one channel's levels, for n = 1 … n_max."""
    return bohr_momenta(RUNNING, np.array([reduced_mass]), n_max, np.array([float(strength)])).ravel()


def levels_of(pair, n_max, two_S):
    """Each level of a tower, as (R, n, ℓ)."""
    every = itertools.product(range(1, n_max + 1), enumerate(pair.binding_channels), range(n_max))
    return [(R, n, ell) for n, (R, channel), ell in every if ell < n and pair.has_levels(channel, ell, two_S)]


def transition_rates(ladder, levels, photon_coupling, level_pattern, T):
    """Γ_{i→j} as a dense matrix."""
    transitions = ladder.transitions((photon_coupling,), level_pattern)
    emission = emission_rates(transitions.kappa.size, transitions, 0, np.array([T]))[:, :, 0]
    shells = [(n - 1) * len(transitions.gluon_factors[0]) + R for R, n, _ in levels]
    rates = np.zeros((len(levels), len(levels)))
    for (i, (_, _, ell)), (j, (_, _, L)) in itertools.product(enumerate(levels), repeat=2):
        if abs(ell - L) == 1:
            place = (ell, shells[i], shells[j]) if ell < L else (L, shells[j], shells[i])
            rates[i, j] = emission[shells[i], shells[j]] * transitions.strengths[0][place] / (2 * ell + 1)
    return rates


@pytest.mark.parametrize(("name", "S"), [("F8", 0), ("F8", 1), ("Yu+G", 0.5)])
def test_the_reference_levels(name, S, ladder_of):
    rows = LEVELS[(LEVELS["pair"] == name) & (LEVELS["S"] == S)]
    m1, m2, T = map(float, rows.iloc[0][["m1", "m2", "T"]])
    pair = ColouredPair((8, 8) if name == "F8" else (3, 8), is_identical=name == "F8")
    labels, spin_share = (["1", "8S", "8A"], (2 * S + 1) / 4) if name == "F8" else (["3", "6", "15"], 1)
    ladder, levels = ladder_of(pair, (m1, m2), 2, [T]), levels_of(pair, 2, round(2 * S))
    assert sorted((labels[R], n, ell) for R, n, ell in levels) == sorted(zip(rows.R, rows.n, rows.l, strict=True))
    (capture,), (ionization,) = ladder.capture_and_ionization
    spontaneous = transition_rates(ladder, levels, 0.0, pair.level_pattern(round(2 * S)), T=1e-9).sum(axis=1)
    for row in rows.itertuples():
        R, place = labels.index(row.R), level(row.n, row.l)
        kappa = momenta(reduced((m1, m2)), row.n, pair.binding_channels[R].strength)[-1]
        ours = kappa**2 / (2 * reduced((m1, m2))), spin_share * capture[R, place, 0], ionization[R, place, 0]
        assert ours == pytest.approx((row.E, row.capture, row.ionization), rel=0.002, abs=0)
        assert spontaneous[levels.index((R, row.n, row.l))] == pytest.approx(row.spontaneous, rel=0.002, abs=0)


@given(zeta=st.floats(0.05, 30), ratio=st.sampled_from([-0.8, -0.125, 0.0, 0.5, 1.0, 3.0, 5.0]))
def test_capture_into_the_ground_state_in_closed_form(zeta, ratio):
    """This is the form of Harz and Petraki (arXiv:1805.01200), for a free pair with α' = ratio × α₁."""
    free = ratio * zeta
    p_wave = (2 * math.pi * free / -math.expm1(-2 * math.pi * free) if free else 1) * (1 + free**2)
    sigma_v = 2**7 * math.pi / 3 * (2 - ratio) ** 2 * p_wave * zeta**4 / (1 + zeta**2) ** 3
    sigma_v *= math.exp(-4 * free * math.atan(1 / zeta))
    omega = (1 + zeta**-2) / 2  # The units are μ = α₁ = 1.
    strength = capture_strengths(1, 1.0, np.array([1 / zeta]), np.array([-free]))[0, 0]
    assert 4 / 3 * omega**3 * 4 * math.pi * strength == pytest.approx(sigma_v, rel=1e-11)


def exact_dipole(n, ell, kappa, other_n, L, other_kappa):
    """I², by integrating the two Laguerre polynomials term by term in high precision."""

    def coefficients(n, ell, kappa):
        norm = mp.sqrt((2 * kappa) ** 3 * mp.factorial(n - ell - 1) / (2 * n * mp.factorial(n + ell)))
        return [
            norm * (-1) ** i * mp.binomial(n + ell, n - ell - 1 - i) * (2 * kappa) ** (ell + i) / mp.factorial(i)
            for i in range(n - ell)
        ]

    with mp.workdps(200):
        kappa, other_kappa = mp.mpf(kappa), mp.mpf(other_kappa)
        first, second = coefficients(n, ell, kappa), coefficients(other_n, L, other_kappa)
        powers = range(3 + ell + L, 3 + n + other_n)
        moments = [mp.factorial(power) / (kappa + other_kappa) ** (power + 1) for power in powers]
        return float(mp.fsum(a * b * moments[i + j] for i, a in enumerate(first) for j, b in enumerate(second)) ** 2)


@pytest.mark.parametrize("strengths", [(3, 1.5), (10 / 3, 11 / 6), (0.5, 2.5)])
def test_dipole_integrals_between_channels(strengths):
    """The samples include equal n, nearly equal κ, and a level of higher n that is the deeper one."""
    kappas = [momenta(1500.0, 100, strength) for strength in strengths]
    tables = [table[0] for table in strengths_between_channels(*(kappa[None] for kappa in kappas))]
    samples = [(1, 0, 2), (3, 1, 3), (5, 1, 9), (11, 2, 5), (20, 0, 12), (91, 7, 50), (99, 30, 50), (100, 98, 100)]
    for (table, first, second), (n, ell, other_n) in itertools.product(
        zip(tables, kappas, kappas[::-1], strict=True), samples
    ):
        if not math.isclose(first[n - 1], second[other_n - 1], rel_tol=1e-9):
            exact = (ell + 1) * exact_dipole(n, ell, first[n - 1], other_n, ell + 1, second[other_n - 1])
            assert table[ell, n - 1, other_n - 1] == pytest.approx(exact, rel=1e-8, abs=1e-250)
    assert np.isfinite(tables).all()


@given(drawn=pairs(), n=st.integers(1, 5), T_by_E=st.floats(0.05, 30), photon=st.sampled_from([0.0, 0.003]))
def test_without_decays_the_levels_have_sahas_densities(ladder_of, drawn, n, T_by_E, photon):
    """n_i/(n₁n₂/ξ) = ξ g_i/(g₁g₂) (2π/μT)^(3/2) e^(E/T), before and after the network removes its levels."""
    pair, masses, two_S = drawn
    mu, pattern = reduced(masses), pair.level_pattern(two_S)
    energies = [momenta(mu, n, channel.strength) ** 2 / (2 * mu) for channel in pair.binding_channels]
    T, levels = T_by_E * energies[0][0], levels_of(pair, n, two_S)
    ladder = ladder_of(pair, masses, n, [T])
    tables = ladder.capture_and_ionization
    capture, ionization = (np.array([table[0, R, level(k, ell), 0] for R, k, ell in levels]) for table in tables)
    free_states = abs(math.prod(pair.colours)) / (1 + pair.is_identical) * (mu * T / (2 * math.pi)) ** 1.5
    saha = np.array(
        [pair.binding_channels[R].dimension * (2 * ell + 1) * math.exp(energies[R][k - 1] / T) for R, k, ell in levels]
    )
    saha = saha / free_states
    rates = transition_rates(ladder, levels, photon, pattern, T)
    assert capture + saha @ rates == pytest.approx(saha * (ionization + rates.sum(axis=1)), rel=1e-10, abs=0)
    links = s_level_network(n, ladder.transitions((photon,), pattern), *tables, ladder.T, ladder.counts)[0, :-1, :-1, 0]
    densities = np.array([*(density for density, (_, _, ell) in zip(saha, levels, strict=True) if ell == 0), 1.0])
    assert densities @ links == pytest.approx(densities * links.sum(axis=1), rel=1e-10, abs=0)


@given(drawn=pairs(), x=st.floats(10, 3000), decays=st.lists(st.floats(1e-10, 1e-6), min_size=3, max_size=3))
def test_the_network_against_a_dense_solve(ladder_of, drawn, x, decays):
    (pair, masses, two_S), n_max = drawn, 4
    T, levels, count = masses[0] / x, levels_of(pair, n_max, two_S), len(pair.binding_channels)
    ladder = ladder_of(pair, masses, n_max, [T])
    kappa = [momenta(reduced(masses), n_max, channel.strength) for channel in pair.binding_channels]
    capture, ionization = (
        [table[0, R, level(n, ell), 0] for R, n, ell in levels] for table in ladder.capture_and_ionization
    )
    decay = [decays[R] * kappa[R][n - 1] ** 3 / math.pi * (ell == 0) for R, n, ell in levels]
    with mp.workdps(60):
        matrix = -mp.matrix(transition_rates(ladder, levels, 0.003, pair.level_pattern(two_S), T).tolist())
        for i in range(len(levels)):
            matrix[i, i] = -mp.fsum(matrix[i, :]) + decay[i] + ionization[i]
        expected = float(mp.fdot(capture, mp.lu_solve(matrix, decay)))
    ours = ladder.with_transitions(n_max, np.array(decays[:count]).reshape(1, count, 1), np.array([0]), (0.003,), two_S)
    assert math.exp(ours.item()) == pytest.approx(expected, rel=1e-10, abs=1e-290)


@pytest.mark.parametrize("role", StrongCouplings._fields)
def test_each_role_of_the_strong_coupling_can_be_varied_alone(role, ladder_of):
    """A constant α_s that is 10% higher in emission raises capture by just that."""
    pair, constant = ColouredPair((8, 8), is_identical=True), np.full(len(RUNNING), 10.0)
    plain = StrongCouplings.all_from(constant)
    before, after = (
        ladder_of(pair, (1e3, 1e3), 1, [10.0], couplings).capture_and_ionization[0][0, 0].item()
        for couplings in (plain, plain._replace(**{role: constant / 1.1}))
    )
    assert (after / before == pytest.approx(1.1, rel=1e-12)) == (role == "emission")
    assert abs(after / before - 1) > 0.01
