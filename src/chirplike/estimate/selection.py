"""The outcome of a search."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.components import Kind, waveform
from chirplike.core.design import fitted_trend, trend_rows
from chirplike.core.samples import Samples
from chirplike.inputs.settings import Settings

Order = tuple[int, int]


@dataclass(frozen=True)
class Selection:
    """In the data's units, and in plain types that JSON can hold."""

    settings: Settings
    kinds: list[int]
    rates: list[list[float]]
    amplitudes: list[list[float]]
    constant: float
    table: list[dict[str, float]]  # p, q, sse and score of each order tried
    at_limit: bool
    reason: str | None = None  # why "auto" chose this model

    @property
    def order(self) -> Order:
        q = self.kinds.count(Kind.QUADRATIC)
        return len(self.amplitudes) - q, q

    @property
    def parameters(self) -> int:
        rates = sum(len(Kind(kind).free) for kind in self.kinds)
        return rates + 2 * len(self.amplitudes) + self.settings.terms

    @property
    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """The rates and the amplitudes."""
        return np.array(self.rates or np.zeros((0, 2))), np.reshape(self.amplitudes, (-1, 2))

    def trend_and_residuals(self, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients of `trend_rows`, and the residuals, which are not whitened."""
        y, sampling, terms = samples.values, samples.sampling, self.settings.terms
        wave = waveform(*self.arrays, sampling.times, sampling)
        trend = np.full(terms, self.constant)
        if terms > 1:
            # The sequential estimator takes the trend out first, as it does the mean.
            rest = y - wave * (self.settings.method != "sequential")
            trend = fitted_trend(sampling.whiten(rest), sampling, terms)[0]
        return trend, y - (wave + trend @ trend_rows(sampling.times, sampling, terms))
