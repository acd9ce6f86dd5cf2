"""The paper's estimator: fit one component to the residual, subtract it, and repeat."""

import time

import numpy as np

from chirplike.core.components import Estimate, Kind
from chirplike.search.step import best_component


class SequentialFits:
    """Sequential fits of `signals` (B, n) at any order, each search made once.

    All p sinusoids come before the q quadratics: that order gives the paper's published biases.
    """

    def __init__(
        self, signals: np.ndarray, kinds: tuple[Kind, ...], all_rates: bool = True
    ) -> None:
        self.kinds, self.all_rates = kinds, all_rates
        self._fits = {(0, 0): Estimate.empty(signals)}
        self._seconds = {(0, 0): 0.0}

    def at(self, p: int, q: int = 0) -> Estimate:
        if (p, q) not in self._fits:
            earlier = (p, q - 1) if q else (p - 1, 0)
            before = self.at(*earlier)
            started = time.thread_time()
            step = best_component(before.residuals, self.kinds[q > 0], self.all_rates)
            self._seconds[p, q] = self._seconds[earlier] + time.thread_time() - started
            self._fits[p, q] = Estimate(
                np.hstack([before.kinds, step.kinds]),
                np.hstack([before.rates, step.rates]),
                np.hstack([before.amplitudes, step.amplitudes]),
                before.constant,
                step.residuals,
            )
        return self._fits[p, q]

    def seconds(self, p: int, q: int = 0) -> float:
        """This thread's CPU time in the searches that led to this order."""
        return self._seconds[p, q]
