"""A description: a fit in which every component is resolved, and the rest counts as noise.

On a clean recording every imperfection is significant, so BIC alone never stops adding
components. A description stops at a level below the whole signal.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chirplike.core.components import (
    Estimate,
    Kind,
    about,
    canonical,
    energy_moments,
    frequencies,
    held,
    in_full,
)
from chirplike.core.design import fitted_trend, harmonic_numbers, row_sums
from chirplike.core.samples import Samples
from chirplike.estimate.criteria import rounding_floor
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.refine import FINE, ROUGH, refine
from chirplike.estimate.selection import Selection
from chirplike.estimate.surroundings import Surroundings, first_order_fit
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings

CRITERION = "resolved"
LEVEL = 10 ** (-limits.LEVEL_DB / 10)
_ROUGH_ITERATIONS = 30


class Described(Selection):
    """A selection whose order neither of the paper's criteria chose."""


class Problem:
    """One signal, whitened and scaled for the searches, and what is asked of its fit."""

    def __init__(self, samples: Samples, settings: Settings) -> None:
        self.sampling, self.settings, kept = samples.sampling, settings, samples.kept
        self.n = self.sampling.count
        self.offset = float(kept.mean()) if settings.constant else 0.0
        centred = self.sampling.whiten(samples.values - self.offset)
        self.scale = float(np.abs(centred).max())
        self.floor = rounding_floor(kept) / self.scale**2
        self.signal = centred / self.scale
        self.per_parameter = self.sampling.penalty

    @cached_property
    def nothing(self) -> "Description":
        """No component, but a trend if one is asked for or needed."""
        empty = Description(self, np.zeros(0, int), np.zeros((0, 2)), self.settings.terms)
        return empty.with_best_trend()


@dataclass(frozen=True)
class Description:
    problem: Problem
    kinds: np.ndarray  # (k,)
    rates: np.ndarray  # (k, 2 or 6)
    terms: int
    harmonics: int = 1
    at_limit: bool = False
    tried: list[dict[str, float]] = field(default_factory=list)  # rows for the table of orders

    @cached_property
    def linear(self) -> LinearFit:
        signal, sampling = self.problem.signal[None], self.problem.sampling
        return LinearFit.at(signal, sampling, self.rates[None], self.terms, self.harmonics)

    @property
    def residuals(self) -> np.ndarray:
        return self.linear.residuals[0]

    @property
    def sse(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def energies(self) -> np.ndarray:
        return self.linear.energies[0]

    @property
    def loudness(self) -> np.ndarray:
        """The energies as they would be without weights."""
        pairs = self.linear.raw[0, : 2 * self.size].reshape(self.size, 2 * self.problem.sampling.n)
        return (self.linear.amplitudes[0] ** 2).sum(axis=1) * np.vecdot(pairs, pairs) / 2

    @property
    def gains(self) -> np.ndarray:
        """About how much the sum of squares would rise without each component."""
        return self.energies / self.linear.inflation[0]

    @property
    def size(self) -> int:
        """Components, each harmonic counted."""
        return len(self.kinds) * self.harmonics

    @property
    def free(self) -> np.ndarray:
        """Which rows were searched for, rather than known."""
        return ~held(self.rates, self.problem.sampling)

    @property
    def frequencies(self) -> np.ndarray:
        """Each component's, at each sample: (size, n)."""
        first = frequencies(in_full(self.rates), self.problem.sampling.times)
        return np.repeat(first, self.harmonics, 0) * harmonic_numbers(len(first), self.harmonics)

    @property
    def waves(self) -> np.ndarray:
        """Each component's whitened samples: (size, n)."""
        return row_sums(self.linear.design, self.linear.amplitudes, self.size)[0, :, 0]

    @cached_property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.residuals, self.problem.sampling, self.problem.floor)

    @cached_property
    def noise(self) -> np.ndarray:
        """The variance of the noise around each component."""
        return self.surroundings.variance_for(self.waves, self.frequencies)

    @property
    def parameters(self) -> int:
        return sum(len(Kind(kind).free) for kind in self.kinds) + 2 * self.size + self.terms

    @property
    def penalty(self) -> float:
        """The paper's. Further harmonics are not searched for, so they pay the textbook half."""
        return self.problem.per_parameter * (self.parameters - self.size + len(self.kinds))

    @property
    def estimate(self) -> Estimate:
        fit = self.linear
        solved = fit.amplitudes, fit.constant, fit.residuals
        return Estimate(self.kinds[None], self.rates[None], *solved, fit.sampling)

    @property
    def row(self) -> dict[str, float]:
        problem, q = self.problem, int(np.sum(self.kinds == Kind.QUADRATIC))
        sse = problem.scale**2 * max(self.sse, problem.floor)
        score = problem.n * math.log(sse) + self.penalty
        return {"p": self.size - q, "q": q, "sse": sse, "score": score}

    def refined(self, tolerance: float = ROUGH) -> "Description":
        if not self.size:
            return self
        problem, iterations = self.problem, _ROUGH_ITERATIONS * (1 if tolerance == ROUGH else 3)
        start = (
            problem.signal[None],
            problem.sampling,
            self.kinds[None],
            self.rates[None],
            self.terms,
        )
        rates = refine(*start, problem.floor, tolerance, self.harmonics, iterations)[0].rates[0]
        return replace(self, rates=rates)

    def with_best_trend(self) -> "Description":
        """Where the degree is open, the best one in AR(1) noise, since red noise wanders too."""
        problem = self.problem
        if problem.settings.trend != "auto":
            return self
        floor = problem.floor + LEVEL * float(self.energies.sum())

        def score(terms: int) -> float:
            innovations = replace(self, terms=terms).innovations(floor)
            return problem.n * math.log(innovations) + problem.per_parameter * terms

        spare = problem.n - limits.SPARE_SAMPLES - (self.parameters - self.terms)
        best = min(range(1, max(min(limits.MAX_CHOSEN_TREND + 1, spare), 1) + 1), key=score)
        return self if best == self.terms else replace(self, terms=best).refined()

    def innovations(self, floor: float) -> float:
        """The sum of squares that AR(1), from each sample to the next, leaves of the residuals."""
        return first_order_fit(self.residuals[self.problem.sampling.used], floor)[1]

    def beats_in_red_noise(self, simpler: "Description") -> bool:
        """By the penalised likelihood in AR(1) noise.

        A slow component that only follows red noise leaves a residual that looks less red, so it
        seems to stand out from its surroundings.
        """
        ours, theirs = (d.innovations(d.problem.floor) for d in (self, simpler))
        return self.problem.n * math.log(theirs / ours) > self.penalty - simpler.penalty

    def trendless_energy(self) -> float:
        """The signal's sum of squares about a trend of this degree."""
        signal = self.problem.signal
        rest = signal - fitted_trend(signal, self.problem.sampling, self.terms)[1]
        return float(rest @ rest)

    def selection(self, settings: Settings) -> Selection:
        """Refined fully, strongest first, and in the data's units."""
        problem, final = self.problem, self.refined(FINE)
        if final.size and Kind(final.kinds[0]).has_envelope:
            final = replace(final, rates=_about_reported_origins(final))
        strengths = final.loudness[:: final.harmonics]
        listed = np.lexsort((-strengths, final.kinds))
        final = replace(final, kinds=final.kinds[listed], rates=final.rates[listed])
        best = canonical(final.estimate)
        rows = {(row["p"], row["q"]): row for row in (*self.tried, final.row)}
        degree = self.terms - 1 if self.terms > 1 else None
        return Described(
            settings=replace(settings, trend=degree),
            kinds=best.kinds[0].tolist(),
            rates=best.rates[0].tolist(),
            amplitudes=(best.amplitudes[0] * problem.scale).tolist(),
            constant=problem.offset + float(best.constant[0]) * problem.scale,
            table=[rows[order] for order in sorted(rows)],
            at_limit=self.at_limit,
        )


def _about_reported_origins(description: Description) -> np.ndarray:
    """A pitch is given mid-window, a ring-down at its start, and a chirplet where its energy is."""
    sampling, rates = description.problem.sampling, description.rates
    origins = {Kind.HARMONIC: sampling.middle, Kind.DAMPED: sampling.first}
    rates = about(
        rates, origins.get(Kind(description.kinds[0]), energy_moments(rates, sampling)[0])
    )
    # A frequency is known only up to its sign and, on a grid, whole turns.
    rates[:, 0] -= 2 * np.pi * np.round(rates[:, 0] / (2 * np.pi)) * sampling.even
    rates[rates[:, 0] < 0, :3] *= -1
    return rates + 0.0
