"""Extract the parameter points from a table of earlier results, which a user gives as the input of a new scan."""

from collections.abc import Callable, Collection, Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from sebsf.axes.values import CHOICES, PARAMETER, SOLVE, encoded, spelling
from sebsf.errors import InputError
from sebsf.inputs.point import COORDINATES, masses_of
from sebsf.inputs.settings import DEFAULTS, SETTINGS, SOLVABLE, Point
from sebsf.models.theory import Model
from sebsf.numerics.arrays import Floats
from sebsf.reading.tables import TextTable
from sebsf.results import CARD, COLUMNS, parameter_column
from sebsf.scans.checks import solved_columns

# The δ that two spellings of a splitting give may differ by this much, as they may be rounded.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-4, 1e-12


def fixed_titles(table: TextTable, parameters: Collection[str]) -> set[str]:
    """Return the column titles in a user's table of points that must not be read as names of model parameters.

    This matters only if the table is the output of an earlier sebsf scan, and otherwise the set is empty. In such
    output, a title such as `width` means sebsf's own result, and a model parameter of the same name has the title
    `parameters.width`.
    """
    titles = [title.text for title in table.titles]
    if "model" not in titles or "status" not in titles:
        return set()
    fixed = {title for title in titles if parameter_column(title) == PARAMETER + title}
    later = {name for name, column in COLUMNS.items() if column.since > 1} | {CARD}
    if fixed & later & set(parameters) and not _has_mediator_mass(table, titles):
        return fixed - later
    return fixed


def _has_mediator_mass(table: TextTable, titles: list[str]) -> bool:
    """Tell whether a table of earlier results has a column m_Y that equals m_X + delta_m, the mass of X's partner Y.

    Tables from older versions of sebsf lack that column. A column m_Y in one of those is instead a model parameter that
    happens to have the same name.
    """
    try:
        m_X, delta_m, m_Y = (
            np.array([float(cell.replace(",", ".") or "nan") for cell in table.cells(titles.index(name))])
            for name in ("m_X", "delta_m", "m_Y")
        )
    except ValueError:
        return False
    return not (abs(m_X + delta_m - m_Y) > _RELATIVE_ROUNDING * m_X).any()


def given_masses(masses: Mapping[str, Floats], where: Callable[[int], str]) -> list[str]:
    """Choose which two of the columns m_X, m_Y, delta_m and delta in a table of earlier results to use as inputs.

    Two suffice, since delta_m = m_Y − m_X and delta = delta_m/m_X. One of the two is m_X, unless some row lacks m_X but
    has two of the others. That shows that the earlier scan was over those two, and that they gave no valid m_X in that
    row, for example because delta_m > m_Y.
    """
    splitting = _given_splitting(masses, where)
    is_known = {name: ~np.isnan(values) for name, values in masses.items()}
    for row in np.flatnonzero(~is_known["m_X"]).tolist():
        if len(others := [name for name in masses if is_known[name][row]]) == 2:
            return others
    return ["m_X", splitting]


def _given_splitting(masses: Mapping[str, Floats], where: Callable[[int], str]) -> str:
    """Return which of a table's redundant columns `delta`, `delta_m` and `m_Y` was the input for the mass splitting.

    `masses` has those columns and m_X, with NaN for a null. The input is the column that has a valid value in every row
    where another has any, and preferably one from which the others follow exactly. If they disagree by more than
    rounding, `InputError` is raised.
    """
    names = [name for name in masses if name != "m_X"]
    implied = {name: _masses_from(name, masses) for name in names}
    has_any = np.any([~np.isnan(masses[name]) for name in names], axis=0)

    def gives_the_others(name: str) -> bool:
        pairs = ((implied[name][other], masses[other]) for other in names)
        return all(np.array_equal(found, listed, equal_nan=True) for found, listed in pairs)

    usable = [name for name in names if _is_in_range(name, masses[name][has_any])] or names
    given = next(filter(gives_the_others, usable), usable[0])
    for other in names:
        delta, other_delta = implied[given]["delta"], implied[other]["delta"]
        is_close = np.isclose(delta, other_delta, rtol=_RELATIVE_ROUNDING, atol=_ABSOLUTE_ROUNDING)
        agrees = is_close | np.isnan(masses[other]) | np.isnan(masses[given]) | np.isnan(masses["m_X"])
        if other != given and not agrees.all():
            row = int(agrees.argmin())
            both = " and ".join(f"{name} = {masses[name][row]:g}" for name in (given, other))
            advice = "They say the same thing: keep one column."
            raise InputError(f"{where(row)}: {both} disagree. {advice}")
    return given


def _masses_from(splitting: str, masses: Mapping[str, Any]) -> dict[str, Floats]:
    """Compute m_X, m_Y, delta_m = m_Y − m_X and delta = delta_m/m_X from two columns of the table `masses`.

    One of the two is m_X. `splitting` names the other, which is "delta", "delta_m" or "m_Y".
    """
    with np.errstate(all="ignore"):
        return masses_of(Point(m_X=masses["m_X"], **{splitting: masses[splitting]}))._asdict()


def _is_in_range(name: str, values: Floats) -> bool:
    kind = SETTINGS[name].kind
    is_inside = (values >= kind.low) & (values <= kind.high)  # type: ignore[union-attr]
    return bool((is_inside | (values == SOLVE)).all())


def as_points(
    columns: dict[str, np.ndarray],
    results: Collection[str],
    models: Collection[Model],
    keys: Mapping[str, np.ndarray],
) -> dict[str, np.ndarray]:
    """Turn the input columns of a table of earlier results into the points of a new scan.

    If λ or a mass was tuned in a row to give the target Ωh², the new point has the value that was found. If none was
    found, it is tuned again. `columns` has NaN for a missing value, `results` names the table's output columns, and
    `keys` has the settings and parameters that the new scan's YAML file sets itself.
    """
    points = dict(columns)
    was_solved = ~np.isnan(points["target"]) if "target" in points else False
    for name in SOLVABLE:
        coordinate = COORDINATES[SETTINGS[name].solves_for]
        if name in points and any(coordinate in model.coordinates for model in models):
            points[name] = np.where(np.isnan(points[name]) & was_solved, SOLVE, points[name])
        elif "status" in results:  # For these models it is a result, or has no meaning.
            points.pop(name, None)
    for name in points.keys() - SOLVABLE:
        is_null = np.isnan(points[name])
        if name.startswith(PARAMETER) and (is_null & was_solved).any() and not solved_columns(points):
            raise InputError(
                f"in some rows no value of {spelling(name)} gave the target Ωh², and the table does not hold the range"
                " that was tried. Keep only the rows whose status is 'ok'."
            )
        if is_null.all():
            del points[name]
        elif None in CHOICES.get(name, ()):  # Here a null means that the setting is off.
            points[name] = np.where(is_null, encoded(name, None), points[name])
        elif "status" in results and name in SETTINGS and DEFAULTS[name] is None:
            # The rows with a null had no use for this setting, as for T_R, so any value serves them.
            points[name] = np.where(is_null, points[name][~is_null][0], points[name])
    if "status" in results and _follows_the_prescription(points):
        del points["radiative"]
    if not solved_columns({**keys, **points}):
        points.pop("target", None)
    elif "target" in points:
        points["target"] = np.nan_to_num(points["target"], nan=DEFAULTS["target"])
    elif "omega_h2" in results and "status" not in results and "target" not in keys:
        advice = "Call it `target` to solve for its values, or remove it."
        raise InputError(f"the column omega_h2 could be an old result, or what to solve for. {advice}")
    return points


def _follows_the_prescription(points: Mapping[str, np.ndarray]) -> bool:
    """Tell whether the setting `radiative` has its default value in every row of a table of parameter points.

    That setting adds the annihilations X X → q q̄ g and X X → g g. Its default depends on the row's `prescription`, a
    named set of physics choices such as "standard".
    """
    if not {"radiative", "prescription"} <= points.keys():
        return False
    defaults = [encoded("radiative", Point(prescription=name).is_radiative) for name in CHOICES["prescription"]]
    return np.array_equal(points["radiative"], np.take(defaults, points["prescription"].real.astype(int)))


def check_naming(key: str, listed: list[str], columns: Mapping[str, np.ndarray], in_scan: Collection[str]) -> None:
    """Raise `InputError` if a user's table of points assigns models or parameter cards in a way the scan cannot follow.

    `listed` has the cells of the table's column `key`, which is "model" or "card". A scan runs every point with each of
    the models and parameter cards that its YAML file names (`in_scan`). So the cells may name only those, and the table
    must have the same points for each one that it names.
    """
    scanned = set(map(_file_name, in_scan))
    advice = f"Remove the column to run every point in the scan's {key}s, or make a list and a scan for each {key}."
    names = dict.fromkeys(listed)
    for name in names:
        if _file_name(name) not in scanned:
            raise InputError(f"its column {key} has '{name[:60]}', which is no {key} of this scan. {advice}")
    if len(names) > 1:
        points: dict[str, set[tuple[complex, ...]]] = {_file_name(name): set() for name in names}
        short_names = {name: _file_name(name) for name in names}
        for name, *values in zip(listed, *(values.tolist() for values in columns.values()), strict=True):
            points[short_names[name]].add(tuple(values))
        first, *others = points.values()
        if any(other != first for other in others):
            raise InputError(f"its column {key} has other points for each {key}. {advice}")


def _file_name(model: str) -> str:
    """Return the file name in the path of a model or a parameter card, in lower case and without the folders.

    A model that an earlier table of results names is thus recognised even if that table was made in another folder.
    """
    return PureWindowsPath(model.removeprefix("'")).name.lower()
