"""The robust estimator: least squares without the outliers, weighted by the noise that is left.

Searching and weighing take turns. Every sample is judged afresh by its residual in each round, so
one that was suspected for being loud comes back once the model explains it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirplike.core import limits
from chirplike.core.noise.outliers import (
    clipping_levels,
    outlying,
    suspects,
)
from chirplike.core.noise.weights import fitted_colour, local_variance, noise_cost
from chirplike.core.problem import Problem
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.select.finishing import finished, refined
from chirplike.support.errors import InputError

Select = Callable[[Samples, Settings], Solution]

# The most lags before each further search. A long autoregression would learn to predict the very
# tones that are still to be found, and hide them; two lags follow a rumble and little else.
_LAGS_BEFORE_SEARCHES = (2, None, None)
_ROUNDS = 2  # the first weights come from a fit that lacked them, and the second no longer do
_ALIKE = 0.3  # root weights within this share of one another cost under a tenth of a gain
# Near a limit, only the samples that noise pulled inwards are not clipped. Within this many
# standard deviations of it they are all left out, or the amplitude would come out too low.
_CLIPPING_MARGIN = 2.0


class _Attempt(NamedTuple):
    solution: Solution
    cost: float


def robust_fit(measured: Samples, settings: Settings, select: Select) -> Solution:
    # Until the colour is known, the paper's BIC would take the peaks of the noise for components.
    cautious = replace(settings, criterion="ar-bic") if settings.criterion == "bic" else settings
    attempts = [_attempt(select, start, cautious, measured) for start in _starts(measured)]
    best = min(attempts, key=lambda attempt: attempt.cost)
    searched = None
    for lags in _LAGS_BEFORE_SEARCHES:
        weighed = _weighed(best.solution, measured, lags)
        if searched and _weighed_alike(weighed, searched):
            continue
        again, searched = _attempt(select, weighed, settings, measured), weighed
        # The last search has the best weights, and so the say on the order.
        if again.cost < best.cost + 1 or _shape(again.solution) != _shape(best.solution):
            best = again
    solution, final = best.solution, best.solution.settings
    criterion = "test" if final.criterion == "test" else settings.criterion
    final = replace(final, method="robust", criterion=criterion)
    if not solution.size or criterion != "test":
        return solution.asked(final)
    gaps = without(measured, ~solution.sampling.used[measured.sampling.used])
    unweighted = refined(replace(solution, problem=Problem.of(gaps, final)))
    return solution.asked(final).having(unweighted=unweighted)


def _starts(measured: Samples) -> list[Samples]:
    """All but the clipped samples and, if some are far from the rest, those without them too.

    A wild sample can hide the signal from the first, and the second can lose a signal's pulses.
    """
    observed = measured.sampling.used
    values = measured.values[observed]
    wild = suspects(values - np.median(values))
    starts = []
    for aside in [np.zeros(len(values), bool), wild][: 1 + wild.any()]:
        low, high = clipping_levels(values[~aside])
        starts.append(without(measured, aside | (values == low) | (values == high)))
    return starts


def _attempt(select: Select, samples: Samples, settings: Settings, measured: Samples) -> _Attempt:
    """Search, and then weigh and refine in turn."""
    try:
        solution = select(samples, settings)
    except InputError:
        # A very short series cannot spare those set aside. Any other fault is raised again.
        solution = select(measured, settings)
    for _ in range(_ROUNDS):
        weighed = _weighed(solution, measured)
        if weighed.sampling is solution.sampling:
            break
        start = replace(solution, problem=Problem.of(weighed, solution.settings))
        solution = finished(start, solution.settings).having(tried=solution.tried)
    sampling = solution.sampling
    # A sample that is set aside could have been any one of them, at any value in their range.
    aside = measured.sampling.count - sampling.count
    cost = noise_cost(solution.errors, sampling)
    cost += 2 * aside * math.log(measured.sampling.count * np.ptp(measured.kept))
    return _Attempt(solution, cost + sampling.penalty * solution.parameters)


def _weighed(solution: Solution, measured: Samples, most_lags: int | None = None) -> Samples:
    """The measured samples, with the weights that the residuals of a fit call for."""
    residuals, observed = solution.errors, measured.sampling.used
    floor = rounding_floor(solution.problem.samples.kept)
    trusted = without(measured, _untrusted(residuals, measured, solution.parameters, floor))
    sampling = trusted.sampling
    if np.sum(residuals[sampling.used] ** 2) <= floor:
        return trusted

    # The level is plainest in the innovations, and the colour once the level is taken out.
    weights = sampling.roots**2
    colour = fitted_colour(residuals, sampling, most_lags)
    best = sampling.reweighted(weights, colour) if colour else sampling
    variance = local_variance(best.whiten(residuals)[observed], sampling.used[observed])[0]
    if np.ptp(variance):
        weights[observed] /= (
            variance.reshape(-1, sampling.parts).mean(axis=1).repeat(sampling.parts)
        )
        colour = fitted_colour(residuals, sampling.reweighted(weights), most_lags)
        # Weights that waver spread a loud rumble over the whole band, which can cost more.
        levelled = sampling.reweighted(weights, colour)
        best = min(best, levelled, key=lambda one: noise_cost(residuals, one))
    return Samples(measured.values, best)


def _untrusted(
    residuals: np.ndarray, measured: Samples, parameters: int, floor: float
) -> np.ndarray:
    """Of the observed samples: the outliers, the clipped ones, and those near being clipped."""
    observed, values = measured.sampling.used, measured.kept
    errors, scaled = residuals[observed], (residuals * measured.sampling.roots)[observed]
    low, high = clipping_levels(values)
    if math.isinf(low) or math.isinf(high):  # an outlier may lie beyond the limit
        inner = clipping_levels(values[~outlying(scaled, parameters, floor)])
        low, high = max(low, inner[0]), min(high, inner[1])
    aside = (values == low) | (values == high)
    aside[~aside] = outlying(scaled[~aside], parameters, floor)
    return aside | near_limits(errors, values, aside, (low, high))


def near_limits(
    errors: np.ndarray, values: np.ndarray, aside: np.ndarray, limits: tuple[float, float]
) -> np.ndarray:
    """The samples that noise might have pushed past a limit."""
    margin, fitted = _CLIPPING_MARGIN * errors[~aside].std(), values - errors
    near = ~aside & ((fitted < limits[0] + margin) | (fitted > limits[1] - margin))
    # Where the noise is as large as the range, the margins would leave too little.
    return near & (near.sum() < np.sum(~aside) / 2)


def without(measured: Samples, aside: np.ndarray) -> Samples:
    """`aside` marks observed values, and so whole samples. If too few would be left, all stay."""
    sampling = measured.sampling
    aside = aside.reshape(-1, sampling.parts).any(axis=1).repeat(sampling.parts)
    left = measured.kept[~aside]
    if (
        not aside.any()
        or len(left) < min(limits.MIN_SAMPLES, 0.75 * len(aside))
        or not np.ptp(left)
    ):
        return measured
    weights = sampling.roots**2
    weights[np.flatnonzero(sampling.used)[aside]] = 0.0
    return Samples(measured.values, sampling.reweighted(weights))


def _shape(solution: Solution) -> tuple[str, tuple[int, int], int]:
    return solution.settings.model, solution.order, solution.terms


def _weighed_alike(one: Samples, other: Samples) -> bool:
    """Whether a search under one would only repeat that under the other."""
    ours, theirs = one.sampling, other.sampling
    sizes = [sampling.colour.parameters if sampling.colour else 0 for sampling in (ours, theirs)]
    return sizes[0] == sizes[1] and np.allclose(ours.roots, theirs.roots, rtol=_ALIKE)
