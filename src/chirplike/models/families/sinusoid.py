"""A steady tone."""

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.laws import Polynomial
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.models.scans.family import ScannedFamily, near_fractions, power_of_two, round_up
from chirplike.models.scans.nonuniform import MOST_STARTS, peaks
from chirplike.models.scans.scan import Lattice
from chirplike.models.scans.sinusoids import SinusoidLattice
from chirplike.models.select.proposals import best_component

# Aliases whose gains are this close cannot be ranked before they are refined.
_TIED = 0.98


class _Sinusoid(ScannedFamily):
    def lattice(self, n: int, all_rates: bool) -> Lattice:
        return SinusoidLattice(n, round_up(8 * n, power_of_two(n)))

    def resonances(self, lattice: Lattice, all_rates: bool) -> np.ndarray:
        return near_fractions(lattice, [1])

    def prior(self, starts: Component, sampling: Sampling) -> np.ndarray:
        """Among aliases, each octave is taken to be equally likely, so the lowest wins a tie."""
        octaves = np.log(np.abs(starts.parameter("alpha")) + np.pi / sampling.span)
        return 2 * octaves * (not sampling.complete)


def _starts(problem: Problem) -> Component:
    sampling, constant = problem.sampling, problem.settings.constant
    alphas, gains = peaks(problem.signal, sampling, sampling.times, sampling.searched, constant)
    lowest_tied = np.argmax(gains >= _TIED * gains.max())
    chosen = np.union1d(np.argsort(-gains, kind="stable")[:MOST_STARTS], lowest_tied)
    return Component.of(SINUSOID, alpha=alphas[chosen])


SINUSOID: ScannedFamily = _Sinusoid("sinusoid", Polynomial(1), search=_starts)


def as_steady_start(family: Family, problem: Problem) -> Component:
    """The best sinusoid, in another family. Its scan reaches higher than a grid of uneven times."""
    (tone,) = best_component(SINUSOID, problem).components
    return Component.of(family, problem.sampling.middle, alpha=tone.theta)
