"""Read a user's file as text, detecting its encoding and replacing typographic characters by plain ones."""

import codecs
import re
from pathlib import Path

from sebsf.errors import InputError
from sebsf.reading.paths import note_as_read

UNREADABLE = "\ufffd"  # This stands for a byte of an unknown code page, which is harmless in a comment.

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTES_SAMPLED = 400  # This many bytes show whether a file without a mark is UTF-16.

# Word processors and East Asian keyboards put these in the place of plain characters.
_WIDE_SPACES = "\u00a0\u2007\u2009\u202f\u3000"
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_MINUS_SIGNS = "\u2212\u2013"
_FULL_WIDTH_OFFSET = ord("\uff01") - ord("!")
_TO_PLAIN = str.maketrans(
    {
        **dict.fromkeys(_WIDE_SPACES, " "),
        **dict.fromkeys(_INVISIBLE, None),
        **dict.fromkeys(_MINUS_SIGNS, "-"),
        "\u2206": "Δ",  # The sign for an increment is what a Mac's keyboard gives for it.
        "\u02c6": "^",  # Text that is copied from a PDF has this accent, as in "cmˆ2".
        **dict.fromkeys("\u201c\u201d", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
        **{chr(code + _FULL_WIDTH_OFFSET): chr(code) for code in range(ord("!"), ord("~") + 1)},
    }
)


def read_text(path: Path, largest: int) -> str:
    """Return a file's text, with Unix line ends and plain spaces, digits, minus signs and quotes.

    A file of more than `largest` bytes is refused.
    """
    data = read_start(path, largest + 1)
    if len(data) > largest:
        limit = f"{largest / 1e6:g} MB"
        raise InputError(f"{path} is larger than {limit}, the limit for a file of its kind.")
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        advice = "Save it as plain text (a table as CSV), in UTF-8."
        raise InputError(f"{path} is not a text file. {advice}")
    return re.sub(r"\r+\n?", "\n", text).translate(_TO_PLAIN)


def check_readable(text: str, where: str) -> str:
    """Return `text`, or raise `InputError` if it has a character that could not be decoded when its file was read."""
    if UNREADABLE in text:
        problem = f"'{text[:60]}' has a character in an unknown code page"
        raise InputError(f"{where}: {problem}. Save the file as UTF-8.")
    return text


def read_start(path: Path, count: int) -> bytes:
    """Return the first `count` bytes of a file, or raise an `InputError` that says why it cannot be read."""
    try:
        if not path.is_file():
            problem = "not a regular file" if path.exists() else "not there"
            raise InputError(f"{path} is {problem}. Check the path.")
        note_as_read(path)
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    sample = data[:_BYTES_SAMPLED]
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"
