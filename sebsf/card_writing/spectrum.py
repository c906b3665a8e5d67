"""Collects what a parameter card lists for each dark particle: its PDG code, mass, width and decays."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count

from sebsf.card_writing.slha import Branching, State
from sebsf.conversion.widths import TopPartner, Widths
from sebsf.dark_sector.sector import DarkSector
from sebsf.models.imported.standard import STANDARD_PDG_CODES
from sebsf.models.theory import Table

_FIRST_FREE_CODE = 9_000_001
_BOTTOM, _W_PLUS = 5, 24
# These are the decays of a W⁺ that is off its shell: the pair's codes, its colours, and its threshold in GeV.
_W_DECAYS = (((-11, 12), 1, 0.0), ((-13, 14), 1, 0.106), ((2, -1), 3, 0.14), ((-15, 16), 1, 1.78), ((4, -3), 3, 1.97))


def every_code(table: Table, known: Mapping[str, int]) -> list[int]:
    """Return a PDG code for each particle of a model.

    A particle that is neither in the Standard Model nor given a code by `known` gets an unused one, from 9000001 on.
    """
    codes = {name: code for code, name in STANDARD_PDG_CODES.items()} | {k: code for k, code in known.items() if code}
    taken = set(map(abs, codes.values()))
    free = (code for code in count(_FIRST_FREE_CODE) if code not in taken)
    for particle in table.particles:
        if particle.name not in codes:
            codes[particle.name] = -codes[particle.antiname] if particle.antiname in codes else next(free)
    return [codes[particle.name] for particle in table.particles]


def dark_states(sector: DarkSector, lam: float, codes: list[int]) -> list[State]:
    """Return the mass, width and branching ratios of each dark particle at λ = `lam`, to write in a parameter card.

    Of a particle and its antiparticle, the one with the positive PDG code is listed.
    """
    widths, states = Widths(sector), []
    top_partners = {partner.species: partner for partner in widths.top_partners}
    for number, species in enumerate(sector.species):
        first = species.particles[0]
        partial: dict[tuple[int, ...], float] = defaultdict(float)
        for decay in widths.decays[number]:
            for products, share in _final_states(decay.products, top_partners.get(number), codes):
                partial[products] += share * decay.width * lam**decay.lam_power
        partial = {products: width for products, width in partial.items() if width > 0}
        shown = first if codes[first] > 0 else sector.rules.anti[first]
        conjugates = {codes[i]: codes[anti] for i, anti in enumerate(sector.rules.anti)}
        total = sum(partial.values())
        branchings = [
            Branching(width / total, products if shown == first else tuple(conjugates.get(c, -c) for c in products))
            for products, width in partial.items()
        ]
        mass = sector.theory.masses[first]
        states.append(State(sector.rules.particles[shown], codes[shown], mass, total, sorted(branchings, reverse=True)))
    return states


def _final_states(
    products: tuple[int, int], partner: TopPartner | None, codes: list[int]
) -> Iterator[tuple[tuple[int, ...], float]]:
    """Yield the final states of a two-body decay as PDG codes, each with its fraction of that decay's width.

    There is just one, unless the decay is Y → X t below the top's threshold. That is written as X b W, or below the W's
    threshold as X b f f̄', where the open fermion pairs share the width by their numbers of colours.
    """
    has_top = partner is not None and set(products) == {partner.X, partner.quark}
    if partner is None or not has_top or partner.m_Y - partner.m_X > partner.top.m_t:
        yield tuple(sorted((codes[i] for i in products), key=abs, reverse=True)), 1.0
        return
    sign, room = 1 if codes[partner.quark] > 0 else -1, partner.m_Y - partner.m_X - partner.top.m_b
    start = (codes[partner.X], sign * _BOTTOM)
    if room > partner.top.M_W:
        yield (*start, sign * _W_PLUS), 1.0
        return
    colours_of_open = {pair: colours for pair, colours, threshold in _W_DECAYS if room > threshold}
    for pair, colours in colours_of_open.items():
        yield (*start, *(sign * code for code in pair)), colours / sum(colours_of_open.values())
