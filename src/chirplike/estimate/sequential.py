"""The paper's estimator: fit one component to the residual, subtract it, and repeat."""

import time

import numpy as np

from chirplike.core.components import Estimate, Kind
from chirplike.core.samples import even_sampling
from chirplike.estimate.proposals import best_steady


class SequentialFits:
    """Sequential fits at any order, each search made once. They go on from `start`.

    All p sinusoids come before the q quadratics: that order gives the paper's published biases.
    """

    def __init__(
        self, start: Estimate, kinds: tuple[Kind, ...], all_rates: bool = True, terms: int = 0
    ) -> None:
        self.kinds, self.all_rates, self.terms = kinds, all_rates, terms
        order = start.kinds.shape[1], 0
        self._fits, self._seconds = {order: start}, {order: 0.0}

    @classmethod
    def of(
        cls, signals: np.ndarray, kinds: tuple[Kind, ...], all_rates: bool = True
    ) -> "SequentialFits":
        """Of the paper's even samples, (B, n)."""
        return cls(Estimate.empty(signals, even_sampling(signals.shape[1])), kinds, all_rates)

    def at(self, p: int, q: int = 0) -> Estimate:
        if (p, q) not in self._fits:
            earlier = (p, q - 1) if q else (p - 1, 0)
            before = self.at(*earlier)
            started = time.thread_time()
            sampling, kind = before.sampling, self.kinds[q > 0]
            step = best_steady(before.residuals, sampling, kind, self.terms, self.all_rates)
            self._seconds[p, q] = self._seconds[earlier] + time.thread_time() - started
            self._fits[p, q] = Estimate(
                np.hstack([before.kinds, step.kinds]),
                np.hstack([before.rates, step.rates]),
                np.hstack([before.amplitudes, step.amplitudes]),
                before.constant,
                step.residuals,
                sampling,
            )
        return self._fits[p, q]

    def seconds(self, p: int, q: int = 0) -> float:
        """This thread's CPU time in the searches that led to this order."""
        return self._seconds[p, q]
