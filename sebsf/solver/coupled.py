"""Sets up and solves the coupled Boltzmann equations, for dark species that are not in chemical equilibrium.

There is one equation for each *group* of species that gauge bosons turn into each other, such as the members of an
SU(2) doublet. The rates of a group are the averages of its members' rates, weighted with their equilibrium densities.
"""

import math
from collections.abc import Iterator

import numpy as np

from sebsf.conversion.chemistry import groups_of
from sebsf.cosmology.coupled import Coefficients, Yields, evolve_coupled
from sebsf.cosmology.origins import origins
from sebsf.cosmology.populations import group_numbers, link_number, log_pair_weights, pair_members, pair_number
from sebsf.cosmology.stores import Stores
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.lam_polynomials import at_couplings
from sebsf.numerics.arrays import Floats
from sebsf.numerics.remembered import remembered
from sebsf.solver.effective_rates import EffectiveRates
from sebsf.solver.effects import Effects
from sebsf.solver.solutions import Evolution, Solution
from sebsf.solver.stored_pairs import stores_of
from sebsf.solver.thermal_history import ThermalHistory, sampling_for

_FLOOR = 1e-300  # It stands in for 0 under a logarithm.
_NOT_KEPT = np.empty((0, 0))


class CoupledEquations:
    """The coupled Boltzmann equations of the dark species at fixed masses, for each value in `lams` of the coupling λ.

    `history` provides the state of the plasma and the reaction rates at each temperature. `effects` says which physical
    effects, such as Sommerfeld enhancement and bound states, are included.
    """

    def __init__(self, history: ThermalHistory, effects: Effects, lams: list[float]) -> None:
        (self._mass_point,), (self._timeline,) = history.mass_points, history.timelines.each
        self._history, self._effects, self._cases = history, effects, Cases.of_one_mass_point(lams)
        self._groups = groups_of(self._mass_point.sector)
        self._group_of = np.array(group_numbers(self._groups))
        (self._log_shares,) = history.populations.within(self._groups)
        # For each pair of species: the pair of groups that it belongs to, and the logarithm of its weight there.
        later, earlier = (self._group_of[members] for members in pair_members(len(self._group_of)))
        self._group_pairs = np.array([pair_number(*pair) for pair in zip(later, earlier, strict=True)])
        self._log_weights = log_pair_weights(self._log_shares) - math.log(2) * (later != earlier)[:, None]
        self._annihilation = history.rates.annihilation(effects, self._cases)
        self._bound = history.rates.bound(effects, self._cases, sampling_for(effects), with_stores=True)
        self.coefficients = list(self._coefficients())
        # For each λ, these are the towers whose ground states are stored.
        self._towers = [[tower for tower in self._bound.stored if tower.is_lasting[i]] for i in range(len(lams))]
        self.stores = [self._stores(i) for i in range(len(lams))]

    def solutions(self, is_rough: bool = False) -> list[Solution]:
        """Solve the coupled Boltzmann equations, and return one solution for each value of the coupling λ.

        The heavier species start in equilibrium. Dark matter starts in equilibrium too, or with no abundance for
        freeze-in. With `is_rough` the solutions are faster and less accurate, and have only the total yield and Ωh².
        """
        history, (places, lams), starts_empty = self._history, self._cases, self._effects.starts_empty
        every_yield = [self._yields(i, 0.0 if starts_empty else 1.0, is_rough) for i in range(len(lams))]
        totals = np.array([free.sum(axis=0) + 2 * stored.sum(axis=0) for free, stored in every_yield])
        surviving = np.array([self._surviving(i, yields) for i, yields in enumerate(every_yield)])
        omega_h2, (x_f, _) = history.timelines.omega_h2(surviving, places), history.freeze_out(totals, places)
        in_equilibrium = EffectiveRates(self._annihilation, self._bound, history.log_weights, places)
        e_folds = history.relaxation(in_equilibrium.total * history.exposure, places)
        only_totals = Evolution(history, self._effects, None, totals, _NOT_KEPT, _NOT_KEPT, _NOT_KEPT)
        return [
            Solution(
                evolution=only_totals if is_rough else self._evolution(i, yields, totals[i : i + 1]),
                case=i if is_rough else 0,
                place=0,
                lam=lams.item(i),
                omega_h2=omega_h2.item(i),
                x_f=x_f.item(i),
                x_end=self._timeline.x_end,
                relaxation=e_folds.item(i),
                origins=origins(self.coefficients[i], self.stores[i], yields) if starts_empty else None,
            )
            for i, yields in enumerate(every_yield)
        ]

    def omega_h2(self, X_share: float) -> float:
        """Solve the Boltzmann equations for Ωh², with dark matter starting at `X_share` times its equilibrium yield.

        If the equations were set up for several values of the coupling λ, the first is used.
        """
        surviving = self._surviving(0, self._yields(0, X_share, False))
        return self._history.timelines.omega_h2(surviving[None], self._cases.mass_points[:1]).item()

    def _surviving(self, i: int, yields: Yields) -> Floats:
        """Return at each time step the dark-matter yield that would remain if all heavier states then only decayed.

        Each free dark particle counts as one dark-matter particle X. Each long-lived bound state counts as two, times
        the probability that it ends as two X. `i` is the index of the value of the coupling λ to which the `yields`
        belong.
        """
        return yields.free.sum(axis=0) + 2 * (self.stores[i].survival[:, None] * yields.stored).sum(axis=0)

    def _stores(self, i: int) -> Stores:
        (widths,), conversion = self._history.widths(self._effects.variation.hard), self.coefficients[i].conversion
        lam = self._cases.lams.item(i)
        return stores_of(self._towers[i], i, lam, self._history, widths, self._groups, self._log_shares, conversion)

    def _coefficients(self) -> Iterator[Coefficients]:
        history, cases, groups, variation = self._history, self._cases, self._groups, self._effects.variation
        (exposure,), timeline = history.exposure, self._timeline
        log_exposure = np.log(exposure)
        annihilation = np.log(self._by_group_pair(self._annihilation) * exposure + _FLOOR)
        for place, pair in enumerate(self._bound.pairs):
            log_bound = np.logaddexp(*self._bound.log_sigma_v[:, :, place]) + self._log_weights[pair] + log_exposure
            so_far = annihilation[:, self._group_pairs[pair]]
            np.logaddexp(so_far, log_bound, out=so_far)
        conversion = at_couplings(history.decay_rates(variation.hard), *cases)
        conversion += self._mass_point.scatterings(variation.hard, variation.thermal_masses).rates(
            cases.lams, timeline.T
        )
        conversion = np.log(conversion * timeline.duration + _FLOOR)
        (log_fractions,) = history.populations.of_groups(groups)
        pair_conversion, ratios = np.empty_like(conversion), np.empty(conversion.shape[1:])
        for product in range(len(groups) - 1):
            rates = self._by_group_pair(history.rates.pair_conversion(self._effects, cases, groups, product))
            for source in range(product + 1, len(groups)):
                link = link_number(source, product)
                pair_conversion[:, link] = np.log(rates[:, pair_number(source, source)] * exposure + _FLOOR)
                ratios[link] = log_fractions[source] - log_fractions[product]
        equilibrium = history.log_Y_eq + log_fractions[:1]
        for i in range(len(cases.lams)):
            yield Coefficients(annihilation[i], conversion[i], pair_conversion[i], ratios, equilibrium)

    def _by_group_pair(self, rates: Floats) -> Floats:
        """Average cross sections over the members of each gauge multiplet, weighted with their equilibrium densities.

        `rates` has the axes [value of the coupling λ, pair of species, temperature]. The result has pairs of multiplets
        in place of the pairs of species.
        """
        means = np.zeros((len(rates), pair_number(len(self._groups), 0), rates.shape[-1]))
        for pair, weight in enumerate(np.exp(self._log_weights)):
            means[:, self._group_pairs[pair]] += weight * rates[:, pair]
        return means

    @remembered
    def _yields(self, i: int, X_share: float, is_rough: bool) -> Yields:
        start = np.array([X_share] + [1.0] * (len(self._groups) - 1))
        yields = evolve_coupled(self.coefficients[i], self.stores[i], start, is_rough)
        if not np.isfinite(yields.free).all():
            raise ArithmeticError("the coupled Boltzmann equations did not converge")
        return yields

    def _evolution(self, i: int, yields: Yields, total: Floats) -> Evolution:
        """Collect how the dark particles' abundances and annihilation rates evolve, from solved Boltzmann equations.

        The returned `Evolution` has, at each temperature, the total yield, each species' fraction of it, and the bound
        states' terms in ⟨σ_eff v⟩. `yields` solves the coupled equations for the i-th value of the coupling λ, and
        `total` is the yield of all dark particles together.
        """
        log_fractions = (np.log(yields.free / total + _FLOOR)[self._group_of] + self._log_shares)[None]
        bound = self._bound._replace(log_sigma_v=self._bound.log_sigma_v[:, i : i + 1].copy())
        log_weights, place = log_pair_weights(log_fractions), self._cases.mass_points[:1]
        actual = EffectiveRates(self._annihilation[i : i + 1], bound, log_weights, place)
        bound_terms = np.minimum(actual.by_tower, 1 / _FLOOR)
        for tower, stored in zip(self._towers[i], yields.stored / total, strict=True):
            for species in tower.species:  # A stored mediator still counts for its species.
                log_fractions[0, species] = np.logaddexp(log_fractions[0, species], np.log(stored + _FLOOR))
        trapped = 2 * yields.stored[self.stores[i].are_closed, -1].sum() / total.item(-1)
        terms = bound_terms, actual.total
        return Evolution(self._history, self._effects, bound.states, total, log_fractions, *terms, None, trapped)
