"""Choose the degree of a trend, allowing that red noise wanders too."""

from dataclasses import replace

import numpy as np

from chirplike.core import limits
from chirplike.core.design import trend_rows
from chirplike.core.false_alarms import looks_white
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.noise.floor import first_order_fit, is_short
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution
from chirplike.core.spectra import parts_of
from chirplike.models.select.criterion import LEVEL
from chirplike.models.select.finishing import refined

# What a line gains on one random walk in a hundred, by Dickey and Fuller's distribution.
_ON_A_RANDOM_WALK = 15.0


def nothing(problem: Problem) -> Solution:
    """No component, but a trend if one is asked for or needed."""
    return with_best_trend(Solution(problem, terms=problem.terms))


def with_best_trend(solution: Solution) -> Solution:
    """Where the degree is open."""
    problem, sampling = solution.problem, solution.sampling
    if problem.settings.trend != "auto":
        return solution
    floor = problem.floor + LEVEL * float(solution.energies.sum())
    parts = sampling.parts
    level = solution if solution.terms == parts else replace(solution, terms=parts)
    spare = problem.n - level.parameters
    most = parts * max(min(limits.MAX_CHOSEN_TREND, (spare - limits.SPARE_SAMPLES) // parts), 0)
    powers = sampling.whiten(trend_rows(sampling.instants, sampling, most + parts)[parts:])
    steps = np.linalg.qr(level.linear.unexplained(powers).T).Q.T
    fitted = np.cumsum(steps * (steps @ level.residuals)[:, None], axis=0)[parts - 1 :: parts]
    rests = sampling.kept(np.vstack([level.residuals, level.residuals - fitted]))
    short = is_short(sampling) and solution.size > 0
    best = parts * (_best_degree(rests, spare - most, problem.per_parameter, floor, short) + 1)
    return solution if best == solution.terms else refined(replace(solution, terms=best))


def _best_degree(
    residuals: np.ndarray, spare: int, penalty: float, floor: float, short: bool
) -> int:
    """From the residuals (degrees, n) that each degree from 0 leaves, with `spare` freedom.

    `short` is for a short series with components, where red noise could imitate any trend.
    """
    added, n = parts_of(residuals) * np.arange(len(residuals)), residuals.shape[1]
    correlations, left = np.transpose([first_order_fit(rest, floor) for rest in residuals])
    if short:
        sums = np.vecdot(residuals, residuals).real + floor
        plain = int(np.argmin(spare * np.log(sums) + 2 * ONE_PARAMETER * added))
        if plain and looks_white(correlations[plain], n):
            return plain
    # A random walk has no mean to start from, so it is not charged for its first sample.
    logs = np.log(left) + np.log(np.maximum(1 - correlations**2, 1e-15)) / n
    prices = penalty + max(_ON_A_RANDOM_WALK - penalty, 0) * np.maximum(correlations, 0)
    return int(np.argmin(spare * logs + prices * added))
