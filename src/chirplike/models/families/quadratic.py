"""The paper's quadratic: a straight sweep from 0 Hz at t = 0."""

import math

import numpy as np

from chirplike.core.component import Component
from chirplike.core.laws import Polynomial
from chirplike.core.problem import Problem
from chirplike.models.scans.family import ScannedFamily, near_fractions, power_of_two, round_up
from chirplike.models.scans.gridded import Gridded
from chirplike.models.scans.nonuniform import MOST_STARTS, peaks
from chirplike.models.scans.quadratics import QuadraticLattice
from chirplike.models.scans.scan import Lattice
from chirplike.models.scans.step import best_by_scan


class _Quadratic(ScannedFamily):
    order = "q"

    def lattice(self, n: int, all_rates: bool) -> Lattice:
        return QuadraticLattice(n, round_up(4 * n * n, 48 * power_of_two(n)))

    def resonances(self, lattice: Lattice, all_rates: bool) -> np.ndarray:
        # At β = πa/q, |g| is a Gauss sum: 1/√q for odd q, √(2/q) if 4 divides q, and otherwise 0.
        return near_fractions(lattice, [*range(1, 16, 2), *range(4, 32, 4)])

    def trials(self, component: Component, problem: Problem) -> float:
        sampling = problem.sampling
        rates = (
            sampling.parts * math.pi if sampling.even else sampling.bandwidth / sampling.span / 2
        )
        return rates * float(sampling.powers[1, sampling.used].std())


def _starts(problem: Problem) -> Component:
    sampling, constant = problem.sampling, problem.settings.constant
    if sampling.even:
        weighted = Gridded.of(problem.signal, sampling, whole_band=True).values
        return Component(QUADRATIC, best_by_scan(weighted[None], QUADRATIC).theta)
    # Uneven times do not alias, so a sweep must stay below the highest frequency.
    top = sampling.highest / (2 * sampling.span)
    rates = -top if sampling.is_complex else np.pi / sampling.span**2, top
    betas, gains = peaks(problem.signal, sampling, sampling.powers[1], rates, constant)
    return Component.of(QUADRATIC, beta=betas[np.argsort(-gains, kind="stable")[:MOST_STARTS]])


QUADRATIC: ScannedFamily = _Quadratic("quadratic", Polynomial(2, lowest=2), search=_starts)
