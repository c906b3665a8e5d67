"""Read the columns of numbers in a text file of a published curve, with or without titles, or in HEPData's CSV."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.reading.cells import decimal_mark, plain_cell
from sebsf.reading.dialects import COMMENT, SPACE, split
from sebsf.reading.numbers import real
from sebsf.reading.tables import RULE, TextTable, numbered_lines
from sebsf.reading.titles import spaced_titles

_LONGEST_LINE = 2000  # What follows in a longer line can only be prose.
_LINES_TRIED = 400
_DELIMITERS = (";", "\t", "|", ",", SPACE)  # Of two that fit equally well, the earlier is taken.
_GAPS = ("nan", "na", "-", "--", "#n/a")  # A row has no point where it has one of these.
_INFINITIES = ("inf", "+inf", "infinity")
_NUMBER = re.compile(r"'?[+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,'eEdD*^×x·+`{}()⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹-]| (?=[0-9]{3}\b|[×x*]|10\^))*")
_STARTS_WITH_NUMBER = re.compile(r"[\s\"',;|]*[+-]?[.,]?[0-9]")
_COMMENT_AT_END = re.compile(r"\s+(?:#(?!N/A)|!|//).*")
_COMMENT_MARKS = re.compile(r"^[\s\"]*(?:[#%!/]+|\(\*) *(?:[A-Za-z ]+: +)?|\*\)\s*$")
_UNITS_ALONE = re.compile(r"(?i)[\[(].*[\])]|[kmgt]?ev(?:/c.*)?|cm\W*[2²]|[munpfazy]b|%|-|")
_ROW_NUMBERS = re.compile(r"(?i)|index|unnamed: ?0|row|no\.?|#|id|point")

_HEPDATA_REMARK = re.compile(r"\"?#: ")
_HEPDATA_METADATA = re.compile(r"(?i)\"?#: (?:table_doi|name|description|data_file|data_license|keyword .*?):")
_HEPDATA_ERROR_OR_EDGE = re.compile(r".* (?:[+-]|LOW|HIGH)")


class Column(NamedTuple):
    """One column in the data file of a published curve: its title, and its numbers as written, with NaN if missing."""

    title: str  # It is empty if the file has none.
    values: np.ndarray
    qualifiers: str = ""  # HEPData and WebPlotDigitizer tell columns of one title apart by these.

    @property
    def name(self) -> str:
        """Return the column's title, followed by any labels that HEPData attaches to the column, such as "Observed"."""
        return f"{self.title} {self.qualifiers}".strip()


class Block(NamedTuple):
    """One table within the data file of a published curve: its columns, line numbers, and the file's comments."""

    columns: list[Column]
    places: list[str]  # These give the place of each row, such as "line 7", for error messages.
    remarks: str  # This is all other text in the file, which may state the units.
    are_titles_a_comment: bool = False


class _Row(NamedTuple):
    number: int  # of its line
    cells: list[str]


def number_or_gap(cell: str, where: str) -> float:
    """Return the number in a table's cell, or NaN if the cell is empty or marks a missing value, as "-" does."""
    if cell.lower() in _INFINITIES:
        return np.inf
    return np.nan if not cell or cell.lower() in _GAPS else real(cell, where)


def text_blocks(text: str) -> Iterator[Block]:
    """Parse the text of a published curve's data file, and yield each table in it as columns of numbers.

    Most files have one table. HEPData's CSV has one for each dependent variable.
    """
    lines, numbers = numbered_lines(text)
    lines = [line[:_LONGEST_LINE] for line in lines]
    is_hepdata = any(map(_HEPDATA_REMARK.match, lines))
    with_numbers = [line for line in lines if _STARTS_WITH_NUMBER.match(line)][:_LINES_TRIED]
    delimiter = max(_DELIMITERS, key=lambda each: sum(_is_point(_cells(line, each)) for line in with_numbers))
    blocks: list[tuple[list[str], list[_Row]]] = []  # Each has the text above it, and its rows.
    above: list[_Row] = []  # Here a row has its whole line as its one cell.
    remarks = []
    for number, line in zip(numbers, lines, strict=True):
        if not line.strip(' \t,;|"') or RULE.match(line):
            continue
        if not _is_point(cells := _cells(line, delimiter)):
            is_description = is_hepdata and len(cells) == 1
            if not is_description and (_is_damaged(line) or _has_stray_number(line, cells, is_below=bool(blocks))):
                raise _not_a_point(number, line)
            above.append(_Row(number, [line]))
            remarks.append(line)
            continue
        remarks += _COMMENT_AT_END.findall(line)
        plain = [row for row in above if not _is_comment(row.cells[0])]
        if not blocks or (is_hepdata and plain):
            blocks.append(([row.cells[0] for row in above], []))
        elif stray := [row for row in plain if row.cells[0] not in blocks[0][0]]:
            raise _not_a_point(stray[0].number, stray[0].cells[0])
        blocks[-1][1].append(_Row(number, cells))
        above = []
    if not blocks:
        raise InputError("it has no row of two numbers. Write one point to a line, as in '100 2.5e-47'.")
    for heading, rows in blocks:
        yield _block(heading, _without_padding(heading, rows, delimiter), delimiter, "\n".join(remarks), is_hepdata)


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line.lstrip('"')))


def _cells(line: str, delimiter: str) -> list[str]:
    return split(_COMMENT_AT_END.sub("", line), delimiter)


def _is_number(cell: str) -> bool:
    """Tell whether a table's cell looks like a number, or marks a missing or infinite value.

    A cell that ends in a comma, such as "100.0,", does not count, since that comma must be the column delimiter.
    """
    return (bool(_NUMBER.fullmatch(cell)) and not cell.endswith(",")) or cell.lower() in _GAPS + _INFINITIES


def _is_point(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and _is_number(filled[0]) and _is_number(filled[1])


def _is_damaged(line: str) -> bool:
    """Tell whether a line that could not be read as data was meant to be data, because it starts with a number.

    Dates, and prose such as "90% CL upper limits", do not count.
    """
    words = re.findall(r"[^\W\d_]{3,}", line)
    is_date = re.match(r"\W*[0-9]+[./-][0-9]+[./-][0-9]+\b", line)
    return bool(_STARTS_WITH_NUMBER.match(line)) and not is_date and len(words) < 2


def _has_stray_number(line: str, cells: list[str], is_below: bool) -> bool:
    """Tell whether a line looks like a row of data with a mistyped first cell, such as "l00 2.5e-47".

    `is_below` is true if the line comes after a row of data. Before the first such row, a line whose second cell is an
    integer is not counted as mistyped, since it may be a heading with a year.
    """
    filled = [cell for cell in cells if cell]
    if _is_comment(line) or len(filled) < 2 or not _NUMBER.fullmatch(filled[1]):
        return False
    return all(map(_is_number, filled[2:])) and (is_below or not filled[1].isdecimal())


def _not_a_point(number: int, line: str) -> InputError:
    advice = "Write two plain numbers, with any unit in the titles, or start the line with # to skip it."
    return InputError(f"line {number}, '{line.strip()[:60]}', is no point. {advice}")


def _without_padding(heading: list[str], rows: list[_Row], delimiter: str) -> list[_Row]:
    """Return the rows of a tab-separated table without the empty cells left by extra tabs that align its columns."""
    compact = [row._replace(cells=list(filter(None, row.cells))) for row in rows]
    counts = {len(row.cells) for row in compact}
    most_titles = max((len(list(filter(None, split(line, delimiter)))) for line in heading[-2:]), default=0)
    is_ragged = len({len(row.cells) for row in rows}) > 1
    return compact if delimiter == "\t" and is_ragged and len(counts) == 1 and most_titles <= min(counts) else rows


def _block(heading: list[str], rows: list[_Row], delimiter: str, remarks: str, is_hepdata: bool) -> Block:
    width = max(len(row.cells) for row in rows)
    cells = [[row.cells[place] if place < len(row.cells) else "" for row in rows] for place in range(width)]
    filled = [place for place in range(width) if any(cells[place])]
    titles, is_comment = _titles(heading, delimiter, filled)
    numeric = filled[:2] + [place for place in filled[2:] if any(map(_is_number, cells[place]))]
    if len(numeric) > 2 and any(titles.values()) and _ROW_NUMBERS.fullmatch(titles[numeric[0]]):
        del numeric[0]  # pandas and R number the rows.
    has_only_edges = is_hepdata and titles[numeric[0]].endswith(" LOW")
    edges = numeric[:2] if has_only_edges else []
    if is_hepdata:
        numeric = [place for place in numeric if not _HEPDATA_ERROR_OR_EDGE.fullmatch(titles[place])]
    places = [f"line {row.number}" for row in rows]
    table = TextTable([], cells.__getitem__, places.__getitem__, has_decimal_point=delimiter in (",", SPACE))
    mark = decimal_mark(table, edges + numeric)

    def values(place: int) -> np.ndarray:
        # Curves of different lengths leave empty cells. But a row that is cut short may hide a decimal comma.
        if short := [row for row in rows if place >= len(row.cells)]:
            advice = "With commas between the columns, a number needs a decimal point. For a gap, write nan."
            raise InputError(f"line {short[0].number} has fewer numbers than other lines. {advice}")
        pairs = zip(cells[place], places, strict=True)
        return np.array([number_or_gap(plain_cell(cell, mark), where) for cell, where in pairs])

    qualifiers = _hepdata_qualifiers(heading, delimiter, numeric) if is_hepdata else _datasets(heading, delimiter)
    columns = [Column(titles[place], values(place), qualifiers.get(place, "")) for place in numeric]
    if edges:
        columns.insert(0, Column(titles[edges[0]].removesuffix(" LOW"), (values(edges[0]) + values(edges[1])) / 2))
    if len(columns) < 2:
        raise InputError(f"{places[0]} has only one number beside errors and the edges of bins.")
    # A column of words may say what the numbers are, as "TeV" or "neutron" does.
    of_words = [place for place in filled[2:] if not any(map(_is_number, cells[place]))]
    words = [f"{titles[place]} {cell}" for place in of_words for cell in dict.fromkeys(cells[place]) if cell]
    return Block(columns, places, "\n".join(filter(None, [remarks, *words])), is_comment)


def _hepdata_qualifiers(heading: list[str], delimiter: str, places: list[int]) -> dict[int, str]:
    """Return each column's qualifiers in a HEPData CSV file, from heading lines such as "#: Limit,,Observed".

    Such a line has either one value for all columns, or one for each dependent column.
    """
    found = dict.fromkeys(places, "")
    for line in heading:
        if _HEPDATA_REMARK.match(line) and not _HEPDATA_METADATA.match(line):
            values = list(filter(None, split(line, delimiter)[1:]))
            each = ["", *values] if len(values) == len(places) - 1 > 1 else [" ".join(values)] * len(places)
            found = {place: f"{found[place]} {value}".strip() for place, value in zip(places, each, strict=True)}
    return {place: text for place, text in found.items() if place}


def _datasets(heading: list[str], delimiter: str) -> dict[int, str]:
    """Return the name of each dataset in a WebPlotDigitizer CSV file, keyed by the index of its column of y values.

    That program writes the names in the line above the column titles X,Y,X,Y.
    """
    if len(heading) < 2 or set(split(heading[-1], delimiter)) != {"X", "Y"}:
        return {}
    return {place + 1: name for place, name in enumerate(split(heading[-2], delimiter)) if name}


def _titles(heading: list[str], delimiter: str, places: Sequence[int]) -> tuple[dict[int, str], bool]:
    """Find the column titles in the `heading` lines above a table's numbers.

    Return the titles by column index, and whether they came from a comment line. If none are found, each title is "".
    """
    plain = [line for line in heading if not _is_comment(line)]
    comments = [_COMMENT_MARKS.sub("", line) for line in heading if _is_comment(line)]
    comments = [line for line in comments if not _is_point(_cells(line, delimiter))]  # A row may be commented out.
    for lines in (plain, comments):
        readings = [titles for line in lines[-2:] if (titles := _as_titles(line, delimiter, places))]
        if len(readings) == 2 and all(map(_UNITS_ALONE.fullmatch, readings[1])):  # The units have a row of their own.
            units = [unit.strip("[]()-") for unit in readings[1]]
            readings = [[f"{name} [{unit}]" if unit else name for name, unit in zip(readings[0], units, strict=True)]]
        if readings:
            return dict(zip(places, readings[-1], strict=True)), lines is comments
    return dict.fromkeys(places, ""), False


def _as_titles(line: str, delimiter: str, places: Sequence[int]) -> list[str] | None:
    """Split a table's header line into one title for each column index in `places`, or return None if that fails.

    Other separators than the rows' `delimiter` are tried too, since numpy.savetxt writes the header as it was typed.
    """
    in_single_quotes = re.findall(r"'([^']*)'", line) if line.startswith("'") else []
    aligned = split(line, delimiter)
    readings = [in_single_quotes]
    if delimiter != SPACE and len(aligned) > places[-1]:
        readings.append([aligned[place] for place in places])
    readings += [[title for title in split(line, other) if title] for other in _DELIMITERS[:-1]]
    readings += [re.split(r"\s{2,}", line.strip()), spaced_titles(line)]
    for titles in readings:
        if len(titles) == len(places) and sum(map(bool, titles)) > 1:
            return titles
    if (
        len(places) > 2 and line.startswith('"') and len(aligned) == len(places) - 1
    ):  # R gives its row numbers no title.
        return ["", *aligned]
    return None
