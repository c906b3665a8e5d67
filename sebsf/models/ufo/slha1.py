"""Convert the entries of an SLHA1 spectrum into the SLHA2 blocks that a UFO model reads.

Spectrum generators write SLHA1 (arXiv:hep-ph/0311123) unless flavour is violated, and the UFOs of the MSSM read SLHA2
(arXiv:0801.0045). Without flavour violation the two say the same:

- STOPMIX, SBOTMIX and STAUMIX are the rows and columns 3 and 6 of USQMIX, DSQMIX and SELMIX. All else is unmixed.
- A trilinear coupling is T = A Y.
- The soft mass matrices are diagonal, with the squares of the masses in MSOFT.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import NamedTuple

from sebsf.models.cards import MASS, NO_CARD, Address, Card

_SFERMION_MIXINGS = {"USQMIX": "STOPMIX", "DSQMIX": "SBOTMIX", "SELMIX": "STAUMIX"}
_THIRD_GENERATION = {3: 1, 6: 2}  # It maps an index of SLHA2 to that of SLHA1.
_UNIT_MATRICES = ("SNUMIX", "VCKM", "UPMNS")
_TRILINEARS = {"TU": ("AU", "YU"), "TD": ("AD", "YD"), "TE": ("AE", "YE")}
_SOFT_MASSES = {"MSL2": 30, "MSE2": 33, "MSQ2": 40, "MSU2": 43, "MSD2": 46}  # Add the generation for MSOFT's index.
_SAME_QUANTITY = {
    Address("FRALPHA", (1,)): Address("ALPHA", ()),  # FeynRules needs an index, which the block ALPHA lacks.
    Address(MASS, (23,)): Address("SMINPUTS", (4,)),
    Address(MASS, (6,)): Address("SMINPUTS", (6,)),
    Address(MASS, (15,)): Address("SMINPUTS", (7,)),
}


class _Derived(NamedTuple):
    value: float
    sources: tuple[Address, ...] = ()


def translated(card: Card, wanted: Collection[Address]) -> tuple[Card, set[Address]]:
    """Add to a parameter card the entries that it lacks but implies, such as SLHA2's USQMIX from SLHA1's STOPMIX.

    Only the entries `wanted` by the model are added. Return the completed card, and the set of original entries from
    which they were derived. A card may be merged from several files. Each is converted separately, so that a later
    spectrum overrides an earlier one even if their SLHA versions differ.
    """
    cards, sources = [], set()
    for each in card.files:
        derived = {
            address: entry
            for address in wanted
            if address not in each.entries and address not in each.damaged
            for entry in _derivations(each, address, wanted)
        }
        sources |= {source for entry in derived.values() for source in entry.sources}
        cards.append(replace(each, entries={**each.entries, **{key: {0.0: new.value} for key, new in derived.items()}}))
    return reduce(Card.then, cards, NO_CARD), sources


def _derivations(card: Card, address: Address, wanted: Collection[Address]) -> Iterator[_Derived]:
    """Yield the value of an SLHA entry that a parameter card lacks, if the card's other entries imply it.

    For example, the trilinear coupling TU 3 3 is the product of AU 3 3 and the Yukawa coupling YU 3 3.
    """
    block, indices = address
    other = _SAME_QUANTITY.get(address)
    if other and other not in wanted:
        yield from _product(card, other)
    if block in card.blocks or len(indices) != 2:
        return
    row, column = indices
    if _SFERMION_MIXINGS.get(block) in card.blocks:
        if indices in product(_THIRD_GENERATION, repeat=2):
            old_indices = (_THIRD_GENERATION[row], _THIRD_GENERATION[column])
            yield from _product(card, Address(_SFERMION_MIXINGS[block], old_indices))
        else:
            yield _Derived(float(row == column))
    elif block in _UNIT_MATRICES and not card.blocks.isdisjoint(_SFERMION_MIXINGS.values()):
        yield _Derived(float(row == column))
    elif block in _TRILINEARS and card.blocks.issuperset(_TRILINEARS[block]):
        factors = [Address(name, indices) for name in _TRILINEARS[block]]
        is_left_out = indices != (3, 3) and not all(factor in card.entries for factor in factors)
        yield from [_Derived(0.0)] if is_left_out else _product(card, *factors)
    elif block in _SOFT_MASSES and "MSOFT" in card.blocks:
        for mass, sources in _product(card, Address("MSOFT", (_SOFT_MASSES[block] + row,))):
            yield _Derived(mass * abs(mass) if row == column else 0.0, sources)


def _product(card: Card, *factors: Address) -> Iterator[_Derived]:
    """Yield the product of a parameter card's entries at the SLHA addresses `factors`, or nothing if one is missing.

    The product comes together with those addresses, which record what it was derived from.
    """
    result = 1.0
    for block, indices in factors:
        if (value := card.value(block, *indices)) is None:
            return
        result *= value
    yield _Derived(result, factors)
