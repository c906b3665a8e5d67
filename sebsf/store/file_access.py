"""Detect which files a user's Python function opens, through the interpreter's audit events (PEP 578).

Files that a compiled library or another program opens raise no such event, and are not seen.
"""

import os
import re
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

import platformdirs

_WRITING_FLAGS = os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_TRUNC
_WORD_OF_A_COMMAND = re.compile(r"""[^\s<>|;&='"]+""")
# What libraries read here differs from one node of a cluster to the next.
_SYSTEM_FOLDERS = ("/proc", "/sys", "/dev", "/etc", "/run", "/bin", "/lib", "/usr/bin", "/usr/lib", "/usr/share")


class Access(Enum):
    """The ways in which a user's function can use a file, such as reading it, writing it or naming it in a command."""

    READS = auto()  # It opens the file, or lists the folder. Neither need exist.
    WRITES = auto()
    OVERWRITES = auto()  # It empties the file, and writes it anew.
    MAKES_TEMPORARY = auto()
    MENTIONS = auto()  # It passes this word to another program.


Listener = Callable[[Access, Path], None]
_listeners: list[Listener] = []


@contextmanager
def accesses_reported(listener: Listener) -> Iterator[None]:
    """Inside the `with` block, call listener(access, path) just before Python code in any thread uses a file."""
    _install_hook()
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def absolute(path: Path) -> Path:
    """Make a path absolute without following symbolic links, so that a link pointed at another file is noticed."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def is_users(path: Path, home: Path) -> bool:
    """Tell whether a file is the user's own, and not part of the system, an installed package or a cache.

    `home` is a folder known to be the user's. If it lies inside a system folder, the files in that system folder are
    not excluded.
    """
    if path.suffix in (".nbi", ".nbc"):  # These are numba's cache.
        return False
    return not any(path.is_relative_to(folder) for folder in _foreign_folders(home))


@cache
def _foreign_folders(home: Path) -> list[Path]:
    installed = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
    installed += [*site.getsitepackages(), site.getusersitepackages()]
    caches = [platformdirs.user_cache_path(), platformdirs.user_config_path()]
    folders = [*map(Path, (*installed, *_SYSTEM_FOLDERS)), *caches, Path(__file__).parents[1]]
    return [folder for folder in folders if not home.is_relative_to(folder)]


@cache
def _install_hook() -> None:
    """Install a Python audit hook (PEP 578) that reports file accesses, only once, since it cannot be removed."""
    sys.addaudithook(_hook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if _listeners:
        for access, name in _accesses(event, arguments):
            if isinstance(name, str | bytes | os.PathLike) and "\0" not in (text := os.fsdecode(name)):
                _listeners[-1](access, Path(text))


def _accesses(event: str, arguments: tuple[Any, ...]) -> Iterator[tuple[Access, Any]]:
    if event == "open":
        name, _, flags = arguments
        if isinstance(name, str) and name.endswith(".pyc"):
            with suppress(ValueError):
                yield Access.READS, source_from_cache(name)
        elif flags & os.O_TRUNC:
            yield Access.OVERWRITES, name
        else:
            yield Access.WRITES if flags & _WRITING_FLAGS else Access.READS, name
    elif event in ("os.listdir", "os.scandir", "sqlite3.connect"):
        yield Access.READS, arguments[0]
    elif event in ("tempfile.mkdtemp", "tempfile.mkstemp"):
        yield Access.MAKES_TEMPORARY, arguments[0]
    elif event == "ctypes.dlopen":
        yield Access.MENTIONS, arguments[0]
    elif event == "import":  # A compiled module of the user's comes with its path.
        yield Access.MENTIONS, arguments[1]
    elif event in ("os.remove", "os.utime"):
        yield Access.WRITES, arguments[0]
    elif event == "os.rename":
        yield from ((Access.WRITES, name) for name in arguments[:2])
    elif event == "os.system":
        yield from _mentioned(arguments, folder=None)
    elif event == "subprocess.Popen":
        _, command, folder, _ = arguments
        yield from _mentioned(command if isinstance(command, list | tuple) else [command], folder)


def _mentioned(command: Any, folder: Any) -> Iterator[tuple[Access, Path]]:
    for part in map(os.fsdecode, command):
        for word in {part, *_WORD_OF_A_COMMAND.findall(part)}:
            yield Access.MENTIONS, Path(os.fsdecode(folder or "")) / word
