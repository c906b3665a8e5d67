"""Computes the result rows for a batch of a job's points.

This is normally done in the job's own process. If the scan calls Python functions of the user's, it is done in a child
process, so that a crash in one of them does not end the job.
"""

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
    """The result rows of a batch of parameter points, and the hashes of the data files on which they depend.

    Those are the files that the user's Python functions in the scan file have read so far.
    """

    rows: pa.Table
    # If a file has changed, this is the error that says so. A later call may yet show that a function wrote it.
    inputs: Inputs | InputError


class Calculator:
    """Computes the result rows for the parameter points of one job of a scan, in the current process.

    `order` holds the job's instructions: the model, the table to fill and the user's Python functions. `inputs` has the
    hashes of the data files that those functions read for the job's earlier rows, so that a change in one of these
    files is noticed.
    """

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
            from sebsf.workflow.column_functions import ColumnFunction  # It loads the solver, so it is imported late.

            self._recorder = InputRecorder(code)
            self._recorder.adopt(inputs)
            with self._recorder.watching():
                self._extensions = code.load(self._recorder.watched)
                if code.column:
                    self._function = ColumnFunction(code, self._model, self._recorder.watched)

    def compute(self, batch: pa.Table, failure: str = "") -> Computed:
        """Compute the result rows, such as Ωh² and the status, for a batch of a scan's parameter points.

        If the error message `failure` is given, the batch has a single point. It is not computed, and its row gets
        `failure` as its status.
        """
        from sebsf.workflow import rows  # It is imported late, so that only a process that computes loads the solver.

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
        """Do nothing, since the points are computed in this process and there is no child process to end.

        The method exists so that this class can be used like `IsolatedCalculator`, which computes them in a child
        process.
        """


class _CrashError(Exception):
    """The child process that computes the points has crashed. The message gives its signal or its exit code."""


class IsolatedCalculator:
    """Computes the result rows for a job's points in a child process, so that the job survives a crash.

    A point at which the child crashes gets the status `failed`, and a new child carries on with the other points. While
    the job waits for the child, it calls the function `meanwhile` once a second.
    """

    def __init__(self, order: Order, inputs: Inputs, meanwhile: Callable[[], None]) -> None:
        self._order, self._inputs, self._meanwhile = order, inputs, meanwhile
        self._start()

    def compute(self, batch: pa.Table, failure: str = "") -> Computed:
        """Compute the result rows for a batch of parameter points in a child process, so that a crash is survived.

        If the child crashes, the points are computed again one by one, and only those that crash it are marked as
        failed.
        """
        try:
            self._pipe.send(
                (pa.table(batch.to_pydict(), batch.schema), failure)
            )  # A slice is pickled with its whole table.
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
        """End the child process that computes a job's parameter points and calls the user's Python functions.

        It gets five seconds to finish writing any files that those functions have open, and is then killed.
        """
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
    """Run the child process that computes a job's points: receive batches through `pipe`, and send back their rows.

    A first, empty message tells the job that the model and the user's functions are loaded. The loop ends when the job
    closes the pipe.
    """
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
