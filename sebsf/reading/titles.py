"""Reads the title of a table's column as a name and a unit, as in "m_X [TeV]" or "λ/10⁻³"."""

import math
import re
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading.numbers import Unit, power_of_unit, real

_LONGEST_TITLE = 200
# LaTeX and Mathematica spell the Greek letters so.
_GREEK = {
    r"\delta": "δ",
    r"\Delta": "Δ",
    r"\lambda": "λ",
    r"\Lambda": "Λ",
    r"\[Delta]": "δ",
    r"\[CapitalDelta]": "Δ",
    r"\[Lambda]": "λ",
    r"\[CapitalLambda]": "Λ",
}
_SUBSCRIPT = re.compile(r"Subscript\[(\w+), *(\w+)\]")
_MARKUP = re.compile(r"\\(?:mathrm|text|rm)\b|[${}]|\\(?=%)")

_ENERGY = r"(?i:[kmgtp]?ev)(?:/c(?:\^?2|²))?"
_NAME_AND_UNIT = [
    re.compile(r"(?P<name>.*?)[ /]*\[(?P<unit>.*)\]"),
    re.compile(r"(?P<name>.*?)[ /]*\((?P<unit>.*)\)"),
    re.compile(rf"(?P<name>[^/]*?)[ _,]+(?:in[ _])?(?P<unit>{_ENERGY}|%)"),
    re.compile(r"(?P<name>.+?) */(?P<unit>.+)"),
]
_FACTOR_AND_SYMBOL = re.compile(r"(?:in )?(?P<factor>[0-9].*?)?[ *]*(?P<symbol>[A-Za-z]*|%)(?:/c(?:\^?2|²))?")
_NO_UNIT = ("", "-", "1", "dimensionless")
_UNIT_ALONE = re.compile(rf"[\[(]?(?P<unit>{_ENERGY}|%|-|)[\])]?")
# Between spaces, a title is a word or a quoted text, and a unit that follows belongs to it.
_SPACED_TITLE = re.compile(
    rf"""
    "[^"]*"
    | (?: [^\s\[(] | \s*\[[^\]]*\] | \s*\([^)]*\) | \s*/\s* | \s+(?:in\s+)?(?:{_ENERGY}|%)(?!\S) )+
    """,
    re.VERBOSE,
)


# In prose, these name a unit other than GeV. After a number, as in "13 TeV", a unit belongs to that number.
_UNIT_IN_PROSE = re.compile(
    r"""
      (?P<energy>
          (?i: units?[ ]of | \bin(?=[ ]\S+[ ]\S+[ ]units) ) [ ][0-9][^\s,]*[ ]? (?i:[kmgtp]?ev)\b
        | (?<![0-9.]) (?<![0-9.][ ]) (?: (?<![A-Za-z])(?i:[kmtp]?ev) | [MT]eV ) (?![A-Za-z] | [ -](?i:scale|range))
      )
    | (?P<ratio> (?:\bin[ ] | [:/=][ ]?)% | [\[(]%[\])] | (?<![0-9.][ ])\b(?i:per[ ]?cent) )
    | (?P<factor>
          (?i:\bunits?[ ]of)[ ][0-9][^\s,]* | (?<![A-Za-z])(?i:log_?10) | \[(?:1[eE]|10\^)[^\]]*\]
        | (?<=[A-Za-z]) (?:[ ]?[*/×] | [ ]x) [ ]? (?:10\^|1[eE]|100)[-+0-9]*
      )
    """,
    re.VERBOSE,
)


class Title(NamedTuple):
    """A column's title as it is written, such as "m_X [TeV]", with the name and the unit that it consists of."""

    text: str
    name: str
    unit: str

    def power(self, allowed: Unit) -> int:
        """Return the power of ten that the unit in a column's title stands for, such as 3 for "m_X [TeV]" (10³ GeV).

        `allowed` says which units the column may have: none, energies ("GeV") or "%".
        """
        if self.unit in _NO_UNIT:
            return 0
        where = f"the title '{self.text[:60]}'"
        match = _FACTOR_AND_SYMBOL.fullmatch(self.unit)
        factor = _power_of_factor(match["factor"] or "1") if match else None
        if match is None or factor is None:
            advice = "Write a unit or a power of ten, as in [TeV], [%], [1e-3] or [100 GeV]."
            raise InputError(f"{where} has a unit that cannot be read one way only. {advice}")
        return factor + power_of_unit(match["symbol"], allowed, where)

    @property
    def has_symbol(self) -> bool:
        """Tell whether the unit in a column's title ends in an energy unit, such as GeV, or in %."""
        return bool(re.search(rf"(?<![A-Za-z]){_ENERGY}$|%$", self.unit))

    @property
    def has_factor(self) -> bool:
        """Tell whether the unit in a column's title starts with a number, as in "m_X [100 GeV]"."""
        return self.unit not in _NO_UNIT and self.unit.removeprefix("in ")[:1].isdigit()


def read_title(text: str) -> Title:
    """Split a column's title, such as "$m_X$ [TeV]", into its name without quotes or LaTeX, and its unit."""
    plain = with_underscores(text[:_LONGEST_TITLE].strip("'\" "))
    for spelt, letter in _GREEK.items():
        plain = plain.replace(spelt, letter)
    plain = _MARKUP.sub("", plain).strip()
    for pattern in _NAME_AND_UNIT:
        if match := pattern.fullmatch(plain):
            return Title(text, match["name"], match["unit"].strip())
    return Title(text, plain, "")


def with_underscores(text: str) -> str:
    """Rewrite Mathematica's Subscript[m, X] as m_X."""
    return _SUBSCRIPT.sub(r"\1_\2", text)


def spaced_titles(line: str) -> list[str]:
    """Split a line of titles at its spaces, but not within a title such as "m_X [100 GeV]"."""
    return [title.strip('" \t') for title in _SPACED_TITLE.findall(line)]


def as_units(cells: list[str]) -> list[str] | None:
    """Return the units in a table's row if it holds only the columns' units, as in "TeV,%,-". Otherwise return None."""
    matches = [_UNIT_ALONE.fullmatch(cell) for cell in cells]
    units = [match["unit"].strip("-") for match in matches if match]
    return units if len(units) == len(cells) and any(cells) else None


def units_in_prose(text: str) -> dict[str, str]:
    """Find the units other than GeV that a comment mentions, so that "masses in TeV" gives {"energy": "TeV"}.

    The possible keys are "energy", "ratio" (for %) and "factor" (for a power of ten or a logarithm).
    """
    matches = _UNIT_IN_PROSE.finditer(" ".join(text.split()))
    return {kind: unit for match in matches for kind, unit in match.groupdict().items() if unit}


def _power_of_factor(text: str) -> int | None:
    """Return n if the number in a column title's unit, such as 100 in "m_X [100 GeV]", is exactly 10ⁿ, or else None.

    Any other number in a title's brackets is more likely a footnote or a default value than a factor.
    """
    try:
        factor = real(text, "the factor")
    except InputError:
        return None
    power = round(math.log10(factor)) if factor else 0
    return power if factor == float(f"1e{power}") else None
