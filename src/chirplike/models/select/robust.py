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
    DOMINANT_SHARE,
    clipping_levels,
    outlying,
    share_of_outliers,
    suspects,
)
from chirplike.core.noise.weights import fitted_colour, local_variance, noise_cost
from chirplike.core.problem import Problem
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import Samples, even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.select.finishing import finished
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
_NEARLY_WHITE = 0.9  # the share that cannot be predicted; of a misfit, nearly all can
_FEW_CLIPPED = 0.02  # of a tone's samples: clipping fewer moves no estimate


class _Attempt(NamedTuple):
    solution: Solution
    cost: float


def robust_fit(measured: Samples, settings: Settings, select: Select) -> Solution:
    # Until the colour is known, the paper's BIC would take the peaks of the noise for components.
    cautious = (
        replace(settings, criterion="ar-bic") if settings.criterion or settings.q else settings
    )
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
    final = best.solution.settings
    criterion = final.criterion and (settings.criterion or "bic")
    return best.solution.asked(replace(final, method="robust", criterion=criterion))


def why_robust(solution: Solution) -> str | None:
    """What in a least-squares fit the robust estimator would put right, if anything.

    Colour is no ground, and a changing level only in white noise: the robust estimator cannot tell
    noise from what the model misses, and would give tight intervals around the part that fits.
    """
    samples = solution.problem.samples
    sampling, floor = samples.sampling, rounding_floor(samples.kept)
    residuals = sampling.whiten(solution.errors)[sampling.used]
    if residuals @ residuals <= floor:
        return None
    if share_of_outliers(residuals, solution.parameters, floor) >= DOMINANT_SHARE:
        return "a few samples would dominate least squares"
    clipped = np.isin(samples.kept, clipping_levels(samples.kept)).mean()
    if solution.size and clipped > _FEW_CLIPPED:
        return "samples are clipped"
    variance = local_variance(residuals, np.ones(len(residuals), bool))[0]
    # Weighting gains this factor in variance. As for outliers, it pays from a factor of two.
    if solution.size and variance.mean() * (1 / variance).mean() > 1 / DOMINANT_SHARE:
        levelled = residuals / np.sqrt(variance)
        colour = fitted_colour(levelled, even_sampling(len(levelled)), None)
        if not colour or np.prod(1 - np.square(colour.reflections)) > _NEARLY_WHITE:
            return "the noise's level changes"
    return None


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
        starts.append(_without(measured, aside | (values == low) | (values == high)))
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
    trusted = _without(measured, _untrusted(residuals, measured, solution.parameters, floor))
    sampling = trusted.sampling
    if np.sum(residuals[sampling.used] ** 2) <= floor:
        return trusted

    # The level is plainest in the innovations, and the colour once the level is taken out.
    weights = sampling.roots**2
    colour = fitted_colour(residuals, sampling, most_lags)
    best = sampling.reweighted(weights, colour) if colour else sampling
    variance = local_variance(best.whiten(residuals)[observed], sampling.used[observed])[0]
    if np.ptp(variance):
        weights[observed] /= variance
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
    margin, fitted = _CLIPPING_MARGIN * errors[~aside].std(), values - errors
    near = (fitted < low + margin) | (fitted > high - margin)
    # Where the noise is as large as the range, the margins would leave too little.
    return aside | near if np.sum(near & ~aside) < np.sum(~aside) / 2 else aside


def _without(measured: Samples, aside: np.ndarray) -> Samples:
    """`aside` marks observed samples. If too few would be left, all stay."""
    sampling, left = measured.sampling, measured.kept[~aside]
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
