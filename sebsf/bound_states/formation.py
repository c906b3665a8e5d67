"""⟨σ_BSF,ij v⟩_eff of each pair of species that binds, summed over its towers of total spin S.

    ⟨σ_BSF,ij v⟩_eff = Σ_pairs (share of the pair of species) Σ_S (share of the spins) ⟨σv⟩_eff,S

The sum runs over the pairs of particles, such as Y Ȳ and Y Y, and a `ladder` gives each ⟨σv⟩_eff,S.
Everything is kept as a logarithm, since in ionization equilibrium the rate grows as e^(E₁/T).
"""

import math
from collections.abc import Iterable, Iterator
from copy import copy
from functools import cached_property
from operator import is_not
from typing import NamedTuple

import numpy as np

from sebsf.bound_states.flavours import coherent_limit, degenerate_flavours
from sebsf.bound_states.ladder import Ladder
from sebsf.bound_states.lasting import lasting_towers
from sebsf.bound_states.levels import ColouredPair, StrongCouplings, bohr_momenta
from sebsf.bound_states.pairs import Binding, binding_pairs, by_kind
from sebsf.bound_states.widths import check_widths_exist, decay_rates
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.thresholds import Threshold
from sebsf.errors import NoAnswerError
from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import interpolated_logarithms

TOWERS = 2  # S = 0 is reported as `bound_singlet`, and all other towers as `bound_triplet`.
_STEP = 0.2  # The temperatures at which the ladders are solved are this far apart in ln T.
_DEEPEST_SUPPRESSION = 45.0  # A pair is dropped once its Boltzmann factor is e to minus this.


class _SampledLadder(NamedTuple):
    """This is a ladder with the temperatures at which it is solved."""

    ladder: Ladder
    T: Floats
    # These are the places among T of the wanted temperatures, as far down as the pair matters. They
    # are None if the wanted ones are T itself.
    positions: Floats | None

    def at_wanted(self, logarithms: Floats) -> Floats:
        """Take logarithms[row, T] to the wanted temperatures."""
        return logarithms if self.positions is None else interpolated_logarithms(logarithms, self.positions)


class BoundStates:
    """These are the bound states of all pairs, at the temperatures T.

    With a `reference_mass`, T must fall. The ladders are then solved on a coarse grid and
    interpolated, and a pair is dropped where it is rare beside two particles of that mass. An
    infinite one drops none.
    """

    def __init__(
        self, sector: DarkSector, thresholds: Iterable[Threshold], T: Floats, n_max: int, reference_mass: float | None
    ) -> None:
        check_widths_exist(sector)
        self._sector, self._T, self._n_max, self._reference_mass = sector, T, n_max, reference_mass
        self._couplings = _couplings(sector)
        self._binding_pairs = binding_pairs(sector, thresholds)
        self._kinds = by_kind(self._binding_pairs)
        self.pairs = sorted({pair for shares in self._kinds.values() for pair in shares})  # They are of species.
        self._ladders: dict[tuple[ColouredPair, bool], _SampledLadder | None] = {}

    def varied(self, sector: DarkSector) -> "BoundStates":
        """Return the bound states for a variation of the sector. They share the ladders, unless those change."""
        other = copy(self)
        other._sector, other._couplings = sector, _couplings(sector)
        if any(map(is_not, self._couplings, other._couplings)):
            other._ladders = {}
        return other

    @property
    def binds_beyond_triplets(self) -> bool:
        """Tell whether any pair but a triplet and an antitriplet has levels that decay."""
        return not all(kind.pair.are_triplets for kind in self._kinds)

    @cached_property
    def has_degenerate_flavours(self) -> bool:
        """Tell whether the coherent limit of `flavours` differs from the default."""
        return any(count > 1 for count in self._flavour_counts)

    def has_lasting_levels(self, lam: float) -> bool:
        """Tell whether any tower decays too slowly to count as annihilating."""
        return any(lasting_towers(self._sector, kind, np.array([lam])).any() for kind in self._kinds)

    def shallowest(self, n: int) -> float:
        """Return the smallest binding energy among the levels up to n."""
        return min([self._binding_energy(kind.pair, -1, n) for kind in self._kinds], default=math.inf)

    def check_ionization_equilibrium_ends(self) -> None:
        """Raise `NoAnswerError` if a level that decays is lighter than two X, and so never gets rare."""
        for kind in self._kinds:
            deepest = max(self._binding_energy(kind.pair, term.channel, 1) for term in kind.towers.terms)
            gap = sum(kind.pair.masses) - 2 * self._sector.m_X
            if gap <= deepest:
                raise NoAnswerError(
                    f"no_freeze_out: in ionization equilibrium annihilation never ends,"
                    f" since E₁ = {deepest:.3g} GeV exceeds 2Δm = {gap:.3g} GeV; use the scenario 'full'"
                )

    def stages(self, scenario: str, n: int) -> Iterator[object]:
        """Compute ahead the tables that `log_sigma_v` will need, and yield each."""
        for kind in self._kinds if scenario != "ionization_equilibrium" else ():
            if sampled := self._sampled(kind.pair, is_interpolated=True):
                yield sampled.ladder.capture_and_ionization
                for tower in kind.towers.decaying if scenario == "full" else ():
                    yield sampled.ladder.network(n, kind.photon_coupling, kind.towers.two_spins[tower])

    def log_sigma_v(self, scenario: str, n: int, lams: Floats) -> Floats:
        """Return ln ⟨σ_BSF,ij v⟩_eff as [S = 0 or the rest, λ, place in `pairs`, T]."""
        kinds = self._kinds
        if self._sector.binds_coherently:
            kinds = by_kind(coherent_limit(self._binding_pairs, self._flavour_counts))
        total = np.empty((TOWERS, len(lams), len(self.pairs), len(self._T)))
        total.fill(-np.inf)
        for kind, pair_shares in kinds.items():
            for tower, logarithms in self._by_tower(kind, scenario, n, lams):
                reported_as = 0 if kind.towers.two_spins[tower] == 0 else 1
                for pair, pair_share in pair_shares.items():
                    share = pair_share * kind.towers.shares[tower]
                    _add_logarithms(total, reported_as, self.pairs.index(pair), logarithms, share)
        return total

    @cached_property
    def _flavour_counts(self) -> list[int]:
        return degenerate_flavours(self._sector, self._binding_pairs)

    def _binding_energy(self, pair: ColouredPair, channel: int, n: int) -> float:
        """Return E_n, which is that of a ground state with the strength k_R/n."""
        mu, strength = pair.reduced_mass, pair.binding_channels[channel].strength
        return bohr_momenta(self._couplings.binding, mu, 1, strength / n).item() ** 2 / (2 * mu)

    def _decay_rates(self, kind: Binding, lams: Floats, T: Floats) -> Floats:
        rates = decay_rates(self._sector, kind.pair, kind.towers, lams, T)
        if not self._sector.lasting_levels_decay:
            rates[lasting_towers(self._sector, kind, lams)] = 0.0
        return rates

    def _by_tower(self, kind: Binding, scenario: str, n: int, lams: Floats) -> Iterator[tuple[int, Floats]]:
        """Yield each tower that counts, with ln ⟨σv⟩_eff[λ, T] as if it had all the states of spin."""
        is_interpolated = self._reference_mass is not None and scenario != "ionization_equilibrium"
        sampled = self._sampled(kind.pair, is_interpolated)
        if sampled is None:
            return
        if scenario == "efficient_transition":
            yield from self._pooled(kind, sampled, n, lams)
            return
        ladder, rates = sampled.ladder, self._decay_rates(kind, lams, sampled.T)
        for towers in _with_the_same_levels(kind):
            rows = (
                rates.swapaxes(0, 1).take(towers, axis=0).reshape(-1, *rates.shape[2:])
            )  # They run over towers and λ.
            if scenario == "no_transition":
                logarithms = ladder.without_transitions(n, rows)
            elif scenario == "ionization_equilibrium":
                logarithms = ladder.in_ionization_equilibrium(n, rows)
            else:
                logarithms = ladder.with_transitions(n, rows, kind.photon_coupling, kind.towers.two_spins[towers[0]])
            wanted = sampled.at_wanted(logarithms)
            for place, tower in enumerate(towers):
                yield tower, wanted[place * len(lams) : (place + 1) * len(lams)]

    def _pooled(self, kind: Binding, sampled: _SampledLadder, n: int, lams: Floats) -> Iterator[tuple[int, Floats]]:
        """List the towers for efficient transitions, which join the levels of all towers into one.

        With the sums over towers of the capture σ_cap and of the rate in ionization equilibrium σ_eq,

            ⟨σv⟩_eff = σ_cap/(1 + σ_cap/σ_eq) = σ_eq/(1 + σ_eq/σ_cap)

        Only this total has a meaning, since S is not conserved. Two triplets credit it to the tower
        that captures, and other pairs to the tower that decays.
        """
        towers, log_shares = kind.towers, np.log(kind.towers.shares)
        captures = sampled.at_wanted(np.array([sampled.ladder.total_capture(n, two_S) for two_S in towers.two_spins]))
        log_capture = np.logaddexp.reduce(captures + log_shares[:, None])
        # Where decay takes over from ionization the rate has a kink, so σ_eq is not interpolated.
        exact = self._sampled(kind.pair, is_interpolated=False)
        assert exact is not None
        rates = self._decay_rates(kind, lams, exact.T).swapaxes(0, 1)
        equilibria = exact.ladder.in_ionization_equilibrium(n, rates.reshape(-1, *rates.shape[2:]))
        equilibria = equilibria.reshape(len(rates), len(lams), -1)[:, :, : len(log_capture)]
        log_ratio = log_capture - np.logaddexp.reduce(equilibria + log_shares[:, None, None])
        if kind.pair.are_triplets:
            return enumerate(np.ascontiguousarray(captures[:, None] - np.logaddexp(0.0, log_ratio)))
        return enumerate(np.ascontiguousarray(equilibria - np.logaddexp(0.0, -log_ratio)))

    def _sampled(self, pair: ColouredPair, is_interpolated: bool) -> _SampledLadder | None:
        """Return the pair's ladder, or None if the pair is rare at every temperature."""
        if (pair, is_interpolated) not in self._ladders:
            sector, T, positions = self._sector, self._T, None
            if is_interpolated:
                assert self._reference_mass is not None
                gap = sum(pair.masses) - 2 * self._reference_mass
                T, positions = _coarse_temperatures(T, gap, sector.m_X, _STEP / sector.refine)
                if not len(positions):
                    return None
            ladder = Ladder(pair, self._couplings, self._n_max, T, sector.refine, sector.prescription.time_dilation)
            self._ladders[pair, is_interpolated] = _SampledLadder(ladder, T, positions)
        return self._ladders[pair, is_interpolated]


@compiled
def _add_logarithms(total: Floats, tower: int, pair: int, logarithms: Floats, share: float) -> None:
    """Add the rates share × e^logarithms[λ, T] to those of total[tower, λ, pair, T]."""
    log_share = math.log(share)
    for i in range(len(logarithms)):
        for t in range(logarithms.shape[1]):
            so_far, part = total[tower, i, pair, t], logarithms[i, t] + log_share
            if so_far > -math.inf:
                part = max(so_far, part) + math.log1p(math.exp(-abs(so_far - part)))
            total[tower, i, pair, t] = part


@compiled
def _coarse_temperatures(T: Floats, gap: float, m_X: float, step: float) -> tuple[Floats, Floats]:
    """Return the nodes that serve the falling T for as long as e^(−gap/T) matters, and those T's places among them."""
    count = 0
    while count < len(T) and gap < _DEEPEST_SUPPRESSION * T[count]:
        count += 1
    positions = np.empty(count)
    first = math.floor(math.log(m_X / T[0]) / step) - 1
    for t in range(count):
        positions[t] = math.log(m_X / T[t]) / step - first
    nodes = np.empty(math.floor(positions[count - 1]) + 3 if count else 0)  # A cubic needs two nodes on either side.
    for node in range(len(nodes)):
        nodes[node] = m_X * math.exp(-(first + node) * step)
    return nodes, positions


def _couplings(sector: DarkSector) -> StrongCouplings:
    running = sector.running
    return StrongCouplings(running.binding, scattering=running.sommerfeld, emission=running.emission)


def _with_the_same_levels(kind: Binding) -> list[list[int]]:
    """Group the towers that decay. For identical particles, even and odd S have different levels."""
    groups: dict[int, list[int]] = {}
    for tower in kind.towers.decaying:
        groups.setdefault(kind.pair.level_pattern(kind.towers.two_spins[tower]), []).append(tower)
    return list(groups.values())
