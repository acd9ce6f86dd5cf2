"""The classic chirp: a straight sweep of constant amplitude."""

import math

import numpy as np

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.laws import Polynomial
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.chirplet import CHIRPLET
from chirplike.models.paper.model import PaperModel
from chirplike.models.scans.chirps import PHASES, AllChirpLattice, UnaliasedChirpLattice
from chirplike.models.scans.family import ScannedFamily, power_of_two, round_up
from chirplike.models.scans.gridded import Gridded
from chirplike.models.scans.pursuit import pursue_chirps
from chirplike.models.scans.scan import Lattice
from chirplike.models.scans.step import best_by_scan
from chirplike.models.select.proposals import best_component
from chirplike.support.errors import InputError


def _width(n: int) -> int:
    return round_up(4 * n, max(PHASES**2, power_of_two(n // 2)))


class _Chirp(ScannedFamily):
    law = "linear"
    told_by_ends = True
    searches_rates = True

    def lattice(self, n: int, all_rates: bool) -> Lattice:
        length = round_up(n * n, 2 * PHASES**2)
        return (AllChirpLattice if all_rates else UnaliasedChirpLattice)(n, _width(n), length)

    def half_lattice(self, n: int, all_rates: bool) -> Lattice:
        """A sweep has twice as far to go. A coarser step in β still keeps 70% of a peak."""
        if all_rates:
            return self.lattice(n, True)
        return UnaliasedChirpLattice(n, _width(n), round_up(2 * n * n // 5, 2), bands=2)

    def resonances(self, lattice: Lattice, all_rates: bool) -> np.ndarray:
        assert isinstance(lattice, AllChirpLattice | UnaliasedChirpLattice)
        centres = [(0, 0), (lattice.width // 2, 0)]
        if all_rates:
            centres += [(lattice.width * j // 4, lattice.length // 4) for j in (1, 3)]
        j, k = np.mgrid[-4:5, 0:7].reshape(2, -1)
        return np.unique(
            [(k0 + k) * lattice.width + (j0 + j) % lattice.width for j0, k0 in centres]
        )

    def overlap(self, n: int) -> float:
        """Chirps resonate at too many points to list, but these fill a share ~1/n³ of the plane.

        Elsewhere |g| is about 1/√n.
        """
        return min(0.5, 2 / math.sqrt(n))

    def unaliased(self, theta: np.ndarray) -> np.ndarray:
        """With β in (−π/2, π/2], since (α + π, β + π) gives the same samples."""
        return super().unaliased(theta - np.pi * np.ceil(theta[..., 1:] / np.pi - 0.5))

    def trials(self, component: Component, problem: Problem) -> float:
        sampling = problem.sampling
        aliased = CHIRP.rates(problem.settings, sampling) == "all"
        rates = math.pi if aliased else sampling.bandwidth / sampling.span
        return sampling.frequency_cells * sampling.sweep_reach * rates

    def rates(self, settings: Settings, sampling: Sampling) -> str:
        if sampling.band or not sampling.even:  # neither has sweeps that alias
            return "unaliased"
        if settings.rates == "auto":
            return "all" if sampling.steps <= limits.AUTO_ALL_RATES else "unaliased"
        return settings.rates

    def is_scanned(self, problem: Problem) -> bool:
        """A full scan costs n² or more, which an open order would pay many times over."""
        settings = problem.settings
        is_open = settings.criterion == "test" and settings.p is None and settings.rates != "all"
        return problem.sampling.steps <= (limits.AUTO_ALL_RATES if is_open else limits.MAX_SAMPLES)


def _starts(problem: Problem) -> Component:
    sampling = problem.sampling
    if not (sampling.even and CHIRP.is_scanned(problem)):
        return _straightened_chirplet(problem)[None]
    weighted = Gridded.of(problem.signal, sampling).values
    all_rates = CHIRP.rates(problem.settings, sampling) == "all"
    found = Component(CHIRP, best_by_scan(weighted[None], CHIRP, all_rates).theta)
    if not sampling.band:
        return found
    # Of the equivalent rates, those that a band can judge: from 0 to π in mid-window.
    found = found.at(CHIRP.unaliased(found.theta))
    turns = 2 * np.pi * np.round(found.main_frequency(sampling) / (2 * np.pi))
    found = found.having(alpha=found.parameter("alpha") - turns)
    return found.mirrored((found.main_frequency(sampling) < 0) & (not sampling.is_complex))


def _straightened_chirplet(problem: Problem) -> Component:
    (best,) = best_component(CHIRPLET, problem).components
    return Component(CHIRP, best.theta[:2], best.origin).about(0.0)


CHIRP: ScannedFamily = _Chirp("chirp", Polynomial(2), search=_starts)


class _Chirps(PaperModel):
    longest_pursued = 4096  # samples; the pursuit's grid takes n² bytes

    def settled(self, settings: Settings, sampling: Sampling) -> Settings:
        settled, n = super().settled(settings, sampling), sampling.steps
        if settled.rates == "all" and n > limits.MAX_SAMPLES_ALL_RATES:
            raise InputError(
                f"Searching all chirp rates is limited to {limits.MAX_SAMPLES_ALL_RATES:,} samples "
                f"and there are {n:,}. Set rates to unaliased, or choose a shorter window."
            )
        return settled

    def pursue(self, frames: Problem, p: int) -> Solution:
        return pursue_chirps(CHIRP, frames, p)


MODEL = _Chirps(CHIRP)
