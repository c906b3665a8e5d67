"""Collects ⟨σ_ij v⟩ of each pair of species from all its sources, for a batch of mass points and for any λ."""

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
    """The bound-state rates of the pairs of species that bind."""

    states: BoundStates | None
    pairs: Ints
    log_sigma_v: Floats  # [tower, case, place in `pairs`, T]
    stored: Sequence[StoredTower] = ()  # The capture into the ground states of these is no part of the rates.


class PairRates:
    """The rates of mass points that have one `structure`.

    Each has its own falling temperatures, none of which is above its `T_high`. In the arrays, those that end early
    repeat their last temperature.
    """

    def __init__(self, mass_points: Sequence[MassPoint], T: Sequence[Floats], T_high: Floats, n_max: int) -> None:
        self._mass_points, self._own_T, self._n_max = mass_points, T, n_max
        self.batch, self.T = SectorBatch([each.sector for each in mass_points]), padded(T)
        self.populations = self.batch.populations(self.T)
        self._thermal = ThermalRange(self.batch, self.T, T_high)
        catalogue = annihilations(self.batch.rules, mass_points[0].treatment)
        self._annihilation = Annihilation(self.batch, catalogue, self._thermal)

    def annihilation(self, effects: Effects, cases: Cases) -> Floats:
        """Return ⟨σ_ij v⟩ as [case, pair, T]. The user's extra term is added to every pair, and so has no weight."""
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
        """Return our own ⟨σ_ij v⟩ and its part from Y Y and Ȳ Ȳ, both as [mass point, pair, power of λ, T]."""
        scales = effects.sommerfeld_scale, effects.variation.hard
        return self._polynomial(*scales), self._annihilation.polynomial(*scales, like_sign_only=True)

    @remembered
    def bound_states(self, sampling: Sampling) -> BoundStates:
        """Return the bound states."""
        return BoundStates(self.batch, self._annihilation.thresholds(), self.T, self._n_max, sampling)

    def bound(self, effects: Effects, cases: Cases, sampling: Sampling, with_stores: bool = False) -> BoundRates:
        """Return the rates of the bound states. Only the coupled equations of one mass point can have stores."""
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
        """Return ⟨σv⟩ as [case, pair, T], for pairs within a later group to become a pair of the group `product`."""
        scales = effects.sommerfeld_scale, effects.variation.hard
        return at_couplings(self._pair_conversion_polynomial(groups, product, *scales), *cases)

    def by_channel(self, effects: Effects, i: int, lam: float, T: float, fractions: list[float]) -> dict[str, float]:
        """Return each channel's term of ⟨σ_eff v⟩ at the i-th mass point and one T.

        The species have the given fractions of all dark particles.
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
        """Return our own part of ⟨σ_ij v⟩, as [mass point, pair, power of λ, T]."""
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
