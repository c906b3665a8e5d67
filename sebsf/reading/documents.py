"""YAML as dictionaries, lists, text and None. Numbers stay text, since YAML 1.1 misreads 1e-3, 010 and `no`."""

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

_LARGEST_FILE, _MOST_VALUES, _DEEPEST = 2_000_000, 300_000, 20
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?( *[A-Za-z%]+)?")


def read_yaml(path: Path) -> Any:
    text = read_text(path, _LARGEST_FILE)
    try:
        _check_shape(text, path)
        root = yaml.compose(text, Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        has_tab = "\t" in "".join(text.split("\n")[line : line + 1])
        advice = "Indent with spaces, not tabs." if has_tab else "Check the indentation, colons and brackets."
        raise InputError(f"{path}, line {line + 1}: this is not valid YAML ({error.problem}). {advice}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} has a control character. Save it as plain text, in UTF-8.") from None
    return None if root is None else _Builder(path).value(root, 0)


def _check_shape(text: str, path: Path) -> None:
    """Before anything recursive sees the text."""
    depth = 0
    for event in yaml.parse(text, Loader=_LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST:
            raise InputError(f"{path} is nested more than {_DEEPEST} levels deep.")
        if (tag := getattr(event, "tag", None)) and event.start_mark:
            raise InputError(f"{path}, line {event.start_mark.line + 1}: YAML tags are not read. Remove '{tag}'.")


class _Builder:
    def __init__(self, path: Path) -> None:
        self._path, self._count = path, 0

    def value(self, node: yaml.Node, depth: int) -> Any:
        self._count += 1
        if self._count > _MOST_VALUES or depth > _DEEPEST:
            raise InputError(f"{self._path} expands to over {_MOST_VALUES} values, or without end. Check its aliases.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node)
            return [self.value(item, depth + 1) for item in node.value]
        is_null = not getattr(node, "style", None) and node.value in ("", "~", "null", "Null", "NULL")
        return None if is_null else check_readable(node.value, self._where(node)).strip()

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.value(key_node, depth + 1), self.value(value_node, depth + 1)
            if not isinstance(key, str):
                raise InputError(f"{self._where(key_node)}: a key must be a word, not {kind_of(key)}.")
            if key in own:
                raise InputError(f"{self._where(key_node)}: the key '{key[:60]}' is repeated. Keep one.")
            if key == "<<" and all(isinstance(part, dict) for part in as_list(value)):
                for part in as_list(value):
                    merged = part | merged
            else:
                own[key] = value
        return merged | own

    def _check_commas(self, node: yaml.SequenceNode) -> None:
        """[0,1, 0,5] is four numbers to YAML, and two to its writer."""
        tight = [(a, b) for a, b in pairwise(node.value) if b.start_mark.index - a.end_mark.index == 1]
        if len(tight) == len(node.value) - 1:  # written without any spaces, as [1,2,3]
            return
        for first, second in tight:
            if _DECIMAL_COMMA.fullmatch(f"{_text(first)},{_text(second)}"):
                raise InputError(
                    f"{self._where(first)}: '{first.value},{second.value}' could be one number or two."
                    " Write a decimal point, and a space after each comma of a list."
                )

    def _where(self, node: yaml.Node) -> str:
        return f"{self._path}, line {node.start_mark.line + 1}"


def _text(node: yaml.Node) -> str:
    return node.value if isinstance(node, yaml.ScalarNode) else ""


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def as_mapping(value: Any, what: str, example: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, as in {example}, not {kind_of(value)}.")
    return value


def folded(word: str) -> str:
    return re.sub(r"[\s_-]+", "", word).lower()


def one_of(word: Any, known: Iterable[str], what: str, aliases: Mapping[str, str] | None = None, hint: str = "") -> str:
    """The known word that `word` spells, whatever its case, hyphens and spaces."""
    if not isinstance(word, str):
        raise InputError(f"{what} must be one of {', '.join(known)}, not {kind_of(word)}.")
    spellings = {folded(name): name for name in known}
    if found := (aliases or {}).get(word) or spellings.get(folded(word)) or (aliases or {}).get(folded(word)):
        return found
    if word[:1].isdigit():
        hint = "If it is part of a number, write a decimal point and no thousands separator."
    raise InputError(f"'{word[:60]}' is not a known {what}. {suggestion(word, spellings.values())} {hint}".rstrip())


def keyed(
    given: Mapping[str, Any], known: Iterable[str], aliases: Mapping[str, str] | None = None, hint: str = ""
) -> dict[str, Any]:
    """The mapping with its keys in their known spelling."""
    found: dict[str, str] = {}
    for key in given:
        if (name := one_of(key, known, "key", aliases, hint)) in found:
            raise InputError(f"'{found[name]}' and '{key}' are the same key, repeated. Keep one.")
        if given[key] is None:
            raise InputError(f"{key} has no value. Give one, or remove the key.")
        found[name] = key
    return {name: given[key] for name, key in found.items()}


@contextmanager
def located(where: object) -> Iterator[None]:
    """Puts the place before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
