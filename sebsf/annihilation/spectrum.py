"""Each family's cross sections over the thermal range, as the weights of `thermal.py`.

    w = 2 p² s g₁g₂ σ = p k ⟨Σ|M|²⟩/8π,        σ = Σ_R [S₀(ζ_R) σ_R,even + S₁(ζ_R) σ_R,odd]

p and k are the initial and final momenta, and even and odd are meant under p → −p at fixed spins. In the manual's way,
σv is its limit at v → 0 times Σ_R c_R S₀(ζ_R).

The mean |M|² is smooth in ln s, so it is computed at a few nodes and interpolated. Phase space and the Sommerfeld
factors, which are not smooth at threshold, are applied afterwards.
"""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.packing import many_mean_squares, packed, sums_of
from sebsf.amplitudes.poles import is_ever_on_shell, singular_energies
from sebsf.amplitudes.spins import DIRECT, MIRROR
from sebsf.amplitudes.squares import Numbers, Sums, leg_masses
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.catalogue import Catalogue, InitialState
from sebsf.annihilation.openings import NO_COLOUR_CHANNEL, Rows
from sebsf.annihilation.sommerfeld import P_WAVE, S_WAVE, relative_velocity
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.quadrature import complex_log, panel_edges

# These are a panel's nodes. Two at its very start fix value and slope, which keeps p and d waves accurate as v → 0.
_NODES = np.array([0.0, 1e-3, *(math.sin(math.pi * (j + 0.5) / 13) ** 2 for j in range(1, 7))])
_COUNT, _THRESHOLD = len(_NODES), 0  # The first node of a family's first panel is its threshold.
_INVERSE_GAPS = 1 / (_NODES[:, None] - _NODES + np.eye(_COUNT))
_WIDEST_PANEL = 2.0  # in ln s
# A d wave is tiny at threshold beside its value at high s, and gets these further edges unless one is near.
_NARROW_PANELS, _NEAR_EDGE = (0.004, 0.6), 1.2
_MOST_JOINED = 40  # families
_OFF_ZERO = 1e-30  # It keeps the logarithm of a pole at s = 0 finite.


# These are the columns of `Spectrum.families`.
_ROOT_OPEN = 0  # This is √s_open. It is 0 for a family that is left out.
_THIRD_MASS, _FOURTH_MASS = 1, 2
_FLUX = 3  # This is (g₁g₂ σv)/|M|² as v → 0. It is 0 for a channel that is closed there.
_GAP = 4  # This is √s_open − m₁ − m₂.
_COLUMNS = 5
_START, _END = range(2)  # These are the columns of `Spectrum.panels`.


class Spectrum(NamedTuple):
    """This is the mean |M|² of an initial state's families."""

    families: Floats  # [family, column]
    first_panels: Ints  # [family]; a last entry ends the last family's panels.
    panels: Floats  # [panel, column], in ln(s/s_open)
    table: Floats  # [panel, form, row of the family, node]

    def by_opening(self) -> dict[float, tuple[int, ...]]:
        """List the families by the √s at which they open."""
        openings = self.families[:, _ROOT_OPEN].tolist()
        if openings.count(openings[0]) == len(openings):  # For a heavy pair, all open at rest.
            return {openings[0]: tuple(range(len(openings)))} if openings[0] else {}
        return {
            each: tuple(i for i, other in enumerate(openings) if other == each)
            for each in dict.fromkeys(openings)
            if each
        }

    def thresholds(self, rows: Rows) -> Floats:
        """Return g₁g₂ σv as v → 0, as [binding state, total spin]."""
        tables = self.families, self.first_panels, self.table
        return _thresholds(*tables, rows.families, rows.places_in_family, rows.binding_counts, rows.spin_parts)


class Batch:
    """These initial states are tabulated in one call."""

    def __init__(self, states: list[InitialState]) -> None:
        self.states = states
        self.tables = packed([listed.family for state in states for listed in state.families])
        self.forms = np.array([forms for state in states for forms in state.forms])
        self.most_forms = int(self.forms.max())
        self.are_lasting = np.array([int(state.is_colourless) for state in states for _ in state.families])
        self.spans = list(pairwise([0, *accumulate(len(state.families) for state in states)]))


@lru_cache(maxsize=256)
def batches(catalogue: Catalogue, share_their_numbers: bool) -> list[Batch]:
    """Join initial states for as long as their table stays small."""
    joined: list[list[InitialState]] = []
    for state in catalogue:
        if share_their_numbers and joined and sum(len(each.families) for each in [*joined[-1], state]) <= _MOST_JOINED:
            joined[-1].append(state)
        else:
            joined.append([state])
    return [Batch(states) for states in joined]


def tabulate(batch: Batch, numbers: Numbers, top: float, refine: int) -> list[Spectrum]:
    """Compute each initial state's mean |M|² up to √s = √s_open + top."""
    tables = batch.tables
    families, first_panels, panels = _panels(tables.sums, tables.sum_starts, numbers, top, batch.are_lasting, refine)
    owners, excess = _nodes(families, first_panels, panels)
    table = many_mean_squares(tables, numbers, owners, excess, batch.forms, batch.most_forms, refine)
    return [Spectrum(families[start:end], first_panels[start : end + 1], panels, table) for start, end in batch.spans]


def weigh(spectrum: Spectrum, rows: Rows, m1: float, m2: float, K: Floats, factors: Floats) -> Floats:
    """Return w[row, node] at √s = √s_open + K[node].

    `factors` are those of `sommerfeld_factors`, or empty for no Sommerfeld effect.
    """
    weights = _weights(*spectrum, rows.members, rows.first_rows, rows.colour_channels, m1, m2, K, factors)
    if len(factors) and len(chosen := rows.in_the_manuals_way):
        enhancement = rows.s_wave_weights[chosen] @ factors[:, S_WAVE]
        families = rows.families[chosen]
        at_rest = spectrum.table[spectrum.first_panels[families], DIRECT, rows.places_in_family[chosen], _THRESHOLD]
        weights[chosen] = (at_rest * spectrum.families[families, _FLUX])[:, None] * enhancement * _s_wave(m1, m2, K)
    return weights


@compiled
def _panels(
    joined: Sums, starts: Ints, numbers: Numbers, top: float, are_lasting: Ints, refine: int
) -> tuple[Floats, Ints, Floats]:
    """Return the first three fields of a `Spectrum`.

    The pairs that `are_lasting` are all that is left at low T, so even a pure d wave must be accurate.
    """
    count = len(starts) - 1
    families, first_panels, panels = np.zeros((count, _COLUMNS)), np.empty(count + 1, dtype=np.int64), np.empty((0, 2))
    first_panels[0] = used = 0
    for family in range(count):
        sums = sums_of(joined, starts, family)
        # Such a channel is a decay followed by a fusion, and the resonance already counts the fusion.
        if not is_ever_on_shell(sums, numbers):
            masses = leg_masses(sums, numbers)
            m1, m2, m3, m4 = masses[0], masses[1], masses[2], masses[3]
            families[family, _ROOT_OPEN] = root_open = max(m1 + m2, m3 + m4)
            families[family, _GAP] = root_open - (m1 + m2)
            families[family, _THIRD_MASS], families[family, _FOURTH_MASS] = m3, m4
            families[family, _FLUX] = pair_momentum(m1 + m2 - m3 - m4, m3, m4) / (16 * math.pi * (m1 + m2) * m1 * m2)
            edges = _edges(sums, numbers, root_open, top, refine)
            panels = _with_room(panels, used + len(edges) + len(_NARROW_PANELS))
            start = 0.0
            for edge in _NARROW_PANELS:
                if are_lasting[family] and edges[1] > _NEAR_EDGE * edge:
                    panels[used, _START], panels[used, _END] = start, edge
                    start, used = edge, used + 1
            for i in range(1, len(edges)):
                panels[used, _START], panels[used, _END] = start, edges[i]
                start, used = edges[i], used + 1
        first_panels[family + 1] = used
    return families, first_panels, panels


@compiled
def _edges(sums: Sums, numbers: Numbers, root_open: float, top: float, refine: int) -> Floats:
    """Return the edges of panels in ln(s/s_open) that keep clear of the family's singularities."""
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
        longer[panel, _START], longer[panel, _END] = panels[panel, _START], panels[panel, _END]
    return longer


@compiled
def _nodes(families: Floats, first_panels: Ints, panels: Floats) -> tuple[Ints, Floats]:
    """Return each panel's family, and √s − m₁ − m₂ as [panel, node]."""
    count = first_panels[len(families)]
    owners, excess = np.empty(count, dtype=np.int64), np.empty((count, _COUNT))
    for family in range(len(families)):
        root_open = families[family, _ROOT_OPEN]
        for panel in range(first_panels[family], first_panels[family + 1]):
            owners[panel] = family
            for node in range(_COUNT):
                log_s = panels[panel, _START] + _NODES[node] * (panels[panel, _END] - panels[panel, _START])
                excess[panel, node] = families[family, _GAP] + root_open * math.expm1(log_s / 2)
    return owners, excess


@compiled
def _weights(
    families: Floats,
    first_panels: Ints,
    panels: Floats,
    table: Floats,
    members: Ints,
    first_rows: Ints,
    colour_channels: Ints,
    m1: float,
    m2: float,
    K: Floats,
    factors: Floats,
) -> Floats:
    """Return w[row, node] with the exact Sommerfeld effect, or without any."""
    root_open, nodes = families[members[0], _ROOT_OPEN], len(K)
    log_s, p, phase_space, odd = np.empty(nodes), np.empty(nodes), np.empty(nodes), np.empty(nodes)
    for node in range(nodes):
        log_s[node] = 2 * math.log1p(K[node] / root_open)
        p[node] = pair_momentum(families[members[0], _GAP] + K[node], m1, m2)
    weights, even_part, odd_part = np.empty((len(colour_channels), nodes)), np.empty(_COUNT), np.empty(_COUNT)
    for member in range(len(members)):
        family = members[member]
        m3, m4 = families[family, _THIRD_MASS], families[family, _FOURTH_MASS]
        for node in range(nodes):
            phase_space[node] = p[node] * pair_momentum((root_open - (m3 + m4)) + K[node], m3, m4) / (8 * math.pi)
        end = 0
        for panel in range(first_panels[family], first_panels[family + 1]):
            low, high, start = panels[panel, _START], panels[panel, _END], end
            while end < nodes and (log_s[end] <= high or panel + 1 == first_panels[family + 1]):
                end += 1
            for row in range(first_rows[member], first_rows[member + 1]):
                place, even = row - first_rows[member], weights[row]
                channel = colour_channels[row] if len(factors) else NO_COLOUR_CHANNEL
                for j in range(_COUNT):
                    whole = table[panel, DIRECT, place, j]
                    odd_part[j] = 0.0 if channel == NO_COLOUR_CHANNEL else (whole - table[panel, MIRROR, place, j]) / 2
                    even_part[j] = whole - odd_part[j]
                _interpolate(even_part, low, high, log_s, start, end, even)
                if channel != NO_COLOUR_CHANNEL:
                    _interpolate(odd_part, low, high, log_s, start, end, odd)
                    for index in range(np.uint64(start), np.uint64(end)):
                        even[index] *= factors[channel, S_WAVE, index]
                        even[index] += odd[index] * factors[channel, P_WAVE, index]
                for index in range(np.uint64(start), np.uint64(end)):
                    even[index] *= phase_space[index]
    return weights


@compiled
def _interpolate(values: Floats, low: float, high: float, log_s: Floats, start: int, end: int, result: Floats) -> None:
    """Fill result[start:end] with Newton's polynomial through a panel's `values`, which become its coefficients."""
    for order in range(1, _COUNT):
        for j in range(_COUNT - 1, order - 1, -1):
            values[j] = (values[j] - values[j - 1]) * _INVERSE_GAPS[j, j - order]
    c0, c1, c2, c3, c4, c5, c6, c7 = (
        values[0],
        values[1],
        values[2],
        values[3],
        values[4],
        values[5],
        values[6],
        values[7],
    )
    inverse_width = 1 / (high - low)
    for index in range(np.uint64(start), np.uint64(end)):  # An unsigned index lets the loop run on vector units.
        x = (log_s[index] - low) * inverse_width
        upper = c4 + (x - _NODES[4]) * (c5 + (x - _NODES[5]) * (c6 + (x - _NODES[6]) * c7))
        result[index] = c0 + x * (c1 + (x - _NODES[1]) * (c2 + (x - _NODES[2]) * (c3 + (x - _NODES[3]) * upper)))


@compiled
def _thresholds(
    families: Floats, first_panels: Ints, table: Floats, owners: Ints, places: Ints, counts: Floats, spin_parts: Floats
) -> Floats:
    rows, spins, forms = spin_parts.shape
    totals = np.zeros((counts.shape[1], spins))
    for row in range(rows):
        for spin in range(spins):
            part = 0.0
            for form in range(forms):
                part += spin_parts[row, spin, form] * table[first_panels[owners[row]], form, places[row], _THRESHOLD]
            for state in range(len(totals)):
                totals[state, spin] += counts[row, state] * part * families[owners[row], _FLUX]
    return totals


@compiled
def _s_wave(m1: float, m2: float, K: Floats) -> Floats:
    """Return w/(g₁g₂ σv) of a channel that is open at rest."""
    weights = np.empty(len(K))
    for node in range(len(K)):
        p = pair_momentum(K[node], m1, m2)
        weights[node] = 2 * (p * (K[node] + m1 + m2)) ** 2 / relative_velocity(K[node], m1, m2)
    return weights
