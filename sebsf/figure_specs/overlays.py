"""Reads a curve or an outline from a user's file, and converts it to a figure's coordinates to be drawn on top."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.axes.values import spelling
from sebsf.errors import InputError
from sebsf.figure_specs.column_titles import column_titled, in_units
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, file_of, text_of
from sebsf.inputs.point import Masses
from sebsf.numerics.arrays import Floats
from sebsf.reading.curves import Curve, read_curve
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.titles import read_title

KEYS = ("file", "label", "fill", "axes", "column", "units", "colour")
FILLS = ("none", "inside", "above", "below", "left", "right")
_FILL_ALIASES = {"true": "inside", "false": "none"}
_LOOKS_LIKE_TITLE = re.compile(r"(?i)mass|\bm[_({]|\[.*\]|ev\b")
_LEAST_POINTS = 400  # A curve in other masses gets so many, since its straight pieces bend.


@dataclass(frozen=True)
class Overlay:
    """A curve from a user's file that is drawn on top of a figure, stored as points in the figure's coordinates."""

    label: str
    pieces: list[list[list[float]]]  # Each piece is a list of its x and a list of its y.
    fill: str = "none"
    colour: str = ""


def read_overlay(entry: Any, folder: Path, drawn: tuple[str, str], column_named: Callable[[Any], str]) -> Overlay:
    """Read a curve from a user's file, to be drawn on top of a figure, and return it in the figure's coordinates.

    `entry` is one item of the figure's option `overlays`, and names the file. `drawn` has the names of the two
    quantities on the figure's axes.
    """
    entry = {"file": entry} if isinstance(entry, str) else entry
    given = keyed(as_mapping(entry, "an overlay", "{file: curve.csv, fill: inside}"), KEYS, COLOUR_ALIAS)
    fill = one_of(given.get("fill", "none"), FILLS, "fill", _FILL_ALIASES)
    path = file_of(given, folder)
    curve = read_curve(path, given.get("column"))
    with located(path):
        names = _columns(curve, given, drawn, column_named)
        units = _pair(given, "units", "[TeV, GeV]") if "units" in given else [None, None]
        x, y = (in_units(curve, place, names[place], units[place], "units") for place in (0, 1))
        if np.isinf(x).any() or np.isinf(y).any():
            raise InputError("its numbers are too large for logarithms. Correct the titles, or `units`.")
        pieces = [_on_axes(piece, names, drawn, fill == "inside") for piece in _pieces(np.column_stack([x, y]))]
        if not pieces:
            raise InputError("a curve needs at least two points.")
    label = text_of(given.get("label", path.stem.replace("_", " ")), "label")
    return Overlay(label, [piece.T.tolist() for piece in pieces], fill, colour_of(given))


def _pair(given: Mapping[str, Any], key: str, example: str) -> list[Any]:
    if not isinstance(given[key], list) or len(given[key]) != 2:
        raise InputError(f"{key} needs one entry for each of the file's two columns, as in {example}.")
    return list(given[key])


def _columns(
    curve: Curve, given: Mapping[str, Any], drawn: tuple[str, str], column_named: Callable[[Any], str]
) -> list[str]:
    """Return which quantities, such as m_Y and m_X, are in the two columns of a user's file of a curve to draw.

    The user's option `axes` decides, or else the columns' titles. Without either, they are taken to be `drawn`, the
    quantities on the figure's axes.
    """
    titled = [column_titled(title, column_named) for title in curve.titles]
    if "axes" in given:
        names = [column_named(word) for word in _pair(given, "axes", "[m_Y, m_X]")]
        if any(by_title not in (None, name) for by_title, name in zip(titled, names, strict=True)):
            raise InputError(f"`axes` contradicts its titles, {' and '.join(curve.titles)}. Correct one of them.")
    elif all(titled):
        names = list(map(str, titled))
    else:
        words = [read_title(title).name.lower() for title in curve.titles]
        is_prose = (
            curve.are_titles_a_comment and not any(titled) and not _LOOKS_LIKE_TITLE.search(" ".join(curve.titles))
        )
        if words not in (["", ""], ["x", "y"]) and not is_prose:
            raise InputError(
                f"its titles '{curve.titles[0][:60]}' and '{curve.titles[1][:60]}' are not both names of sebsf."
                " Say what the columns are with `axes`, as in 'axes: [m_Y, m_X]'."
            )
        names = list(drawn)
    if names[0] == names[1] or (set(names) != set(drawn) and not {*names, *drawn} <= set(Masses._fields)):
        has, needs = (" and ".join(map(spelling, pair)) for pair in (names, drawn))
        raise InputError(f"its columns are {has}, which do not give the figure's {needs}.")
    return names


def _pieces(points: Floats) -> list[Floats]:
    """Split the (x, y) points of a curve to draw into connected pieces, at each NaN and wherever a loop closes."""
    pieces: list[list[list[float]]] = [[]]
    for point in points.tolist():
        piece = pieces[-1]
        if np.isnan(point).any():
            pieces.append([])
        elif piece[-1:] != [point]:
            piece.append(point)
            if len(piece) > 3 and point == piece[0]:
                pieces.append([])
    return [np.array(piece) for piece in pieces if len(piece) > 1]


def _on_axes(piece: Floats, names: list[str], drawn: tuple[str, str], is_closed: bool) -> Floats:
    """Convert a curve's points from the quantities `names` to those on a figure's axes, such as from m_Y to m_Y − m_X.

    `drawn` names the quantities on the axes. With `is_closed`, the curve's last point is joined to its first.
    """
    if is_closed and (piece[0] != piece[-1]).any():
        piece = np.vstack([piece, piece[0]])
    if set(names) == set(drawn):
        return piece if tuple(names) == drawn else piece[:, ::-1]
    places = np.linspace(0, len(piece) - 1, (len(piece) - 1) * max(_LEAST_POINTS // len(piece), 1) + 1)
    columns = {name: np.interp(places, range(len(piece)), each) for name, each in zip(names, piece.T, strict=True)}
    with np.errstate(divide="ignore", invalid="ignore"):
        masses = _all_masses(columns)
    points = np.column_stack([masses[name] for name in drawn])
    return points[np.isfinite(points).all(axis=1)]


def _all_masses(given: dict[str, Floats]) -> dict[str, Floats]:
    """Return all four of m_X, m_Y, Δm = m_Y − m_X and δ = Δm/m_X, by name, from any two of them."""
    if "m_X" in given:
        m_X = given["m_X"]
    elif "m_Y" not in given:
        m_X = given["delta_m"] / given["delta"]
    else:
        m_X = given["m_Y"] - given["delta_m"] if "delta_m" in given else given["m_Y"] / (1 + given["delta"])
    m_Y = given["m_Y"] if "m_Y" in given else m_X + given.get("delta_m", given.get("delta", 0) * m_X)
    return {"m_X": m_X, "m_Y": m_Y, "delta_m": m_Y - m_X, "delta": m_Y / m_X - 1} | given
