"""Whether conversion is fast enough for chemical equilibrium. Each group of species must turn into lighter ones at

    Γ > 500 H max(1, (s − f)²/f)        at x_f
    Γ > 30 H                            from then on, for as long as f > 1%

f is the group's share of the dark particles and s its share of the annihilations; conversion must make up the
difference. Γ > H is far from enough (Garny and Heisig, arXiv:2112.01499). The second line is for a mediator whose decay
is closed, which would linger and go on annihilating. The factors are calibrated on the coupled equations.
"""

import math
from itertools import accumulate, chain

import numpy as np

from sebsf.amplitudes.decays import partial_widths
from sebsf.conversion.chemistry import Conversion
from sebsf.cosmology.populations import Populations, annihilation_shares
from sebsf.cosmology.timeline import Timeline
from sebsf.dark_sector.sector import DarkSector
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.qcd.colour import is_coloured

_AT_FREEZE_OUT, _AFTERWARDS = 500.0, 30.0  # These are the least Γ/H.
_RARE = 0.01
_FLOOR = 1e-300


class EquilibriumTest:
    """The test along one timeline, given conversion by decays as [link, power of λ, step]."""

    def __init__(self, conversion: Conversion, timeline: Timeline, populations: Populations, by_decays: Floats) -> None:
        self._conversion, self._timeline = conversion, timeline
        self._log_fractions, self._decays = populations.of_groups(conversion.groups), by_decays
        self._shares = annihilation_shares(conversion.groups)

    def fails(self, lams: list[float], x_f: list[float], pair_terms: Floats) -> list[bool]:
        """Test at each λ, given its x_f and each pair's term of ⟨σ_eff v⟩, as [λ, pair, step]."""
        timeline, failed = self._timeline, [False] * len(lams)
        steps = np.array([timeline.step_after(x) for x in x_f])
        shortfalls = _shortfalls(
            self._decays, np.array(lams), steps, timeline.hubble, self._log_fractions, self._shares, pair_terms
        )
        # Scatterings take far longer to compute, so they are counted only where decays fall short.
        for row, source, step, shortfall in shortfalls.tolist():
            i, T = int(row), timeline.T.item(int(step))
            failed[i] = failed[i] or not self._conversion.scatterings_reach(shortfall, int(source), lams[i], T)
        return failed


def lingers_beyond_reach(sector: DarkSector, lam: float, hubble: float) -> bool:
    """Whether a state that is only exchanged decays too slowly to be as rare as that assumes, given H at x_f.

    A colourless one without any two-body decay is taken to have others.
    """
    rules = sector.rules
    for state in set(rules.physical) - {*rules.dark, *rules.visible}:
        if state > rules.anti[state]:
            continue
        widths = accumulate(partial_widths(rules, sector.numbers, state, sector.running.hard, lam))
        so_far = next(widths, None)
        if so_far is None and not is_coloured(rules.particles[state].colour):
            continue
        if not any(width > _AT_FREEZE_OUT * hubble for width in chain([so_far or 0.0], widths)):
            return True
    return False


@compiled
def _shortfalls(
    decays: Floats,
    lams: Floats,
    freeze_outs: Ints,
    hubble: Floats,
    log_fractions: Floats,
    shares: Floats,
    terms: Floats,
) -> Floats:
    """List where a group's decays lack some rate, in rows of (place of λ, group, step, that rate).

    Against H, scatterings first grow and then die out. So they are weakest at x_f, or at the last later step at which
    decays fall short, and no other is listed.
    """
    found, count = np.empty((2 * len(lams) * len(shares), 4)), 0
    for i in range(len(lams)):
        for source in range(1, len(shares)):
            freeze_out, its_terms, all_terms = freeze_outs[i], 0.0, _FLOOR
            for pair in range(terms.shape[1]):
                its_terms += shares[source, pair] * terms[i, pair, freeze_out]
                all_terms += terms[i, pair, freeze_out]
            fraction = math.exp(log_fractions[source, freeze_out])
            imbalance = (its_terms / all_terms - fraction) ** 2 / max(fraction, _FLOOR)
            needed = _AT_FREEZE_OUT * hubble[freeze_out] * max(1.0, imbalance)
            count = _note(found, count, i, source, freeze_out, needed - _rate(decays, source, lams[i], freeze_out))
            for step in range(len(hubble) - 1, freeze_out, -1):
                if log_fractions[source, step] > math.log(_RARE):
                    shortfall = _AFTERWARDS * hubble[step] - _rate(decays, source, lams[i], step)
                    if shortfall > 0:
                        count = _note(found, count, i, source, step, shortfall)
                        break
    return found[:count]


@compiled
def _note(found: Floats, count: int, place: int, source: int, step: int, shortfall: float) -> int:
    """Write the next row, and count it if something is lacking."""
    found[count, 0], found[count, 1], found[count, 2], found[count, 3] = place, source, step, shortfall
    return count + (shortfall > 0)


@compiled
def _rate(polynomial: Floats, source: int, lam: float, step: int) -> float:
    """The sum over the links from one group to the lighter ones."""
    rate, first_link = 0.0, source * (source - 1) // 2
    for power in range(polynomial.shape[1] - 1, -1, -1):
        rate *= lam
        for link in range(first_link, first_link + source):
            rate += polynomial[link, power, step]
    return rate
