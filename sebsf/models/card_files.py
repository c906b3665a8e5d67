"""Find and read the parameter cards, such as SLHA files, that a user names in the options `card` and `cards`."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from sebsf.errors import InputError
from sebsf.models.cards import NO_CARD, Card, read_card
from sebsf.reading.paths import existing

CardLike = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None
CARD_JOINER = " + "  # It separates the file names in the column `card`.
MOST_CARDS = 1000  # No axis of cards may be longer.
_COMPANION = ".par"  # A file that a pattern matches is followed by the one with this suffix.


def card_names(card: Any) -> list[str]:
    """Convert the user's option `card` (None, or one or more paths of parameter cards) to a list of file names."""
    given = [] if card is None else card if isinstance(card, list | tuple) else [card]
    for name in given:
        if not isinstance(name, str | os.PathLike):
            raise InputError(f"card must be the path of a file, or a list of them, not {name!r:.60}.")
        if CARD_JOINER in os.fspath(name):
            raise InputError(f"card: '{CARD_JOINER}' cannot be in a card's path. Give several files as a list.")
    return [os.fspath(name) for name in given]


def card_files(column: str | None) -> list[str]:
    """Split a cell of the results column `card`, such as "stop.slha + stop.par", into its file names."""
    return column.split(CARD_JOINER) if column else []


def card_paths(card: Any, folder: Path) -> list[Path]:
    """Return the paths of the parameter cards in the setting `card`, or raise `InputError` if one is missing.

    A relative path starts at `folder`.
    """
    paths = []
    for name in card_names(card):
        if (path := existing(name, folder)) is None:
            advice = "To take each match in turn, give the pattern as `cards`." if "*" in name else "Check the path."
            raise InputError(f"card: there is no file {str(folder / name)[:200]}. {advice}")
        paths.append(path)
    return paths


def read_cards(paths: Iterable[Path]) -> Card:
    """Read several parameter cards and merge them into one, in which a later value replaces an earlier one."""
    return reduce(Card.then, map(read_card, paths), NO_CARD)


def card_choices(card: Any, cards: Any, folder: Path) -> list[list[str]]:
    """List the sets of parameter cards that a scan runs over, each as the file names to be read in order.

    `cards` gives the alternatives, as files or patterns. The files in `card` are read first in each of them. For
    example, card="base.dat" and cards=["a.dat", "b.dat"] give [["base.dat", "a.dat"], ["base.dat", "b.dat"]].
    """
    common = card_names(card)
    if cards is None:
        return [common]
    choices: list[list[str]] = []
    is_many = isinstance(cards, Iterable) and not isinstance(cards, str | bytes | dict)
    for entry in cards if is_many else [cards]:
        is_pattern = isinstance(entry, str) and re.search(r"[*?\[]", entry) and not existing(entry, folder)
        choices += _matches(entry, folder) if is_pattern else [card_names(entry)]
        if len(choices) > MOST_CARDS:
            raise InputError(f"cards has more than {MOST_CARDS:,} entries, the limit. Split the scan.")
    if not choices or [] in choices:
        raise InputError("cards has an empty list. Give files, or a pattern such as spectra/*.slha.")
    return [[*common, *choice] for choice in dict.fromkeys(map(tuple, choices))]


def _matches(pattern: str, folder: Path) -> list[list[str]]:
    """List the parameter cards that match a pattern such as "spectra/*.slha", with "2.slha" before "10.slha".

    Each item is a list of the matching file and, if there is one, the `.par` file with the same stem.
    """
    spelling = os.path.expanduser(pattern.replace("\\", "/"))  # noqa: PTH111
    names = {name for name in glob.glob(spelling, root_dir=folder) if (folder / name).is_file()}  # noqa: PTH207
    if not names:
        raise InputError(f"cards: no file matches {str(folder / pattern)[:200]}. Check the pattern.")
    companions = {name: name.removesuffix(Path(name).suffix) + _COMPANION for name in names}
    companions = {name: other for name, other in companions.items() if other != name and (folder / other).is_file()}
    leading = sorted(names - set(companions.values()), key=lambda name: (_with_padded_numbers(name), name))
    return [[name, companions[name]] if name in companions else [name] for name in leading]


def _with_padded_numbers(name: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name)
