"""How far a run has come and how long it has left, from the jobs that start and end."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

# What each rule does, and about how many seconds one of its jobs takes.
_RULES = {
    "ingest": ("reading", 0.5),
    "describe_recording": ("describing", 2.5),
    "track_recording": ("tracking", 4.0),
    "measure_group": ("measuring", 20.0),
    "fit": ("fitting", 6.0),
    "simulate": ("simulating", 5.0),
    "estimate": ("simulating", 10.0),
    "comparison": ("drawing", 3.0),
    "write_report": ("writing the report", 1.0),
}
# The pace counts as known after about this long. Until then it leans on the figures above.
_PRIOR_SECONDS = 10.0


def _traits(rule: str) -> tuple[str, float]:
    if rule in _RULES:
        return _RULES[rule]
    return ("drawing", 3.0) if "figure" in rule else ("gathering", 0.4)


@dataclass(frozen=True)
class State:
    stage: str
    share: float  # of the work, not of the jobs
    seconds_left: float | None  # unknown while a cluster has finished nothing


class Progress:
    """`jobs` counts the jobs of each rule."""

    def __init__(
        self,
        jobs: Mapping[str, int],
        cores: int = 1,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seconds = {rule: _traits(rule)[1] for rule in jobs}
        self.total = sum(self.seconds[rule] * count for rule, count in jobs.items())
        self.cores, self.clock, self.began = cores, clock, clock()
        self.done, self.on_cluster = 0.0, False
        self.running: dict[int, tuple[str, float]] = {}

    def start(self, job: int, rule: str, local: bool = True) -> None:
        self.on_cluster |= not local
        self.running[job] = rule, self.clock()

    def stop(self, job: int, finished: bool) -> None:
        rule, _ = self.running.pop(job, ("", 0.0))
        self.done += finished * self.seconds.get(rule, 0.0)

    def state(self) -> State:
        now = self.clock()
        if self.on_cluster:  # a job that has started may only be in the queue
            share = self.done / self.total
            seconds = (now - self.began) * (1 - share) / share if share else None
            return State("on the cluster", share, seconds)
        running = [(self.seconds.get(rule, 0.0), now - at) for rule, at in self.running.values()]
        done = self.done + sum(min(so_far, 0.9 * usual) for usual, so_far in running)
        pace = (now - self.began + _PRIOR_SECONDS) / (done + _PRIOR_SECONDS * self.cores)
        left = max(self.total - done, 0.0)
        # The longest job cannot be shared out.
        longest = max((usual - so_far for usual, so_far in running), default=0.0)
        stages = Counter(_traits(rule)[0] for rule, _ in self.running.values())
        stage = max(stages, key=stages.__getitem__, default="starting")
        return State(stage, 1 - left / self.total, max(left * pace, longest))
