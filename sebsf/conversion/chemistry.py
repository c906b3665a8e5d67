"""The conversion rate Γ_{A→B}, at which a particle of a group A of dark species turns into one of a lighter group B.

    Γ_{A→B} n_A = Σ_{i∈A, j∈B} n_i (Γ(i → j b) K₁/K₂ + Γ(i a → j b))

The first term is the decay, with its time dilation K₁/K₂ at m_i/T. The second is the scattering on a particle a of the
plasma. A *group* is a set of species that gauge interactions keep in equilibrium with each other: a single species, or
the members of a doublet. The rate from B to A follows from detailed balance (Garny, Heisig, Lülf and Vogl,
arXiv:1705.09292).
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import Rules
from sebsf.conversion.crossings import crossing_rate
from sebsf.conversion.scatterings import scattering_families, scattering_integrals
from sebsf.conversion.widths import Widths
from sebsf.cosmology.bessel import k1_scaled, k2_scaled
from sebsf.cosmology.populations import Groups, Populations, group_numbers, link_number, scaled_density
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.lam_polynomials import at_couplings, highest_lam_power
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import gauge_multiplets, species_numbers
from sebsf.models.theory import VECTOR
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import interpolated_logarithms, nodes_around
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s, alpha_s_at_each

_STEP = 0.4  # Scatterings are computed at temperatures that are this far apart in ln T.
_COLDEST = 1e11  # Beyond this m/T, a thermal energy is lost in the rounding of the masses.
# A scattering that needs this many times T is left out of the rates, or of a mere comparison with H.
_DEEPEST_SUPPRESSION, _DEEPEST_IN_A_TEST = 100.0, 70.0
_VERTICES_IN_A_RATE = 4
_FLOOR = 1e-300  # It stands in for 0 under a logarithm.
_PLAINLY_ENOUGH = 30.0  # Interferences can be negative, so a partial sum must exceed what is needed by this factor.


class _Scattering(NamedTuple):
    """The conversion rate from one scattering on the plasma, such as Y g → X q, at one order in the coupling λ."""

    link: int
    lam_power: int
    rates: Floats  # These cover the highest temperatures only. At the lower ones the process is left out.


def groups_of(sector: DarkSector) -> Groups:
    """Return the groups of dark species that each get one Boltzmann equation, sorted by their lightest members.

    A group is a gauge multiplet, such as the two members of an SU(2) doublet, or a single species.
    """
    multiplets = gauge_multiplets(sector.rules)
    return tuple(sorted(multiplets, key=lambda group: min(map(sector.species_by_mass.index, group))))


def by_decays(batch: SectorBatch, widths: Sequence[Widths], T: Floats, populations: Populations) -> Floats:
    """Return the rates in GeV at which decays convert heavier dark species into lighter ones, as polynomials in λ.

    λ is the dark-matter coupling. The axes are [parameter point, pair of gauge multiplets, power of λ, temperature],
    with the pairs indexed by `link_number`. For a top partner Y, the rates include the crossed versions of Y → X b f
    f̄', with particles absorbed from the plasma.
    """
    groups = groups_of(batch.sectors[0])
    group_of_species, group_of = group_numbers(groups), _groups_of_particles(batch.rules, groups)
    rates = np.zeros((len(batch), link_number(len(groups), 0), _powers(batch.rules), T.shape[1]))
    log_fractions, group_fractions = populations.log_fractions, populations.of_groups(groups)
    terms, partial_widths = [], []
    for i, its_widths in enumerate(widths):
        for parent, decays in enumerate(its_widths.decays):
            source = group_of_species[parent]
            for decay in decays:
                for target in {group_of[each] for each in decay.products if each in group_of} - {source}:
                    # The parent may be a heavy member of the lighter group, and then counts by detailed balance.
                    terms.append((i, parent, max(source, target), link_number(source, target), decay.lam_power))
                    partial_widths.append(decay.width)
    if terms:
        tables = batch.species_masses, log_fractions, group_fractions, T
        _add_decays(rates, np.array(terms), np.array(partial_widths), *tables)
    for i, its_widths in enumerate(widths):
        for partner in its_widths.top_partners:
            source, target = group_of_species[partner.species], group_of[partner.X]
            if not partner.is_doublet and source > target:
                rate = crossing_rate(partner.top, partner.m_Y, partner.m_X, partner.X_two_spin, T[i])
                share = np.exp(log_fractions[i, partner.species] - group_fractions[i, source])
                rates[i, link_number(source, target), partner.lam_power] += partner.coupling2 * rate * share
    return rates


def _groups_of_particles(rules: Rules, groups: Groups) -> dict[int, int]:
    return {particle: group_numbers(groups)[species] for particle, species in species_numbers(rules).items()}


def _powers(rules: Rules) -> int:
    """Return how many powers of the coupling λ, from λ⁰ up, a rate of conversion between dark species can have."""
    return 1 + _VERTICES_IN_A_RATE * highest_lam_power(rules)


class Scatterings:
    """The rates at which scatterings on the plasma, such as Y g → X q, convert dark species, at one set of masses.

    They are slow to compute, so they are computed only when asked for. `hard_scale` multiplies the scale of α_s in the
    vertices, and `thermal_mass_factor` multiplies the thermal masses that regulate soft and collinear divergences.
    """

    def __init__(self, sector: DarkSector, hard_scale: float, thermal_mass_factor: float) -> None:
        self._sector, self._hard_scale, self._thermal_mass_factor = sector, hard_scale, thermal_mass_factor
        self.groups = groups_of(sector)
        self.links = link_number(len(self.groups), 0)
        self._group_of, self._powers = _groups_of_particles(sector.rules, self.groups), _powers(sector.rules)
        self._at_nodes: dict[int, Floats] = {}
        self._begun: dict[tuple[int, float], tuple[list[_Scattering], Iterator[_Scattering]]] = {}

    def rates(self, lams: Floats, T: Floats) -> Floats:
        """Return the rates in GeV at which scatterings on the plasma, such as Y g → X q, convert dark species.

        They are evaluated at the values `lams` of the coupling λ, and at the decreasing temperatures T. The axes are
        [value of λ, pair of gauge multiplets, temperature]. Each rate is per particle of the heavier multiplet.
        """
        positions = np.log(self._sector.m_X / T) / (_STEP / self._sector.refine)
        nodes = nodes_around(positions)
        if new := sorted(set(nodes) - self._at_nodes.keys()):
            temperatures = [self._sector.m_X * math.exp(-node * _STEP / self._sector.refine) for node in new]
            self._at_nodes |= zip(new, self._every_scattering(temperatures), strict=True)
        polynomial = np.ascontiguousarray(np.array([self._at_nodes[node] for node in nodes]).transpose(1, 2, 0))
        at_nodes = at_couplings(polynomial[None], *Cases.of_one_mass_point(lams.tolist()))
        logarithms = np.log(np.maximum(at_nodes, _FLOOR)).reshape(-1, len(nodes))
        return np.exp(interpolated_logarithms(logarithms, positions - nodes[0])).reshape(len(lams), self.links, len(T))

    def are_as_fast_as(self, needed: float, source: int, lam: float, T: float) -> bool:
        """Tell whether scatterings on the plasma turn a dark multiplet into lighter ones at the rate `needed` or more.

        `source` is the index of the gauge multiplet, and the rate is that at the coupling λ = `lam` and the temperature
        T. The processes are added one by one, and the rest are skipped once the sum is far above `needed`.
        """
        if (source, T) not in self._begun:
            self._begun[source, T] = ([], self._scatterings(source, [T], _DEEPEST_IN_A_TEST))
        known, further = self._begun[source, T]
        rate = 0.0
        for place in count():
            if place == len(known):
                known += islice(further, 1)
            if place == len(known) or rate > _PLAINLY_ENOUGH * needed:
                break
            rate += known[place].rates.item() * lam ** known[place].lam_power
        return rate >= needed

    def _every_scattering(self, temperatures: list[float]) -> Floats:
        """Sum the rates of all scatterings on the plasma that convert dark species, at each of `temperatures`.

        The temperatures must decrease. The result has the axes [temperature, pair of gauge multiplets, power of the
        coupling λ].
        """
        total = np.zeros((len(temperatures), self.links, self._powers))
        for source in range(1, len(self.groups)):
            for link, lam_power, rates in self._scatterings(source, temperatures, _DEEPEST_SUPPRESSION):
                total[: len(rates), link, lam_power] += rates
        return total

    def _scatterings(self, source: int, temperatures: list[float], deepest: float) -> Iterator[_Scattering]:
        sector, masses, T = self._sector, self._sector.theory.masses, np.array(temperatures)
        members = [(sector.species[i].states, masses[sector.species[i].particles[0]]) for i in self.groups[source]]
        lightest = min(mass for _, mass in members)
        densities = [
            sum(states * scaled_density(mass, each) * math.exp((lightest - mass) / each) for states, mass in members)
            for each in temperatures
        ]
        per_coupling = 4 * math.pi * (self._thermal_mass_factor * T) ** 2
        gluon_mass2 = per_coupling * alpha_s_at_each(sector.running(), 2 * math.pi * T)
        quark_mass2, photon_mass2, no_mass2 = gluon_mass2 / 3, per_coupling * sector.theory.alpha_em, 0 * T
        lighter = tuple(number for group in self.groups[:source] for number in group)
        for family in scattering_families(sector.rules, self.groups[source], lighter):
            m1, m2, m3, m4 = [masses[leg] for leg in family.legs]
            barrier = max(m1 + m2, m3 + m4) - lightest
            per_particle = [
                math.exp(-barrier / each) / density
                for each, density in zip(temperatures, densities, strict=True)
                if barrier <= deepest * each and m1 <= _COLDEST * each
            ]
            if not per_particle:
                continue
            partner, boson_mass2 = sector.rules.particles[family.legs[1]], no_mass2
            if partner.two_spin == VECTOR and not m2:
                boson_mass2 = gluon_mass2 if colour.is_coloured(partner.colour) else photon_mass2
            hot = T[: len(per_particle)]
            integrals = per_particle * scattering_integrals(
                family.numerators, family.sums, sector.numbers, hot, quark_mass2, boson_mass2, sector.refine
            )
            strong = alpha_s(sector.running(self._hard_scale), (m1 + m2) / 2)
            for row, integral in zip(family.rows, integrals, strict=True):
                for parent, _, daughter, _ in family.channels[row.channel]:
                    factor = strong ** (row.gs_power / 2) * (1 if sector.rules.anti[parent] == parent else 2)
                    yield _Scattering(link_number(source, self._group_of[daughter]), row.lam_power, factor * integral)


@compiled
def _add_decays(
    rates: Floats, terms: Ints, widths: Floats, masses: Floats, log_fractions: Floats, of_groups: Floats, T: Floats
) -> None:
    """Add thermally averaged decay rates Γ K₁(m/T)/K₂(m/T) to `rates`, the rates of conversion between dark multiplets.

    A conversion rate is per particle of the heavier of two gauge multiplets, so each decay is weighted by its parent's
    equilibrium density over that multiplet's. For each partial width Γ in `widths`, a row of `terms` has the indices of
    the parameter point, the parent, the heavier multiplet and the pair of multiplets, and the power of the coupling λ
    that multiplies Γ.
    """
    for term in range(len(terms)):
        i, parent, group, link, power = terms[term, 0], terms[term, 1], terms[term, 2], terms[term, 3], terms[term, 4]
        for t in range(T.shape[1]):
            log_share, z = log_fractions[i, parent, t] - of_groups[i, group, t], masses[i, parent] / T[i, t]
            share = math.exp(log_share) if log_share else 1.0
            rates[i, link, power, t] += widths[term] * share * k1_scaled(z) / k2_scaled(z)
