"""Tests whether the dark species convert into each other fast enough to stay in chemical equilibrium.

The rate Γ at which each gauge multiplet turns into lighter ones must exceed the Hubble rate H by these factors:

    Γ > 500 H max(1, (s − f)²/f)        at freeze-out
    Γ > 30 H                            from then on, for as long as f > 1%

f is the multiplet's fraction of all dark particles, and s is its fraction of the annihilations, so conversion must make
up for their difference. Γ > H is far from enough (Garny and Heisig, arXiv:2112.01499). The second condition matters for
a mediator whose decay is closed, which would otherwise survive and go on annihilating. The factors are calibrated on
solutions of the coupled Boltzmann equations.
"""

import math
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.decays import partial_widths
from sebsf.cosmology.populations import Groups, Populations, annihilation_shares
from sebsf.cosmology.timeline import Timelines
from sebsf.dark_sector.batch import Cases
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled, inlined
from sebsf.qcd.colour import is_coloured

_AT_FREEZE_OUT, _AFTERWARDS = 500.0, 30.0  # These are the least Γ/H.
_RARE = 0.01
_FLOOR = 1e-300


class Shortfall(NamedTuple):
    """The `rate` by which the decays of a dark multiplet are too slow for chemical equilibrium at the temperature T.

    Scatterings on the plasma may still supply the missing rate.
    """

    case: int
    group: int
    T: float
    rate: float


def shortfalls_of_decays(
    groups: Groups,
    timelines: Timelines,
    populations: Populations,
    by_decays: Floats,
    cases: Cases,
    freeze_out_steps: Ints,
    pair_terms: Floats,
) -> list[Shortfall]:
    """List the points, gauge multiplets and temperatures at which decays alone cannot keep chemical equilibrium.

    Each entry also gives how far the decay rate falls short of the rate needed. `by_decays` has the rates at which
    decays turn one multiplet of dark particles into another, as polynomials in the coupling λ. Its axes are [(m_X, m_Y)
    of the batch being computed, pair of multiplets, power of λ, temperature]. `pair_terms[point, pair of species]` is
    each pair's contribution to ⟨σ_eff v⟩ at freeze-out.
    """
    abundances = populations.of_groups(groups), annihilation_shares(groups), pair_terms
    found = _shortfalls(by_decays, *cases, freeze_out_steps, timelines.steps, timelines.hubble, *abundances)
    return [
        Shortfall(int(case), int(group), timelines.T.item(cases.mass_points.item(int(case)), int(step)), rate)
        for case, group, step, rate in found.tolist()
    ]


def lingers_beyond_reach(sector: DarkSector, lam: float, hubble: float) -> bool:
    """Tell whether a heavy dark particle that was omitted from coannihilation decays too slowly for that to be valid.

    Omitting it assumes that it has its tiny equilibrium abundance. That requires a two-body width above 500 times
    `hubble`, the Hubble rate at freeze-out. A colourless particle without any two-body decay is assumed to decay fast
    enough in other ways.
    """
    rules = sector.rules
    for state in set(rules.physical) - {*rules.dark, *rules.visible}:
        if state > rules.anti[state]:
            continue
        widths = accumulate(partial_widths(rules, sector.numbers, state, sector.running(), lam))
        so_far = next(widths, None)
        if so_far is None and not is_coloured(rules.particles[state].colour):
            continue
        if not any(width > _AT_FREEZE_OUT * hubble for width in chain([so_far or 0.0], widths)):
            return True
    return False


@compiled
def _shortfalls(
    decays: Floats,
    mass_points: Ints,
    lams: Floats,
    freeze_outs: Ints,
    steps: Ints,
    hubble: Floats,
    log_fractions: Floats,
    shares: Floats,
    terms: Floats,
) -> Floats:
    """Find where decays convert a gauge multiplet of dark particles too slowly to keep it in chemical equilibrium.

    Each row of the result is (parameter point, multiplet, time step, rate needed minus rate by decays). At most two
    steps are listed for a multiplet: freeze-out, and the last later step at which its decays are too slow. Whether
    scatterings on the plasma supply the rest needs to be tested only there, because their rate over the Hubble rate
    first grows and then falls.
    """
    found, count = np.empty((2 * len(lams) * len(shares), 4)), 0
    for case in range(len(lams)):
        i, lam, freeze_out = mass_points[case], lams[case], freeze_outs[case]
        for source in range(1, len(shares)):
            its_terms, all_terms = 0.0, _FLOOR
            for pair in range(terms.shape[1]):
                its_terms += shares[source, pair] * terms[case, pair]
                all_terms += terms[case, pair]
            fraction = math.exp(log_fractions[i, source, freeze_out])
            imbalance = (its_terms / all_terms - fraction) ** 2 / max(fraction, _FLOOR)
            needed = _AT_FREEZE_OUT * hubble[i, freeze_out] * max(1.0, imbalance)
            count = _note(found, count, case, source, freeze_out, needed - _rate(decays, i, source, lam, freeze_out))
            for step in range(steps[i] - 1, freeze_out, -1):
                if log_fractions[i, source, step] > math.log(_RARE):
                    shortfall = _AFTERWARDS * hubble[i, step] - _rate(decays, i, source, lam, step)
                    if shortfall > 0:
                        count = _note(found, count, case, source, step, shortfall)
                        break
    return found[:count]


@inlined
def _note(found: Floats, count: int, place: int, source: int, step: int, shortfall: float) -> int:
    """Record in the row `count` of `found` that a multiplet decays too slowly for chemical equilibrium.

    The row holds the indices of the parameter point, the multiplet and the temperature step, and the missing rate
    `shortfall`. Return the new number of rows, which grows only if `shortfall` is positive.
    """
    found[count, 0], found[count, 1], found[count, 2], found[count, 3] = place, source, step, shortfall
    return count + (shortfall > 0)


@inlined
def _rate(polynomial: Floats, mass_point: int, source: int, lam: float, step: int) -> float:
    """Return the total rate at which one gauge multiplet of dark particles converts into all lighter ones.

    `source` is the multiplet's index. `polynomial` has the rates as polynomials in the coupling λ, with the axes
    [parameter point, pair of multiplets, power of λ, temperature]. They are evaluated at λ = `lam`, for the parameter
    point with the index `mass_point` and the temperature with the index `step`.
    """
    rate, first_link = 0.0, source * (source - 1) // 2
    for power in range(polynomial.shape[2] - 1, -1, -1):
        rate *= lam
        for link in range(first_link, first_link + source):
            rate += polynomial[mass_point, link, power, step]
    return rate
