"""Reads a published curve, such as an exclusion limit, from columns of numbers or from HEPData's CSV or YAML.

A file may hold several curves, such as an observed and an expected limit. The user can choose one by its column number,
which starts at 1 and skips any column of row numbers. HEPData's CSV has a block of rows for each dependent variable.
There the first column of every block has the number 1, and the others are numbered on from 2 across the blocks.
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
    """The x and y columns of a published curve, with their titles, before any conversion of units. A gap is NaN."""

    titles: tuple[str, str]  # They are empty if the file has none.
    x: np.ndarray
    y: np.ndarray
    places: list[str]  # These give the place of each point, such as "line 7", for error messages.
    remarks: str  # This is all other text in the file, which may state the units.
    name: str  # This is the second title with its qualifiers.
    are_titles_a_comment: bool


class Numbered(NamedTuple):
    """A column in the data file of a published curve, such as an exclusion limit, with a number to choose it by.

    `block` is the table within the file that holds the column. A CSV file from HEPData can have several.
    """

    number: int
    column: Column
    block: Block

    def curve_over(self, x: "Numbered") -> Curve:
        """Build a `Curve`, such as an exclusion limit, from two columns of a published data file.

        The column on which the method is called gives the y values, and the column `x` gives the x values.
        """
        y, block = self.column, self.block
        titles, remarks = (x.column.title, y.title), block.remarks or y.qualifiers
        return Curve(titles, x.column.values, y.values, block.places, remarks, y.name, block.are_titles_a_comment)


def read_columns(path: Path, independent: int = 1) -> list[Numbered]:
    """Read every column of numbers in a file of published data, such as a limit, in plain text, CSV or HEPData's YAML.

    A YAML table must have `independent` independent variables: one for a curve, and two for values over a plane of two
    masses.
    """
    text = read_text(path, _LARGEST_FILE)
    document = read_yaml(path) if _HEPDATA_YAML.search(text) else None
    with located(path):
        return _numbered([hepdata_block(document, independent)]) if document else columns_in(text)


def columns_in(text: str) -> list[Numbered]:
    """Read every column of numbers in the text of a CSV file, or the like."""
    return _numbered(list(text_blocks(text)))


def _numbered(blocks: list[Block]) -> list[Numbered]:
    numbers = count(2)
    return [
        Numbered(next(numbers) if place else 1, column, block)
        for block in blocks
        for place, column in enumerate(block.columns)
    ]


def read_curve(path: Path, column: Any = None) -> Curve:
    """Read one curve, such as an exclusion limit, from a file.

    `column` chooses the y values by their title or their column number. Without it, the file must have only one curve,
    or one that is titled as observed, or one that is titled just "limit".
    """
    columns = read_columns(path)
    with located(path):
        starts = [each for each in columns if starts_a_curve(each)]
        others = [each for each in columns if not starts_a_curve(each)]
        y = main_curve(others) if column is None else named(column, "column", others)
    return y.curve_over([each for each in starts if each.block is y.block and each.number < y.number][-1])


def starts_a_curve(each: Numbered) -> bool:
    """Tell whether a column in the data file of one or several published curves holds x values.

    It does if it is the first column, or repeats the first one's title, as in X,Y,X,Y or x1,y1,x2,y2.
    """
    first, second, own = (re.sub(r"[0-9.]", "", column.title) for column in (*each.block.columns[:2], each.column))
    return each.number == 1 or (own == first != second and len(each.block.columns) > 3)


def is_varied(column: Column) -> bool:
    """Tell whether a column of a published limit's data file is titled as an expected limit or the edge of a band.

    Examples of such titles are "expected" and "+1 sigma".
    """
    return bool(_VARIED.search(column.name))


def is_the_limit(column: Column) -> bool:
    """Tell whether a column in a published data file is titled just "limit" or "upper limit", with any unit."""
    return bool(_THE_LIMIT.fullmatch(folded(without_units(column.name, AREA))))


def main_curve(choices: list[Numbered]) -> Numbered:
    """Choose the column of a published data file that holds the experimental limit itself.

    If `choices` has only one column, that is taken. Otherwise it is the one titled as observed, or else the one titled
    "limit". If that singles out no column, an `InputError` asks the user to choose.
    """
    observed = [each for each in choices if _OBSERVED.search(each.column.name) and not is_varied(each.column)]
    for found in (choices, observed, [each for each in choices if is_the_limit(each.column)]):
        if len(found) == 1:
            return found[0]
    raise undecided("it has several curves", "column", choices)


def named(word: Any, key: str, choices: list[Numbered]) -> Numbered:
    """Return the column of a data file that the user means by `word`: its title, its number, or part of its title.

    `choices` are the file's columns. `key` is the key under which the user wrote the word in the YAML scan file, and is
    named in the error if no single column matches.
    """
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
    """Return an `InputError` that asks the user to choose one of a data file's columns, which it lists.

    The message starts with the `problem`, and names the `key` of the YAML scan file in which to give the choice.
    """
    names = ", ".join(f"{each.number} '{each.column.name[:60]}'".removesuffix(" ''") for each in choices)
    return InputError(f"{problem}. Give `{key}` the title or the number of one: {names[:600]}.")
