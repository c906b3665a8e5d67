"""Reads a limit from a user's file or DataFrame: one of direct detection, or one on any column against any other."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.axes.names import column_named
from sebsf.axes.values import spelling
from sebsf.errors import InputError
from sebsf.figure_specs.column_titles import column_titled, in_units
from sebsf.figure_specs.constraints import ABOVE, BELOW, EXCLUSION, PROJECTION, Limit
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, file_of, text_of
from sebsf.figure_specs.limit_columns import LARGEST_SIGMA, LEAST_SIGMA, check_kind, limit_curve
from sebsf.numerics.arrays import Floats, Ints
from sebsf.reading import curves
from sebsf.reading.curves import Curve, Numbered
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.numbers import truth
from sebsf.reading.units import AREA, ENERGY, has_logarithm, unit_of_column
from sebsf.results import COLUMNS

# A spin-independent limit assumes equal couplings to protons and neutrons, so it is compared with the mean over xenon.
COMPARED = {"SI": "sigma_si_xe", "SD_p": "sigma_sd_p", "SD_n": "sigma_sd_n"}
ROLES, SIDES = (EXCLUSION, PROJECTION), (ABOVE, BELOW)
KEYS = (
    *("file", "column", "mass_column", "unit", "mass_unit"),
    *("kind", "of", "against", "excludes", "rescale"),
    *("label", "role", "lines", "colour"),
)
ALIASES = COLOUR_ALIAS | {"table": "file", "data": "file"}
_KIND_ALIASES = {"sdproton": "SD_p", "sdneutron": "SD_n", "spinindependent": "SI"}
_LEAST_MASS, _LARGEST_MASS = 1e-9, 1e20  # GeV
_JITTER = 0.02  # The mass of a curve that was read off a figure may step back by this share, where the curve is steep.
# In any unit, a round number is no limit if it is this many times its neighbours: in one row, and in several.
_JUMP_OF_ONE_ROW, _JUMP_OF_SEVERAL = 1e8, 1e4

ColumnNamer = Callable[[Any], str]  # It returns the numeric column that a word spells, or refuses the word.


def load_limit(file: Any, kind: str | None = None, **keys: Any) -> Limit:
    """Read an experiment's limit, in order to compare results with it or to draw it.

    Parameters
    ----------
    file : str, path or pandas.DataFrame
        The limit's curve: columns of numbers, or a table of HEPData.
    kind : {"SI", "SD_p", "SD_n"}, optional
        The kind of a limit of direct detection. For a limit on any other column, give `of`, `against` and `excludes`.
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
    """Read one entry of a figure's `limits` and the file that it names, and return the experimental limit.

    `named` turns the user's word for a column into that column's name. Without it, any name is accepted.
    """
    if isinstance(entry, Limit):
        return entry
    given = keyed(as_mapping(entry, "a limit", "{file: limit.txt, kind: SI}"), KEYS, ALIASES)
    kind, of, against = _what_is_bounded(given, named or _any_column)
    if _is_table(table := given.get("file")):
        path, columns = Path("limit"), _columns_of_table(table)
    else:
        columns = curves.read_columns(path := file_of(given, folder))
    with located(path):
        if kind:
            curve = limit_curve(columns, given.get("column"), given.get("mass_column"))
            check_kind(kind, curve, path)
            x = _masses(curve, given.get("mass_unit"))
            y = _sigmas(curve, x, given.get("unit"))
        else:
            curve = _curve_of(columns, given, (against, of), named or _fixed_column)
            x = in_units(curve, 0, against, given.get("mass_unit"), "mass_unit")
            y = _bounds(curve, x, of, given.get("unit"))
        x, y = _rising(curve, x, y, "mass" if kind else f"value of {spelling(against)}")
    return Limit(
        label=text_of(given.get("label", path.stem.replace("_", " ")), "label"),
        of=of,
        x=x.tolist(),
        y=y.tolist(),
        against=against,
        excludes=one_of(given.get("excludes", ABOVE), SIDES, "value of `excludes`"),
        role=one_of(given.get("role", EXCLUSION), ROLES, "role"),
        rescale=truth(given.get("rescale", "false"), "rescale"),
        for_each_physics="lines" in given and bool(one_of(given["lines"], ["effects"], "value of `lines`")),
        colour=colour_of(given),
    )


def _what_is_bounded(given: Mapping[str, Any], named: ColumnNamer) -> tuple[str | None, str, str]:
    """Read from a limit's settings its kind (SI, SD_p, SD_n or None), the column it bounds, and that it depends on."""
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
            "a limit needs its `kind`: SI, SD_p for protons or SD_n for neutrons."
            " For a limit on any other column, give `of`, `against` and `excludes`."
        )
    kind = one_of(given["kind"], COMPARED, "kind of limit", _KIND_ALIASES)
    if idle := [key for key in ("of", "against", "excludes") if key in given]:
        raise InputError(f"`kind` already says what the limit bounds. Remove it, or remove `{idle[0]}`.")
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
    """Return the columns of a limit given as a DataFrame, with titles and units read as from a CSV file."""
    has_titles = any(isinstance(title, str) for title in table.columns)
    has_index = len(table.columns) == 1 or table.index.name is not None
    with located("the DataFrame"):
        return curves.columns_in(table.to_csv(index=has_index, header=has_titles, na_rep="nan"))


def _curve_of(columns: list[Numbered], given: Mapping[str, Any], names: tuple[str, str], named: ColumnNamer) -> Curve:
    """Pick the x and y of a limit from a file's columns. `names` are the two quantities, such as ("m_Y", "c_tau").

    The user's `mass_column` and `column` decide, or else the columns' titles, or else their order.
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
    """Return a limit curve's y values in the unit of the result `column`. They must be finite and not negative."""
    if column.startswith(("sigma_si", "sigma_sd")) and column in COLUMNS:
        return _sigmas(curve, x, unit)
    y = in_units(curve, 1, column, unit, "unit")
    if (is_unusable := (y < 0) | np.isinf(y) | np.isinf(x) | (np.isnan(x) & ~np.isnan(y))).any():
        raise InputError(
            f"{curve.places[is_unusable.argmax()]}: a limit needs finite numbers, and a bound that is not negative."
            " If these are logarithms, write 'unit: log10'. Shade a bound of either sign with `regions` or `overlays`."
        )
    return y


def _masses(curve: Curve, given: Any) -> Floats:
    unit = unit_of_column(curve.titles[0], curve.remarks, given, "mass_unit", ENERGY)
    if given is None and has_logarithm(curve.remarks) and not any(map(has_logarithm, curve.titles)):
        raise InputError("its remarks speak of log10. Say what the masses are with `mass_unit`: GeV, or log10 GeV.")
    masses = unit.applied(curve.x)
    if (has_none := ~np.isfinite(curve.x) & ~np.isnan(curve.y)).any():
        raise InputError(f"{curve.places[has_none.argmax()]} has a limit, but no finite mass. Correct or remove it.")
    if (is_absurd := (masses < _LEAST_MASS) | (masses > _LARGEST_MASS)).any():
        row = int(is_absurd.argmax())
        advice = "Say which column has the masses with `mass_column`, or their unit with `mass_unit`."
        raise InputError(f"{curve.places[row]}: {curve.x[row]:g} cannot be a mass in {unit.name or 'GeV'}. {advice}")
    return masses


def _sigmas(curve: Curve, masses: Floats, given: Any) -> Floats:
    """Return a direct-detection limit's cross sections in cm², and raise `InputError` if any is implausible.

    Placeholders for "no limit" at the ends of the curve, such as 0 or 1e10, become NaN.
    """
    unit = unit_of_column(curve.titles[1], curve.remarks, given, "unit", AREA)
    sigmas = unit.applied(curve.y)
    is_absurd = (sigmas < LEAST_SIGMA) | (sigmas > LARGEST_SIGMA)
    advice = "State the unit in the column's title, or with `unit`, as in 'unit: pb' or 'unit: log10 cm2'."
    if np.count_nonzero(~is_absurd & ~np.isnan(sigmas)) > 1:
        rows = np.flatnonzero(~np.isnan(sigmas))
        runs = np.split(rows, np.flatnonzero(curve.y[rows[1:]] != curve.y[rows[:-1]]) + 1)
        placeholders = [place for place in range(len(runs)) if _is_placeholder(runs, place, curve.y, masses, sigmas)]
        for place in placeholders:
            is_at_an_end = place in (0, len(runs) - 1)
            sigmas[runs[place]], is_absurd[runs[place]] = np.nan, not is_at_an_end
        advice = (
            "Correct it. If the experiment has no reach there, write nan at an end of the curve, or make two files of"
            " the masses on either side."
        )
    if is_absurd.any():
        row = int(is_absurd.argmax())
        reading = f"{'log10 of ' * unit.is_logarithm}a limit in {unit.name or 'cm²'}"
        raise InputError(f"{curve.places[row]}: {curve.y[row]:g} cannot be {reading}. {advice}")
    return sigmas


def _is_placeholder(runs: list[Ints], place: int, written: Floats, masses: Floats, sigmas: Floats) -> bool:
    """Tell whether the rows runs[place] of a limit's file hold a placeholder for "no limit", such as 0, 1 or 1e10.

    Each run is a stretch of rows with one value. `written` has the numbers as in the file, and `sigmas` has them in
    cm².
    """
    run = runs[place]
    before = [(run[0], runs[place - 1][-1])] if place else []
    edges = before + [(run[-1], after[0]) for after in runs[place + 1 : place + 2]]  # Each has a row and its neighbour.
    if not edges:
        return False
    value, sigma = written[run[0]], sigmas[run[0]]
    is_round = bool(re.fullmatch(r"-?(?:[019]|9\.9+)\.?e.*|inf", np.format_float_scientific(value, trim="-")))
    if LEAST_SIGMA <= sigma <= LARGEST_SIGMA:  # In pb, 1 could be a limit.
        jump = _JUMP_OF_SEVERAL if len(run) > 1 else _JUMP_OF_ONE_ROW
        return is_round and value >= 1 and all(sigma > jump * sigmas[neighbour] for _, neighbour in edges)
    # A curve that was saved for shading often starts and ends straight up, far above the figure.
    is_steep = any(abs(masses[row] / masses[neighbour] - 1) < _JITTER for row, neighbour in edges)
    return is_round or len(run) > 1 or (sigma > LARGEST_SIGMA and is_steep)


def _rising(curve: Curve, masses: Floats, sigmas: Floats, place: str) -> tuple[Floats, Floats]:
    """Return a limit's masses and bounds in order of rising mass, without NaNs and repeated points.

    `InputError` is raised if the masses turn back by over 2%, since sorting would mix two branches of the curve.
    """
    rows = np.flatnonzero(~np.isnan(masses + sigmas))
    rows = rows[(np.diff(masses[rows], prepend=np.nan) != 0) | (np.diff(sigmas[rows], prepend=0) != 0)]
    if len(rows) < 2:
        raise InputError("a limit needs at least two points.")
    if masses[rows[0]] > masses[rows[-1]]:
        rows = rows[::-1]
    reached = np.maximum.accumulate(masses[rows])
    if (turns := masses[rows[1:]] < reached[:-1] - _JITTER * abs(reached[:-1])).any() or reached[0] == reached[-1]:
        first, second = (curve.places[row] for row in sorted(rows[turns.argmax() :][:2]))
        advice = f"A limit has one bound for each {place}: sort the rows, and keep one curve."
        raise InputError(f"from {first} to {second} the {place} stands still or turns round. {advice}")
    return reached, sigmas[rows]
