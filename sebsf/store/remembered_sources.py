"""Cache on disk the hash and the imports of each sebsf module, since parsing all modules takes half a second.

An entry is keyed by the checksum of the module's bytes, and the cache file is named after the parser's own code, so no
entry can go stale. If the cache cannot be read or written, the modules are simply parsed again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import platformdirs

from sebsf.store.files import replacing

_MOST_ENTRIES = 1000  # The oldest are dropped.


class ParsedSource(NamedTuple):
    """A hash of a Python module's code, and the paths of the files that its imports may refer to."""

    digest: str
    imports: list[str]


class RememberedSources:
    """A cache on disk for the results of `parse`, which hashes a Python module and lists its imports.

    `parsers` are the source files of `parse` itself. If one of them changes, a new cache is started.
    """

    def __init__(self, parse: Callable[[bytes], ParsedSource], parsers: Iterable[Path]) -> None:
        self._parse, self._parsers = parse, list(parsers)
        self._has_news = False

    def parsed(self, source: bytes) -> ParsedSource:
        """Return the hash and the imports of the Python module with this `source`, from the cache if it is there."""
        key = hashlib.sha256(source).hexdigest()
        if key not in self._entries:
            self._entries[key], self._has_news = self._parse(source), True
        return self._entries[key]

    def save(self) -> None:
        """Write the cache of parsed modules to disk for later processes, if it has new entries."""
        if self._has_news:
            self._has_news = False
            text = json.dumps(list(self._entries.items())[-_MOST_ENTRIES:]).encode()
            with suppress(OSError), replacing(self._path) as temporary:
                temporary.write_bytes(hashlib.sha256(text).digest() + text)

    @cached_property
    def _path(self) -> Path:
        folder = os.environ.get("SEBSF_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
        version = hashlib.sha256(b"".join(path.read_bytes() for path in [*self._parsers, Path(__file__)])).hexdigest()
        return Path(folder or platformdirs.user_cache_path("sebsf")).absolute() / f"sources-{version[:16]}"

    @cached_property
    def _entries(self) -> dict[str, ParsedSource]:
        """Load the cache of parsed modules from disk. It is empty if the file is missing or fails its checksum."""
        with suppress(OSError):
            content, size = self._path.read_bytes(), hashlib.sha256().digest_size
            if hashlib.sha256(content[size:]).digest() == content[:size]:
                return {key: ParsedSource(*entry) for key, entry in json.loads(content[size:])}
        return {}
