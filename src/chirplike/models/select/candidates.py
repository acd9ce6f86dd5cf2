"""The next component: the best of any family, if it stands out from the noise."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from chirplike.core.component import Component
from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import Family
from chirplike.core.limits import AUTO_ALL_RATES, FALSE_ALARM
from chirplike.core.noise.floor import is_short
from chirplike.core.objective import CROWDED
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.select import ridges
from chirplike.models.select.criterion import beats_in_red_noise, search_price
from chirplike.models.select.finishing import refined
from chirplike.models.select.proposals import best_component
from chirplike.models.select.trends import with_best_trend

_PASSED_OVER = 3  # peaks that are no components: a drift, and both skirts of a line


class Candidates:
    """It remembers what each family gained last, since that family can gain no more later."""

    def __init__(self, families: Sequence[Family]) -> None:
        self.families = sorted(families, key=lambda family: family.parameters)
        self._last = dict.fromkeys(families, math.inf)
        self._is_masked = False  # by a stronger peak, which is only the colour of the noise

    def ranked(
        self, current: Solution, residuals: np.ndarray, among: Sequence[Family] = ()
    ) -> Iterator[Component]:
        """Each family's best, by the gain for each parameter, so that the simpler comes first.

        A search is put off for as long as its family could not win.
        """
        problem, total = current.problem.on(residuals), float(residuals @ residuals)
        bounds = {
            each: min(self._last[each], total) / each.parameters for each in among or self.families
        }
        found: dict[Family, Solution] = {}
        while bounds:
            family = max(bounds, key=bounds.__getitem__)
            if family in found:
                del bounds[family]
                yield found[family].components[0]
                continue
            found[family] = step = best_component(family, problem)
            gain = total - float(step.sse)
            bounds[family] = gain / (step.parameters - step.terms)
            if residuals is current.residuals:
                self._last[family] = gain
            if family.is_tone and bounds.keys() - found.keys() and _is_a_line(step, gain):
                bounds[family] = math.inf

    def extended(self, current: Solution, component: Component | None = None) -> Solution:
        larger = current.plus(component or next(self.ranked(current, current.residuals)))
        # In a short series, a tone and a trend hide each other.
        return with_best_trend(refined(larger)) if is_short(larger.sampling) else refined(larger)

    def next(self, current: Solution) -> tuple[Solution | None, bool]:
        """A larger fit, and whether its last component stands out.

        One that does not may yet, once those that raise the floor around it are fitted too.
        """
        first = None
        # A scan that takes n² operations waits until the others have found all that they can.
        is_long = current.problem.n > AUTO_ALL_RATES
        dear = [x for x in self.families if is_long and x.order == "q" and len(self.families) > 1]
        quick = tuple(family for family in self.families if family not in dear)
        if self._is_masked and _stands_out(trial := _flat(current, current, quick), current):
            return trial, True
        self._is_masked = False
        for trial in chain(self._trials(current, quick), self._alone(current, dear)):
            first = first or trial
            if _stands_out(trial, current):
                return trial, True
        self._is_masked = False
        if not first or not is_distinct(first):
            return None, False
        # A long record's floor passes over lines, so there only a misfit is worth following up.
        # So it is with a brief one: enough of those would take any burst of noise apart.
        is_brief = ridges.samples(first)[-1] < current.problem.n / 3
        if (is_long or is_brief) and first.gains[-1] < ridges.MISFIT * first.energies.sum():
            return None, False
        return first if beats_in_red_noise(first, current) else None, False

    def _alone(self, current: Solution, families: list[Family]) -> Iterator[Solution]:
        if not families:
            return
        # Other sweeps miss only one that aliases. That is white, and so below the lowest floor.
        is_white = current.noise_floor.spectrum.min() * current.problem.n > (
            current.trendless_energy() / 100
        )
        is_sought = any(family.sweeps for family in self.families if family not in families)
        for family in families if is_white or not is_sought else ():
            self.families.remove(family)  # for good, unless it finds something
            trial = Candidates([family]).extended(current)
            if chances(trial, current)[-1] < FALSE_ALARM:
                self.families.append(family)
            yield trial

    def _trials(self, current: Solution, families: tuple[Family, ...]) -> Iterator[Solution]:
        firsts = []
        for component in self.ranked(current, current.residuals, families):
            firsts.append(self.extended(current, component))
            yield firsts[-1]

        # In coloured noise the strongest peak is not the most evident. Nor must a drift or a skirt
        # hide the peaks behind it; but behind a sweep's skirt lies only more of the same.
        failed, searched = firsts[0], current
        for _ in range(_PASSED_OVER):
            if not is_distinct(failed):
                if failed.components[-1].family.sweeps and current.size:
                    return
                searched = searched.plus(failed.components[-1])
            elif failed is not firsts[0] or not current.noise_floor.is_coloured:
                return
            self._is_masked = True
            yield (failed := _flat(current, searched, families))


@lru_cache(maxsize=1)
def _flat(current: Solution, searched: Solution, families: tuple[Family, ...]) -> Solution:
    """With the best of what `searched` leaves, once its noise is made white."""
    fresh = Candidates(families)
    return fresh.extended(current, next(fresh.ranked(current, searched.noise_floor.flattened)))


def _stands_out(trial: Solution, current: Solution) -> bool:
    return is_distinct(trial) and bool(chances(trial, current)[-1] < FALSE_ALARM)


def _is_a_line(step: Solution, gain: float) -> bool:
    """Whether it is evident, and leaves too little beside it for any richer law to win."""
    beside = 2 * float(step.sidebands.sum())
    return beside < gain / 3 and gain > 2 * search_price(step) * float(step.noise.max())


def chances(solution: Solution, before: Solution | None = None) -> np.ndarray:
    """The false alarm of each component's surest row; zero if its frequency is known."""
    firsts = np.flatnonzero(np.diff(solution.owners, prepend=-1))
    return np.minimum.reduceat(false_alarms(solution, before) * solution.free, firsts)


def is_resolved(trial: Solution) -> bool:
    """Whether all the components can be told apart, and stand out from the noise."""
    return is_distinct(trial) and chances(trial).max() < FALSE_ALARM and not vague(trial).any()


def vague(trial: Solution) -> np.ndarray:
    """Which rows, but for harmonics, have an amplitude whose interval holds zero."""
    if not (is_single := ridges.is_single(trial)).any():
        return is_single
    return is_single & (amplitude_widths(trial) >= np.hypot(*trial.amplitudes.T))


def amplitude_widths(solution: Solution) -> np.ndarray:
    """For each row, half the 95% interval of its a or its b, whichever is wider."""
    errors = solution.uncertainty
    variances = errors.covariance.diagonal()[: 2 * solution.size].reshape(-1, 2).max(axis=1)
    return variances**0.5 * t_quantile(0.95, errors.dof[: solution.size])


def is_distinct(trial: Solution) -> bool:
    """From one another, from a trend, and from a click, which has fewer samples than parameters."""
    is_crowded = trial.linear.inflation.max(initial=0) > CROWDED
    is_crowded |= trial.parameters >= trial.problem.n  # nothing is left to judge them by
    if not trial.size or is_crowded:
        return not trial.size
    is_click = ridges.samples(trial) < [len(own.family.names) for own, _ in trial.rows]
    # I and Q show a phase however slowly it turns.
    is_slow = ridges.cycles(trial) < 3 / 4 * (not trial.sampling.is_complex)
    return not (is_click | is_slow)[trial.free].any()
