"""Parquet files that carry their own checksum, so that damage anywhere in them is noticed.

The checksum is one entry of the metadata in the file's footer. It is the SHA-256 of all the other bytes.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from sebsf.store.files import replacing

_MARK = b"SHA-256 of the other bytes: "
_DIGITS = 64
_END = 8  # A Parquet file ends with the length of its footer in four bytes, and with "PAR1".
_BYTES_AT_ONCE = 1 << 20


@contextmanager
def checksummed_writer(path: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    """Yield a Parquet writer. On exit, the file gets its checksum, is flushed to disk, and is renamed to `path`."""
    with replacing(path) as temporary, temporary.open("w+b") as file:
        with pq.ParquetWriter(file, schema, compression="zstd") as writer:
            yield writer
            writer.add_key_value_metadata({"sebsf_checksum": _MARK + b"0" * _DIGITS})
        place = _place_of_checksum(file)
        assert place is not None
        checksum = _checksum_around(place, file)
        file.seek(place)
        file.write(checksum)
        file.flush()
        os.fsync(file.fileno())


def is_whole(file: BinaryIO) -> bool:
    """Tell whether an open Parquet file is undamaged: it holds a checksum, and its bytes match that checksum."""
    place = _place_of_checksum(file)
    if place is None:
        return False
    file.seek(place)
    return file.read(_DIGITS) == _checksum_around(place, file)


def _place_of_checksum(file: BinaryIO) -> int | None:
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - _END, 0))
    footer_start = size - _END - int.from_bytes(file.read(4), "little")
    if footer_start < 0:
        return None
    file.seek(footer_start)
    found = file.read().rfind(_MARK)
    return footer_start + found + len(_MARK) if found >= 0 else None


def _checksum_around(place: int, file: BinaryIO) -> bytes:
    digest = hashlib.sha256()
    file.seek(0)
    for start in range(0, place, _BYTES_AT_ONCE):
        digest.update(file.read(min(_BYTES_AT_ONCE, place - start)))
    file.seek(place + _DIGITS)
    digest.update(file.read())
    return digest.hexdigest().encode()
