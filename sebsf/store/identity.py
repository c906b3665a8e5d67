"""Compute the hashes (digests) that decide whether stored results are still valid.

The solver's digest covers every module that a job needs to compute a point. Those are found by following the imports
from three starting modules. So the digest changes with any edit that can change a number, and nobody has to maintain a
list of files.
"""

import ast
import hashlib
import os
import re
from functools import cache
from pathlib import Path

from sebsf.scans import python_source
from sebsf.scans.python_source import code_digest, imported_paths
from sebsf.scans.scan import TABLES, Scan
from sebsf.scans.user_code import joint_digest
from sebsf.store.files import schema
from sebsf.store.remembered_sources import ParsedSource, RememberedSources

_PACKAGE = Path(__file__).parent.parent
_SOLVER = ("axes/requests.py", "models/loading.py", "workflow/rows.py")
# The solver imports these for words and for file formats, never for a number.
_WITHOUT_NUMBERS = ("__init__.py", "version.py", "errors.py", "card_writing", "store")
_ONLY_WORDS = ("results/citations.py", "results/display.py", "results/flags.py")
_QUOTED_FILE_NAME = re.compile(rb"""["']([\w/-]{1,200}\.\w{1,10})["']""")


def solver_digest() -> str:
    """Return a hash of the solver's code and output columns. If it changes, stored points are recomputed."""
    return joint_digest(source_digest(*_SOLVER), *(name for table in TABLES for name in schema(table).names))


def physics_digest(model_digest: str) -> str:
    """Return the hash under which computed points are stored, which combines the solver's code with `model_digest`.

    `model_digest` is the hash of the model and of any cross sections or colour weights that the user supplies.
    """
    return joint_digest(solver_digest(), model_digest)[:16]


def content_digest(scan: Scan, table: str) -> str:
    """Return a hash of all that determines a results table: its points in order, solver, models and user columns."""
    models = [(model.label, physics_digest(model.digest)) for model in scan.models]
    kept = [scan.kept.digest] if scan.kept else []
    own = [(column.name, column.step or column.definition) for column in scan.columns if table == "relic"]
    return hashlib.sha256(ascii((table, models, scan.grids[table].digest, *kept, *own)).encode()).hexdigest()


@cache
def source_digest(*parts: str) -> str:
    """Return a hash of the code in these modules or folders of sebsf, and in all sebsf modules that they import."""
    return joint_digest(*(digest for _, digest in sorted(source_files(*parts).items())))


def source_files(*parts: str) -> dict[Path, str]:
    """Return a hash for each sebsf module in `parts`, each module that they import, and each data file they name.

    `parts` are paths of modules or folders inside the package. Modules that cannot affect a computed number are
    skipped.
    """
    pending = {*parts, *(f"{part}/{path.name}" for part in parts for path in (_PACKAGE / part).glob("[!.]*.py"))}
    seen: set[str] = set()
    digests: dict[Path, str] = {}
    while pending:
        seen.add(name := pending.pop())
        # Of thousands of names few are files, and making a Path of each would take most of the time.
        is_left_out = name in _ONLY_WORDS or name.split("/")[0] in (*_WITHOUT_NUMBERS, "..", "")
        if is_left_out or not os.path.isfile(f"{_PACKAGE}/{name}"):  # noqa: PTH113
            continue
        content = (path := _PACKAGE / name).read_bytes()
        if path.suffix != ".py":
            digests[path] = hashlib.sha256(content).hexdigest()
            continue
        digests[path], imports = _SOURCES.parsed(content)
        folder = name.rpartition("/")[0] or "."
        used = [each.removeprefix("sebsf/") if each.startswith("sebsf/") else f"{folder}/{each}" for each in imports]
        for file_name in map(bytes.decode, _QUOTED_FILE_NAME.findall(content)):
            used += [f"{folder}/{file_name}", f"{folder}/data/{file_name}"]
        pending |= set(map(os.path.normpath, used)) - seen
    _SOURCES.save()
    return digests


def _parsed(source: bytes) -> ParsedSource:
    tree = ast.parse(source)
    return ParsedSource(code_digest(tree, _drop_words), sorted(set(imported_paths(tree))))


_SOURCES = RememberedSources(_parsed, parsers=[Path(__file__), Path(python_source.__file__)])


def _drop_words(call: ast.Call) -> None:
    """Remove error messages and help texts from a function call in the syntax tree of a sebsf module.

    Stored results are reused only while a hash of that tree is unchanged, and rewording a text should not discard them.
    """
    name = getattr(call.func, "id", None)
    if name == "InputError":
        call.args = []
    elif name == "Setting":
        call.args = call.args[:1]
        call.keywords = [keyword for keyword in call.keywords if keyword.arg not in ("help", "symbol")]
