"""The Snakemake logger plugin `sebsf`, which shows a progress bar and a summary in place of Snakemake's log.

Snakemake finds the plugin by the name of this package. The output itself is made in `sebsf.runs.display`.
"""

from dataclasses import dataclass, field
from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    """The command-line options of sebsf's logger plugin for Snakemake."""

    full_log: bool = field(default=False, metadata={"help": "Show Snakemake's own log too, in place of the bar."})


class LogHandler(LogHandlerBase):
    """Passes each of Snakemake's log messages to `sebsf.runs.display`, which shows the progress of the run."""

    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True  # The display needs every message, also under --quiet.

    def __post_init__(self) -> None:
        from sebsf.runs.display import Display  # Every `snakemake` imports this package, which must stay light.

        self._display = Display(self.common_settings, self.settings.full_log, self.format)

    @property
    def writes_to_stream(self) -> bool:
        """Tell Snakemake whether this plugin's output replaces Snakemake's own log on the screen."""
        return self._display.is_brief

    def emit(self, record: LogRecord) -> None:
        """Pass one of Snakemake's log messages to the progress display."""
        self._display.take(record)

    def close(self) -> None:
        """Remove the progress bar, print the summary of the run, and close this log handler."""
        self._display.close()
        super().close()
