"""Reads a published curve: columns of numbers with or without titles, or a table of HEPData as CSV or YAML.

A file may hold several curves, such as an observed and an expected limit. Its columns are numbered from 1, without one
that only counts the rows. In HEPData's CSV, where each variable has a block of rows, each block's first column is 1.
"""

import re
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.reading.columns import Block, Column, text_blocks
from sebsf.reading.documents import folded, located, read_yaml
from sebsf.reading.hepdata import hepdata_block
from sebsf.reading.numbers import kind_of
from sebsf.reading.text import read_text
from sebsf.reading.units import AREA, without_units

_LARGEST_FILE = 2_000_000  # bytes
_HEPDATA_YAML = re.compile(r"^[\s{\"'-]*(?:in)?dependent_variables[\"']?\s*:", re.MULTILINE)
_OBSERVED = re.compile(r"(?i)(?<![a-z])obs(?:erved)?(?![a-z])")
_VARIED = re.compile(r"(?i)[12] ?\$?\\?(?:sigma|σ)|\bup\b|\bdown\b|exp(?!osure|erim)|sensitivity|median")
_THE_LIMIT = re.compile(r"(?i)(?:upper)?limit(?:9[05]%?(?:c\.?l\.?)?)?(?:[\[(].*)?")


class Curve(NamedTuple):
    """Holds two columns of a file as they are written, with NaN for a gap."""

    titles: tuple[str, str]  # They are empty if the file has none.
    x: np.ndarray
    y: np.ndarray
    places: list[str]  # For a refusal, these name where each point stands.
    remarks: str  # This is all other text in the file, which may state the units.
    name: str  # This is the second title with its qualifiers.
    are_titles_a_comment: bool


class Numbered(NamedTuple):
    """Holds a column with its number and its block."""

    number: int
    column: Column
    block: Block

    def curve_over(self, x: "Numbered") -> Curve:
        """Pair this column with another of its block."""
        y, block = self.column, self.block
        titles, remarks = (x.column.title, y.title), block.remarks or y.qualifiers
        return Curve(titles, x.column.values, y.values, block.places, remarks, y.name, block.are_titles_a_comment)


def read_columns(path: Path, independent: int = 1) -> list[Numbered]:
    """Read every column of numbers in a file. HEPData's YAML must have that many `independent` variables."""
    text = read_text(path, _LARGEST_FILE)
    document = read_yaml(path) if _HEPDATA_YAML.search(text) else None
    with located(path):
        blocks = [hepdata_block(document, independent)] if document else list(text_blocks(text))
    numbers = count(2)
    return [
        Numbered(next(numbers) if place else 1, column, block)
        for block in blocks
        for place, column in enumerate(block.columns)
    ]


def read_curve(path: Path, column: Any = None) -> Curve:
    """Read the only curve of a file, or the observed one, or that which `column` names or counts."""
    columns = read_columns(path)
    with located(path):
        starts = [each for each in columns if starts_a_curve(each)]
        others = [each for each in columns if not starts_a_curve(each)]
        y = main_curve(others) if column is None else named(column, "column", others)
    return y.curve_over([each for each in starts if each.block is y.block and each.number < y.number][-1])


def starts_a_curve(each: Numbered) -> bool:
    """Tell whether a column is the first, or repeats its title as in X,Y,X,Y or x1,y1,x2,y2."""
    first, second, own = (re.sub(r"[0-9.]", "", column.title) for column in (*each.block.columns[:2], each.column))
    return each.number == 1 or (own == first != second and len(each.block.columns) > 3)


def is_varied(column: Column) -> bool:
    """Tell whether a curve is only expected, or is the edge of a band."""
    return bool(_VARIED.search(column.name))


def is_the_limit(column: Column) -> bool:
    """Tell whether a column is called just "limit" or "upper limit", with any unit."""
    return bool(_THE_LIMIT.fullmatch(folded(without_units(column.name, AREA))))


def main_curve(choices: list[Numbered]) -> Numbered:
    """Choose the only one of these columns, or the observed one, or that which is called just "limit"."""
    observed = [each for each in choices if _OBSERVED.search(each.column.name) and not is_varied(each.column)]
    for found in (choices, observed, [each for each in choices if is_the_limit(each.column)]):
        if len(found) == 1:
            return found[0]
    raise undecided("it has several curves", "column", choices)


def named(word: Any, key: str, choices: list[Numbered]) -> Numbered:
    """Choose the column that the value of a key names: by its title, its number, or a part of its title."""
    if not isinstance(word, str):
        raise InputError(f"{key} must be a title or a number, not {kind_of(word)}.")
    for found in (
        [each for each in choices if word in (each.column.name, each.column.title)],
        [each for each in choices if folded(word) == folded(re.split(r"[\[(]", each.column.name)[0])],
        [each for each in choices if word == str(each.number)],
        [each for each in choices if not word.isdecimal() and folded(word) in folded(each.column.name)],
    ):
        if len(found) == 1:
            return found[0]
    raise undecided(f"{key}: '{word[:60]}' names no single column", key, choices)


def undecided(problem: str, key: str, choices: list[Numbered]) -> InputError:
    """Return the refusal that asks for a key to choose among these columns."""
    names = ", ".join(f"{each.number} '{each.column.name[:60]}'".removesuffix(" ''") for each in choices)
    return InputError(f"{problem}. Give `{key}` the title or the number of one: {names[:600]}.")
