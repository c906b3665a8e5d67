"""What a user's Python file defines, imports and reads, found without running it."""

import ast
from collections.abc import Iterator
from pathlib import Path

from sebsf.errors import InputError

_WRITING_MODES = {"w", "a", "x", "wb", "ab", "w+", "a+"}
_WRITERS = ("write", "save", "to_csv", "touch", "basicConfig")
_READERS = ("open", "read", "load", "genfrom", "fromfile")


def syntax(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, RecursionError, OSError) as error:
        raise InputError(f"{path} is not valid Python: {error}.") from None


def names_defined(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def files_used(tree: ast.Module) -> Iterator[str]:
    """Paths that it may import or read, of which most will not exist."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".").split(".")
                for stem in ("/".join(parts[: end + 1]) for end in range(len(parts))):
                    yield from (f"{stem}.py", f"{stem}/__init__.py")
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    writing = [call for call in calls if _writes(call)]
    reading = [call for call in calls if _called(call).startswith(_READERS) and call not in writing]
    # Where a module also writes, a path that is not in a reading call may be its log, which is no input.
    yield from _texts(*reading) - _texts(*writing) if writing or not reading else _texts(tree)


def _texts(*roots: ast.AST) -> set[str]:
    nodes = (node for root in roots for node in ast.walk(root))
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _writes(call: ast.Call) -> bool:
    if _called(call) == "open":
        return bool(_texts(call) & _WRITING_MODES) or "O_WRONLY" in ast.dump(call)
    return _called(call).startswith(_WRITERS)
