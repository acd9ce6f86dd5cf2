"""Foresee how far quadratics can lower the BIC of a residual, from a scan or three.

In a long window, the quadratics that imitate tones are mostly slow ones, which are cheap to search.
With those out of the way, a full scan shows what a faster one gains, and every step is credited
with at least as much. This is an allowance, not a proof.
"""

import math

import numpy as np

from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.paper.criteria import bic
from chirplike.models.scans.plan import plan_for
from chirplike.models.scans.slow_quadratics import SlowQuadratics
from chirplike.models.scans.step import best_by_scan

# The real fall may be this many times the forecast, and one penalty more.
_ALLOWANCE = 1.5
# Equal quadratics each gain a little more than the last, so one that nearly pays must count.
_GROWTH = 1.1


def may_fall_by(gap: float, residuals: np.ndarray, steps: int, patience: int) -> bool:
    """Whether up to `steps` quadratics, fitted in turn, may lower the BIC by `gap`."""
    penalty = bic(len(residuals), 1.0, QUADRATIC.parameters)

    def falls(gains: list[float]) -> np.ndarray:
        return np.cumsum([0.0, *(gain - penalty for gain in gains)])

    def suffice(gains: list[float]) -> bool:
        return bool(_ALLOWANCE * falls(gains).max() + penalty >= gap)

    search = SlowQuadratics(plan_for(QUADRATIC, len(residuals), True))
    slow: list[float] = []
    while not suffice(slow) and len(slow) < min(steps, int(falls(slow).argmax()) + patience):
        before, residuals = residuals, search.without_best(residuals)
        slow.append(_gain(before, residuals))

    # The strongest few are often far above the rest, so a further scan can lower the credit.
    fast: list[float] = []
    while len(fast) < patience and not suffice(sorted(slow + fast, reverse=True)[:steps]):
        before, residuals = residuals, best_by_scan(residuals[None], QUADRATIC).residuals[0]
        fast.append(_gain(before, residuals))
        if not suffice(sorted(slow + fast + [_GROWTH * fast[-1]] * steps, reverse=True)[:steps]):
            return False
    return True


def _gain(before: np.ndarray, after: np.ndarray) -> float:
    """The fall of n·ln SSE."""
    left = float(after @ after)
    return len(after) * math.log(float(before @ before) / left) if left else math.inf
