"""Interprets the column titles in a user's data file of a curve, such as a published exclusion contour.

It finds which of sebsf's quantities, such as m_X, each title names, and converts the numbers from the title's unit.
"""

import re
from collections.abc import Callable
from typing import Any

from sebsf.errors import InputError
from sebsf.numerics.arrays import Floats
from sebsf.reading.curves import Curve
from sebsf.reading.titles import read_title
from sebsf.reading.units import AREA, ENERGY, RATE, RATIO, Quantity, has_logarithm, unit_of_column
from sebsf.results import COLUMNS

_LOGARITHM_OF = re.compile(r"(?i)\W*log_?\{?10\}?[ _(\[]*(?P<argument>.*?)[)\]]?")
_NEVER = "(?!)"  # No text matches this pattern.
# An m is a metre only in brackets or by itself, since it is also the symbol of a mass.
_LENGTHS = {"nm": 1e-9, "[μµu]m": 1e-6, "mm": 1e-3, "cm": 1e-2, r"(?:(?<=[\[(/_ ])|^)m(?=[\])]|$)": 1.0, "km": 1e3}
_LENGTH_NAMES = ("nm", "μm", "mm", "cm", "m", "km")
_LENGTH = Quantity(
    "m", {unit: (name, _LENGTHS[unit]) for unit, name in zip(_LENGTHS, _LENGTH_NAMES, strict=True)}, "mm, cm or m"
)
_NUMBER_OR_ENERGY = ENERGY._replace(units=ENERGY.units | RATIO.units)  # A model's parameter may be either.


def column_titled(title: str, column_named: Callable[[Any], str]) -> str | None:
    """Return the name of the sebsf quantity, such as m_X, that a column's title in a user's data file refers to.

    Units and a log10 in the title are ignored. The function `column_named` turns the rest into sebsf's name for the
    quantity. If it does not know it, the result is None.
    """
    if logarithm := _LOGARITHM_OF.fullmatch(title):
        title = logarithm["argument"]
    try:
        return column_named(read_title(title).name)
    except InputError:
        return None


def in_units(curve: Curve, place: int, column: str, given_unit: Any, key: str) -> Floats:
    """Return the x (`place` = 0) or y (`place` = 1) values of a curve from a user's data file, in sebsf's units.

    `column` names the quantity that the values are, such as m_X. Their unit in the file comes from their title there,
    or from `given_unit`, which the user set with the option named `key`. A unit that appears only in a comment of the
    file could be that of x or of y, and is refused.
    """
    remarks = curve.remarks
    for title in filter(None, curve.titles):
        remarks = remarks.replace(title, "")
    unit = unit_of_column(curve.titles[place], remarks, given_unit, key, _quantity(column)._replace(subject=_NEVER))
    if given_unit is None and not unit.is_logarithm and has_logarithm(remarks):
        raise InputError(f"its remarks speak of log10. Say what the numbers are with `{key}`: GeV, or log10 GeV.")
    return unit.applied((curve.x, curve.y)[place])


def _quantity(column: str) -> Quantity:
    if column not in COLUMNS:
        return _NUMBER_OR_ENERGY
    unit = COLUMNS[column].unit
    return {"cm^2": AREA, "cm^3/s": RATE, "GeV": ENERGY, "m": _LENGTH}.get(unit, RATIO)
