"""The theoretical uncertainty band of a result: the range that its central value and its variations span.

A variation repeats the calculation with one change, such as a doubled scale of α_s. If one of the variations has no
result, the band has no known end on one or both sides, and such an end is null.
"""

from collections.abc import Mapping, Sequence

from sebsf.dark_sector.variations import VARIATIONS, variations_that_matter
from sebsf.errors import NoAnswerError, StatusKind
from sebsf.numerics.grouping import taken
from sebsf.results import Columns
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import Outcome, omega_h2_of, outcomes
from sebsf.solver.search import Found
from sebsf.solver.solutions import Solution
from sebsf.solver.tasks import Task


def rows_by_variation(names_by_row: Sequence[Sequence[str]]) -> dict[str, list[int]]:
    """Map each variation of the calculation, such as a doubled scale of α_s, to the indices of the points that need it.

    Variations serve to estimate the theoretical uncertainty. `names_by_row` lists the names of those that each point
    needs.
    """
    needing = {name: [row for row, names in enumerate(names_by_row) if name in names] for name in VARIATIONS}
    return {name: rows for name, rows in needing.items() if rows}


def omega_h2_band(tasks: Sequence[Task], effects: Effects, centrals: Sequence[Outcome]) -> Columns:
    """Recompute Ωh² under each uncertainty variation, and return the columns of its lowest, highest and every value.

    `centrals` are the solutions without any variation. A variation is, for example, a doubled scale of α_s.
    """
    parts: list[dict[str, float | None]] = [{} for _ in tasks]
    for name, rows in rows_by_variation([_variations_of(effects, central) for central in centrals]).items():
        varied = outcomes(taken(tasks, rows), effects._replace(variation=VARIATIONS[name]))
        for row, outcome in zip(rows, varied, strict=True):
            parts[row][name] = omega_h2_of(outcome)
    bands = [_envelope([omega_h2_of(central), *its.values()]) for central, its in zip(centrals, parts, strict=True)]
    return {
        "omega_h2_low": [low for low, _ in bands],
        "omega_h2_high": [high for _, high in bands],
        "variations": parts,
    }


def band_of_unknown(unknown: str, central: Found, varied: Mapping[str, float | NoAnswerError]) -> Columns:
    """Return the uncertainty band of the λ, mass splitting δ or m_X that gives the target Ωh², as one row's columns.

    The band spans the `central` value and the values in `varied`, each of which was found with one change to the
    calculation, such as a doubled scale of α_s. If no value gives the target after such a change, `varied` holds an
    error instead. The band's end on the side where the value would lie is then None, and both ends are None if that
    side is not known.
    """
    parts = {name: None if isinstance(found, NoAnswerError) else found for name, found in varied.items()}
    reasons = {found.kind for found in varied.values() if isinstance(found, NoAnswerError)}
    known = [central.value, *(value for value in parts.values() if value is not None)]
    # A variation with too much dark matter everywhere opens the band on the side to which Ωh² falls, and one with too
    # little on the other. Any other reason opens both sides.
    needs_larger, needs_smaller = StatusKind.OVERABUNDANT, StatusKind.UNDERABUNDANT
    if central.is_rising:
        needs_larger, needs_smaller = needs_smaller, needs_larger
    low = None if reasons - {needs_larger} else min(known)
    high = None if reasons - {needs_smaller} else max(known)
    return {f"{unknown}_low": [low], f"{unknown}_high": [high], f"{unknown}_variations": [parts]}


def _variations_of(effects: Effects, central: Outcome) -> list[str]:
    if not isinstance(central, Solution):
        return []
    return variations_that_matter(
        effects.sommerfeld, effects.binds, effects.is_coupled, central.has_degenerate_flavours
    )


def _envelope(values: list[float | None]) -> tuple[float | None, float | None]:
    """Return the smallest and the largest of the values, or (None, None) if any of them is None."""
    known = [value for value in values if value is not None]
    return (min(known), max(known)) if len(known) == len(values) else (None, None)
