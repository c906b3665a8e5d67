"""Reads a file of upper limits on a cross section at the LHC: columns of text, or a table of HEPData."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.collider import searches
from sebsf.collider.limit_columns import DELTA_M, M_X, M_Y, MASS_KEYS, limit_columns
from sebsf.collider.limits import LhcLimit
from sebsf.errors import InputError
from sebsf.numerics.arrays import Floats
from sebsf.reading.curves import Numbered, read_columns
from sebsf.reading.documents import located, one_of
from sebsf.reading.numbers import real
from sebsf.reading.units import AREA, ENERGY, unit_of_column

KEYS = ("energy", "column", *MASS_KEYS.values(), "unit", "mass_unit")
_CM2_PER_PB = 1e-36
_LEAST_SIGMA, _LARGEST_SIGMA = 1e-9, 1e9  # pb. No limit of a collider lies outside this range.
_LEAST_TOP_MASS, _LARGEST_MASS = 20.0, 1e5  # GeV. A file whose heaviest m_Y is below the first is in another unit.
_LUMINOSITY = re.compile(r"(?i)[0-9] ?(?:/ ?|i|inverse )[fpa]b\b")  # In "137/fb", fb is no unit of the limit.
_STATED_ENERGY = re.compile(r"(?<![0-9.])(7|8|13|13\.6|14)(?:\.0)? ?TeV")
_ENERGY_AS_QUALIFIER = re.compile(r"(?<!\S)(7000|8000|13000|13600|14000)(?:\.0)?(?!\S)")


def read_lhc_limit(path: Path, kind: str, given: Mapping[str, Any] | None = None) -> LhcLimit:
    """Read an upper limit on the cross section of a pair of mediators.

    Parameters
    ----------
    path : Path
        Its columns are m_Y, then m_X or Δm, and the limit. For the kind "stable" they are m_Y and the limit. Masses
        are in GeV and limits in pb, unless the file or `given` says otherwise.
    kind : str
        One of "jets", "bottom", "top" and "stable".
    given : mapping, optional
        The values of any of `KEYS`, as text, as a scan file has them. Other keys are ignored.

    Returns
    -------
    LhcLimit

    Examples
    --------
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp(), "made-up.csv")
    >>> _ = path.write_text("m_Y [GeV],limit [fb]\\n600,4\\n1000,1\\n")
    >>> print(read_lhc_limit(path, "stable").at(m_Y=800, m_X=0).round(6))
    0.002
    """
    kind = one_of(kind, searches.KINDS, "kind of limit")
    columns = read_columns(path, independent=1 if kind == searches.STABLE else 2)
    with located(path):
        return lhc_limit_in(columns, kind, given or {})


def lhc_limit_in(columns: list[Numbered], kind: str, given: Mapping[str, Any]) -> LhcLimit:
    """Build an LHC cross-section limit from the columns of a file or a DataFrame, finding the masses among them.

    `kind` is the type of search: "jets", "bottom", "top" or "stable". `given` has the user's options, such as the
    collider energy, the units, and which columns to use.
    """
    mass_columns, limit = limit_columns(columns, 1 if kind == searches.STABLE else 2, given)
    energy = _energy(limit, given.get("energy"))
    sigmas = _sigmas(limit, given.get("unit"))
    has_a_limit = ~np.isnan(sigmas)
    places = [place for place, has_one in zip(limit.block.places, has_a_limit, strict=True) if has_one]
    masses = {role: _masses(each, given.get("mass_unit"))[has_a_limit] for role, each in mass_columns.items()}
    points, sigmas = _distinct(_points(masses, places), sigmas[has_a_limit], places)
    m_Y, *m_X = points.T.tolist()
    return LhcLimit(kind, energy, m_Y, m_X[0] if m_X else [], sigmas.tolist())


def _energy(limit: Numbered, given: Any) -> float:
    """Return the collider energy √s in TeV that an LHC limit from a file is for: the user's `given` value, or else 13.

    `InputError` is raised if the energy is neither 13 nor 13.6, or if none is given and the file mentions only energies
    other than 13 TeV.
    """
    energy = 13.0 if given is None else real(re.sub(r"(?i) *TeV$", "", str(given)), "energy")
    if energy not in searches.ENERGIES:
        raise InputError(f"energy must be 13 or 13.6, in TeV, not {energy:g}.")
    stated = set(map(float, _STATED_ENERGY.findall(f"{limit.block.remarks} {limit.column.name}")))
    stated |= {float(text) / 1000 for text in _ENERGY_AS_QUALIFIER.findall(limit.column.qualifiers)}
    if given is None and stated and energy not in stated:
        raise InputError(f"it names {max(stated):g} TeV. Say with `energy` whether the limit is for 13 or 13.6 TeV.")
    return energy


def _sigmas(limit: Numbered, given: Any) -> Floats:
    """Return the upper limits on the cross section from a column of a file, converted to pb.

    An entry that is missing, 0 or infinite means that there is no limit, and becomes NaN.
    """
    title, remarks = (_LUMINOSITY.sub("", text) for text in (limit.column.title, limit.block.remarks))
    unit = unit_of_column(title, remarks, given, "unit", AREA)
    is_an_area = unit.name.endswith(tuple(name for name, _ in AREA.units.values()))
    sigmas = unit.applied(limit.column.values) / (_CM2_PER_PB if is_an_area else 1.0)
    sigmas[(sigmas == 0) | (sigmas == np.inf)] = np.nan
    if (is_absurd := (sigmas < _LEAST_SIGMA) | (sigmas > _LARGEST_SIGMA)).any():
        row = int(is_absurd.argmax())
        raise InputError(
            f"{limit.block.places[row]}: {limit.column.values[row]:g} cannot be a limit in {unit.name or 'pb'}."
            " State the unit in the title or with `unit`, as in 'unit: log10 pb', and write nan where there is none."
        )
    return sigmas


def _masses(each: Numbered, given: Any) -> Floats:
    """Return the masses from a column of an LHC limit's data file, converted to GeV.

    Their unit is `given`, which is the value of the user's option `mass_unit`. Without that, it is read from the
    column's title or the file's comments.
    """
    remarks = each.block.remarks
    for column in each.block.columns:
        remarks = remarks.replace(column.title, "") if column is not each.column and column.title else remarks
    return unit_of_column(each.column.title, remarks, given, "mass_unit", ENERGY).applied(each.column.values)


def _points(masses: dict[str, Floats], places: list[str]) -> Floats:
    """Return the masses at which an LHC limit is tabulated, as rows (m_Y, m_X) or (m_Y), if they are plausible.

    `masses` has the mass columns of the limit's file, one of which may be Δm = m_Y − m_X. `places` names each row of
    the file, for the `InputError` that is raised for impossible masses.
    """
    m_Y = masses[M_Y] if M_Y in masses else masses[M_X] + masses[DELTA_M]
    m_X = [masses[M_X]] if M_X in masses else [m_Y - masses[DELTA_M]] if DELTA_M in masses else []
    points = np.column_stack([m_Y, *m_X])
    if len(points) <= points.shape[1]:
        raise InputError(f"a limit of this kind needs at least {points.shape[1] + 1} points.")
    if (is_absurd := ~((points >= 0) & (points <= _LARGEST_MASS)).all(axis=1)).any():
        advice = "Correct the row, or say which column is m_Y with `mass_column`, or their unit with `mass_unit`."
        raise InputError(f"{places[is_absurd.argmax()]} has a limit, but no possible masses. {advice}")
    if m_Y.max() < _LEAST_TOP_MASS:
        raise InputError(f"its heaviest m_Y is {m_Y.max():g} GeV. Give the unit of its masses, as in 'mass_unit: TeV'.")
    # The centres of a few bins on the diagonal may lie beyond it.
    if m_X and np.mean(m_X[0] > m_Y) > 0.5:
        raise InputError("in most of its rows X is heavier than Y. Say which column is m_Y with `mass_column`.")
    if m_X and (is_too_light := (m_Y > 0) & (m_Y < _LEAST_TOP_MASS) & (m_X[0] > 10 * m_Y)).any():
        row = is_too_light.argmax()
        raise InputError(
            f"{places[row]} has m_Y = {m_Y[row]:g} GeV, far below its m_X. Write all masses in one unit, and with no"
            " thousands separator."
        )
    return points


def _distinct(points: Floats, sigmas: Floats, places: list[str]) -> tuple[Floats, Floats]:
    """Sort the rows of a tabulated LHC cross-section limit, drop repeats, and return their masses and limits.

    `InputError` is raised if the same masses have two different limits. It is also raised if the rows cover nothing:
    they lie on one line in the (m_Y, m_X) plane, or a limit that depends on m_Y alone has only one mass.
    """
    distinct, firsts, numbers = np.unique(points, axis=0, return_index=True, return_inverse=True)
    first_of_each = firsts[numbers.ravel()]
    if (differs := sigmas != sigmas[first_of_each]).any():
        row = int(differs.argmax())
        advice = "Keep one limit for each point: that of one decay, one lifetime and one search."
        raise InputError(f"{places[first_of_each[row]]} and {places[row]} have the same masses. {advice}")
    if np.linalg.matrix_rank(distinct - distinct[0], rtol=1e-9) < points.shape[1]:
        raise InputError("its points lie on one line or at one mass, and cover no range. Give the whole map of limits.")
    return distinct, sigmas[firsts]
