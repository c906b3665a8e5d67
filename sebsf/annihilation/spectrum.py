"""Tabulates the angular average of |M|² of each annihilation process, over the energies that thermal averages need.

The average is smooth in ln s. So the range of ln s is divided into intervals, called *panels*, and |M|² is computed at
a few nodes in each, between which `weights.py` interpolates. The panels are narrower near resonances, and near the
energies at which a t- or u-channel pole reaches the physical region.
"""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.packing import many_mean_squares, numbers_at, packed, sums_of
from sebsf.amplitudes.poles import is_ever_on_shell, singular_energies
from sebsf.amplitudes.squares import Numbers, Sums, leg_masses
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.catalogue import Catalogue, InitialState
from sebsf.annihilation.openings import Rows
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.grouping import places_by
from sebsf.numerics.quadrature import complex_log, panel_edges

# These are a panel's nodes. Two at its very start fix value and slope, which keeps p and d waves accurate as v → 0.
NODES = np.array([0.0, 1e-3, *(math.sin(math.pi * (j + 0.5) / 13) ** 2 for j in range(1, 7))])
_COUNT, THRESHOLD = len(NODES), 0  # The first node of a family's first panel is its threshold.
_WIDEST_PANEL = 2.0  # in ln s
# A d wave is tiny at threshold beside its value at high s, and gets these further edges unless one is near.
_NARROW_PANELS, _NEAR_EDGE = (0.004, 0.6), 1.2
_MOST_JOINED = 40  # families
_OFF_ZERO = 1e-30  # It keeps the logarithm of a pole at s = 0 finite.


# These are the columns of `Spectrum.families`.
ROOT_OPEN = 0  # This is the threshold √s_open = max(m₁ + m₂, m₃ + m₄). It is 0 for a family that is left out.
THIRD_MASS, FOURTH_MASS = 1, 2
FLUX = 3  # This is (g₁g₂ σv)/|M|² as v → 0. It is 0 for a channel that is closed there.
GAP = 4  # This is √s_open − m₁ − m₂.
_COLUMNS = 5
_LEFT_OUT = -1
START, END = range(2)  # These are the columns of `Spectrum.panels`.


class Spectrum(NamedTuple):
    """A table of the angular average of |M|² against energy, for all annihilation processes of one initial state.

    It covers each parameter point of a batch. The processes are grouped into families with the same external masses and
    spins, and the range of ln s is divided into intervals (panels) for interpolation.
    """

    families: Floats  # [mass point, family, column]
    first_panels: Ints  # [mass point, family]; one more entry ends the last family's panels.
    panels: Floats  # [panel, column], in ln(s/s_open)
    table: Floats  # [panel, form, row of the family, node]

    def by_opening(self) -> dict[tuple[int, ...], list[int]]:
        """Group annihilation processes by their threshold in √s, which may differ between parameter points.

        The processes come in families, which have the same external masses and spins. Each key of the result lists the
        indices of families that share a threshold, and its value lists the parameter points at which they do. For a
        heavy initial pair all channels are open at rest, and so there is a single group.
        """
        found: dict[tuple[int, ...], list[int]] = {}
        for pattern, mass_points in places_by(map(_opening_pattern, self.families[:, :, ROOT_OPEN].tolist())).items():
            for label, members in places_by(pattern).items():
                if label != _LEFT_OUT:
                    found.setdefault(tuple(members), []).extend(mass_points)
        return dict(sorted(found.items()))  # Each mass point then adds up its sets in an order of its own.

    def thresholds(self, rows: Rows) -> Floats:
        """Return g₁g₂ σv at v → 0 for the pairs that can bind, where g₁ and g₂ count their spin and colour states.

        These annihilation cross sections set the decay widths of bound states. The axes are [term, parameter point,
        total spin of the pair], with one term for each pair of particles, attractive colour channel and order in the
        couplings.
        """
        tables = self.families, self.first_panels, self.table
        return _thresholds(*tables, rows.families, rows.places_in_family, rows.binding_counts, rows.spin_parts)


def _opening_pattern(root_open: list[float]) -> tuple[int, ...]:
    """Label annihilation processes by their thresholds in √s, so that equal thresholds get equal labels.

    The label is the index at which the threshold first occurs in the list `root_open`. A threshold of 0 marks a process
    that is left out of the annihilation rate, and gets the label −1.
    """
    first_with = {0.0: _LEFT_OUT}
    return tuple([first_with.setdefault(root_s, family) for family, root_s in enumerate(root_open)])


class JoinedStates:
    """The index tables for computing |M|² of several initial states of annihilation, joined for one compiled call."""

    def __init__(self, states: list[InitialState]) -> None:
        self.states = states
        self.tables = packed([listed.family for state in states for listed in state.families])
        self.forms = np.array([forms for state in states for forms in state.forms])
        self.most_forms = int(self.forms.max())
        self.are_lasting = np.array([int(state.is_colourless) for state in states for _ in state.families])
        self.spans = list(pairwise([0, *accumulate(len(state.families) for state in states)]))


@lru_cache(maxsize=256)
def joined_states(catalogue: Catalogue, share_their_numbers: bool) -> list[JoinedStates]:
    """Group the initial states of annihilation, so that one compiled call can compute |M|² for each group.

    The size of a group is limited, to keep its table of |M|² small. `share_their_numbers` says whether all initial
    states use the same values of the running masses and couplings. If not, each is a group by itself.
    """
    joined: list[list[InitialState]] = []
    for state in catalogue:
        if share_their_numbers and joined and sum(len(each.families) for each in [*joined[-1], state]) <= _MOST_JOINED:
            joined[-1].append(state)
        else:
            joined.append([state])
    return [JoinedStates(states) for states in joined]


def tabulate(joined: JoinedStates, stacked: Numbers, top: Floats, refine: int) -> list[Spectrum]:
    """Tabulate the angular average of |M|² against energy, and return one table for each initial state in `joined`.

    `stacked` has the masses and couplings of several parameter points. At the point i, the energy √s runs from each
    process's threshold to `top[i]` above it.
    """
    tables = joined.tables
    families, first_panels, panels = _panels(tables.sums, tables.sum_starts, stacked, top, joined.are_lasting, refine)
    mass_points, owners, excess = _nodes(families, first_panels, panels)
    table = many_mean_squares(tables, stacked, mass_points, owners, excess, joined.forms, joined.most_forms, refine)
    return [
        Spectrum(families[:, start:end].copy(), first_panels[:, start : end + 1].copy(), panels, table)
        for start, end in joined.spans
    ]


@compiled
def _panels(
    joined: Sums, starts: Ints, stacked: Numbers, top: Floats, are_lasting: Ints, refine: int
) -> tuple[Floats, Ints, Floats]:
    """Choose the intervals of ln s on which the |M|² of annihilation processes is interpolated.

    The choice is made for each parameter point, and each group of processes with the same external masses and spins.
    Return three arrays: the kinematic constants of each group, such as its threshold, the index of its first interval,
    and the ends of all intervals. `are_lasting` marks the groups with a colourless initial pair. They get extra
    intervals near threshold, because only such pairs are left at low temperature, where even a pure d wave must be
    accurate.
    """
    count, panels, used = len(starts) - 1, np.empty((0, 2)), 0
    families, first_panels = np.zeros((len(top), count, _COLUMNS)), np.empty((len(top), count + 1), dtype=np.int64)
    for i in range(len(top)):
        numbers, first_panels[i, 0] = numbers_at(stacked, i), used
        for family in range(count):
            sums = sums_of(joined, starts, family)
            # Such a channel is a decay followed by a fusion, and the resonance already counts the fusion.
            if not is_ever_on_shell(sums, numbers):
                masses = leg_masses(sums, numbers)
                m1, m2, m3, m4 = masses[0], masses[1], masses[2], masses[3]
                families[i, family, ROOT_OPEN] = root_open = max(m1 + m2, m3 + m4)
                families[i, family, GAP] = root_open - (m1 + m2)
                families[i, family, THIRD_MASS], families[i, family, FOURTH_MASS] = m3, m4
                final_momentum = pair_momentum(m1 + m2 - m3 - m4, m3, m4)
                families[i, family, FLUX] = final_momentum / (16 * math.pi * (m1 + m2) * m1 * m2)
                edges = _edges(sums, numbers, root_open, top[i], refine)
                panels = _with_room(panels, used + len(edges) + len(_NARROW_PANELS))
                start = 0.0
                for edge in _NARROW_PANELS:
                    if are_lasting[family] and edges[1] > _NEAR_EDGE * edge:
                        panels[used, START], panels[used, END] = start, edge
                        start, used = edge, used + 1
                for later in range(1, len(edges)):
                    panels[used, START], panels[used, END] = start, edges[later]
                    start, used = edges[later], used + 1
            first_panels[i, family + 1] = used
    return families, first_panels, panels


@compiled
def _edges(sums: Sums, numbers: Numbers, root_open: float, top: float, refine: int) -> Floats:
    """Return the edges of the intervals in ln(s/s_open) on which a process's |M|² is interpolated by polynomials.

    √s runs from the threshold √s_open = `root_open` to `top` above it. The intervals are narrower near the
    singularities of the propagators.
    """
    poles = singular_energies(sums, numbers)
    for i in range(len(poles)):
        poles[i] = complex_log(poles[i].real / root_open**2 + _OFF_ZERO, poles[i].imag / root_open**2)
    high = 2 * math.log1p(top / root_open)
    count = math.ceil(high / _WIDEST_PANEL)
    return panel_edges(high, high / count, count, poles, refine)


@compiled
def _with_room(panels: Floats, needed: int) -> Floats:
    if needed <= len(panels):
        return panels
    longer = np.empty((4 * needed, 2))
    for panel in range(len(panels)):
        longer[panel, START], longer[panel, END] = panels[panel, START], panels[panel, END]
    return longer


@compiled
def _nodes(families: Floats, first_panels: Ints, panels: Floats) -> tuple[Ints, Ints, Floats]:
    """List the energies at which |M|² must be computed, for each interval (panel) of the interpolation in ln s.

    For each interval, the three arrays give the index of its parameter point, the index of its set of processes, and
    the kinetic energy √s − m₁ − m₂ at each of its interpolation nodes.
    """
    count = first_panels[len(families) - 1, families.shape[1]]
    mass_points, owners = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    excess = np.empty((count, _COUNT))
    for i in range(len(families)):
        for family in range(families.shape[1]):
            root_open, gap = families[i, family, ROOT_OPEN], families[i, family, GAP]
            for panel in range(first_panels[i, family], first_panels[i, family + 1]):
                mass_points[panel], owners[panel] = i, family
                for node in range(_COUNT):
                    log_s = panels[panel, START] + NODES[node] * (panels[panel, END] - panels[panel, START])
                    excess[panel, node] = gap + root_open * math.expm1(log_s / 2)
    return mass_points, owners, excess


@compiled
def _thresholds(
    families: Floats, first_panels: Ints, table: Floats, owners: Ints, places: Ints, counts: Floats, spin_parts: Floats
) -> Floats:
    rows, spins, forms = spin_parts.shape
    totals = np.zeros((counts.shape[1], len(families), spins))
    for i in range(len(families)):
        for row in range(rows):
            flux, panel = families[i, owners[row], FLUX], first_panels[i, owners[row]]
            if flux == 0:
                continue
            for spin in range(spins):
                part = 0.0
                for form in range(forms):
                    part += spin_parts[row, spin, form] * table[panel, form, places[row], THRESHOLD]
                for state in range(len(totals)):
                    totals[state, i, spin] += counts[row, state] * part * flux
    return totals
