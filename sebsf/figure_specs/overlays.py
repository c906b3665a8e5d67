"""A user's own curve or region from a file, brought into the coordinates of a figure."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.axes.values import spelling
from sebsf.errors import InputError
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, file_of, text_of
from sebsf.inputs.point import Masses
from sebsf.numerics.arrays import Floats
from sebsf.reading.curves import Curve, read_curve
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.titles import read_title
from sebsf.reading.units import AREA, ENERGY, RATIO, Quantity, has_logarithm, unit_of_column
from sebsf.results import COLUMNS

KEYS = ("file", "label", "fill", "axes", "column", "units", "colour")
FILLS = ("none", "inside", "above", "below", "left", "right")
_FILL_ALIASES = {"true": "inside", "false": "none"}
_LOOKS_LIKE_TITLE = re.compile(r"(?i)mass|\bm[_({]|\[.*\]|ev\b")
_LOGARITHM_OF = re.compile(r"(?i)\W*log_?\{?10\}?[ _(\[]*(?P<argument>.*?)[)\]]?")
_NEVER = "(?!)"  # No text matches this pattern.
_LEAST_POINTS = 400  # A curve in other masses gets so many, since its straight pieces bend.
_LENGTH = Quantity(
    "m", {unit: (unit, size) for unit, size in {"mm": 1e-3, "cm": 1e-2, "m": 1.0}.items()}, "mm, cm or m"
)
_NUMBER_OR_ENERGY = ENERGY._replace(units=ENERGY.units | RATIO.units)  # A model's parameter may be either.


@dataclass(frozen=True)
class Overlay:
    """Holds a curve's points on the figure's own axes, so that it can be drawn again without its file."""

    label: str
    pieces: list[list[list[float]]]  # Each piece is a list of its x and a list of its y.
    fill: str = "none"
    colour: str = ""


def read_overlay(entry: Any, folder: Path, drawn: tuple[str, str], column_named: Callable[[Any], str]) -> Overlay:
    """Read one entry of a figure's `overlays`, and its file. `drawn` are the columns on the figure's axes."""
    entry = {"file": entry} if isinstance(entry, str) else entry
    given = keyed(as_mapping(entry, "an overlay", "{file: curve.csv, fill: inside}"), KEYS, COLOUR_ALIAS)
    fill = one_of(given.get("fill", "none"), FILLS, "fill", _FILL_ALIASES)
    path = file_of(given, folder)
    curve = read_curve(path, given.get("column"))
    with located(path):
        names = _columns(curve, given, drawn, column_named)
        x, y = _values(curve, names, given)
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
    """Say what the file's two columns are: as `axes` says, or as their titles do, or else the figure's axes."""
    titled = [_titled(title, column_named) for title in curve.titles]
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


def _values(curve: Curve, names: list[str], given: Mapping[str, Any]) -> list[Floats]:
    """Apply each column's unit. One that only a remark names could be that of either column, and is refused."""
    units = _pair(given, "units", "[TeV, GeV]") if "units" in given else [None, None]
    remarks = curve.remarks
    for title in filter(None, curve.titles):
        remarks = remarks.replace(title, "")
    values = []
    for name, title, given_unit, numbers in zip(names, curve.titles, units, (curve.x, curve.y), strict=True):
        quantity = _quantity(name)._replace(subject=_NEVER)
        unit = unit_of_column(title, remarks, given_unit, "units", quantity)
        if given_unit is None and not unit.is_logarithm and has_logarithm(remarks):
            raise InputError("its remarks speak of log10. Say what the columns are with `units`: [log10 GeV, GeV].")
        values.append(unit.applied(numbers))
    return values


def _titled(title: str, column_named: Callable[[Any], str]) -> str | None:
    if logarithm := _LOGARITHM_OF.fullmatch(title):
        title = logarithm["argument"]
    try:
        return column_named(read_title(title).name)
    except InputError:
        return None


def _quantity(column: str) -> Quantity:
    if column not in COLUMNS:
        return _NUMBER_OR_ENERGY
    unit = COLUMNS[column].unit
    return AREA if unit.startswith("cm") else {"GeV": ENERGY, "m": _LENGTH}.get(unit, RATIO)


def _pieces(points: Floats) -> list[Floats]:
    """Cut the points at each gap, and wherever a loop has closed."""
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
    """Return a piece's points as the figure's x and y."""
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
    """Complete any two of m_X, m_Y, Δm = m_Y − m_X and δ = Δm/m_X."""
    if "m_X" in given:
        m_X = given["m_X"]
    elif "m_Y" not in given:
        m_X = given["delta_m"] / given["delta"]
    else:
        m_X = given["m_Y"] - given["delta_m"] if "delta_m" in given else given["m_Y"] / (1 + given["delta"])
    m_Y = given["m_Y"] if "m_Y" in given else m_X + given.get("delta_m", given.get("delta", 0) * m_X)
    return {"m_X": m_X, "m_Y": m_Y, "delta_m": m_Y - m_X, "delta": m_Y / m_X - 1} | given
