"""Run one estimator on some replicates of some cells."""

import sys
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from chirplike.study.comparison.estimators import IN_BATCHES, Function, estimates_of, unknown
from chirplike.study.simulation.matching import matched
from chirplike.study.simulation.replicates import batches
from chirplike.study.simulation.study import Cell
from chirplike.support.processes import ordered_map

_AT_ONCE = 25  # replicates in a task, where they are estimated one by one


class Trials(NamedTuple):
    errors: np.ndarray  # (replicate, component, rate); NaN where it failed
    seconds: np.ndarray  # of CPU time, for each replicate
    cause: str  # of the first failure

    @classmethod
    def joined(cls, parts: Sequence["Trials"], own: slice = slice(None)) -> "Trials":
        errors, seconds, causes = zip(*parts, strict=True)
        cause = next(filter(None, causes), "")
        return cls(np.concatenate(errors)[own], np.concatenate(seconds)[own], cause)


def run_trials(
    estimator: str | Function,
    cells: Sequence[Cell],
    seed: int,
    replicates: range,
    cores: int,
    isolate: bool = False,
) -> list[Trials]:
    """For each cell. To `isolate` the estimator is to outlive even its crash."""
    start, stop = replicates.start, replicates.stop
    shares = [replicates[first : first + _AT_ONCE] for first in range(0, stop - start, _AT_ONCE)]
    plans = [batches(cell, start, stop) if estimator in IN_BATCHES else shares for cell in cells]
    tasks = [(cell, seed, share) for cell, plan in zip(cells, plans, strict=True) for share in plan]
    if_killed = None if isinstance(estimator, str) else partial(_one_by_one, estimator)
    isolate &= sys.platform == "linux"  # a function cannot be sent to a spawned process
    work = partial(_trials, estimator)
    with ordered_map(
        work, tasks, min(cores, len(tasks)), isolate=isolate, if_killed=if_killed
    ) as done:
        return [
            Trials.joined(
                [next(done) for _ in plan], slice(start - plan[0].start, stop - plan[0].start)
            )
            for plan in plans
        ]


def _trials(estimator: str | Function, cell: Cell, seed: int, replicates: range) -> Trials:
    started = time.process_time()
    estimates, cause = estimates_of(estimator, cell, seed, replicates)
    seconds = np.full(len(replicates), (time.process_time() - started) / len(replicates))
    return Trials(matched(cell, estimates)[0], seconds, cause)


def _one_by_one(estimator: Function, cell: Cell, seed: int, replicates: range) -> Trials:
    """So that only the replicates that end its process count against it."""
    if len(replicates) == 1:
        return Trials(matched(cell, unknown(cell, 1))[0], np.zeros(1), "its process died")
    singles = (range(index, index + 1) for index in replicates)
    return Trials.joined([run_trials(estimator, [cell], seed, one, 1, True)[0] for one in singles])
