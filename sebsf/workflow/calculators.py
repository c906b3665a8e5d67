"""Turns a batch of a job's points into rows: in the job's process, or in another where a user's function may crash."""

import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from sebsf.axes.requests import points_of
from sebsf.errors import InputError
from sebsf.inputs.extensions import Extensions
from sebsf.models.loading import model_from
from sebsf.scans.user_code import joint_digest
from sebsf.store.derived import is_step, solved_columns
from sebsf.store.function_inputs import InputRecorder, Inputs
from sebsf.store.identity import physics_digest
from sebsf.store.own_values import REASON
from sebsf.store.shards import GIVEN, given_columns
from sebsf.workflow.plan_file import Order


class Computed(NamedTuple):
    """The rows of a batch, and the files that the functions have read so far."""

    rows: pa.Table
    # If a file has changed, this is the error that says so. A later call may yet show that a function wrote it.
    inputs: Inputs | InputError


class Calculator:
    """Computes in this process. `inputs` are the files that the job's earlier rows were computed from."""

    def __init__(self, order: Order, inputs: Inputs, meanwhile: Callable[[], None] | None = None) -> None:
        code, self._table = order.user_code, order.table
        self._model = model_from(order.model, Path(code.folder), order.cards)
        if physics_digest(joint_digest(self._model.digest, code.digest())) != order.physics:
            raise InputError(
                "sebsf, a model file, a card or a function has changed since this run began, or this machine has"
                " another version of it. Run it again."
            )
        self._inputs, self._recorder, self._extensions, self._function = inputs, None, Extensions(), None
        if code.functions or not is_step(order.table):
            from sebsf.workflow.column_functions import ColumnFunction  # This too needs the solver's libraries.

            self._recorder = InputRecorder(code)
            self._recorder.adopt(inputs)
            with self._recorder.watching():
                self._extensions = code.load(self._recorder.watched)
                if code.column:
                    self._function = ColumnFunction(code, self._model, self._recorder.watched)

    def compute(self, batch: pa.Table, failure: str = "") -> Computed:
        """Compute a batch, or with `failure`, give its one point that status."""
        from sebsf.workflow import rows  # The parent of an isolated calculator does without the solver.

        points = points_of(given_columns(batch))
        names = solved_columns(self._table) if is_step(self._table) else {f"{GIVEN}x"} & set(batch.column_names)
        known = {name.removeprefix(GIVEN): batch[name].to_pylist() for name in names}
        if is_step(self._table):
            known = rows.with_parameters(points, known)
        if self._function and failure:
            columns = known | {REASON: [failure]}
        elif self._function:
            columns = self._function.columns(points, rows.with_later_steps(self._model, points, known))
        elif failure:
            columns = rows.failed_columns(self._table, self._model, points[0], known, failure)
        else:
            columns = rows.computed_columns(self._table, self._model, points, known, self._extensions)
        table = rows.as_table(self._table, columns)
        try:
            return Computed(table, self._recorder.inputs() if self._recorder else self._inputs)
        except InputError as error:
            return Computed(table, error)

    def close(self) -> None:
        """There is nothing to end."""


class _CrashError(Exception):
    """The other process has ended. The message says how."""


class IsolatedCalculator:
    """Computes in a Python of its own, and calls `meanwhile` every second that it waits.

    A point at which that Python crashes becomes a `failed` row, and a new Python carries on.
    """

    def __init__(self, order: Order, inputs: Inputs, meanwhile: Callable[[], None]) -> None:
        self._order, self._inputs, self._meanwhile = order, inputs, meanwhile
        self._start()

    def compute(self, batch: pa.Table, failure: str = "") -> Computed:
        """Compute a batch. If that crashes, compute its points one by one, to find those at fault."""
        try:
            self._pipe.send((pa.table(batch.to_pydict(), batch.schema), failure))  # A slice would take its whole table.
            computed = self._answer()
        except _CrashError as crash:
            self._start()
            if len(batch) == 1:
                return self.compute(batch, f"failed: Python crashed with {crash}, probably in one of your functions")
            parts = [self.compute(batch.slice(row, 1)) for row in range(len(batch))]
            return Computed(pa.concat_tables([part.rows for part in parts]), parts[-1].inputs)
        if not isinstance(computed.inputs, InputError):
            self._inputs = computed.inputs
        return computed

    def close(self) -> None:
        """Let the other Python end in good order, so that it flushes the user's files, unless it is stuck."""
        self._pipe.close()
        self._process.join(timeout=5)
        self._process.kill()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, its_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(its_end, self._order, self._inputs))
        self._process.start()
        its_end.close()
        try:
            self._answer()
        except _CrashError as crash:
            raise InputError(f"Python crashed with {crash} as it imported your functions.") from None

    def _answer(self) -> Computed:
        with suppress(EOFError, ConnectionError):
            while not self._pipe.poll(1):
                self._meanwhile()
                if not self._process.is_alive() and not self._pipe.poll():  # A program that it started holds the pipe.
                    raise EOFError
            if isinstance(answer := self._pipe.recv(), BaseException):
                raise answer
            return answer
        self._process.join()
        code = self._process.exitcode or 0
        if -code in (signal.SIGINT, signal.SIGTERM):
            raise KeyboardInterrupt
        if -code == signal.SIGKILL:  # This comes from outside, and says nothing about the point.
            raise MemoryError
        raise _CrashError(signal.Signals(-code).name if code < 0 else f"the exit code {code}")


def _serve(pipe: Connection, order: Order, inputs: Inputs) -> None:
    """Answer once when ready, and then for each batch, until the job closes the pipe."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with suppress(EOFError, ConnectionError):
        try:
            calculator = Calculator(order, inputs)
            pipe.send(None)
            while True:
                pipe.send(calculator.compute(*pipe.recv()))
        except (InputError, OSError, MemoryError) as error:
            pipe.send(error)
