"""⟨σ_ij v⟩ of each pair of species, for a batch of masses. It is a polynomial in λ, so every λ shares the work."""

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
    """These are the families of one initial state that open at the same √s, at some mass points."""

    initial: InitialState
    spectrum: Spectrum
    rows: Rows
    energies: EnergyRange


class _Weights(NamedTuple):
    """These are the weights w of an opening's thermal average."""

    by_row: Floats  # [mass point, row, node]
    by_term: Floats  # [mass point, term, node]


def check_finite(sector: DarkSector, T_high: float) -> None:
    """Raise `NoAnswerError` if a pair can fuse into one particle within reach: its 2 → 2 rate diverges."""
    masses = sector.theory.masses
    for a, b, c in fusions(sector.rules, masses):
        is_in_reach = masses[c] <= (2 + WELL_WITHIN * sector.reach) * sector.m_X
        if is_in_reach and masses[c] - masses[a] - masses[b] < _NEVER_REACHED * T_high:
            first, second, fused = (sector.rules.particles[i].name for i in (a, b, c))
            raise NoAnswerError(
                StatusKind.DIVERGENT, f"{first} and {second} can fuse into one {fused}, so the tree level diverges"
            )


class Annihilation:
    """These are the thermal averages of the channels in a catalogue.

    Two arguments of its methods multiply a scale of α_s: `hard_scale` in the tree level, and `sommerfeld_scale` in the
    Sommerfeld factors. If the latter is None, there is no Sommerfeld effect.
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
        """Return ⟨σ_ij v⟩ as [mass point, pair of species, power of λ, T], or only its part from Y Y and Ȳ Ȳ."""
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
        """Return each channel's part of ⟨σ_ij v⟩ at one temperature, times the weight of its pair of species."""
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
        """Yield the annihilation at rest of each pair that binds, which sets the widths of its bound states."""
        for initial, spectrum in self._spectra:
            if initial.binding_states:
                every_row = initial.rows_of(tuple(range(len(initial.families))))
                yield from map(Threshold, initial.binding_states, spectrum.thresholds(every_row))

    def _alpha_s(self, energies: EnergyRange, T: Floats, hard_scale: float) -> Floats:
        """Return α_s of the tree level as [mass point, T]. If it does not depend on T, that axis has one entry."""
        if self._batch.prescription.scale == "thermal":
            return self._batch.alpha_s((2 * self._batch.m_X[energies.mass_points, None] + T) / 3, hard_scale)
        return self._alpha_s_at_the_masses(energies, hard_scale)

    @remembered
    def _alpha_s_at_the_masses(self, energies: EnergyRange, hard_scale: float) -> Floats:
        return self._batch.alpha_s((energies.m1 + energies.m2)[:, None] / 2, hard_scale)

    @remembered
    def _averages(self, sommerfeld_scale: float | None) -> list[Floats]:
        """Return the terms of each opening as [mass point, term, T], still without their powers of α_s."""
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
    """Add each share of a source row to its term."""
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
    """Multiply each of terms[mass point, term, T] by its power of α_s, and add it to its pair and its power of λ."""
    for i in range(len(mass_points)):
        for term in range(len(pairs)):
            mass_point, pair, lam_power, strong = mass_points[i], pairs[term], lam_powers[term], 0.0
            for t in range(terms.shape[2]):
                if t < alpha_s.shape[1]:
                    strong = alpha_s[i, t] ** alpha_powers[term]
                polynomial[mass_point, pair, lam_power, t] += strong * terms[i, term, t]
