"""Reads and checks the user's settings for how a figure looks: its labels, ranges, scales, size and style.

matplotlib is imported only to check a style or a colour, since preparing a scan does not otherwise need it.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from sebsf.errors import InputError, suggestion
from sebsf.reading.documents import as_list, as_mapping, folded, keyed, located, one_of
from sebsf.reading.numbers import Unit, kind_of, real
from sebsf.reading.paths import existing
from sebsf.reading.text import read_text
from sebsf.results import COLUMNS, FLAGS

SCALES = ("linear", "log")
LEGENDS = ("below", "none", "best", "upper left", "upper right", "lower left", "lower right")
COLOUR_ALIAS = {"color": "colour"}
ALIASES = {"xlim": "x_range", "ylim": "y_range", "figsize": "size"}
ALIASES |= {f"color{end}": f"colour_{end}" for end in ("label", "range", "scale")} | COLOUR_ALIAS

_LONGEST_TEXT = 300
_INCHES = {"": 1.0, "in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72}
_LENGTH = re.compile(r"(?P<number>.*?) *(?P<unit>in|cm|mm|pt|)")
_SMALLEST, _LARGEST = 1.5, 20.0  # inches
_LARGEST_STYLE = 200_000  # bytes
_STYLE_COMMENT = re.compile(r'^((?:[^"#]|"[^"]*")*)#.*')
_MOST_DPI = 1200


@dataclass(frozen=True)
class Looks:
    """The user's settings for a figure's appearance, such as its title, ranges and size. None means the default."""

    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    colour_label: str | None = None
    x_range: list[float] | None = None
    y_range: list[float] | None = None
    colour_range: list[float] | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    colour_scale: str | None = None
    size: list[float] | None = None  # This is the width in inches, and the height if that is set.
    style: list[str | dict[str, str]] | None = None  # These are names of matplotlib's styles, and rcParams as text.
    flags: list[str] | None = None  # Only these are drawn.
    legend: str | None = None  # This is its place.
    renamed: dict[str, str] | None = None  # These are the new words of the legend's entries, by their names.
    hidden: list[str] | None = None  # These entries are left out.


KEYS = tuple(each.name for each in fields(Looks) if each.name not in ("renamed", "hidden"))
LEGEND_KEYS = ("place", "rename", "hide")


def read_looks(given: Mapping[str, Any], folder: Path, shown: Mapping[str, str | None]) -> Looks:
    """Read and check a figure's appearance, such as its title, ranges and style, from `given`, the user's settings.

    `shown` maps "x", "y" and "colour" to the plotted columns, which decide the units of the ranges. The paths of style
    files are relative to `folder`.
    """
    looks: dict[str, Any] = {}
    for key in ("title", "x_label", "y_label", "colour_label"):
        if key in given:
            looks[key] = "" if _is_none(given[key]) else text_of(given[key], key)
    for axis in ("x", "y", "colour"):
        scale, range_ = f"{axis}_scale", f"{axis}_range"
        if scale in given:
            looks[scale] = one_of(given[scale], SCALES, scale, {"lin": "linear", "logarithmic": "log"})
        if range_ in given:
            looks[range_] = _range(given[range_], range_, shown.get(axis), looks.get(scale))
    if "size" in given:
        looks["size"] = _size(given["size"])
    if "style" in given:
        with located("style"):
            looks["style"] = [_style(entry, folder) for entry in as_list(given["style"])]
    if "flags" in given and given["flags"] not in ("all", "true"):
        words = [] if _is_none(given["flags"]) else as_list(given["flags"])
        looks["flags"] = [one_of(word, FLAGS, "flag") for word in words]
    if "legend" in given:
        with located("legend"):
            looks |= _legend(given["legend"])
    return Looks(**looks)


def _legend(entry: Any) -> dict[str, Any]:
    given = keyed(entry, LEGEND_KEYS) if isinstance(entry, dict) else {"place": entry}
    looks: dict[str, Any] = {}
    if given.get("place", "true") != "true":
        looks["legend"] = one_of(given["place"], LEGENDS, "place of a legend", {"false": "none"})
    if "rename" in given:
        words = as_mapping(given["rename"], "rename", "{boundary: conversion-driven}")
        looks["renamed"] = {name: text_of(text, f"rename: {name[:60]}") for name, text in words.items()}
    if "hide" in given:
        looks["hidden"] = [text_of(name, "each name under hide") for name in as_list(given["hide"])]
    return looks


def text_of(given: Any, key: str) -> str:
    """Return a user's title or label, after checking that it is a text of at most 300 characters."""
    if not isinstance(given, str) or len(given) > _LONGEST_TEXT:
        raise InputError(f"{key} must be a text of at most {_LONGEST_TEXT} characters. Put it in 'single quotes'.")
    return given


def file_of(given: Mapping[str, Any], folder: Path) -> Path:
    """Return the path of the data file that the user names for an experimental limit or another curve in a figure.

    It is `given["file"]`, relative to `folder`. `InputError` is raised if the file does not exist.
    """
    if not isinstance(name := given.get("file"), str):
        raise InputError(f"`file` must be a path, not {kind_of(name)}.")
    if (path := existing(name, folder)) is None:
        raise InputError(f"there is no file {str(folder / name)[:200]}. Check the path.")
    return path


def colour_of(given: Mapping[str, Any]) -> str:
    """Return the colour that the user's settings `given` choose for a curve or shaded area of a figure, or "" if none.

    It is the value of the key `colour`. `InputError` is raised if matplotlib does not know the colour.
    """
    if "colour" not in given:
        return ""
    from matplotlib.colors import is_color_like

    if not isinstance(given["colour"], str) or not is_color_like(given["colour"]):
        raise InputError(f"colour must be one of matplotlib's, as red or '#0072B2', not {kind_of(given['colour'])}.")
    return given["colour"]


def value_in(column: str | None, given: Any, key: str) -> float:
    """Parse a value of the quantity `column` that the user gives for a figure, such as a contour level or an axis end.

    A mass may have a unit, as in 2TeV, and the relative mass splitting δ may be given in %.
    """
    unit: Unit = "%" if column == "delta" else "GeV" if column not in COLUMNS or COLUMNS[column].unit == "GeV" else ""
    return real(given, key, unit)


def _is_none(given: Any) -> bool:
    return isinstance(given, str) and folded(given) in ("none", "false")


def _range(given: Any, key: str, column: str | None, scale: str | None) -> list[float]:
    if isinstance(given, dict) and set(given) == {"from", "to"}:
        given = [given["from"], given["to"]]
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f"{key} needs two numbers, as in [100, 2000].")
    low, high = (value_in(column, end, key) for end in given)
    if low >= high:
        raise InputError(f"{key} must rise, and does not from {low:g} to {high:g}.")
    if low <= 0 and scale == "log":
        raise InputError(f"{key} must be above 0 on a log scale.")
    return [low, high]


def _size(given: Any) -> list[float]:
    lengths = [_LENGTH.fullmatch(entry) if isinstance(entry, str) else None for entry in as_list(given)]
    inches = [real(length["number"], "size") * _INCHES[length["unit"]] for length in lengths if length]
    if len(inches) != len(lengths) or len(inches) not in (1, 2) or not all(_SMALLEST <= x <= _LARGEST for x in inches):
        raise InputError(
            f"size is a width, or a width and a height, from {_SMALLEST:g} to {_LARGEST:g} inches,"
            " as in 3.4 or [8.6 cm, 7 cm]."
        )
    return inches


def _style(entry: Any, folder: Path) -> str | dict[str, str]:
    """Read the user's choice of a figure's style: a matplotlib style's name, a style file's path, or rcParams.

    A name is returned as it is, and the other two as a dictionary of rcParams.
    """
    if isinstance(entry, dict):
        return dict(_parameter(key, value) for key, value in entry.items())
    from matplotlib.style import available

    if entry in ("default", *available):
        return str(entry)
    if not isinstance(entry, str) or (path := existing(entry, folder)) is None:
        hint = suggestion(str(entry), available)
        raise InputError(f"{kind_of(entry)} is neither a style of matplotlib nor a file. {hint}")
    parameters: dict[str, str] = {}
    for number, line in enumerate(read_text(path, _LARGEST_STYLE).split("\n"), start=1):
        if line := _STYLE_COMMENT.sub(r"\1", line).strip():
            with located(f"{path}, line {number}"):
                key, _, value = line.partition(":")
                parameters.update([_parameter(key.strip(), re.sub(r'^"(.*)"$', r"\1", value.strip()))])
    return parameters


def _parameter(key: str, value: Any) -> tuple[str, str]:
    from matplotlib import RcParams, colormaps, rcParamsDefault

    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    if key not in rcParamsDefault:
        raise InputError(f"'{key[:60]}' is no setting of matplotlib. {suggestion(key, rcParamsDefault)}")
    try:
        with warnings.catch_warnings(action="ignore"):
            checked: Any = RcParams({key: text}).get(key) if key != "backend" else None  # type: ignore[call-overload]
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"matplotlib refuses '{text[:60]}'. {str(error)[:300]}") from None
    if key == "image.cmap" and text not in colormaps:
        raise InputError(f"'{text[:60]}' is no colour map of matplotlib. {suggestion(text, colormaps)}")
    if key == "savefig.dpi" and checked != "figure" and not 10 <= checked <= _MOST_DPI:
        raise InputError(f"savefig.dpi must be from 10 to {_MOST_DPI}.")
    return key, text
