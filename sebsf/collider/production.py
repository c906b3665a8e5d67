"""The LHC cross sections p p → A B for pairs of dark particles, from their annihilation into two partons a and b.

With the parton luminosities L_ab and the QCD K factors of `partons.py`,

    σ_LO(A B) = Σ_ab ∫ d ln M² · 2 L_ab(M) · σ(A B → a b) · (2p/M)² · g_A g_B/(g_a g_b)/(1 + δ_AB)

The sum takes each unordered pair of partons once. σ is the tree level at the energy M and the momentum p, with α_s at
(m_A + m_B)/2, and g counts spins and colours. A species with its own antiparticle also gets (K − 1) times its σ_LO with
QCD alone, which raises that part to the best known value. The parts that depend on λ stay at leading order.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import NOTHING, S_CHANNEL, Rules
from sebsf.amplitudes.families import families
from sebsf.amplitudes.orders import Orders
from sebsf.annihilation.processes import processes_from
from sebsf.collider.partons import PARTONS, k_factor, luminosities
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import dark_species
from sebsf.errors import NoAnswerError
from sebsf.numerics.arrays import Floats
from sebsf.numerics.grouping import places_by
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s

PB_PER_INVERSE_GEV2 = 3.893794e8
LIGHTEST, HEAVIEST = 100.0, 2500.0  # GeV. The tables of K cover these masses.
_HIGHEST_M = 0.7  # of √s
_GAUSS_NODES = 16
_GRADING = 8.0  # Each panel is so many times as far from a resonance as the one before.
_ROUNDING = 1e-12  # m_Y = m_X (1 + δ) can miss an end of the range by so much.
Pair = tuple[int, int]  # These are the places of two particles in the model's table, in rising order.


class PairKind(Enum):
    """The three classes of LHC production: Y Ȳ, same-sign Y Y, and a mediator Y with dark matter X."""

    OPPOSITE_SIGN = auto()  # Y_i Ȳ_j, and any coloured pair with a member that is its own antiparticle
    SAME_SIGN = auto()  # Y_i Y_j and Ȳ_i Ȳ_j
    ASSOCIATED = auto()  # X Y and X Ȳ


class Produced(NamedTuple):
    """The LHC production cross section of one pair of dark particles, in pb, as a polynomial in the coupling λ."""

    pair: Pair
    kind: PairKind
    by_power: list[float]  # of λ
    qcd: float  # This is K σ_LO with QCD alone. It is 0 unless the two are each other's antiparticles.

    def sigma(self, lam: float) -> float:
        """Return the LHC production cross section of one pair of dark particles in pb, at the coupling λ = `lam`."""
        return max(sum([term * lam**power for power, term in enumerate(self.by_power)]), 0.0)


def produced_pairs(sector: DarkSector, sqrt_s: float) -> list[Produced]:
    """Return the cross section of each pair of dark particles that proton collisions produce at the energy √s in GeV.

    `NoAnswerError` is raised if the model or its masses are outside what the tables cover.
    """
    rules, masses = sector.rules, sector.theory.masses
    _check_range(sector)
    found: list[Produced] = []
    for pairs in _pairs_by_masses(rules, sector.lightest):
        A, B = pairs[0]
        if masses[A] + masses[B] < _HIGHEST_M * sqrt_s and (channels := _channels(rules, pairs, sqrt_s)):
            found += _produced(sector.for_pair(A, B), channels, sqrt_s)
    return found


def _check_range(sector: DarkSector) -> None:
    table = sector.rules.table
    if not sector.mediators:
        raise NoAnswerError("unsupported", "the model has no coloured dark particle")
    if not all(table.has_vertex(quark, f"{quark}~", "g") for quark in "ud"):
        raise NoAnswerError("unsupported", "the model lacks the u or d quark, or its vertex with the gluon")
    if not LIGHTEST * (1 - _ROUNDING) <= sector.m_Y <= HEAVIEST * (1 + _ROUNDING):
        raise NoAnswerError("outside", f"the cross sections are known for m_Y from {LIGHTEST:g} to {HEAVIEST:g} GeV")


class _Channels:
    """The partonic processes a b → A B at the LHC, for all pairs A B of dark particles that have two given masses.

    Each process is kept with all its diagrams. Those in which B is the antiparticle of A are kept a second time with
    only their QCD diagrams, since the K factor applies to that part alone.
    """

    def __init__(self, rules: Rules, pairs: tuple[Pair, ...], sqrt_s: float) -> None:
        partons = [rules.table.index[name] for name in PARTONS if name in rules.table.index]
        neutral = [(A, B) for A, B in pairs if rules.anti[A] == B]
        whole = families(rules, processes_from(rules, pairs, partons))
        qcd = families(_qcd_alone(rules), processes_from(rules, neutral, partons))
        exchanges = {exchange for family in whole for exchange in family.exchanges}
        self.resonances = sorted({particle for topology, particle in exchanges if topology == S_CHANNEL})
        self.pairs, self.orders = pairs, Orders([*whole, *qcd])
        parton_pairs, factors, places = [], [], []
        for A, B, a, b in self.orders.processes:
            first, second = rules.particles[a], rules.particles[b]
            parton_pairs.append(luminosities(sqrt_s).number_of(first.name, second.name))
            parton_states = 2 * colour.dimension(first.colour) * 2 * colour.dimension(second.colour)
            factors.append(1 / parton_states / (1 + (A == B)))
            places.append(pairs.index((min(A, B), max(A, B))))
        self.parton_pairs, self.factors = np.array(parton_pairs), np.array(factors)
        # Each process adds to one of the sums [whether it has QCD alone, pair].
        self.sums = (self.orders.family_of >= len(whole)).astype(int), np.array(places)


def _produced(sector: DarkSector, channels: _Channels, sqrt_s: float) -> Iterator[Produced]:
    m_A, m_B = (sector.theory.masses[particle] for particle in channels.pairs[0])
    log_M, node_weights = _rule(sector, channels, m_A + m_B, _HIGHEST_M * sqrt_s)
    excess = (m_A + m_B) * np.expm1(log_M)
    M = m_A + m_B + excess
    p = np.sqrt(excess * (M + m_A + m_B) * (excess + 2 * m_A) * (excess + 2 * m_B)) / (2 * M)
    # With σ(A B → a b) = k ⟨Σ|M|²⟩/(16π M² p g_A g_B), this is all that multiplies k ⟨Σ|M|²⟩.
    kinematics = (2 * p / M) ** 2 / (16 * math.pi * M**2 * p) * PB_PER_INVERSE_GEV2
    L = luminosities(sqrt_s).at(channels.parton_pairs, M)
    weights = 2 * node_weights * 2 * L * kinematics * channels.factors[:, None]
    strong = alpha_s(sector.running(), (m_A + m_B) / 2)
    by_process = channels.orders.summed(sector.numbers, excess, strong, weights, sector.refine)
    sums = np.zeros((2, len(channels.pairs), by_process.shape[1]))
    np.add.at(sums, channels.sums, by_process)
    for pair, by_power, (qcd, *_) in zip(channels.pairs, *sums.tolist(), strict=True):
        K = k_factor(sector.rules.particles[pair[0]], m_A * (1 + _ROUNDING), sqrt_s) if qcd else 1.0
        if K is None:
            raise NoAnswerError("outside", "the cross section of a Majorana octet is known only from 500 GeV")
        by_power[0] += (K - 1) * qcd
        if any(by_power):
            yield Produced(pair, _kind(sector.rules, pair), by_power, K * qcd)


def _rule(sector: DarkSector, channels: _Channels, threshold: float, highest: float) -> tuple[Floats, Floats]:
    """Return quadrature nodes and weights to integrate over the invariant mass M of a dark pair produced at the LHC.

    The nodes are values of ln(M/threshold), up to M = `highest`. The rule is Gauss–Legendre in the square root of that
    variable. It is split into intervals around any resonance, such as a Z′, that lies within the range or just below
    it.
    """
    edges, top = [], math.log(highest / threshold)
    for resonance in channels.resonances:
        mass, width = sector.numbers.masses[resonance], sector.numbers.widths[resonance]
        if sector.rules.particles[resonance].dark or not 0.8 * threshold < mass < highest:
            continue
        centre = math.log(mass / threshold)
        distance = max(width / mass, -centre)
        if distance <= 0:
            raise NoAnswerError("divergent", f"the resonance {sector.rules.particles[resonance].name} has no width")
        while distance < top:
            edges += [centre - distance, centre + distance]
            distance *= _GRADING
    roots = np.sqrt([0.0, *sorted(edge for edge in edges if 0 < edge < top), top])
    nodes, weights = _gauss_rule(_GAUSS_NODES * sector.refine)
    half_widths = np.diff(roots)[:, None] / 2
    u = roots[:-1, None] + half_widths * (1 + nodes)
    return (u**2).ravel(), (2 * u * half_widths * weights).ravel()


_gauss_rule = cache(np.polynomial.legendre.leggauss)


@lru_cache(maxsize=128)
def _pairs_by_masses(rules: Rules, lightest: int) -> list[tuple[Pair, ...]]:
    """List the dark pairs that the LHC can produce (two coloured particles, or one with X), grouped by their masses."""
    coloured = [i for i in rules.dark if colour.is_coloured(rules.particles[i].colour)]
    pairs: list[Pair] = list(combinations_with_replacement(coloured, 2))
    pairs += [(min(X, Y), max(X, Y)) for X in dark_species(rules)[lightest].particles for Y in coloured]
    keys = [tuple(sorted(rules.mass_twins[particle] for particle in pair)) for pair in pairs]
    return [tuple(pairs[place] for place in places) for places in places_by(keys).values()]


@lru_cache(maxsize=1024)
def _channels(rules: Rules, pairs: tuple[Pair, ...], sqrt_s: float) -> _Channels | None:
    partons = [rules.table.index[name] for name in PARTONS if name in rules.table.index]
    has_diagram = any(next(rules.diagrams(process), None) for process in processes_from(rules, pairs, partons))
    return _Channels(rules, pairs, sqrt_s) if has_diagram else None


@lru_cache(maxsize=128)
def _qcd_alone(rules: Rules) -> Rules:
    """Return a model's Feynman rules with only the QCD vertices, those of gluons with coloured particles.

    Gluino exchange is thereby left out. Vertices with an auxiliary field, by which an imported model may write a vertex
    with four legs, are kept.
    """
    table, twins = rules.table, []
    for vertex, twin in zip(table.vertices, rules.coupling_twins, strict=True):
        legs = [table.particles[table.index[leg]] for leg in vertex.legs]
        has_gluon = any(leg.name == "g" or leg.role == "auxiliary" for leg in legs)
        is_qcd = has_gluon and vertex.gs_power and all(colour.is_coloured(leg.colour) for leg in legs)
        twins.append(twin if is_qcd and not vertex.lam_power else NOTHING)
    return Rules(table, rules.mass_twins, tuple(twins), None)


def _kind(rules: Rules, pair: Pair) -> PairKind:
    colours = [rules.particles[particle].colour for particle in pair]
    if not all(map(colour.is_coloured, colours)):
        return PairKind.ASSOCIATED
    # A member is +1 for a particle, −1 for an antiparticle, and 0 if it is both. An octet's particle comes first.
    signs = [
        np.sign(rules.anti[particle] - particle if colour.is_real(its_colour) else its_colour)
        for particle, its_colour in zip(pair, colours, strict=True)
    ]
    return PairKind.SAME_SIGN if signs[0] * signs[1] > 0 else PairKind.OPPOSITE_SIGN
