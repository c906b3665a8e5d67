"""Evaluates Σ |M|², summed over spins and colours, at many phase-space points at once.

    M = Σ contact terms − Σ numerator/(q² − m² + imΓ)

For each tensor of the colour basis, the diagrams of each order in the couplings λ and g_s are added up to an amplitude.
The products of two such amplitudes give the terms of Σ |M|², which are kept apart by their order. Diagrams are added
before they are squared, so gauge cancellations lose only half as many digits as they otherwise would.
"""

from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import AUXILIARY, CONTACT, S_CHANNEL, T_CHANNEL
from sebsf.amplitudes.numerators import Numerators
from sebsf.amplitudes.spins import DIRECT, FORM, MIRROR, OTHER_SPINS, SPINS, SWAP
from sebsf.amplitudes.states import COS, ENERGY, INPUTS, LEGS, K, P, set_inputs
from sebsf.amplitudes.tape import TARGET, run
from sebsf.numerics.arrays import Complexes, Floats, Ints
from sebsf.numerics.compiled import compiled, inlined

# These are the columns of the tables in `Sums`.
TOPOLOGY, EXCHANGED = range(2)
_ORDER, _STRUCTURE, _EXCHANGE, _MASS_POWER, _FIRST_VERTEX, _SECOND_VERTEX = range(6)
_FIRST_ORDER, _SECOND_ORDER, _ROW = range(3)
_END_OF_TERMS, _END_OF_PRODUCTS, _ORDERS = range(3)

_REAL, _IMAGINARY = range(2)  # Complex numbers are kept as two real arrays, which vectorise.
# A width fades out beyond this many widths from its pole. There it would change |M|² by less than
# 1/400, and it would spoil gauge cancellations.
_REACH_OF_A_WIDTH = 20.0
_FADED_OUT = 1e12  # A width that has faded by this factor is 0.


class Sums(NamedTuple):
    """Index tables that say how the Feynman diagrams of a set of processes are added and multiplied to give Σ |M|²."""

    legs: Ints  # These are the particles a, b, c and d.
    exchanges: Ints  # Each is a propagator: (TOPOLOGY, EXCHANGED).
    # Each term is a diagram in one colour component:
    # (_ORDER, _STRUCTURE, _EXCHANGE, _MASS_POWER, _FIRST_VERTEX, _SECOND_VERTEX).
    terms: Ints
    constants: Complexes  # For each term, this is its colour and symmetry factor and its √4π's.
    products: Ints  # Each joins two amplitudes of a component: (_FIRST_ORDER, _SECOND_ORDER, _ROW).
    components: Ints  # Each is (_END_OF_TERMS, _END_OF_PRODUCTS, number of _ORDERS).
    rows: Ints  # Each row has the number of its channel.


class Numbers(NamedTuple):
    """The masses, widths and couplings of a model at one parameter point, as arrays indexed by particle or by vertex.

    Each array has one extra entry at its end, so that the index NOTHING = −1 gives the mass 0 and the coupling 1.
    """

    masses: Floats
    widths: Floats
    couplings: Complexes


@compiled
def leg_masses(sums: Sums, numbers: Numbers) -> Floats:
    """Return the masses of the four external particles of the process a b → c d, in this order."""
    masses = np.empty(LEGS)
    for leg in range(LEGS):
        masses[leg] = numbers.masses[sums.legs[leg]]
    return masses


@compiled
def crossed_legs(topology: int) -> tuple[int, int]:
    """Return the indices of the final particles that a and b turn into, in a t- or u-channel diagram of a b → c d.

    c has the index 2 and d the index 3. So the result is (2, 3) in the t channel, and (3, 2) in the u channel.
    """
    return (2, 3) if topology == T_CHANNEL else (3, 2)


@compiled
def lighter_crossing(masses: Floats, topology: int) -> tuple[int, int]:
    """Return the initial and the final leg from whose momenta the Mandelstam variable t or u is best computed.

    t is both (p_a − p_c)² and (p_b − p_d)², and likewise u. The lighter pair of legs gives the smaller rounding error.
    """
    from_a, from_b = crossed_legs(topology)
    return (0, from_a) if masses[0] + masses[from_a] <= masses[1] + masses[from_b] else (1, from_b)


@compiled
def squares(
    numerators: Numerators, sums: Sums, numbers: Numbers, excess: Floats, cosines: Floats, forms: int
) -> Floats:
    """Return Σ |M|², summed over spins and colours, for a set of processes a b → c d on a grid of energies and angles.

    The energies are √s = m_a + m_b + excess[node], and the angles have cos θ = cosines[angle, node]. The result has the
    axes [form, row, point], with point = angle × nodes + node. A row is the term of one process, colour channel and
    order in the couplings. Form 0 is Σ |M|² itself, and the further `forms` separate partial waves and total spins (see
    `spins.py`). For those, the second half of `cosines` must be the negative of the first half.
    """
    points, spins = cosines.size, len(numerators.mirrored)
    tape_nodes = numerators.steps[-1, TARGET] + 1 if len(numerators.steps) else INPUTS
    values = np.empty((tape_nodes, points))
    masses = leg_masses(sums, numbers)
    set_inputs(values, numerators.inputs, masses, excess, cosines)
    run(numerators.steps, numerators.step_weights, values)
    propagators, has_width = _propagators(sums.exchanges, numbers, masses, values)

    most_orders = 1
    for component in range(len(sums.components)):
        most_orders = max(most_orders, sums.components[component, _ORDERS])
    # An amplitude is at (real or imaginary) × size + order × spins + its spins. Most are 0, and never set.
    size = most_orders * spins
    amplitudes, is_set = np.empty((2 * size, points)), np.empty(2 * size, dtype=np.int64)
    factor = np.empty(points)
    result = np.zeros((forms, len(sums.rows), points))
    first_term = first_product = 0
    for component in range(len(sums.components)):
        end_of_terms = sums.components[component, _END_OF_TERMS]
        end_of_products = sums.components[component, _END_OF_PRODUCTS]
        for place in range(2 * size):
            is_set[place] = False
        for term in range(first_term, end_of_terms):
            exchange = sums.terms[term, _EXCHANGE]
            exchanged_mass = numbers.masses[sums.exchanges[exchange, EXCHANGED]]
            coupling = numbers.couplings[sums.terms[term, _FIRST_VERTEX]]
            coupling *= numbers.couplings[sums.terms[term, _SECOND_VERTEX]]
            coupling *= sums.constants[term] * exchanged_mass ** sums.terms[term, _MASS_POWER]
            start, structure = sums.terms[term, _ORDER] * spins, sums.terms[term, _STRUCTURE]
            for part in range(2):
                # The factor is the real or the imaginary part of coupling × propagator.
                times_real = coupling.real if part == _REAL else coupling.imag
                times_imaginary = -coupling.imag if part == _REAL else coupling.real
                if not times_real and not (times_imaginary and has_width[exchange]):
                    continue
                for point in range(points):
                    factor[point] = (
                        times_real * propagators[_REAL, exchange, point]
                        + times_imaginary * propagators[_IMAGINARY, exchange, point]
                    )
                _add(amplitudes, is_set, part * size + start, numerators, structure, values, factor)
        for product in range(first_product, end_of_products):
            first = sums.products[product, _FIRST_ORDER] * spins
            second = sums.products[product, _SECOND_ORDER] * spins
            row = sums.products[product, _ROW]
            for part in range(2):
                _multiply(result, row, amplitudes, is_set, part * size + first, part * size + second, numerators)
        first_term, first_product = end_of_terms, end_of_products
    return result


@compiled
def _propagators(exchanges: Ints, numbers: Numbers, masses: Floats, values: Floats) -> tuple[Floats, Ints]:
    """Return the propagator factor −1/(q² − m² + imΓ) of each exchanged particle, and whether each has a width.

    The factors have the axes [real or imaginary part, propagator, phase-space point]. A width Γ is used only in the s
    channel, and only near the resonance.
    """
    points = values.shape[1]
    result, has_width = np.zeros((2, len(exchanges), points)), np.empty(len(exchanges), dtype=np.int64)
    for exchange in range(len(exchanges)):
        topology, particle = exchanges[exchange, TOPOLOGY], exchanges[exchange, EXCHANGED]
        mass, complex_points = numbers.masses[particle], 0
        if topology == S_CHANNEL:
            m_Gamma = mass * numbers.widths[particle]
            per_reach = 1 / (_REACH_OF_A_WIDTH * m_Gamma) if m_Gamma else 0.0
            for point in range(points):
                s = (values[ENERGY, point] + values[ENERGY + 1, point]) ** 2
                off_shell = s - mass**2
                fading = ((off_shell * per_reach) ** 2) ** 2
                faded = m_Gamma / (1 + fading) if fading < _FADED_OUT else 0.0
                inverse = 1 / (off_shell**2 + faded**2)
                result[_REAL, exchange, point], result[_IMAGINARY, exchange, point] = (
                    -off_shell * inverse,
                    faded * inverse,
                )
                complex_points += faded != 0
        elif topology in (CONTACT, AUXILIARY):
            for point in range(points):
                result[_REAL, exchange, point] = 1.0 if topology == CONTACT else 1 / mass**2
        else:
            # For the legs i and f, m² − t = m² − m_i² − m_f² + 2 p_i·p_f, and likewise for u.
            initial, final = lighter_crossing(masses, topology)
            squared_masses = mass**2 - masses[initial] ** 2 - masses[final] ** 2
            sign = 1.0 if topology == T_CHANNEL else -1.0
            for point in range(points):
                spatial = sign * values[P, point] * values[K, point] * values[COS, point]
                dot = values[ENERGY + initial, point] * values[ENERGY + final, point] - spatial
                result[_REAL, exchange, point] = 1 / (squared_masses + 2 * dot)
        has_width[exchange] = complex_points > 0
    return result, has_width


@inlined
def _add(
    amplitudes: Floats, is_set: Ints, start: int, numerators: Numerators, structure: int, values: Floats, factor: Floats
) -> None:
    """Add one Feynman diagram, factor × numerator, to the amplitudes for all spin states and phase-space points.

    `factor` is the diagram's couplings times its propagator, and `structure` is the index of its Lorentz structure,
    which selects the numerator. The diagram is added to amplitudes[start + i, point], for each combination i of the
    external spins.
    """
    for spins in range(len(numerators.mirrored)):
        weight = numerators.node_weights[structure, spins]
        if weight == 0:
            continue
        node, target = numerators.nodes[structure, spins], start + spins
        if is_set[target]:
            for point in range(len(factor)):
                amplitudes[target, point] += weight * factor[point] * values[node, point]
        else:
            for point in range(len(factor)):
                amplitudes[target, point] = weight * factor[point] * values[node, point]
        is_set[target] = True


@inlined
def _multiply(
    result: Floats, row: int, amplitudes: Floats, is_set: Ints, first: int, second: int, numerators: Numerators
) -> None:
    """Multiply two amplitudes, sum over spins, and add the result to Σ |M|² at each phase-space point.

    Σ |M|² is kept in parts, one for each process, colour channel and order in the couplings, and `row` is the index of
    the part in `result`. The two amplitudes begin at the indices `first` and `second` of `amplitudes`. If they differ,
    their product is an interference term, and counts twice. The spin sums that separate partial waves and total spins
    (see `spins.py`) are added in the same way.
    """
    forms, _, points = result.shape
    count = 1.0 if first == second else 2.0
    half = np.uint64(points // 2)  # An unsigned index lets the loops below vectorise.
    for spins in range(len(numerators.mirrored)):
        a = first + spins
        if not is_set[a]:
            continue
        b = second + spins
        if is_set[b]:
            for point in range(points):
                result[DIRECT, row, point] += count * amplitudes[a, point] * amplitudes[b, point]
        b = second + numerators.mirrored[spins]
        if forms > MIRROR and is_set[b]:
            weight = count * numerators.mirror_signs[spins]
            for i in range(half):
                result[MIRROR, row, i] += weight * amplitudes[a, i] * amplitudes[b, i + half]
            for i in range(half):
                result[MIRROR, row, i + half] += weight * amplitudes[a, i + half] * amplitudes[b, i]
    if forms <= SWAP:
        return
    for entry in range(len(numerators.operator_entries)):
        form = numerators.operator_entries[entry, FORM]
        a = first + numerators.operator_entries[entry, SPINS]
        b = second + numerators.operator_entries[entry, OTHER_SPINS]
        if form < forms and is_set[a] and is_set[b]:
            weight = count * numerators.operator_weights[entry]
            for point in range(points):
                result[form, row, point] += weight * amplitudes[a, point] * amplitudes[b, point]
