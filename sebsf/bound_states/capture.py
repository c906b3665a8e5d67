"""Capture of a free pair into a bound level by emitting a gluon, and ionization, its inverse.

A level of the colour channel R is reached from every channel R' of the free pair:

    (σv)_nℓ = ξ/(d₁d₂) · (4/3) α_s(ω) ω³ · 4π Σ_R' G_RR' [(ℓ+1) I²_{ℓ+1} + ℓ I²_{ℓ−1}]
    ⟨σv⟩ = (μ/2πT)^(3/2) ∫ d³v e^(−μv²/2T) (σv)/(1 − e^(−ω/T)),        ω = μv²/2 + E_n
    Γ_ion = ⟨σv⟩ · d₁d₂/(ξ d_R (2ℓ+1)) · (μT/2π)^(3/2) e^(−E_n/T)

Here μ is the reduced mass, E_n the binding energy and ω the gluon's energy. d are dimensions of colour representations,
G_RR' is the squared colour dipole, and ξ is 2 for identical particles and else 1. I_L is the radial dipole integral
between the level and the free wave of orbital momentum L in the potential −k_R' α_s(μv)/r. It already includes the
gluon's emission from the potential. For two triplets Σ G/(d₁d₂) is C_F/9, and these are the formulas of Garny and
Heisig (arXiv:2112.01499). The spins are spectators: the levels of total spin S get the fraction of the capture that S
has of the pair's spin states.
"""

import math
from typing import NamedTuple

import numpy as np

from sebsf.bound_states.dipoles import capture_strengths
from sebsf.bound_states.levels import StrongCouplings, level
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.exponential import exponential
from sebsf.qcd.strong_coupling import alpha_s

DIPOLE_EMISSION = 4 / 3  # This is no colour factor: a dipole radiates at the rate (4/3) α ω³ |r|².
# The thermal integral spans this range of μv²/2T. Repulsion pushes its peak far up at low T.
_LOWEST_ENERGY, _HIGHEST_ENERGY = 1e-4, 100.0
_NODES_PER_DECADE = 12  # A level has n more in each decade of v, since its (σv) oscillates.
# So many more serve a free pair that attracts. It reaches small ω, where α_s(ω) freezes with a kink.
_NODES_FOR_ATTRACTION = 12


class CaptureColours(NamedTuple):
    """The colour factors for capturing a free pair in the colour channel R' into a bound state in the channel R."""

    free_strengths: Floats  # [R']: k_R'
    factors: Floats  # [mass point, R, R']: ξ G_RR'/(d₁d₂)
    free_per_bound_states: Floats  # [R]: d₁d₂/(ξ d_R)


@compiled
def capture_and_ionization(
    couplings: StrongCouplings,
    colours: CaptureColours,
    reduced_masses: Floats,
    kappa: Floats,
    T: Floats,
    counts: Ints,
    refine: int,
) -> tuple[Floats, Floats]:
    """Return the capture cross section ⟨σv⟩ in GeV⁻² and the ionization rate Γ_ion in GeV of every bound level.

    Both are indexed as [parameter point, colour channel R, level, T]. kappa[parameter point, n − 1, R] are the Bohr
    momenta. The i-th parameter point has the decreasing temperatures T[i], of which only the first counts[i] are
    computed.
    """
    mass_points, n_max, channels = kappa.shape
    shape = (mass_points, channels, level(n_max, n_max - 1) + 1, T.shape[1])
    capture, ionization = np.zeros(shape), np.zeros(shape)
    for entry in range(mass_points * channels):
        i, R = divmod(entry, channels)
        mu, its_T, factors = reduced_masses[i], T[i, : counts[i]], colours.factors[i, R]
        for n in range(1, n_max + 1 if counts[i] else 0):
            velocities, step = _velocities(colours.free_strengths, factors, mu, n, its_T, refine)
            sigma_v = _cross_sections(couplings, colours.free_strengths, factors, mu, n, kappa[i, n - 1, R], velocities)
            binding_energy, s_level = kappa[i, n - 1, R] ** 2 / (2 * mu), level(n, 0)
            integrals = _thermal_integrals(sigma_v, velocities, step, mu, binding_energy, its_T)
            # In Γ_ion, the powers of T from the average and from Saha's equation cancel.
            saha = colours.free_per_bound_states[R] * (mu / (2 * math.pi)) ** 3
            for t in range(len(its_T)):
                maxwell = mu / (2 * math.pi * its_T[t])
                normalisation, boltzmann = maxwell * math.sqrt(maxwell), exponential(-binding_energy / its_T[t])
                for ell in range(n):
                    capture[i, R, s_level + ell, t] = normalisation * integrals[ell, t]
                    ionization[i, R, s_level + ell, t] = integrals[ell, t] * (saha / (2 * ell + 1)) * boltzmann
    return capture, ionization


@compiled
def _velocities(
    free_strengths: Floats, factors: Floats, reduced_mass: float, n: int, T: Floats, refine: int
) -> tuple[Floats, float]:
    """Return the relative velocities v at which the thermal average of capture is sampled, and their spacing in ln v.

    They are the nodes of a trapezoid rule. They lie on a fixed lattice, so that no value depends on which other levels
    and temperatures are asked for.
    """
    nodes_per_decade = _NODES_PER_DECADE
    for free in range(len(factors)):
        if factors[free] > 0 and free_strengths[free] > 0:
            nodes_per_decade = _NODES_PER_DECADE + _NODES_FOR_ATTRACTION
    hottest, coldest = T[0], T[len(T) - 1]
    step = math.log(10) / ((nodes_per_decade + n) * refine)
    first = math.floor(math.log(2 * _LOWEST_ENERGY * coldest / reduced_mass) / 2 / step)
    last = math.ceil(math.log(2 * _HIGHEST_ENERGY * hottest / reduced_mass) / 2 / step)
    velocities = np.empty(last - first + 1)
    for node in range(len(velocities)):
        velocities[node] = exponential((first + node) * step)
    return velocities, step


@compiled
def _cross_sections(
    couplings: StrongCouplings,
    free_strengths: Floats,
    factors: Floats,
    reduced_mass: float,
    n: int,
    kappa: float,
    velocities: Floats,
) -> Floats:
    """Return σv in GeV⁻² for capturing a free pair into each bound level (n, ℓ) with the given n, as [ℓ, velocity]."""
    nodes = len(velocities)
    p, alpha_by_v, emission, eta = np.empty(nodes), np.empty(nodes), np.empty(nodes), np.empty(nodes)
    for i in range(nodes):
        p[i] = reduced_mass * velocities[i]
        alpha_by_v[i] = alpha_s(couplings.scattering, p[i]) / velocities[i]
        omega = (p[i] ** 2 + kappa**2) / (2 * reduced_mass)
        emission[i] = DIPOLE_EMISSION * alpha_s(couplings.emission, omega) * omega**3 * 4 * math.pi
    sigma_v = np.zeros((n, nodes))
    for free in range(len(factors)):
        if factors[free] > 0:
            for i in range(nodes):
                eta[i] = -free_strengths[free] * alpha_by_v[i]
            strengths, factor = capture_strengths(n, kappa, p, eta), factors[free]
            for ell in range(n):
                for i in range(nodes):
                    sigma_v[ell, i] += factor * emission[i] * strengths[ell, i]
    return sigma_v


@compiled
def _thermal_integrals(
    sigma_v: Floats, velocities: Floats, step: float, reduced_mass: float, binding_energy: float, T: Floats
) -> Floats:
    """Return the thermal integral ∫ d³v e^(−μv²/2T) (σv)/(1 − e^(−ω/T)) of the capture cross section, as [ℓ, T].

    μ is the reduced mass, and ω = μv²/2 + `binding_energy` is the energy of the emitted gluon.
    """
    temperatures = len(T)
    integrals, weights = np.zeros((len(sigma_v), temperatures)), np.empty(temperatures)
    coldness, binding_boltzmann = np.empty(temperatures), np.empty(temperatures)
    for t in range(temperatures):
        coldness[t] = 1 / T[t]
        binding_boltzmann[t] = exponential(-binding_energy * coldness[t])
    first = end = temperatures  # These are the temperatures at which one node counts.
    for node in range(len(velocities)):
        kinetic = reduced_mass * velocities[node] ** 2 / 2
        volume = 4 * math.pi * step * velocities[node] ** 3  # d³v
        while first and kinetic * coldness[first - 1] > _LOWEST_ENERGY:
            first -= 1
        while end and kinetic * coldness[end - 1] >= _HIGHEST_ENERGY:
            end -= 1
        for each in range(np.uint64(first), np.uint64(end)):  # An unsigned index lets the loop run on vector units.
            boltzmann = exponential(-kinetic * coldness[each])
            weights[each] = volume * boltzmann / (1 - boltzmann * binding_boltzmann[each])
        for ell in range(len(sigma_v)):
            cross_section = sigma_v[ell, node]
            for each in range(np.uint64(first), np.uint64(end)):
                integrals[ell, each] += weights[each] * cross_section
    return integrals
