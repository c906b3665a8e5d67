"""The higher-order annihilations X X → q q̄ g and X X → g g of scalar or Majorana dark matter X.

They matter because they have an s wave, while X X → q q̄ into light quarks has none. The sources are arXiv:1307.6480
and arXiv:1511.04452 for a scalar X, and arXiv:1503.01500 for a Majorana X.

    σv(q q̄ g) = N α_s/(16π² m_X²) Σ_qq' β⁷_qq' Σ_ab λ_aq λ*_aq' λ*_bq λ_bq' F_ab
    σv(g g) = N α_s²/(128π³ m_X²) |Σ_aq |λ_aq|² L(r_a, z_q)|²
    F_ab = 8 ∫₀¹ dx ∫_{1−x}^1 dy (x + y − 1) [(1 − x)² + (1 − y)²]/Π_{c=a,b} (r_c − 1 + 2x)(r_c − 1 + 2y)

N is 8 for a real scalar, 2 for a complex one and 1 for a Majorana fermion. λ_aq couples the mediator a to the chiral
quark q, r_a = m_a²/m_X², z_q = m_q²/m_X², and α_s is at m_X. L is that of `gluon_loop.py`. The power of
β² = 1 − (m_q + m_q')²/4m_X² is a fit to the exact result for massive quarks, good to 5%.
"""

import math
from collections.abc import Container, Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import Rules
from sebsf.annihilation.gluon_loop import loop_function
from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.dark_sector.radiative_channels import THREE_BODY, TWO_GLUONS
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import species_pair
from sebsf.models.theory import FERMION, SCALAR, Particle, Theory
from sebsf.numerics.arrays import Floats
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s

_N = {(SCALAR, True): 8, (SCALAR, False): 2, (FERMION, True): 1}  # By the spin, and whether X is its own antiparticle.
_GAUSS_NODES = 7
_EDGES = np.array(
    [0.0, *(0.5 / 4**k for k in range(7, -1, -1)), 1.0]
)  # Panels in x narrow towards the pole at (1 − r)/2.
Polynomial = dict[int, float]  # by power of λ


class _Coupling(NamedTuple):
    """The Yukawa coupling λ_aq of dark matter X to a mediator a and a quark q.

    `kind` gives the quark's chirality, and whether X or X̄ enters. Only couplings of the same kind interfere.
    """

    mediator: int
    quark: int
    kind: tuple[bool, int]
    value: complex
    lam_power: int


class RadiativeTerms:
    """The contributions of X X → q q̄ g and X X → g g to the annihilation cross section ⟨σ_XX v⟩ of dark matter X.

    For a complex scalar they include a factor ½, since only half of all pairs are X X̄. A channel whose name is in
    `replaced` is left out, because the user supplies it. α_s is taken at the scale `hard_scale` × m_X.
    """

    def __init__(self, sector: DarkSector, replaced: Container[str] = (), hard_scale: float = 1.0) -> None:
        self._sector, rules = sector, sector.rules
        self._alpha_s = alpha_s(sector.running(hard_scale), sector.m_X)
        X, *antiparticle = sector.species[sector.lightest].particles
        self.pair, self.initial = species_pair(rules, X, X), (X, rules.anti[X])
        self._norm = _N.get(_kind(rules.particles[X]), 0) / sector.m_X**2 / (1 + len(antiparticle))
        fitting, self._others = _couplings(rules, sector.theory.couplings, X) if self._norm else ((), ())
        initial = " ".join(rules.particles[leg].name for leg in self.initial)
        named = {f"{initial} -> {final}": polynomial for final, polynomial in self._rates(fitting).items()}
        self._polynomials = {name: each for name, each in named.items() if each and name not in replaced}

    def by_channel(self, lam: float) -> dict[str, float]:
        """Return σv in GeV⁻² of X X → q q̄ g and X X → g g at the coupling `lam`, by name, if the model has them."""
        return {name: _at(polynomial, lam) for name, polynomial in self._polynomials.items()}

    def terms(self) -> list[tuple[int, float]]:
        """List the terms of σv for X X → q q̄ g and g g, each as a power of the coupling λ and its coefficient."""
        return [term for polynomial in self._polynomials.values() for term in polynomial.items()]

    @property
    def are_complete(self) -> bool:
        """Tell whether the formulas for X X → q q̄ g and g g cover all couplings of X to coloured particles."""
        return not self._others

    def missing(self, lam: float) -> float:
        """Estimate the σv of X X → q q̄ g and g g, in GeV⁻², from the couplings that the formulas do not cover.

        An example is a coupling to both chiralities of a quark. The estimate treats each as a chiral Yukawa coupling of
        the same size, and gives only the order of magnitude.
        """
        m_X = self._sector.m_X
        alike = [each._replace(value=each.value * m_X**momenta) for each, momenta in self._others]
        return sum(_at(polynomial, lam) for polynomial in self._rates(tuple(alike)).values())

    def _rates(self, couplings: tuple[_Coupling, ...]) -> dict[str, Polynomial]:
        strong = self._alpha_s
        return {
            THREE_BODY: _summed(self._three_body(couplings), self._norm * strong / (16 * math.pi**2)),
            TWO_GLUONS: _summed(self._two_gluons(couplings), self._norm * strong**2 / (128 * math.pi**3)),
        }

    def _three_body(self, couplings: tuple[_Coupling, ...]) -> Iterator[tuple[int, complex]]:
        masses, m_X = self._sector.theory.masses, self._sector.m_X
        currents = [
            (q, other)
            for q, other in product(couplings, repeat=2)
            if (q.mediator, q.kind) == (other.mediator, other.kind)
        ]
        for (a, a_other), (b, b_other) in product(currents, repeat=2):
            if (a.quark, a_other.quark, a.kind) == (b.quark, b_other.quark, b.kind):
                beta2 = max(1 - ((masses[a.quark] + masses[a_other.quark]) / (2 * m_X)) ** 2, 0.0)
                F = three_body_integral((masses[a.mediator] / m_X) ** 2, (masses[b.mediator] / m_X) ** 2)
                value = a.value * a_other.value.conjugate() * b.value.conjugate() * b_other.value
                yield a.lam_power + a_other.lam_power + b.lam_power + b_other.lam_power, beta2**3.5 * value * F

    def _two_gluons(self, couplings: tuple[_Coupling, ...]) -> Iterator[tuple[int, complex]]:
        masses, m_X = self._sector.theory.masses, self._sector.m_X
        is_scalar = self._sector.rules.particles[self.initial[0]].two_spin == SCALAR
        amplitudes = []
        for each in couplings:
            L = loop_function((masses[each.mediator] / m_X) ** 2, (masses[each.quark] / m_X) ** 2, is_scalar)
            amplitudes.append((2 * each.lam_power, abs(each.value) ** 2 * L))
        for (power, amplitude), (other_power, other) in product(amplitudes, repeat=2):
            yield power + other_power, amplitude * other.conjugate()


def three_body_integral(r_a: float, r_b: float) -> float:
    """Return the phase-space integral F_ab in σv(X X → q q̄ g), for the interference of the mediators a and b.

        F_ab = 8 ∫₀¹ dx ∫_{1−x}^1 dy (x + y − 1) [(1 − x)² + (1 − y)²]/Π_{c=a,b} (r_c − 1 + 2x)(r_c − 1 + 2y)

    Here r_a = m_a²/m_X². The integral is done numerically, since its closed form for a = b loses its digits at large r.
    """
    two_x, two_y, weights = _three_body_rule()
    denominators = (r_a - 1 + two_x) * (r_a - 1 + two_y)
    denominators *= denominators if r_a == r_b else (r_b - 1 + two_x) * (r_b - 1 + two_y)
    return float((weights / denominators).sum())


@cache
def _three_body_rule() -> tuple[Floats, Floats, Floats]:
    """Return a Gauss rule for the phase space of X X → q q̄ g, in the quarks' energies x and y in units of m_X.

    The three arrays are 2x, 2y, and the weights times the mass-independent numerator of the integrand. The integrand is
    symmetric, so the nodes cover only x < y, and count twice.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
    half_widths = np.diff(_EDGES)[:, None] / 2
    x, x_weights = (
        (_EDGES[:-1, None] + half_widths * (1 + nodes)).reshape(-1, 1),
        (half_widths * weights).reshape(-1, 1),
    )
    half_range = np.minimum(x, 1 - x) / 2
    y = 1 - half_range * (1 + nodes)
    numerator = 16 * (x + y - 1) * ((1 - x) ** 2 + (1 - y) ** 2)
    return np.repeat(2 * x, _GAUSS_NODES), 2 * y.ravel(), (x_weights * half_range * weights * numerator).ravel()


@lru_cache(maxsize=256)
def _couplings(
    rules: Rules, values: tuple[complex, ...], X: int
) -> tuple[tuple[_Coupling, ...], tuple[tuple[_Coupling, int], ...]]:
    """Find the couplings of dark matter X to a quark and a coloured mediator, and return them as two lists.

    The first has the chiral Yukawa couplings, for which the formulas for X X → q q̄ g and g g hold. The second has all
    other couplings of X to two coloured particles, each with the number of momenta in its vertex.
    """
    fitting: list[_Coupling] = []
    others: list[tuple[_Coupling, int]] = []
    theory = Theory(rules.table, (), (), values)
    for dark_matter, quark in product(sorted({X, rules.anti[X]}), rules.visible):
        for mediator in rules.fusions(dark_matter, quark):
            X_leg, q, Y = (rules.particles[i] for i in (dark_matter, quark, mediator))
            if not (Y.dark and colour.is_coloured(Y.colour)) or colour.is_conjugate(q.colour):
                continue
            legs = (Y.antiname, X_leg.name)
            is_simplified = (
                colour.is_triplet(q.colour) and q.two_spin == FERMION and Y.two_spin + X_leg.two_spin == FERMION
            )
            chiral = chiral_coupling(theory, q.name, legs) if is_simplified else None
            if chiral and (chiral.is_left_handed or chiral.is_right_handed):
                kind = (chiral.is_left_handed, dark_matter)
                fitting.append(_Coupling(mediator, quark, kind, chiral.left + chiral.right, chiral.lam_power))
                continue
            for vertex, value in theory.vertices_with(q.name, *legs):
                size = abs(value) * sum(abs(weight) for weight, _ in vertex.lorentz)
                symbols = [[*monomial.gammas, *sum(monomial.dots, ())] for _, monomial in vertex.lorentz]
                momenta = max(sum(symbol.startswith("p") for symbol in each) for each in symbols)
                others.append((_Coupling(mediator, quark, (False, len(others)), size, vertex.lam_power), momenta))
    return tuple(fitting), tuple(others)


def _kind(dark_matter: Particle) -> tuple[int, bool]:
    return dark_matter.two_spin, dark_matter.name == dark_matter.antiname


def _summed(terms: Iterator[tuple[int, complex]], factor: float) -> Polynomial:
    polynomial: Polynomial = {}
    for power, value in terms:
        polynomial[power] = polynomial.get(power, 0.0) + factor * value.real
    return polynomial


def _at(polynomial: Polynomial, lam: float) -> float:
    return max(sum([value * lam**power for power, value in polynomial.items()]), 0.0)
