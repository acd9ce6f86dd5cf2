"""How far a run has come and how long it has left, from the jobs that start and end."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

# What each rule does, and about how many seconds one of its jobs takes.
_RULES = {
    "ingest": ("reading", 0.1),
    "select_order": ("searching", 5.0),
    "describe_recording": ("describing", 1.5),
    "track_recording": ("tracking", 3.0),
    "fit": ("fitting", 0.1),
    "residual_tests": ("testing residuals", 0.1),
    "simulate": ("simulating", 0.8),
    "write_report": ("writing the report", 0.3),
}
# The pace counts as known after about this long. Until then it leans on the figures above.
_PRIOR_SECONDS = 10.0


def stage_of(rule: str) -> str:
    return _traits(rule)[0]


def _traits(rule: str) -> tuple[str, float]:
    if rule in _RULES:
        return _RULES[rule]
    return ("drawing", 2.0) if "figure" in rule else ("gathering", 0.2)


@dataclass(frozen=True)
class State:
    stage: str
    share: float  # of the work, not of the jobs
    seconds_left: float


class Progress:
    """`jobs` counts the jobs of each rule. `seconds` replaces a rule's usual time."""

    def __init__(
        self,
        jobs: Mapping[str, int],
        seconds: Mapping[str, float],
        cores: int = 1,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seconds = {rule: seconds.get(rule, _traits(rule)[1]) for rule in jobs}
        self.total = sum(self.seconds[rule] * count for rule, count in jobs.items())
        self.cores, self.clock, self.began = cores, clock, clock()
        self.done = 0.0
        self.running: dict[int, tuple[str, float]] = {}

    def start(self, job: int, rule: str) -> None:
        self.running[job] = rule, self.clock()

    def stop(self, job: int, finished: bool) -> None:
        rule, _ = self.running.pop(job, ("", 0.0))
        self.done += finished * self.seconds.get(rule, 0.0)

    def state(self) -> State:
        now, stages, credits = self.clock(), Counter[str](), []
        for rule, since in self.running.values():
            usual = self.seconds.get(rule, 0.0)
            stages[stage_of(rule)] += 1
            credits.append(min(now - since, 0.9 * usual))
        # A cluster's jobs count as running while they queue, so only a few are believed.
        done = self.done + sum(sorted(credits)[-self.cores :])
        pace = (now - self.began + _PRIOR_SECONDS) / (done + _PRIOR_SECONDS * self.cores)
        left = max(self.total - done, 0.0)
        # The longest job cannot be shared out.
        longest = max(
            (self.seconds.get(rule, 0.0) - (now - since) for rule, since in self.running.values()),
            default=0.0,
        )
        stage = stages.most_common(1)[0][0] if stages else "starting"
        return State(stage, 1 - left / self.total, max(left * pace, longest))
