"""Parameter cards: SLHA files, MadGraph's param_cards and restriction cards, and micrOMEGAs' data.par.

The first three follow the SUSY Les Houches Accord (Skands et al., arXiv:hep-ph/0311123). Programs
add blocks of text and of their own layouts, so a row that cannot be read is refused only when a
model asks for its entry.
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
from sebsf.reading.numbers import fortran_number
from sebsf.reading.text import read_text

MASS = "MASS"
DECAY = "DECAY"  # A total width is the entry of this block whose index is the PDG code.
GENERATOR = "SPINFO"  # A spectrum generator signs its output with this block.
SWITCHED_OFF = 1e9  # A card removes a particle by giving it this mass in GeV, or more.
LARGEST_CARD = 20_000_000  # It is in bytes.
_NO_SCALE = 0.0  # This is Q of a block that states none.
_INDEX = re.compile(r"[+-]?[0-9]{1,12}")
_SECTION = re.compile(r"^[ \t]*(block|decay)[ \t]+\S", re.IGNORECASE | re.MULTILINE)
_IN_A_BANNER = re.compile(r"^[ \t]*<slha>(.*?)(?:</slha>|\Z)", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_WARNING, _ERROR = "3", "4"  # These entries of SPINFO and of DCINFO hold a program's messages.
_OTHER_SECTIONS = ("XSECTION", "DECAY1L")
# A restriction card spells a 1 and a 0 that are to stay free parameters in these ways.
_LEFT_FREE = {9.999999e-1: 1.0, 0.000001e-99: 0.0}


class Address(NamedTuple):
    """This names an entry of a card. The block's name is in capitals."""

    block: str
    indices: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join([self.block, *map(str, self.indices)])


class Entry(NamedTuple):
    """This is a row of a card that is to be written. A width of None is `Auto`."""

    name: str
    value: float | None


class Remark(NamedTuple):
    """This is a warning about a card. If it has an address, it matters only to a model that reads that entry."""

    text: str
    address: Address | None = None


@dataclass(frozen=True, eq=False)
class Card:
    """This is what one card says, or several in a row. Cards of the same content are equal."""

    # An entry has a value for each scale Q at which its block is given. The width `Auto` is 0.
    entries: Mapping[Address, Mapping[float, float]] = field(default_factory=dict)
    variables: Mapping[str, float] = field(default_factory=dict)  # These come from a data.par.
    # A restriction card has made each of these groups one parameter.
    merged: tuple[tuple[Address, ...], ...] = ()
    automatic: frozenset[Address] = frozenset()  # These widths are `Auto`.
    restricts: bool = False  # One of its files is a restriction card.
    faults: Mapping[str, str] = field(default_factory=dict)  # It says why a whole block cannot be used.
    damaged: Mapping[Address, str] = field(default_factory=dict)  # It says why one entry cannot be used.
    remarks: tuple[Remark, ...] = ()
    joined: tuple["Card", ...] = ()  # `then` has made this card of these.
    name: str = ""  # Messages show it.

    @cached_property
    def digest(self) -> str:
        """Hash the content: neither comments, nor the order of rows, nor the files' names."""
        entries = sorted((tuple(address), sorted(values.items())) for address, values in self.entries.items())
        marks = (self.merged, sorted(self.automatic), self.restricts, sorted(self.faults), sorted(self.damaged))
        content = (entries, sorted(self.variables.items()), marks)
        return hashlib.sha256(repr(content).encode()).hexdigest()

    @cached_property
    def blocks(self) -> frozenset[str]:
        """Return the names of its blocks."""
        return frozenset(address.block for address in (*self.entries, *self.damaged)) | self.faults.keys()

    @property
    def files(self) -> tuple["Card", ...]:
        """Return the card of each of its files, in their order."""
        return self.joined or (self,)

    def __bool__(self) -> bool:
        return bool(self.blocks or self.variables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Card) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def value(self, block: str, *indices: int, scale: float | None = None) -> float | None:
        """Return an entry, or None if the card lacks it.

        One that is given at several scales is linear in ln Q between them, and constant beyond. Without a
        `scale`, it is taken at that of the block HMIX, where a generator gives its running parameters.
        """
        address = Address(block.upper(), indices)
        if problem := self.faults.get(address.block) or self.damaged.get(address):
            raise InputError(problem)
        by_scale = self.entries.get(address, {})
        if len(set(by_scale.values())) < 2:
            return next(iter(by_scale.values()), None)
        if scale is None and len(of_mu := self.entries.get(Address("HMIX", (1,)), {})) == 1:
            scale = next((Q for Q in of_mu if Q in by_scale), None)
        if scale is None or _NO_SCALE in by_scale:
            raise InputError(f"{self.name} gives {address} at several scales Q. Keep one block {address.block}.")
        below = max((Q for Q in by_scale if scale >= Q), default=min(by_scale))
        above = min((Q for Q in by_scale if scale <= Q), default=max(by_scale))
        fraction = math.log(scale / below) / math.log(above / below) if above > below else 0.0
        return by_scale[below] + fraction * (by_scale[above] - by_scale[below])

    def width(self, pdg_code: int) -> float | None:
        """Return a total width, or None if the card lacks it. `Auto` gives 0."""
        return self.value(DECAY, abs(pdg_code))

    def then(self, later: "Card") -> "Card":
        """Return this card with the values of a later one in place of its own."""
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
            restricts=self.restricts or later.restricts,
            faults={**self.faults, **later.faults},
            damaged={key: why for key, why in self.damaged.items() if key not in later.entries} | dict(later.damaged),
            remarks=self.remarks + later.remarks,
            joined=self.files + later.files,
            name=f"{self.name} + {later.name}",
        )


NO_CARD = Card()


def read_card(path: Path) -> Card:
    """Read a card of any of the four kinds. A restriction card is known by its name, restrict_*.dat."""
    try:
        text = read_text(path, LARGEST_CARD)
    except InputError as error:  # The message may become the status of a row, which is the same in every folder.
        raise InputError(str(error).replace(str(path), path.name)) from None
    return parse_card(text, path.name)


@lru_cache(maxsize=16)
def parse_card(text: str, name: str) -> Card:
    """Read the text of a card that is called `name`."""
    if inside := _IN_A_BANNER.search(text):
        text = "\n" * text.count("\n", 0, inside.start(1)) + inside[1]  # The lines keep their numbers.
    if _SECTION.search(text):
        card = _BlockReader(name).card(text)
    else:
        variables, warnings = read_variables(text, name)
        card = Card(variables=variables, remarks=tuple(map(Remark, warnings)), name=name)
    is_only_a_comment = name.lower().endswith(".par") and bool(text.strip())  # micrOMEGAs comes with such files.
    if not card and not is_only_a_comment:
        raise InputError(f"{name} holds no values. A card has blocks such as BLOCK MASS, or rows such as 'MX 500'.")
    if GENERATOR in card.blocks and card.blocks.isdisjoint({MASS, DECAY}):
        raise InputError(f"{name} has the block {GENERATOR} but no masses, so its generator has failed. Run it again.")
    return _as_restriction(card) if name.startswith("restrict_") else card


class _BlockReader:
    """It reads a card in the format of the Les Houches Accord."""

    def __init__(self, name: str) -> None:
        self._name, self._where = name, name
        self._entries: dict[Address, dict[float, float]] = defaultdict(dict)
        self._faults: dict[str, str] = {}
        self._damaged: dict[Address, str] = {}
        self._remarks: list[Remark] = []
        self._automatic: set[Address] = set()
        self._index_counts: dict[str, int] = {}

    def card(self, text: str) -> Card:
        """Read every block and every total width."""
        block, scale = None, _NO_SCALE  # Rows outside a block, such as branching ratios, are skipped.
        for line_number, line in enumerate(text.split("\n"), start=1):
            if not (words := line.partition("#")[0].split()):
                continue
            keyword, self._where = words[0].upper(), f"{self._name}, line {line_number}"
            if keyword == "BLOCK":
                block, scale = self._heading(words[1:])
            elif keyword == DECAY:
                block = None
                self._width(words[1:])
            elif keyword in _OTHER_SECTIONS or keyword.startswith("<"):  # A run's banner has tags.
                block = None
            elif block:
                if block in (GENERATOR, "DCINFO") and keyword in (_WARNING, _ERROR):
                    self._message(block, keyword, line)
                self._entry(block, scale, words)
        return Card(
            entries=dict(self._entries),
            automatic=frozenset(self._automatic),
            faults=self._faults,
            damaged=self._damaged,
            remarks=tuple(self._remarks),
            name=self._name,
        )

    def _heading(self, words: list[str]) -> tuple[str | None, float]:
        if not words:
            raise InputError(f"{self._where}: the block has no name.")
        block, rest = words[0].upper(), "".join(words[1:]).upper()
        if block == "QNUMBERS":
            return None, _NO_SCALE
        scale = fortran_number(rest.removeprefix("Q=")) if rest.startswith("Q=") else None
        return block, max(scale or _NO_SCALE, _NO_SCALE)

    def _message(self, block: str, code: str, line: str) -> None:
        """Pass on what the generator says of its output. NMSSMTools writes that as the row's comment."""
        words = " ".join(line.replace("#", " ").split()[1:])[:200]
        if (block, code) == (GENERATOR, _ERROR):
            raise InputError(
                f"{self._where}: the generator has marked this spectrum as invalid: '{words}' ({block} {code})."
                " To compute it all the same, delete that row."
            )
        self._remarks.append(Remark(f"{self._where}: the program that wrote it warns: '{words}' ({block} {code})."))

    def _width(self, words: list[str]) -> None:
        """Read a total width. Programs append their decay tables to a card, so a later width replaces an earlier."""
        if not words or not _INDEX.fullmatch(words[0]):
            problem = f"{self._where}: 'DECAY {' '.join(words)[:60]}' must have a PDG code and a width."
            self._faults.setdefault(DECAY, problem)
            return
        address, written = Address(DECAY, (abs(int(words[0])),)), " ".join(words[1:])
        earlier = self._entries.pop(address, None)
        self._automatic.discard(address)
        self._damaged.pop(address, None)
        if written.lower().startswith("auto"):
            self._automatic.add(address)
            written = "0"
        self._store(address, _NO_SCALE, written, " ".join([DECAY, *words]))
        if earlier not in (None, self._entries.get(address)):
            self._remarks.append(
                Remark(f"{self._where}: {address} is given again, and this last width counts.", address)
            )

    def _entry(self, block: str, scale: float, words: list[str]) -> None:
        *indices, written = words
        row = " ".join(words)
        if not all(map(_INDEX.fullmatch, indices)):
            self._faults.setdefault(block, self._no_number(row))
        elif self._index_counts.setdefault(block, len(indices)) != len(indices):
            problem = f"'{row[:60]}' has another number of columns than the first row of {block}."
            self._faults.setdefault(block, f"{self._where}: {problem}")
        elif fortran_number(written) is None and indices and written[:1].isalpha() and not _is_not_finite(written):
            self._faults.setdefault(block, self._no_number(row))  # In "25 125 GeV", the 125 is no index.
        else:
            self._store(Address(block, tuple(map(int, indices))), scale, written, row)

    def _store(self, address: Address, scale: float, written: str, row: str) -> None:
        if (value := fortran_number(written)) is None:
            self._damaged.setdefault(address, self._no_number(row))
        elif self._entries[address].setdefault(scale, value) != value:
            problem = f"{address} is given twice, with different values. Keep one."
            self._damaged.setdefault(address, f"{self._where}: {problem}")

    def _no_number(self, row: str) -> str:
        if "scan" in row.lower():
            problem = "is a scan of MadGraph. Give one number, and scan under `parameters`."
        else:
            problem = "must be whole numbers and then one finite value. A comment starts with #."
        return f"{self._where}: '{row[:60]}' {problem}"


def _is_not_finite(word: str) -> bool:
    return word.lower().startswith(("nan", "inf"))


def _as_restriction(card: Card) -> Card:
    """Apply MadGraph's rule that equal values in a block, other than 0 and 1, are one parameter."""
    entries, groups = {}, defaultdict(list)
    for address, by_scale in card.entries.items():
        entries[address] = {scale: _LEFT_FREE.get(value, value) for scale, value in by_scale.items()}
        value, *_ = entries[address].values()
        if value not in (0, 1) and address.block != DECAY:
            groups[address.block, value].append(address)
    merged = sorted(tuple(sorted(group)) for group in groups.values() if len(group) > 1)
    return replace(card, entries=entries, merged=tuple(merged), restricts=True)
