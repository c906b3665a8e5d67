"""The higher-order annihilations X X → q q̄ g and X X → g g of scalar or Majorana dark matter X.

They matter because they have an s wave, while X X → q q̄ into light quarks has none. The sources are arXiv:1307.6480
and arXiv:1511.04452 for a scalar X, and arXiv:1503.01500 for a Majorana X.

    σv(q q̄ g) = N α_s/(16π² m_X²) Σ_qq' β⁷_qq' Σ_ab λ_aq λ*_aq' λ*_bq λ_bq' F_ab
    σv(g g) = N α_s²/(128π³ m_X²) |Σ_aq |λ_aq|² L(r_a, z_q)|²
    F_ab = 8 ∫₀¹ dx ∫_{1−x}^1 dy (x + y − 1) [(1 − x)² + (1 − y)²]/Π_{c=a,b} (r_c − 1 + 2x)(r_c − 1 + 2y)

N is 8 for a real scalar, 2 for a complex one and 1 for a Majorana fermion. λ_aq couples the mediator a to the chiral
quark q, r_a = m_a²/m_X², z_q = m_q²/m_X², and α_s is at m_X. L is the loop function of the box diagrams, given in
`gluon_loop.py`. The power of β² = 1 − (m_q + m_q')²/4m_X² is a fit to the exact result for massive quarks, good to 5%.
"""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import lru_cache, partial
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
_GRADED_EDGES = [0.0, *(0.5 / 4**k for k in range(8))]  # Panels in x narrow towards the pole at (1 − r)/2.
Polynomial = dict[int, float]  # by power of λ


class Coupling(NamedTuple):
    """The Yukawa coupling λ_aq of dark matter X to a mediator a and a quark q.

    The field `kind` gives the quark's chirality, and whether X or X̄ enters. Only couplings of the same kind interfere.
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
        self._norm = spin_factor(rules.particles[X]) / sector.m_X**2 / (1 + len(antiparticle))
        fitting, self._others = quark_couplings(rules, sector.theory.couplings, X) if self._norm else ((), ())
        initial = " ".join(rules.particles[leg].name for leg in self.initial)
        named = {f"{initial} -> {final}": polynomial for final, polynomial in self._rates(fitting).items()}
        self._polynomials = {name: each for name, each in named.items() if each and name not in replaced}

    def by_channel(self, lam: float) -> dict[str, float]:
        """Map the names of the channels X X → q q̄ g and X X → g g to their σv in GeV⁻², at the Yukawa coupling `lam`.

        X is the dark matter. A channel that the model does not have is left out.
        """
        return {name: value_at(polynomial, lam) for name, polynomial in self._polynomials.items()}

    def terms(self) -> list[tuple[int, float]]:
        """List the terms of σv for X X → q q̄ g and g g, each as a power of the coupling λ and its coefficient."""
        return [term for polynomial in self._polynomials.values() for term in polynomial.items()]

    @property
    def are_complete(self) -> bool:
        """Tell whether the formulas for X X → q q̄ g and g g cover all couplings of X to coloured particles.

        X is the dark matter. The formulas cover only chiral Yukawa couplings to a quark and a mediator.
        """
        return not self._others

    def missing(self, lam: float) -> float:
        """Estimate the σv of X X → q q̄ g and g g, in GeV⁻², from the couplings that the formulas do not cover.

        An example is a coupling to both chiralities of a quark. The estimate treats each as a chiral Yukawa coupling of
        the same size, and gives only the order of magnitude.
        """
        m_X = self._sector.m_X
        alike = [each._replace(value=each.value * m_X**momenta) for each, momenta in self._others]
        return sum(value_at(polynomial, lam) for polynomial in self._rates(tuple(alike)).values())

    def _rates(self, couplings: tuple[Coupling, ...]) -> dict[str, Polynomial]:
        return gluon_rates(self._sector, couplings, self._norm, self._alpha_s)


def gluon_rates(sector: DarkSector, couplings: Sequence[Coupling], norm: float, strong: float) -> dict[str, Polynomial]:
    """Return σv of X X → q q̄ g and of X X → g g at rest, by the final state's name, as polynomials in the coupling λ.

    `strong` is α_s. `norm` is the common prefactor N/m_X², where N depends on the spin of X (see `spin_factor`).
    """
    three_body = three_body_terms(sector, couplings, partial(mass_suppression, sector))
    two_gluons = loop_terms(sector, couplings, [1.0] * len(couplings))
    return {
        THREE_BODY: summed(three_body, norm * strong / (16 * math.pi**2)),
        TWO_GLUONS: summed(two_gluons, norm * strong**2 / (128 * math.pi**3)),
    }


def spin_factor(dark_matter: Particle) -> int:
    """Return the factor N in σv of X X → q q̄ g and g g: 8 for a real scalar X, 2 if complex, 1 for a Majorana X.

    It is 0 for any other dark matter, for which these channels are left out, since X X → q q̄ has an s wave already.
    """
    return _N.get((dark_matter.two_spin, dark_matter.name == dark_matter.antiname), 0)


def mass_suppression(sector: DarkSector, quark: int, other_quark: int) -> float:
    """Return β⁷, the factor by which the quark masses suppress X X → q q̄' g, with β² = 1 − (m_q + m_q')²/4m_X².

    The power is a fit to the exact result, good to 5%. Below threshold the factor is 0.
    """
    masses = sector.theory.masses
    return max(1 - ((masses[quark] + masses[other_quark]) / (2 * sector.m_X)) ** 2, 0.0) ** 3.5


def three_body_terms(
    sector: DarkSector, couplings: Sequence[Coupling], weight: Callable[[int, int], float], softest: float = 0.0
) -> Iterator[tuple[int, complex]]:
    """Yield the terms in the rate of X X → q q̄' with a gluon or photon, each as a power of λ and its coefficient.

    They add up to Σ_qq' weight(q, q') Σ_ab λ_aq λ*_aq' λ*_bq λ_bq' F_ab. Here λ_aq couples X to the mediator a and the
    quark q, and F_ab is the phase-space integral `three_body_integral`. Only gluons or photons with an energy above
    `softest` × m_X are counted.
    """
    masses, m_X = sector.theory.masses, sector.m_X
    currents = [
        (q, other) for q, other in product(couplings, repeat=2) if (q.mediator, q.kind) == (other.mediator, other.kind)
    ]
    for (a, a_other), (b, b_other) in product(currents, repeat=2):
        if (a.quark, a_other.quark, a.kind) == (b.quark, b_other.quark, b.kind):
            F = three_body_integral((masses[a.mediator] / m_X) ** 2, (masses[b.mediator] / m_X) ** 2, softest)
            value = a.value * a_other.value.conjugate() * b.value.conjugate() * b_other.value
            power = a.lam_power + a_other.lam_power + b.lam_power + b_other.lam_power
            yield power, weight(a.quark, a_other.quark) * value * F


def loop_terms(
    sector: DarkSector, couplings: Sequence[Coupling], weights: Sequence[float]
) -> Iterator[tuple[int, complex]]:
    """Yield the terms in the squared loop amplitude of X X → g g or γ γ, each as a power of λ and its coefficient.

    They add up to |Σ_aq weight_aq |λ_aq|² L(m_a²/m_X², m_q²/m_X²)|². Here λ_aq couples X to the mediator a and the
    quark q, and L is the box function `loop_function`. `weights` has a factor, such as a squared charge, for each
    coupling.
    """
    masses, m_X = sector.theory.masses, sector.m_X
    is_scalar = sector.rules.particles[sector.species[sector.lightest].particles[0]].two_spin == SCALAR
    amplitudes = []
    for each, weight in zip(couplings, weights, strict=True):
        L = loop_function((masses[each.mediator] / m_X) ** 2, (masses[each.quark] / m_X) ** 2, is_scalar)
        amplitudes.append((2 * each.lam_power, weight * abs(each.value) ** 2 * L))
    for (power, amplitude), (other_power, other) in product(amplitudes, repeat=2):
        yield power + other_power, amplitude * other.conjugate()


def three_body_integral(r_a: float, r_b: float, softest: float = 0.0) -> float:
    """Return the phase-space integral F_ab in σv(X X → q q̄ g), for the interference of the mediators a and b.

        F_ab = 8 ∫₀¹ dx ∫_{1−x}^1 dy (x + y − 1) [(1 − x)² + (1 − y)²]/Π_{c=a,b} (r_c − 1 + 2x)(r_c − 1 + 2y)

    Here r_a = m_a²/m_X². The gluon or photon has the energy (2 − x − y) m_X, and is counted only if that is above
    `softest` × m_X. The integral is done numerically, since its closed form for a = b loses its digits at large r.
    """
    two_x, two_y, weights = _three_body_rule(softest)
    denominators = (r_a - 1 + two_x) * (r_a - 1 + two_y)
    denominators *= denominators if r_a == r_b else (r_b - 1 + two_x) * (r_b - 1 + two_y)
    return float((weights / denominators).sum())


@lru_cache(maxsize=8)
def _three_body_rule(softest: float) -> tuple[Floats, Floats, Floats]:
    """Return a Gauss rule for the phase space of X X → q q̄ g, in the quarks' energies x and y in units of m_X.

    The three arrays are 2x, 2y, and the weights times the mass-independent numerator of the integrand. The integrand is
    symmetric, so the nodes cover only x < y, and count twice. The gluon's energy is above `softest` × m_X.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
    # The limits of y have kinks at x = ½ and at x = 1 − softest, and they meet at x = 1 − softest/2.
    edges = np.unique([*_GRADED_EDGES, 1 - softest, 1 - softest / 2])
    half_widths = np.diff(edges)[:, None] / 2
    x = (edges[:-1, None] + half_widths * (1 + nodes)).reshape(-1, 1)
    x_weights = (half_widths * weights).reshape(-1, 1)
    lowest_y, highest_y = np.maximum(x, 1 - x), np.minimum(1, 2 - softest - x)
    half_range = (highest_y - lowest_y) / 2
    y = highest_y - half_range * (1 + nodes)
    numerator = 16 * (x + y - 1) * ((1 - x) ** 2 + (1 - y) ** 2)
    return np.repeat(2 * x, _GAUSS_NODES), 2 * y.ravel(), (x_weights * half_range * weights * numerator).ravel()


@lru_cache(maxsize=256)
def quark_couplings(
    rules: Rules, values: tuple[complex, ...], X: int
) -> tuple[tuple[Coupling, ...], tuple[tuple[Coupling, int], ...]]:
    """Find the couplings of dark matter X to a quark and a coloured mediator, and return them as two lists.

    The first has the chiral Yukawa couplings, for which the formulas for X X → q q̄ g and g g hold. The second has all
    other couplings of X to two coloured particles, each with the number of momenta in its vertex.
    """
    fitting: list[Coupling] = []
    others: list[tuple[Coupling, int]] = []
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
                fitting.append(Coupling(mediator, quark, kind, chiral.left + chiral.right, chiral.lam_power))
                continue
            for vertex, value in theory.vertices_with(q.name, *legs):
                size = abs(value) * sum(abs(weight) for weight, _ in vertex.lorentz)
                symbols = [[*monomial.gammas, *sum(monomial.dots, ())] for _, monomial in vertex.lorentz]
                momenta = max(sum(symbol.startswith("p") for symbol in each) for each in symbols)
                others.append((Coupling(mediator, quark, (False, len(others)), size, vertex.lam_power), momenta))
    return tuple(fitting), tuple(others)


def summed(terms: Iterable[tuple[int, complex]], factor: float) -> Polynomial:
    """Sum terms (power of λ, coefficient) into a polynomial in the coupling λ.

    The real part of each coefficient is taken, and multiplied by `factor`.
    """
    polynomial: Polynomial = {}
    for power, value in terms:
        polynomial[power] = polynomial.get(power, 0.0) + factor * value.real
    return polynomial


def value_at(polynomial: Polynomial, lam: float) -> float:
    """Evaluate a rate that is a polynomial in the coupling λ, at `lam`. If rounding makes it negative, return 0."""
    return max(sum([value * lam**power for power, value in polynomial.items()]), 0.0)
