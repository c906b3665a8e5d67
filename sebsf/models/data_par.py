"""Reads micrOMEGAs' data.par, which has a variable's name and its value on each line."""

import re

from sebsf.errors import InputError
from sebsf.reading.numbers import fortran_number
from sebsf.reading.titles import units_in_prose

_ROW = re.compile(r"(?P<name>[A-Za-z_]\w*)(?:\s*=\s*|\s+)(?P<value>[^\s#]+)\s*(?P<rest>.*)")
_OTHER_UNIT = r"(?i:[kmtp]?ev)\b"  # Any unit of energy but GeV.
# Each of these, right after a value, would change it for a human reader: a unit, a factor, or an exponent.
_CHANGES_THE_VALUE = re.compile(rf"[\[(*]? *(?:in +)?{_OTHER_UNIT}|%$|(?i:per ?cent)|[*/^×x] *[0-9]|[eE][+-]?[0-9]+\b")
_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3} [0-9]{3}\b")
# What follows a value may be a comment, but not if it is only another value, with or without its name.
_ANOTHER_VALUE = re.compile(r"(?:[A-Za-z_]\w*(?: *= *| +)|[+-] *)?[+-]?\.?[0-9][0-9.eEdDij+ -]*")


def read_variables(text: str, name: str) -> tuple[dict[str, float], list[str]]:
    """Parse the text of a micrOMEGAs data.par, and return its values by name and a list of warnings.

    `name` is the file's name, for messages. As in micrOMEGAs, whatever follows a value on its line is a comment, and
    the last value counts if a variable is given twice.
    """
    variables: dict[str, float] = {}
    warnings = []
    for line_number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        where = f"{name}, line {line_number}"
        row = _ROW.fullmatch(line)
        if unit := units_in_prose(row["rest"] if row else line).get("energy"):
            warnings.append(f"{where}: a comment names the unit {unit}, but every value is taken to be in GeV.")
        if not line or line.startswith(("#", "%", "//")):
            continue
        if not row or (value := fortran_number(row["value"])) is None:
            raise InputError(
                f"{where}: '{line[:60]}' is not a name with a number, such as 'MX 500.5',"
                " and the card has no BLOCK either."
            )
        if _CHANGES_THE_VALUE.match(row["rest"]) or _THOUSANDS.match(f"{row['value']} {row['rest']}"):
            raise InputError(
                f"{where}: micrOMEGAs would skip '{row['rest'][:30]}' and take {row['name']} = {value:g}."
                " Write one plain number, in GeV if it is a mass, and start a comment with #."
            )
        if _ANOTHER_VALUE.fullmatch(rest := " ".join(row["rest"].partition("#")[0].split())):
            warnings.append(f"{where}: '{rest[:30]}' is skipped, as in micrOMEGAs, so that {row['name']} = {value:g}.")
        if variables.get(row["name"], value) != value:
            warnings.append(f"{where}: {row['name']} is given again, and this last value counts.")
        variables[row["name"]] = value
    return variables, warnings
