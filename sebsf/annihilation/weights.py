"""Computes the factor w in the integrand of the thermal average ⟨σv⟩, including the Sommerfeld effect.

    w = 2 p² s g₁g₂ σ = p k ⟨Σ|M|²⟩/8π,        σ = Σ_R [S₀(ζ_R) σ_R,even + S₁(ζ_R) σ_R,odd]

p and k are the initial and final momenta, and g₁ and g₂ count internal states. S₀ and S₁ are the s- and p-wave
Sommerfeld factors in the colour channel R. "Even" and "odd" refer to the amplitude under p → −p at fixed spins. With
the fixed colour weights c_R of SE+BSF4DM (arXiv:2512.02155), σv is instead its limit at v → 0 times Σ_R c_R S₀(ζ_R).

The angular average ⟨Σ|M|²⟩ is interpolated from a table, the `Spectrum`. Phase space and the Sommerfeld factors are not
smooth at threshold, and so they are applied after the interpolation.
"""

import math

import numpy as np

from sebsf.amplitudes.spins import DIRECT, MIRROR
from sebsf.amplitudes.states import pair_momentum
from sebsf.annihilation.openings import NO_COLOUR_CHANNEL, Rows
from sebsf.annihilation.sommerfeld import P_WAVE, S_WAVE, relative_velocity
from sebsf.annihilation.spectrum import (
    END,
    FLUX,
    FOURTH_MASS,
    GAP,
    NODES,
    ROOT_OPEN,
    START,
    THIRD_MASS,
    THRESHOLD,
    Spectrum,
)
from sebsf.annihilation.thermal import EnergyRange
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled, inlined

_COUNT = len(NODES)
_INVERSE_GAPS = 1 / (NODES[:, None] - NODES + np.eye(_COUNT))


def weigh(spectrum: Spectrum, rows: Rows, energies: EnergyRange, factors: Floats) -> Floats:
    """Return w = 2 p² s g₁g₂ σ, the factor in the integrand of ⟨σv⟩, as [parameter point, term of |M|², energy node].

    p is the initial momentum, and g₁ and g₂ count internal states. |M|² is interpolated from the table `spectrum` to
    the grid `energies`. `factors` are the Sommerfeld factors on that grid, or an empty array for no Sommerfeld effect.

    |M|² has one term for each process, colour channel and order in the couplings.
    """
    mass_points, m1, m2, K = energies.mass_points, energies.m1, energies.m2, energies.K
    weights = _weights(*spectrum, rows.members, rows.first_rows, rows.colour_channels, mass_points, m1, m2, K, factors)
    if len(factors) and len(chosen := rows.with_fixed_weights):
        colour_weights = rows.s_wave_weights[chosen]
        enhancement = sum(colour_weights[:, R, None] * factors[:, R, None, S_WAVE] for R in range(factors.shape[1]))
        each = mass_points[:, None], rows.families[chosen]
        at_rest = spectrum.table[spectrum.first_panels[each], DIRECT, rows.places_in_family[chosen], THRESHOLD]
        sigma_v = at_rest * spectrum.families[each][:, :, FLUX]
        weights[:, chosen] = sigma_v[:, :, None] * enhancement * _s_wave(m1, m2, K)[:, None]
    return weights


@compiled
def _weights(
    families: Floats,
    first_panels: Ints,
    panels: Floats,
    table: Floats,
    members: Ints,
    first_rows: Ints,
    colour_channels: Ints,
    mass_points: Ints,
    m1: Floats,
    m2: Floats,
    K: Floats,
    factors: Floats,
) -> Floats:
    """Interpolate the tabulated |M|² to the energies K above threshold, and multiply it by the phase space p k/8π.

    p and k are the initial and final momenta. The result is the factor in the integrand of the thermal average ⟨σv⟩.
    Unless `factors` is empty, the even and odd partial waves of each colour channel are multiplied by its s- and p-wave
    Sommerfeld factors. The axes are [parameter point, term of |M|², energy], with one term for each process, colour
    channel and order in the couplings.
    """
    nodes = K.shape[1]
    weights = np.empty((len(mass_points), len(colour_channels), nodes))
    log_s, p, phase_space = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    even, odd, even_part, odd_part = np.empty(nodes), np.empty(nodes), np.empty(_COUNT), np.empty(_COUNT)
    for i in range(len(mass_points)):
        mass_point = mass_points[i]
        root_open, gap = families[mass_point, members[0], ROOT_OPEN], families[mass_point, members[0], GAP]
        for node in range(nodes):
            log_s[node] = 2 * math.log1p(K[i, node] / root_open)
            p[node] = pair_momentum(gap + K[i, node], m1[i], m2[i])
        for member in range(len(members)):
            family = members[member]
            m3, m4 = families[mass_point, family, THIRD_MASS], families[mass_point, family, FOURTH_MASS]
            for node in range(nodes):
                k = pair_momentum((root_open - (m3 + m4)) + K[i, node], m3, m4)
                phase_space[node] = p[node] * k * (1 / (8 * math.pi))
            end, end_of_panels = 0, first_panels[mass_point, family + 1]
            for panel in range(first_panels[mass_point, family], end_of_panels):
                low, high, start = panels[panel, START], panels[panel, END], end
                while end < nodes and (log_s[end] <= high or panel + 1 == end_of_panels):
                    end += 1
                for row in range(first_rows[member], first_rows[member + 1]):
                    place = row - first_rows[member]
                    channel = colour_channels[row] if len(factors) else NO_COLOUR_CHANNEL
                    for j in range(_COUNT):
                        whole = table[panel, DIRECT, place, j]
                        mirrored = whole if channel == NO_COLOUR_CHANNEL else table[panel, MIRROR, place, j]
                        odd_part[j] = (whole - mirrored) / 2
                        even_part[j] = whole - odd_part[j]
                    _interpolate(even_part, low, high, log_s, start, end, even)
                    if channel != NO_COLOUR_CHANNEL:
                        _interpolate(odd_part, low, high, log_s, start, end, odd)
                        for index in range(np.uint64(start), np.uint64(end)):
                            even[index] *= factors[i, channel, S_WAVE, index]
                            even[index] += odd[index] * factors[i, channel, P_WAVE, index]
                    for index in range(np.uint64(start), np.uint64(end)):
                        weights[i, row, index] = even[index] * phase_space[index]
    return weights


@inlined
def _interpolate(values: Floats, low: float, high: float, log_s: Floats, start: int, end: int, result: Floats) -> None:
    """Fill result[start:end] by polynomial interpolation at the points log_s[start:end], between `low` and `high`.

    `values` has the function at eight points, whose positions as fractions of that interval are the constant `NODES`.
    It is overwritten with the coefficients of Newton's interpolating polynomial.
    """
    for order in range(1, _COUNT):
        for j in range(_COUNT - 1, order - 1, -1):
            values[j] = (values[j] - values[j - 1]) * _INVERSE_GAPS[j, j - order]
    c0, c1, c2, c3 = values[0], values[1], values[2], values[3]
    c4, c5, c6, c7 = values[4], values[5], values[6], values[7]
    inverse_width = 1 / (high - low)
    for index in range(np.uint64(start), np.uint64(end)):  # An unsigned index lets the loop run on vector units.
        x = (log_s[index] - low) * inverse_width
        upper = c4 + (x - NODES[4]) * (c5 + (x - NODES[5]) * (c6 + (x - NODES[6]) * c7))
        result[index] = c0 + x * (c1 + (x - NODES[1]) * (c2 + (x - NODES[2]) * (c3 + (x - NODES[3]) * upper)))


@compiled
def _s_wave(m1: Floats, m2: Floats, K: Floats) -> Floats:
    """Return 2 p² s/v, the factor that turns a pair's σv into the integrand of its thermal average.

    p is the centre-of-mass momentum and v the relative velocity, at √s = m₁ + m₂ + K. The result is indexed as
    [parameter point, kinetic energy K].
    """
    weights = np.empty(K.shape)
    for i in range(len(K)):
        for node in range(K.shape[1]):
            p, v = pair_momentum(K[i, node], m1[i], m2[i]), relative_velocity(K[i, node], m1[i], m2[i])
            weights[i, node] = 2 * (p * (K[i, node] + m1[i] + m2[i])) ** 2 / v
    return weights
