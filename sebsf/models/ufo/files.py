"""Read the particles, parameters and vertices that a UFO's Python files define, without running those files."""

import ast
import math
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from sebsf.errors import InputError
from sebsf.reading.text import read_text

_LARGEST_FILE = 16_000_000  # It is in bytes.
_DEEPEST_VALUE = 10
_ONLY_FOR_LOOPS = ("counterterm", "loop_particles")  # An NLO model sets these attributes afterwards.
_ONLY_FOR_SHOW = ("texname", "antitexname", "line")
_KINDS = {  # Each file defines objects of one class.
    "parameters": "Parameter",
    "particles": "Particle",
    "couplings": "Coupling",
    "lorentz": "Lorentz",
    "vertices": "Vertex",
    "function_library": "Function",
}
ANTI = "anti"  # This is the kind of the record `y = x.anti()`, whose one field is `of`.


class Reference(NamedTuple):
    """A reference from one UFO file to an object in another, such as Param.MZ, kept as the name "MZ"."""

    variable: str


class Record(NamedTuple):
    """One definition in a UFO file, such as `MZ = Parameter(name='MZ', …)`, with its keyword arguments as `fields`.

    An argument whose value could only be found by running Python is None.
    """

    variable: str
    kind: str
    fields: dict[str, Any]
    where: str

    def refusal(self, problem: str) -> InputError:
        """Return an `InputError` that gives the file and line of this UFO definition, followed by the `problem`."""
        return InputError(f"{self.where}: {problem}")

    def get(self, field: str, kind: Any) -> Any:
        """Return a keyword argument of this UFO definition. Raise `InputError` unless it has the type `kind`."""
        value = self.fields.get(field)
        if not isinstance(value, kind):
            raise self.refusal(f"{self.variable[:40]} needs `{field}`, written out as FeynRules and SARAH do.")
        return value

    def listed(self, field: str, kind: Any) -> list[Any]:
        """Return a keyword argument of this UFO definition that must be a list of values of the type `kind`."""
        return [self._replace(fields={field: item}).get(field, kind) for item in self.get(field, tuple | list)]


class Sources(NamedTuple):
    """The text of each of the six Python files that define a UFO model at tree level."""

    parameters: str
    particles: str
    couplings: str
    lorentz: str
    vertices: str
    function_library: str


def is_ufo(folder: Path) -> bool:
    """Tell whether the folder has any of the files that only a UFO has."""
    return any((folder / name).is_file() for name in ("particles.py", "vertices.py", "couplings.py"))


def read_sources(folder: Path) -> Sources:
    """Read the six Python files of a UFO model as text. Only function_library.py may be missing."""
    paths = {name: folder / f"{name}.py" for name in Sources._fields}
    is_absent = {name: name == "function_library" and not path.exists() for name, path in paths.items()}
    return Sources(*("" if is_absent[name] else read_text(path, _LARGEST_FILE) for name, path in paths.items()))


def records(sources: Sources, module: str) -> list[Record]:
    """List the definitions in one file of a UFO model, such as "particles" for particles.py.

    A statement that might alter them if the file were run raises `InputError`.
    """
    return _records(getattr(sources, module), f"{module}.py", _KINDS[module])


def every_record(sources: Sources) -> list[Record]:
    """List the definitions of parameters, particles, couplings, vertices and so on in all files of a UFO model."""
    return [record for module in _KINDS for record in records(sources, module)]


@lru_cache(maxsize=12)
def _records(text: str, file: str, kind: str) -> list[Record]:
    found = []
    for statement in syntax_tree(text, file).body:
        where = f"{file}, line {statement.lineno}"
        match statement:
            case ast.Assign([ast.Name(variable)], ast.Call(ast.Name(called), [], keywords)) if called == kind:
                fields = {each.arg or "": _value(each.value) for each in keywords if each.arg not in _ONLY_FOR_SHOW}
                found.append(Record(variable, kind, fields, where))
            case ast.Assign([ast.Name(variable)], ast.Call(ast.Attribute(ast.Name(other), "anti"), [], [])) if (
                kind == "Particle"
            ):
                found.append(Record(variable, ANTI, {"of": Reference(other)}, where))
            case _ if not (_is_harmless(statement) or kind == "Function"):
                raise InputError(
                    f"{where}: sebsf does not run a UFO, and reads only imports and statements such as"
                    f" x = {kind}(name=…). Write this one out in that form."
                )
    return found


def syntax_tree(text: str, where: str) -> ast.Module:
    """Parse Python source into a syntax tree without running it. An error names `where` the source is from."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Names in TeX have backslashes that Python warns of.
            return ast.parse(text)
    except SyntaxError as error:
        raise InputError(f"{where} is not valid Python in its line {error.lineno}: {error.msg[:100]}.") from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError(f"{where} is nested too deeply to be read.") from None


def _is_harmless(statement: ast.stmt) -> bool:
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant()):
            return True
        case ast.Try(body, handlers, [], []):
            return all(map(_is_harmless, [*body, *(each for handler in handlers for each in handler.body)]))
        case ast.Assign([ast.Attribute(attr=attribute)]):
            return attribute in _ONLY_FOR_LOOPS
    return False


def _value(node: ast.expr | None, depth: int = 0) -> Any:
    if depth > _DEEPEST_VALUE:
        return None
    match node:
        case ast.Constant(str() as text):
            return text
        case ast.Constant(int() | float() as number):
            return number if abs(number) < 1e300 else None
        case ast.Attribute(ast.Name(), variable):
            return Reference(variable)
        case ast.List(items) | ast.Tuple(items):
            return tuple(_value(item, depth + 1) for item in items)
        case ast.Dict(keys, values):
            return [(_value(key, depth + 1), _value(item, depth + 1)) for key, item in zip(keys, values, strict=True)]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            number = _value(operand, depth + 1)
            if isinstance(number, int | float):
                return -number if isinstance(sign, ast.USub) else number
        case ast.BinOp(left, ast.Div(), right):
            above, below = _value(left, depth + 1), _value(right, depth + 1)
            if isinstance(above, int | float) and isinstance(below, int | float) and below:
                return above / below if math.isfinite(above / below) else None
    return None


def expression_tree(text: str) -> ast.expr:
    """Parse a formula that a UFO model holds as a string, such as a coupling's value, into a Python syntax tree."""
    match syntax_tree(text.strip(), "the expression").body:
        case [ast.Expr(tree)]:
            return tree
    raise InputError(f"'{text[:40]}' is no expression.")


def operands(node: ast.expr, operators: Any) -> list[tuple[ast.operator | None, ast.expr]]:
    """Flatten a chain such as a − b + c, however long, into its operands, each with the operator before it."""
    chain: list[tuple[ast.operator | None, ast.expr]] = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, operators):
        chain.append((node.op, node.right))
        node = node.left
    return [(None, node), *reversed(chain)]
