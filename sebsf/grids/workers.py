"""Computes the points of `sebsf.grid` in several processes at once.

No result depends on which other points are computed with it, so the table is the same for any number of processes. The
library loky starts the processes without running the user's script again, and cloudpickle can send them lambdas and
closures. New processes are started for each grid, so they never hold an old version of the user's code.
"""

import math
import pickle
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from sebsf.errors import warn
from sebsf.grids.pickling import pickled
from sebsf.inputs.extensions import Extensions
from sebsf.inputs.point import shared_part
from sebsf.inputs.settings import Point
from sebsf.models.theory import Model
from sebsf.numerics.arrays import with_numpy_defaults
from sebsf.numerics.grouping import places_by, taken
from sebsf.results import CARD, Columns, joined
from sebsf.solver.batch import evaluate

Work = Sequence[tuple[Model, list[Point]]]
_PIECES_PER_WORKER = 32  # Points differ in their cost. With many pieces, the workers still finish together.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NOT_THE_SAME = (
    "The first point has another Ωh² in a worker than in this process, so your function behaves differently there."
    " A worker imports your modules anew, and does not see what you have set in them since."
    " Use a closure, or workers=1."
)


class _Piece(NamedTuple):
    """A batch of one model's parameter points for a worker process, with their row numbers in the table of results."""

    model: Model
    physics: bytes  # This is the model with the user's extensions, pickled.
    points: list[Point]
    rows: list[int]


def columns_of(work: Work, extensions: Extensions, workers: int) -> Columns:
    """Compute a grid's parameter points in `workers` processes, and return the table of results column by column.

    `work` lists pairs (model, its points), and the rows are in that order. `extensions` holds the user's own cross
    sections and colour weights.
    """
    if workers == 1:
        parts = [_computed(model, extensions, points) for model, points in work]
        return joined(parts, parts[0])
    pieces = list(_pieces(work, extensions, workers * _PIECES_PER_WORKER))
    # One point is also computed here. If the kernels have yet to be compiled, one process then does that for all.
    model, points = work[0]
    here = _computed(model, extensions, points[:1])
    parts = _in_processes(pieces, extensions, others=min(workers - 1, len(pieces)))
    if parts[0]["omega_h2"][:1] != here["omega_h2"] and (extensions.sigma or extensions.extra_sigma_v):
        warn([_NOT_THE_SAME])
    columns, rows = joined(parts, parts[0]), list(chain.from_iterable(piece.rows for piece in pieces))
    if rows == sorted(rows):
        return columns
    in_order = sorted(range(len(rows)), key=rows.__getitem__)
    return {name: taken(values, in_order) for name, values in columns.items()}


def _pieces(work: Work, extensions: Extensions, count: int) -> Iterator[_Piece]:
    """Divide the parameter points of all models into about `count` batches, to be computed by parallel processes.

    Points with the same masses are kept next to each other, because they share most of their calculation.
    """
    size, first_row = math.ceil(sum(len(points) for _, points in work) / count), 0
    for model, points in work:
        physics = pickled((model, extensions))
        places = list(chain.from_iterable(places_by(map(shared_part, points)).values()))
        for start in range(0, len(places), size):
            chosen = places[start : start + size]
            yield _Piece(model, physics, taken(points, chosen), [first_row + place for place in chosen])
        first_row += len(points)


def _in_processes(pieces: list[_Piece], extensions: Extensions, others: int) -> list[Columns]:
    """Compute batches of parameter points (`pieces`) in parallel, and return their results in order.

    `others` worker processes take batches from the front of the list. This process takes them from the back, and begins
    while the workers are still starting.
    """
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(others, env=_ONE_THREAD)
    try:
        futures = [executor.submit(_computed_in_a_worker, piece.physics, piece.points) for piece in pieces]
        from_the_back: list[Columns] = []
        while len(futures) > 1 and futures[-1].cancel():
            futures.pop()
            piece = pieces[len(futures)]
            from_the_back.append(_computed(piece.model, extensions, piece.points))
        parts = [future.result() for future in futures] + from_the_back[::-1]
    except BaseException:  # After Ctrl-C, nobody waits for the other pieces.
        executor.shutdown(kill_workers=True)
        raise
    executor.shutdown()
    return parts


@lru_cache(maxsize=1)  # What is remembered of a model then serves the next piece too.
def _unpickled(physics: bytes) -> tuple[Model, Extensions]:
    return pickle.loads(physics)


def _computed_in_a_worker(physics: bytes, points: list[Point]) -> Columns:
    return _computed(*_unpickled(physics), points)


@with_numpy_defaults
def _computed(model: Model, extensions: Extensions, points: list[Point]) -> Columns:
    return evaluate(model, points, extensions, strict=False) | {CARD: [model.card] * len(points)}
