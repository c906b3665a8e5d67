"""Detect the layout of a table in a text file: which line has the column titles, and what separates the columns."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.reading.titles import spaced_titles

SPACE = " "  # As a delimiter, this stands for any run of spaces and tabs.
_DELIMITERS = (",", ";", "\t", "|", SPACE)
_MOST_TITLE_LINES = 200  # The titles are among so many lines at the top.
_LONGEST_TITLE_LINE = 5000
_ROWS_TRIED = 20

# These start a comment in NumPy, Matlab, Fortran, C and Mathematica. But a spreadsheet's error,
# such as #REF! or ####, is a cell.
COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])|%|!|//|\(\*)")
_COMMENT_MARKS_AND_LABEL = re.compile(r"^\s*(?:[#%!/]+|\(\*) *(?:[A-Za-z ]+: +)?|\*\)\s*$")
_NUMBER = re.compile(r"[+-]?\.?[0-9][0-9.eEdD*^+%-]*")
_ANY_DELIMITER = re.compile(r"[,;|\s\"]+")
_INLINE_COMMENT = re.compile(r"(?:^|\s+)[#!](?![A-Z/0]+[!?]|N/A).*", re.DOTALL)
_QUOTED_ROW_NUMBER = re.compile(r'"[0-9]+".')
_ROW_NUMBER = re.compile(r"[0-9]+\s")


class Vocabulary(NamedTuple):
    """Two functions that help to find the header of a user's table, by recognising its column titles.

    `is_title` tells whether a text is a known title. `is_note` tells whether it names a column of free text, as "note"
    does.
    """

    is_title: Callable[[str], bool]
    is_note: Callable[[str], bool]


class TitleLine(NamedTuple):
    """A line of a text file that may be the table's header, split into titles, with a count of the recognised ones."""

    place: int
    titles: list[str]
    delimiter: str
    known: int
    is_comment: bool

    @property
    def named(self) -> list[str]:
        """List the non-empty column titles in a line that may be the header of a text table."""
        return [title for title in self.titles if title]

    @property
    def is_likely(self) -> bool:
        """Tell whether a line of a text table is probably its header: over half of its cells are known titles."""
        return 2 * self.known > len(self.named)

    def contradicts(self, other: "TitleLine") -> bool:
        """Tell whether two candidates for the header line of a text table disagree, so that the header is ambiguous.

        They do if they have equally many titles but not the same ones, and both or neither are comment lines. All
        titles of the line on which the method is called must also be known ones.
        """
        is_complete = self.known == len(self.named) == len(other.named)
        return is_complete and self.is_comment == other.is_comment and self.named != other.named


class Dialect(NamedTuple):
    """The layout of a text table: its header line, the title of each column, and the delimiter between cells."""

    title_line: TitleLine
    titles: list[str]
    delimiter: str

    def fitted(self, cells: list[str]) -> list[str] | None:
        """Return a row's cells with exactly one for each column title, or None if the row has too many or too few.

        A comment at the end of the row is removed first.
        """
        width = len(self.titles)
        for place in range(width - 1, len(cells)):
            if (comment := _INLINE_COMMENT.search(cells[place])) and (comment.start() or place >= width):
                cells = [*cells[:place], cells[place][: comment.start()]]
                break
        if any(cells[width:]) or any(self.titles[len(cells) :]):
            return None
        return cells[:width] + [""] * (width - len(cells))


def find_dialect(lines: Sequence[str], numbers: Sequence[int], vocabulary: Vocabulary) -> Dialect:
    """Find the header of a text table among its first `lines`, and the delimiter that separates its columns.

    The delimiter is chosen so that the data rows have one cell for each title in the header. `vocabulary` recognises
    column titles. `numbers` are the lines' numbers in the file, for error messages.
    """
    title_line = _find_title_line(lines, numbers, vocabulary)
    below = lines[title_line.place + 1 : title_line.place + _MOST_TITLE_LINES]
    rows = [line for line in below if _is_row(line, vocabulary)][:_ROWS_TRIED]
    possible = list(_possible_dialects(title_line, lines[title_line.place], rows, vocabulary))
    return next((dialect for dialect in possible if _fits(dialect, rows)), possible[0])


def read_as_titles(place: int, line: str, vocabulary: Vocabulary) -> TitleLine:
    """Split a file's line into column titles, with the delimiter that gives the most recognised ones."""
    is_comment = bool(COMMENT.match(line))
    line = line[:_LONGEST_TITLE_LINE]
    if is_comment:
        line = _COMMENT_MARKS_AND_LABEL.sub("", line)
    readings = []
    for delimiter in _DELIMITERS:
        titles = spaced_titles(line) if delimiter == SPACE else split(line, delimiter)
        known = sum(vocabulary.is_title(title) for title in titles if title)
        # Under a lone title a comma is a decimal comma, so the delimiter must be something else.
        readings.append(TitleLine(place, titles, delimiter if len(titles) > 1 else ";", known, is_comment))
    return max(readings, key=lambda reading: (reading.known, reading.known == len(reading.named)))


def split(line: str, delimiter: str) -> list[str]:
    """Split one line of a text table into its cells, at the `delimiter`."""
    try:
        return next(cells_of([line], delimiter), [])
    except csv.Error:
        return [line]


def cells_of(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Yield the cells of each row of a text table, without their quotes and the spaces around them."""
    if delimiter == SPACE:
        lines = (line.replace("\t", SPACE).strip() for line in lines)
    for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        yield [cell.strip() for cell in cells]


def count_numbers(line: str) -> int:
    """Count the words in a line of text that look like numbers, whatever separates them."""
    words = _ANY_DELIMITER.split(line[:_LONGEST_TITLE_LINE])
    return sum(bool(_NUMBER.fullmatch(word)) for word in words)


def _is_row(line: str, vocabulary: Vocabulary) -> bool:
    """Tell whether a line of a text table is a row of data, and not a header or a comment.

    A row has at least one number, and at least as many numbers as words that are known column titles.
    """
    if COMMENT.match(line) or line.startswith('"#'):
        return False
    return count_numbers(line) >= max(read_as_titles(0, line, vocabulary).known, 1)


def _find_title_line(lines: Sequence[str], numbers: Sequence[int], vocabulary: Vocabulary) -> TitleLine:
    """Find the line of a text table that holds the column titles, or raise `InputError` if there is no clear one.

    A comment line, such as numpy.savetxt writes, is chosen only if no ordinary line qualifies.
    """
    candidates: list[TitleLine] = []
    first_row = ""
    for place, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if any(candidate.is_likely for candidate in candidates) and _is_row(line, vocabulary):
            first_row = line
            break
        if (reading := read_as_titles(place, line, vocabulary)).known:
            candidates.append(reading)
    if not candidates:
        advice = "Add one, and save it as UTF-8."
        raise InputError(f"it has no row of column titles, such as m_X,delta,lambda. {advice}")

    def merit(line: TitleLine) -> tuple[bool, bool, int, int]:
        cells_below = split(first_row, line.delimiter)
        is_aligned = line.delimiter != SPACE and 1 < len(line.named) == len(cells_below)
        is_plain = not line.is_comment and (line.is_likely or is_aligned)
        return is_plain, line.is_likely, line.known, line.place

    best = max(candidates, key=merit)
    for other in candidates:
        if other.contradicts(best):
            raise two_title_lines(numbers[other.place], numbers[best.place])
    for place, line in enumerate(lines[: best.place]):
        if _looks_like_a_point(line, best):
            advice = "Move the titles to the top."
            raise InputError(f"line {numbers[place]} has numbers above the column titles. {advice}")
    return best


def two_title_lines(first: int, second: int) -> InputError:
    """Return the `InputError` for a table that has two different headers, at the line numbers `first` and `second`."""
    first, second = sorted((first, second))
    return InputError(f"lines {first} and {second} are both column titles, and differ. Keep one.")


def _looks_like_a_point(line: str, title_line: TitleLine) -> bool:
    if COMMENT.match(line):
        return False
    cells = [cell for cell in split(line[:_LONGEST_TITLE_LINE], title_line.delimiter) if cell]
    numeric = sum(bool(_NUMBER.fullmatch(cell.replace(",", "."))) for cell in cells)
    if len(cells) == len(title_line.named) and numeric >= 2:
        return True
    # A line of nothing but numbers counts too, though not a date such as 2025-03-01.
    words = [word for word in _ANY_DELIMITER.split(line[:_LONGEST_TITLE_LINE]) if word]
    return 0 < len(words) == count_numbers(line) and not re.search(r"[0-9][.-][0-9]+[.-][0-9]", line)


def _possible_dialects(title_line: TitleLine, text: str, rows: list[str], vocabulary: Vocabulary) -> Iterator[Dialect]:
    """Yield the possible layouts (column titles and delimiter) of a text table whose header is `title_line`.

    The most likely comes first: the rows have the same delimiter as the header. The others allow for an untitled column
    of row numbers, or for another delimiter.
    """
    titles, delimiter = title_line.titles, title_line.delimiter
    yield Dialect(title_line, titles, delimiter)
    if len(titles) == 1:
        return
    # R's write.table and pandas' to_string number the rows, and give that column no title.
    is_from_r = all(_QUOTED_ROW_NUMBER.match(row) and not _is_all_quoted(row, delimiter) for row in rows)
    is_from_pandas = delimiter == SPACE and text[0] == " " and all(map(_ROW_NUMBER.match, rows))
    if (is_from_r or is_from_pandas) and not title_line.is_comment and not vocabulary.is_note(titles[0]):
        yield Dialect(title_line, ["", *titles], delimiter)
    # numpy.savetxt writes the titles as they were typed, whatever the delimiter of the rows.
    for other in _DELIMITERS:
        if other != "," or title_line.is_comment or delimiter.isspace():
            yield Dialect(title_line, title_line.named, other)


def _is_all_quoted(row: str, delimiter: str) -> bool:
    return row.count('"') >= 2 * len(split(row, delimiter))


def _fits(dialect: Dialect, rows: list[str]) -> bool:
    for row in rows:
        cells = dialect.fitted(split(row, dialect.delimiter))
        if cells is None:
            return False
        # In "500, 0.1" the space only follows the true delimiter.
        if dialect.delimiter == SPACE and cells[0].endswith((",", ";", "|")):
            return False
    return True
