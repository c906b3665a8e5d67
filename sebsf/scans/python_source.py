"""Analyse a Python file without running it: hash its code, and list its definitions, imports and file names."""

import ast
import hashlib
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sebsf.errors import InputError

# These parts of a syntax tree have no effect on what the code computes.
_IDLE_FIELDS = {"ctx", "kind", "type_comment", "type_ignores", "returns"}
_BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")  # The fields of a statement that hold others.
# Code that has one of these words may reach a function without spelling its name.
_FINDS_FUNCTIONS = {"globals", "locals", "vars", "getattr", "eval", "exec", "modules", "inspect", "__dict__"}
_WRITING_MODE = re.compile(r"[wax][bt]?\+?")
_WRITES_ITS_OWNER = ("write_text", "write_bytes", "touch", "unlink")
_WRITES_ITS_FIRST_ARGUMENT = ("save", "remove", "to_csv", "to_parquet", "to_hdf", "FileHandler")


def syntax(path: Path) -> ast.Module:
    """Parse a Python file into a syntax tree without running it. Raise `InputError` if it is not valid Python."""
    try:
        return ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, RecursionError, OSError) as error:
        raise InputError(f"{path} is not valid Python: {error}.") from None


def code_digest(tree: ast.Module, trim_call: Callable[[ast.Call], None] = lambda call: None) -> str:
    """Return a hash of a Python module's code that ignores comments, docstrings, layout and functions' annotations.

    The hash is the same under every version of Python, which `ast.dump` and `ast.unparse` are not. The function
    `trim_call` is given the syntax node of each function call in that code, and may delete arguments from it that
    should not affect the hash.
    """

    def spelled(node: Any) -> str:
        if isinstance(node, ast.Name):
            return node.id
        if isinstance(node, ast.arg):
            return node.arg
        if isinstance(node, ast.Constant):
            return ascii(node.value)
        if isinstance(node, list):
            return f"[{','.join([spelled(item) for item in node if not _is_idle(item)])}]"
        if not isinstance(node, ast.AST):
            return ascii(node)
        if isinstance(node, ast.JoinedStr):  # The versions cut an f-string's text into different pieces.
            parts = (part.value if isinstance(part, ast.Constant) else f"\0{spelled(part)}\0" for part in node.values)
            return "f" + ascii("".join(map(str, parts)))
        if isinstance(node, ast.Call):
            trim_call(node)
        fields = []
        for name in _fields_that_count(node._fields):
            value = getattr(node, name, None)
            if value is not None and value != []:  # Each version of Python adds fields that older code leaves empty.
                fields.append(f"{name}={spelled(value)}")
        return f"{type(node).__name__}({','.join(fields)})"

    return hashlib.sha256(spelled(tree).encode()).hexdigest()


@cache
def _fields_that_count(fields: tuple[str, ...]) -> list[str]:
    return sorted(set(fields) - _IDLE_FIELDS)


def _is_idle(node: Any) -> bool:
    """Tell whether a statement is a docstring or `pass`."""
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def names_defined(tree: ast.Module) -> Iterator[str]:
    """Yield the names that a Python module defines, assigns or imports."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def words_in(tree: ast.AST) -> set[str]:
    """Return all variable names, attribute names, imported names and string literals in a piece of Python code."""
    kinds = {ast.Name: "id", ast.Attribute: "attr", ast.alias: "name"}
    return _texts(tree) | {getattr(node, kinds[type(node)]) for node in ast.walk(tree) if type(node) in kinds}


def without_unused_parts(trees: Mapping[Path, ast.Module], functions: Collection[str]) -> dict[Path, ast.Module]:
    """Strip a user's parsed Python files of the functions and standard-library imports that `functions` never use.

    `functions` names the user's functions that sebsf calls. Stored results are keyed by a hash of the syntax `trees`
    that remain. So several functions can share a file, and editing one does not force the others' results to be
    recomputed.
    """
    statements = [statement for tree in trees.values() for statement in tree.body]
    used = {statement for statement in statements if not _sole_effect(statement)}
    words = {*functions, *(word for statement in used for word in words_in(statement))}
    while reached := [each for each in statements if each not in used and words & _sole_effect(each)]:
        used.update(reached)
        words.update(*map(words_in, reached))
    if words & _FINDS_FUNCTIONS:
        return dict(trees)
    return {path: ast.Module([each for each in tree.body if each in used], []) for path, tree in trees.items()}


def _sole_effect(statement: ast.stmt) -> set[str]:
    """Return the names that a Python statement defines, if defining them is all that it does, and else the empty set.

    Only a standard-library import counts as such, or a function definition without decorators or calls in its
    signature.
    """
    if isinstance(statement, ast.FunctionDef):
        runs_code = statement.decorator_list or any(isinstance(node, ast.Call) for node in ast.walk(statement.args))
        return set() if runs_code else {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        modules = [getattr(statement, "module", alias.name) or "" for alias in statement.names]
        names = {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
        is_standard = all(module.partition(".")[0] in sys.stdlib_module_names for module in modules)
        return names if is_standard and "*" not in names and "__future__" not in modules else set()
    return set()


def imported_paths(tree: ast.Module) -> Iterator[str]:
    """Yield the relative file paths that a module's imports may refer to, such as "a/b.py" for `import a.b`.

    Imports inside functions count too. Most of the paths will not exist.
    """
    statements: list[Any] = list(tree.body)
    for node in statements:  # The list grows as it is read.
        statements += [inner for block in _BLOCKS for inner in getattr(node, block, ())]
        if isinstance(node, ast.Import | ast.ImportFrom):
            upwards = "../" * max(getattr(node, "level", 0) - 1, 0)
            for alias in node.names:
                parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".").split(".")
                for end in range(1, len(parts) + 1):
                    stem = upwards + "/".join(parts[:end])
                    yield from (f"{stem}.py", f"{stem}/__init__.py")


def possible_inputs(tree: ast.Module) -> set[str]:
    """Return the string literals in a module that may name files it reads: all but those plainly used for writing."""
    targets = [target for node in ast.walk(tree) if isinstance(node, ast.Call) for target in _written_by(node)]
    variables = {node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and any(getattr(target, "id", None) in variables for target in node.targets):
            targets.append(node.value)
    return _texts(tree) - _texts(*targets)


def _texts(*roots: ast.AST) -> set[str]:
    nodes = (node for root in roots for node in ast.walk(root))
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def _written_by(call: ast.Call) -> list[ast.expr]:
    """Return the expressions for the path that a call writes to, as in open(path, "w"), or [] if it writes no file."""
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    owner = [call.func.value] if isinstance(call.func, ast.Attribute) else []
    if name in _WRITES_ITS_OWNER:
        return owner
    if name.startswith(_WRITES_ITS_FIRST_ARGUMENT):
        return call.args[:1]
    arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
    modes = (str(argument.value) for argument in arguments if isinstance(argument, ast.Constant))
    if name == "open" and any(map(_WRITING_MODE.fullmatch, modes)):
        return owner + call.args[:1]
    return []
