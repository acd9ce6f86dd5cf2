"""The best single component of a family, at any times and weights."""

from dataclasses import replace

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.refine import ROUGH, refine
from chirplike.core.solution import Solution
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.step import best_by_scan


def best_component(family: Family, problem: Problem) -> Solution:
    """Only the paper's samples come in batches."""
    sampling, signal = problem.sampling, problem.signal
    if not (isinstance(family, ScannedFamily) and sampling.plain and not sampling.band):
        return best_of(family.search(problem), problem)
    found = best_by_scan(np.atleast_2d(signal), family, problem.settings.rates != "unaliased")
    theta, amplitudes, residuals = found if signal.ndim > 1 else (part[0] for part in found)
    best = Solution(problem, (Component(family, theta),))
    return best.having(coefficients=amplitudes, residuals=residuals)


def best_of(starts: Component, problem: Problem) -> Solution:
    """Refine each start alone, and give the one that fits best."""
    signal, family = problem.signal, starts.family
    signals = np.broadcast_to(signal, (len(starts.theta), len(signal)))
    each = replace(problem, signal=signals, floor=1e-9 * float(signal @ signal) + 1e-300)
    # Through gaps, a steady wave can stand in for part of the constant.
    fits = Solution(each, (starts,), 0 if family.has_envelope else min(problem.settings.terms, 1))
    # An envelope can change much on the way, so the moves are worked out afresh.
    for iterations in (6, 12):
        fits = refine(fits, ROUGH, iterations)
    costs = fits.objective + family.prior(fits.components[0], problem.sampling) / problem.n
    return fits[costs.argmin()]


def known_components(family: Family, problem: Problem) -> list[Component]:
    """One at each known frequency; usually none."""
    origin = problem.sampling.first * family.has_envelope
    tones = (Component.of(family, origin, alpha=alpha) for alpha in problem.sampling.known)
    return [replace(tone, held=True) for tone in tones]
