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

_FAILURES_SHOWN = 5
_TICK_SECONDS = 0.5
_SAYS_NOTHING = re.compile(r"Assuming unrestricted|Exiting because a job|At least one job did not")
_UNFINISHED = "it was stopped before its end, perhaps for lack of time or memory"

Event = dict[str, Any]


class Watcher(logging.Filter):
    """Sees the events that a logger plugin would, but at once, so that it can divert the log.

    With no `log` it only notes whether jobs were asked for, as opposed to --dag and the like.
    """

    def __init__(self, log: Path | None, plan: Callable[[dict[str, int]], Progress]) -> None:
        super().__init__()
        self.log, self.plan = log, plan
        self.executed = self.interrupted = False
        self.display: Display | None = None
        self.progress: Progress | None = None
        self.failed: set[int] = set()
        self.shown: dict[int, str] = {}
        self.errors: list[str] = []
        self.lock = threading.RLock()
        self.cleanup = ExitStack()

    @contextmanager
    def watching(self) -> Iterator[None]:
        from snakemake.logging import logger

        logger.addFilter(self)
        try:
            with self.cleanup:
                yield
        finally:
            logger.removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event = vars(record)
        if self.log and _SAYS_NOTHING.search(str(record.msg)):
            return self.display is not None  # for the file alone
        with self.lock:
            if event.get("event") == "workflow_started" and not self.executed:
                self.executed = True
                if self.log:
                    self._divert(self.log)
            elif self.display:
                self._follow(event, self.display)
        return True

    def closing_lines(self, succeeded: bool) -> list[str]:
        if not (self.executed and self.log):
            return []
        if succeeded:
            return [] if self.progress else ["Nothing to be done: the results are up to date."]
        if self.interrupted:
            return ["Interrupted. The same command goes on from here."]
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
            os.dup2(file.fileno(), 2)
        self.cleanup.enter_context(console)
        self.cleanup.callback(os.dup2, console.fileno(), 2)
        self.display = Display(console)
        self.cleanup.callback(self.display.close)

        over = threading.Event()
        ticker = threading.Thread(target=self._tick, args=(over, self.display), daemon=True)
        ticker.start()
        self.cleanup.callback(ticker.join)
        self.cleanup.callback(over.set)

    def _tick(self, over: threading.Event, display: Display) -> None:
        while not over.wait(_TICK_SECONDS):
            with self.lock:
                if self.progress and self.progress.running:
                    display.show(self.progress.state())

    def _follow(self, event: Event, display: Display) -> None:
        kind = event.get("event")
        self.interrupted |= str(event["msg"]).startswith("Terminating processes on user request")
        if self.interrupted:  # the jobs that it ends have not failed
            return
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
