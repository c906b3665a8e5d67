"""Dipole integrals against direct integration by mpmath, and against hydrogen."""

import math

import mpmath as mp
import numpy as np
import pytest

from sebsf.bound_states.dipoles import capture_strengths, strengths_at_a_common_coupling, transition_strengths


def radial(n, ell, kappa):
    norm = mp.sqrt((2 * kappa) ** 3 * mp.factorial(n - ell - 1) / (2 * n * mp.factorial(n + ell)))
    return lambda r: (
        norm * (2 * kappa * r) ** ell * mp.exp(-kappa * r) * mp.laguerre(n - ell - 1, 2 * ell + 1, 2 * kappa * r)
    )


def dipole(first, second, reach):
    return float(mp.quad(lambda r: r**3 * first(r) * second(r), mp.linspace(0, reach, 9), method="gauss-legendre"))


@pytest.mark.parametrize(("n", "ell"), [(1, 0), (3, 1)])
def test_capture(n, ell):
    kappa, p, eta = 1.3, 0.9, 0.4
    expected = sum(
        max(ell, L) * dipole(radial(n, ell, kappa), lambda r, L=L: mp.coulombf(L, eta, p * r) / (p * r), 30) ** 2
        for L in (ell - 1, ell + 1)
        if L >= 0
    )
    assert capture_strengths(n, kappa, np.array([p]), np.array([eta]))[ell, 0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("ell", "n", "other"), [(0, 1, 2), (0, 5, 2), (2, 4, 9), (3, 9, 6)])
def test_transitions_with_a_running_coupling(ell, n, other):
    kappa = np.arange(1, 10) ** -0.85
    expected = (ell + 1) * dipole(radial(n, ell, kappa[n - 1]), radial(other, ell + 1, kappa[other - 1]), 250) ** 2
    assert transition_strengths(kappa[None])[0, ell, n - 1, other - 1] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("ell", "n", "other"), [(0, 1, 2), (0, 5, 2), (2, 4, 9), (3, 9, 6)])
def test_transitions_at_the_coupling_of_the_deeper_level(ell, n, other):
    kappa, deeper = np.arange(1, 10) ** -0.85, min(n, other)
    mu_alpha = deeper * kappa[deeper - 1]
    expected = (ell + 1) * dipole(radial(n, ell, mu_alpha / n), radial(other, ell + 1, mu_alpha / other), 250) ** 2
    assert strengths_at_a_common_coupling(kappa[None])[0, ell, n - 1, other - 1] == pytest.approx(expected, rel=1e-8)


def test_hydrogen_up_to_n_100():
    """I² from 1s to np (Bethe and Salpeter, eq. 63.4), and between circular levels, where I is a Γ function."""
    (strengths,) = transition_strengths(1 / np.arange(1.0, 101)[None])
    for n in (2, 10, 100):
        assert strengths[0, 0, n - 1] == pytest.approx(
            2**8 * n**7 * (n - 1) ** (2 * n - 5) / (n + 1) ** (2 * n + 5), rel=1e-9
        )
    a, b = mp.mpf(2) / 99, mp.mpf(2) / 100
    circular = (
        a**99.5 * b**100.5 / mp.sqrt(mp.factorial(198) * mp.factorial(200)) * mp.factorial(200) / ((a + b) / 2) ** 201
    )
    assert strengths[98, 98, 99] == pytest.approx(99 * float(circular) ** 2, rel=1e-9)
    assert math.isfinite(strengths.sum())
