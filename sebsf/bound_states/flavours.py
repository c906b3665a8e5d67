"""Bound states of N mediator flavours with equal spins, gauge charges and masses, in the limit of full mixing.

By default the N pairs Y_i Ȳ_i form bound states independently of each other. But if their masses agree to within the
ground state's width, annihilation through gauge bosons mixes them. Only the flavour singlet Σ_i Y_i Ȳ_i/√N then decays
that way, N times as fast, and it takes 1/N of the capture:

    ⟨σv⟩_eff = (1/N) ⟨σv⟩_eff[N Γ_gauge + Γ_λ] + (1 − 1/N) ⟨σv⟩_eff[Γ_λ]

⟨σv⟩_eff[Γ] is the effective cross section for bound states of the width Γ. Γ_λ is the part of the width of order λ⁴,
from the exchange of dark matter X, which tells the flavours apart. Γ_gauge is all the rest, including the interference
with that exchange. In ionization equilibrium ⟨σv⟩_eff is linear in the width, and the two treatments agree.
"""

from collections.abc import Hashable, Iterator
from functools import lru_cache

import numpy as np

from sebsf.amplitudes.diagrams import Rules
from sebsf.bound_states.pairs import BindingPair, ground_state_widths
from sebsf.dark_sector.batch import Cases, SectorBatch
from sebsf.dark_sector.species import gauge_multiplets, species_numbers
from sebsf.dark_sector.variations import CENTRAL
from sebsf.numerics.arrays import Ints
from sebsf.numerics.grouping import places_by

_EXCHANGE_OF_X = 4  # This is the power of λ in Γ_λ.


def degenerate_flavours(batch: SectorBatch, pairs: list[BindingPair]) -> dict[tuple[int, int], Ints]:
    """Count, for each pair Y Ȳ of a mediator and its antiparticle, the flavours N whose bound states are degenerate.

    Degenerate means equal gauge charges, and masses that agree to within the ground state's width. N includes the pair
    itself. The result maps a pair's two particles to N at each parameter point. Pairs with N = 1 at every point are
    left out.
    """
    counts = {}
    for label, alike in places_by(_gauge_label(batch.rules, pair.particles) for pair in pairs).items():
        if label is None or len(alike) == 1:
            continue
        mean_masses = np.array([np.add(*pairs[place].masses) / 2 for place in alike])  # [flavour, mass point]
        binds = np.array([pairs[place].binds for place in alike])
        at_zero = Cases(np.arange(len(batch)), np.zeros(len(batch)))
        for flavour, place in enumerate(alike):
            splittings = np.abs(mean_masses - mean_masses[flavour])
            width = ground_state_widths(batch, pairs[place], at_zero, CENTRAL).max(axis=0) if splittings.any() else 0.0
            N = np.where(binds[flavour], ((splittings <= width) & binds).sum(axis=0), 1)
            if N.max() > 1:
                counts[pairs[place].particles] = N
    return counts


def coherent_limit(pairs: list[BindingPair], counts: dict[tuple[int, int], Ints]) -> Iterator[BindingPair]:
    """Yield the pairs that form bound states, with those of N degenerate flavours split into flavour eigenstates.

    With N mediator flavours Y_i of equal masses and charges, the flavour singlet Σ_i Y_i Ȳ_i/√N takes 1/N of the
    capture, and decays into gauge bosons N times as fast. The other N − 1 states take the rest, and decay only by the
    exchange of dark matter X. `counts` maps a pair's particles to N. A pair that is not in it is yielded unchanged.
    """
    for pair in pairs:
        if (N := counts.get(pair.particles)) is None:
            yield pair
            continue
        towers = pair.towers
        is_exchange = np.array([order.lam_power >= _EXCHANGE_OF_X for order in towers.orders])[:, None, None, None]
        of_singlet = towers.coefficients * np.where(is_exchange, 1, N[:, None, None])
        yield pair.with_towers(towers._replace(coefficients=of_singlet), pair.shares / N)
        of_others = towers._replace(coefficients=towers.coefficients * is_exchange)
        yield pair.with_towers(of_others, pair.shares * (1 - 1 / N))._replace(may_last=pair.coloured.are_triplets)


@lru_cache(maxsize=1024)
def _gauge_label(rules: Rules, particles: tuple[int, int]) -> Hashable | None:
    """Return a key for a pair of dark particles, which is equal for pairs that differ only in flavour.

    Such pairs have the same spins and gauge charges. The key is None if the two particles belong to different gauge
    multiplets.
    """
    species = {species_numbers(rules)[particle] for particle in particles}
    multiplet = next((each for each in gauge_multiplets(rules) if species <= set(each)), None)
    if multiplet is None:
        return None

    def quantum_numbers(pair: tuple[int, int]) -> tuple[tuple[int, int, float], ...]:
        members = (rules.particles[i] for i in pair)
        return tuple(sorted((each.two_spin, each.colour, each.charge) for each in members))

    for_either_conjugate = frozenset(map(quantum_numbers, (particles, rules.table.conjugate_pair(particles))))
    return len(multiplet), len(set(particles)), for_either_conjugate
