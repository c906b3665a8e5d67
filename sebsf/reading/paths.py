"""Paths as users write them, and the list of the files that the readers have opened."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_OPEN_LISTS: ContextVar[tuple[set[Path], ...]] = ContextVar("lists of the files read", default=())


def existing(name: str, folder: Path) -> Path | None:
    """Return the path that `name` spells, with slashes of either kind, or None if nothing is there."""
    for spelling in (name, name.replace("\\", "/")):
        try:
            if name and (path := folder / Path(spelling).expanduser()).exists():
                return path
        except (OSError, RuntimeError, ValueError):
            continue
    return None


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Yield a set that collects the absolute path of each file that a reader opens inside the `with` block."""
    paths: set[Path] = set()
    token = _OPEN_LISTS.set((*_OPEN_LISTS.get(), paths))
    try:
        yield paths
    finally:
        _OPEN_LISTS.reset(token)


def note_as_read(path: Path) -> None:
    """Add a file to the sets of `files_read`. Links are not followed, so the path stays the one that the user wrote."""
    for paths in _OPEN_LISTS.get():
        paths.add(Path(os.path.abspath(path)))  # noqa: PTH100
