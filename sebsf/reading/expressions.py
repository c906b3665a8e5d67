"""Evaluate expressions over the columns of a table, such as `m_Y - m_X` or `r > 1 and width_ratio < 0.1`.

The text is parsed into a tree, and only the operations listed here are carried out. It is never run as Python.
Arithmetic or a comparison with a null (missing) value gives null. `and` and `or` still give an answer if their other
side decides it: `false and null` is false.
"""

import ast
import math
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sebsf.errors import InputError, suggestion

LONGEST = 500  # An expression has at most this many characters.
_DEEPEST = 60  # Its operations are nested at most this deep.

_ARITHMETIC = {ast.Add: pc.add, ast.Sub: pc.subtract, ast.Mult: pc.multiply, ast.Div: pc.divide, ast.Pow: pc.power}
_EQUALITIES = {ast.Eq: pc.equal, ast.NotEq: pc.not_equal}
_ORDERINGS = {ast.Lt: pc.less, ast.LtE: pc.less_equal, ast.Gt: pc.greater, ast.GtE: pc.greater_equal}
_OF_ONE_NUMBER = {name: getattr(pc, name) for name in ("sqrt", "exp", "ln", "log10", "abs", "sin", "cos", "tan")}
_OF_ONE_NUMBER |= {"log": pc.ln, "asin": pc.asin, "acos": pc.acos, "atan": pc.atan}
_OF_SEVERAL_NUMBERS = {"min": pc.min_element_wise, "max": pc.max_element_wise}
FUNCTIONS = (*_OF_ONE_NUMBER, *_OF_SEVERAL_NUMBERS, "isnull")

_KEYWORDS = ("and", "or", "not", "in", "if", "else")
_CONSTANTS = {"pi": math.pi, "true": True, "false": False, "True": True, "False": False}
_OTHER_SPELLINGS = {"lambda": "lam", "λ": "lam", "δ": "delta"}
RESERVED_WORDS = (*_KEYWORDS, *_CONSTANTS, *_OTHER_SPELLINGS)  # No column of a user can have such a name.
_TOKEN = re.compile(
    r"""(?P<kept>"[^"]*"|'[^']*'|[\d.]+(?:[eE][-+]?\d+)?)|`(?P<quoted>[^`]+)`|(?P<name>[^\W\d][\w.]*)|(?P<power>\^)|\s"""
)
_WHAT_IS_ALLOWED = (
    "It may have columns, numbers, text in quotes, + - * / ^, < <= == != >= >, and, or, not, in, `a if c else b`,"
    f" and the functions {', '.join(FUNCTIONS)}. Put a column's name in `backquotes` if it has other characters."
)

Values = Any  # This is an array of pyarrow, or one of its scalars.


class Expression:
    """A formula over the columns of a results table, such as `m_Y - m_X`. `names` lists the columns that it reads."""

    def __init__(self, text: Any) -> None:
        if isinstance(text, bool) or not isinstance(text, str | int | float):
            raise InputError("an expression is one line of text, such as 'm_Y - m_X'.")
        self.text = str(text).strip()
        if len(self.text) > LONGEST:
            raise InputError(f"an expression has at most {LONGEST} characters. Split it into several columns.")
        self._words: list[str] = []  # Python's parser sees the name at place n of this list as `_n`.
        try:
            with warnings.catch_warnings(action="ignore"):
                self._tree = ast.parse(_TOKEN.sub(self._for_the_parser, self.text), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal(f"it cannot be read. {_WHAT_IS_ALLOWED}") from None
        if _depth(self._tree) > _DEEPEST:
            raise self._refusal("it is nested too deeply. Split it into several columns.")
        called = {node.func for node in ast.walk(self._tree) if isinstance(node, ast.Call)}
        words = [self._word(node) for node in ast.walk(self._tree) if isinstance(node, ast.Name) and node not in called]
        self.names = sorted(set(words) - _CONSTANTS.keys())

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def checked_type(self, types: Mapping[str, pa.DataType], choices: Mapping[str, Collection[str]]) -> pa.DataType:
        """Check a user's formula, such as `m_Y - m_X`, against a table's columns, and return its values' data type.

        `types` gives each column's data type by its name. `choices` lists the words that a column of text, such as the
        warning `flags`, can hold. A comparison with any other word raises `InputError`, as does an unknown column or a
        wrong type.
        """
        for node in (node for node in ast.walk(self._tree) if isinstance(node, ast.Compare)):
            sides = [node.left, *node.comparators]
            leaves = [leaf for side in sides for leaf in getattr(side, "elts", [side])]
            for column in {self._word(side) for side in sides if isinstance(side, ast.Name)} & choices.keys():
                for word in (leaf.value for leaf in leaves if isinstance(leaf, ast.Constant)):
                    if isinstance(word, str) and word not in choices[column]:
                        raise self._refusal(f"{column} never has '{word}'. {suggestion(word, choices[column])}")
        return self.values(pa.schema(types).empty_table()).type

    def values(self, table: pa.Table) -> pa.Array:
        """Evaluate a user's formula, such as `m_Y - m_X`, in each row of a table.

        A value that is infinite or undefined becomes null.
        """
        for name in self.names:
            if name not in table.column_names:
                raise self._refusal(f"there is no column '{name}'. {suggestion(name, table.column_names)}")
        found = self._value(self._tree, table)
        if pa.types.is_list(found.type):
            raise self._refusal("""it is a list. Ask for one entry, as in '"late_decay" in flags'.""")
        if pa.types.is_floating(found.type):
            found = pc.if_else(pc.is_finite(found), found, None)
        return pa.repeat(found, len(table)) if isinstance(found, pa.Scalar) else found

    def _value(self, node: ast.AST, table: pa.Table) -> Values:
        def value(part: ast.AST) -> Values:
            return self._value(part, table)

        def number(part: ast.AST) -> Values:
            return self._as_number(value(part))

        def condition(part: ast.AST) -> Values:
            if not pa.types.is_boolean((found := value(part)).type):
                raise self._refusal("`and`, `or`, `not` and `if` need conditions, such as 'r > 1'.")
            return found

        match node:
            case ast.Constant(value=str() as text):
                return pa.scalar(text)
            case ast.Constant(value=int() | float() as constant):
                return pa.scalar(float(str(constant)))  # A whole number that is too large becomes infinite.
            case ast.Name():
                name = self._word(node)
                return _plain(table[name]) if name in table.column_names else pa.scalar(_CONSTANTS[name])
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                first, second = number(left), number(right)
                if isinstance(operator, ast.Div):
                    second = pc.if_else(pc.equal(second, 0.0), None, second)
                return _without_nan(_ARITHMETIC[type(operator)](first, second))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return pc.negate(number(operand)) if isinstance(sign, ast.USub) else number(operand)
            case ast.UnaryOp(ast.Not(), operand):
                return pc.invert(condition(operand))
            case ast.BoolOp(operator, operands):
                return reduce(
                    pc.and_kleene if isinstance(operator, ast.And) else pc.or_kleene, map(condition, operands)
                )
            case ast.Compare(left, operators, others):
                links = zip([left, *others], operators, others, strict=False)
                return reduce(pc.and_kleene, (self._compared(*link, value) for link in links))
            case ast.IfExp(test, if_true, if_false):
                return pc.if_else(condition(test), *self._alike(value(if_true), value(if_false)))
            case ast.Call(ast.Name() as function, arguments, []):
                return self._called(self._word(function), list(map(value, arguments)))
        raise self._refusal(f"it has an operation that is not allowed. {_WHAT_IS_ALLOWED}")

    def _compared(self, left: ast.AST, operator: ast.cmpop, right: ast.AST, value: Callable[[Any], Values]) -> Values:
        if isinstance(operator, ast.NotIn):
            return pc.invert(self._compared(left, ast.In(), right, value))
        if isinstance(operator, ast.In) and isinstance(right, ast.List | ast.Tuple) and right.elts:
            return reduce(pc.or_kleene, (self._compared(left, ast.Eq(), entry, value) for entry in right.elts))
        first, second = value(left), value(right)
        if type(operator) in _EQUALITIES:
            return _EQUALITIES[type(operator)](*self._alike(first, second))
        if type(operator) in _ORDERINGS:
            return _ORDERINGS[type(operator)](self._as_number(first), self._as_number(second))
        if not (pa.types.is_list(second.type) and isinstance(first, pa.StringScalar)):
            raise self._refusal("""`in` is used as in '"late_decay" in flags', or as in 'n in [1, 5]'.""")
        rows_with_it = pc.list_parent_indices(second).filter(pc.equal(second.flatten(), first))
        return pc.is_in(pa.array(range(len(second)), pa.int64()), rows_with_it)

    def _called(self, name: str, arguments: list[Values]) -> Values:
        if name not in FUNCTIONS:
            raise self._refusal(f"there is no function '{name}'. {suggestion(name, FUNCTIONS)}")
        if name in _OF_SEVERAL_NUMBERS and len(arguments) > 1:
            return _OF_SEVERAL_NUMBERS[name](*map(self._as_number, arguments), skip_nulls=False)
        if name in _OF_SEVERAL_NUMBERS or len(arguments) != 1:
            raise self._refusal(f"{name} takes {'two or more values' if name in _OF_SEVERAL_NUMBERS else 'one value'}.")
        if name == "isnull":
            return pc.is_null(arguments[0])
        return _without_nan(_OF_ONE_NUMBER[name](self._as_number(arguments[0])))

    def _alike(self, first: Values, second: Values) -> tuple[Values, Values]:
        """Convert two operands in a user's formula to a common type, so that they can be compared or combined.

        Two strings or two booleans stay as they are, and others become floats.
        """
        if first.type == second.type and not pa.types.is_list(first.type):
            return first, second
        return self._as_number(first), self._as_number(second)

    def _as_number(self, found: Values) -> Values:
        """Convert an operand in a user's formula to floats, with true as 1 and false as 0. Text raises `InputError`."""
        if not (pa.types.is_floating(found.type) or pa.types.is_boolean(found.type)):
            raise self._refusal("it has text or a list where a number is needed.")
        return found.cast(pa.float64())

    def _for_the_parser(self, token: re.Match[str]) -> str:
        if token["kept"] or token["name"] in _KEYWORDS:
            return token[0]
        if token["power"]:
            return "**"
        if word := token["quoted"] or _OTHER_SPELLINGS.get(token["name"], token["name"]):
            self._words.append(word)
            return f" _{len(self._words) - 1}" if token.start() else "_0"
        return " "

    def _word(self, node: ast.Name) -> str:
        if not re.fullmatch(r"_\d+", node.id):
            raise self._refusal(f"it cannot be read. {_WHAT_IS_ALLOWED}")
        return self._words[int(node.id[1:])]

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"in '{self.text}', {reason}")


def _depth(tree: ast.AST) -> int:
    depth, level = 0, [tree]
    while level:
        depth, level = depth + 1, [child for node in level for child in ast.iter_child_nodes(node)]
    return depth


def _plain(column: pa.ChunkedArray) -> pa.Array:
    """Convert a table's column for a user's formula: numbers to float64 with null for NaN, and text to strings."""
    values = column.combine_chunks()
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type) or pa.types.is_null(values.type):
        return _without_nan(values.cast(pa.float64(), safe=False))
    is_text = pa.types.is_large_string(values.type) or pa.types.is_dictionary(values.type)
    return values.cast(pa.string()) if is_text else values


def _without_nan(numbers: Values) -> Values:
    return pc.if_else(pc.is_nan(numbers), None, numbers)
