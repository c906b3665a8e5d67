"""Load and hash what a user adds to the calculation in a YAML scan file: Python functions and colour weights.

A function gives a cross section or an extra column of the results. It is written as "file.py:name", with the path
relative to the scan file's folder. Colour weights are the shares of the colour representations in an annihilation
channel's Sommerfeld factor.
"""

import ast
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sebsf.errors import InputError, suggestion
from sebsf.inputs.extensions import Extensions
from sebsf.models.loading import existing
from sebsf.reading.documents import as_list, as_mapping, located
from sebsf.reading.numbers import kind_of, real
from sebsf.reading.paths import note_as_read
from sebsf.scans.python_source import code_digest, imported_paths, names_defined, syntax, without_unused_parts

KEYS = ("colour_weights", "sigma", "extra_sigma_v", "depends_on")
Function = Callable[..., Any]


class UserCode(NamedTuple):
    """A record of the Python functions that a user supplies in a scan file, without their code.

    It describes either one function that adds a column to the results, or the user's changes to the annihilation rates:
    cross-section functions, and shares of the colour representations in Sommerfeld factors. No code is run until `load`
    or `function` is called.
    """

    folder: str  # Where its paths start.
    colour_weights: dict[str, dict[str, float]]
    sigma: dict[str, str]
    extra_sigma_v: str | None
    depends_on: list[str]
    column: str | None = None  # This is the function of a column.
    columns_above: dict[str, str] = {}  # These are the definitions of the columns that it reads.  # noqa: RUF012

    @classmethod
    def read(cls, given: Mapping[str, Any], folder: Path) -> "UserCode":
        """Read the user's changes to the annihilation rates from a scan's entry (`given`) in the YAML scan file.

        The keys are `sigma` (functions that replace cross sections), `extra_sigma_v` (a function added to ⟨σ_eff v⟩),
        `depends_on` (files that the functions read) and `colour_weights` (shares of the colour representations in a
        Sommerfeld factor).
        """
        weights = {}
        example = "{1: 0.5, 8: 0.5}"
        channels = as_mapping(given.get("colour_weights", {}), "colour_weights", f"{{Yu Yu~ -> g g: {example}}}")
        for channel, shares in channels.items():
            shares = as_mapping(shares, channel, example)
            weights[channel] = {colour: real(share, "colour_weights") for colour, share in shares.items()}
        code = cls(
            folder=str(folder.resolve()),
            colour_weights=weights,
            sigma=as_mapping(given.get("sigma", {}), "sigma", "{Yu Yu~ -> g g: mine.py:sigma}"),
            extra_sigma_v=given.get("extra_sigma_v"),
            depends_on=as_list(given.get("depends_on", [])),
        )
        # Files that only the columns' functions can read have no say in Ωh².
        return code._replace(depends_on=[]) if "columns" in given and not code.functions else code

    @property
    def functions(self) -> dict[str, Any]:
        """Return the "file.py:name" of each Python function that the user supplies, by its key in the YAML scan file.

        Examples of keys are "extra_sigma_v" and "sigma: X X -> g g".
        """
        single = {"extra_sigma_v": self.extra_sigma_v, "function": self.column}
        return (
            {f"sigma: {channel}": name for channel, name in self.sigma.items()}
            | {key: name for key, name in single.items() if name is not None}
            | {f"columns: {key}": text for key, text in self.columns_above.items() if names_a_function(text)}
        )

    def outline(self) -> Extensions:
        """Return the user's changes to the annihilation rates, with dummies in place of the cross-section functions.

        That is enough to check the names of the annihilation channels that the user refers to, without running the
        user's code.
        """
        extra = None if self.extra_sigma_v is None else lambda T, point: 0.0
        return Extensions(self.colour_weights, dict.fromkeys(self.sigma, lambda v, tree, point: tree), extra)

    def load(self, wrapped: Callable[[Function], Function]) -> Extensions:
        """Import the user's cross-section functions, and return them with the user's colour weights.

        The weights are the shares of the colour representations in an annihilation channel's Sommerfeld factor. Each
        function is passed through the decorator `wrapped`.
        """
        sigma = {channel: wrapped(self.function(name)) for channel, name in self.sigma.items()}
        extra = None if self.extra_sigma_v is None else wrapped(self.function(self.extra_sigma_v))
        return Extensions(self.colour_weights, sigma, extra)

    def used_code(self) -> dict[Path, ast.Module]:
        """Parse the Python files in which a user defines functions for a scan, and return their syntax trees by path.

        The local modules that they import are included. Functions that the scan never uses are left out, so that
        editing them does not invalidate stored results.
        """
        places = list(map(self._place, self.functions.values()))
        modules = sorted({module for file, _ in places for module in _with_its_imports(file)})
        return without_unused_parts({module: syntax(module) for module in modules}, [name for _, name in places])

    def digest(self) -> str:
        """Return a hash of the physics that the user adds to a scan, to tell whether stored results are still valid.

        It covers the code of the user's Python functions, the files that the scan file lists under `depends_on`, and
        the colour weights (the user's shares of the colour representations in a Sommerfeld factor). Other files that
        the functions read are known only at run time, and are tracked by `store.function_inputs`.
        """
        functions = {}
        for key, reference in self.functions.items():
            with located(key):
                path, name = self._place(reference)
                if name not in (names := set(names_defined(syntax(path)))):
                    raise InputError(f"{path.name} does not define '{name}'. {suggestion(name, sorted(names))}")
                functions[key] = (path, name)
        used, listed = self.used_code(), []
        code = sorted((key, path.name, name, _contents(path, used)) for key, (path, name) in functions.items())
        for name in self.depends_on:
            if not isinstance(name, str) or not (found := existing(name, Path(self.folder))) or not found.is_file():
                raise InputError(f"depends_on: there is no file {kind_of(name)}. Give its path from the scan file.")
            listed.append(_contents(found, {}))
        above = [(name, text) for name, text in self.columns_above.items() if not names_a_function(text)]
        weights = sorted((channel, sorted(shares.items())) for channel, shares in self.colour_weights.items())
        return hashlib.sha256(ascii((weights, code, sorted(listed), above)).encode()).hexdigest()

    def _place(self, reference: Any) -> tuple[Path, str]:
        file, _, name = reference.rpartition(":") if isinstance(reference, str) else ("", "", "")
        if not file.endswith(".py") or not name.strip().isidentifier():
            raise InputError(
                f"write a function as file.py:name, with no space after the colon, not {kind_of(reference)}."
            )
        if (path := existing(file, Path(self.folder))) is None:
            raise InputError(f"there is no file {file[:200]}. Give its path from the scan file.")
        return path.resolve(), name.strip()

    def function(self, reference: str) -> Function:
        """Import and return the user's function that a `reference` such as "mine.py:p_wave" names."""
        path, name = self._place(reference)
        module_name = f"sebsf_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
        if module_name not in sys.modules:
            _import(module_name, path)
        if not callable(function := getattr(sys.modules[module_name], name, None)):
            raise InputError(f"{name} in {path} is not a function.")
        return function


def joint_digest(*digests: str) -> str:
    """Combine several hashes into one, which changes whenever any of them does."""
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()


def names_a_function(text: Any) -> bool:
    """Tell whether a value in a scan file names a Python function, as "file.py:name", rather than being a formula."""
    return isinstance(text, str) and bool(re.search(r"\.py(:|$)", text))


def file_digest(path: Path) -> str:
    """Return a hash of a file's bytes. For a Python file, it is a hash of the code without comments and layout."""
    if path.suffix == ".py":
        return code_digest(syntax(path))
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _contents(path: Path, used: Mapping[Path, ast.Module]) -> list[tuple[str, str]]:
    """Return (name, hash) for a file and, if it is Python, for each local module that it imports.

    `used` maps the paths of some modules to their syntax trees without the unused functions. For those modules, this
    tree is hashed instead of the whole file.
    """
    files = _with_its_imports(path) if path.suffix == ".py" else [path]
    for file in files:
        note_as_read(file)
    digests = {file: code_digest(used[file]) if file in used else file_digest(file) for file in files}
    return sorted((os.path.relpath(file, path.parent), digest) for file, digest in digests.items())


def _with_its_imports(path: Path) -> list[Path]:
    modules = [path]
    for module in modules:  # The list grows as it is read.
        for name in imported_paths(syntax(module)):
            for folder in (module.parent, path.parent):
                candidate = Path(os.path.normpath(folder / name))
                if candidate not in modules and candidate.is_file():
                    modules.append(candidate)
    return modules


def _import(module_name: str, path: Path) -> None:
    specification = importlib.util.spec_from_file_location(module_name, path)
    assert specification and specification.loader
    sys.path.append(str(path.parent))
    # Python trusts stored bytecode by its source's size and its time to the second, which can miss an edit.
    # So it is sent to look for bytecode where there can be none.
    usual_prefix = sys.pycache_prefix
    sys.dont_write_bytecode, sys.pycache_prefix = True, str(path / "none")
    sys.modules[module_name] = importlib.util.module_from_spec(specification)
    try:
        specification.loader.exec_module(sys.modules[module_name])
    except Exception as error:
        raise InputError(f"{path} cannot be imported: {type(error).__name__}: {error}") from None
    finally:
        sys.pycache_prefix = usual_prefix
