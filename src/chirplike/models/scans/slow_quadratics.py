"""A cheap, partial search: only the quadratics that sweep the band at most once.

These are the ones that linger on a tone, so they are the ones that help with a signal that has no
quadratic of its own. They are the n points at each end of the full scan's 2n².
"""

import numpy as np

from chirplike.core.phasors import phasors
from chirplike.models.scans.gain import solve_amplitude
from chirplike.models.scans.plan import Plan
from chirplike.models.scans.polish import polish


class SlowQuadratics:
    """β = 2πk/4n² for 0 < k ≤ n, which sweep up from zero, and π − β, which sweep down to it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.n = plan, (n := plan.lattice.n)
        t = np.arange(1, n + 1)
        # Rounding t² to a grid this fine turns no sample by more than π/8, and leaves a plain FFT.
        self.length = 1 << (8 * n - 1).bit_length()
        self.places = np.rint(t * t * (self.length / (4 * n * n))).astype(np.intp)
        self.signs = np.stack([np.ones(n), (-1.0) ** t])

    def without_best(self, y: np.ndarray) -> np.ndarray:
        """The residuals after about the best of them."""
        from scipy.fft import rfft

        n = self.n
        gridded = np.array([np.bincount(self.places, sign * y) for sign in self.signs])
        spectra = rfft((gridded / np.abs(y).max()).astype(np.float32), self.length)[:, 1 : n + 1]
        downward, index = divmod(int(np.abs(spectra).argmax()), n)
        beta = 2 * np.pi * (index + 1) / (4 * n * n)
        start = np.array([[0.0, np.pi - beta if downward else beta]])
        rates, _ = polish(y[None], start, self.plan.directions, self.plan.weights)
        turning = phasors(rates, n)[0]
        amplitude = solve_amplitude(2 * (turning @ y).conj(), (turning @ turning).conj(), n)
        return y - (amplitude * turning).real
