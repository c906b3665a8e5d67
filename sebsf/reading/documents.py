"""Read YAML files as dictionaries, lists, strings and None, and match their keys to the known spellings.

Numbers are left as strings, since YAML 1.1 misreads 1e-3, 010 and `no`. The module `numbers` converts them later, once
it is known which quantity they stand for.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from sebsf.errors import InputError, suggestion
from sebsf.reading.numbers import kind_of
from sebsf.reading.text import check_readable, read_text

_LARGEST_FILE = 2_000_000  # bytes
_MOST_VALUES = 300_000  # Aliases can make a small file expand to any size.
_MOST_LEVELS = 20

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULL_WORDS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?( *[A-Za-z%]+)?")


def read_yaml(path: Path) -> Any:
    """Read a YAML file into dictionaries, lists, strings and None. Numbers are left as strings.

    A YAML tag, a repeated key or a decimal comma in a list raises `InputError` with the line number.
    """
    text = read_text(path, _LARGEST_FILE)
    try:
        _check_depth_and_tags(text, path)
        root = yaml.compose(text, Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_refusal(error, text, path)) from None
    except yaml.YAMLError:
        advice = "Save it as plain text, in UTF-8."
        raise InputError(f"{path} has a control character. {advice}") from None
    return None if root is None else _NodeReader(path).value(root, depth=0)


def _syntax_refusal(error: yaml.MarkedYAMLError, text: str, path: Path) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    if "\t" in "".join(text.split("\n")[line : line + 1]):
        advice = "Indent with spaces, not tabs."
    else:
        advice = "Check the indentation, colons and brackets."
    return f"{path}, line {line + 1}: this is not valid YAML ({error.problem}). {advice}"


def _check_depth_and_tags(text: str, path: Path) -> None:
    """Raise `InputError` if YAML text has a tag or is nested more than 20 levels deep.

    The check uses no recursion, so that deep nesting is caught before it can overflow the stack.
    """
    depth = 0
    for event in yaml.parse(text, Loader=_LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > _MOST_LEVELS:
            raise InputError(f"{path} is nested more than {_MOST_LEVELS} levels deep.")
        tag = getattr(event, "tag", None)
        if tag and event.start_mark:
            line = event.start_mark.line + 1
            raise InputError(f"{path}, line {line}: YAML tags are not read. Remove '{tag}'.")


class _NodeReader:
    """Convert a parsed YAML file into dictionaries, lists and strings, with a limit on how far aliases may expand."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._values_read = 0

    def value(self, node: yaml.Node, depth: int) -> Any:
        self._values_read += 1
        if self._values_read > _MOST_VALUES or depth > _MOST_LEVELS:
            problem = f"expands to over {_MOST_VALUES} values, or without end"
            raise InputError(f"{self._path} {problem}. Check its aliases.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node)
            return [self.value(item, depth + 1) for item in node.value]
        is_quoted = bool(getattr(node, "style", None))
        if node.value in _NULL_WORDS and not is_quoted:
            return None
        return check_readable(node.value, self._where(node)).strip()

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        """Convert a YAML mapping into a dictionary, refusing repeated keys and applying merges (`<<`).

        A key that is written out overrides a merged one, and an earlier merge overrides a later one.
        """
        written: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.value(key_node, depth + 1), self.value(value_node, depth + 1)
            where = self._where(key_node)
            if not isinstance(key, str):
                raise InputError(f"{where}: a key must be a word, not {kind_of(key)}.")
            if key in written:
                raise InputError(f"{where}: the key '{key[:60]}' is repeated. Keep one.")
            if key == _MERGE_KEY and all(isinstance(part, dict) for part in as_list(value)):
                for part in as_list(value):
                    merged = part | merged
            else:
                written[key] = value
        return merged | written

    def _check_commas(self, node: yaml.SequenceNode) -> None:
        """Raise `InputError` for a YAML list with decimal commas, such as [0,1, 0,5] for 0.1 and 0.5.

        YAML would read that as four numbers.
        """
        neighbours = list(pairwise(node.value))
        unspaced = [(a, b) for a, b in neighbours if b.start_mark.index - a.end_mark.index == 1]
        if len(unspaced) == len(neighbours):  # A list without any space, as [1,2,3], is meant so.
            return
        for first, second in unspaced:
            joined = f"{_scalar_text(first)},{_scalar_text(second)}"
            if _DECIMAL_COMMA.fullmatch(joined):
                raise InputError(
                    f"{self._where(first)}: '{joined}' could be one number or two."
                    " Write a decimal point, and a space after each comma of a list."
                )

    def _where(self, node: yaml.Node) -> str:
        return f"{self._path}, line {node.start_mark.line + 1}"


def _scalar_text(node: yaml.Node) -> str:
    return node.value if isinstance(node, yaml.ScalarNode) else ""


def as_list(value: Any) -> list[Any]:
    """Return a list as it is, and anything else as a list of one."""
    return value if isinstance(value, list) else [value]


def as_mapping(value: Any, what: str, example: str) -> dict[str, Any]:
    """Return `value` if it is a dictionary, or raise an `InputError` that names `what` and shows the `example`."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, as in {example}, not {kind_of(value)}.")
    return value


def folded(word: str) -> str:
    """Return a word in lower case, without its spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", word).lower()


def one_of(
    word: Any,
    known: Iterable[str],
    what: str,
    aliases: Mapping[str, str] | None = None,
    hint: str = "",
) -> str:
    """Return the word in `known` that the user's `word` matches, ignoring case, hyphens, underscores and spaces.

    `aliases` maps other names to known words. If nothing matches, an `InputError` says that the word is no known
    `what`, suggests the nearest one, and ends with the `hint`.
    """
    if not isinstance(word, str):
        raise InputError(f"{what} must be one of {', '.join(known)}, not {kind_of(word)}.")
    aliases = aliases or {}
    spellings = {folded(name): name for name in known}
    if found := aliases.get(word) or spellings.get(folded(word)) or aliases.get(folded(word)):
        return found
    if word[:1].isdigit():
        hint = "If it is part of a number, write a decimal point and no thousands separator."
    nearest = suggestion(word, spellings.values())
    raise InputError(f"'{word[:60]}' is not a known {what}. {nearest} {hint}".rstrip())


def keyed(
    given: Mapping[str, Any],
    known: Iterable[str],
    aliases: Mapping[str, str] | None = None,
    hint: str = "",
) -> dict[str, Any]:
    """Return a dictionary from a user's YAML file with each key respelled as in `known`, such as "m_X" for "M-x".

    A key that is unknown, is repeated in another spelling, or has no value raises `InputError`.
    """
    spelt_as: dict[str, str] = {}
    for key, value in given.items():
        name = one_of(key, known, "key", aliases, hint)
        if name in spelt_as:
            both = f"'{spelt_as[name]}' and '{key}'"
            raise InputError(f"{both} are the same key, repeated. Keep one.")
        if value is None:
            raise InputError(f"{key} has no value. Give one, or remove the key.")
        spelt_as[name] = key
    return {name: given[key] for name, key in spelt_as.items()}


@contextmanager
def located(where: object) -> Iterator[None]:
    """Prefix `where`, such as a file name or a key, to the message of any `InputError` raised in the `with` block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
