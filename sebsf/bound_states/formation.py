"""The effective cross section ⟨σ_BSF,ij v⟩_eff for annihilation through bound states, for each pair of species ij.

    ⟨σ_BSF,ij v⟩_eff = Σ_pairs (share of the pair of species) Σ_S (share of the spins) ⟨σv⟩_eff,S

The sums run over the pairs of particles, such as Y Ȳ and Y Y, and over their total spins S. The bound levels of one S
are called a tower, and `ladder.py` gives each tower's ⟨σv⟩_eff,S. Everything is kept as a logarithm, since in
ionization equilibrium the rate grows as e^(E₁/T), with the ground state's binding energy E₁.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sebsf.bound_states.flavours import coherent_limit, degenerate_flavours
from sebsf.bound_states.ladder import Ladder
from sebsf.bound_states.lasting import StoredTower, lasting_towers, slower_than_the_expansion, stored_towers, tower_key
from sebsf.bound_states.levels import StrongCouplings
from sebsf.bound_states.pairs import BindingPair, annihilation_rates, binding_energies, binding_pairs
from sebsf.bound_states.sampling import Sampling, Temperatures, coarse_temperatures, every_temperature
from sebsf.bound_states.widths import check_widths_exist
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.thresholds import Threshold
from sebsf.dark_sector.variations import CENTRAL, Variation
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.remembered import remembered

TOWERS = 2  # S = 0 is reported as `bound_singlet`, and all other towers as `bound_triplet`.
# Beyond this (Δm_a + Δm_b)/E₁, a lasting tower without a store moves Ωh² by under 1% in chemical equilibrium.
_ABUNDANT = 0.25
_CENTRAL_SCALES = CENTRAL.binding, CENTRAL.sommerfeld, CENTRAL.emission


class _TowerRate(NamedTuple):
    """The logarithm of ⟨σv⟩_eff for annihilation through a pair's bound levels of one total spin.

    It is not yet weighted by the fraction of the pair's spin states that have this total spin.
    """

    tower: int
    logarithms: Floats  # [case, T]: ln ⟨σv⟩_eff
    counts: Ints  # [mass point]: The rate counts at so many of the first temperatures, and is 0 from there on.


class BoundStates:
    """Computes the effective cross sections of bound-state formation, for all pairs of coloured dark particles.

    It covers several parameter points at once. T has one row of decreasing temperatures for each.
    """

    def __init__(
        self, batch: SectorBatch, thresholds: Iterable[Threshold], T: Floats, n_max: int, sampling: Sampling
    ) -> None:
        check_widths_exist(batch)
        self._batch, self._T, self._n_max, self._sampling = batch, T, n_max, sampling
        self._pairs = binding_pairs(batch, thresholds)
        self.species_pairs = sorted({pair.species_pair for pair in self._pairs})
        self._flavour_counts = degenerate_flavours(batch, self._pairs)
        # The ladders are kept by the scales of α_s that they have, and then by their levels and their sampling.
        self._ladders: dict[tuple[float, ...], dict[Hashable, tuple[Ladder, Temperatures]]] = {_CENTRAL_SCALES: {}}

    @remembered
    def binds_beyond_triplets(self) -> list[bool]:
        """Tell for each parameter point whether a pair other than two colour (anti)triplets binds and decays."""
        return self._for_any(pair.binds for pair in self._pairs if not pair.coloured.are_triplets)

    @remembered
    def has_degenerate_flavours(self) -> list[bool]:
        """Tell for each parameter point whether mediator flavours are so close in mass that their bound states mix."""
        return self._for_any(N > 1 for N in self._flavour_counts.values())

    def stored_towers(self, scenario: str, n: int, cases: Cases, variation: Variation) -> list[StoredTower]:
        """Return the capture, ionization and decay rates of the long-lived bound ground states of coloured pairs.

        Each such state, of one pair of particles and one total spin, needs a Boltzmann equation of its own. The object
        must have been created for a single parameter point, and not for several at once.
        """
        return [
            tower
            for pair in self._pairs_in(variation)
            if _can_be_stored(pair, scenario)
            for tower in stored_towers(
                self._batch, pair, self._ladder(pair, self._sampling, variation), n, cases, variation, self._T[0]
            )
        ]

    def has_slow_towers_without_a_store(self, scenario: str, lam: float) -> bool:
        """Tell whether a bound state decays more slowly than the Hubble rate, yet has no Boltzmann equation of its own.

        Capture into such a state is counted as annihilation, so the annihilation rate is overestimated. The object must
        have been created for a single parameter point, and not for several at once.
        """
        case, anti = Cases.of_one_mass_point([lam]), self._batch.rules.anti
        # A particle and its own antiparticle annihilate into gluons, which is never that slow.
        mixed = [pair for pair in self._pairs if pair.particles[1] != anti[pair.particles[0]]]
        pairs = [pair for pair in mixed if not _can_be_stored(pair, scenario)]
        return any(slower_than_the_expansion(self._batch, pair, case, CENTRAL).any() for pair in pairs)

    def may_last_while_abundant(self) -> bool:
        """Tell whether, at any of the parameter points, a long-lived bound state could form from abundant constituents.

        The constituents count as abundant if their mass splittings from the dark matter X add up to less than 1/4 of
        the binding energy. This is a necessary condition that needs no value of the dark-matter coupling λ. The method
        `lasts_while_abundant` makes the full test at a given λ.
        """
        return bool(self._abundant_when_bound())

    def lasts_while_abundant(self, cases: Cases) -> NDArray[np.bool_]:
        """Tell whether a long-lived bound state forms while its two constituents are still abundant.

        There is one answer for each of the `cases`, which are parameter points with a value of the dark-matter coupling
        λ.

        Assuming chemical equilibrium, the two constituents count as still abundant if their mass splittings from the
        dark matter X add up to less than 1/4 of the binding energy.
        """
        found = np.zeros(len(cases.lams), dtype=bool)
        for pair, is_abundant in self._abundant_when_bound():
            found |= is_abundant[cases.mass_points] & lasting_towers(self._batch, pair, cases, CENTRAL).any(axis=0)
        return found

    @remembered
    def shallowest(self, n: int) -> list[float]:
        """Return the smallest binding energy in GeV among the bound levels with principal numbers up to n.

        There is one value for each parameter point. The minimum is over all pairs of dark particles that have decaying
        bound states.
        """
        smallest = np.full(len(self._batch), math.inf)
        for pair in self._pairs:
            np.minimum(smallest, binding_energies(self._batch, pair, n, 1.0)[:, -1], out=smallest, where=pair.binds)
        return smallest.tolist()

    @remembered
    def endless_annihilation(self, binding_scale: float) -> dict[int, NoAnswerError]:
        """Find the parameter points at which dark matter X would never freeze out, with bound states in equilibrium.

        Such a point has a bound state that decays and is lighter than 2m_X. In ionization equilibrium, annihilation
        through it is never Boltzmann suppressed. The result maps the index of each such point to an error that says so.
        """
        reasons: dict[int, NoAnswerError] = {}
        for pair in reversed(self._pairs):  # Of several pairs, the first is named.
            energies = binding_energies(self._batch, pair, 1, binding_scale)
            deepest = np.where(pair.towers.coefficients.any(axis=(0, 2)), energies, -math.inf).max(axis=1)
            gaps = np.add(*pair.masses) - 2 * self._batch.m_X
            for i in np.flatnonzero(gaps <= deepest).tolist():
                reasons[i] = NoAnswerError(
                    StatusKind.NO_FREEZE_OUT,
                    "in ionization equilibrium annihilation never ends,"
                    f" since E₁ = {deepest[i]:.3g} GeV exceeds 2Δm = {gaps[i]:.3g} GeV; use the scenario 'full'",
                )
        return reasons

    def log_sigma_v(
        self, scenario: str, n: int, cases: Cases, variation: Variation, stored: Sequence[StoredTower] = ()
    ) -> Floats:
        """Return ln(⟨σv⟩_eff × GeV²) for annihilation through bound levels up to n, for each pair of dark species.

        The axes are [spin, case, pair of species, T]. The first has two entries, for total spin 0 and for all higher
        spins together. A case is one parameter point with one value of the coupling λ, and the pairs are in the order
        of `species_pairs`.

        `stored` lists the long-lived ground states that have a Boltzmann equation of their own. From the temperature at
        which that equation starts, capture into such a state is left out of the result.
        """
        total = np.full((TOWERS, len(cases.lams), len(self.species_pairs), self._T.shape[1]), -np.inf)
        computed: dict[Hashable, list[_TowerRate]] = {}
        stores = {each.key: each for each in stored}
        for pair in self._pairs_in(variation):
            if (key := pair.rate_key) not in computed:
                computed[key] = list(self._by_tower(pair, scenario, n, cases, variation))
            place = self.species_pairs.index(pair.species_pair)
            for tower, logarithms, counts in computed[key]:
                if stores and (store := stores.get(tower_key(pair, tower))):
                    logarithms, rest = logarithms.copy(), (store.is_lasting, slice(store.first_step, None))
                    logarithms[rest] = store.log_bypass[rest]
                reported_as = 0 if pair.towers.two_spins[tower] == 0 else 1
                shares = pair.shares * pair.towers.shares[tower]
                _add_logarithms(total[reported_as], place, logarithms, cases.mass_points, shares, counts)
        return total

    def _pairs_in(self, variation: Variation) -> Iterable[BindingPair]:
        return coherent_limit(self._pairs, self._flavour_counts) if variation.binds_coherently else self._pairs

    @remembered
    def _abundant_when_bound(self) -> list[tuple[BindingPair, NDArray[np.bool_]]]:
        """List the pairs of dark particles that may form long-lived bound states while they are still abundant.

        The condition is Δm_a + Δm_b < E₁/4, where Δm_a and Δm_b are the two particles' mass splittings from the dark
        matter X, and E₁ is their binding energy. Each pair comes with a boolean array that marks the parameter points
        at which this holds.
        """
        found = []
        for pair in [pair for pair in self._pairs if pair.may_last]:
            gaps = np.add(*pair.masses) - 2 * self._batch.m_X
            if (is_abundant := gaps < _ABUNDANT * binding_energies(self._batch, pair, 1, 1.0)[:, 0]).any():
                found.append((pair, is_abundant))
        return found

    def _for_any(self, by_pair: Iterable[NDArray[np.bool_]]) -> list[bool]:
        return reduce(np.logical_or, by_pair, np.zeros(len(self._batch), dtype=bool)).tolist()

    def _by_tower(
        self, pair: BindingPair, scenario: str, n: int, cases: Cases, variation: Variation
    ) -> Iterator[_TowerRate]:
        """Yield ln ⟨σv⟩_eff for annihilation through a pair's bound levels up to n, separately for each total spin.

        `scenario` names the treatment of transitions between levels. A spin at which no level decays is skipped, unless
        transitions are taken to be infinitely fast.
        """
        if pair.may_last and not pair.tower_decays.any():
            return
        if scenario == "efficient_transition":
            yield from self._pooled(pair, n, cases, variation)
            return
        sampling = Sampling.EVERY_T if scenario == "ionization_equilibrium" else self._sampling
        ladder, temperatures = self._ladder(pair, sampling, variation)
        rates = self._annihilation_rates(pair, cases, ladder.T, variation)
        for tower in np.flatnonzero(pair.tower_decays.any(axis=0)).tolist():
            if scenario == "no_transition":
                logarithms = ladder.without_transitions(n, rates[tower], cases.mass_points)
            elif scenario == "ionization_equilibrium":
                logarithms = ladder.in_ionization_equilibrium(n, rates[tower], cases.mass_points)
            else:
                two_S = pair.towers.two_spins[tower]
                logarithms = ladder.with_transitions(n, rates[tower], cases.mass_points, pair.photon_couplings, two_S)
            counts = temperatures.wanted_counts * pair.tower_decays[:, tower]
            yield _TowerRate(tower, temperatures.at_wanted(logarithms, cases.mass_points), counts)

    def _pooled(self, pair: BindingPair, n: int, cases: Cases, variation: Variation) -> Iterator[_TowerRate]:
        """Yield ln ⟨σv⟩_eff for each total spin S of the pair, in the limit of fast transitions between bound levels.

        Let σ_cap be the capture cross section, and σ_eq be ⟨σv⟩_eff in ionization equilibrium, both summed over S. Then

            ⟨σv⟩_eff = σ_cap/(1 + σ_cap/σ_eq) = σ_eq/(1 + σ_eq/σ_cap)

        Only this total has a meaning, since S is not conserved. It is divided among the spins in proportion to their
        parts of σ_cap for two colour triplets, and of σ_eq for other pairs.
        """
        mass_points, log_shares = cases.mass_points, np.log(pair.towers.shares)[:, None, None]
        ladder, temperatures = self._ladder(pair, self._sampling, variation)
        at_nodes = [ladder.total_capture(n, two_S)[mass_points] for two_S in pair.towers.two_spins]
        captures = np.array([temperatures.at_wanted(each, mass_points) for each in at_nodes])
        # Where decay takes over from ionization the rate has a kink, so σ_eq is not interpolated.
        exact, _ = self._ladder(pair, Sampling.EVERY_T, variation)
        rates = self._annihilation_rates(pair, cases, exact.T, variation)
        equilibria = np.array([exact.in_ionization_equilibrium(n, each, mass_points) for each in rates])
        log_ratio = np.logaddexp.reduce(captures + log_shares) - np.logaddexp.reduce(equilibria + log_shares)
        if pair.coloured.are_triplets:
            by_tower = captures - np.logaddexp(0.0, log_ratio)
        else:
            by_tower = equilibria - np.logaddexp(0.0, -log_ratio)
        for tower, logarithms in enumerate(by_tower):
            yield _TowerRate(tower, logarithms, temperatures.wanted_counts * pair.binds)

    def _annihilation_rates(self, pair: BindingPair, cases: Cases, T: Floats, variation: Variation) -> Floats:
        rates = annihilation_rates(self._batch, pair, cases, T, variation.hard)
        if not variation.lasting_levels_decay:
            rates[slower_than_the_expansion(self._batch, pair, cases, variation)] = 0.0
        return rates

    def _ladder(self, pair: BindingPair, sampling: Sampling, variation: Variation) -> tuple[Ladder, Temperatures]:
        """Return the bound levels of two coloured particles with their rates, and the temperatures used for these.

        The rates are those of capture, ionization and transitions. The result is cached. `variation` has the factors by
        which the scales of α_s are varied to estimate uncertainties.
        """
        scales = variation.binding, variation.sommerfeld, variation.emission
        if scales not in self._ladders:  # Ladders are large, so of the variations only the latest is kept.
            self._ladders = {_CENTRAL_SCALES: self._ladders[_CENTRAL_SCALES], scales: {}}
        ladders = self._ladders[scales]
        if (key := (pair.levels_key, sampling)) not in ladders:
            batch = self._batch
            if sampling is Sampling.EVERY_T:
                temperatures = every_temperature(self._T)
            else:
                gaps = np.add(*pair.masses) - 2 * batch.m_X
                temperatures = coarse_temperatures(self._T, batch.m_X, gaps, sampling, batch.refine)
            ladder = Ladder(
                pair.coloured,
                pair.masses,
                StrongCouplings(*map(batch.running, scales)),
                self._n_max,
                temperatures.nodes,
                temperatures.node_counts,
                batch.refine,
                batch.prescription,
            )
            ladders[key] = ladder, temperatures
        return ladders[key]


def _can_be_stored(pair: BindingPair, scenario: str) -> bool:
    """Tell whether a pair's long-lived bound ground state can be given a Boltzmann equation of its own.

    This requires the treatment of bound states that includes all transitions between levels (`scenario` is "full"), and
    a pair that can emit photons. Only then do the excited levels cascade down to the ground state.
    """
    return pair.may_last and scenario == "full" and all(pair.photon_couplings)


@compiled
def _add_logarithms(
    total: Floats, pair: int, logarithms: Floats, mass_points: Ints, shares: Floats, counts: Ints
) -> None:
    """Add one contribution to the cross sections ⟨σv⟩ of a pair of species, which `total` stores as logarithms.

    e^total[case, pair, T] grows by shares[i] × e^logarithms[case, T]. A case is one parameter point, with the index i =
    mass_points[case], at one value of the coupling λ. Only the first counts[i] temperatures are changed.
    """
    for case in range(len(logarithms)):
        i = mass_points[case]
        log_share = math.log(shares[i])
        for t in range(counts[i]):
            so_far, part = total[case, pair, t], logarithms[case, t] + log_share
            if so_far > -math.inf:
                part = max(so_far, part) + math.log1p(math.exp(-abs(so_far - part)))
            total[case, pair, t] = part
