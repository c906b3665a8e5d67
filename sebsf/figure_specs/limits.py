"""A limit of direct detection from a user's file, and the ratio of a cross section to it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sebsf.errors import InputError
from sebsf.figure_specs.figure_looks import COLOUR_ALIAS, colour_of, file_of, text_of
from sebsf.figure_specs.limit_columns import LARGEST_SIGMA, LEAST_SIGMA, check_kind, limit_curve
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats, Ints
from sebsf.reading.curves import Curve, read_columns
from sebsf.reading.documents import as_mapping, keyed, located, one_of
from sebsf.reading.numbers import truth
from sebsf.reading.units import AREA, ENERGY, has_logarithm, unit_of_column

# A spin-independent limit assumes equal couplings to protons and neutrons, so it is compared with the mean over xenon.
COMPARED = {"SI": "sigma_si_xe", "SD_p": "sigma_sd_p", "SD_n": "sigma_sd_n"}
KEYS = ("file", "kind", "label", "column", "mass_column", "unit", "mass_unit", "rescale", "colour")
_KIND_ALIASES = {"sdproton": "SD_p", "sdneutron": "SD_n", "spinindependent": "SI"}
_LEAST_MASS, _LARGEST_MASS = 1e-9, 1e20  # GeV
_JITTER = 0.02  # The mass of a curve that was read off a figure may step back by this share, where the curve is steep.
# In any unit, a round number is no limit if it is this many times its neighbours: in one row, and in several.
_JUMP_OF_ONE_ROW, _JUMP_OF_SEVERAL = 1e8, 1e4


@dataclass(frozen=True)
class Limit:
    """Holds a limit's numbers, so that a figure can be drawn again without its file."""

    label: str
    kind: str
    masses: list[float]  # They never fall, and are in GeV.
    sigmas: list[float]  # in cm²
    rescale: bool = False  # Whether σ is multiplied by X's share of the dark matter.
    colour: str = ""

    @property
    def compared(self) -> str:
        """Name the column that the limit bounds."""
        return COMPARED[self.kind]

    @property
    def ratio_column(self) -> str:
        """Name the column with each point's ratio to the limit."""
        return "_".join(["ratio_to", *re.findall(r"[^\W_]+", self.label)])

    def at(self, m_X: Floats) -> Floats:
        """Interpolate ln σ linearly in ln m_X. Outside the file's range, the limit is NaN."""
        return np.exp(np.interp(np.log(m_X), np.log(self.masses), np.log(self.sigmas), left=np.nan, right=np.nan))

    def ratios(self, m_X: Floats, sigma: Floats, omega_h2: Floats) -> Floats:
        """Return σ/limit, which is above 1 where a point is excluded, and NaN where it is not tested."""
        share = np.minimum(1, omega_h2 / OBSERVED_OMEGA_H2) if self.rescale else 1
        return share * sigma / self.at(m_X)


def read_limit(entry: Any, folder: Path) -> Limit:
    """Read one entry of a figure's `limits`, and its file."""
    given = keyed(as_mapping(entry, "a limit", "{file: limit.txt, kind: SI}"), KEYS, COLOUR_ALIAS)
    if "kind" not in given or str(given["kind"]).upper() == "SD":
        raise InputError("a limit needs its `kind`: SI, SD_p for protons or SD_n for neutrons.")
    kind = one_of(given["kind"], COMPARED, "kind of limit", _KIND_ALIASES)
    path = file_of(given, folder)
    columns = read_columns(path)
    with located(path):
        curve = limit_curve(columns, given.get("column"), given.get("mass_column"))
        check_kind(kind, curve, path)
        masses = _masses(curve, given.get("mass_unit"))
        masses, sigmas = _rising(curve, masses, _sigmas(curve, masses, given.get("unit")))
    return Limit(
        label=text_of(given.get("label", path.stem.replace("_", " ")), "label"),
        kind=kind,
        masses=masses.tolist(),
        sigmas=sigmas.tolist(),
        rescale=truth(given.get("rescale", "false"), "rescale"),
        colour=colour_of(given),
    )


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
    """Return the limit in cm², with NaN at the ends where the file only says that there is none."""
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
    """Tell whether a run of rows with one value only says that there is no limit, as 1, 1e10 or 0 may."""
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


def _rising(curve: Curve, masses: Floats, sigmas: Floats) -> tuple[Floats, Floats]:
    """Drop gaps and repeated points. Masses that turn round are refused, since sorting would mix two branches."""
    rows = np.flatnonzero(~np.isnan(masses + sigmas))
    rows = rows[(np.diff(masses[rows], prepend=0) != 0) | (np.diff(sigmas[rows], prepend=0) != 0)]
    if len(rows) < 2:
        raise InputError("a limit needs at least two points.")
    if masses[rows[0]] > masses[rows[-1]]:
        rows = rows[::-1]
    reached = np.maximum.accumulate(masses[rows])
    if (turns := masses[rows[1:]] < (1 - _JITTER) * reached[:-1]).any() or reached[0] == reached[-1]:
        first, second = (curve.places[row] for row in sorted(rows[turns.argmax() :][:2]))
        advice = "A limit has one cross section for each mass: sort the rows, and keep one curve."
        raise InputError(f"from {first} to {second} the mass stands still or turns round. {advice}")
    return reached, sigmas[rows]
