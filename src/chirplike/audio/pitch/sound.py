"""A stretch of sound made ready for fitting."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import ndimage, signal

_POWER_STEPS = 2.5  # half of a window that smooths a period of 60 Hz away


@dataclass(frozen=True)
class Conditioned:
    samples: np.ndarray
    rate: float
    top: float  # Hz; nothing above is fitted
    unit: float  # what a sample of 1 stands for

    @classmethod
    def of(cls, samples: np.ndarray, rate: float) -> "Conditioned":
        unit = np.abs(samples).max() or 1.0  # single precision has a narrow range
        return cls(samples / unit, rate, 0.48 * rate, unit)

    @cached_property
    def single(self) -> np.ndarray:
        return self.samples.astype(np.float32)

    def powers_at(self, times: np.ndarray, step_s: float) -> np.ndarray:
        """In `unit`s, under a triangular window."""
        width = int(_POWER_STEPS * step_s * self.rate) | 1
        powers = ndimage.uniform_filter1d(ndimage.uniform_filter1d(self.samples**2, width), width)
        return powers.take(np.rint(times * self.rate).astype(int), mode="clip")

    def without_rumble(self, low: float) -> "Conditioned":
        """Without what lies an octave or more below the lowest pitch."""
        sections = signal.butter(4, low / 2, "highpass", fs=self.rate, output="sos")
        # Mirrored ends keep the mean, so the filter has no step to ring on.
        mirrored = min(len(self.samples) - 1, int(8 * self.rate / low))
        samples = signal.sosfiltfilt(sections, self.samples, padtype="even", padlen=mirrored)
        return replace(self, samples=samples)

    def resampled(self, ratio: Fraction) -> "Conditioned":
        if ratio == 1:
            return self
        up, down = ratio.as_integer_ratio()
        samples = signal.resample_poly(self.samples, up, down, window=("kaiser", 6.0))
        rate = self.rate * up / down
        # The resampler's filter is flat up to 0.4 of the lower rate.
        return Conditioned(samples, rate, 0.4 * min(rate, self.rate), self.unit)
