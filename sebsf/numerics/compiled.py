"""The decorators that compile a function with numba, and the disk cache of the resulting machine code.

A function that is compiled in this way is called a *kernel*. numba by itself notices a change only if it is in the
kernel's own file. So each kernel is cached in a folder whose name contains a hash of its module, and of every sebsf
module that this imports.

Python code must always call a kernel with the same argument types. Processes that compile at the same time then write
the same cache entry, and so can share the cache safely.
"""

import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import overload

from sebsf.errors import COMPILING
from sebsf.numerics.uncompiled import uncompiled

Function = TypeVar("Function", bound=Callable[..., Any])

_ABOVE_PACKAGE = Path(__file__).parents[2]
_FROM_IMPORT = re.compile(r"^from (sebsf\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^import (sebsf\.[\w.]+)", re.MULTILINE)
_CACHE_VARIABLES = ("SEBSF_CACHE_DIR", "NUMBA_CACHE_DIR")
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}  # A division by zero gives inf or NaN, as it does in NumPy.
_SETTING_THE_FOLDER = threading.Lock()


def compiled(function: Function) -> Function:
    """Decorate a function so that numba compiles it. Both Python and other compiled functions can then call it.

    It is compiled when Python first calls it, and its machine code is cached on disk for later processes. If another
    compiled function calls it, it is compiled as a part of that one. With NUMBA_DISABLE_JIT=1 it runs as plain Python
    instead, which allows debugging.
    """
    return _kernel(function, inside_others=_OPTIONS)


def inlined(function: Function) -> Function:
    """Decorate a function so that numba compiles it, and inlines it into every compiled function that calls it.

    Use it for the helpers of inner loops. An ordinary call would prevent the loop from being vectorised, and would
    spend time on counting references to the arrays that it passes.
    """
    return _kernel(function, inside_others=_OPTIONS | {"forceinline": True})


def _kernel(function: Function, inside_others: dict[str, Any]) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, uncompiled(function))
    # The digest is taken now, since the files may be edited or upgraded before the first call.
    name = Path(f"{function.__module__}-{_source_digest(function.__module__)}", function.__name__)
    dispatcher: Callable[..., Any] | None = None

    @wraps(function)
    def kernel(*arguments: Any) -> Any:
        nonlocal dispatcher
        if dispatcher is not None:
            return dispatcher(*arguments)
        dispatcher, result = _first_call(function, arguments, _cache_folder(name))
        return result

    overload(kernel, jit_options=inside_others, strict=False)(lambda *arguments, **keywords: function)
    return cast(Function, kernel)


def _first_call(function: Function, arguments: tuple[Any, ...], folder: Path | None) -> tuple[Function, Any]:
    """Compile a function with numba, or load it from the cache in `folder`, and call it with `arguments`.

    Return the compiled function and the result of the call.
    """
    if folder is None or not any(folder.rglob("*.nbi")):
        _tell_of_the_wait()
    # A damaged entry can raise nearly any error, and so can a full disk. Both should cost only a compilation: first
    # into an emptied folder, and then without one. An error of the kernel's own is raised again at the end.
    for writable in [folder, folder] if folder else []:
        try:
            dispatcher = _cached_in(writable, function)
            return dispatcher, dispatcher(*arguments)
        except MemoryError:
            raise
        except Exception:
            shutil.rmtree(writable, ignore_errors=True)
            _tell_of_the_wait()
    dispatcher = numba.njit(function, **_OPTIONS)
    return dispatcher, dispatcher(*arguments)


def _cached_in(folder: Path, function: Function) -> Function:
    """Return `function` wrapped by numba's compiler, with its machine code cached in `folder`.

    numba's global cache folder is restored afterwards, so that the user's own numba functions are not affected.
    """
    with _SETTING_THE_FOLDER:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(function, cache=True, **_OPTIONS)
        finally:
            numba.config.CACHE_DIR = users_folder


@cache
def _tell_of_the_wait() -> None:
    print(COMPILING, file=sys.stderr)


def _cache_folder(name: Path) -> Path | None:
    """Create the subfolder `name` in the first cache location that is writable, and return it, or None if none is."""
    for root in _cache_roots():
        folder = root / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _source_digest(module: str) -> str:
    # numba compiles anew for each place where sebsf is installed, so each such place gets its own folders.
    digest = hashlib.sha256(os.fsencode(f"{sys.version} {numba.__version__} {_ABOVE_PACKAGE}"))
    pending, seen = [module], {module}
    while pending:
        current = pending.pop()
        digest.update(_source(current).encode())
        unseen = _imported_by(current) - seen
        seen |= unseen
        pending += sorted(unseen)
    return digest.hexdigest()[:16]


@cache
def _imported_by(module: str) -> frozenset[str]:
    """Return the names of the sebsf modules that a module imports at its top level, found by reading its source."""
    source = _source(module)
    imported = set(_PLAIN_IMPORT.findall(source))
    for parent, names in _FROM_IMPORT.findall(source):
        imported.add(parent)
        # In `from sebsf.qcd import colour`, the name is itself a module.
        children = (f"{parent}.{name}" for name in re.findall(r"\w+", names))
        imported.update(child for child in children if _source_path(child).is_file())
    return frozenset(imported)


@cache
def _source(module: str) -> str:
    return _source_path(module).read_text(encoding="utf-8")


def _source_path(module: str) -> Path:
    path = _ABOVE_PACKAGE.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _cache_roots() -> list[Path]:
    """Return the folders in which compiled machine code may be cached, in order of preference."""
    roots = [Path(os.environ[name]) for name in _CACHE_VARIABLES if os.environ.get(name)]
    roots.append(platformdirs.user_cache_path("sebsf"))
    if temporary := _private_temporary_folder():
        roots.append(temporary)
    return roots


def _private_temporary_folder() -> Path | None:
    """Return a folder in the temporary directory that only this user can write to, or None if there can be none.

    It serves as a cache of machine code, which would be unsafe to run if other users could change it.
    """
    try:
        folder = Path(tempfile.gettempdir()) / f"sebsf-{os.getuid()}"
        folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):  # Windows has no getuid.
        return None
    others_may_write = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return folder if status.st_uid == os.getuid() and not others_may_write else None
