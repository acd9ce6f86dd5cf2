"""The logger plugin through which `chirplike run` follows Snakemake, which finds it by its name."""

from logging import LogRecord
from typing import Protocol

from snakemake_interface_logger_plugins.base import LogHandlerBase


class Listener(Protocol):
    replaces_log: bool  # on the console

    def hear(self, record: LogRecord, text: str) -> None: ...


listeners: list[Listener] = []


class LogHandler(LogHandlerBase):
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    @property
    def writes_to_stream(self) -> bool:
        return any(listener.replaces_log for listener in listeners)

    def emit(self, record: LogRecord) -> None:
        try:
            for listener in listeners:
                listener.hear(record, self.format(record))
        except Exception:  # a mere display must not cost the run
            self.handleError(record)
