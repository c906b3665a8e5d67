"""Parameter cards: SLHA files, MadGraph's param_cards and restriction cards, and micrOMEGAs' data.par.

The first three follow the SUSY Les Houches Accord, and `slha_blocks.py` reads their rows.
"""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.data_par import read_variables
from sebsf.models.slha_blocks import DECAY as DECAY
from sebsf.models.slha_blocks import GENERATOR as GENERATOR
from sebsf.models.slha_blocks import NO_SCALE, BlockReader, Remark
from sebsf.models.slha_blocks import Address as Address
from sebsf.reading.text import read_text

MASS = "MASS"
SWITCHED_OFF = 1e9  # A card removes a particle by giving it this mass in GeV, or more.
LARGEST_CARD = 20_000_000  # It is in bytes.
_SECTION = re.compile(r"^[ \t]*(block|decay)[ \t]+\S", re.IGNORECASE | re.MULTILINE)
_IN_A_BANNER = re.compile(
    r"^[^#\n]*?<slha(?: [^<>\n]{0,200})?>(.*?)(?:</slha>|\Z)", re.IGNORECASE | re.MULTILINE | re.DOTALL
)
# A restriction card spells a 1 and a 0 that are to stay free parameters in these ways.
_LEFT_FREE = {9.999999e-1: 1.0, 0.000001e-99: 0.0}


class Entry(NamedTuple):
    """A parameter's name and value, for writing into a parameter card. A width of None is written as `Auto`."""

    name: str
    value: float | None


@dataclass(frozen=True, eq=False)
class Card:
    """The values in a parameter card (an SLHA file, a param_card or a data.par), or in several merged cards.

    Two cards with the same values compare equal, whatever their names and comments.
    """

    # An entry has a value for each scale Q at which its block is given. The width `Auto` is 0.
    entries: Mapping[Address, Mapping[float, float]] = field(default_factory=dict)
    variables: Mapping[str, float] = field(default_factory=dict)  # These come from a data.par.
    # A restriction card has made each of these groups one parameter.
    merged: tuple[tuple[Address, ...], ...] = ()
    automatic: frozenset[Address] = frozenset()  # These widths are `Auto`.
    decaying: frozenset[Address] = frozenset()  # Branching ratios follow these widths.
    restricts: bool = False  # One of its files is a restriction card.
    faults: Mapping[str, str] = field(default_factory=dict)  # It says why a whole block cannot be used.
    damaged: Mapping[Address, str] = field(default_factory=dict)  # It says why one entry cannot be used.
    remarks: tuple[Remark, ...] = ()
    joined: tuple["Card", ...] = ()  # `then` has made this card of these.
    name: str = ""  # Messages show it.

    @cached_property
    def digest(self) -> str:
        """Return a hash of a parameter card's values, which does not depend on comments, row order or file names."""
        entries = sorted((tuple(address), sorted(values.items())) for address, values in self.entries.items())
        marks = (self.merged, sorted(self.automatic), self.restricts, sorted(self.faults), sorted(self.damaged))
        content = (entries, sorted(self.variables.items()), marks)
        return hashlib.sha256(repr(content).encode()).hexdigest()

    @cached_property
    def blocks(self) -> frozenset[str]:
        """Return the names of the SLHA blocks in this parameter card, including blocks that could not be read."""
        return frozenset(address.block for address in (*self.entries, *self.damaged)) | self.faults.keys()

    @property
    def files(self) -> tuple["Card", ...]:
        """Return the parameter cards, one per file, that were merged in order to make this card.

        A card that was read from a single file returns just itself.
        """
        return self.joined or (self,)

    def __bool__(self) -> bool:
        return bool(self.blocks or self.variables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Card) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def value(self, block: str, *indices: int, scale: float | None = None) -> float | None:
        """Return an entry of an SLHA block, or None if the card lacks it. value("MASS", 25) is the Higgs mass.

        An entry that the card gives at several scales Q is interpolated linearly in ln Q, and is constant beyond them.
        Without a `scale`, it is taken at the scale of the block HMIX, where a spectrum generator gives its running
        parameters.
        """
        address = Address(block.upper(), indices)
        if problem := self.faults.get(address.block) or self.damaged.get(address):
            raise InputError(problem)
        by_scale = self.entries.get(address, {})
        if len(set(by_scale.values())) < 2:
            return next(iter(by_scale.values()), None)
        if scale is None and len(of_mu := self.entries.get(Address("HMIX", (1,)), {})) == 1:
            scale = next((Q for Q in of_mu if Q in by_scale), None)
        if scale is None or NO_SCALE in by_scale:
            raise InputError(f"{self.name} gives {address} at several scales Q. Keep one block {address.block}.")
        below = max((Q for Q in by_scale if scale >= Q), default=min(by_scale))
        above = min((Q for Q in by_scale if scale <= Q), default=max(by_scale))
        fraction = math.log(scale / below) / math.log(above / below) if above > below else 0.0
        return by_scale[below] + fraction * (by_scale[above] - by_scale[below])

    def width(self, pdg_code: int) -> float | None:
        """Return a particle's total width from a parameter card, or None if the card lacks it.

        A width that the card gives as `Auto`, MadGraph's word for one that is still to be computed, is returned as 0.
        """
        return self.value(DECAY, abs(pdg_code))

    def then(self, later: "Card") -> "Card":
        """Merge this parameter card with a `later` one, whose values win where both have an entry."""
        if not (self and later):
            return self or later
        entries = {**self.entries, **later.entries}
        for group in self.merged:
            given = [address for address in group if address in later.entries]
            for address in given:
                if later.entries[address] != later.entries[given[0]]:
                    raise InputError(
                        f"{later.name} gives {given[0]} and {address} different values, but {self.name} makes"
                        " them one parameter. Give them one value, or leave out the restriction."
                    )
            if given:
                entries |= dict.fromkeys(group, later.entries[given[0]])
        return Card(
            entries=entries,
            variables={**self.variables, **later.variables},
            merged=self.merged + later.merged,
            automatic=self.automatic.difference(later.entries) | later.automatic,
            decaying=self.decaying.difference(later.entries) | later.decaying,
            restricts=self.restricts or later.restricts,
            faults={**self.faults, **later.faults},
            damaged={key: why for key, why in self.damaged.items() if key not in later.entries} | dict(later.damaged),
            remarks=self.remarks + later.remarks,
            joined=self.files + later.files,
            name=f"{self.name} + {later.name}",
        )


NO_CARD = Card()


def read_card(path: Path) -> Card:
    """Read an SLHA file, a MadGraph param_card or restriction card, or a micrOMEGAs data.par.

    A restriction card is recognised by its name, which starts with `restrict_`.
    """
    try:
        text = read_text(path, LARGEST_CARD)
    except InputError as error:  # The message may become the status of a row, which is the same in every folder.
        raise InputError(str(error).replace(str(path), path.name)) from None
    return parse_card(text, path.name)


@lru_cache(maxsize=16)
def parse_card(text: str, name: str) -> Card:
    """Parse the text of a parameter card, in the format of SLHA or of micrOMEGAs' data.par.

    `name` is the file's name. It appears in messages, and marks a MadGraph restriction card if it starts with
    `restrict_`.
    """
    if inside := _IN_A_BANNER.search(text):
        text = "\n" * text.count("\n", 0, inside.start(1)) + inside[1]  # The lines keep their numbers.
        text = text.replace("<![CDATA[", "").replace("]]>", "")
    if _SECTION.search(text):
        blocks = BlockReader(text, name)
        card = Card(
            entries=dict(blocks.entries),
            automatic=frozenset(blocks.automatic),
            decaying=frozenset(blocks.decaying),
            faults=blocks.faults,
            damaged=blocks.damaged,
            remarks=tuple(blocks.remarks),
            name=name,
        )
    else:
        variables, warnings = read_variables(text, name)
        card = Card(variables=variables, remarks=tuple(map(Remark, warnings)), name=name)
    is_only_a_comment = name.lower().endswith(".par") and bool(text.strip())  # micrOMEGAs comes with such files.
    if not card and not is_only_a_comment:
        raise InputError(f"{name} holds no values. A card has blocks such as BLOCK MASS, or rows such as 'MX 500'.")
    if GENERATOR in card.blocks and card.blocks.isdisjoint({MASS, DECAY}):
        raise InputError(f"{name} has the block {GENERATOR} but no masses, so its generator has failed. Run it again.")
    return _as_restriction(card) if name.startswith("restrict_") else card


def _as_restriction(card: Card) -> Card:
    """Return a copy of a parameter card that is marked as a MadGraph restriction card.

    In such a card, entries of one SLHA block that have equal values become a single parameter. As in MadGraph, widths
    and the values 0 and 1 are not merged.
    """
    entries, groups = {}, defaultdict(list)
    for address, by_scale in card.entries.items():
        entries[address] = {scale: _LEFT_FREE.get(value, value) for scale, value in by_scale.items()}
        value, *_ = entries[address].values()
        if value not in (0, 1) and address.block != DECAY:
            groups[address.block, value].append(address)
    merged = sorted(tuple(sorted(group)) for group in groups.values() if len(group) > 1)
    return replace(card, entries=entries, merged=tuple(merged), restricts=True)
