"""Follow Snakemake's log events: the log goes to a file, and progress and failures to the user."""

import logging
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from chirplike.cli.display import Display
from chirplike.pipeline.failures import job_failure
from chirplike.pipeline.progress import Progress
from chirplike.show.numbers import counted
from chirplike.support.interrupts import Stop

_FAILURES_SHOWN = 5
_WARNINGS_SHOWN = 10  # some name a job, and would come once for each
_TICK_SECONDS = 0.5
_SAYS_NOTHING = re.compile(r"Assuming unrestricted|Exiting because a job|At least one job did not")
_UNFINISHED = "it was stopped before its end, perhaps for lack of time or memory"

Event = dict[str, Any]


class Watcher(logging.Filter):
    """Sees the events that a logger plugin would, but at once, so that it can divert the log.

    With no `log` it only notes whether jobs were asked for, as opposed to --dag and the like.
    If the events are not what it expects, the user gets the rest of the log instead.
    """

    def __init__(
        self, log: Path | None, plan: Callable[[dict[str, int]], Progress], stop: Stop
    ) -> None:
        super().__init__()
        self.log, self.plan, self.stop = log, plan, stop
        self.executed = False
        self.display: Display | None = None
        self.progress: Progress | None = None
        self.failed: set[int] = set()
        self.shown: dict[int, str] = {}
        self.errors: list[str] = []
        self.warnings: set[str] = set()
        self.lock = threading.RLock()
        self.cleanup = ExitStack()

    @contextmanager
    def watching(self) -> Iterator[None]:
        logger = logging.getLogger("snakemake.logging")
        logger.addFilter(self)
        try:
            yield
        finally:
            logger.removeFilter(self)
            self._restore()

    def filter(self, record: logging.LogRecord) -> bool:
        if self.log and _SAYS_NOTHING.search(str(record.msg)):
            return self.display is not None  # for the file alone
        with self.lock:
            if vars(record).get("event") == "workflow_started" and not self.executed:
                self.executed = True
                if self.log:
                    self._divert(self.log)
            elif self.display:
                try:
                    self._follow(record, self.display)
                except Exception:  # a mere display must not cost the run
                    self._give_up()
        return True

    def jobs_begin(self) -> None:
        """The Snakefile says so itself. By then the events should have told of the jobs."""
        with self.lock:
            self.executed = True
            if not self.progress:
                self._give_up()

    def closing_lines(self, succeeded: bool) -> list[str]:
        if not (self.executed and self.log):
            return []
        if self.stop.signal:
            return ["Interrupted. The same command goes on from here."]
        if succeeded:
            return [] if self.progress else ["Nothing to be done: the results are up to date."]
        if not self.failed:
            return [*self.errors[-2:], f"The run stopped early. The full log is {self.log}"]
        return [
            f"{counted(len(self.failed), 'job')} failed. The same command repeats only what is "
            f"missing. The full log is {self.log}"
        ]

    def _divert(self, log: Path) -> None:
        """By file descriptor, so that what the jobs print is kept too."""
        log.parent.mkdir(parents=True, exist_ok=True)
        sys.stderr.flush()
        with log.open("wb") as file:
            console = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, sys.stderr.errors)
            self.cleanup.enter_context(console)
            self.cleanup.callback(os.dup2, console.fileno(), 2)
            os.dup2(file.fileno(), 2)
        self.display = Display(console)
        self.cleanup.callback(self.display.close)

        over = threading.Event()
        self.cleanup.callback(over.set)
        threading.Thread(target=self._tick, args=(over,), daemon=True).start()

    def _restore(self) -> None:
        with self.lock:
            self.display = None
            self.cleanup.close()

    def _give_up(self) -> None:
        if self.display:
            self.display.say("chirplike: no bar for this version of Snakemake; its log follows.")
        self.log = None
        self._restore()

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
        elif _is_about_stopping(record):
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
            self.progress = self.plan(jobs)
            display.say(f"Running {counted(sum(jobs.values()), 'job')}. The log is {self.log}")
        elif kind == "job_info" and self.progress:
            self.progress.start(event["jobid"], event["rule_name"], event["local"])
        elif kind == "job_finished" and self.progress:
            self.progress.stop(event["job_id"], finished=True)
            self.failed.discard(event["job_id"])
            if rule := self.shown.pop(event["job_id"], None):
                display.say(f"A retry of {rule} succeeded.")
        elif kind == "group_error":
            self._failure(event["job_error_info"], event["aux_logs"], display)
        elif kind == "job_error" and not event["indent"]:  # a group's members are indented
            self._failure([event], [], display)
        elif event["levelno"] >= logging.ERROR and kind != "job_error":
            self.errors = [*self.errors[-1:], str(event["msg"]).strip()]

    def _failure(self, jobs: list[Event], group_logs: list[str], display: Display) -> None:
        assert self.log and self.progress
        for job in jobs:
            self.progress.stop(job["jobid"], finished=False)
        first = min(job["jobid"] for job in jobs)
        if first not in self.failed and len(self.failed) < _FAILURES_SHOWN:
            logs = [Path(path) for job in jobs for path in job["log"]]
            # Snakemake does not pass on what the cluster said of a group.
            said = jobs[0]["rule_msg"] or (_UNFINISHED if group_logs else "".join(self.errors[-1:]))
            cause, log = job_failure(logs, said, Path(group_logs[0]) if group_logs else self.log)
            self.shown[first] = jobs[0]["rule_name"] if len(jobs) == 1 else "a cluster job"
            display.say(f"chirplike: {self.shown[first]} failed: {cause}\n  See {log.absolute()}")
        self.failed.add(first)
        self.errors = []


def _is_about_stopping(record: logging.LogRecord) -> bool:
    """An error such as a failed `scancel`. The jobs that an interrupt ends have not failed."""
    of_a_job = vars(record).get("event") in ("job_error", "group_error")
    in_scheduler = record.thread == threading.main_thread().ident
    return record.levelno >= logging.ERROR and in_scheduler and not of_a_job
