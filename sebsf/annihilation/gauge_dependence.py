"""Tests whether a model's annihilation rates depend on the gauge, which would show that its vertices are inconsistent.

For a final vector boson V with the momentum k and the mass m, the Ward identity is k_μ M^μ = ±i m M_G. The amplitude
M_G has the Goldstone boson in the place of V, and is 0 if V is massless or has none (Chanowitz and Gaillard, Nucl.
Phys. B 261 (1985) 379). A calculation in Feynman gauge differs from one in unitary gauge by the terms

    | Σ|k_μ M^μ|²/m² − Σ|M_G|² |        and        | Σ|M|² − Σ|M|² with the propagators of unitary gauge |

For a massless V, √s/2 takes the place of m. Two massless vectors must also obey k_μ k'_ν M^μν = 0, which is the only
test of their contact vertex in the centre-of-mass frame. A massive vector that the model defines only in unitary gauge
cannot be tested. Each initial pair is tested at one typical thermal energy. Widths are set to 0, since they would break
the identities in any model.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.averages import mean_squares
from sebsf.amplitudes.diagrams import Rules, in_unitary_gauge
from sebsf.amplitudes.families import Family, Process, families
from sebsf.amplitudes.poles import is_ever_on_shell
from sebsf.amplitudes.spins import DIRECT
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.processes import channel_name, initial_pairs, processes_from
from sebsf.cosmology.populations import pair_number
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import species_pair
from sebsf.models.theory import VECTOR
from sebsf.numerics.arrays import Floats
from sebsf.qcd.strong_coupling import alpha_s

_OF_THE_TOTAL, _OF_A_RARE_PAIR, _WORTH_NAMING = 0.01, 0.05, 1e-4  # These are shares of a rate.
_LEAST_SHARE = 0.003  # A pair with a smaller share of the rate is not tested.
_KINETIC_ENERGY = 0.041273  # This is a typical √s/(m₁ + m₂) − 1, which no round mass puts on a pole.
_FLOOR = 1e-300
_Rates = dict[Process, dict[int, float]]  # Each process has a polynomial in λ.


class _Tests(NamedTuple):
    """The annihilation amplitudes of one pair of dark species, in each of the versions that test gauge invariance.

    These are: as the model gives them; in unitary gauge; with one or two polarisation vectors replaced by momenta; and
    with a Goldstone boson in place of a vector.
    """

    physical: list[Family]
    unitary: list[Family]
    pure_gauge: list[Family]
    twice_pure_gauge: list[Family]
    goldstone: list[Family]
    # For each process of `pure_gauge`, this is the process itself and that with the Goldstone boson.
    counterparts: dict[Process, tuple[Process, Process | None]]


class GaugeDependence:
    """Tests the gauge invariance of a model's annihilation amplitudes at one parameter point, for any coupling λ."""

    def __init__(self, sector: DarkSector) -> None:
        self._sector = sector
        self._rates: dict[int, list[_Rates]] = {}

    def broken_channels(self, pair_terms: Floats, lam: float) -> dict[str, float]:
        """Return the annihilation channels that violate gauge invariance, or nothing if the violation is negligible.

        Each channel's name is mapped to its gauge-dependent part, as a fraction of the rate of its initial pair. A
        violation counts if it exceeds 1% of ⟨σ_eff v⟩, to which the pairs of species contribute `pair_terms`. It also
        counts if it exceeds 5% of the lightest mediator's annihilation with dark matter or with itself, even if that
        contributes little.
        """
        weights = pair_terms / max(float(pair_terms.sum()), _FLOOR)
        tested = {pair: self._of_pair(pair, lam) for pair in np.flatnonzero(weights > _LEAST_SHARE).tolist()}
        if sum(weights[pair] * sum(shares.values()) for pair, shares in tested.items()) <= _OF_THE_TOTAL:
            X, mediators = self._sector.lightest, self._sector.lightest_mediators[:1]
            rare_pairs = [pair_number(Y, other) for Y in mediators for other in (X, Y)]
            tested = {pair: self._of_pair(pair, lam) for pair in rare_pairs}
            tested = {pair: shares for pair, shares in tested.items() if sum(shares.values()) > _OF_A_RARE_PAIR}
        found = [named for shares in tested.values() for named in shares.items() if named[1] > _WORTH_NAMING]
        return dict(sorted(found, key=lambda named: -named[1]))

    def _of_pair(self, pair: int, lam: float) -> dict[str, float]:
        """Return how much each annihilation channel of one pair of dark species violates gauge invariance.

        Each channel's name is mapped to the gauge-dependent part of its rate, divided by the pair's total rate.
        """
        rules = self._sector.rules
        tests = _tests(rules, pair)
        if pair not in self._rates:
            self._rates[pair] = [
                *(self._polynomials(each) for each in (tests.physical, tests.unitary, tests.goldstone)),
                self._polynomials(tests.pure_gauge, pure_gauge_legs=1),
                self._polynomials(tests.twice_pure_gauge, pure_gauge_legs=2),
            ]
        physical, unitary, goldstone, pure_gauge, differences = (_at(rates, lam) for rates in self._rates[pair])
        for process in {**physical, **unitary} if tests.unitary else ():
            differences[process] += abs(physical[process] - unitary[process])
        for tested, (process, with_goldstone) in tests.counterparts.items():
            identical_vectors = 2 if tested[2] == tested[3] else 1  # This undoes their symmetry factor.
            expected = goldstone[with_goldstone] if with_goldstone else 0.0
            differences[process] += abs(identical_vectors * pure_gauge[tested] - expected)
        total = sum(physical.values())
        return {channel_name(rules, process): each / total for process, each in differences.items() if total > 0}

    def _polynomials(self, listed: list[Family], pure_gauge_legs: int = 0) -> _Rates:
        """Return k Σ|M|² of each process at a typical thermal energy, as a polynomial in the coupling λ.

        k is the final momentum, so the result is proportional to σv. `pure_gauge_legs` says how many polarisation
        vectors have been replaced by momenta.
        """
        rates: _Rates = defaultdict(lambda: defaultdict(float))
        for family in listed:
            sector = self._sector.for_pair(*family.legs[:2])
            m1, m2, m3, m4 = (sector.theory.masses[leg] for leg in family.legs)
            excess = _KINETIC_ENERGY * (m1 + m2)
            factor = pair_momentum(m1 + m2 + excess - m3 - m4, m3, m4)
            if not factor or is_ever_on_shell(family.sums, sector.numbers):
                continue
            factor /= (m4 or (m1 + m2 + excess) / 2) ** (2 * pure_gauge_legs)
            numbers = sector.numbers._replace(widths=0 * sector.numbers.widths)
            means = mean_squares(family.numerators, family.sums, numbers, np.array([excess]), DIRECT + 1, 1)
            strong = math.sqrt(alpha_s(sector.running(), (m1 + m2) / 2))
            for row, squared in zip(family.rows, means[DIRECT, :, 0].tolist(), strict=True):
                for process in family.channels[row.channel]:
                    rates[process][row.lam_power] += factor * squared * strong**row.gs_power
        return rates


def _at(rates: _Rates, lam: float) -> dict[Process, float]:
    values = {process: sum(term * lam**power for power, term in each.items()) for process, each in rates.items()}
    return defaultdict(float, values)


@lru_cache(maxsize=256)
def _tests(rules: Rules, pair: int) -> _Tests:
    starts = [start for start in initial_pairs(rules, rules.dark) if species_pair(rules, *start) == pair]
    listed = processes_from(rules, starts, rules.visible)
    counterparts = {tested: (process, other) for process in listed for tested, other in _vector_legs(rules, process)}
    massless = {i for i in rules.visible if rules.particles[i].two_spin == VECTOR and rules.is_massless(i)}
    into_massless_vectors = [process for process in listed if massless.issuperset(process[2:])]
    has_feynman_gauge = any(particle.role == "goldstone" for particle in rules.particles)
    return _Tests(
        physical=families(rules, listed),
        unitary=families(in_unitary_gauge(rules), listed) if has_feynman_gauge else [],
        pure_gauge=families(rules, counterparts, pure_gauge_legs=1),
        twice_pure_gauge=families(rules, into_massless_vectors, pure_gauge_legs=2),
        goldstone=families(rules, [other for _, other in counterparts.values() if other]),
        counterparts=counterparts,
    )


def _vector_legs(rules: Rules, process: Process) -> Iterator[tuple[Process, Process | None]]:
    """For each final vector boson whose Ward identity can be tested, yield the two processes that the identity relates.

    The first is `process` with that vector as its last leg. The second has the Goldstone boson in its place, and is
    None for a massless vector.
    """
    a, b, c, d = process
    for other, vector in {(c, d): None, (d, c): None}:
        particle = rules.particles[vector]
        goldstones = [i for i, each in enumerate(rules.particles) if each.eaten_by == particle.name]
        if particle.two_spin == VECTOR and (goldstones or rules.is_massless(vector)):
            yield (a, b, other, vector), (a, b, other, goldstones[0]) if goldstones else None
