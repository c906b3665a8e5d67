"""The columns of results for many points. No result depends on which other points come with it."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from operator import attrgetter

from sebsf.errors import InputError, NoAnswerError
from sebsf.models.theory import Model
from sebsf.points.extensions import Extensions
from sebsf.points.point import filled, shared_part
from sebsf.points.settings import DEFAULTS, Point
from sebsf.results import FIELDS, PASSING_FAILURE, Columns, joined
from sebsf.solver.detection import add_detection
from sebsf.solver.outputs import outcome_columns, point_columns
from sebsf.solver.physics import Effects
from sebsf.solver.search import FAR_ABOVE, search
from sebsf.solver.shared_work import Outcome, SharedWork
from sebsf.solver.trials import Trials, first_trials
from sebsf.solver.uncertainty import lam_columns, omega_h2_columns, variations_of

_MASSES_AT_ONCE, _LAMS_AT_ONCE = 32, 256
_LARGEST_N_AHEAD = 10
_LONGEST_STATUS = 500
_all_but_lam = attrgetter(*(name for name in Point._fields if name != "lam"))


def evaluate(
    model: Model, points: Sequence[Point], extensions: Extensions, *, channels: bool = False, strict: bool = True
) -> Columns:
    """A column for each field of `Result`. Unless `strict`, an error at a point becomes its status."""
    parts: list[Columns] = []
    places: list[int] = []
    waiting: list[_Batch] = []
    for sharing in _places_by([shared_part(point) for point in points], range(len(points))):
        chunks = list(_chunks(points, sharing))
        places += chain.from_iterable(chunks)
        waiting.append(_Batch(model, extensions, [[points[place] for place in chunk] for chunk in chunks], channels))
        if len(waiting) == _MASSES_AT_ONCE or not waiting[-1].can_go_ahead:
            parts.append(_in_turns(waiting, strict))
    if waiting:
        parts.append(_in_turns(waiting, strict))
    columns = joined(parts, FIELDS)
    if places != sorted(places):
        order = sorted(range(len(places)), key=places.__getitem__)
        columns = {name: list(map(values.__getitem__, order)) for name, values in columns.items()}
    add_detection(model, points, columns)
    return columns


def failure_status(error: Exception) -> str:
    """The status of a point at which this error was raised. A lack of memory is no fault of the point."""
    if isinstance(error, MemoryError):
        raise error
    kind = PASSING_FAILURE if isinstance(error, OSError) else f"failed: {type(error).__name__}"
    status = f"invalid: {error}" if isinstance(error, InputError) else f"{kind}: {error}"
    return status[:_LONGEST_STATUS].encode(errors="replace").decode()


def _in_turns(waiting: list["_Batch"], strict: bool) -> Columns:
    """Solve the batches, join their rows, and empty the list.

    Each stage is taken for all batches before the next, so that its code and its tables stay in the processor's cache.
    """
    parts: list[Columns] = []
    goes_ahead = len(waiting) > 1 and waiting[-1].can_go_ahead
    for _ in zip_longest(*[batch.stages() for batch in waiting if goes_ahead]):
        pass
    while waiting:
        batch = waiting.pop(0)
        parts += map(batch.columns if strict else batch.columns_or_failures, batch.chunks)
    return parts[0] if len(parts) == 1 else joined(parts, FIELDS)


def _places_by(keys: Sequence[Hashable], places: Sequence[int]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for key, place in zip(keys, places, strict=True):
        groups.setdefault(key, []).append(place)
    return list(groups.values())


def _chunks(points: Sequence[Point], places: list[int]) -> Iterator[list[int]]:
    """Points that differ in λ alone are solved together, and each search by itself."""
    for alike in _places_by(
        [place if points[place].unknown else _all_but_lam(points[place]) for place in places], places
    ):
        for start in range(0, len(alike), _LAMS_AT_ONCE):
            yield alike[start : start + _LAMS_AT_ONCE]


class _Batch:
    """Points that differ only in settings that share their work."""

    def __init__(self, model: Model, extensions: Extensions, chunks: list[list[Point]], channels: bool) -> None:
        self._model, self._extensions, self.chunks, self._channels = model, extensions, chunks, channels
        self._n_max = max([Effects.of(chunk[0]).n for chunk in chunks])
        self._latest: tuple[Hashable, SharedWork] | None = None
        self._solved_ahead: list[list[Outcome]] = []  # These are the outcomes of the first chunk, or none.
        # Only small work is done ahead, and none that calls a user's function.
        self.can_go_ahead = (
            not (model.is_imported or any(chunk[0].unknown or chunk[0].is_coupled for chunk in chunks))
            and self._n_max <= _LARGEST_N_AHEAD
            and extensions == Extensions()
        )

    def stages(self) -> Iterator[object]:
        """Compute ahead for the first chunk, one part at a time. An error is left for `columns` to meet again."""
        first_chunk = self.chunks[0]
        with suppress(Exception):
            yield from self._work(first_chunk[0]).stages(first_chunk[0])
            if len(first_chunk) == 1:  # The histories of many λ would take too much memory.
                self._solved_ahead.append(self._outcomes(first_chunk))

    def columns_or_failures(self, points: list[Point]) -> Columns:
        try:
            return self.columns(points)
        except Exception as error:  # A user's function can raise anything.
            status = failure_status(error)
        if len(points) == 1:
            return self._without_answer(points[0], status)
        return joined([self.columns_or_failures([point]) for point in points], FIELDS)

    def columns(self, points: list[Point]) -> Columns:
        """The rows of one point with an unknown, or of points that differ in λ alone."""
        return self._searched(points[0]) if points[0].unknown else self._solved(points)

    def _solved(self, points: list[Point], is_one_of_several: bool = False) -> Columns:
        work = self._work(points[0])
        outcomes = self._solved_ahead.pop() if self._solved_ahead else self._outcomes(points)
        outputs = outcome_columns(work, points, outcomes, self._channels, is_one_of_several)
        band = omega_h2_columns(work, points, outcomes) if points[0].uncertainty else {}
        return point_columns(self._model, points) | outputs | band

    def _outcomes(self, points: list[Point]) -> list[Outcome]:
        return self._work(points[0]).outcomes(points[0], [point.lam or 0.0 for point in points])

    def _searched(self, point: Point) -> Columns:
        limits = self._limits(point) if point.solves_for_lam else {}
        trials = first_trials(self._model, point, has_extensions=self._extensions != Extensions())
        try:
            value, is_one_of_several = search(point, trials, self._work)
        except NoAnswerError as error:
            columns = self._without_answer(point, str(error))
            if point.solves_for_lam:  # The masses are known, and so are their flags.
                with suppress(InputError):
                    columns |= outcome_columns(self._work(point), [point], [error], False, False)
            return columns | limits
        band = self._lam_band(point, trials, value) if point.solves_for_lam and point.uncertainty else {}
        return self._solved([filled(point, value)], is_one_of_several) | limits | band

    def _lam_band(self, point: Point, trials: Trials, lam: float) -> Columns:
        work = self._work(point)
        wanted = variations_of(point, work.outcomes(point, [lam]))
        return lam_columns(lam, wanted, lambda variation: search(point, trials, lambda _: work.varied(variation))[0])

    def _limits(self, point: Point) -> Columns:
        """Ωh² in chemical equilibrium as λ → 0, with its band, unless it is far above the target."""
        work, ceiling = self._work(point), FAR_ABOVE * point.target
        at_zero = point._replace(lam=0.0, conversion=False, start=DEFAULTS["start"])
        with suppress(InputError):  # A model need not make sense at λ = 0.
            (limit,) = work.outcomes(at_zero, [0.0], ceiling)
            if not isinstance(limit, NoAnswerError) and limit.omega_h2 <= ceiling:
                band = omega_h2_columns(work, [at_zero], [limit]) if point.uncertainty else {}
                ends = {f"omega_h2_limit_{end}": band.get(f"omega_h2_{end}", [None]) for end in ("low", "high")}
                return {"omega_h2_limit": [limit.omega_h2], **ends}
        return {}

    def _without_answer(self, point: Point, status: str) -> Columns:
        return point_columns(self._model, [point]) | {"status": [status], "flags": [[]], "channels": [{}]}

    def _work(self, point: Point) -> SharedWork:
        """A search for a mass changes the shared part at every trial, so only the latest is kept."""
        shared = shared_part(point)
        if self._latest is None or self._latest[0] != shared:
            self._latest = shared, SharedWork(self._model, point, self._extensions, self._n_max)
        return self._latest[1]
