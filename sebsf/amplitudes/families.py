"""Groups 2 → 2 processes into *families*: sets with the same external masses and spins, which are computed together.

For example, Y Ȳ → u ū and Y Ȳ → d d̄ are in one family if both quarks are massless. The processes of a family share
their kinematics and their spin algebra. Those that also have equal diagrams form one *channel*, and are computed once.
The squared amplitude of a channel is stored in *rows*, one for each colour representation of the initial pair and each
order in the couplings λ and g_s:

    Σ |M|² = Σ_rows λ^lam_power α_s^(gs_power/2) × row
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeVar

import numpy as np

from sebsf.amplitudes.colour import Component, Flow, components
from sebsf.amplitudes.diagrams import NOTHING, Diagram, Rules
from sebsf.amplitudes.numerators import Numerators, SpinStructure, numerators
from sebsf.amplitudes.squares import Numbers, Sums
from sebsf.amplitudes.states import Basis, basis_of
from sebsf.models.theory import CHARGE_TOLERANCE, Theory
from sebsf.numerics.arrays import Complexes, Ints
from sebsf.qcd import colour
from sebsf.qcd.colour import Channel

Process = tuple[int, int, int, int]  # These are the particles of a b → c d.
_PURE_GAUGE: Basis = "pure_gauge"
_Key = TypeVar("_Key")


class Row(NamedTuple):
    """The label of one term of Σ |M|²: its process, the initial pair's colour channel, and its powers of λ and g_s."""

    channel: int  # It is a place in `Family.channels`.
    colour: Channel | None  # It is None unless both initial particles are dark and coloured.
    lam_power: int
    gs_power: int  # It is the power of √α_s.


class Exchange(NamedTuple):
    """A propagator in a Feynman diagram: its topology (such as the s, t or u channel) and the exchanged particle."""

    topology: int
    particle: int


@dataclass(frozen=True, eq=False)
class Family:
    """A set of 2 → 2 processes with the same external masses and spins, and the tables for computing their Σ |M|².

    Σ |M|² is summed over spins and colours, and includes a factor ½ for identical final particles. It is split into
    `rows`, by process, by the colour channel of the initial pair, and by order in the couplings.
    """

    numerators: Numerators
    sums: Sums
    channels: list[list[Process]]  # The processes of one channel have equal amplitudes.
    rows: list[Row]
    exchanges: list[Exchange]

    @property
    def legs(self) -> Process:
        """Return the four particles of the first in a group of 2 → 2 processes with equal masses and spins."""
        return self.channels[0][0]


class _FamilyKey(NamedTuple):
    """The spins, masses and initial colours of a process. Processes that agree in these are computed together."""

    bases: tuple[Basis, ...]
    mass_twins: tuple[int, ...]
    initial_dimensions: tuple[int, int]
    colour_channels: tuple[Channel, ...]  # It is empty if the initial pair is not resolved.


class _ChannelKey(NamedTuple):
    """The colours and diagrams of a process. Processes that agree in these and in their kinematics have equal |M|²."""

    incoming_colours: tuple[int, ...]
    has_identical_products: bool
    diagrams: tuple[Diagram, ...]
    tag: Hashable


def numbers_of(theory: Theory) -> Numbers:
    """Return the masses, widths and couplings of a model at one parameter point, as arrays for compiled code."""
    return Numbers(
        masses=np.array([*theory.masses, 0.0], dtype=float),
        widths=np.array([*theory.widths, 0.0], dtype=float),
        couplings=_coupling_array(theory.couplings),
    )


def stacked(many: Sequence[Numbers]) -> Numbers:
    """Stack the masses, widths and couplings of several parameter points into arrays with one row for each point."""
    return Numbers(*map(np.array, zip(*many, strict=True)))


@lru_cache(maxsize=32)
def _coupling_array(couplings: tuple[complex, ...]) -> Complexes:
    """Return the couplings of a model's vertices as an array, with a 1 appended.

    A Feynman diagram multiplies the couplings of two vertices, and a contact diagram uses the 1 for the second. The
    array is cached and shared, so it must not be modified.
    """
    return np.array([*couplings, 1 + 0j])


def final_pairs(rules: Rules, initial: tuple[int, int], pairs: Iterable[tuple[int, int]]) -> list[Process]:
    """List the processes from the pair `initial` to each of the final `pairs` that conserves electric charge."""
    charges = [*(particle.charge for particle in rules.particles), 0.0]  # The last serves NOTHING.
    a, b = initial
    total = charges[a] + charges[b]
    return [(a, b, c, d) for c, d in pairs if abs(charges[c] + charges[d] - total) < CHARGE_TOLERANCE]


def families(
    rules: Rules, processes: Iterable[Process], tag: Callable[[Process], Hashable] = len, pure_gauge_legs: int = 0
) -> list[Family]:
    """Group 2 → 2 processes into families, which have the same external masses and spins and are computed together.

    A process without a tree-level diagram is left out. Processes with equal diagrams are computed only once, unless the
    function `tag` gives them different values. For tests of Ward identities, the polarisation vectors of the last
    `pure_gauge_legs` legs are replaced by their momenta.
    """
    grouped: dict[_FamilyKey, dict[_ChannelKey, list[Process]]] = {}
    for process in processes:
        diagrams = tuple(rules.diagrams(process))
        if not diagrams:
            continue
        a, b, c, d = (colour.SINGLET if leg == NOTHING else rules.particles[leg].colour for leg in process)
        is_resolved = all(map(colour.is_coloured, (a, b))) and all(leg in rules.dark for leg in process[:2])
        bases = _bases(rules, process)[: len(process) - pure_gauge_legs]
        family_key = _FamilyKey(
            bases=(*bases, *(_PURE_GAUGE,) * pure_gauge_legs),
            mass_twins=tuple(NOTHING if leg == NOTHING else rules.mass_twins[leg] for leg in process),
            initial_dimensions=(colour.dimension(a), colour.dimension(b)),
            colour_channels=colour.channels(a, b) if is_resolved else (),
        )
        channel_key = _ChannelKey(
            incoming_colours=(a, b, colour.conjugate(c), colour.conjugate(d)),
            has_identical_products=process[2] == process[3],
            diagrams=diagrams,
            tag=tag(process),
        )
        grouped.setdefault(family_key, {}).setdefault(channel_key, []).append(process)
    return [_family(key, channels) for key, channels in grouped.items()]


def in_shared_order(rules: Rules, process: Process) -> Process:
    """Return the process a b → c d with the initial and the final particles each sorted by spin and mass.

    Processes that differ only in the order of their particles can then share their kinematics and spin algebra.
    """

    def rank(leg: int) -> tuple[int, int, int]:
        particle = rules.particles[leg]
        return particle.two_spin, rules.mass_twins[leg], -particle.colour

    a, b = sorted(process[:2], key=rank)
    c, d = sorted(process[2:], key=rank)
    return a, b, c, d


def _bases(rules: Rules, process: Process) -> tuple[Basis, ...]:
    return tuple(
        "scalar" if leg == NOTHING else basis_of(rules.particles[leg].two_spin, rules.is_massless(leg))
        for leg in process
    )


def _family(key: _FamilyKey, channels: dict[_ChannelKey, list[Process]]) -> Family:
    tables = _SumTables()
    for place, channel in enumerate(channels):
        flows = tuple(dict.fromkeys(diagram.flow for diagram in channel.diagrams))
        for component in components(channel.incoming_colours, flows, bool(key.colour_channels)):
            tables.add(place, channel, flows, component)
    processes = list(channels.values())
    return Family(
        numerators=numerators(key.bases, tuple(tables.structures)),
        sums=tables.as_arrays(processes[0][0]),
        channels=processes,
        rows=list(tables.rows),
        exchanges=list(tables.exchanges),
    )


class _SumTables:
    """Builds the index tables (`Sums`) that say how the diagrams of a set of processes add up to Σ |M|²."""

    def __init__(self) -> None:
        self.structures: dict[SpinStructure, int] = {}
        self.exchanges: dict[Exchange, int] = {}
        self.rows: dict[Row, int] = {}
        self._terms: list[tuple[int, ...]] = []
        self._constants: list[complex] = []
        self._products: list[tuple[int, int, int]] = []
        self._components: list[tuple[int, int, int]] = []

    def add(self, place: int, channel: _ChannelKey, flows: tuple[Flow, ...], component: Component) -> None:
        """Add one colour component of a process's Feynman diagrams to the index tables for computing Σ |M|².

        The diagrams' colour factors are expanded in orthonormal tensors. `component` is one of these tensors, given by
        its coefficient in each colour factor. `place` is the index of the process.
        """
        symmetry_factor = math.sqrt(0.5) if channel.has_identical_products else 1.0
        orders: dict[tuple[int, int], int] = {}
        for diagram in channel.diagrams:
            coefficient = component.coefficients[flows.index(diagram.flow)]
            if not coefficient:
                continue
            order = _numbered(orders, (diagram.lam_power, diagram.gs_power))
            structure = _numbered(self.structures, diagram.structure)
            exchange = _numbered(self.exchanges, Exchange(diagram.topology, diagram.exchanged))
            self._terms.append((order, structure, exchange, diagram.mass_power, *diagram.vertices))
            # With g_s = √(4π α_s), the rows are the coefficients of the powers of √α_s.
            self._constants.append(coefficient * symmetry_factor * (4 * math.pi) ** (diagram.gs_power / 2))
        for first, second in combinations_with_replacement(orders, 2):
            (lam_first, gs_first), (lam_second, gs_second) = first, second
            row = Row(place, component.channel, lam_first + lam_second, gs_first + gs_second)
            self._products.append((orders[first], orders[second], _numbered(self.rows, row)))
        self._components.append((len(self._terms), len(self._products), len(orders)))

    def as_arrays(self, legs: Process) -> Sums:
        """Return the index arrays that tell compiled code how to add and multiply Feynman diagrams to get Σ |M|².

        They cover the diagrams that were passed to the method `add`.
        """
        return Sums(
            legs=np.array(legs, dtype=np.int64),
            exchanges=_array(self.exchanges, columns=2),
            terms=_array(self._terms, columns=6),
            constants=np.array(self._constants, dtype=complex),
            products=_array(self._products, columns=3),
            components=_array(self._components, columns=3),
            rows=np.array([row.channel for row in self.rows], dtype=np.int64),
        )


def _numbered(numbers: dict[_Key, int], key: _Key) -> int:
    """Return the index of `key` in the dictionary `numbers`. A new key is added with the next free index."""
    return numbers.setdefault(key, len(numbers))


def _array(rows: Iterable[tuple[int, ...]], columns: int) -> Ints:
    return np.array(list(rows), dtype=np.int64).reshape(-1, columns)
