"""The joint estimator: add the component that helps most, then refine all of them together."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from chirplike.core.family import Family
from chirplike.core.refine import FINE, refine
from chirplike.core.solution import Solution
from chirplike.models.select.proposals import best_component


def grown(current: Solution, families: Iterable[Family]) -> Solution:
    """One signal's fit with one more component, of whichever family lowers the SSE most."""
    steps = [best_component(each, current.problem.on(current.residuals)) for each in families]
    return refine(current.plus(*min(steps, key=lambda step: step.sse).components))


def joint_fit(start: Solution, sequential: Solution) -> Solution:
    """With the families of the `sequential` fit, for one signal or each of a batch."""
    if sequential.size == start.size + 1:  # its one step would only be searched for again
        return finished(refine(start.plus(sequential.components[-1])), sequential)
    owed = Counter(component.family for component in sequential.components[start.size :])
    best = sequential
    for signals, path in _greedy_paths(start, owed):
        best = _updated(best, signals, finished(path, _among(sequential, signals)))
    return best


def finished(greedy: Solution, sequential: Solution) -> Solution:
    """Refine fully. Where the sequential fit of the same order is better, try that start too."""
    best = refine(greedy, FINE)
    if not (behind := np.array(sequential.sse < best.sse)).any():
        return best
    rival, wins = refine(_among(sequential, behind), FINE), behind.copy()
    wins[behind] = better = rival.objective < best.objective[behind]
    return _updated(best, wins, _among(rival, better)) if wins.any() else best


def _greedy_paths(
    current: Solution, owed: Counter[Family]
) -> Iterator[tuple[np.ndarray, Solution]]:
    """Signals of a batch part ways where they take their families in another order."""
    if not owed:
        yield np.ones(current.problem.signal.shape[:-1], bool), current
        return
    steps = [best_component(family, current.problem.on(current.residuals)) for family in owed]
    winners = np.array([step.sse for step in steps]).argmin(axis=0)
    for index, (family, step) in enumerate(zip(owed, steps, strict=True)):
        if (own := np.array(winners == index)).any():
            larger = _among(current, own).plus(*_among(step, own).components)
            for inner, path in _greedy_paths(refine(larger), owed - Counter([family])):
                signals = own.copy()
                signals[own] = inner
                yield signals, path


def _among(solution: Solution, signals: np.ndarray) -> Solution:
    return solution if signals.all() else solution[signals]


def _updated(solution: Solution, signals: np.ndarray, other: Solution) -> Solution:
    """With the `other` fit for those signals."""
    if signals.all():
        return other
    ours, theirs = by_family(solution)[np.arange(len(signals))], by_family(other)
    for own, new in zip(ours.components, theirs.components, strict=True):
        own.theta[signals] = new.theta
    ours.coefficients[signals], ours.residuals[signals] = theirs.coefficients, theirs.residuals
    return ours


def by_family(solution: Solution) -> Solution:
    """The p components, and then the q."""
    orders = [component.family.order for component in solution.components]
    return solution.in_order(np.argsort(orders, kind="stable"))
