"""Shows the progress of a run: as a bar in a terminal, or as an occasional line if the output goes to a file."""

import sys
import threading
import time
from contextlib import suppress

from rich import progress as rich_progress
from rich.console import Console
from rich.table import Column

from sebsf.runs.progress import Progress

_SECONDS_BETWEEN_FRAMES = 0.5
_BAR_WIDTH = 20
_SECONDS_BETWEEN_LINES = (10.0, 60.0)  # They grow from the first to the second, as the run goes on.


def tell(text: str) -> None:
    """Print a message to standard error, above the progress bar if there is one.

    A failure to write is ignored, so that the run continues if its terminal or pipe is closed.
    """
    with suppress(OSError):
        print(text, file=sys.stderr, flush=True)


class Watcher:
    """A background thread that shows the progress of a run, as a bar or as occasional lines, until it is closed."""

    def __init__(self, progress: Progress, with_bar: bool) -> None:
        self._progress, self._closed = progress, threading.Event()
        console = Console(stderr=True)
        self._bar = rich_progress.Progress(
            rich_progress.BarColumn(_BAR_WIDTH),
            rich_progress.TaskProgressColumn(),
            rich_progress.TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold")),
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._task = self._bar.add_task(progress.standing().text, total=1.0)
        self._has_bar = with_bar and sys.stderr.isatty() and console.is_interactive
        if self._has_bar:
            self._bar.start()
            console.show_cursor()  # A kill would leave it hidden.
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop the thread that shows the progress, and remove the progress bar from the terminal."""
        self._closed.set()
        self._thread.join()
        if self._has_bar:
            with suppress(OSError):
                self._bar.stop()

    def _watch(self) -> None:
        began = last_line = time.monotonic()
        pause, (shortest, longest) = _SECONDS_BETWEEN_FRAMES, _SECONDS_BETWEEN_LINES
        while not self._closed.wait(pause):
            now = time.monotonic()
            standing = self._progress.standing()
            if self._has_bar:
                self._bar.update(self._task, completed=standing.share_done, description=standing.text, refresh=True)
            elif now - last_line > min(max(shortest, (now - began) / 20), longest):
                tell(f"sebsf: {standing.text}")
                last_line = now
            pause = max(_SECONDS_BETWEEN_FRAMES, 100 * (time.monotonic() - now))  # Many jobs take long to look at.
