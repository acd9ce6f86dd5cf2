"""Follow Snakemake's events: its log goes to a file, and progress and failures to the user."""

import logging
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import snakemake_logger_plugin_chirplike as plugin
from chirplike.app.cli.display import Display
from chirplike.app.workflow.progress import Progress
from chirplike.report.numbers import counted
from chirplike.support.interrupts import Stop

_FAILURES_SHOWN = 5
_WARNINGS_SHOWN = 10  # some name a job, and would come once for each
_TICK_SECONDS = 0.5
# A script's exception, or what Slurm writes into the log of a job that it ends.
_CAUSE = re.compile(
    r"^[\w.]+(?:Error|Exception)(?:: .+)?\Z|JOB \d+ ON \S+ CANCELLED [^*]*|Detected \d+ oom.kill.*",
    re.MULTILINE,
)
_UNFINISHED = "it ended before it could say why, perhaps for lack of time or memory"

Event = dict[str, Any]


class _Failure(NamedTuple):
    job: str
    shown: bool


class Watcher:
    """With no `log` it only notes whether jobs were asked for, as opposed to --dag and the like."""

    def __init__(self, log: Path | None, cores: int, stop: Stop) -> None:
        self.log, self.cores, self.stop = log, cores, stop
        self.replaces_log, self.executed = bool(log), False
        self.file: TextIO | None = None
        self.display: Display | None = None
        self.progress: Progress | None = None
        self.failed: dict[int, _Failure] = {}
        self.unwritten: list[str] = []
        self.errors: list[str] = []
        self.warnings: set[str] = set()
        self.lock = threading.RLock()
        self.cleanup = ExitStack()

    @contextmanager
    def watching(self) -> Iterator[None]:
        plugin.listeners.append(self)
        try:
            yield
        finally:
            plugin.listeners.remove(self)
            with self.lock:
                self.display = None
                self.cleanup.close()
            sys.stderr.writelines(self.unwritten)

    def hear(self, record: logging.LogRecord, text: str) -> None:
        with self.lock:
            if vars(record).get("event") == "workflow_started":
                self._begin()
            if self.log:
                self.unwritten.append(f"{text}\n")
            if self.file and self.display:
                self.file.writelines(self.unwritten)
                self.unwritten.clear()
                self._follow(record, self.display)

    def jobs_begin(self) -> None:
        """From now on the log also gets what the jobs print."""
        with self.lock:
            self._begin()
            if self.file:
                sys.stderr.flush()
                os.dup2(self.file.fileno(), 2)

    def closing_lines(self, succeeded: bool) -> list[str]:
        if not (self.executed and self.log):
            return []
        if self.stop.signal:
            return ["Interrupted. The same command goes on from here."]
        if succeeded:
            return [] if self.progress else ["Nothing to be done: the results are up to date."]
        if not self.failed:
            return [*self.errors[-2:], f"The run stopped early. The full log is {self.log}"]
        silent = [job for job, shown in list(self.failed.values())[:_FAILURES_SHOWN] if not shown]
        return [
            *(f"chirplike: {job} failed: {_UNFINISHED}" for job in silent),
            f"{counted(len(self.failed), 'job')} failed. The same command repeats only what is "
            f"missing. The full log is {self.log}",
        ]

    def _begin(self) -> None:
        self.executed = True
        if self.file or not self.log:
            return
        self.log.parent.mkdir(parents=True, exist_ok=True)
        self.file = self.cleanup.enter_context(self.log.open("a", 1, "utf-8", "backslashreplace"))
        console = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, sys.stderr.errors)
        self.cleanup.enter_context(console)
        self.cleanup.callback(os.dup2, console.fileno(), 2)
        self.display = Display(console)
        self.cleanup.callback(self.display.close)

        over = threading.Event()
        self.cleanup.callback(over.set)
        threading.Thread(target=self._tick, args=(over,), daemon=True).start()

    def _tick(self, over: threading.Event) -> None:
        while not over.wait(_TICK_SECONDS):
            with self.lock:
                if self.display and self.progress and self.progress.running:
                    self.display.show(self.progress.state())

    def _follow(self, record: logging.LogRecord, display: Display) -> None:
        if record.levelno == logging.WARNING:
            self._warn(record.getMessage().strip(), display)
        elif not self.stop.signal:
            self._follow_jobs(vars(record), display)
        elif self.progress and self.progress.on_cluster and _is_about_stopping(record):
            display.say(f"chirplike: {record.getMessage().strip()}")

    def _warn(self, message: str, display: Display) -> None:
        if message in self.warnings:
            return
        self.warnings.add(message)
        if len(self.warnings) <= _WARNINGS_SHOWN or self.stop.signal:
            display.say(f"chirplike: warning: {message}")
        elif len(self.warnings) == _WARNINGS_SHOWN + 1:
            display.say(f"chirplike: further warnings are in {self.log}")

    def _follow_jobs(self, event: Event, display: Display) -> None:
        kind = event.get("event")
        if kind == "run_info" and not self.progress:
            jobs = {rule: count for rule, count in event["stats"].items() if rule != "total"}
            self.progress = Progress(jobs, self.cores)
            display.say(f"Running {counted(sum(jobs.values()), 'job')}. The log is {self.log}")
        elif kind == "job_info" and self.progress:
            self.progress.start(event["jobid"], event["rule_name"], event["local"])
        elif kind == "job_finished" and self.progress:
            self.progress.stop(event["job_id"], finished=True)
            if (failure := self.failed.pop(event["job_id"], None)) and failure.shown:
                display.say(f"A retry of {failure.job} succeeded.")
        elif kind == "group_error":
            self._failure(event["job_error_info"], event["aux_logs"], display)
        elif kind == "job_error" and not event["indent"]:  # a group's members are indented
            self._failure([event], [], display)
        elif event["levelno"] >= logging.ERROR and kind != "job_error":
            self.errors = [*self.errors[-1:], str(event["msg"]).strip()]

    def _failure(self, jobs: list[Event], group_logs: list[str], display: Display) -> None:
        """A retry may already have removed the log, so a cause can come with a later failure."""
        assert self.progress
        for job in jobs:
            self.progress.stop(job["jobid"], finished=False)
        first = min(job["jobid"] for job in jobs)
        name = jobs[0]["rule_name"] if len(jobs) == 1 else "a cluster job"
        failure = self.failed.setdefault(first, _Failure(name, shown=False))
        if not failure.shown and first in list(self.failed)[:_FAILURES_SHOWN]:
            logs = [*(path for job in jobs for path in job["log"]), *group_logs]
            if cause := cause_in(list(map(Path, logs))):
                display.say(f"chirplike: {name} failed: {cause}")
                self.failed[first] = _Failure(name, shown=True)


def cause_in(logs: list[Path]) -> str | None:
    """With the log to read."""
    for log in logs:
        with suppress(OSError):
            if found := _CAUSE.search(log.read_text("utf-8", "replace").rstrip()):
                return f"{found[0].strip()}\n  See {log.absolute()}"
    return None


def _is_about_stopping(record: logging.LogRecord) -> bool:
    """An error such as a failed `scancel`. The jobs that an interrupt ends have not failed."""
    of_a_job = vars(record).get("event") in ("job_error", "group_error")
    in_scheduler = record.thread == threading.main_thread().ident
    return record.levelno >= logging.ERROR and in_scheduler and not of_a_job
