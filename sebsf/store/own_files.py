"""Keep track of the files that sebsf wrote in a results folder, so that a user's files are never overwritten."""

import hashlib
import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from sebsf.store.files import replacing

LEDGER = ".sebsf-files.json"


class OwnFiles:
    """The files that sebsf has written in a folder, with their checksums, which are kept in `.sebsf-files.json`.

    A file that is not listed there, or that no longer matches its checksum, is the user's, and is never removed.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notices: list[str] = []  # For the user, about files that had to make way.
        try:
            ledger = dict(json.loads((folder / LEDGER).read_bytes()))
        except (OSError, ValueError, TypeError):
            ledger = {}
        self._checksums = {name: checksum for name, checksum in ledger.items() if _stays_inside(name)}

    @property
    def names(self) -> list[str]:
        """List the files that sebsf has written in an output folder, even those since edited or deleted by the user."""
        return list(self._checksums)

    def claim(self, names: Iterable[str]) -> None:
        """Record that sebsf, and not the user, wrote the files `names` in an output folder, so it may replace them.

        Their checksums are recorded too, so that a later edit by the user is noticed.
        """
        self._checksums |= {name: _checksum(self.folder / name) for name in names}
        with replacing(self.folder / LEDGER) as path:
            path.write_text(json.dumps(self._checksums, indent=1, sort_keys=True))

    def make_way(self, name: str) -> None:
        """Rename a user's file that has the `name` sebsf is about to write, as from a.pdf to a.kept-1.pdf."""
        path = self.folder / name
        if path.exists() and not self.is_own(name):
            free_names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
            kept = path.rename(next(free for free in free_names if not free.exists()))
            self.notices.append(f"sebsf: {path} is not as sebsf wrote it, and is kept as {kept.name}")

    def write(self, name: str, content: bytes) -> None:
        """Write the file `name` into an output folder, and record that sebsf wrote it and so may replace it later.

        If the user has put a different file of that name there, it is renamed first, so that it is not lost.
        """
        with replacing(self.folder / name) as temporary:
            temporary.write_bytes(content)
            if _checksum(temporary) != _checksum(self.folder / name):
                self.make_way(name)
        self.claim([name])

    def replace_by(self, source: Path, last: str = "") -> None:
        """Replace the files that sebsf wrote in an output folder by those in the folder `source`.

        Files that the user has added or edited are kept. The file called `last` is moved in after all the others.
        """
        names = [str(path.relative_to(source)) for path in source.rglob("*") if path.is_file()]
        self._remove(self._checksums.keys() - set(names))
        for name in sorted(names, key=lambda name: name == last):
            if _checksum(source / name) != _checksum(self.folder / name):
                self.make_way(name)
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source / name, self.folder / name)  # The folder may be a link to another file system.
        self.claim(names)

    def remove_all(self) -> None:
        """Delete the files that sebsf wrote in an output folder, and the folder too if it is then empty.

        Files that the user has added or edited are kept.
        """
        self._remove(self.names)
        (self.folder / LEDGER).unlink(missing_ok=True)
        remove_if_empty(self.folder)

    def _remove(self, names: Iterable[str]) -> None:
        for name in names:
            if self.is_own(name):
                (self.folder / name).unlink()
                for parent in Path(name).parents[:-1]:
                    remove_if_empty(self.folder / parent)
            del self._checksums[name]

    def is_own(self, name: str) -> bool:
        """Tell whether sebsf wrote the file `name` in an output folder, and nobody has changed it since."""
        checksum = _checksum(self.folder / name)
        return checksum is not None and checksum == self._checksums.get(name)


def remove_if_empty(folder: Path) -> None:
    """Delete a folder if it is empty, and otherwise do nothing."""
    with suppress(OSError):
        folder.rmdir()


def _stays_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def _checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
