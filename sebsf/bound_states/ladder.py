"""The bound levels i of one pair, and four schemes for the probability W_i that a captured pair annihilates.

    ⟨σv⟩_eff = Σ_i ⟨σv⟩_i W_i

    no transitions           W_i = Γ_dec,i/(Γ_dec,i + Γ_ion,i)
    ionization equilibrium   W_i = Γ_dec,i/Γ_ion,i
    efficient transitions    1/⟨σv⟩_eff = 1/Σ_i ⟨σv⟩_i + 1/(⟨σv⟩_eff in ionization equilibrium)
    full                     W_i solves the rate equations with all transitions, in `network.py`

⟨σv⟩_i is the capture cross section of the level, Γ_dec,i its decay width and Γ_ion,i its ionization rate. The schemes
are the limits and the general case of Garny and Heisig (arXiv:2112.01499). Only s levels decay, at the rate Γ_dec =
|ψ(0)|² × `annihilation`. That factor is the same for all s levels of one colour channel.
"""

import math
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.capture import CaptureColours, capture_and_ionization
from sebsf.bound_states.dipoles import strengths_at_a_common_coupling, strengths_between_channels, transition_strengths
from sebsf.bound_states.large_network import large_s_level_network
from sebsf.bound_states.levels import ColouredPair, StrongCouplings, bohr_momenta, level
from sebsf.bound_states.network import Transitions, s_level_network, through_network
from sebsf.cosmology.bessel import time_dilation
from sebsf.dark_sector.prescriptions import Prescription
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.remembered import remembered
from sebsf.qcd import colour

NEGLIGIBLE = 1e-300  # It stands in for 0 under a logarithm.
_MANY_SHELLS = 40  # A network of so many is left to `large_network`.


class _ColourTables(NamedTuple):
    """The colour factors of the attractive colour channels of two particles, and which bound levels exist in each."""

    free_strengths: Floats  # See `CaptureColours` for this and the next.
    free_per_bound_states: Floats
    exists: list[NDArray[np.bool_]]  # For each `level_pattern`, it says as [ℓ mod 2, R] which levels there are.
    s_channels: list[Ints]  # For each `level_pattern`, these are the R that have s levels.


@cache
def _colour_tables(pair: ColouredPair) -> _ColourTables:
    channels = pair.binding_channels
    exists = [
        np.array([[pair.has_levels(channel, ell, two_S) for channel in channels] for ell in (0, 1)]) for two_S in (0, 2)
    ]
    return _ColourTables(
        free_strengths=np.array([free.strength for free in colour.channels(*pair.colours)]),
        free_per_bound_states=np.array([_free_states(pair) / channel.dimension for channel in channels]),
        exists=exists,
        s_channels=[np.flatnonzero(by_ell[0]) for by_ell in exists],
    )


@lru_cache(maxsize=256)
def _dipole_factors(pair: ColouredPair, mass_share: float) -> tuple[Floats, Floats]:
    """Return the colour factors for gluon emission in capture, ξ G_RR'/(d₁d₂), and in transitions, G_RR'/d_R.

    Both are indexed by the colour channels [R, R']. G_RR' is the squared colour dipole, d are dimensions of colour
    representations, and ξ is 2 for identical particles and else 1. `mass_share` is m₁/(m₁ + m₂).
    """
    bound, free = pair.binding_channels, colour.channels(*pair.colours)
    capture = [[pair.dipole_factor(R, other, mass_share) / _free_states(pair) for other in free] for R in bound]
    transition = [[pair.dipole_factor(R, other, mass_share) / R.dimension for other in bound] for R in bound]
    return np.array(capture), np.array(transition)


def _free_states(pair: ColouredPair) -> float:
    return math.prod(map(colour.dimension, pair.colours)) / pair.symmetry_factor


class Ladder:
    """The bound levels of one pair up to n_max, with their rates of capture, ionization and transition.

    It covers several parameter points. The point i has the decreasing temperatures T[i], of which only the first
    counts[i] are used. Tables are computed when first needed, and then reused.

    The methods `without_transitions`, `in_ionization_equilibrium` and `with_transitions` give ln ⟨σv⟩_eff[row, T] for
    annihilation through the levels of one total spin, not yet weighted by that spin's fraction of the spin states. A
    row is one parameter point with one value of the coupling λ, and `mass_points` has the index of each row's point.
    They take annihilation[row, colour channel, T], which is Γ_dec/|ψ(0)|², an s level's decay width over its squared
    wave function at the origin. Its last axis may have a single entry for all T.
    """

    def __init__(
        self,
        pair: ColouredPair,
        masses: tuple[Floats, Floats],
        couplings: StrongCouplings,
        n_max: int,
        T: Floats,
        counts: Ints,
        refine: int,
        prescription: Prescription,
    ) -> None:
        self._pair, self._couplings, self.T, self.counts, self._refine = pair, couplings, T, counts, refine
        self._colours, self._channel_count = _colour_tables(pair), len(pair.binding_channels)
        m1, m2 = masses
        mass_shares = m1 / (m1 + m2)
        self._mu = mass_shares * m2
        by_mass_point = [_dipole_factors(pair, share) for share in mass_shares.tolist()]
        self._capture_factors, self._gluon_factors = map(np.array, zip(*by_mass_point, strict=True))
        self._kappa = bohr_momenta(couplings.binding, self._mu, n_max, pair.binding_strengths)
        self._shell_kappa = kappa = self._kappa.reshape(len(T), -1)
        self.densities = (kappa * kappa * kappa / math.pi)[:, :, None].repeat(T.shape[1], axis=2)  # |ψ(0)|²
        self._has_common_coupling = pair.are_triplets and prescription.dipole_couplings == "common"
        if prescription.time_dilation:
            for i, level_masses in enumerate(((m1 + m2)[:, None] - self.energies).tolist()):
                self.densities[i] *= [time_dilation(mass, T[i]) for mass in level_masses]

    def without_transitions(self, n: int, annihilation: Floats, mass_points: Ints) -> Floats:
        """Return ln ⟨σv⟩_eff for annihilation through bound levels up to n, neglecting transitions between them.

        ⟨σv⟩_eff = Σ ⟨σv⟩ Γ_dec/(Γ_dec + Γ_ion), with each level's capture cross section ⟨σv⟩, decay width Γ_dec and
        ionization rate Γ_ion.
        """
        tables = *self.capture_and_ionization, self.densities
        return np.log(_each_level_alone(n, *tables, annihilation, mass_points) + NEGLIGIBLE)

    def with_transitions(
        self, n: int, annihilation: Floats, mass_points: Ints, photon_couplings: tuple[float, ...], two_S: int
    ) -> Floats:
        """Return ln ⟨σv⟩_eff of bound-state formation, with all transitions between the levels up to n.

        `annihilation` is Γ_dec/|ψ(0)|², an s level's decay width over its squared wave function at the origin.
        `photon_couplings` has α Q² for each parameter point, where Q is the effective charge of the pair's electric
        dipole.
        """
        has_transitions = self._has_transitions(photon_couplings)
        if n == 1 or not any(has_transitions):
            return self.without_transitions(n, annihilation, mass_points)
        pattern = self._pair.level_pattern(two_S)
        network, s_channels = self.network(n, photon_couplings, pattern), self._colours.s_channels[pattern]
        rates = through_network(network, self.counts, s_channels, self.densities, annihilation, mass_points)
        logarithms = np.log(rates + NEGLIGIBLE)
        if all(has_transitions):
            return logarithms
        without = self.without_transitions(n, annihilation, mass_points)
        return np.where(np.take(has_transitions, mass_points)[:, None], logarithms, without)

    def in_ionization_equilibrium(self, n: int, annihilation: Floats, mass_points: Ints) -> Floats:
        """Return ln ⟨σv⟩_eff for annihilation through bound states, in the limit where ionization far outpaces decay.

        ⟨σv⟩_eff = Σ ⟨σv⟩ Γ_dec/Γ_ion, summed over the levels with principal numbers up to n. Γ_dec is a level's decay
        width. Its capture cross section ⟨σv⟩ cancels against its ionization rate Γ_ion by Saha's equation.
        """
        T, energies, terms = self.T, self.energies[:, :, None], []
        for R, free_per_bound_states in enumerate(self._colours.free_per_bound_states):
            ground_energy = energies[:, R]  # The ground state's e^(E/T) can overflow, and so stays a logarithm.
            density = sum(
                self.densities[:, shell] * np.exp((energies[:, shell] - ground_energy) / T)
                for shell in range(R, n * self._channel_count, self._channel_count)
            )
            per_annihilation = density / (free_per_bound_states * self._thermal_density)
            with np.errstate(divide="ignore"):
                terms.append(np.log(annihilation[:, R] * per_annihilation[mass_points]))
            terms[R] += (ground_energy / T)[mass_points]
        return np.logaddexp.reduce(terms)

    def total_capture(self, n: int, two_S: int) -> Floats:
        """Return the logarithm of the total cross section ⟨σv⟩ for capturing a free pair into its bound levels.

        The sum covers the levels with principal numbers up to n and the total spin S = `two_S`/2. The result is indexed
        as [parameter point, temperature].
        """
        capture, _ = self.capture_and_ionization
        ell = np.array([ell for principal in range(1, n + 1) for ell in range(principal)])
        in_tower = self._colours.exists[self._pair.level_pattern(two_S)][ell % 2].T
        by_level = (capture[:, R, place] for R, place in np.argwhere(in_tower).tolist())
        return np.log(sum(by_level, np.full(self.T.shape, NEGLIGIBLE)))

    @cached_property
    def capture_and_ionization(self) -> tuple[Floats, Floats]:
        """Return the cross sections for capture into a pair's bound levels, and the rates at which these are ionized.

        Both are indexed as [parameter point, colour channel, level, temperature].
        """
        colours = CaptureColours(
            self._colours.free_strengths, self._capture_factors, self._colours.free_per_bound_states
        )
        return capture_and_ionization(
            self._couplings, colours, self._mu, self._kappa, self.T, self.counts, self._refine
        )

    def transitions(self, photon_couplings: tuple[float, ...], level_pattern: int) -> Transitions:
        """Return the dipole integrals, Bohr momenta and couplings that give the transition rates between bound levels.

        `level_pattern` says which levels exchange symmetry allows: pass 1 for two identical particles of odd total
        spin, and otherwise 0.
        """
        return Transitions(
            exists=self._colours.exists[level_pattern],
            reduced_masses=self._mu,
            kappa=self._shell_kappa,
            strengths=self._strengths(),
            gluon_factors=self._gluon_factors,
            running=self._couplings.emission,
            photon_couplings=np.array(photon_couplings, dtype=float),
        )

    @property
    def energies(self) -> Floats:
        """Return the binding energies in GeV of a pair's bound levels, as an array [parameter point, shell].

        A shell is all the levels with one principal number n in one colour channel.
        """
        return self._shell_kappa**2 / (2 * self._mu[:, None])

    @property
    def _thermal_density(self) -> Floats:
        """Return (μT/2π)^(3/2), the factor in Saha's equation for a bound state with the reduced mass μ.

        The result is indexed as [parameter point, temperature T].
        """
        base = self._mu[:, None] * self.T / (2 * math.pi)
        return base * np.sqrt(base)

    def _log_equilibrium_weights(self) -> Floats:
        """Return ln(capture ⟨σv⟩/ionization rate) of each bound s level, from Saha's equation.

        The result is indexed as [parameter point, level, temperature].
        """
        free_per_bound = np.tile(self._colours.free_per_bound_states, self._kappa.shape[1])
        free_density = free_per_bound[:, None] * self._thermal_density[:, None]
        return self.energies[:, :, None] / self.T[:, None] - np.log(free_density)

    @remembered
    def _has_transitions(self, photon_couplings: tuple[float, ...]) -> list[bool]:
        """Tell for each parameter point whether a bound pair can change its level by emitting a photon or gluon."""
        gluon_factors = self._gluon_factors.reshape(len(self.T), -1).tolist()
        return [bool(photon) or any(gluons) for photon, gluons in zip(photon_couplings, gluon_factors, strict=True)]

    @remembered
    def _strengths(self) -> Floats:
        """Return the squared dipole integrals (ℓ+1) I² between the bound levels with ℓ and those with ℓ + 1.

        They are indexed as [parameter point, ℓ, shell, shell], where a shell is one principal number n in one colour
        channel.

        I is the radial integral ∫ dr r³ R R' of the two levels' wave functions.
        """
        mass_points, n_max, count = self._kappa.shape
        kappa = [self._kappa[:, :, R].copy() for R in range(count)]
        if self._has_common_coupling:
            return strengths_at_a_common_coupling(kappa[0])
        if count == 1:  # This spares a copy, of 8 MB at n = 100.
            return transition_strengths(kappa[0])
        strengths = np.zeros((mass_points, n_max, n_max * count, n_max * count))
        for one, other in combinations_with_replacement(range(count), 2):
            shells, other_shells = slice(one, None, count), slice(other, None, count)
            if one == other:
                strengths[..., shells, shells] = transition_strengths(kappa[one])
            elif self._gluon_factors[:, one, other].any():
                direct, swapped = strengths_between_channels(kappa[one], kappa[other])
                strengths[..., shells, other_shells], strengths[..., other_shells, shells] = direct, swapped
        return strengths

    @remembered
    def network(self, n: int, photon_couplings: tuple[float, ...], level_pattern: int) -> Floats:
        """Return the effective rates between a pair's bound s levels, its unbound state and its decay products.

        They include all cascades through the levels with ℓ > 0 and principal numbers up to n. The result is indexed as
        [parameter point, from, to, temperature].
        """
        tables = self.transitions(photon_couplings, level_pattern), *self.capture_and_ionization, self.T, self.counts
        if n * self._channel_count < _MANY_SHELLS:
            return s_level_network(n, *tables)
        return large_s_level_network(n, *tables, self._log_equilibrium_weights())


@compiled
def _each_level_alone(
    n_max: int, capture: Floats, ionization: Floats, densities: Floats, annihilation: Floats, mass_points: Ints
) -> Floats:
    (rows, channels, given), temperatures = annihilation.shape, densities.shape[2]
    total = np.zeros((rows, temperatures))
    for row in range(rows):
        i = mass_points[row]
        for shell in range(n_max * channels):
            R, s_level = shell % channels, level(shell // channels + 1, 0)
            for t in range(temperatures):
                decay = annihilation[row, R, min(t, given - 1)] * densities[i, shell, t]
                share = decay / (decay + ionization[i, R, s_level, t] + NEGLIGIBLE)
                total[row, t] += capture[i, R, s_level, t] * share
    return total
