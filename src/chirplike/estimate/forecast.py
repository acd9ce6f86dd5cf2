"""Foresee how far quadratics can lower the BIC of a residual, at the cost of one full scan.

In a long window, the quadratics that imitate tones are mostly slow ones, which are cheap to search.
With those out of the way, one full scan shows whether a faster one would help; if so, nothing is
foreseen. This is an allowance, not a proof.
"""

import math

import numpy as np

from chirplike.components import Kind
from chirplike.estimate.criteria import bic
from chirplike.search.slow_quadratics import SlowQuadratics
from chirplike.search.step import best_component

# The real fall may be this many times the forecast, and one penalty more.
_ALLOWANCE = 1.5
# Equal quadratics each gain a little more than the last, so one that nearly pays counts as real.
# The highest peak of noise gains about 0.7 of the penalty.
_NEARLY = 0.9


def may_fall_by(gap: float, residuals: np.ndarray, steps: int, patience: int) -> bool:
    """Whether up to `steps` quadratics, fitted in turn, may lower the BIC by `gap`."""
    penalty = bic(len(residuals), 1.0, Kind.QUADRATIC.parameters)
    slow = SlowQuadratics(len(residuals))
    falls, gain = [0.0], 0.0
    while _ALLOWANCE * max(falls) + penalty < gap:
        if len(falls) > steps or len(falls) - np.argmax(falls) > patience:
            scanned = best_component(residuals[None], Kind.QUADRATIC).residuals[0]
            return _gain(residuals, scanned) > max(_NEARLY * penalty, _ALLOWANCE * gain)
        before, residuals = residuals, slow.without_best(residuals)
        gain = _gain(before, residuals)
        falls.append(falls[-1] + gain - penalty)
    return True


def _gain(before: np.ndarray, after: np.ndarray) -> float:
    """The fall of n·ln SSE."""
    left = float(after @ after)
    return len(after) * math.log(float(before @ before) / left) if left else math.inf
