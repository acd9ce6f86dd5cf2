"""Plain questions about the shape of what was fitted."""

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution


def strongest(solution: Solution) -> Component:
    """Of those that oscillate."""
    moving = [not component.at_rest for component in solution.components]
    return solution.components[np.argmax(solution.strengths * moving)]


def can_ring(family: Family) -> bool:
    return family.is_tone and family.has_envelope


def only_fades(solution: Solution) -> bool:
    """Whether the strongest fades, and is no tone but within a fifth of one while it lasts."""
    own, sampling = strongest(solution), solution.sampling
    if own.family.is_tone or not own.family.has_envelope or not fades(own, sampling):
        return False
    track = np.abs(own.frequency(sampling.times))[own.envelope(sampling) > 1 / 3]
    return bool(np.ptp(track) < track.mean() / 5)


def is_early_sweep(solution: Solution) -> bool:
    """Whether the strongest is no tone, but is as early as a ring-down: in the first quarter."""
    own, sampling = strongest(solution), solution.sampling
    return bool(
        not own.family.is_tone and own.moments(sampling)[0] < sampling.first + sampling.span / 4
    )


def fades(component: Component, sampling: Sampling) -> bool:
    """Whether it starts near its peak and ends below half of that."""
    first, last = component.envelope(sampling)[[0, -1]]
    return bool(last < first / 2 and first > 1 / 2)
