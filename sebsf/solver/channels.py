"""Computes how much each annihilation channel, and the bound states, contribute to ⟨σ_eff v⟩ at freeze-out."""

import math
from operator import itemgetter

from sebsf.solver.solutions import Solution

_NEGLIGIBLE_SHARE = 1e-200
_BOUND_CHANNELS = ("bound_singlet", "bound_triplet")


def channel_shares(solution: Solution) -> dict[str, float]:
    """Return each annihilation channel's fraction of ⟨σ_eff v⟩ at freeze-out, by the channel's name, largest first."""
    timeline, x_f, evolution = solution.timeline, solution.x_f, solution.evolution
    step, share = timeline.between_steps(x_f)
    around = slice(step - 1, step + 1)
    log_fractions = evolution.log_fractions[solution.place, :, around].tolist()
    fractions = [math.exp((1 - share) * a + share * b) for a, b in log_fractions]
    terms = evolution.history.rates.by_channel(
        evolution.effects, solution.place, solution.lam, timeline.m_X / x_f, fractions
    )
    for name, (a, b) in zip(_BOUND_CHANNELS, evolution.bound_terms[solution.case, :, around].tolist(), strict=True):
        terms[name] = a ** (1 - share) * b**share if a and b else 0.0
    total = math.fsum([term for term in terms.values() if term > 0])
    ranked = sorted(terms.items(), key=itemgetter(1), reverse=True)
    return {name: term / total for name, term in ranked if term > _NEGLIGIBLE_SHARE * total}
