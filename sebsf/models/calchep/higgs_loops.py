"""The couplings of a neutral Higgs boson to two gluons or two photons, as micrOMEGAs defines them.

The vertex is λ h F_μν F^μν, or λ h F_μν F̃^μν for a CP-odd boson (Bélanger et al., arXiv:1305.0237):

    λ = α/8π Σ_loops (colour factor) × coupling × A(τ),        τ = m_h²/4m²

The loop functions A are those of Djouadi (hep-ph/0503172 and hep-ph/0503173). Of the corrections from
QCD, only their limit for a heavy particle in the loop is kept.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sebsf.models.theory import FERMION, SCALAR, VECTOR
from sebsf.qcd import colour

_ALPHA_THOMSON = 1 / 137.036
_NUMBERS_PER_LOOP = 4
_HEAVY_LIMIT = {SCALAR: 1 / 3, FERMION: 4 / 3, VECTOR: -7.0}
_TINY_TAU = 1e-5  # Below it, the closed forms lose their digits.
# These multiply α_s/π, for a heavy triplet in the loop of a CP-even boson.
_QCD_FOR_GLUONS = {SCALAR: 9 / 2, FERMION: 11 / 4}
_QCD_FOR_PHOTONS = {SCALAR: 8 / 3, FERMION: -1.0}


class Loop(NamedTuple):
    """A charged or coloured particle that runs in the loop of h → g g or h → γ γ, with its coupling to the Higgs."""

    two_spin: float
    colour: float
    charge: float
    pole_mass: float
    mass: float  # This is the mass that appears in the vertex, which may be a running mass.
    vertex: float  # This is the coefficient of 1, of g_μν or (for a CP-odd boson) of iγ₅ in the vertex.


def summed_loops(to_gluons: bool, is_even: bool, m_h: float, a: float, *numbers: float) -> complex:
    """Return the coefficient λ of the vertex λ h F_μν F^μν, summed over the particles that run in the loop.

    F is the gluon field if `to_gluons`, and otherwise the photon field. `is_even` says whether the Higgs boson is
    CP-even, and a = α_s/π. `numbers` has six values for each particle: twice its spin, its colour representation, its
    charge, its pole mass, its running mass, and its coupling to the Higgs boson.
    """
    total: complex = 0.0
    for start in range(0, len(numbers), len(Loop._fields)):
        loop = Loop(*numbers[start : start + len(Loop._fields)])
        if loop.mass:
            coupling = loop.vertex / abs(loop.mass) ** (1 if loop.two_spin == FERMION else 2)
            alone = loop_coupling(to_gluons, is_even, m_h, a, 1, loop.two_spin, loop.colour, loop.pole_mass, coupling)
            total += alone * (1 if to_gluons else loop.charge**2)
    return total if is_even else total / 2


def loop_coupling(to_gluons: bool, is_even: bool, m_h: float, a: float, count: float, *loops: float) -> complex:
    """Return the coefficient λ of the one-loop vertex λ h F_μν F^μν, like micrOMEGAs' `hGGeven` or `hAAodd`.

    F is the gluon field if `to_gluons`, and otherwise the photon field. `is_even` says whether the Higgs boson is
    CP-even, and a = α_s/π. `loops` has four values for each of the `count` particles in the loop: twice its spin, its
    colour representation, its mass, and its coupling to the Higgs boson.
    """
    if len(loops) != _NUMBERS_PER_LOOP * count:
        raise ValueError("The number of loops is wrong.")
    starts = range(0, len(loops), _NUMBERS_PER_LOOP)
    total = sum(_loop(to_gluons, is_even, m_h, a, loops[start : start + _NUMBERS_PER_LOOP]) for start in starts)
    return total * (a if to_gluons else _ALPHA_THOMSON / math.pi) / 8


def _loop(to_gluons: bool, is_even: bool, m_h: float, a: float, numbers: Sequence[float]) -> complex:
    two_spin, representation, mass, coupling = numbers
    if two_spin not in (_HEAVY_LIMIT if is_even else (FERMION,)) or representation not in colour.REPRESENTATIONS:
        raise ValueError("There is no such loop.")
    if not mass:
        return 0.0
    two_spin, representation, tau = int(two_spin), int(representation), (m_h / (2 * mass)) ** 2
    factor: float = colour.dimension(representation)
    if to_gluons:  # This is the index of the representation, ½ for a triplet.
        factor *= colour.casimir(representation) / colour.dimension(colour.OCTET)
    if not is_even:
        return factor * coupling * _odd_amplitude(tau)
    if colour.is_triplet(representation) and tau < 1:
        factor *= 1 + a * (_QCD_FOR_GLUONS if to_gluons else _QCD_FOR_PHOTONS).get(two_spin, 0.0)
    # The coupling is −d ln m/dh, but that of a vector is d ln m²/dh.
    return factor * (-coupling / 2 if two_spin == VECTOR else coupling) * _even_amplitude(two_spin, tau)


def _even_amplitude(two_spin: int, tau: float) -> complex:
    if tau < _TINY_TAU:
        return _HEAVY_LIMIT[two_spin]
    f = _f(tau)
    if two_spin == SCALAR:
        return -(tau - f) / tau**2
    if two_spin == FERMION:
        return 2 * (tau + (tau - 1) * f) / tau**2
    return -(2 * tau**2 + 3 * tau + 3 * (2 * tau - 1) * f) / tau**2


def _odd_amplitude(tau: float) -> complex:
    return 2 * _f(tau) / tau


def _f(tau: float) -> complex:
    """Return the Higgs loop function f(τ) = arcsin² √τ, with τ = m_h²/4m². It is complex above the threshold τ = 1."""
    return cmath.asin(math.sqrt(tau)) ** 2


def _if_heavy(correction: float, tau: float) -> float:
    return correction if tau < 1 else 0.0


# These are the functions A(τ), and the factors of α_s/π by which QCD corrects them for photons.
LOOP_FUNCTIONS: dict[str, Callable[[float], complex]] = {
    "HggS": partial(_even_amplitude, SCALAR),
    "HggF": partial(_even_amplitude, FERMION),
    "HggV": partial(_even_amplitude, VECTOR),
    "HggA": _odd_amplitude,
    "Hgam1S": partial(_if_heavy, _QCD_FOR_PHOTONS[SCALAR]),
    "Hgam1F": partial(_if_heavy, _QCD_FOR_PHOTONS[FERMION]),
    "Hgam1A": partial(_if_heavy, 0.0),
}
