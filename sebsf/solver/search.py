"""Solves for the coupling λ, the splitting δ, the mass m_X or a model parameter that gives a target value of Ωh².

Ωh² is first sampled over the range of the unknown, and a root of ln(Ωh²/target) is then refined between two samples.
The root finding of many points advances in step, so that their next trial values are computed as one batch.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

from sebsf.errors import InputError, NoAnswerError, StatusKind
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import filled
from sebsf.inputs.settings import EMPTY, PERTURBATIVE_LIMIT, Point
from sebsf.numerics.grouping import isolating_failures
from sebsf.numerics.roots import Samples, add_together, add_where_needed, first_roots
from sebsf.solver.effects import Effects
from sebsf.solver.outcomes import Outcome, outcomes, rough_omega_h2
from sebsf.solver.tasks import Workbench
from sebsf.solver.trials import first_trials

FAR_ABOVE = 1000.0  # An Ωh² above this multiple of the target need not be precise.
_FAR_BELOW = -3.0  # Between two trials with a lower ln(Ωh²/target), a resonance's dip holds no root.
_IN_DOUBT = 0.3  # A rough ln(Ωh²/target) that is nearer to 0 is computed again.
_OFF_TARGET = 1e-3  # A larger |ln(Ωh²/target)| is beyond the tolerance of a root.
_SYMBOLS = {"lam": "λ", "delta": "δ", "m_X": "m_X"}


class Found(NamedTuple):
    """The value of a tuned quantity, such as the coupling λ or a mass, that gives the target Ωh².

    It also says whether other values give the target too, and whether Ωh² grows with the unknown there.
    """

    value: float
    is_among_several: bool
    is_rising: bool  # Whether Ωh² grows with the unknown there.


def search(bench: Workbench, points: Sequence[Point], effects: Effects) -> list[Found | NoAnswerError | InputError]:
    """Find, for each point, the value of its unknown (such as λ or a mass) that gives the target Ωh².

    The points may differ only in their masses and parameters. If there are several solutions, the largest is taken. The
    exception is λ when dark matter starts with no abundance: then the smallest is taken, which is the freeze-in
    solution. A point without a solution gets an error object instead, which says why, or that the model rejects it.
    """
    mismatch, has_extensions = _Mismatch(bench, points, effects), bench.extensions != Extensions()
    trials = {
        Samples(mismatch, number): first_trials(bench.model, point, has_extensions)
        for number, point in enumerate(points)
    }
    solves_for_lam = points[0].solves_for_lam
    from_below = effects.starts_empty and solves_for_lam
    # Where the slope of ln Ωh² has a bound, most of the range need not be sampled.
    bounded = {samples: its for samples, its in trials.items() if its.largest_changes}
    add_where_needed({samples: (its.values, its.largest_changes or []) for samples, its in bounded.items()})
    add_together(
        {
            samples: [value for value in its.near_poles if _could_dip_to_a_root(samples, its.values, value)]
            for samples, its in bounded.items()
        }
    )
    roots = first_roots(list(bounded), from_below)
    # That there is no solution is never said on the strength of the bound.
    left = {samples: its for samples, its in trials.items() if samples not in roots}
    if solves_for_lam and effects.is_coupled:
        for samples, its in left.items():
            samples.values |= _rough_values(bench, points[samples.number], effects, its.values)
    add_together({samples: sorted({*its.values, *its.near_poles}) for samples, its in left.items()})
    roots |= first_roots(list(left), from_below)
    return [
        _found(samples, *roots[samples]) if samples in roots else mismatch.why_no_root(samples) for samples in trials
    ]


def _found(samples: Samples, root: float, is_among_several: bool) -> Found:
    """Return the value `root` of a tuned quantity, such as λ, that gives the target Ωh², and whether Ωh² rises there.

    `samples` holds ln(Ωh²/target) at the values tried. The sign of the slope is read from the sample nearest to `root`
    at which this logarithm is clearly different from 0.
    """
    off_target = [(argument - root, value) for argument, value in samples.values.items() if abs(value) > _OFF_TARGET]
    step, value = min(off_target, key=lambda sample: abs(sample[0]), default=(0.0, 0.0))
    return Found(root, is_among_several, is_rising=step * value > 0)


class _Mismatch:
    """ln(Ωh²/target) as a function of a quantity, such as λ, that is tuned to give the target relic density.

    It is NaN where Ωh² cannot be computed. The reason is kept, to tell the user if no root is found.
    """

    def __init__(self, bench: Workbench, points: Sequence[Point], effects: Effects) -> None:
        self._bench, self._points, self._effects, self._target = bench, points, effects, points[0].target
        self._errors: list[dict[float, NoAnswerError | InputError]] = [{} for _ in points]

    def __call__(self, wanted: list[tuple[int, float]]) -> list[float]:
        """Return ln(Ωh²/target) for each pair (index of a parameter point, trial value) in `wanted`.

        The trial value is that of the quantity, such as λ or a mass, that is being tuned to give the target Ωh².
        """
        # A model need not make sense over the whole range.
        return isolating_failures(self._values, wanted, (InputError,), self._without_value)

    def why_no_root(self, samples: Samples) -> NoAnswerError | InputError:
        """Return the error that explains why no value tried for a tuned quantity, such as λ, gives the target Ωh²."""
        if valued := {argument: value for argument, value in samples.in_order() if not math.isnan(value)}:
            return _why_none(self._points[samples.number], valued)
        errors = [error for _, error in sorted(self._errors[samples.number].items())]
        return next((error for error in errors if isinstance(error, InputError)), errors[0])

    def _values(self, wanted: list[tuple[int, float]]) -> list[float]:
        if self._points[0].solves_for_lam:
            points, lams = [self._points[number] for number, _ in wanted], [lam for _, lam in wanted]
        else:
            points = [filled(self._points[number], value) for number, value in wanted]
            lams = [point.lam or 0.0 for point in points]
        values = []
        for part, tasks in self._bench.in_batches(points, lams):
            values += self._logarithms(wanted[part], outcomes(tasks, self._effects, FAR_ABOVE * self._target))
        return values

    def _logarithms(self, wanted: list[tuple[int, float]], found: list[Outcome]) -> list[float]:
        values = []
        for trial, outcome in zip(wanted, found, strict=True):
            if isinstance(outcome, NoAnswerError):
                values += self._without_value(trial, outcome)
            else:
                values.append(math.log(outcome.omega_h2 / self._target))
        return values

    def _without_value(self, trial: tuple[int, float], error: NoAnswerError | InputError) -> list[float]:
        number, value = trial
        self._errors[number][value] = error
        return [math.nan]


def _rough_values(bench: Workbench, point: Point, effects: Effects, lams: list[float]) -> dict[float, float]:
    """Return quick estimates of ln(Ωh²/target) at the couplings `lams`, for finding the λ that gives the target Ωh².

    They come from the coupled Boltzmann equations, and the caller computes accurately any that are left out. An
    estimate is left out if it is too close to 0 for its sign to be certain. Unless the estimates clearly change sign,
    those nearest to 0 are left out too: possibly no λ gives the target, and the error message must then quote an
    accurate value for the closest Ωh².
    """
    try:
        ((_, (task,)),) = bench.in_batches([point], lams[:1])
    except InputError:
        return {}
    rough = rough_omega_h2(task.work, effects, lams)
    found = {lam: math.log(each / point.target) for lam, each in zip(lams, rough, strict=False) if 0 < each < math.inf}
    changes_sign = len(found) == len(lams) and min(found.values()) < -_IN_DOUBT < _IN_DOUBT < max(found.values())
    nearest = 0.0 if changes_sign else min(map(abs, found.values()), default=0.0)
    return {lam: value for lam, value in found.items() if abs(value) > nearest + _IN_DOUBT}


def _could_dip_to_a_root(samples: Samples, values: list[float], near_a_pole: float) -> bool:
    place = bisect(values, near_a_pole)
    neighbours = [samples(value) for value in values[max(place - 1, 0) : place + 1]]
    return max((each for each in neighbours if not math.isnan(each)), default=math.inf) > _FAR_BELOW


def _why_none(point: Point, log_ratios: dict[float, float]) -> NoAnswerError:
    """Return the error, such as "overabundant", for a point at which tuning λ or another input misses the target Ωh².

    `log_ratios` maps each value of that input that was tried to ln(Ωh²/target).
    """
    symbol, unit = _SYMBOLS.get(str(point.unknown), point.unknown), " GeV" if point.unknown == "m_X" else ""
    span = f"for {symbol} from {min(log_ratios):.3g} to {max(log_ratios):.3g}{unit}"
    lowest, highest = min(log_ratios.values()), max(log_ratios.values())
    if point.unknown_is_a_parameter and lowest == highest and len(log_ratios) > 1:
        omega_h2 = point.target * math.exp(lowest)
        return NoAnswerError(StatusKind.NO_SOLUTION, f"{symbol} enters nothing, since Ωh² is {omega_h2:.3g} {span}")
    if highest < 0:
        needs_conversion = point.solves_for_lam and not point.is_coupled and point.between is None
        advice = "; switch on `conversion` to reach smaller λ" if needs_conversion else ""
        return NoAnswerError(
            StatusKind.UNDERABUNDANT, f"Ωh² is at most {point.target * math.exp(highest):.3g} {span}{advice}"
        )
    if lowest > 0:
        ends = {point.lambda_max: ", which is `lambda_max`", PERTURBATIVE_LIMIT: ", the perturbative limit"}
        limit = ends.get(max(log_ratios), "") if point.solves_for_lam else ""
        least = point.target * min(math.exp(lowest), FAR_ABOVE)
        advice = "; set `start` to `empty` to look for freeze-in" if limit and point.start != EMPTY else ""
        return NoAnswerError(StatusKind.OVERABUNDANT, f"Ωh² is at least {least:.3g} {span}{limit}{advice}")
    return NoAnswerError(
        StatusKind.NO_SOLUTION, f"Ωh² passes {point.target:g} only where it jumps or has no value, {span}"
    )
