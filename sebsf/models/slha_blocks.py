"""Reads the blocks and widths of a parameter card in the SUSY Les Houches Accord's format (arXiv:hep-ph/0311123).

Spectrum and decay programs often add blocks of free text or with a layout of their own. So a row that cannot be read is
only recorded here. It causes an error later if a model needs the value in that row.
"""

import re
from collections import defaultdict
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading.numbers import fortran_number
from sebsf.reading.titles import units_in_prose

DECAY = "DECAY"  # A total width is the entry of this block whose index is the PDG code.
GENERATOR = "SPINFO"  # A spectrum generator signs its output with this block.
NO_SCALE = 0.0  # This is Q of a block that states none.
_INDEX = re.compile(r"[+-]?[0-9]{1,12}")
_NAME_AND_VALUE = re.compile(r"[A-Za-z_]\w*(?: ?= ?| )[+-]?[0-9.][0-9.eEdD+-]*")  # This is a row of a data.par.
_WARNING, _ERROR = "3", "4"  # These entries of SPINFO and of DCINFO hold a program's messages.
_OTHER_SECTIONS = ("XSECTION", "DECAY1L")


class Address(NamedTuple):
    """The place of an entry in an SLHA card: the block's name in capitals, and the indices, as in MASS 25."""

    block: str
    indices: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join([self.block, *map(str, self.indices)])


class Remark(NamedTuple):
    """A warning about a parameter card, such as an SLHA file.

    If it concerns one entry, `address` has that entry's SLHA block and indices, and the warning is shown only if the
    model reads the entry.
    """

    text: str
    address: Address | None = None


class BlockReader:
    """A parser of the text of an SLHA card, which leaves the entries, errors and warnings in its attributes.

    `name` is the file's name, for messages.
    """

    def __init__(self, text: str, name: str) -> None:
        self.entries: dict[Address, dict[float, float]] = defaultdict(dict)
        self.faults: dict[str, str] = {}
        self.damaged: dict[Address, str] = {}
        self.remarks: list[Remark] = []
        self.automatic: set[Address] = set()
        self.decaying: set[Address] = set()
        self._index_counts: dict[str, int] = {}
        self._block: str | None = None
        self._scale = NO_SCALE
        self._decay: Address | None = None  # Branching ratios belong to this width.
        self._unit_of_block = ""  # This is the warning about a unit in the heading of the present block.
        self._is_in_a_tag = self._has_stray_row = False
        for line_number, line in enumerate(text.split("\n"), start=1):
            self._where = f"{name}, line {line_number}"
            if words := line.partition("#")[0].split():
                self._read(words, line)

    def _read(self, words: list[str], line: str) -> None:
        keyword = words[0].upper()
        if keyword in ("BLOCK", DECAY, *_OTHER_SECTIONS) or keyword.startswith("<"):  # A run's banner has tags.
            self._block, self._decay, self._unit_of_block = None, None, ""
            self._is_in_a_tag = keyword.startswith("<")
            if keyword == "BLOCK":
                self._block, self._scale = self._heading(words[1:])
                self._unit_of_block = self._unit_warning(line)
            elif keyword == DECAY:
                self._width(words[1:], line)
        elif self._block:
            if self._block in (GENERATOR, "DCINFO") and keyword in (_WARNING, _ERROR):
                self._message(self._block, keyword, line)
            self._entry(self._block, words, line)
        elif self._decay and (ratio := fortran_number(keyword)) is not None:
            if ratio and any(self.entries.get(self._decay, {}).values()):
                self.decaying.add(self._decay)
        elif _NAME_AND_VALUE.fullmatch(" ".join(words)) and not (self._is_in_a_tag or self._has_stray_row):
            self._has_stray_row = True
            self.remarks.append(Remark(f"{self._where}: '{' '.join(words)[:60]}' is in no BLOCK, and is skipped."))
        elif self._decay and keyword[0].isalpha() and not _is_not_finite(keyword):
            self._decay = None  # It may be a mistyped heading, whose rows are no branching ratios.
            problem = f"'{' '.join(words)[:60]}' is no BLOCK and no branching ratio, and is skipped with its rows"
            self.remarks.append(Remark(f"{self._where}: {problem}."))

    def _unit_warning(self, line: str) -> str:
        """Return a warning if a line of an SLHA file names a unit of energy other than GeV, and otherwise ""."""
        unit = units_in_prose(line).get("energy") if "ev" in line.lower() else None
        return f"{self._where} names the unit {unit}, but every value is taken to be in GeV." if unit else ""

    def _heading(self, words: list[str]) -> tuple[str | None, float]:
        if not words:
            raise InputError(f"{self._where}: the block has no name.")
        block, rest = words[0].upper(), "".join(words[1:]).upper()
        if block == "QNUMBERS":
            return None, NO_SCALE
        scale = fortran_number(rest.removeprefix("Q=")) if rest.startswith("Q=") else None
        return block, max(scale or NO_SCALE, NO_SCALE)

    def _message(self, block: str, code: str, line: str) -> None:
        """Record a warning that a spectrum or decay program left in the block SPINFO or DCINFO of an SLHA file.

        SPINFO 4 marks an invalid spectrum, and raises `InputError`. The line's comment is quoted too, since NMSSMTools
        puts its message there.
        """
        words = " ".join(line.replace("#", " ").split()[1:])[:200]
        if (block, code) == (GENERATOR, _ERROR):
            raise InputError(
                f"{self._where}: the generator has marked this spectrum as invalid: '{words}' ({block} {code})."
                " To compute it all the same, delete that row."
            )
        self.remarks.append(Remark(f"{self._where}: the program that wrote it warns: '{words}' ({block} {code})."))

    def _width(self, words: list[str], line: str) -> None:
        """Read a total width from a line `DECAY code width` of an SLHA card.

        A later width replaces an earlier one, since programs append their decay tables to a card.
        """
        if not words or not _INDEX.fullmatch(words[0]):
            problem = f"{self._where}: 'DECAY {' '.join(words)[:60]}' must have a PDG code and a width."
            self.faults.setdefault(DECAY, problem)
            return
        address, written = Address(DECAY, (abs(int(words[0])),)), " ".join(words[1:])
        earlier = self.entries.pop(address, None)
        self.automatic.discard(address)
        self.decaying.discard(address)
        self.damaged.pop(address, None)
        self._decay = address
        if written.lower().startswith("auto"):
            self.automatic.add(address)
            written = "0"
        self._store(address, NO_SCALE, written, line)
        if earlier not in (None, self.entries.get(address)):
            self.remarks.append(
                Remark(f"{self._where}: {address} is given again, and this last width counts.", address)
            )

    def _entry(self, block: str, words: list[str], line: str) -> None:
        *indices, written = words
        row = " ".join(words)
        if not all(map(_INDEX.fullmatch, indices)):
            self.faults.setdefault(block, self._no_number(row))
        elif self._index_counts.setdefault(block, len(indices)) != len(indices):
            problem = f"'{row[:60]}' has another number of columns than the first row of {block}."
            self.faults.setdefault(block, f"{self._where}: {problem}")
        elif fortran_number(written) is None and indices and written[:1].isalpha() and not _is_not_finite(written):
            self.faults.setdefault(block, self._no_number(row))  # In "25 125 GeV", the 125 is no index.
        else:
            self._store(Address(block, tuple(map(int, indices))), self._scale, written, line)

    def _store(self, address: Address, scale: float, written: str, line: str) -> None:
        if warning := self._unit_of_block or self._unit_warning(line):
            self.remarks.append(Remark(warning, address))
        if (value := fortran_number(written)) is None:
            self.damaged.setdefault(address, self._no_number(" ".join(line.partition("#")[0].split())))
        elif self.entries[address].setdefault(scale, value) != value:
            problem = f"{address} is given twice, with different values. Keep one."
            self.damaged.setdefault(address, f"{self._where}: {problem}")

    def _no_number(self, row: str) -> str:
        if "scan" in row.lower():
            problem = "is a scan of MadGraph. Give one number, and scan under `parameters`."
        else:
            problem = "must be whole numbers and then one finite value. A comment starts with #."
        return f"{self._where}: '{row[:60]}' {problem}"


def _is_not_finite(word: str) -> bool:
    return word.lower().startswith(("nan", "inf"))
