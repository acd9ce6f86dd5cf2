"""From a solution on its way to the one that is reported."""

from dataclasses import replace

import numpy as np

from chirplike.core.component import Component
from chirplike.core.refine import FINE, ROUGH, refine
from chirplike.core.samples import Sampling, turns_into_view
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.select.criterion import order_row

_ROUGH_ITERATIONS = 30  # Newton needs a handful; a fit that needs more is sliding along a ridge


def refined(solution: Solution, tolerance: float = ROUGH) -> Solution:
    return refine(solution, tolerance, _ROUGH_ITERATIONS * (1 if tolerance == ROUGH else 3))


def finished(solution: Solution, settings: Settings) -> Solution:
    """Refined fully, strongest first, and as the answer to `settings`, with its own trend."""
    final, sampling = refined(solution, FINE), solution.sampling
    final = final.of([c.about(c.family.reported_origin(c, sampling)) for c in final.components])
    is_papers = settings.model != "auto"  # its tables list the p components before the q
    ranks = [
        (component.family.order if is_papers else "p", component.at_rest, -strength)
        for component, strength in zip(final.components, final.strengths, strict=True)
    ]
    final = canonical(final.in_order(sorted(range(len(ranks)), key=ranks.__getitem__)))
    rows = {(row["p"], row["q"]): row for row in (*solution.tried, order_row(final))}
    degree = solution.degree if solution.degree > 0 else None
    final = final.having(tried=tuple(rows[order] for order in sorted(rows)))
    return final.asked(replace(settings, trend=degree))


def canonical(solution: Solution) -> Solution:
    """A frequency is known only up to its sign and, on a grid, whole turns. This takes 0 to π."""
    if solution.sampling.is_complex:
        return solution.of([_in_view(own, solution.sampling) for own in solution.components])
    components, coefficients = [], solution.coefficients.copy()
    for place, own in enumerate(solution.components):
        own = own.at(own.family.unaliased(own.theta)) if solution.sampling.even else own
        components.append(upright := own.mirrored(own.theta[..., 0] < 0))
        signs = np.where(upright.theta[..., :1] == own.theta[..., :1], 1.0, -1.0)
        coefficients[..., 2 * np.flatnonzero(solution.owners == place) + 1] *= signs
    if any(component.origin.any() for component in components):
        return solution.of(components)  # from there, whole turns shift the phase
    return solution.of(components).having(coefficients=coefficients, residuals=solution.residuals)


def _in_view(own: Component, sampling: Sampling) -> Component:
    """In complex samples, the sign is known."""
    if not sampling.even:
        return own
    own = own.at(own.family.unaliased(own.theta))
    if not own.family.told_by_ends or own.family.follows_ridges:
        return own
    track = own.main_frequency(sampling)[None] if sampling.band else own.frequency(sampling.times)
    return own.having(
        alpha=own.parameter("alpha") + 2 * np.pi * turns_into_view(track / (2 * np.pi))
    )
