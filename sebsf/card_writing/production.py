"""Writes a point's LHC production cross sections as the XSECTION blocks of a parameter card, which SModelS needs."""

from collections.abc import Sequence

from sebsf.card_writing.slha import CrossSection, State
from sebsf.collider.signals import LhcSignals
from sebsf.dark_sector.sector import DarkSector
from sebsf.qcd.colour import is_coloured

_ORDERS = (
    "XSECTION is in pb. Its part with QCD alone has a K factor where one is known, and the rest is of leading order."
)
_AS_STABLE = "SModelS would take a coloured state with the width 0 for a stable R-hadron, and might exclude it."


def lhc_blocks(
    sector: DarkSector, lam: float, energy_in_tev: float, codes: list[int], states: Sequence[State]
) -> tuple[list[CrossSection], list[str]]:
    """Return a parameter card's XSECTION blocks, one for each dark pair produced at the LHC, and comments on them.

    A pair gets no block if it has a coloured particle whose width is unknown.
    """
    signals = LhcSignals(sector, energy_in_tev)
    if signals.why_no_lifetime:
        return [], [f"This card has no XSECTION, since its status is {signals.why_no_lifetime}.", _AS_STABLE]
    if signals.why_no_production:
        return [], [f"This card has no XSECTION, since its status is {signals.why_no_production}."]
    without_width = {state.pdg_code for state in states if is_coloured(state.particle.colour) and not state.width}
    every = [
        CrossSection(1000 * energy_in_tev, tuple(sorted(codes[member] for member in each.pair)), sigma)
        for each in signals.produced
        if (sigma := each.sigma(lam))
    ]
    blocks = sorted(block for block in every if without_width.isdisjoint(map(abs, block.products)))
    if len(blocks) == len(every):
        return blocks, [_ORDERS]
    left_out = f"The pairs with {', '.join(map(str, sorted(without_width)))} have no XSECTION."
    return blocks, [_ORDERS, left_out, _AS_STABLE]
