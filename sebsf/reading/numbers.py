"""Read numbers, with their units, and truth values from text. Ambiguous text such as "1,500" is an error."""

import math
import re
from decimal import Decimal
from typing import Any, Literal

from sebsf.errors import InputError

Unit = Literal["", "GeV", "%"]  # This says which units may follow a number: none, energies, or %.

_POWERS_OF_TEN: dict[Unit, dict[str, int]] = {
    "": {"": 0},
    "GeV": {"": 0, "ev": -9, "kev": -6, "mev": -3, "gev": 0, "tev": 3, "pev": 6},
    "%": {"": 0, "%": -2},
}
_TWO_READINGS = ("meV", "peV")  # Milli and pico, or MeV and PeV in the wrong case?
_UNIT_ADVICE: dict[Unit, str] = {
    "": "It takes no unit.",
    "GeV": "Use MeV, GeV or TeV.",
    "%": "It is a ratio; for GeV use delta_m.",
}

_LONGEST_NUMBER = 400
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]{1,4})?"
_REAL = re.compile(rf"(?P<digits>[+-]?{_UNSIGNED}) *(?P<unit>%|[A-Za-z]*)")
_COMPLEX = re.compile(rf"(?P<real>[+-]?{_UNSIGNED}(?=[+-]))?(?P<imaginary>[+-]?{_UNSIGNED}) *(?:[ij]|\*?I)")
_SEPARATED_DIGITS = re.compile(r"[0-9][,' ][0-9]")
# Fortran writes an exponent with D, and leaves out the letter if the exponent has three digits.
_FORTRAN = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eEdD]([+-]?[0-9]+)|([+-][0-9]{3}))?")
_LEADING_ZERO = re.compile(r"[+-]?0[0-9]+")

# Mathematica and papers write a power of ten as 1.*^-3, 1.5*10^-3, 1.5×10⁻³ or just 10^-3.
_POWER_OF_TEN = re.compile(r"(?:(?<=[0-9.])(?P<times>\*| ?[*×x·] ?10)|(?<![0-9.])10)\^[({]?(?P<power>[+-]?[0-9]+)[)}]?")
_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUPERSCRIPT = re.compile(f"[{_SUPERSCRIPTS}]+")
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS, "+-0123456789")
_PRECISION_MARK = re.compile(r"(?<=[0-9.])``?[0-9.]*")  # Mathematica's, as in 0.5`20.

_TRUE_WORDS = ("true", "yes", "on", "t", ".true.")
_FALSE_WORDS = ("false", "no", "off", "f", ".false.")
_ONE_OR_ZERO = re.compile(r"(?P<digit>[01])(?:\.0*)?(?:[ed][+-]?0+)?")  # as in a table of floats


def real(text: Any, key: str, unit: Unit = "", power: int = 0) -> float:
    """Read a real number from text such as "1e-3", "1.5 TeV" or "5%". An energy is returned in GeV.

    `unit` says which units are allowed: none, energies ("GeV") or "%". A number without a unit is multiplied by
    10^`power`. The scaling is done in decimal, so that 1.1 TeV is exactly 1100.0. `key` names the value in error
    messages.
    """
    if not isinstance(text, str):
        raise InputError(f"{key} needs one number, not {kind_of(text)}.")
    where = f"{key}: {kind_of(text)}"
    match = None
    if len(text) <= _LONGEST_NUMBER:
        match = _REAL.fullmatch(text.strip()) or _REAL.fullmatch(_in_e_notation(text.strip()))
    if not match and _SEPARATED_DIGITS.search(text):
        raise InputError(
            f"{where} is ambiguous. Write a decimal point and no thousands separator,"
            " and put a list in [square, brackets]."
        )
    if not match:
        raise InputError(f"{where} is not a number. Write it as in 0.01 or 1e-2.")
    if _LEADING_ZERO.fullmatch(match["digits"]):
        advice = "Write 0.01 and 1000."
        raise InputError(f"{where} starts with 0, as if a comma had cut a number. {advice}")
    if match["unit"]:
        power = power_of_unit(match["unit"], unit, where)
    exact = Decimal(match["digits"].lower().replace("d", "e"))
    value = float(exact.scaleb(power))
    if not math.isfinite(value):
        raise InputError(f"{where} is too large.")
    return value


def fortran_number(text: str) -> float | None:
    """Read a number of a parameter card, such as 1.7D+02 or 1.0-100. Return None if it is no finite number."""
    match = len(text) <= _LONGEST_NUMBER and _FORTRAN.fullmatch(text)
    if not match:
        return None
    mantissa, exponent, bare_exponent = match.groups()
    value = float(f"{mantissa}e{exponent or bare_exponent or 0}")
    return value + 0.0 if math.isfinite(value) else None  # The sum turns −0 into 0.


def power_of_unit(symbol: str, unit: Unit, where: str) -> int:
    """Return the power of ten that a unit's symbol stands for, such as 3 for TeV (relative to GeV) or −2 for %."""
    power = _POWERS_OF_TEN[unit].get(symbol.lower())
    if power is None or symbol in _TWO_READINGS:
        raise InputError(f"{where} has the unit '{symbol}'. {_UNIT_ADVICE[unit]}")
    return power


def number(text: Any, key: str, unit: Unit = "", power: int = 0) -> float | complex:
    """Read a real number with an optional unit, such as "1.5 TeV", or a complex one, such as "0.3+0.4j"."""
    if isinstance(text, str):
        compact = text[:_LONGEST_NUMBER].strip("() ")
        compact = re.sub(r" *([+-]) *", r"\1", _in_e_notation(compact))
        if match := _COMPLEX.fullmatch(compact):
            parts = (match["real"] or "0", match["imaginary"])
            value = complex(*(real(part, key, power=power) for part in parts))
            return value if value.imag else value.real
    return real(text, key, unit, power)


def truth(text: Any, key: str) -> bool:
    """Read a truth value from text such as "true", "no", "on" or "0". `key` names the setting in an error message."""
    word = text.strip().lower() if isinstance(text, str) else ""
    if match := _ONE_OR_ZERO.fullmatch(word):
        return match["digit"] == "1"
    if word not in (*_TRUE_WORDS, *_FALSE_WORDS):
        raise InputError(f"{key} must be true or false, not {kind_of(text)}.")
    return word in _TRUE_WORDS


def kind_of(value: Any) -> str:
    """Describe a value from a YAML file for an error message: the quoted text, "a list", "a mapping" or "nothing"."""
    if isinstance(value, str):
        return f"'{value[:40]}'"
    if value is None:
        return "nothing"
    return "a list" if isinstance(value, list) else "a mapping"


def _in_e_notation(text: str) -> str:
    text = _PRECISION_MARK.sub("", text)
    text = _SUPERSCRIPT.sub(lambda raised: "^" + raised[0].translate(_FROM_SUPERSCRIPT), text)
    return _POWER_OF_TEN.sub(lambda ten: ("e" if ten["times"] else "1e") + ten["power"], text)
