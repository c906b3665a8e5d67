"""Reads an experimental limit from a user's file or DataFrame.

Its option `kind` names a standard type, such as "SI" for spin-independent scattering. Without it, the limit may bound
any column of the results as a function of any other.
"""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.axes.names import column_named
from sebsf.axes.values import spelling
from sebsf.collider import limit_files, searches
from sebsf.errors import InputError
from sebsf.figure_specs.column_titles import column_titled, in_units
from sebsf.figure_specs.constraints import ABOVE, BELOW, EXCLUSION, PROJECTION, Limit
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, file_of, text_of
from sebsf.figure_specs.lhc_constraints import SearchLimit
from sebsf.figure_specs.limit_columns import check_kind, limit_curve, without_fluxes
from sebsf.figure_specs.limit_values import ANNIHILATION, ON_A_NUCLEON, masses_in, rising, sigmas_in
from sebsf.numerics.arrays import Floats
from sebsf.reading import curves
from sebsf.reading.curves import Curve, Numbered
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.numbers import truth
from sebsf.results import COLUMNS

# A spin-independent limit assumes equal couplings to protons and neutrons, so it is compared with the mean over xenon.
COMPARED = {"SI": "sigma_si_xe", "SD_p": "sigma_sd_p", "SD_n": "sigma_sd_n"}
COMPARED |= {"continuum": "sigma_v_continuum", "line": "sigma_v_line"}
KINDS = (*COMPARED, *searches.KINDS)
_SCALES = {"cm^2": ON_A_NUCLEON, "cm^3/s": ANNIHILATION}  # The unit of the bounded column chooses among these.
ROLES, SIDES = (EXCLUSION, PROJECTION), (ABOVE, BELOW)
_FILE_KEYS = ("file", "column", "mass_column", "unit", "mass_unit")
LHC_KEYS = tuple(key for key in limit_files.KEYS if key not in _FILE_KEYS)
KEYS = (
    *_FILE_KEYS,
    *LHC_KEYS,
    *("kind", "of", "against", "excludes", "rescale"),
    *("label", "role", "lines", "colour"),
)
ALIASES = COLOUR_ALIAS | {"table": "file", "data": "file"}
_KIND_ALIASES = {"sdproton": "SD_p", "sdneutron": "SD_n", "spinindependent": "SI"}

ColumnNamer = Callable[[Any], str]  # It returns the numeric column that a word spells, or refuses the word.


def load_limit(file: Any, kind: str | None = None, **keys: Any) -> Limit:
    """Read an experiment's limit, in order to compare results with it or to draw it.

    Parameters
    ----------
    file : str, path or pandas.DataFrame
        The limit's curve: columns of numbers, or a table of HEPData.
    kind : str, optional
        It is "SI", "SD_p" or "SD_n" for direct detection, "continuum" or "line" for indirect detection, and "jets",
        "bottom", "top" or "stable" for the LHC. For a limit on any other column, give `of`, `against` and `excludes`.
    **keys
        The other keys that a limit has in a scan file, such as `unit`, `column`, `rescale` and `label`.

    Returns
    -------
    Limit
        Its `ratio(result)` is above 1 where a point is excluded, and its `status(result)` says why a ratio is null.
        Both take a result or a table. It may also be among the `limits` of `sebsf.plot`.

    Examples
    --------
    >>> import pandas as pd, sebsf
    >>> made_up = pd.DataFrame({"mass [GeV]": [10, 10_000], "limit [cm^2]": [1e-47, 1e-44]})
    >>> limit = sebsf.load_limit(made_up, kind="SI")
    >>> result = sebsf.relic_density("S3MuR", m_X=500, delta=0.05, lam=1, direct_detection=True)
    >>> limit.ratio(result) > 1, limit.status(result)
    (True, 'ok')
    """
    given = {"file": os.fspath(file) if isinstance(file, os.PathLike) else file, "kind": kind} | keys
    is_number = int | float | np.generic
    texts = {key: str(each).lower() if isinstance(each, is_number) else each for key, each in given.items()}
    return read_limit({key: each for key, each in texts.items() if each is not None}, Path())


def read_limit(entry: Any, folder: Path, named: ColumnNamer | None = None) -> Limit:
    """Read one item of a figure's option `limits` and the file that it names, and return the experimental limit.

    `named` turns the user's word for a quantity into the name of its column in the results. Without it, any name is
    accepted.
    """
    if isinstance(entry, Limit):
        return entry
    given = keyed(as_mapping(entry, "a limit", "{file: limit.txt, kind: SI}"), KEYS, ALIASES)
    kind, of, against = _what_is_bounded(given, named or _any_column)
    is_of_the_lhc = kind in searches.KINDS
    if not is_of_the_lhc and (idle := [key for key in LHC_KEYS if key in given]):
        raise InputError(f"`{idle[0]}` is only for the kinds {', '.join(searches.KINDS)}. Remove it.")
    if _is_table(table := given.get("file")):
        path, columns = Path("limit"), _columns_of_table(table)
    else:
        path = file_of(given, folder)
        columns = curves.read_columns(path, independent=2 if kind in searches.PROMPT else 1)
    common: dict[str, Any] = {
        "label": text_of(given.get("label", path.stem.replace("_", " ")), "label"),
        "of": of,
        "against": against,
        "excludes": one_of(given.get("excludes", ABOVE), SIDES, "value of `excludes`"),
        "role": one_of(given.get("role", EXCLUSION), ROLES, "role"),
        "rescale": truth(given.get("rescale", "false"), "rescale"),
        "for_each_physics": "lines" in given and bool(one_of(given["lines"], ["effects"], "value of `lines`")),
        "colour": colour_of(given),
    }
    if is_of_the_lhc and common["rescale"]:
        raise InputError("production at the LHC does not depend on X's share of the dark matter. Remove `rescale`.")
    with located(path):
        if kind and is_of_the_lhc:
            read = limit_files.lhc_limit_in(columns, kind, given)
            return SearchLimit(x=read.m_Y, y=read.sigmas, m_X=read.m_X, search=kind, energy=read.energy, **common)
        if kind:
            scale = _SCALES[COLUMNS[of].unit]
            if scale is ANNIHILATION and "column" not in given:
                columns = without_fluxes(columns)
            curve = limit_curve(columns, given.get("column"), given.get("mass_column"))
            check_kind(kind, curve, path)
            x = masses_in(curve, given.get("mass_unit"))
            y = sigmas_in(curve, x, given.get("unit"), scale)
        else:
            curve = _curve_of(columns, given, (against, of), named or _fixed_column)
            x = in_units(curve, 0, against, given.get("mass_unit"), "mass_unit")
            y = _bounds(curve, x, of, given.get("unit"))
        x, y = rising(curve, x, y, "mass" if kind else f"value of {spelling(against)}")
    return Limit(x=x.tolist(), y=y.tolist(), **common)


def _what_is_bounded(given: Mapping[str, Any], named: ColumnNamer) -> tuple[str | None, str, str]:
    """Return an experimental limit's type, the column of the results that it bounds, and the column it depends on.

    An example is ("SI", "sigma_si_xe", "m_X"), for spin-independent scattering. The type is None if the user names the
    two columns directly, with the keys `of` and `against`.
    """
    if "of" in given and "kind" not in given:
        if missing := [key for key in ("against", "excludes") if key not in given]:
            example = "{of: c_tau, against: m_Y, excludes: above}"
            raise InputError(f"a limit with `of` needs `{missing[0]}` too, as in {example}.")
        with located("of"):
            of = named(given["of"])
        with located("against"):
            against = named(given["against"])
        if of == against:
            raise InputError("`of` and `against` are the same column. Change one of them.")
        return None, of, against
    if "kind" not in given or str(given["kind"]).upper() == "SD":
        raise InputError(
            "a limit needs its `kind`: SI, SD_p for protons or SD_n for neutrons; continuum or line for"
            " annihilation today; or jets, bottom, top or stable for the LHC."
            " For a limit on any other column, give `of`, `against` and `excludes`."
        )
    kind = one_of(given["kind"], KINDS, "kind of limit", _KIND_ALIASES)
    if idle := [key for key in ("of", "against", "excludes") if key in given]:
        raise InputError(f"`kind` already says what the limit bounds. Remove it, or remove `{idle[0]}`.")
    if kind in searches.KINDS:
        return kind, searches.SIGNALS[kind].full, "lhc_m_Y"
    return kind, COMPARED[kind], "m_X"


def _fixed_column(word: Any) -> str:
    return column_named(word, [name for name, column in COLUMNS.items() if column.type == "float64"], [], "column")


def _any_column(word: Any) -> str:
    try:
        return _fixed_column(word)
    except InputError:
        return text_of(word, "a column's name")


def _is_table(given: Any) -> bool:
    return hasattr(given, "to_csv") and hasattr(given, "columns")


def _columns_of_table(table: Any) -> list[Numbered]:
    """Return the columns of a DataFrame with an experimental limit, reading titles and units as if from a CSV file."""
    has_titles = any(isinstance(title, str) for title in table.columns)
    has_index = len(table.columns) == 1 or table.index.name is not None
    with located("the DataFrame"):
        return curves.columns_in(table.to_csv(index=has_index, header=has_titles, na_rep="nan"))


def _curve_of(columns: list[Numbered], given: Mapping[str, Any], names: tuple[str, str], named: ColumnNamer) -> Curve:
    """Pick the x and y of an experimental limit from the columns of its file, and return them as a curve.

    `names` are the two quantities, such as ("m_Y", "c_tau"). The user's options `mass_column` (for x) and `column` (for
    y) decide, or else the columns' titles, or else their order.
    """

    def titled(each: Numbered) -> str | None:
        return column_titled(each.column.title, lambda word: word if word in names else named(word))

    def chosen(key: str, name: str, choices: list[Numbered]) -> Numbered | None:
        if key in given:
            return curves.named(given[key], key, choices)
        found = [each for each in choices if titled(each) == name]
        return found[0] if len(found) == 1 else None

    x = chosen("mass_column", names[0], columns)
    y = chosen("column", names[1], [each for each in columns if each is not x])
    if y is None:
        y = curves.main_curve([each for each in columns if (each is not x if x else not curves.starts_a_curve(each))])
    beside = [each for each in columns if each.block is y.block and each is not y]
    if x is None:
        starts = [each for each in beside if curves.starts_a_curve(each) and each.number < y.number]
        if not starts and len(beside) > 1:
            raise curves.undecided(f"several of its columns could be {spelling(names[0])}", "mass_column", beside)
        x = (starts or beside)[-1]
    if x.block is not y.block:
        raise InputError("`mass_column` and `column` are in different blocks of rows. Correct one of them.")
    for each, name, key in ((x, names[0], "mass_column"), (y, names[1], "column")):
        if titled(each) not in (None, name) and key not in given:
            raise InputError(
                f"its column '{each.column.title[:60]}' would be read as {spelling(name)}. Correct `of` or `against`;"
                f" or if that is meant, name the column with `{key}`."
            )
    return y.curve_over(x)


def _bounds(curve: Curve, x: Floats, column: str, unit: Any) -> Floats:
    """Return the bounds in an experimental limit's file, converted to the unit of the quantity that they constrain.

    `column` names that quantity in sebsf's results. `unit` is the file's unit, if the user has stated it.
    """
    if column in COLUMNS and COLUMNS[column].unit in _SCALES:
        return sigmas_in(curve, x, unit, _SCALES[COLUMNS[column].unit])
    y = in_units(curve, 1, column, unit, "unit")
    if (is_unusable := (y < 0) | np.isinf(y) | np.isinf(x) | (np.isnan(x) & ~np.isnan(y))).any():
        raise InputError(
            f"{curve.places[is_unusable.argmax()]}: a limit needs finite numbers, and a bound that is not negative."
            " If these are logarithms, write 'unit: log10'. Shade a bound of either sign with `regions` or `overlays`."
        )
    return y
