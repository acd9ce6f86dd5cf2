"""The best single component of a family, at any times and weights."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.refine import ROUGH, refine
from chirplike.core.solution import Solution
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.step import best_by_scan

_MOST_ROUNDS = 6


def best_component(family: Family, problem: Problem) -> Solution:
    """Only even samples of one weight come in batches."""
    sampling, signal = problem.sampling, problem.signal
    is_papers = sampling.is_level and not sampling.band
    if not (is_papers and isinstance(family, ScannedFamily) and family.is_scanned(problem)):
        return _searched(family, problem)
    found = best_by_scan(
        np.atleast_2d(sampling.joined(signal)), family, problem.settings.rates != "unaliased"
    )
    theta, amplitudes, residuals = found if signal.ndim > 1 else (part[0] for part in found)
    best = Solution(problem, (Component(family, theta),))
    return best.having(coefficients=amplitudes, residuals=residuals)


@lru_cache(maxsize=2)  # one family may start from another's best
def _searched(family: Family, problem: Problem) -> Solution:
    assert family.search
    return best_of(family.search(problem), problem)


def best_of(starts: Component, problem: Problem) -> Solution:
    """Refine each start alone, and give the one that fits best."""
    signal, family = problem.signal, starts.family
    signals = np.broadcast_to(signal, (len(starts.theta), len(signal)))
    each = replace(problem, signal=signals, floor=1e-9 * float(signal @ signal) + 1e-300)
    # Through gaps, a steady wave can stand in for part of the constant.
    fits = Solution(
        each, (starts,), 0 if family.has_envelope else min(problem.terms, problem.sampling.parts)
    )
    # An envelope can change much on the way, so the moves are worked out afresh.
    for iterations in (6, 12):
        fits = refine(fits, ROUGH, iterations)
    costs = fits.objective + family.prior(fits.components[0], problem.sampling) / problem.n
    best, total = fits[costs.argmin()], float(signal @ signal)
    # A short start on a long sweep grows by about a factor in each round.
    for _ in range(_MOST_ROUNDS * family.has_envelope):
        before, best = total - best.sse, refine(best, ROUGH, 12)
        if total - best.sse < 1.01 * before:
            break
    return best


def known_components(family: Family, problem: Problem) -> list[Component]:
    """One at each known frequency; usually none."""
    origin = problem.sampling.first * family.has_envelope
    tones = (Component.of(family, origin, alpha=alpha) for alpha in problem.sampling.known)
    return [replace(tone, held=True) for tone in tones]
