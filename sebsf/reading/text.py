"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from sebsf.errors import InputError

UNREADABLE = "\ufffd"  # stands for a byte of an unknown code page; harmless in a comment
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a"),
        **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},  # full-width letters and digits
        **dict.fromkeys("\u2212\u2013", "-"),
        **dict.fromkeys("\u201c\u201d", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
    }
)


def read_text(path: Path, largest: int) -> str:
    """With Unix line ends, and plain spaces, digits, minus signs and quotes. `largest` is in bytes."""
    try:
        if not path.is_file():
            raise InputError(f"{path} is {'not a regular file' if path.exists() else 'not there'}. Check the path.")
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > largest:
        raise InputError(f"{path} is larger than {largest / 1e6:g} MB, the limit for a file of its kind.")
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text (a table as CSV), in UTF-8.")
    return re.sub(r"\r+\n?", "\n", text).translate(_PLAIN)


def check_readable(text: str, where: str) -> str:
    if UNREADABLE in text:
        raise InputError(f"{where}: '{text[:60]}' has a character in an unknown code page. Save the file as UTF-8.")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
