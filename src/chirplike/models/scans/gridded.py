"""Any samples as an even series, so that the searches by FFT serve them all.

The series has the same sum against every wave in the band as the weighted samples have.
"""

from dataclasses import dataclass

import numpy as np

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.nufft import spectrum
from chirplike.core.samples import Sampling
from chirplike.core.spectra import dft_frequencies, inverse_dft


@dataclass(frozen=True)
class Gridded:
    values: np.ndarray
    weights: np.ndarray  # of the samples nearest to each point
    counts: np.ndarray  # how many those are
    step: float  # in units of t
    first: float

    @classmethod
    def of(cls, residuals: np.ndarray, sampling: Sampling, whole_band: bool = False) -> "Gridded":
        """From whitened residuals. Uneven times get no more points than a window may have."""
        weighted, parts = residuals * sampling.roots, sampling.parts
        size = sampling.steps if sampling.even else min(sampling.steps, limits.MAX_SAMPLES)
        step = 1.0 if sampling.even else max(sampling.span / size, sampling.step)
        band, values = None if whole_band else sampling.band, sampling.joined(weighted)
        if band or not sampling.even:
            sums = spectrum(weighted, sampling, 2 * size, step)
            if band:
                # Wider by the resolution, so that even the narrowest band keeps a whole peak.
                low, high = np.multiply(band, step * size / np.pi)
                keys = np.rint(dft_frequencies(2 * size, parts) * size / np.pi)
                sums[(keys < low - 2) | (keys > high + 2)] = 0.0
            values = inverse_dft(sums, 2 * size, parts)[:size]
        nearest = np.rint((sampling.times - sampling.first) / step).astype(int).clip(max=size - 1)
        weights, counts = (
            np.bincount(nearest, x, size) for x in (sampling.roots**2, sampling.used)
        )
        if sampling.is_filtered:  # cutting out the band rings where the weights are nearly zero
            weights = np.maximum(weights, weights.mean() / 4)
        return cls(values, weights, counts, step, sampling.first)

    def at_own_times(self, starts: Component) -> Component:
        """Components that were found at t = 1, 2, … of this series."""
        return starts.retimed(self.step, self.first - self.step)
