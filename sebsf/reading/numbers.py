"""Numbers and truth values from text. Whatever has two readings is refused."""

import cmath
import re
from decimal import Decimal
from typing import Any, Literal

from sebsf.errors import InputError

Unit = Literal["", "GeV", "%"]  # what may follow the number
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]{1,4})?"
_REAL = re.compile(rf"([+-]?{_UNSIGNED}) *(%|[A-Za-z]*)")
_COMPLEX = re.compile(rf"([+-]?{_UNSIGNED}(?=[+-]))?([+-]?{_UNSIGNED})[ij]")
_EXPONENTS = {"": {}, "GeV": {"ev": -9, "kev": -6, "mev": -3, "gev": 0, "tev": 3, "pev": 6}, "%": {"%": -2}}
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def real(text: Any, key: str, unit: Unit = "") -> float:
    if not isinstance(text, str):
        raise InputError(f"{key} needs one number, not {kind_of(text)}.")
    shown, match = text[:40], _REAL.fullmatch(text.strip()[:400])
    if not match or len(text) > 400:
        if re.search(r"[0-9][,' ][0-9]", text):
            advice = "Write a decimal point and no thousands separator, and put a list in [square, brackets]."
            raise InputError(f"{key}: '{shown}' is ambiguous. {advice}")
        raise InputError(f"{key}: '{shown}' is not a number. Write it as in 0.01 or 1e-2.")
    digits, suffix = match.groups()
    if re.fullmatch(r"[+-]?0[0-9]+", digits):
        raise InputError(f"{key}: '{shown}' starts with 0, as if a comma had cut a number. Write 0.01 and 1000.")
    exponents: dict[str, int] = {"": 0, **_EXPONENTS[unit]}
    if suffix.lower() not in exponents or suffix in ("meV", "peV"):
        allowed = {"": "It takes no unit.", "GeV": "Use MeV, GeV or TeV.", "%": "It is a ratio; for GeV use delta_m."}
        raise InputError(f"{key}: '{shown}' has the unit '{suffix}'. {allowed[unit]}")
    return _finite(float(Decimal(digits.lower().replace("d", "e")).scaleb(exponents[suffix.lower()])), shown, key).real


def number(text: Any, key: str, unit: Unit = "") -> float | complex:
    """Real, or complex as in 0.3+0.4j."""
    if isinstance(text, str) and (match := _COMPLEX.fullmatch(text[:400].strip("() ").replace(" ", ""))):
        value = complex(real(match[1] or "0", key), real(match[2], key))
        return value if value.imag else value.real
    return real(text, key, unit)


def truth(text: Any, key: str) -> bool:
    if not isinstance(text, str) or text.strip().lower() not in _TRUTH:
        raise InputError(f"{key} must be true or false, not {kind_of(text)}.")
    return _TRUTH[text.strip().lower()]


def kind_of(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value[:40]}'"
    return "nothing" if value is None else "a list" if isinstance(value, list) else "a mapping"


def _finite(value: complex, shown: str, key: str) -> complex:
    if not cmath.isfinite(value):
        raise InputError(f"{key}: '{shown}' is too large.")
    return value
