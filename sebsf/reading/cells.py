"""Rewrite the numbers in a table's cells in one standard form, with a decimal point and no thousands separator."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from sebsf.errors import InputError
from sebsf.reading.tables import TextTable

_LONGEST_CELL = 400
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}(?: *[A-Za-z%]+)?")  # 1.500 or 1,500
_DECIMAL = re.compile(r"[+-]?[0-9]*(?P<mark>[.,])[0-9]*(?:(?:[eEdD]|\*\^)[+-]?[0-9]+)?(?: *[A-Za-z%]+)?")
# For each decimal mark, these may separate the thousands.
_SEPARATORS = {".": "[,' ]", ",": "[.' ]"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+(?:[{mark}][0-9]*)?(?: *[A-Za-z]+)?")
    for mark, separator in _SEPARATORS.items()
}
_SIMPLE_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(?:\.[0-9]{0,30})?(?:[eE][+-]?[0-9]{1,2})?")
_FRACTION = re.compile(r"(?P<above>-?[1-9][0-9]*)/(?P<below>[1-9][0-9]*)")  # Mathematica's exact numbers


def decimal_mark(table: TextTable, places: Iterable[int]) -> str:
    """Return "." or ",", whichever is the decimal mark in the table's columns with the indices `places`.

    Unambiguous cells such as 0,25 decide it. A cell such as 1.500 could mean 1.5 or 1500, and raises `InputError`
    unless other cells or the file's format show that it is 1.5.
    """
    certain: dict[str, str] = {}  # For each mark, these two hold a cell that has it, with its line.
    doubtful: dict[str, str] = {}
    for place in places:
        cells = table.cells(place)
        has_comma = "," in "".join(cells)
        for cell in dict.fromkeys(cells):
            if "." in certain and not has_comma:
                break  # The rest of this column can show nothing new.
            either_way = _EITHER_WAY.fullmatch(cell)
            match = either_way or _DECIMAL.fullmatch(cell[:_LONGEST_CELL])
            examples = doubtful if either_way else certain
            if match and match["mark"] not in examples:
                examples[match["mark"]] = f"{table.where(cells.index(cell))}: '{cell}'"
    if len(certain) == 2:
        both = f"{certain[',']} has a decimal comma, and {certain['.']} a decimal point"
        raise InputError(f"{both}. Use one kind.")
    known_mark = next(iter(certain), "." if table.has_decimal_point else None)
    for mark, example in doubtful.items():
        if mark != known_mark:
            advice = "Save the numbers without thousands separators, with a decimal point."
            raise InputError(f"{example} is ambiguous. {advice}")
    return known_mark or "."


def simple_floats(cells: list[str]) -> np.ndarray | None:
    """Convert a column of text cells to an array if all are plain numbers such as 1.5e-3. Otherwise return None."""
    if not all(map(_SIMPLE_FLOAT.fullmatch, cells)):
        return None
    return np.array(cells, dtype=float) + 0.0  # Adding 0.0 turns −0.0 into 0.0.


def plain_cell(cell: str, mark: str) -> str:
    """Rewrite a cell's number with a decimal point and no thousands separator, given the table's decimal `mark`.

    For example, "1.234,5" with the mark "," becomes "1234.5". A fraction such as "1/4" becomes "0.25".
    """
    cell = cell.removeprefix("'")  # This tells a spreadsheet that what follows is no formula.
    if len(cell) > _LONGEST_CELL:
        return cell
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(_SEPARATORS[mark], "", cell)
    elif fraction := _FRACTION.fullmatch(cell):
        return str(Decimal(fraction["above"]) / Decimal(fraction["below"]))
    return cell.replace(mark, ".")
