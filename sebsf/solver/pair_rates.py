"""Collects all contributions to the cross section ⟨σ_ij v⟩ of each pair of dark species, for a batch of (m_X, m_Y).

They are the tree-level annihilations with the Sommerfeld effect, X X → q q̄ g and g g, the bound states, and the user's
own terms. Each can be evaluated at any coupling λ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.families import Process
from sebsf.annihilation.averages import Annihilation
from sebsf.annihilation.catalogue import annihilations, pair_conversions
from sebsf.annihilation.replaced import ReplacedChannel
from sebsf.annihilation.thermal import ThermalRange
from sebsf.bound_states.formation import TOWERS, BoundStates
from sebsf.bound_states.lasting import StoredTower
from sebsf.bound_states.sampling import Sampling
from sebsf.cosmology.populations import Groups
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.lam_polynomials import at_couplings
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.grouping import padded
from sebsf.numerics.remembered import remembered
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint


class BoundRates(NamedTuple):
    """The logarithms of the effective bound-state formation cross sections, for the pairs of species that can bind."""

    states: BoundStates | None
    pairs: Ints
    log_sigma_v: Floats  # [tower, case, place in `pairs`, T]
    stored: Sequence[StoredTower] = ()  # The capture into the ground states of these is no part of the rates.


class PairRates:
    """The thermally averaged cross sections of each pair of dark species, for several parameter points of one model.

    Each of `mass_points` is the model at one choice of masses and parameters, with the coupling λ left free. All must
    have the same Feynman diagrams and ordering of masses. Each has its own list of decreasing temperatures in `T`, none
    of which is above its `T_high`. In the arrays, a shorter list is padded with its last value.
    """

    def __init__(self, mass_points: Sequence[MassPoint], T: Sequence[Floats], T_high: Floats, n_max: int) -> None:
        self._mass_points, self._own_T, self._n_max = mass_points, T, n_max
        self.batch, self.T = SectorBatch([each.sector for each in mass_points]), padded(T)
        self.populations = self.batch.populations(self.T)
        self._thermal = ThermalRange(self.batch, self.T, T_high)
        catalogue = annihilations(self.batch.rules, mass_points[0].treatment)
        self._annihilation = Annihilation(self.batch, catalogue, self._thermal)

    def annihilation(self, effects: Effects, cases: Cases) -> Floats:
        """Return the annihilation cross sections ⟨σ_ij v⟩ in GeV⁻², as [parameter point, pair of species, temperature].

        If the user supplies an additional ⟨σv⟩ through the function `extra_sigma_v`, it is added to every pair. The
        pairs' weights in ⟨σ_eff v⟩ sum to 1, so it enters ⟨σ_eff v⟩ unchanged.
        """
        rates = at_couplings(self._polynomial(effects.sommerfeld_scale, effects.variation.hard), *cases)
        if self._mass_points[0].replaced or self._mass_points[0].has_extra_term:
            for by_pair, i, lam in zip(rates, cases.mass_points.tolist(), cases.lams.tolist(), strict=True):
                mass_point, T = self._mass_points[i], self._own_T[i]
                for process, channel in self._replaced(i).items():
                    sigma = mass_point.user_sigma(process, lam)
                    by_pair[channel.pair, : len(T)] += channel.average(sigma, lam, effects.variation.hard)
                by_pair[:, : len(T)] += mass_point.extra_term(lam, T)
        return rates

    @remembered
    def annihilation_and_like_sign(self, effects: Effects) -> tuple[Floats, Floats]:
        """Return the annihilation cross sections ⟨σ_ij v⟩, and separately their part from the mediators Y Y and Ȳ Ȳ.

        Cross sections that the user supplies are not included. Both arrays are in GeV⁻², and are indexed as [(m_X, m_Y)
        of a batch, pair of dark species, power of the coupling λ, temperature].
        """
        scales = effects.sommerfeld_scale, effects.variation.hard
        return self._polynomial(*scales), self._annihilation.polynomial(*scales, like_sign_only=True)

    @remembered
    def bound_states(self, sampling: Sampling) -> BoundStates:
        """Return the bound states of all pairs of dark species, with their rates as functions of the temperature.

        `sampling` selects the temperatures at which the rates are computed rather than interpolated.
        """
        return BoundStates(self.batch, self._annihilation.thresholds(), self.T, self._n_max, sampling)

    def bound(self, effects: Effects, cases: Cases, sampling: Sampling, with_stores: bool = False) -> BoundRates:
        """Return the effective bound-state formation cross sections of each pair of dark species, at several points.

        `cases` gives each point's coupling λ, and the index of its masses among those whose rates are computed
        together. If `with_stores` is true, the rates of long-lived bound states are returned separately, so that their
        yields can be evolved by Boltzmann equations of their own.
        """
        if not effects.binds:
            return BoundRates(
                None, np.empty(0, dtype=np.int64), np.empty((TOWERS, len(cases.lams), 0, self.T.shape[1]))
            )
        states = self.bound_states(sampling)
        settings = effects.scenario, effects.n, cases, effects.variation
        stored = states.stored_towers(*settings) if with_stores else []
        log_sigma_v = states.log_sigma_v(*settings, stored)
        return BoundRates(states, np.array(states.species_pairs, dtype=np.int64), log_sigma_v, stored)

    def pair_conversion(self, effects: Effects, cases: Cases, groups: Groups, product: int) -> Floats:
        """Return ⟨σv⟩ for two particles of a heavier multiplet to become two of the multiplet `product`, as Y Ȳ → X X.

        `groups` lists the multiplets by mass. The axes are [parameter point, initial pair of species, temperature].
        """
        scales = effects.sommerfeld_scale, effects.variation.hard
        return at_couplings(self._pair_conversion_polynomial(groups, product, *scales), *cases)

    def by_channel(self, effects: Effects, i: int, lam: float, T: float, fractions: list[float]) -> dict[str, float]:
        """Return each annihilation channel's term in ⟨σ_eff v⟩, by name, at the coupling `lam` and temperature `T`.

        `i` selects one of the parameter points (m_X, m_Y) whose rates are computed together. `fractions` gives each
        species' fraction of all dark particles. Bound states are not included.
        """
        mass_point, hard_scale = self._mass_points[i], effects.variation.hard
        weights = [(1 if a == b else 2) * f * fractions[b] for a, f in enumerate(fractions) for b in range(a + 1)]
        terms = self._annihilation.by_channel(effects.sommerfeld_scale, hard_scale, i, lam, T, weights)
        for process, channel in self._replaced(i).items():
            sigma_v = channel.average_at(mass_point.user_sigma(process, lam), lam, hard_scale, T)
            terms[channel.name] = sigma_v * weights[channel.pair]
        if radiative := mass_point.radiative(hard_scale):
            for name, sigma_v in radiative.by_channel(lam).items():
                terms[name] = terms.get(name, 0.0) + sigma_v * weights[radiative.pair]
        if mass_point.has_extra_term:
            terms["extra_sigma_v"] = mass_point.extra_term(lam, np.array([T])).item()
        return terms

    @remembered
    def _polynomial(self, sommerfeld_scale: float | None, hard_scale: float) -> Floats:
        """Return the annihilation cross sections ⟨σ_ij v⟩ of all dark pairs as polynomials in the coupling λ.

        Cross sections that the user supplies are not included. Several parameter points (m_X, m_Y) are computed
        together, and the axes are [parameter point, pair of species, power of λ, temperature].
        """
        polynomial = self._annihilation.polynomial(sommerfeld_scale, hard_scale)
        for i, mass_point in enumerate(self._mass_points):
            if radiative := mass_point.radiative(hard_scale):
                for power, coefficient in radiative.terms():
                    if (lacking := power + 1 - polynomial.shape[2]) > 0:
                        polynomial = np.pad(polynomial, ((0, 0), (0, 0), (0, lacking), (0, 0)))
                    polynomial[i, radiative.pair, power] += coefficient
        return polynomial

    @remembered
    def _replaced(self, i: int) -> dict[Process, ReplacedChannel]:
        mass_point, T, T_high = self._mass_points[i], self._own_T[i], self._thermal.T_high.item(i)
        return {process: ReplacedChannel(mass_point.sector, process, T, T_high) for process in mass_point.replaced}

    @remembered
    def _pair_conversions(self, groups: Groups, product: int) -> Annihilation:
        catalogue = pair_conversions(self.batch.rules, groups[product + 1 :], groups[product])
        return Annihilation(self.batch, catalogue, self._thermal)

    @remembered
    def _pair_conversion_polynomial(
        self, groups: Groups, product: int, sommerfeld_scale: float | None, hard_scale: float
    ) -> Floats:
        return self._pair_conversions(groups, product).polynomial(sommerfeld_scale, hard_scale)
