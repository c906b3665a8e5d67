"""Read a table from a text or Parquet file as column titles and cells of text, whichever program wrote it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from sys import intern
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading import dialects
from sebsf.reading.dialects import COMMENT, Dialect, Vocabulary
from sebsf.reading.documents import folded, located
from sebsf.reading.parquet import MARK, ParquetColumns
from sebsf.reading.text import check_readable, read_start, read_text
from sebsf.reading.titles import Title, as_units, read_title, with_underscores

_LARGEST_TEXT = 100_000_000  # bytes
_LONGEST_LINE = 100_000
_MOST_TITLES = 1000
_LINES_PER_ROW = 3  # A file may have this many lines for each row allowed, counting the empty ones.
RULE = re.compile(r"[\s|:+,;]*[-=_]{3}[-=_\s|:+,;]*$|```")  # A table that is meant for the eye has such lines.
_FIRST_BRACE = re.compile(r"^ *\{", re.MULTILINE)
_NUMBERED_TITLE = re.compile(r"# *\[(?P<number>[0-9]+)\] *: *(?P<title>.+)")  # MadDM gives each title a line.
_BRACED_ROW = re.compile(r"\{([^{}]*)\}")
_BETWEEN_BRACED_ROWS = re.compile(r"(?:[{},;\s]|\(\*.*?\*\))*+", re.DOTALL)


class TextTable(NamedTuple):
    """A table as it was read from a file: its column titles, and each column's cells as text ("" for a null)."""

    titles: list[Title]
    cells: Callable[[int], list[str]]  # Given a column's index, this returns its cells.
    where: Callable[[int], str]  # Given a row's index, this returns a text such as "line 7" for error messages.
    has_decimal_point: bool  # Whether the format alone shows that 1.500 is one and a half.
    is_text: bool = True  # Otherwise a column may hold lists, which have no cells of text.
    remarks: Sequence[
        tuple[int, str]
    ] = ()  # These are the comments and the lines above the titles, with their numbers.


def read_table(path: Path, vocabulary: Vocabulary, most_rows: int) -> TextTable:
    """Read a table from a text or Parquet file, which must have from 1 to `most_rows` rows.

    `vocabulary` recognises the column titles. Lines above the titles, empty rows, comments and repeats of the titles
    are skipped.
    """
    if read_start(path, len(MARK)) == MARK:
        with located(path):
            return _read_parquet(path, most_rows)
    text = read_text(path, _LARGEST_TEXT)
    with located(path):
        if (count := max(text.count("\n"), text.count("},"))) > _LINES_PER_ROW * most_rows:
            raise _wrong_length(f"about {count:,}", most_rows)
        lines, numbers = numbered_lines(text)
        return _read_lines(_with_titles_in_a_row(lines), numbers, vocabulary, most_rows)


def _wrong_length(count: str, most_rows: int) -> InputError:
    return InputError(f"it has {count} points under its titles, and needs from 1 to {most_rows:,}.")


def numbered_lines(text: str) -> tuple[list[str], Sequence[int]]:
    """Split a table's text into lines, and return them with their line numbers in the file.

    In a Mathematica list {{…}, {…}}, each inner list counts as one line.
    """
    brace = _FIRST_BRACE.search(text) if "{" in text else None
    lines = (text[: brace.start()] if brace else text).split("\n")
    if brace is None:
        return lines, range(1, len(lines) + 1)
    numbers = list(range(1, len(lines) + 1))
    number, counted, end = len(lines), brace.start(), brace.start()
    for row in _BRACED_ROW.finditer(text, brace.start()):
        number += text.count("\n", counted, row.start())
        if not _BETWEEN_BRACED_ROWS.fullmatch(text, end, row.start()):
            raise InputError(f"line {number} has, or follows, text outside the braces of a row. Remove it.")
        lines.append(with_underscores(row[1].replace("\\\n", "").replace("\n", " ")))
        numbers.append(number)
        counted, end = row.span()
    if not _BETWEEN_BRACED_ROWS.fullmatch(text, end):
        raise InputError(f"after line {number} there is text outside the braces of a row. Remove it.")
    return lines, numbers


def _with_titles_in_a_row(lines: list[str]) -> list[str]:
    """Rewrite MadDM's header, which has a line for each column ("# [01] : run"), as a single line of titles."""
    found = {place: match for place, line in enumerate(lines[:_MOST_TITLES]) if (match := _NUMBERED_TITLE.match(line))}
    if len(found) < 2 or [int(match["number"]) for match in found.values()] != list(range(1, len(found) + 1)):
        return lines
    replaced = dict.fromkeys(found, "") | {max(found): "\t".join(match["title"].strip() for match in found.values())}
    return [replaced.get(place, line) for place, line in enumerate(lines)]


def _read_lines(lines: list[str], numbers: Sequence[int], vocabulary: Vocabulary, most_rows: int) -> TextTable:
    if len(longest := max(lines, key=len)) > _LONGEST_LINE:
        number = numbers[lines.index(longest)]
        raise InputError(f"line {number} has over {_LONGEST_LINE:,} characters. Write one point to a line.")
    dialect = dialects.find_dialect(lines, numbers, vocabulary)
    start = dialect.title_line.place
    titles = [read_title(check_readable(title, f"line {numbers[start]}")) for title in dialect.titles]
    remarks = []
    for place in range(min(start + 2, len(lines))):
        is_empty_comment = place < start and not lines[place].strip("%,; \t")  # That % is no unit.
        if (
            place != start
            and not is_empty_comment
            and (units := _units_of_the_columns(lines[place], titles, dialect, vocabulary))
        ):
            titles = [_with_unit(title, unit, numbers[place]) for title, unit in zip(titles, units, strict=True)]
            start = max(start, place)
        elif place < start:
            remarks.append((numbers[place], lines[place]))
    below = zip(numbers[start + 1 :], lines[start + 1 :], strict=True)
    remarks += [(number, line) for number, line in below if "#" in line or COMMENT.match(line)]
    rows: list[tuple[str, ...]] = []
    row_numbers: list[int] = []
    for number, cells in _RowReader(lines, numbers, dialect, vocabulary).rows_after(start):
        if len(rows) == most_rows:
            raise _wrong_length(f"more than {most_rows:,}", most_rows)
        rows.append(tuple(map(intern, cells)))  # Equal cells then share their memory.
        row_numbers.append(number)
    if not rows:
        raise _wrong_length("0", most_rows)
    return TextTable(
        titles,
        cells=lambda place: [row[place] for row in rows],
        where=lambda row: f"line {row_numbers[row]}",
        has_decimal_point=dialect.delimiter in (",", dialects.SPACE) or len(titles) == 1,
        remarks=remarks,
    )


def _units_of_the_columns(line: str, titles: list[Title], dialect: Dialect, vocabulary: Vocabulary) -> list[str] | None:
    """Return the unit of each column of a text table if `line` states the units, and otherwise None.

    The line may hold only units, as in "TeV,%,-", or repeat the column titles with units, as in "m_X [TeV]".
    """
    for delimiter in (dialect.delimiter, dialect.title_line.delimiter):
        cells = dialect.fitted(dialects.split(line.lstrip("# "), delimiter))
        if cells and (units := as_units(cells)):
            return units
    repeated = [read_title(text) for text in dialects.read_as_titles(0, line, vocabulary).named]
    names = [folded(title.name) for title in titles]
    if any(title.has_symbol for title in repeated) and all(folded(title.name) in names for title in repeated):
        by_name = {folded(title.name): title.unit for title in repeated if title.has_symbol or title.has_factor}
        return [by_name.get(name, "") for name in names]
    return None


def _with_unit(title: Title, unit: str, line_number: int) -> Title:
    if title.unit and unit and title.unit.lower() != unit.lower():
        raise InputError(f"line {line_number} gives '{title.text[:60]}' another unit, {unit[:20]}. Keep one.")
    return title._replace(unit=title.unit or unit)


class _RowReader:
    """Read the data rows of a text table, and raise `InputError` for anything that could lose a row or shift a cell."""

    def __init__(self, lines: list[str], numbers: Sequence[int], dialect: Dialect, vocabulary: Vocabulary) -> None:
        self._lines, self._numbers = lines, numbers
        self._dialect, self._vocabulary = dialect, vocabulary
        self._starts_with_note = vocabulary.is_note(dialect.titles[0])
        self._place = 0  # of the last line that was handed to the CSV reader

    def rows_after(self, start: int) -> Iterator[tuple[int, list[str]]]:
        """Yield (line number, cells) for each data row of a text table below the line with the index `start`."""
        dialect, first = self._dialect, start + 1
        try:
            for cells in dialects.cells_of(self._uncommented(start + 1), dialect.delimiter):
                if self._place > first:
                    self._check_quoted_lines(first)
                number, first = self._numbers[first], self._place + 1
                is_quoted_comment = cells and cells[0].startswith("# ") and not any(cells[1:])
                if any(cells) and not is_quoted_comment and cells != dialect.titles:
                    yield number, dialect.fitted(cells) or self._refuse_width(cells, number)
        except csv.Error as error:
            raise InputError(f"line {self._numbers[self._place]} is not valid CSV ({error}).") from None

    def _uncommented(self, start: int) -> Iterator[str]:
        for self._place in range(start, len(self._lines)):  # noqa: B020
            line = self._lines[self._place]
            yield "" if RULE.match(line) or (COMMENT.match(line) and self._is_comment(line)) else line + "\n"

    def _is_comment(self, line: str) -> bool:
        """Tell whether a line that starts with a mark such as # or % is a comment, rather than a row of data.

        A row can start with such a mark if its first cell is a text label. If a line that starts with # could be
        either, `InputError` is raised.
        """
        dialect, number = self._dialect, self._numbers[self._place]
        if dialect.title_line.is_comment and not dialects.count_numbers(line):
            # Tables that numpy.savetxt wrote one after the other must agree in their titles.
            reading = dialects.read_as_titles(self._place, line, self._vocabulary)
            if reading.contradicts(dialect.title_line):
                raise dialects.two_title_lines(self._numbers[dialect.title_line.place], number)
        if not self._starts_with_note or not self._could_be_row(line) or re.match(r"\s*#+\s", line):
            return True
        if line.lstrip().startswith("#"):
            advice = "Put the label in quotes, or a space after the # of a comment."
            raise InputError(f"line {number} could be a comment, or a point whose label starts with #. {advice}")
        return False

    def _could_be_row(self, line: str) -> bool:
        cells = dialects.split(line.replace('"', ""), self._dialect.delimiter)
        return self._dialect.fitted(cells) is not None and dialects.count_numbers(line) > 0

    def _check_quoted_lines(self, first: int) -> None:
        """Raise `InputError` if a quote that opens at the line index `first` and spans several lines looks like a typo.

        A quoted cell of text may span lines, but a quote that was left open would silently swallow the rows below it.
        """
        lines = self._lines[first : self._place + 1]
        is_unclosed = sum(line.count('"') for line in lines) % 2
        if is_unclosed or sum(map(self._could_be_row, lines)) > 1:
            advice = "Close it, or write it twice inside quotes."
            raise InputError(f'line {self._numbers[first]} opens a quote (") that runs over the lines below. {advice}')

    def _refuse_width(self, cells: list[str], number: int) -> list[str]:
        advice = "Give each column one title, and each row one cell for each."
        if self._dialect.delimiter == "," and len(cells) > len(self._dialect.titles):
            advice = "With commas between the columns, a number needs a decimal point."
        counts = f"{len(cells)} cells under {len(self._dialect.titles)} titles"
        raise InputError(f"line {number} has {counts}. {advice}")


def _read_parquet(path: Path, most_rows: int) -> TextTable:
    columns = ParquetColumns(path)
    if not 0 < columns.rows <= most_rows:
        raise _wrong_length(f"{columns.rows:,}", most_rows)
    return TextTable(
        [read_title(name) for name in columns.names],
        cells=lambda place: columns.cells(columns.names[place]),
        where=lambda row: f"row {row + 1}",
        has_decimal_point=True,
        is_text=False,
    )
