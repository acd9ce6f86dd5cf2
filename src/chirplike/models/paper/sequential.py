"""The paper's estimator: fit one component to the residual, subtract it, and repeat."""

import time
from collections.abc import Sequence

import numpy as np

from chirplike.core.family import Family
from chirplike.core.solution import Solution
from chirplike.models.select.proposals import best_component


class SequentialFits:
    """Sequential fits at any order, each search made once. They go on from `start`.

    All p sinusoids come before the q quadratics: that order gives the paper's published biases.
    """

    def __init__(self, start: Solution, families: Sequence[Family]) -> None:
        self.families = families
        self._fits, self._seconds = {start.order: start}, {start.order: 0.0}

    def at(self, p: int, q: int = 0) -> Solution:
        if (p, q) not in self._fits:
            earlier = (p, q - 1) if q else (p - 1, 0)
            before = self.at(*earlier)
            started = time.thread_time()
            step = best_component(self.families[q > 0], before.problem.on(before.residuals))
            self._seconds[p, q] = self._seconds[earlier] + time.thread_time() - started
            # Earlier amplitudes, and the trend that was taken out first, stay as they are.
            cut = 2 * sum(earlier)
            waves, trend = before.coefficients[..., :cut], before.coefficients[..., cut:]
            self._fits[p, q] = before.plus(*step.components).having(
                coefficients=np.concatenate([waves, step.coefficients[..., :2], trend], axis=-1),
                residuals=step.residuals,
            )
        return self._fits[p, q]

    def seconds(self, p: int, q: int = 0) -> float:
        """This thread's CPU time in the searches that led to this order."""
        return self._seconds[p, q]
