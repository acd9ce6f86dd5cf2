"""Grow a description one component at a time, while each new one is resolved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chirplike.core.component import Component
from chirplike.core.false_alarms import NEARLY, false_alarms
from chirplike.core.family import DURATION_IN_DEVIATIONS, Family
from chirplike.core.limits import FALSE_ALARM
from chirplike.core.noise.floor import CHANCE_SPREAD, is_short
from chirplike.core.objective import CROWDED
from chirplike.core.problem import Problem
from chirplike.core.refine import FINE
from chirplike.core.solution import Solution
from chirplike.models.select.criterion import LEVEL, beats_in_red_noise, order_row
from chirplike.models.select.finishing import refined
from chirplike.models.select.proposals import known_components
from chirplike.models.select.trends import nothing, with_best_trend
from chirplike.support import progress

# A component that lies on a stronger one mostly mends its shape, so it needs this share of that
# one to be worth a row. One with an envelope can take almost any shape, so it needs more, and of
# the strongest of all.
MENDING_LEVEL, MENDING_LEVEL_WITH_ENVELOPE = 0.01, 0.1
# Mending takes one term of a series and leaves the next few, at over a tenth of itself. A true
# neighbour leaves noise.
_LEFT_BY_MENDING, _NEXT_TERMS = 0.1, 4
# Components that are one another's noise hide even the first. Three is as many as a short series
# has room for.
_LOOK_AHEAD = 2
_PASSED_OVER = 3  # peaks that are no components: a drift, and both skirts of a line
# Distortion is quoted over ten harmonics. More faint lines than that are the texture of a voice,
# or of rounding, and no longer something that stands on noise.
_MOST_FAINT = 10


@dataclass(frozen=True)
class Proposer:
    """A model's global search for one more component."""

    family: Family  # which p counts
    best: Callable[[np.ndarray], Component]  # for a residual
    preferred: Callable[[Solution], Solution | None] = lambda _: None  # a larger fit to take first


class Grown(NamedTuple):
    loud: Solution  # down to `LEVEL`
    deeper: Callable[[], Solution]  # with the clear components below that too


def grown(problem: Problem, propose: Proposer) -> Grown:
    """With `p` set, exactly that many components, resolved or not."""
    settings, first = problem.settings, nothing(problem)
    if known := known_components(propose.family, problem):
        # An envelope can change much on the way, so it is refined afresh.
        first = with_best_trend(refined(refined(first.of(known))))
    if settings.p is not None:
        while first.size < settings.p:
            progress.report("adding components", first.size, settings.p)
            first = with_best_trend(_extended(first, propose, first.residuals))
        return Grown(first, lambda: first)
    limit = _limit(problem, propose.family)
    loud, goes_on = _continued(first.having(tried=(order_row(first),)), propose, limit, LEVEL)
    if loud.at_rest.all():  # a baseline with no tone on it is a trend
        loud, goes_on = first.having(tried=loud.tried), False
    at_limit = first.size < limit == loud.size and loud.sse > problem.floor
    if at_limit and limit < settings.max_components:  # a short series may be complete even so
        at_limit = _is_resolved(_extended(loud, propose, loud.residuals), loud, LEVEL)
    loud = loud.having(at_limit=bool(at_limit))

    def deeper() -> Solution:
        """The faint ones count if they are few, and so leave only noise."""
        most = loud.size + _MOST_FAINT
        deep = _continued(loud, propose, min(limit, most + 1), 0.0)[0] if goes_on else loud
        return confirmed(deep if deep.size <= most else loud)

    return Grown(loud, deeper)


def confirmed(solution: Solution) -> Solution:
    """Fully refined, and without any lesser component that then no longer stands out."""
    while len(solution.components) > 1:
        solution = refined(solution, FINE)
        chances = _chances(solution)
        chances[solution.owners[solution.energies.argmax()]] = 0.0
        if chances.max() < FALSE_ALARM:
            break
        solution = solution.without(int(chances.argmax())).having(at_limit=False)
    return solution


def _chances(solution: Solution, before: Solution | None = None) -> np.ndarray:
    """The false alarm of each component's surest row; zero if its frequency is known."""
    firsts = np.flatnonzero(np.diff(solution.owners, prepend=-1))
    return np.minimum.reduceat(false_alarms(solution, before) * solution.free, firsts)


def _limit(problem: Problem, family: Family) -> int:
    room = problem.sampling.room(problem.settings.terms) // family.parameters
    # Half as many parameters as samples would deny a short ring-down its only component.
    spare = problem.sampling.room(problem.settings.terms, half=False) >= family.parameters
    return min(problem.settings.max_components, max(room, spare))


def _continued(
    current: Solution, propose: Proposer, limit: int, level: float
) -> tuple[Solution, bool]:
    """And whether it stopped at a resolved component below the `level`."""
    while current.size < limit and current.sse > current.problem.floor:
        progress.report("adding components", current.size, limit)
        if not (larger := propose.preferred(current) or _next(current, propose, limit)):
            break
        if _last_gain(larger, current) <= level * larger.trendless_energy() and current.size:
            return current, True
        larger = with_best_trend(larger)
        current = larger.having(tried=(*current.tried, order_row(larger)))
    return current, False


def _next(current: Solution, propose: Proposer, limit: int) -> Solution | None:
    failed = []
    for trial in _trials(current, propose):
        if trial.size <= limit and _is_resolved(trial, current, 0.0):
            return trial
        failed.append(trial)
    if [trial.size for trial in failed[:2]] != [1, 2] or is_short(current.sampling):
        return None
    # A sweep of another shape than the model's is its own noise, which overstates its chance. With
    # what it leaves fitted too, its chance is understated. Their geometric mean decides.
    alone, helped = (false_alarms(trial)[0] for trial in failed[:2])
    return failed[0] if alone < NEARLY and alone * helped < FALSE_ALARM**2 else None


def _extended(base: Solution, propose: Proposer, residuals: np.ndarray) -> Solution:
    larger = refined(base.plus(propose.best(residuals)))
    # In a short series, a tone and a trend hide each other.
    return with_best_trend(larger) if is_short(base.sampling) else larger


def _trials(current: Solution, propose: Proposer) -> Iterator[Solution]:
    """Larger descriptions to try in turn, the first with the strongest component that is left."""
    yield (first := _extended(current, propose, current.residuals))
    before, trial, problem = current, first, current.problem
    for _ in range(_LOOK_AHEAD if is_short(problem.sampling) or not current.size else 0):
        if not beats_in_red_noise(trial, before) or not _can_be_told_apart(trial, before):
            break
        if trial.parameters + trial.components[-1].family.parameters >= problem.n:
            break
        before, trial = trial, _extended(trial, propose, trial.residuals)
        yield trial
    # In coloured noise the strongest peak is not the most evident. Nor must a drift or a skirt
    # hide the peaks behind it; but behind a sweep's skirt lies only more of the same.
    failed, searched = first, current
    for _ in range(_PASSED_OVER):
        if not _can_be_told_apart(failed, current):
            if failed.components[0].family.sweeps and current.size:
                return
            searched = searched.plus(failed.components[-1])
        elif failed is not first or not current.noise_floor.is_coloured:
            return
        yield (failed := _extended(current, propose, searched.noise_floor.flattened))


def _is_resolved(trial: Solution, before: Solution, level: float) -> bool:
    """Whether all the components stand out from the noise, and can be told apart."""
    if not _can_be_told_apart(trial, before):
        return False
    chances = _chances(trial, before if trial.size == before.size + 1 else None)
    loud = _last_gain(trial, before) > level * trial.trendless_energy()
    return bool(loud and chances.max() < FALSE_ALARM)


def _last_gain(trial: Solution, before: Solution) -> float:
    gain = float(trial.gains[-trial.components[-1].harmonics :].sum())
    return min(before.sse - trial.sse, gain) if trial.terms == before.terms else gain


def _can_be_told_apart(trial: Solution, before: Solution) -> bool:
    """From one another, from a trend, and from a blemish on a stronger component."""
    if trial.linear.inflation.max() > CROWDED:
        return False
    turns, energy, durations = _tracks(trial)
    # With less than one cycle, a component is a trend or a click.
    if (np.vecdot(turns, energy) * durations)[trial.free].min() < 1:
        return False
    last = trial.components[-1]
    new = trial.size - last.harmonics
    near = np.abs(turns[:new] - turns[new]) < (1 / durations[:new] + 1 / durations[new])[:, None]
    sounding = energy[:new] > LEVEL * energy[:new].max(axis=1, keepdims=True)
    lies_on = (near & sounding) @ energy[new] > 1 / 2
    gain, needed = _last_gain(trial, before), MENDING_LEVEL * trial.energies[:new][lies_on]
    # Two envelopes can also share out one tone, which doubles their variances.
    if last.family.has_envelope and (lies_on.any() or trial.linear.inflation[new] > 2):
        needed = MENDING_LEVEL_WITH_ENVELOPE * trial.energies
    if gain >= needed.max(initial=0):
        return True
    noise = 2 * _NEXT_TERMS * np.median(trial.noise_floor.spectrum)
    left = _left_beside(trial, new, energy[new])
    return left < min(_LEFT_BY_MENDING * gain, CHANCE_SPREAD * noise)


def _left_beside(trial: Solution, row: int, energy: np.ndarray) -> float:
    """The residual's energy that a slow modulation of that row could take."""
    t = trial.sampling.times
    tau = t - energy @ t
    powers = (tau / np.sqrt(energy @ tau**2 + 1e-300)) ** np.arange(1, _NEXT_TERMS + 1)[:, None]
    pair = trial.linear.design[2 * row :][:2]
    rows = trial.linear.unexplained((powers[:, None] * pair).reshape(-1, len(t)))
    sums = rows @ trial.residuals
    return float(sums @ np.linalg.lstsq(rows @ rows.T, sums, 1e-10)[0])


def _tracks(solution: Solution) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's frequency and share of its energy at each time, and its duration."""
    sampling = solution.sampling
    energy = (solution.envelopes_at() * sampling.roots) ** 2
    deviations = np.hstack([stack.moments(sampling)[1] for stack in solution.stacks])
    durations = DURATION_IN_DEVIATIONS * deviations[solution.owners]
    turns = sampling.cycles(solution.frequencies)
    return turns, energy / energy.sum(axis=1, keepdims=True), durations
