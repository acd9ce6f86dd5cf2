"""Many chirps in each of many frames, quickly.

A single fit proves each new chirp the best there is, and then refines all of them. Here a coarse
grid proposes the chirps, and the weaker ones wait for one refinement at the end.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.phasors import phasors
from chirplike.core.problem import Problem
from chirplike.core.refine import ROUGH, refine
from chirplike.core.solution import Solution
from chirplike.models.scans.gain import solve_amplitude

# What a rough fit leaves of a strong chirp would be taken for the next one.
_REFINED_AT_ONCE = 6
# Newton's method needs a few steps where the model fits. Where it does not, more gain little.
_EARLY_STEPS, _LAST_STEPS = 4, 16
_CELLS_AT_ONCE = 2**17


def pursue_chirps(chirp: Family, frames: Problem, p: int) -> Solution:
    """Joint fits of a constant and p unaliased chirps to a batch, which is centred."""
    fits, residuals = Solution(frames, terms=1), frames.signal
    for k in range(1, p + 1):
        found = np.array([strongest_chirp(residual) for residual in residuals])
        fits = fits.plus(Component(chirp, found))
        if k <= _REFINED_AT_ONCE or k == p:
            fits = refine(fits, ROUGH, _LAST_STEPS if k == p else _EARLY_STEPS)
            residuals = fits.residuals
        else:
            residuals = _without(residuals, found)
    return fits


def strongest_chirp(y: np.ndarray) -> tuple[float, float]:
    """The (α, β) near which |Σ y·exp(−iφ)| is highest, for |β| ≤ π/2n."""
    n = len(y)
    betas, dechirping = _grid(n)
    width = fft.next_fast_len(2 * n)
    rows, single, peaks = max(1, _CELLS_AT_ONCE // width), y.astype(np.float32), []
    for first in range(0, len(betas), rows):
        heights = np.abs(fft.fft(dechirping[first : first + rows] * single, width))
        row, column = divmod(int(heights.argmax()), width)
        left, top, right = heights[row, [column - 1, column, (column + 1) % width]].tolist()
        vertex = column + (right - left) / (2 * (2 * top - left - right) or 1.0)
        peaks.append((top, 2 * np.pi * vertex / width, betas[first + row]))
    _, at_middle, beta = max(peaks)
    return at_middle - beta * (n + 1), beta


@lru_cache(maxsize=1)
def _grid(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Rates close enough that the nearest keeps 89% of a peak, and what undoes each of them.

    Falling chirps need no rows: they appear at negative frequencies.
    """
    betas = np.arange(-(-n // 8) + 1) * 4 * np.pi / n**2
    squares = (np.arange(n) - (n - 1) / 2) ** 2
    return betas, np.array([np.exp(-1j * beta * squares).astype(np.complex64) for beta in betas])


def _without(signals: np.ndarray, rates: np.ndarray) -> np.ndarray:
    n = signals.shape[1]
    turning = phasors(rates, n)
    sums, gram = (turning * signals).sum(axis=1), (turning * turning).sum(axis=1)
    return signals - (solve_amplitude(2 * sums.conj(), gram.conj(), n)[:, None] * turning).real
