"""Track the data files that a user's functions read, so that points are recomputed when those files change.

A job notes each file that the functions open in Python, pass to another program, or name in their code, unless they
write it themselves. The files' hashes are stored with the job's points, which are reused only while the hashes match.
"""

import ast
import hashlib
import os
import re
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import chdir, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sebsf.errors import InputError
from sebsf.scans.python_source import possible_inputs, syntax
from sebsf.scans.user_code import Function, UserCode, file_digest
from sebsf.store.file_access import Access, absolute, accesses_reported, is_users
from sebsf.store.origin import folder_of_copies, work_folder
from sebsf.store.turns import Turns

# By a file's name its digest, or None if it was looked for and was not there. A relative name starts at the working
# directory, or after this prefix at the scan file, so that a project can be moved as a whole.
Inputs = dict[str, str | None]
_FROM_SCAN_FILE = "<scan folder>/"
_LOOKS_LIKE_A_FILE = re.compile(r"\S{1,200}\.[A-Za-z]\w{0,9}")
_CLOCK_TICK = 0.01  # In seconds. The times of files can lag behind the clock by this much.


class InputFiles:
    """The current hashes of the data files that a scan's user functions read, to compare with the recorded ones."""

    def __init__(self, user_code: UserCode) -> None:
        self.scan_folder = Path(user_code.folder)
        self.work_folder = work_folder(self.scan_folder)
        self._digests: Inputs = {}

    def path(self, name: str) -> Path:
        """Return the absolute path of a data file that a user's function read, from its `name` in the stored results.

        A name that begins with "<scan folder>/" is relative to the scan file's folder. Any other relative name starts
        at the function's working directory.
        """
        folder = self.scan_folder if name.startswith(_FROM_SCAN_FILE) else self.work_folder
        return absolute(folder / name.removeprefix(_FROM_SCAN_FILE))

    def changed(self, provenance: Mapping[str, Any]) -> list[Path]:
        """List the data files that have changed since the results with this metadata (`provenance`) were made."""
        recorded = provenance.get("inputs", {})
        for name in recorded.keys() - self._digests.keys():
            self._digests[name] = _digest(self.path(name))
        return [self.path(name) for name, digest in recorded.items() if self._digests[name] != digest]


def named_files(user_code: UserCode, module: Path, tree: ast.Module) -> Iterator[Path]:
    """Yield the paths of data files that a user's Python module may read, judging by the strings in its code.

    A string counts if it names an existing file, or looks like a file name such as "table.h5".
    """
    for text in possible_inputs(tree):
        if "\0" not in text:
            for folder in (Path(), Path(user_code.folder), module.parent):
                path = folder / os.path.expanduser(text)  # noqa: PTH111
                if _LOOKS_LIKE_A_FILE.fullmatch(text) or os.path.isfile(path):  # noqa: PTH113
                    yield path


class InputRecorder:
    """A recorder of the data files that a user's functions read while one job of a scan imports and calls them."""

    def __init__(self, user_code: UserCode) -> None:
        self._code, self._files = user_code, InputFiles(user_code)
        self._functions_folder = self._files.work_folder
        self._modules = user_code.used_code()  # These are in the digest that the shards are filed under.
        texts = (text for tree in self._modules.values() for text in possible_inputs(tree))
        self._fixed_prefixes = tuple(
            os.path.expanduser(text)  # noqa: PTH111
            for text in texts
            if re.match(r"~?/\w", text)
        )
        self._names: dict[Path, set[str]] = {}  # Of each input.
        self._digests: dict[Path, str | None] = {}
        self._signatures: dict[Path, Any] = {}
        self._outputs: set[Path] = set()
        self._temporary: set[Path] = set()  # Neither these count, nor anything below them.
        self._turns = Turns()
        self._doubtful: set[Path] = set()  # These were only mentioned, and the first calls may show them to be outputs.
        self._uncalled: set[int] = set()
        self._noting: set[int] = set()  # These threads are inside `_note`, whose own reading does not count.
        if self._modules:
            time.sleep(2 * _CLOCK_TICK)
        self._call_began = time.time()
        with self._in_work_folder():
            for module, tree in self._modules.items():
                for path in named_files(user_code, module, tree):
                    self._note(Access.MENTIONS, path)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Record which files are used inside the `with` block, in which Python code from a user's scan file runs.

        The stored results can then be recomputed when one of the data files that this code reads changes.
        """
        self._call_began = time.time()
        with self._in_work_folder(), accesses_reported(self._note), closing(self._turns):
            try:
                yield
            finally:
                self._outputs.update(filter(self._is_fresh, self._doubtful))

    def watched(self, function: Function) -> Function:
        """Wrap a user's function so that the files which it reads are recorded at each call."""

        def call(*arguments: Any) -> Any:
            with self.watching():
                result = function(*arguments)
            self._uncalled.discard(id(function))
            if not self._uncalled:
                self._doubtful.clear()
            return result

        self._uncalled.add(id(function))
        return call

    def inputs(self) -> Inputs:
        """Return, by file name, the hash of each data file that the Python functions in a scan file have read so far.

        If one of the files has changed since it was first read, `InputError` is raised.
        """
        # The lists of these folders change for reasons of their own.
        busy = {self._files.scan_folder, self._files.work_folder, *(absolute(Path(entry)) for entry in sys.path)}
        busy |= {path.parent for path in self._outputs}
        busy |= {path.parent for path in (*self._modules, *self._names) if path.suffix == ".py"}
        paths = self._names.keys() - self._outputs - busy
        for path in paths:
            if _signature(path) != self._signatures[path] and _digest(path) != self._digests[path]:
                raise _changed_under_the_job(path)
        return dict(sorted((name, self._digests[path]) for path in paths for name in self._names[path]))

    def adopt(self, inputs: Inputs) -> None:
        """Add data files that a user's Python functions read earlier to the record of the files a job depends on.

        This is needed when a job of a scan continues from results that were computed before. `inputs` maps the files'
        names to their hashes at that time. `InputError` is raised if a file has changed since.
        """
        if changed := self._files.changed({"inputs": inputs}):
            raise _changed_under_the_job(changed[0])
        for name in inputs:
            self._add(self._files.path(name), {name})

    @contextmanager
    def _in_work_folder(self) -> Iterator[None]:
        """Run the `with` block in the working directory of the user's Python functions, and then change back.

        If such a function changes the working directory, the next call of one starts in the new directory.
        """
        with chdir(self._functions_folder):
            try:
                yield
            finally:
                self._functions_folder = Path.cwd()

    def _note(self, access: Access, spelled: Path) -> None:
        if (thread := threading.get_ident()) not in self._noting:
            self._noting.add(thread)
            try:
                self._sort_out(access, spelled)
            finally:
                self._noting.discard(thread)

    def _sort_out(self, access: Access, spelled: Path) -> None:
        path = absolute(spelled)
        if access is Access.MAKES_TEMPORARY:
            self._temporary.add(path)
        if not self._temporary.isdisjoint((path, *path.parents)):
            return
        if access is Access.OVERWRITES and is_users(path, self._files.scan_folder):
            self._turns.wait_for(path)
        if path in self._outputs or path in self._modules or not is_users(path, self._files.scan_folder):
            return
        is_new = path not in self._names
        if access in (Access.WRITES, Access.OVERWRITES) or (
            (is_new or path in self._doubtful) and self._is_fresh(path)
        ):
            self._outputs.add(path)
            return
        if access is Access.READS:
            self._doubtful.discard(path)
        elif is_new and (_LOOKS_LIKE_A_FILE.fullmatch(path.name) or os.path.isfile(path)):  # noqa: PTH113
            self._doubtful.add(path)
        elif is_new:
            return
        self._add(path, self._recorded_names(spelled))
        if is_new and path.suffix == ".py":
            with suppress(InputError):
                for named in named_files(self._code, path, syntax(path)):
                    self._sort_out(Access.MENTIONS, named)

    def _add(self, path: Path, names: set[str]) -> None:
        if path not in self._names:
            self._signatures[path], self._digests[path] = _signature(path), _digest(path)
        self._names.setdefault(path, set()).update(names)

    def _recorded_names(self, spelled: Path) -> set[str]:
        """Return the paths under which stored results record a data file that a user's function opened as `spelled`.

        They serve to check later whether the file has changed. Wherever possible they are relative, to the working
        directory or to the scan file's folder, so that they still point to the right file after the project is moved.
        """
        path = absolute(spelled)
        if str(spelled).startswith(self._fixed_prefixes):
            return {str(path)}
        from_work = os.path.relpath(path, self._files.work_folder)
        from_scan = _FROM_SCAN_FILE + os.path.relpath(path, self._files.scan_folder)
        if not spelled.is_absolute():
            return {from_work}
        if path.is_relative_to(self._files.scan_folder):
            return {from_scan}
        if path.is_relative_to(self._files.work_folder):
            return {from_work}
        copies = folder_of_copies(self._files.scan_folder)  # Their own place says nothing of the originals.
        return {from_scan} if copies and path.is_relative_to(copies) else {from_scan, str(path)}

    def _is_fresh(self, path: Path) -> bool:
        """Tell whether a file has changed since a user's Python function was last called, and so is its output."""
        try:
            return self._call_began - _CLOCK_TICK <= path.stat().st_ctime <= time.time() + _CLOCK_TICK
        except OSError:
            return False


def _changed_under_the_job(path: Path) -> InputError:
    return InputError(
        f"{path}, which your function reads or names, changed while a job ran. Run the same command again."
    )


def _signature(path: Path) -> Any:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_ctime_ns


def _digest(path: Path) -> str | None:
    """Return a hash of a file's content, or of the names in a folder, or None if the path cannot be read."""
    with suppress(OSError, InputError):
        if path.is_dir():
            names = sorted(entry.name for entry in path.iterdir() if not entry.name.startswith((".", "__pycache__")))
            return hashlib.sha256(ascii(names).encode()).hexdigest()[:16]
        if path.is_file():
            return file_digest(path)[:16]
    return None
