"""Computes today's annihilation cross section σv of X X, or X X̄, for each final state, at the velocity v = 10⁻³.

Two-body final states are computed at tree level. A scalar or a Majorana X also annihilates into q q̄ g and g g. The
docstring of `annihilation/radiative.py` gives those two rates, and defines the spin factor N, the couplings λ_aq of
mediator a to quark q, the mass ratios r and z, and the functions β, F and L. The rates with photons are the same sums,
weighted by the quark's electric charge Q_q:

    σv(q q̄ γ) = N α/(64π² m_X²) Σ_qq' 3Q_q² β⁷_qq' Σ_ab λ_aq λ*_aq' λ*_bq λ_bq' F_ab
    σv(γ γ)   = N α²/(256π³ m_X²) |Σ_aq 3Q_q² |λ_aq|² L(r_a, z_q)|²
    σv(γ Z)   ≈ N α/(512π⁴ m_X²) |Σ_aq 3Q_q g_q |λ_aq|² L(r_a, z_q)|²

g_q couples the chiral quark q to Z. The last formula neglects M_Z and the quark's axial coupling, so it fails for the
top. They were derived for this project, after arXiv:1511.04452 for scalars and arXiv:1503.01500 for Majorana fermions.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.decays import internal_states
from sebsf.amplitudes.diagrams import NOTHING, Rules
from sebsf.amplitudes.families import families
from sebsf.amplitudes.orders import Orders
from sebsf.annihilation import radiative
from sebsf.annihilation.processes import processes_from
from sebsf.annihilation.radiative import Coupling, Polynomial, loop_terms, summed, three_body_terms
from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.dark_sector.radiative_channels import THREE_BODY, TWO_GLUONS, has_radiative_terms
from sebsf.dark_sector.sector import DarkSector
from sebsf.detection.amplitudes import ALPHA
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s

VELOCITY = 1e-3
CM3_PER_S = 1.16733e-17  # This is 1 GeV⁻² times c.
WITH_A_PHOTON, TWO_PHOTONS, PHOTON_AND_Z = "q q~ a", "a a", "a Z"
_LIGHT_QUARKS = ("u", "d", "s", "c", "b")
_QUARKS_AND_GLUON = (*_LIGHT_QUARKS, "t", "g")

_OTHER_QUARK_COUPLING = "unsupported: X meets a coloured pair in another way than through one chirality of a quark"
_OTHER_VERTEX = "unsupported: X has vertices besides those with a mediator and a quark, whose photons are unknown"
_NO_FORMULA_WITH_Z = "unsupported: the formula for γ Z needs light quarks that couple to Z, and fails for the top"


class Channel(NamedTuple):
    """Today's annihilation cross section σv into one final state, in GeV⁻², as a polynomial in the coupling λ.

    If `why_null` is not empty, the value is not valid, and that text says why.
    """

    sigma_v: Polynomial
    is_hadronic: bool  # Whether it has quarks and gluons alone.
    why_null: str = ""


class AnnihilationToday:
    """Today's annihilation cross sections σv of dark matter into every final state, at fixed masses m_X and m_Y.

    They are polynomials in the dark matter's Yukawa coupling λ. `sector` holds the model's dark particles at one
    parameter point. If a width in a propagator depends on λ, the polynomials hold only at that point's λ.
    """

    def __init__(self, sector: DarkSector) -> None:
        self.sector, rules = sector, sector.rules
        self._X = X = sector.species[sector.lightest].particles[0]
        self.is_own_antiparticle = rules.anti[X] == X
        self.channels = self._tree_level()
        self._norm = radiative.spin_factor(rules.particles[X]) / sector.m_X**2
        has_formulas = has_radiative_terms(rules.particles[X])
        self._couplings, self._other_couplings = (
            radiative.quark_couplings(rules, sector.theory.couplings, X) if has_formulas else ((), ())
        )
        self.radiates = bool(self._couplings or self._other_couplings)
        for final, channel in (self._with_gluons() | self._with_photons()).items() if self.radiates else ():
            # An imported model may have an effective vertex for the same final state. The rates are then added.
            tree_level = self.channels[final].sigma_v if final in self.channels else {}
            both = summed([*tree_level.items(), *channel.sigma_v.items()], 1.0)
            self.channels[final] = channel._replace(sigma_v=both)

    def hard_photons(self, softest: float) -> Polynomial:
        """Return today's σv(X X → q q̄ γ) in GeV⁻² for E_γ ≥ `softest` × m_X, as a polynomial in λ.

        It is summed over u, d, s, c and b. The top is left out, since the formula for the photon spectrum does not hold
        for it.
        """
        particles, masses = self.sector.rules.particles, self.sector.theory.masses

        def weight(quark: int, other: int) -> float:
            hardest = 1 - ((masses[quark] + masses[other]) / (2 * self.sector.m_X)) ** 2
            are_light = particles[quark].name in _LIGHT_QUARKS and particles[other].name in _LIGHT_QUARKS
            return 3 * particles[quark].charge ** 2 if are_light and hardest > softest else 0.0

        terms = three_body_terms(self.sector, self._couplings, weight, softest)
        return summed(terms, self._norm * ALPHA / (64 * math.pi**2))

    def missing_hadrons(self, lam: float) -> float:
        """Estimate the part of today's σv(X X → q q̄ g) + σv(X X → g g), in GeV⁻², that sebsf's formulas leave out.

        It comes from couplings that those formulas do not cover, such as one of dark matter to both chiralities of a
        quark.
        """
        if not self._other_couplings:
            return 0.0
        return radiative.RadiativeTerms(self.sector).missing(lam) * (1 if self.is_own_antiparticle else 2)

    def _tree_level(self) -> dict[str, Channel]:
        rules, m_X = self.sector.rules, self.sector.m_X
        if (orders := _annihilations(rules, self._X)) is None:
            return {}
        sector, p = self.sector.for_pair(self._X, self._X), m_X * VELOCITY / 2
        energy = math.hypot(m_X, p)
        flux = 16 * math.pi * (2 * energy) ** 2 * p * internal_states(rules.particles[self._X]) ** 2
        excess, weights = np.array([2 * p**2 / (energy + m_X)]), np.full((len(orders.processes), 1), VELOCITY / flux)
        rates = orders.summed(sector.numbers, excess, alpha_s(sector.running(), m_X), weights, sector.refine)
        finals = [sorted(process[2:]) for process in orders.processes]
        return {
            f"{rules.particles[c].name} {rules.particles[d].name}": Channel(
                sigma_v=dict(enumerate(by_power)),
                is_hadronic=all(rules.particles[i].name.removesuffix("~") in _QUARKS_AND_GLUON for i in (c, d)),
            )
            for (c, d), by_power in sorted(zip(finals, rates.tolist(), strict=True))
            if any(by_power)
        }

    def _with_gluons(self) -> dict[str, Channel]:
        strong = alpha_s(self.sector.running(), self.sector.m_X)
        rates = radiative.gluon_rates(self.sector, self._couplings, self._norm, strong)
        why_null = _OTHER_QUARK_COUPLING if self._other_couplings else ""
        return {final: Channel(rates[final], True, why_null) for final in (THREE_BODY, TWO_GLUONS)}

    def _with_photons(self) -> dict[str, Channel]:
        sector, couplings, particles = self.sector, self._couplings, self.sector.rules.particles

        def weight(quark: int, other: int) -> float:
            return 3 * particles[quark].charge ** 2 * radiative.mass_suppression(sector, quark, other)

        charges = [particles[each.quark].charge for each in couplings]
        emission = summed(three_body_terms(sector, couplings, weight), self._norm * ALPHA / (64 * math.pi**2))
        boxes = loop_terms(sector, couplings, [3 * Q**2 for Q in charges])
        why_no_emission = _OTHER_QUARK_COUPLING if self._other_couplings else ""
        why_no_loops = why_no_emission or (_OTHER_VERTEX if _has_other_vertices(sector.rules, self._X) else "")
        return {
            WITH_A_PHOTON: Channel(emission, False, why_no_emission),
            TWO_PHOTONS: Channel(summed(boxes, self._norm * ALPHA**2 / (256 * math.pi**3)), False, why_no_loops),
            PHOTON_AND_Z: Channel({}, False, why_no_loops) if why_no_loops else self._photon_and_z(charges),
        }

    def _photon_and_z(self, charges: list[float]) -> Channel:
        theory = self.sector.theory
        if "Z" in theory.table.index and 2 * self.sector.m_X <= theory.masses[theory.table.index["Z"]]:
            return Channel({}, False)
        z_couplings = [g_q for each in self._couplings if (g_q := self._coupling_to_z(each)) is not None]
        if len(z_couplings) < len(charges):
            return Channel({}, False, _NO_FORMULA_WITH_Z)
        weights = [3 * Q * g_q for Q, g_q in zip(charges, z_couplings, strict=True)]
        boxes = loop_terms(self.sector, self._couplings, weights)
        return Channel(summed(boxes, self._norm * ALPHA / (512 * math.pi**4)), False)

    def _coupling_to_z(self, coupling: Coupling) -> float | None:
        """Return the Z coupling e (T₃ − Q sin²θ_W)/(sin θ_W cos θ_W) of the chiral quark in an X–Y–quark `coupling`.

        It is read from the model's quark–quark–Z vertex, and is None for the top or if there is no such vertex.
        """
        quark, (is_left_handed, _) = self.sector.rules.particles[coupling.quark], coupling.kind
        vertex = chiral_coupling(self.sector.theory, quark.name, (quark.antiname, "Z"))
        if vertex is None or quark.name not in _LIGHT_QUARKS:
            return None
        return (vertex.left if is_left_handed else vertex.right).real


@lru_cache(maxsize=128)
def _annihilations(rules: Rules, X: int) -> Orders | None:
    found = families(rules, processes_from(rules, [(X, rules.anti[X])], rules.visible))
    return Orders(found) if found else None


@lru_cache(maxsize=128)
def _has_other_vertices(rules: Rules, X: int) -> bool:
    """Tell whether dark matter X has a vertex other than self-interactions and those with two coloured particles.

    Examples are a Higgs portal and a coupling to leptons.
    """
    table, own_names = rules.table, {rules.particles[X].name, rules.particles[X].antiname}
    for vertex, twin in zip(table.vertices, rules.coupling_twins, strict=True):
        others = [table.particles[table.index[leg]] for leg in vertex.legs if leg not in own_names]
        is_yukawa = len(vertex.legs) == 3 and sum(colour.is_coloured(each.colour) for each in others) == 2
        if twin != NOTHING and 0 < len(others) < len(vertex.legs) and not is_yukawa:
            return True
    return False
