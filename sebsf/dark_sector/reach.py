"""Decides which pairs of a large dark sector, such as the MSSM's, are light enough to matter for coannihilation.

A cutoff R, called the *reach*, includes the pairs with m_a + m_b ≤ (2 + R) m_X. Heavier particles appear only in
propagators. R is raised until the omitted pairs could not matter even if they annihilated as fast as unitarity allows
(Griest and Kamionkowski, Phys. Rev. Lett. 64 (1990) 615):

    Σ_ab (n_a n_b/n²) ⟨σ_ab v⟩_max < 10⁻⁴ ⟨σ_eff v⟩,        ⟨σv⟩_max = ⟨4π/μ²v⟩ = 4 √(2π/μ³T)

Here n_a/n is the equilibrium fraction of a, and μ is the reduced mass. So heavier pairs are included where the light
ones annihilate slowly. The same test decides whether a process a b → c, into one heavy particle outside the dark
sector, can be neglected. Its term has a factor e^(−(m_c − m_a − m_b)/T), for the fraction of pairs with enough energy.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.decays import internal_states
from sebsf.amplitudes.diagrams import InReach, Rules
from sebsf.models.theory import Theory
from sebsf.qcd.colour import is_coloured

EVERYTHING = math.inf
REACHES = (1.0, 2.0, 4.0, 8.0, 16.0, 64.0, EVERYTHING)  # These are tried in turn.
_NEGLIGIBLE = 1e-4
WELL_WITHIN = 0.25  # A fusion a b → c with m_c ≤ (2 + WELL_WITHIN × R) m_X is never negligible, and is not tested.


class Fusion(NamedTuple):
    """A process a b → c, in which two dark particles fuse into one heavier particle outside the dark sector.

    If a or b is coloured or charged, the tree-level rate of a b → c plus a soft gluon or photon diverges.
    """

    a: int
    b: int
    fused: int


def in_reach(theory: Theory, reach: float) -> InReach | None:
    """Return the dark particles and pairs that are light enough to coannihilate, or None if all of them are.

    `reach` sets the cutoff: a pair is included if m_a + m_b ≤ (2 + reach) m_X, where X is the lightest dark particle.
    The second-lightest particle and the lightest coloured one are always among the particles, since the results report
    on them.
    """
    if reach == EVERYTHING:
        return None
    table, masses = theory.table, theory.masses
    dark = _dark_particles(theory)
    m_X, *heavier = sorted(masses[i] for i in dark if i <= table.anti[i])
    coloured = sorted(masses[i] for i in dark if is_coloured(table.particles[i].colour))
    heaviest = max([(1 + reach) * m_X, *heavier[:1], *coloured[:1]])
    particles = frozenset(i for i in dark if masses[i] <= heaviest)
    pairs = frozenset((a, b) for a in particles for b in particles if masses[a] + masses[b] <= (2 + reach) * m_X)
    return None if len(pairs) == len(dark) ** 2 else InReach(particles, pairs)


def fusions(rules: Rules, masses: tuple[float, ...]) -> Iterator[Fusion]:
    """Yield each kinematically allowed process a b → c from two dark particles to one particle outside the dark sector.

    Only pairs that take part in coannihilation, and of which b is coloured or charged, are considered.
    """
    if 2 * min(map(masses.__getitem__, rules.dark)) > max(map(masses.__getitem__, rules.visible)):
        return
    radiating = [i for i in rules.dark if is_coloured(rules.particles[i].colour) or rules.particles[i].charge]
    for a in rules.dark:
        for b in radiating:
            for c in rules.fusions(a, b) if rules.counts(a, b) else ():
                if c in rules.visible and masses[a] + masses[b] <= masses[c]:
                    yield Fusion(a, b, c)


class BeyondReach:
    """The heavy dark pairs and 2 → 1 processes that are omitted from ⟨σ_eff v⟩, with an upper bound on their rate."""

    def __init__(self, theory: Theory, rules: Rules) -> None:
        dark, masses = _dark_particles(theory), theory.masses
        place = {particle: i for i, particle in enumerate(dark)}
        self._masses = np.array([masses[i] for i in dark])
        self._states = np.array([internal_states(theory.table.particles[i]) for i in dark])
        # Each entry is a pair, with the energy above its threshold at which it reacts.
        entries = [(a, b, 0.0) for a in dark for b in dark if not rules.counts(a, b)]
        entries += [(a, b, masses[c] - masses[a] - masses[b]) for a, b, c in fusions(rules, masses)]
        self._first = np.array([place[a] for a, _, _ in entries], dtype=int)
        self._second = np.array([place[b] for _, b, _ in entries], dtype=int)
        self._barriers = np.array([barrier for _, _, barrier in entries])

    def is_negligible(self, T: float, sigma_v: float) -> bool:
        """Tell whether the dark pairs left out of coannihilation as too heavy would add at most 10⁻⁴ of ⟨σ_eff v⟩.

        `sigma_v` is ⟨σ_eff v⟩ at the temperature T. The pairs are assumed to annihilate as fast as s-wave unitarity
        allows.
        """
        masses = self._masses
        densities = self._states * masses**1.5 * np.exp((masses.min() - masses) / T)
        shares = densities / densities.sum()
        reduced_masses = 1 / (1 / masses[self._first] + 1 / masses[self._second])
        fastest = 4 * np.sqrt(2 * math.pi / (reduced_masses**3 * T))
        bound = np.sum(shares[self._first] * shares[self._second] * np.exp(-self._barriers / T) * fastest)
        return bool(bound <= _NEGLIGIBLE * sigma_v)


def _dark_particles(theory: Theory) -> list[int]:
    return [i for i, particle in enumerate(theory.table.particles) if particle.dark and particle.role == "physical"]
