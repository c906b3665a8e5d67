"""Families of processes with the same masses and spins, which share kinematics and numerators.

Within a family, processes with equal diagrams form one channel, and are computed once. A channel's
|M|² is kept in rows, one for each colour channel of the initial pair and each order in λ and g_s:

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
    """This says what one row of a family's |M|² holds."""

    channel: int  # It is a place in `Family.channels`.
    colour: Channel | None  # It is None unless both initial particles are dark and coloured.
    lam_power: int
    gs_power: int  # It is the power of √α_s.


class Exchange(NamedTuple):
    """This is a propagator that some diagram of a family has."""

    topology: int
    particle: int


@dataclass(frozen=True, eq=False)
class Family:
    """A family holds all that the kernels need to compute Σ |M|² of its processes.

    Its rows are summed over spins and colours, and carry ½ for identical final particles.
    """

    numerators: Numerators
    sums: Sums
    channels: list[list[Process]]  # The processes of one channel have equal amplitudes.
    rows: list[Row]
    exchanges: list[Exchange]

    @property
    def legs(self) -> Process:
        """Return one of its processes. All have the same masses and spins."""
        return self.channels[0][0]


class _FamilyKey(NamedTuple):
    """Processes that agree in this are one family."""

    bases: tuple[Basis, ...]
    mass_twins: tuple[int, ...]
    initial_dimensions: tuple[int, int]
    colour_channels: tuple[Channel, ...]  # It is empty if the initial pair is not resolved.


class _ChannelKey(NamedTuple):
    """Processes of a family that agree in this are one channel."""

    incoming_colours: tuple[int, ...]
    has_identical_products: bool
    diagrams: tuple[Diagram, ...]
    tag: Hashable


def numbers_of(theory: Theory) -> Numbers:
    """Return a point's masses, widths and couplings as the kernels take them."""
    return Numbers(
        masses=np.array([*theory.masses, 0.0], dtype=float),
        widths=np.array([*theory.widths, 0.0], dtype=float),
        couplings=_coupling_array(theory.couplings),
    )


def stacked(many: Sequence[Numbers]) -> Numbers:
    """Join the numbers of several mass points, so that each array has the mass point as its first axis."""
    return Numbers(*map(np.array, zip(*many, strict=True)))


@lru_cache(maxsize=32)
def _coupling_array(couplings: tuple[complex, ...]) -> Complexes:
    """The array is shared: never write to it."""
    return np.array([*couplings, 1 + 0j])


def final_pairs(rules: Rules, initial: tuple[int, int], pairs: Iterable[tuple[int, int]]) -> list[Process]:
    """List the processes from `initial` to those of `pairs` that have its electric charge."""
    charges = [*(particle.charge for particle in rules.particles), 0.0]  # The last serves NOTHING.
    a, b = initial
    total = charges[a] + charges[b]
    return [(a, b, c, d) for c, d in pairs if abs(charges[c] + charges[d] - total) < CHARGE_TOLERANCE]


def families(
    rules: Rules, processes: Iterable[Process], tag: Callable[[Process], Hashable] = len, pure_gauge_legs: int = 0
) -> list[Family]:
    """Group the processes into families, and leave out those without a diagram.

    Processes with different tags are never merged into one channel. By default all have one tag.
    The last `pure_gauge_legs` have their momenta in place of polarisations.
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
    """Sort each pair of the process by spin and mass, so that more processes fall into one family."""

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
    """These are the tables of `Sums` while they grow. Each dict numbers its keys."""

    def __init__(self) -> None:
        self.structures: dict[SpinStructure, int] = {}
        self.exchanges: dict[Exchange, int] = {}
        self.rows: dict[Row, int] = {}
        self._terms: list[tuple[int, ...]] = []
        self._constants: list[complex] = []
        self._products: list[tuple[int, int, int]] = []
        self._components: list[tuple[int, int, int]] = []

    def add(self, place: int, channel: _ChannelKey, flows: tuple[Flow, ...], component: Component) -> None:
        """Add one colour component of the channel with the number `place`."""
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
        """Return the finished tables."""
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
    """Return the key's number. A new key gets the next one."""
    return numbers.setdefault(key, len(numbers))


def _array(rows: Iterable[tuple[int, ...]], columns: int) -> Ints:
    return np.array(list(rows), dtype=np.int64).reshape(-1, columns)
