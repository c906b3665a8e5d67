"""Computes the thermally averaged cross section ⟨σ_ij v⟩ of each pair of dark species, at many parameter points.

The result is a polynomial in the coupling λ, so one calculation serves every value of λ.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sebsf.annihilation.catalogue import Catalogue, InitialState
from sebsf.annihilation.openings import Rows
from sebsf.annihilation.sommerfeld import sommerfeld_factors
from sebsf.annihilation.spectrum import ROOT_OPEN, Spectrum, joined_states, tabulate
from sebsf.annihilation.thermal import HIGHEST_ENERGY, EnergyRange, ThermalRange
from sebsf.annihilation.weights import weigh
from sebsf.cosmology.populations import pair_number
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.reach import WELL_WITHIN, fusions
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.thresholds import Threshold
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.remembered import remembered

_NEVER_REACHED = 100.0  # No pair has this multiple of the highest temperature as its kinetic energy.
_NO_FACTORS = np.empty((0, 0, 2, 0))


class _Opening(NamedTuple):
    """The annihilation processes of one initial pair that have the same threshold in √s, and share one energy grid."""

    initial: InitialState
    spectrum: Spectrum
    rows: Rows
    energies: EnergyRange


class _Weights(NamedTuple):
    """The factor w = 2 p² s g₁g₂ σ in the integrand of the thermal average ⟨σv⟩, at each node of an energy grid.

    p is the initial momentum, and g₁ and g₂ count internal states. `by_row` has w for each process, colour channel and
    order in the couplings, and `by_term` has its sums for each pair of species and order in the couplings.
    """

    by_row: Floats  # [mass point, row, node]
    by_term: Floats  # [mass point, term, node]


def check_finite(sector: DarkSector, T_high: float) -> None:
    """Raise `NoAnswerError` if two dark particles can fuse into one particle, as in X Y → t, at thermal energies.

    The tree-level 2 → 2 rate then diverges, as for X Y → t g with a soft gluon. `T_high` is the highest temperature of
    the calculation, in GeV.
    """
    masses = sector.theory.masses
    for a, b, c in fusions(sector.rules, masses):
        is_in_reach = masses[c] <= (2 + WELL_WITHIN * sector.reach) * sector.m_X
        if is_in_reach and masses[c] - masses[a] - masses[b] < _NEVER_REACHED * T_high:
            first, second, fused = (sector.rules.particles[i].name for i in (a, b, c))
            raise NoAnswerError(
                StatusKind.DIVERGENT, f"{first} and {second} can fuse into one {fused}, so the tree level diverges"
            )


class Annihilation:
    """The thermally averaged annihilation cross sections of the processes in `catalogue`, for several parameter points.

    The methods take two factors that vary the scale of α_s: `hard_scale` for the tree-level amplitudes, and
    `sommerfeld_scale` for the Sommerfeld factors. If the latter is None, the Sommerfeld effect is switched off.
    """

    def __init__(self, batch: SectorBatch, catalogue: Catalogue, thermal: ThermalRange) -> None:
        self._batch, self._T = batch, thermal.T
        self._powers = 1 + max([0, *[initial.highest_lam_power for initial in catalogue]])
        self._spectra: list[tuple[InitialState, Spectrum]] = []
        for joined in joined_states(catalogue, share_their_numbers=not batch.has_running_numbers):
            numbers = batch.numbers_for_pair(*joined.states[0].legs)
            spectra = tabulate(joined, numbers, HIGHEST_ENERGY * thermal.T_high, batch.refine)
            self._spectra += zip(joined.states, spectra, strict=True)
        self._openings: list[_Opening] = []
        for initial, spectrum in self._spectra:
            for members, places in spectrum.by_opening().items():
                mass_points = np.array(places)
                m1, m2 = [batch.numbers.masses[mass_points, leg] for leg in initial.legs]
                root_open = spectrum.families[mass_points, members[0], ROOT_OPEN]
                energies = EnergyRange(thermal, mass_points, m1, m2, root_open)
                self._openings.append(_Opening(initial, spectrum, initial.rows_of(members), energies))

    def polynomial(self, sommerfeld_scale: float | None, hard_scale: float, like_sign_only: bool = False) -> Floats:
        """Return ⟨σ_ij v⟩ of each pair of dark species in GeV⁻², as the coefficients of a polynomial in the coupling λ.

        The axes are [parameter point, pair of species, power of λ, temperature]. `sommerfeld_scale` multiplies the
        scale of α_s in the Sommerfeld factors, and None switches them off. `hard_scale` multiplies it at tree level.
        With `like_sign_only`, only the like-sign mediator pairs Y Y and Ȳ Ȳ count.
        """
        pairs = pair_number(len(self._batch.species), 0)
        result = np.zeros((len(self._batch), pairs, self._powers, self._T.shape[1]))
        for (initial, _, _, energies), terms in zip(self._openings, self._averages(sommerfeld_scale), strict=True):
            orders = initial.pairs, initial.lam_powers, initial.alpha_powers
            if like_sign_only:
                if not len(chosen := initial.like_sign_terms):
                    continue
                terms = terms.take(chosen, axis=1)
                orders = initial.pairs[chosen], initial.lam_powers[chosen], initial.alpha_powers[chosen]
            alpha_s = self._alpha_s(energies, energies.T, hard_scale)
            _add_terms(result, energies.mass_points, terms, *orders, alpha_s)
        return result

    def by_channel(
        self,
        sommerfeld_scale: float | None,
        hard_scale: float,
        mass_point: int,
        lam: float,
        T: float,
        pair_weights: list[float],
    ) -> dict[str, float]:
        """Return the term of each annihilation channel, such as "Yu Yu~ -> g g", in ⟨σ_eff v⟩ at one temperature.

        It is the channel's part of ⟨σ_ij v⟩ at the coupling `lam`, times the weight in `pair_weights` of its initial
        species i and j. `mass_point` selects one parameter point by its index.
        """
        one_T, found = np.array([[T]]), {}
        for (_, _, rows, energies), weights in zip(self._openings, self._weights(sommerfeld_scale), strict=True):
            if mass_point not in (served := energies.mass_points.tolist()):
                continue
            i = served.index(mass_point)
            alpha_s = self._alpha_s(energies, one_T, hard_scale).item(i)
            by_row = energies.average_at(weights.by_row, i, T) * lam**rows.lam_powers * alpha_s**rows.alpha_powers
            averages = np.bincount(rows.channels, by_row, rows.channel_count).tolist()
            for name, channel, pair, share, _ in rows.named_channels:
                found[name] = share * averages[channel] * pair_weights[pair]
        return found

    def thresholds(self) -> Iterator[Threshold]:
        """Yield the annihilation cross sections at rest of the pairs of dark particles that can form bound states.

        These cross sections determine the decay widths of the bound states.
        """
        for initial, spectrum in self._spectra:
            if initial.binding_states:
                every_row = initial.rows_of(tuple(range(len(initial.families))))
                yield from map(Threshold, initial.binding_states, spectrum.thresholds(every_row))

    def _alpha_s(self, energies: EnergyRange, T: Floats, hard_scale: float) -> Floats:
        """Return the α_s that is used in the tree-level cross sections, as an array [parameter point, temperature].

        Its scale is (m₁ + m₂)/2, in which case the second axis has one entry, or (2m_X + T)/3 as in the code SE+BSF4DM.
        `hard_scale` multiplies that scale.
        """
        if self._batch.prescription.scale == "thermal":
            return self._batch.alpha_s((2 * self._batch.m_X[energies.mass_points, None] + T) / 3, hard_scale)
        return self._alpha_s_at_the_masses(energies, hard_scale)

    @remembered
    def _alpha_s_at_the_masses(self, energies: EnergyRange, hard_scale: float) -> Floats:
        return self._batch.alpha_s((energies.m1 + energies.m2)[:, None] / 2, hard_scale)

    @remembered
    def _averages(self, sommerfeld_scale: float | None) -> list[Floats]:
        """Return the thermal averages ⟨σv⟩, without their powers of α_s, as arrays [parameter point, term, T].

        There is one array for each set of processes with the same initial state and threshold in √s. A term is the
        contribution of one pair of species at one order in the couplings.
        """
        weights = self._weights(sommerfeld_scale)
        return [opening.energies.average(each.by_term) for opening, each in zip(self._openings, weights, strict=True)]

    @remembered
    def _weights(self, sommerfeld_scale: float | None) -> list[_Weights]:
        found = []
        for initial, spectrum, rows, energies in self._openings:
            factors = _NO_FACTORS
            if sommerfeld_scale is not None and initial.has_potential:
                initial.check_weights_exist()
                running = self._batch.running(sommerfeld_scale)
                factors = sommerfeld_factors(running, energies.excess, energies.m1, energies.m2, initial.strengths)
            by_row = weigh(spectrum, rows, energies, factors)
            found.append(_Weights(by_row, _by_term(by_row, len(initial.terms), rows.terms, rows.sources, rows.shares)))
        return found


@compiled
def _by_term(by_row: Floats, count: int, terms: Ints, sources: Ints, shares: Floats) -> Floats:
    """Sum the contributions to a cross section into `count` totals, one for each pair of species and coupling order.

    `by_row` is indexed as [parameter point, contribution, energy], with one contribution for each process, colour
    channel and order. For each k, shares[k] × by_row[:, sources[k]] is added to the total with the index terms[k].
    """
    mass_points, _, nodes = by_row.shape
    by_term = np.zeros((mass_points, count, nodes))
    for i in range(mass_points):
        for entry in range(len(shares)):
            term, source, share = terms[entry], sources[entry], shares[entry]
            for node in range(nodes):
                by_term[i, term, node] += share * by_row[i, source, node]
    return by_term


@compiled
def _add_terms(
    polynomial: Floats,
    mass_points: Ints,
    terms: Floats,
    pairs: Ints,
    lam_powers: Ints,
    alpha_powers: Floats,
    alpha_s: Floats,
) -> None:
    """Add the thermal averages `terms`, each times its power of α_s, to the coefficients of ⟨σv⟩ as a polynomial in λ.

    `terms` has the axes [parameter point, term, temperature]. `pairs`, `lam_powers` and `alpha_powers` give each term's
    pair of species and its powers of λ and α_s. `polynomial` is changed in place.
    """
    for i in range(len(mass_points)):
        for term in range(len(pairs)):
            mass_point, pair, lam_power, strong = mass_points[i], pairs[term], lam_powers[term], 0.0
            for t in range(terms.shape[2]):
                if t < alpha_s.shape[1]:
                    strong = alpha_s[i, t] ** alpha_powers[term]
                polynomial[mass_point, pair, lam_power, t] += strong * terms[i, term, t]
