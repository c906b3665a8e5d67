"""Finds which input of a parameter scan the user means by a name, allowing for aliases and capitals.

An input is either one of the program's settings or a parameter of the model. Its internal name is called a *column*.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from sebsf.axes.values import ALIASES, PARAMETER, SOLVE, spelling
from sebsf.errors import InputError
from sebsf.inputs.settings import SETTINGS
from sebsf.reading.documents import folded, one_of

# Case does not count in a key, but these capitals are other symbols than their small letters.
_CAPITALS = {
    "Δ": "may mean δ or Δm. Write delta for m_Y/m_X − 1, or delta_m for m_Y − m_X in GeV",
    "Λ": "may mean the coupling λ or a scale. Write lambda for the coupling",
}


def refuse_capital(word: Any) -> None:
    """Raise `InputError` if the user names an input Δ or Λ, since these capitals are ambiguous.

    Δ could mean the relative mass splitting δ or the mass difference Δm, and Λ an energy scale or the coupling λ.
    """
    if isinstance(word, str) and (problem := _CAPITALS.get(word.strip(" _-"))):
        raise InputError(f"'{word}' {problem}.")


def refuse_large_capital_delta(word: str, values: np.ndarray) -> None:
    """Raise `InputError` if the user gives values above 1 to a setting written as `Delta`, with a capital.

    The name would be read as `delta`, the relative splitting m_Y/m_X − 1. But such large values suggest that the user
    means the mass difference m_Y − m_X in GeV.
    """
    if word == "Delta" and (values[values != SOLVE] > 1).any():
        raise InputError(f"'Delta', with values above 1, {_CAPITALS['Δ']}.")


def column_named(
    word: Any,
    settings: Collection[str],
    parameters: Collection[str],
    what: str,
    *,
    preferred: Collection[str] = (),
    hint: str = "",
) -> str:
    """Return the internal name of the setting or model parameter that the user means by `word`.

    `InputError` is raised if there is none, and `what` is the noun by which its message refers to the word.

    `parameters.<name>` always means the model parameter. A name that a setting and a parameter share means the setting,
    unless the setting was added after the first release and is not in `preferred`. Older scan files thus keep their
    meaning.
    """
    columns = {PARAMETER + name: PARAMETER + name for name in parameters}
    columns |= {name: PARAMETER + name for name in parameters}
    for name in settings:
        is_later = name in SETTINGS and SETTINGS[name].since > 1
        if spelling(name) not in columns or not is_later or name in preferred:
            columns[spelling(name)] = name
    if isinstance(word, str) and word in columns:
        return columns[word]
    refuse_capital(word)
    aliases = {alias: key for alias, key in ALIASES.items() if key in columns}
    if word in list(aliases):
        return columns[aliases[word]]
    readings = [key for key in columns if isinstance(word, str) and folded(key) == folded(word)]
    if len({columns[key] for key in readings}) > 1:
        raise InputError(f"'{word}' could be {' or '.join(readings)}. Write one of these exactly.")
    return columns[one_of(word, columns, what, aliases, hint)]
