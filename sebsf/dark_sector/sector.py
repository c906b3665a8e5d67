"""Defines `DarkSector`: a model at one set of masses, with the choices of method from which every rate is computed."""

import math
from collections.abc import Hashable
from copy import copy
from functools import cached_property

from sebsf.amplitudes.decays import added_decays, with_widths
from sebsf.amplitudes.diagrams import rules_of
from sebsf.amplitudes.families import numbers_of
from sebsf.dark_sector.prescriptions import Prescription
from sebsf.dark_sector.reach import EVERYTHING, BeyondReach, in_reach
from sebsf.dark_sector.species import dark_species
from sebsf.models.theory import Theory
from sebsf.numerics.arrays import Floats
from sebsf.qcd.strong_coupling import running_table


class DarkSector:
    """The dark particles of a model at one set of masses, with their Feynman rules and the choices of method.

    The object is valid for every value of the dark-matter coupling λ, unless the width of a resonance depends on λ. In
    that case `widths_depend_on_lam` is true, and it is valid for `lam` only. `refine` makes all numerical grids finer.
    `reach` is a mass cutoff: two dark particles a and b coannihilate only if m_a + m_b ≤ (2 + reach) m_X.
    """

    def __init__(
        self, theory: Theory, lam: float, prescription: Prescription, refine: int, reach: float = EVERYTHING
    ) -> None:
        self.theory, self.prescription, self.refine, self.reach = theory, prescription, refine, reach
        self.rules = rules_of(theory, in_reach(theory, reach))
        self.species = dark_species(self.rules)
        masses = [float(theory.masses[species.particles[0]]) for species in self.species]
        self.masses, self.m_X = masses, min(masses)
        self.lightest = masses.index(self.m_X)  # This is the number of the species X.
        self.species_by_mass = tuple(sorted(range(len(masses)), key=masses.__getitem__))
        self._alpha_s_mz = theory.alpha_s_mz or prescription.alpha_s_mz
        # A visible resonance is widened by its decays into the dark sector, as the Higgs boson is by h → XX.
        numbers = numbers_of(theory)
        self._at_scale: dict[float, Theory] = {}
        added = added_decays(
            self.rules,
            numbers,
            self.running(),
            lambda Q: numbers_of(self._theory_at(Q)) if theory.at_scale else numbers,
        )
        self.numbers = with_widths(self.rules, numbers, added, lam)
        self.widths_depend_on_lam = any(decay.lam_power for decays in added.values() for decay in decays)
        # These are the numbers of the coloured species, and of the lightest among them.
        self.mediators = [number for number, species in enumerate(self.species) if species.is_coloured]
        self.m_Y = min([masses[number] for number in self.mediators], default=math.inf)
        self.lightest_mediators = [number for number in self.mediators if masses[number] == self.m_Y]
        # Freeze-in starts above this mass. Without a coloured species, it is that of the next after X.
        self.m_parent = self.m_Y if self.mediators else max(sorted(masses)[:2])

    @property
    def structure(self) -> Hashable:
        """Return a key that is equal for parameter points whose rates can be computed together in one batch.

        Such points have the same Feynman diagrams, the same running of α_s, and the same ordering of their masses.
        """
        runs = self.theory.at_scale is not None
        order = self.species_by_mass, tuple(self.lightest_mediators)
        return self.rules, self.prescription, self.refine, self._alpha_s_mz, runs, order

    def running(self, scale_factor: float = 1.0) -> Floats:
        """Return a table of the running strong coupling, for which `alpha_s(table, Q)` is α_s(scale_factor × Q)."""
        return running_table(self._alpha_s_mz, scale_factor)

    def for_pair(self, a: int, b: int) -> "DarkSector":
        """Return the model's dark sector (`DarkSector`) to use for the annihilation of the dark particles a and b.

        Its running masses and couplings are taken at the scale Q = m_a + m_b, as in micrOMEGAs.
        """
        if self.theory.at_scale is None:
            return self
        other = copy(self)
        other.theory = self._theory_at(self.theory.masses[a] + self.theory.masses[b])
        other.numbers = numbers_of(other.theory)._replace(widths=self.numbers.widths)
        return other

    def _theory_at(self, Q: float) -> Theory:
        if Q not in self._at_scale and self.theory.at_scale:
            self._at_scale[Q] = self.theory.at_scale(Q)._replace(at_scale=None)
        return self._at_scale[Q]

    @cached_property
    def _beyond_reach(self) -> BeyondReach:
        return BeyondReach(self.theory, self.rules)

    def reaches_enough(self, x: float, sigma_v: float) -> bool:
        """Tell whether the pairs of dark particles that were left out of coannihilation as too heavy are negligible.

        An upper bound on their rate is compared with ⟨σ_eff v⟩ = `sigma_v`, at x = m_X/T.
        """
        return self.reach == EVERYTHING or self._beyond_reach.is_negligible(self.m_X / x, sigma_v)
