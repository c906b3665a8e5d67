"""Resolve the paths that users write, and keep track of the input files that sebsf has opened."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_OPEN_LISTS: ContextVar[tuple[set[Path], ...]] = ContextVar("lists of the files read", default=())


def existing(name: str, folder: Path) -> Path | None:
    """Return the path of `name`, relative to `folder`, or None if it does not exist. Backslashes and ~ are accepted."""
    for spelling in (name, name.replace("\\", "/")):
        try:
            if name and (path := folder / Path(spelling).expanduser()).exists():
                return path
        except (OSError, RuntimeError, ValueError):
            continue
    return None


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Yield a set that collects the absolute path of each input file that sebsf reads inside the `with` block."""
    paths: set[Path] = set()
    token = _OPEN_LISTS.set((*_OPEN_LISTS.get(), paths))
    try:
        yield paths
    finally:
        _OPEN_LISTS.reset(token)


def note_as_read(path: Path) -> None:
    """Record that an input file was read, for every active `with files_read()` block.

    Symbolic links are not followed, so that the path stays the one that the user wrote.
    """
    for paths in _OPEN_LISTS.get():
        paths.add(Path(os.path.abspath(path)))  # noqa: PTH100
