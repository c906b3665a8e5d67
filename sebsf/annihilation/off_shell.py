"""A rough estimate of what off-shell final states add to ⟨σv⟩ near a threshold, such as that of W W or t t̄.

A final particle of the mass M and the width Γ can be made with another mass k. So the cross section is folded:

    σ(s) = ∫ dk² ρ(k²) σ(s; k),        ρ(k²) = w(k) M Γ/π / [(k² − M²)² + M²Γ²]
    w(k) = (k/M)² φ(m₀²/k²)/φ(m₀²/M²),        φ(r) = (1 − r)² (1 + 2r)

σ(s; k) has the model's own amplitude, with the mass k in that one leg. The weight w says how the particle's width
scales with its mass k, and m₀ is the mass of its lightest decay products. It is right for W, Z and the top, and a guess
for others.

The fold opens a channel below its threshold, and lowers it just above. If both final particles are unstable, their two
peaks act as one with the sum of their widths. Each particle is then taken off shell in turn, by its share of that sum.

On a narrow resonance, such as the Higgs boson, off-shell states widen the peak by as much as they add to its decays.
With the resonance's partial widths into dark and into visible particles, the rate there is Γ_dark Γ_visible/Γ, and so
it grows only by the share Γ_dark/Γ of what the fold gives.

The estimate has no Sommerfeld effect, and no rate includes it: it only decides whether a result gets the warning flag
`off_shell`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.decays import decays, partial_widths
from sebsf.amplitudes.diagrams import S_CHANNEL, Rules
from sebsf.amplitudes.families import Family, stacked
from sebsf.amplitudes.packing import Packed, many_mean_squares, packed
from sebsf.amplitudes.poles import is_ever_on_shell
from sebsf.amplitudes.spins import DIRECT
from sebsf.amplitudes.squares import Numbers
from sebsf.annihilation.catalogue import Catalogue, InitialState
from sebsf.annihilation.openings import ListedFamily
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats
from sebsf.numerics.grouping import taken
from sebsf.qcd.strong_coupling import alpha_s

# A channel is near its threshold if m₁ + m₂ lies between these multiples of M₃ + M₄. Below the first, both final
# particles are far off shell. The second is ten widths above the threshold of W W.
_FAR_BELOW, _FAR_ABOVE = 0.5, 1.3
_WIDTHS_ABOVE = 10.0  # Beyond so many widths above its threshold, a channel changes by under 3%.
_NARROW = 1e-3  # A particle with a smaller Γ/M, such as the Higgs boson, stays on shell.
_TYPICAL_X_F = 22.0  # The nodes are laid out for this m_X/T.
_HIGHEST_ENERGY, _THERMAL_TAIL = 8.0, 5.0  # These multiples of that T end the integrals over √s and over k.
_FLAT = 0.5  # The nodes in √s can follow a resonance whose width is this multiple of that T.
_FINAL_LEGS = (2, 3)
_ONLY_DIRECT = np.array([DIRECT + 1])


def _gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the Gauss–Legendre rule with `count` points on the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_MASS_NODES, _MASS_WEIGHTS = _gauss_rule(4)
_ENERGY_NODES, _ENERGY_WEIGHTS = _gauss_rule(6)


class Change(NamedTuple):
    """The change that off-shell final states make to ⟨σv⟩ of two dark species, as the coefficient of λ^lam_power.

    λ is the dark-matter coupling.
    """

    pair: int  # of species
    lam_power: int
    sigma_v: Floats  # [T]


class _Unstable(NamedTuple):
    """An unstable final-state particle, such as a W or a top quark, that can be produced off its mass shell."""

    leg: int
    mass: float
    width: float
    lightest_products: float  # m₀


def may_be_near_thresholds(batch: SectorBatch) -> list[bool]:
    """Tell for each parameter point whether the dark-matter mass is below 1.3 times the heaviest non-dark mass.

    Only then are annihilation channels checked for being near a threshold, where off-shell final states matter.
    """
    visible = batch.rules.visible
    return [each.m_X < _FAR_ABOVE * max(taken(each.theory.masses, visible), default=0.0) for each in batch.sectors]


def off_shell_changes(sector: DarkSector, catalogue: Catalogue, lam: float, T: Floats) -> Iterator[Change]:
    """Yield estimates of how off-shell final states change ⟨σv⟩ at the temperatures T, for each channel near threshold.

    Each is the coefficient of one power of the dark-matter coupling λ. `lam` is a value of λ, and is used only for the
    particles' widths.
    """
    masses = sector.theory.masses
    for initial in catalogue:
        at_rest = masses[initial.legs[0]] + masses[initial.legs[1]]
        for listed in initial.families:
            threshold = sum(masses[listed.family.legs[leg]] for leg in _FINAL_LEGS)
            if _FAR_BELOW * threshold < at_rest < _FAR_ABOVE * threshold:
                running = sector.for_pair(*initial.legs)  # The amplitudes have its masses.
                unstable = list(_unstable_products(running, listed.family, lam))
                total_width = sum(each.width for each in unstable)
                if at_rest < threshold + _WIDTHS_ABOVE * total_width and unstable:
                    yield from _changes(running, initial, listed, unstable, lam, T)


def _unstable_products(sector: DarkSector, family: Family, lam: float) -> Iterator[_Unstable]:
    rules, masses = sector.rules, sector.theory.masses
    for leg in _FINAL_LEGS:
        particle = family.legs[leg]
        mass, width = masses[particle], sector.numbers.widths.item(particle)
        lightest = min([masses[c] + masses[d] for c, d in _decay_products(rules, particle)], default=math.inf)
        if lightest >= mass:
            continue
        if not width and rules.particles[particle].computed_decays in ("all", "thermal"):
            # The sector has computed only the widths of those that can be resonances.
            width = sum(partial_widths(rules, sector.numbers, particle, sector.running(), lam))
        if width > _NARROW * mass:
            yield _Unstable(leg, mass, width, lightest)


@lru_cache(maxsize=1024)
def _decay_products(rules: Rules, parent: int) -> list[tuple[int, int]]:
    return [pair for pair in combinations_with_replacement(rules.visible, 2) if parent in rules.fusions(*pair)]


def _changes(
    sector: DarkSector, initial: InitialState, listed: ListedFamily, unstable: list[_Unstable], lam: float, T: Floats
) -> Iterator[Change]:
    """Yield the change in ⟨σv⟩ from off-shell final states, for a set of channels with the same masses and spins.

    There is one change for each order in the couplings. `unstable` lists the final particles that can be off shell.
    """
    family = listed.family
    if is_ever_on_shell(family.sums, sector.numbers):  # Such a family is left out of the rates too.
        return
    total_width = sum(each.width for each in unstable)
    if len({each.mass for each in unstable}) == 1:  # Two equal particles give the same fold.
        unstable = [unstable[0]._replace(width=total_width)]
    folds = [each.width / total_width * _folded(sector, family, each, total_width, lam, T) for each in unstable]
    by_row = np.sum(folds, axis=0)
    strong = alpha_s(sector.running(), sum(sector.theory.masses[leg] for leg in initial.legs) / 2)
    for row, shares in enumerate(listed.term_shares):
        for place, share in shares.items():
            term = initial.terms[place]
            yield Change(term.pair, term.lam_power, share * strong ** (term.gs_power / 2) * by_row[row])


def _folded(sector: DarkSector, family: Family, particle: _Unstable, width: float, lam: float, T: Floats) -> Floats:
    """Return the change in g₁g₂ ⟨σv⟩ when one final particle's mass is smeared over a Breit–Wigner peak of this width.

    g₁ and g₂ count the initial states. The result is indexed as [term of |M|², temperature].

    |M|² has one term for each process, colour channel and order in the couplings.
    """
    m1, m2, m3, m4 = (sector.theory.masses[leg] for leg in family.legs)
    other_mass, typical_T = m3 + m4 - particle.mass, sector.m_X / _TYPICAL_X_F
    k, mass_weights = _off_shell_masses(particle, width, m1 + m2 - other_mass, typical_T)
    # The energy above the opening is the square of the variable, which makes the threshold smooth.
    highest = _HIGHEST_ENERGY * typical_T
    root_s = np.maximum(m1 + m2, k + other_mass)[:, None] + highest * _ENERGY_NODES**2
    measure = mass_weights[:, None] * (2 * highest * _ENERGY_NODES * _ENERGY_WEIGHTS)
    # These few nodes would hit or miss a narrow resonance by chance. So it is flattened here, and its peak is added.
    widths = sector.numbers.widths
    flattened = sector.numbers._replace(widths=np.where(widths > 0, np.maximum(widths, _FLAT * typical_T), 0.0))
    total = _thermal_average(family, particle.leg, flattened, k, root_s, measure, T)
    for resonance in {each.particle for each in family.exchanges if each.topology == S_CHANNEL}:
        pole, its_width = sector.theory.masses[resonance], widths.item(resonance)
        if 0 < its_width < _FLAT * typical_T and pole > max(m1 + m2, other_mass + particle.lightest_products):
            k, mass_weights = _off_shell_masses(particle, width, pole - other_mass, typical_T)
            is_open = k + other_mass < pole
            # A peak has the area πΓ/2 times its height, and of this the share Γ_dark/Γ counts.
            measure = mass_weights[is_open, None] * math.pi / 2 * _dark_width(sector, resonance, lam)
            root_s = np.full(measure.shape, pole)
            total += _thermal_average(family, particle.leg, sector.numbers, k[is_open], root_s, measure, T)
    return total


def _dark_width(sector: DarkSector, resonance: int, lam: float) -> float:
    (every,) = decays(sector.rules, stacked([sector.numbers]), resonance, sector.running())
    return sum(each.width * lam**each.lam_power for each in every if sector.rules.particles[each.products[0]].dark)


def _thermal_average(
    family: Family, leg: int, numbers: Numbers, k: Floats, root_s: Floats, measure: Floats, T: Floats
) -> Floats:
    """Return g₁g₂ ⟨σv⟩ integrated over the off-shell mass k of the final particle `leg`, as [term of |M|², T].

    `root_s` and `measure` are the quadrature nodes in √s and their weights, as [k, node]. g₁ and g₂ count the initial
    states. For slow pairs, with the initial and final momenta p and q,

        g₁g₂ ⟨σv⟩ = (2π)^(−1/2) (m₁m₂T)^(−3/2) ∫ d√s s^(−1/4) e^(−(√s − m₁ − m₂)/T) p q ⟨Σ|M|²⟩/8π

    |M|² has one term for each process, colour channel and order in the couplings.
    """
    m1, m2, m3, m4 = numbers.masses.take(family.legs).tolist()
    other_mass, excess, each_mass = m4 if leg == _FINAL_LEGS[0] else m3, root_s - (m1 + m2), np.arange(len(k))
    tables, numbers = _with_free_mass(family, leg, len(numbers.masses) - 1), _with_free_masses(numbers, k)
    squares = many_mean_squares(tables, numbers, each_mass, 0 * each_mass, excess, _ONLY_DIRECT, DIRECT + 1, 1)
    momenta = _momentum(root_s, m1, m2) * _momentum(root_s, k[:, None], other_mass)
    integrand = squares[:, DIRECT] * (measure * momenta / (8 * math.pi * np.sqrt(root_s)))[:, None]
    integrals = np.einsum("krn,knt->rt", integrand, np.exp(-excess[:, :, None] / T))
    return integrals / np.sqrt(2 * math.pi * (m1 * m2 * T) ** 3)


def _off_shell_masses(particle: _Unstable, width: float, open_at_rest: float, T: float) -> tuple[Floats, Floats]:
    """Return nodes k and weights for ∫ dk² [ρ(k²) − δ(k² − M²)], over the off-shell mass k of a particle of mass M.

    ρ is its Breit–Wigner distribution, and `open_at_rest` is the largest k that the initial pair can produce at rest.
    With k = M + (Γ/2) sinh u, a Lorentzian peak is du/(π cosh u). The last node is M itself. Its weight cancels the
    quadrature's own error at the peak, so that few nodes give a small difference well.
    """
    M, lightest = particle.mass, particle.lightest_products
    bends = np.unique(np.maximum([lightest, open_at_rest, open_at_rest + _THERMAL_TAIL * T, M + width], lightest))
    edges = np.arcsinh(2 * (bends - M) / width)
    lengths = np.diff(edges)[:, None]
    u = (edges[:-1, None] + lengths * _MASS_NODES).ravel()
    lorentzian = (lengths * _MASS_WEIGHTS).ravel() / (math.pi * np.cosh(u))
    beyond_the_edges = 1 - (math.atan(math.sinh(edges[-1])) - math.atan(math.sinh(edges[0]))) / math.pi
    k = M + width / 2 * np.sinh(u)
    w = (k / M) ** 2 * _decay_phase_space((lightest / k) ** 2) / _decay_phase_space((lightest / M) ** 2)
    relativistic = 4 * k * M / (k + M) ** 2  # This turns the Lorentzian in k into the peak in k².
    return np.append(k, M), np.append(lorentzian * relativistic * w, -(lorentzian.sum() + beyond_the_edges))


def _decay_phase_space(r: Floats | float) -> Floats | float:
    return (1 - r) ** 2 * (1 + 2 * r)


def _momentum(root_s: Floats, first: Floats | float, second: float) -> Floats:
    return np.sqrt((root_s**2 - (first + second) ** 2) * (root_s**2 - (first - second) ** 2)) / (2 * root_s)


@lru_cache(maxsize=1024)
def _with_free_mass(family: Family, leg: int, place: int) -> Packed:
    """Return the tables for |M|² of a set of processes, changed so that the external particle `leg` can be off shell.

    That particle's mass is then read from the index `place` of the array of masses, instead of from its usual entry.
    """
    legs = family.sums.legs.copy()
    legs[leg] = place
    return packed([replace(family, sums=family.sums._replace(legs=legs))])


def _with_free_masses(numbers: Numbers, k: Floats) -> Numbers:
    """Return one copy of a model's masses, widths and couplings for each off-shell mass k of a final-state particle.

    In each copy, the array of the particles' masses gets that off-shell mass as a further entry.
    """
    masses = np.zeros((len(k), len(numbers.masses) + 1))
    masses[:, :-1], masses[:, -2] = numbers.masses, k
    widths = np.zeros(masses.shape)
    widths[:, :-1] = numbers.widths
    return Numbers(masses, widths, numbers.couplings[None].repeat(len(k), axis=0))
