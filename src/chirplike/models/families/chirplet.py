"""For bats and birds: a sweep that may curve, under a Gaussian envelope."""

import math

import numpy as np

from chirplike.core.component import Component, joined
from chirplike.core.family import Family
from chirplike.core.laws import Exponential, Polynomial
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution
from chirplike.models.families.sinusoid import as_steady_start
from chirplike.models.model import Model
from chirplike.models.scans.chirplets import chirplet_starts
from chirplike.models.scans.gridded import Gridded
from chirplike.models.select.proposals import best_of

# For each place and frequency, the scan spans 11 cells of sweep, and refinement reaches about 3 of
# curvature. Each e-fold of width is 0.7 of a cell.
_SHAPES = 11 * 3 * 0.7


class _Chirplet(Family):
    def derive(self, component: Component, sampling: Sampling) -> dict[str, np.ndarray]:
        """Its rates are those at its centre, whose place is uncertain too."""
        values = super().derive(component, sampling)
        there = component.about(values["centre"])
        return values | {name: there.parameter(name) for name in ("alpha", "beta")}

    def trials(self, component: Component, problem: Problem) -> float:
        sampling = problem.sampling
        return sampling.bandwidth * sampling.span / 2 * _SHAPES * math.log(sampling.count)


def _starts(problem: Problem, count: int = 3) -> Component:
    gridded = Gridded.of(problem.signal, problem.sampling)
    starts = gridded.at_own_times(Component.of(CHIRPLET, **chirplet_starts(gridded, count)))
    return starts if problem.sampling.even else joined([starts, as_steady_start(CHIRPLET, problem)])


CHIRPLET: Family = _Chirplet("chirplet", Polynomial(3), Exponential(2), search=_starts)


def strongest_chirplet(problem: Problem) -> Solution:
    """A quick look at a signal's strongest component, as one that is free to do anything."""
    return best_of(_starts(problem, 1), problem)


class _Chirplets(Model):
    follows = "calls"


MODEL = _Chirplets(CHIRPLET)
