"""Snakemake finds the logger plugin `sebsf` by the name of this package. `sebsf.runs.display` does its work."""

from dataclasses import dataclass, field
from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    """The options of the plugin."""

    full_log: bool = field(default=False, metadata={"help": "Show Snakemake's own log too, in place of the bar."})


class LogHandler(LogHandlerBase):
    """Hands each of Snakemake's messages to the display."""

    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True  # The display needs every message, also under --quiet.

    def __post_init__(self) -> None:
        from sebsf.runs.display import Display  # Every `snakemake` imports this package, which must stay light.

        self._display = Display(self.common_settings, self.settings.full_log, self.format)

    @property
    def writes_to_stream(self) -> bool:
        """Tell Snakemake whether this takes the place of its own log on the screen."""
        return self._display.is_brief

    def emit(self, record: LogRecord) -> None:
        """Take one message."""
        self._display.take(record)

    def close(self) -> None:
        """End the display."""
        self._display.close()
        super().close()
