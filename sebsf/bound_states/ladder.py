"""The levels of one pair, and the four schemes for the share of captured pairs that decay.

    ⟨σv⟩_eff = Σ_i ⟨σv⟩_i W_i

    no transitions           W_i = Γ_dec,i/(Γ_dec,i + Γ_ion,i)
    ionization equilibrium   W_i = Γ_dec,i/Γ_ion,i
    efficient transitions    1/⟨σv⟩_eff = 1/Σ_i ⟨σv⟩_i + 1/(⟨σv⟩_eff in ionization equilibrium)
    full                     W_i solves the `network`

These are the limits and the general case of Garny and Heisig (arXiv:2112.01499). Only s levels
decay, at the rate Γ_dec = |ψ(0)|² × annihilation, where the last depends on the channel R alone.
"""

import math
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.capture import CaptureColours, capture_and_ionization
from sebsf.bound_states.dipoles import strengths_between_channels, transition_strengths
from sebsf.bound_states.large_network import large_s_level_network
from sebsf.bound_states.levels import ColouredPair, StrongCouplings, bohr_momenta, level
from sebsf.bound_states.network import Transitions, s_level_network, through_network
from sebsf.cosmology.bessel import time_dilation
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

NEGLIGIBLE = 1e-300  # It stands in for 0 under a logarithm.
# A network of more than few shells is solved for some temperatures at a time, which keeps it in the processor's
# cache. One of many shells is left to `large_network`.
_FEW_SHELLS, _MANY_SHELLS, _TEMPERATURES_AT_ONCE = 10, 40, 32


class _ColourTables(NamedTuple):
    """This is what a ladder needs of the colour algebra, over its attractive channels R."""

    capture: list[CaptureColours]
    gluon_factors: Floats  # They are G_RR'/d_R, as [R, R'].
    has_gluon_transitions: bool
    exists: list[NDArray[np.bool_]]  # For each `level_pattern`, it says as [ℓ mod 2, R] which levels there are.
    s_channels: list[Ints]  # For each `level_pattern`, these are the R that have s levels.


@lru_cache(maxsize=64)
def _colour_tables(colours: tuple[int, int], is_identical: bool, mass_ratio: float) -> _ColourTables:
    pair = ColouredPair((1.0, mass_ratio), colours, is_identical)
    channels = pair.binding_channels
    gluon_factors = np.array(
        [[pair.dipole_factor(one, other) / one.dimension for other in channels] for one in channels]
    )
    exists = [
        np.array([[pair.has_levels(channel, ell, two_S) for channel in channels] for ell in (0, 1)]) for two_S in (0, 2)
    ]
    return _ColourTables(
        capture=[CaptureColours.of(pair, channel) for channel in channels],
        gluon_factors=gluon_factors,
        has_gluon_transitions=bool(gluon_factors.any()),
        exists=exists,
        s_channels=[np.flatnonzero(by_ell[0]) for by_ell in exists],
    )


class Ladder:
    """A ladder holds a pair's levels up to n_max, and their rates at the temperatures T.

    Its tables are made when first needed, and serve every n, scheme, charge and total spin S. Each
    scheme takes annihilation[row, R, T], over the pair's `binding_channels`. One entry may serve every T.
    It returns ln ⟨σv⟩_eff[row, T] of a tower as if that had all the states of spin.
    """

    def __init__(
        self, pair: ColouredPair, couplings: StrongCouplings, n_max: int, T: Floats, refine: int, dilated: bool
    ) -> None:
        self._pair, self._couplings, self._T, self._refine = pair, couplings, T, refine
        self._channels = pair.binding_channels
        m1, m2 = pair.masses
        self._colours = _colour_tables(pair.colours, pair.is_identical, m2 / m1)
        mu = pair.reduced_mass
        self._kappa = [bohr_momenta(couplings.binding, mu, n_max, each.strength) for each in self._channels]
        self._shell_kappa = self._kappa[0] if len(self._kappa) == 1 else np.array(self._kappa).T.ravel()
        # These are |ψ(0)|², as [shell, T].
        self._densities = np.empty((len(self._shell_kappa), len(T)))
        self._densities[:] = [[kappa**3 / math.pi] for kappa in self._shell_kappa.tolist()]
        if dilated:
            self._densities *= [time_dilation(sum(pair.masses) - energy, T) for energy in self._energies]
        self._networks: dict[tuple[int, float, int], Floats] = {}

    def without_transitions(self, n: int, annihilation: Floats) -> Floats:
        """Return ln Σ ⟨σv⟩ Γ_dec/(Γ_dec + Γ_ion)."""
        capture, ionization = self.capture_and_ionization
        return np.log(_each_level_alone(n, capture, ionization, self._densities, annihilation) + NEGLIGIBLE)

    def with_transitions(self, n: int, annihilation: Floats, photon_coupling: float, two_S: int) -> Floats:
        """Return ln ⟨σv⟩_eff of the full network. `photon_coupling` is α Q²."""
        if (network := self.network(n, photon_coupling, two_S)) is None:
            return self.without_transitions(n, annihilation)
        s_channels = self._colours.s_channels[self._pair.level_pattern(two_S)]
        return np.log(through_network(network, s_channels, self._densities, annihilation) + NEGLIGIBLE)

    def network(self, n: int, photon_coupling: float, two_S: int) -> Floats | None:
        """Return the links between the s levels, or None if there are no transitions."""
        if n == 1 or not (photon_coupling or self._colours.has_gluon_transitions):
            return None
        key = (n, photon_coupling, self._pair.level_pattern(two_S))
        if key not in self._networks:
            self._networks[key] = self._network(n, self.transitions(photon_coupling, two_S))
        return self._networks[key]

    def in_ionization_equilibrium(self, n: int, annihilation: Floats) -> Floats:
        """Return ln Σ ⟨σv⟩ Γ_dec/Γ_ion, in which the capture rate cancels by Saha's equation."""
        T, energies, terms = self._T, self._energies, []
        thermal_density = (self._pair.reduced_mass * T / (2 * np.pi)) ** 1.5
        for R, colours in enumerate(self._colours.capture):
            shells = slice(R, n * len(self._channels), len(self._channels))
            # The ground state's e^(E/T) can overflow, and so stays a logarithm.
            ground_energy = energies[R]
            boltzmann = np.exp((energies[shells, None] - ground_energy) / T)
            decay = annihilation[:, R] * sum(self._densities[shells] * boltzmann)
            with np.errstate(divide="ignore"):
                terms.append(np.log(decay / (colours.free_per_bound_states * thermal_density)) + ground_energy / T)
        return np.logaddexp.reduce(terms)

    def total_capture(self, n: int, two_S: int) -> Floats:
        """Return ln Σ ⟨σv⟩ over the levels of one tower, for each T."""
        capture, _ = self.capture_and_ionization
        ell = np.array([ell for principal in range(1, n + 1) for ell in range(principal)])
        in_tower = self._existing_levels(two_S)[ell % 2].T
        return np.log(sum(capture[:, : len(ell)][in_tower]) + NEGLIGIBLE)

    @cached_property
    def capture_and_ionization(self) -> tuple[Floats, Floats]:
        """Return ⟨σv⟩ and Γ_ion, both as [R, level, T]."""
        mu = self._pair.reduced_mass
        by_channel = [
            capture_and_ionization(self._couplings, colours, mu, kappa, self._T, self._refine)
            for colours, kappa in zip(self._colours.capture, self._kappa, strict=True)
        ]
        capture, ionization = zip(*by_channel, strict=True)
        return (
            (capture[0][None], ionization[0][None])
            if len(by_channel) == 1
            else (np.array(capture), np.array(ionization))
        )

    def transitions(self, photon_coupling: float, two_S: int) -> Transitions:
        """Return what the network needs to know of the transitions in one tower."""
        return Transitions(
            exists=self._existing_levels(two_S),
            reduced_mass=self._pair.reduced_mass,
            kappa=self._shell_kappa,
            strengths=self._strengths,
            gluon_factors=self._colours.gluon_factors,
            running=self._couplings.emission,
            photon_coupling=float(photon_coupling),
        )

    @property
    def _energies(self) -> Floats:
        return self._shell_kappa**2 / (2 * self._pair.reduced_mass)

    @property
    def _log_equilibrium_weights(self) -> Floats:
        """Return ln(⟨σv⟩/Γ_ion) of the s levels as [shell, T], which is Saha's equation."""
        free_per_bound = np.tile([each.free_per_bound_states for each in self._colours.capture], len(self._kappa[0]))
        thermal_density = (self._pair.reduced_mass * self._T / (2 * np.pi)) ** 1.5
        return self._energies[:, None] / self._T - np.log(free_per_bound[:, None] * thermal_density)

    def _existing_levels(self, two_S: int) -> NDArray[np.bool_]:
        return self._colours.exists[self._pair.level_pattern(two_S)]

    @cached_property
    def _strengths(self) -> Floats:
        """Return (ℓ+1) I² as [ℓ, shell, shell], between all channels that a gluon or a photon joins."""
        count, n_max = len(self._channels), len(self._kappa[0])
        if count == 1:  # This spares a copy, of 8 MB at n = 100.
            return transition_strengths(self._kappa[0])
        strengths = np.zeros((n_max, n_max * count, n_max * count))
        for one, other in combinations_with_replacement(range(count), 2):
            shells, other_shells = slice(one, None, count), slice(other, None, count)
            if one == other:
                strengths[:, shells, shells] = transition_strengths(self._kappa[one])
            elif self._colours.gluon_factors[one, other]:
                direct, swapped = strengths_between_channels(self._kappa[one], self._kappa[other])
                strengths[:, shells, other_shells], strengths[:, other_shells, shells] = direct, swapped
        return strengths

    def _network(self, n: int, transitions: Transitions) -> Floats:
        shells, (capture, ionization) = n * len(self._channels), self.capture_and_ionization
        if shells <= _FEW_SHELLS:
            return s_level_network(n, transitions, capture, ionization, self._T)
        if shells >= _MANY_SHELLS:
            return large_s_level_network(n, transitions, capture, ionization, self._T, self._log_equilibrium_weights)
        size, tables, parts = _TEMPERATURES_AT_ONCE, (capture, ionization, self._T), []
        for start in range(0, len(self._T), size):
            capture, ionization, T = (np.ascontiguousarray(table[..., start : start + size]) for table in tables)
            parts.append(s_level_network(n, transitions, capture, ionization, T))
        return np.concatenate(parts, axis=2)


@compiled
def _each_level_alone(
    n_max: int, capture: Floats, ionization: Floats, densities: Floats, annihilation: Floats
) -> Floats:
    (rows, channels, given), temperatures = annihilation.shape, densities.shape[1]
    total = np.zeros((rows, temperatures))
    for row in range(rows):
        for shell in range(n_max * channels):
            R, s_level = shell % channels, level(shell // channels + 1, 0)
            for t in range(temperatures):
                decay = annihilation[row, R, min(t, given - 1)] * densities[shell, t]
                total[row, t] += capture[R, s_level, t] * (decay / (decay + ionization[R, s_level, t] + NEGLIGIBLE))
    return total
