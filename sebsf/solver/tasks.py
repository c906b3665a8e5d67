"""Divides parameter points into batches that fit into memory, and caches the rates at recently used masses."""

from collections import OrderedDict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sebsf.errors import NoAnswerError
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import shared_part
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.solver.coupled import CoupledEquations
from sebsf.solver.mass_point import MassPoint, reaches
from sebsf.solver.thermal_history import ThermalHistory

_MOST_MASS_POINTS = 64  # A larger batch is no faster.
_MOST_TASKS, _FEWEST_TASKS = 512, 32
# These bound a batch's memory. The first is in units of one pair of dark particles with few levels, and the second in
# units of one such pair at one λ.
_ROOM_FOR_MASS_POINTS, _ROOM_FOR_TASKS = 2000, 16000


def mass_points_at_once(model: Model, n_max: int, refine: int) -> int:
    """Return for how many points (m_X, m_Y) the rates can be computed in one batch without using too much memory.

    The memory grows with the number of pairs of dark particles, with the square of `refine`, the factor by which the
    numerical grids are made finer, and with the cube of `n_max`, the highest principal quantum number of the bound
    states.
    """
    size = _pairs(model) * (refine**2 + (n_max / 10) ** 3)
    return max(1, min(int(_ROOM_FOR_MASS_POINTS / size), _MOST_MASS_POINTS))


def _pairs(model: Model) -> int:
    return sum([particle.dark for particle in model.table.particles]) ** 2


class SharedWork:
    """A cache of the rates at one set of masses, shared by points that differ only in λ or in the effects included.

    It serves bound states with principal quantum numbers up to `n_max`.
    """

    def __init__(self, model: Model, point: Point, extensions: Extensions, n_max: int) -> None:
        self.model, self.point, self.extensions, self.n_max = model, point, extensions, n_max
        self._mass_points: dict[float, MassPoint] = {}
        # For each kind of timeline, this has the batch in which the mass point was computed and its place there.
        self.histories: dict[Hashable, tuple[ThermalHistory, int] | NoAnswerError] = {}
        # A search and then the flags come back to the same λ, so the latest equations are kept with their key.
        self.latest_equations: tuple[Hashable, CoupledEquations] | None = None

    def mass_point(self, reach: float | None = None) -> MassPoint:
        """Return the model evaluated at one parameter point's masses, as the input from which its rates are computed.

        Coannihilation is limited to pairs of dark particles with m_a + m_b ≤ (2 + reach) m_X. By default, `reach` is
        the smallest such cutoff that the solver tries.
        """
        if reach is None:
            reach = reaches(self.model, self.extensions, self.point.is_coupled)[0]
        if reach not in self._mass_points:
            self._mass_points[reach] = MassPoint(self.model, self.point, self.extensions, reach)
        return self._mass_points[reach]

    @cached_property
    def serves_any_lam(self) -> bool:
        """Tell whether the rates cached for one choice of masses hold at every coupling λ, not just at one."""
        return not self.mass_point().is_for_one_lam


class Task(NamedTuple):
    """One parameter point to be solved: a set of masses with its cached rates, and a value of the coupling λ."""

    work: SharedWork
    lam: float


class Workbench:
    """Prepares parameter points for the solver, so that points with the same masses share one cache of rates.

    It keeps the caches of as many sets of masses as fit into memory, and drops the one that was used longest ago.
    """

    def __init__(self, model: Model, extensions: Extensions, n_max: int, refine: int) -> None:
        self.model, self.extensions, self._n_max = model, extensions, n_max
        self.most_mass_points = mass_points_at_once(model, n_max, refine)
        self._most_tasks = max(_FEWEST_TASKS, min(_ROOM_FOR_TASKS // (_pairs(model) * refine), _MOST_TASKS))
        # A key is a shared part, with None or with the one λ that the work serves. The last used comes last.
        self._works: OrderedDict[tuple[Hashable, float | None], SharedWork] = OrderedDict()

    def in_batches(self, points: Sequence[Point], lams: Sequence[float]) -> Iterator[tuple[slice, list[Task]]]:
        """Yield the parameter points in batches that fit into memory, ready for solving their Boltzmann equations.

        Each batch is a slice of `points` and a list with one `Task` per point, which holds the cache of rates for the
        point's masses and its coupling λ from `lams`. `InputError` is raised if the model rejects a point.
        """
        start = 0
        tasks: list[Task] = []
        works: set[SharedWork] = set()
        previous = None
        for point, shared, lam in zip(points, map(shared_part, points), lams, strict=True):
            # Along an axis of λ, a point mostly has the work of the one before it.
            work = tasks[-1].work if shared == previous and tasks[-1].work.serves_any_lam else self._kept(shared, lam)
            previous = shared
            if len(tasks) == self._most_tasks or (len(works) == self.most_mass_points and work not in works):
                yield slice(start, start + len(tasks)), tasks
                start, tasks, works = start + len(tasks), [], set()
            work = work or self._new(point, lam)
            tasks.append(Task(work, lam))
            works.add(work)
        if tasks:
            yield slice(start, start + len(tasks)), tasks

    def _kept(self, shared: Hashable, lam: float) -> SharedWork | None:
        for key in ((shared, None), (shared, lam)):
            if work := self._works.get(key):
                self._works.move_to_end(key)
                return work
        return None

    def _new(self, point: Point, lam: float) -> SharedWork:
        if len(self._works) == self.most_mass_points:
            self._works.popitem(last=False)
        at_lam = point if point.lam == lam else point._replace(lam=lam)
        work = SharedWork(self.model, at_lam, self.extensions, self._n_max)
        self._works[shared_part(point), None if work.serves_any_lam else lam] = work
        return work
