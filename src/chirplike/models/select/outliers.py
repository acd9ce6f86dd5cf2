"""By default, isolated outliers and clipped samples are gaps, and the rest is fitted as usual."""

from dataclasses import replace

import numpy as np

from chirplike.core.noise.outliers import clipping_levels, outlying
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.select.finishing import finished
from chirplike.models.select.robust import Select, near_limits, without
from chirplike.support.errors import InputError

# With a quarter of the sum of squares, outliers widen every interval by a sixth.
_MATTERS = 0.25
_LONGEST = 2  # samples. A heartbeat's peak, a glottal pulse and a hammer's blow last longer
_ROUNDS = 3  # the largest may hide the signal, and with it the others


def with_gaps(measured: Samples, settings: Settings, select: Select) -> Solution:
    values, observed = measured.kept, measured.sampling.used
    levels = _no_levels if _is_computed(measured) else clipping_levels
    aside = np.isin(values, levels(values))
    aside &= aside.mean() < 3 / 4  # or it is a square wave
    solution = _selected(select, measured, aside, settings)
    # Counts have a floor at zero and a long tail, which belongs to them.
    is_counts = not values.min() and np.mean(values == 0) > 1 / 10
    for _ in range(0 if is_counts else _ROUNDS):
        if not (found := _isolated(solution)[observed]).any():
            break
        aside |= found
        aside[~aside] = np.isin(values[~aside], levels(values[~aside]))
        solution = _selected(select, measured, aside, settings)
    limits = levels(values[~aside | np.isin(values, values[aside][_repeats(values[aside])])])
    if (
        solution.size
        and (near := near_limits(solution.errors[observed], values, aside, limits)).any()
    ):
        samples = without(measured, aside | near)
        start = replace(solution, problem=Problem.of(samples, solution.settings))
        return finished(start, solution.settings).having(tried=solution.tried)
    return solution


def _is_computed(measured: Samples) -> bool:
    """Such a wave meets the same peaks of I and Q again and again, where the other part is zero."""
    if not measured.sampling.is_complex:
        return False
    parts = measured.kept.reshape(-1, 2)
    peaks = np.abs(parts[np.isin(parts, [parts.min(), parts.max()]).any(axis=1)])
    return bool(peaks.min(axis=1).max() < peaks.max() / 100)


def _no_levels(_: np.ndarray) -> tuple[float, float]:
    return -np.inf, np.inf


def _repeats(values: np.ndarray) -> np.ndarray:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[places] > 1


def _selected(select: Select, measured: Samples, aside: np.ndarray, settings: Settings) -> Solution:
    try:
        return select(without(measured, aside), settings)
    except InputError:  # a very short series cannot spare them. Any other fault is raised again
        return select(measured, settings)


def _isolated(solution: Solution) -> np.ndarray:
    """For each place of the sampling; none unless together they matter."""
    used, found = solution.sampling.used, np.zeros(solution.sampling.n, bool)
    sizes = np.abs(solution.residuals[used])
    if sizes.max() ** 2 * len(sizes) < 16 * solution.sse:  # none is even four times the r.m.s.
        return found
    wild = outlying(solution.residuals[used], solution.parameters, solution.problem.floor)
    padded, alone = np.pad(sizes, 1), np.zeros(len(sizes), bool)
    for start, stop in np.flatnonzero(np.diff(wild, prepend=False, append=False)).reshape(-1, 2):
        is_sharp = max(padded[start], padded[stop + 1]) < sizes[start:stop].max() / 3
        alone[start:stop] = is_sharp and stop - start <= _LONGEST * solution.sampling.parts
    found[used] = alone & (sizes[alone] @ sizes[alone] > _MATTERS * solution.sse)
    return found
