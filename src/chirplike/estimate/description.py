"""A description: a fit in which every component is resolved, and the rest counts as noise.

On a clean recording every imperfection is significant, so BIC alone never stops adding
components. A description stops at a level below the whole signal, unless what lies beneath that is
a few clear lines on noise.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from chirplike.core.components import (
    Estimate,
    Kind,
    about,
    at_rest,
    canonical,
    energy_moments,
    frequencies,
    held,
    in_full,
)
from chirplike.core.design import fitted_trend, harmonic_numbers, row_sums, trend_rows
from chirplike.core.samples import Samples
from chirplike.estimate.criteria import rounding_floor
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.refine import FINE, ROUGH, refine
from chirplike.estimate.selection import Selection
from chirplike.estimate.significance import ONE_PARAMETER, is_short
from chirplike.estimate.surroundings import Surroundings, first_order_fit
from chirplike.estimate.trends import best_degree
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings

# From a residual to the kind and the rates of the best component to add.
Proposer = Callable[[np.ndarray], tuple[Kind, np.ndarray]]

CRITERION = "resolved"
LEVEL = 10 ** (-limits.LEVEL_DB / 10)
_ROUGH_ITERATIONS = 30  # Newton needs a handful; a fit that needs more is sliding along a ridge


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
        # In a short series the paper's penalty is less than a parameter gains by chance.
        self.per_parameter = max(self.sampling.penalty, ONE_PARAMETER)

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
    resume: Proposer | None = None  # if growth stopped at a resolved component below LEVEL
    tried: list[dict[str, float]] = field(default_factory=list)  # rows for the table of orders

    @classmethod
    def of(
        cls, problem: Problem, kinds: Sequence[int], rates: np.ndarray, size: int
    ) -> "Description":
        """Components from another fit; `size` counts each harmonic."""
        harmonics = size // len(rates) if len(rates) else 1
        return cls(problem, np.array(kinds, int), rates, problem.settings.terms, harmonics)

    def having(self, **remarks: Any) -> "Description":
        """As `replace`, for fields that leave the fit as it is, so that it is not solved again."""
        copy = replace(self, **remarks)
        vars(copy).update(vars(self) | remarks)
        return copy

    def plus(self, kind: Kind, rates: np.ndarray) -> "Description":
        stacked = np.vstack([self.rates, rates]) if self.size else rates[None]
        return replace(self, kinds=np.append(self.kinds, kind), rates=stacked)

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
    def own_parts(self) -> np.ndarray:
        """What the residual would gain without each component, as the others adapt: (size, n)."""
        fit, pairs = self.linear, np.arange(2 * self.size).reshape(-1, 2)
        blocks = fit.inverse_gram[0][pairs[:, :, None], pairs[:, None]]
        loadings = np.linalg.solve(blocks, fit.amplitudes[0][:, :, None])
        return (loadings.mT @ fit.inverse_gram[0][pairs])[:, 0] @ fit.design[0]

    def unexplained(self, rows: np.ndarray) -> np.ndarray:
        """What the components and the trend would leave of each whitened row."""
        design = self.linear.design[0]
        return rows - (rows @ design.T) @ self.linear.inverse_gram[0] @ design

    @property
    def size(self) -> int:
        """Components, each harmonic counted."""
        return len(self.kinds) * self.harmonics

    @property
    def free(self) -> np.ndarray:
        """Which rows were searched for, rather than known."""
        return ~held(self.rates, self.problem.sampling)

    @cached_property
    def frequencies(self) -> np.ndarray:
        """Each component's, at each sample: (size, n)."""
        first = frequencies(in_full(self.rates), self.problem.sampling.times)
        return np.repeat(first, self.harmonics, 0) * harmonic_numbers(len(first), self.harmonics)

    @cached_property
    def waves(self) -> np.ndarray:
        """Each component's whitened samples: (size, n)."""
        return row_sums(self.linear.design, self.linear.amplitudes, self.size)[0, :, 0]

    @cached_property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.residuals, self.problem.sampling, self.problem.floor)

    @cached_property
    def noise(self) -> np.ndarray:
        """The variance of the noise around each component."""
        if is_short(self.problem.sampling):
            spare = max(self.problem.n - self.parameters, 1)
            return np.full(self.size, max(self.sse, self.problem.floor) / spare)
        return self.surroundings.variance_for(self.waves, self.frequencies)

    @property
    def parameters(self) -> int:
        rates = sum(len(Kind(kind).free) for kind in self.kinds)
        return rates + 2 * (self.size - int(at_rest(self.rates).sum())) + self.terms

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
        """Where the degree is open."""
        problem = self.problem
        if problem.settings.trend != "auto":
            return self
        floor = problem.floor + LEVEL * float(self.energies.sum())
        level = self if self.terms == 1 else replace(self, terms=1)
        spare, sampling = problem.n - level.parameters, problem.sampling
        most = max(min(limits.MAX_CHOSEN_TREND, spare - limits.SPARE_SAMPLES), 0)
        powers = sampling.whiten(trend_rows(sampling.times, sampling, most + 1)[1:])
        steps = np.linalg.qr(level.unexplained(powers).T).Q.T
        fitted = np.cumsum(steps * (steps @ level.residuals)[:, None], axis=0)
        rests = np.vstack([level.residuals, level.residuals - fitted])[:, sampling.used]
        short = is_short(sampling) and self.size > 0
        best = best_degree(rests, spare - most, problem.per_parameter, floor, short) + 1
        return self if best == self.terms else replace(self, terms=best).refined()

    def innovations(self, floor: float) -> float:
        """The sum of squares that AR(1), from each sample to the next, leaves of the residuals."""
        return first_order_fit(self.residuals[self.problem.sampling.used], floor)[1]

    def beats_in_red_noise(self, simpler: "Description") -> bool:
        """By the penalised likelihood in AR(1) noise."""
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
        listed = np.lexsort((-strengths, at_rest(final.rates), final.kinds))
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
