"""Concatenates the amplitude tables of many processes, so that one call of a compiled function evaluates them all.

Processes with the same external masses and spins form a *family*, which has its own tables `Numerators` and `Sums`.
Here each of these tables is concatenated over the families, with a record of where each family's part begins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.averages import mean_squares
from sebsf.amplitudes.families import Family
from sebsf.amplitudes.numerators import Numerators
from sebsf.amplitudes.squares import Numbers, Sums
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled

# These are the columns of the starts. Tables of equal length share one.
_STEPS, _INPUTS, _STRUCTURES, _SPINS, _OPERATORS = range(5)
_LEGS, _EXCHANGES, _TERMS, _PRODUCTS, _COMPONENTS, _ROWS = range(6)


class Packed(NamedTuple):
    """The concatenated amplitude tables of several families (sets of processes with the same masses and spins).

    `numerator_starts[family, table]` and `sum_starts[family, table]` say where a family's part of each table begins.
    """

    numerators: Numerators
    numerator_starts: Ints
    sums: Sums
    sum_starts: Ints
    most_rows: int


def packed(families: Sequence[Family]) -> Packed:
    """Join the arrays that describe the Feynman diagrams of many 2 → 2 processes, so that one call gives all |M|².

    Each of the `families` is a group of processes with the same external masses and spins, and has its own tables.
    """
    numerators, sums = [family.numerators for family in families], [family.sums for family in families]
    return Packed(
        numerators=Numerators(*map(_joined, zip(*numerators, strict=True))),
        numerator_starts=_starts(
            [(each.steps, each.inputs, each.nodes, each.mirrored, each.operator_entries) for each in numerators]
        ),
        sums=Sums(*map(_joined, zip(*sums, strict=True))),
        sum_starts=_starts([(s.legs, s.exchanges, s.terms, s.products, s.components, s.rows) for s in sums]),
        most_rows=max(len(family.rows) for family in families),
    )


@compiled
def many_mean_squares(
    tables: Packed,
    stacked: Numbers,
    mass_points: Ints,
    families: Ints,
    excess: Floats,
    forms: Ints,
    most_forms: int,
    refine: int,
) -> Floats:
    """Return the angular average of Σ |M|² for many combinations of a set of processes and a parameter point.

    Entry i is for the set `families[i]` in `tables`, with the masses and couplings in the row `mass_points[i]` of
    `stacked`, at the energies √s = m_a + m_b + excess[i, node]. The result has the axes [i, form, row, node]. Form 0 is
    Σ |M|² itself, and further forms are the spin sums that separate partial waves and total spins. A row is the term of
    one process, colour channel and order in the couplings. It is padded with zeros where a set has fewer forms or rows
    than others.
    """
    table = np.zeros((len(families), most_forms, tables.most_rows, excess.shape[1]))
    for i in range(len(families)):
        family = families[i]
        numerators = _numerators_of(tables.numerators, tables.numerator_starts, family)
        sums = sums_of(tables.sums, tables.sum_starts, family)
        means = mean_squares(numerators, sums, numbers_at(stacked, mass_points[i]), excess[i], forms[family], refine)
        for form in range(forms[family]):
            for row in range(len(sums.rows)):
                for node in range(excess.shape[1]):
                    table[i, form, row, node] = means[form, row, node]
    return table


@compiled
def numbers_at(stacked: Numbers, mass_point: int) -> Numbers:
    """Return the masses, widths and couplings of one parameter point, from arrays that have a row for each point."""
    return Numbers(stacked.masses[mass_point], stacked.widths[mass_point], stacked.couplings[mass_point])


@compiled
def sums_of(joined: Sums, starts: Ints, family: int) -> Sums:
    """Return the index tables that say how the Feynman diagrams of one group of 2 → 2 processes add up to Σ |M|².

    The processes of a group have the same external masses and spins. `joined` concatenates the tables of many groups,
    and `family` is the index of the group whose tables are sliced from it.
    """
    start, end = starts[family], starts[family + 1]
    return Sums(
        legs=joined.legs[start[_LEGS] : end[_LEGS]],
        exchanges=joined.exchanges[start[_EXCHANGES] : end[_EXCHANGES]],
        terms=joined.terms[start[_TERMS] : end[_TERMS]],
        constants=joined.constants[start[_TERMS] : end[_TERMS]],
        products=joined.products[start[_PRODUCTS] : end[_PRODUCTS]],
        components=joined.components[start[_COMPONENTS] : end[_COMPONENTS]],
        rows=joined.rows[start[_ROWS] : end[_ROWS]],
    )


@compiled
def _numerators_of(joined: Numerators, starts: Ints, family: int) -> Numerators:
    start, end = starts[family], starts[family + 1]
    return Numerators(
        steps=joined.steps[start[_STEPS] : end[_STEPS]],
        step_weights=joined.step_weights[start[_STEPS] : end[_STEPS]],
        inputs=joined.inputs[start[_INPUTS] : end[_INPUTS]],
        nodes=joined.nodes[start[_STRUCTURES] : end[_STRUCTURES]],
        node_weights=joined.node_weights[start[_STRUCTURES] : end[_STRUCTURES]],
        mirrored=joined.mirrored[start[_SPINS] : end[_SPINS]],
        mirror_signs=joined.mirror_signs[start[_SPINS] : end[_SPINS]],
        operator_entries=joined.operator_entries[start[_OPERATORS] : end[_OPERATORS]],
        operator_weights=joined.operator_weights[start[_OPERATORS] : end[_OPERATORS]],
    )


def _joined(tables: Sequence[np.ndarray]) -> np.ndarray:
    """Concatenate arrays along their first axis. Those that are shorter along another axis are padded with zeros."""
    widest = max(table.shape[1:] for table in tables)
    joined, start = np.zeros((sum(map(len, tables)), *widest), dtype=tables[0].dtype), 0
    for table in tables:
        joined[start:][tuple(map(slice, table.shape))] = table
        start += len(table)
    return joined


def _starts(by_family: list[tuple[np.ndarray, ...]]) -> Ints:
    lengths = [[len(table) for table in tables] for tables in by_family]
    return np.cumsum([[0] * len(lengths[0]), *lengths], axis=0)
