"""Tree-level widths of two-body decays, computed from a model's vertices, for dark particles and for resonances.

    Γ = k Σ|M|² / (8π m² g)

The decaying particle has the mass m and g states of spin and colour. Each product has the momentum k.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import NOTHING, Rules
from sebsf.amplitudes.families import Family, Process, families, final_pairs, stacked
from sebsf.amplitudes.packing import Packed, many_mean_squares, packed
from sebsf.amplitudes.spins import DIRECT
from sebsf.amplitudes.squares import Numbers
from sebsf.amplitudes.states import pair_momentum
from sebsf.models.theory import Particle
from sebsf.numerics.arrays import Floats
from sebsf.numerics.grouping import places_by
from sebsf.qcd import colour
from sebsf.qcd.strong_coupling import alpha_s

# The width of a resonance does not matter if its mass is below this fraction of the lowest √s.
_FAR_BELOW = 0.5


class Decay(NamedTuple):
    """One term of a particle's partial decay width into two `products`: width × λ^lam_power, in GeV.

    λ is the dark-matter coupling.
    """

    products: tuple[int, int]
    lam_power: int
    width: float


def internal_states(particle: Particle) -> int:
    """Return the number of spin and colour states of a massive particle, (2s + 1) times its number of colours."""
    return (particle.two_spin + 1) * colour.dimension(particle.colour)


def decays(rules: Rules, many: Numbers, parent: int, running: Floats) -> list[list[Decay]]:
    """List the partial widths of the open two-body decays of the particle `parent`, at several parameter
    points.

    `many` has the masses and couplings of the points, one point in each row. α_s is taken at the parent's mass, from
    the table `running`.
    """
    found: list[list[Decay]] = [[] for _ in many.masses]
    open_processes = [_open_processes(rules, masses, parent) for masses in many.masses.tolist()]
    for processes, mass_points in places_by(open_processes).items():
        for i, decay in _decays(rules, many, mass_points, running, processes):
            found[i].append(decay)
    return found


def partial_widths(rules: Rules, numbers: Numbers, parent: int, running: Floats, lam: float) -> Iterator[float]:
    """Yield the partial width in GeV of each open two-body decay of the particle `parent`, at the coupling λ = `lam`.

    Each width is computed only when the caller asks for it.
    """
    for process in _open_processes(rules, numbers.masses.tolist(), parent):
        terms = _decays(rules, stacked([numbers]), [0], running, (process,))
        yield sum(term.width * lam**term.lam_power for _, term in terms)


def _open_processes(rules: Rules, masses: list[float], parent: int) -> tuple[Process, ...]:
    return tuple([(a, b, c, d) for a, b, c, d in _processes(rules, parent) if masses[c] + masses[d] < masses[parent]])


def _decays(
    rules: Rules, many: Numbers, mass_points: list[int], running: Floats, processes: tuple[Process, ...]
) -> Iterator[tuple[int, Decay]]:
    """Compute the partial widths of the two-body decays `processes` of one particle, at several parameter points.

    `mass_points` has the indices of the points. Each item yielded is such an index and a `Decay`, which holds the part
    of one partial width that has a given order in the couplings.
    """
    listed, tables = _families(rules, processes)
    if tables is None:
        return
    entries = list(product(mass_points, range(len(listed))))
    owners, places = (np.array(column) for column in zip(*entries, strict=True))
    at_rest, forms = np.zeros((len(entries), 1)), np.array([DIRECT + 1] * len(listed))
    means = many_mean_squares(tables, many, owners, places, at_rest, forms, DIRECT + 1, 1)
    parent = processes[0][0]
    states = internal_states(rules.particles[parent])
    for (i, place), by_row in zip(entries, means[:, DIRECT, :, 0].tolist(), strict=True):
        family = listed[place]
        mass, _, m_c, m_d = [many.masses.item(i, leg) for leg in family.legs]
        phase_space = pair_momentum(mass - m_c - m_d, m_c, m_d) / (8 * math.pi * mass**2) / states
        for row, squared in zip(family.rows, by_row, strict=False):
            strong = alpha_s(running, mass) ** (row.gs_power / 2) if row.gs_power else 1.0
            for _, _, c, d in family.channels[row.channel]:
                yield i, Decay((c, d), row.lam_power, squared * phase_space * strong)


def added_decays(
    rules: Rules, numbers: Numbers, running: Floats, numbers_at: Callable[[float], Numbers]
) -> dict[int, list[Decay]]:
    """Return, for each s-channel resonance, the partial widths that must be added to the width that the model gives it.

    An example is h → X X for the Higgs boson. The resonances are the particles outside the dark sector, except those
    too light to matter for annihilation. Running masses and couplings are taken at the resonance's mass Q, from
    `numbers_at(Q)`.
    """
    masses = numbers.masses.tolist()
    lowest_energy = 2 * min([masses[i] for i in rules.dark])
    added = {}
    for resonance in [i for i in rules.visible if masses[i] > _FAR_BELOW * lowest_energy]:
        mass = masses[resonance]
        if rules.particles[resonance].computed_decays in ("all", "thermal"):
            (added[resonance],) = decays(rules, stacked([numbers_at(mass)]), resonance, running)
        elif rules.particles[resonance].computed_decays == "dark" and mass > lowest_energy:
            (every,) = decays(rules, stacked([numbers_at(mass)]), resonance, running)
            added[resonance] = [each for each in every if rules.particles[each.products[0]].dark]
    return added


def with_widths(rules: Rules, numbers: Numbers, added: dict[int, list[Decay]], lam: float) -> Numbers:
    """Return the masses, widths and couplings `numbers`, with the partial widths `added` included in the total widths.

    `added` lists further decays of each resonance, such as h → X X. They are evaluated at the coupling λ = `lam`.
    """
    if not added:
        return numbers
    widths = numbers.widths.copy()
    for resonance, its_decays in added.items():
        widths[resonance] += sum(decay.width * lam**decay.lam_power for decay in its_decays)
    for i, particle in enumerate(rules.particles):
        if particle.eaten_by:  # A Goldstone boson shares the width of its vector.
            widths[i] = widths[rules.table.index[particle.eaten_by]]
    return numbers._replace(widths=widths)


@lru_cache(maxsize=1024)
def _processes(rules: Rules, parent: int) -> list[Process]:
    """List the two-body decays of `parent` for which the model has a vertex, whether kinematically allowed or not."""
    pairs = combinations_with_replacement(rules.physical, 2)
    return final_pairs(rules, (parent, NOTHING), [pair for pair in pairs if parent in rules.fusions(*pair)])


@lru_cache(maxsize=1024)
def _families(rules: Rules, processes: tuple[Process, ...]) -> tuple[list[Family], Packed | None]:
    found = families(rules, processes)
    return found, packed(found) if found else None
