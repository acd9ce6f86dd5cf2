"""A stretch of sound made ready for fitting, and weighted windows cut from it in batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import signal

_BATCH_SAMPLES = 40_000  # enough to hide Python's overhead, and few enough to stay in the cache


class Windows(NamedTuple):
    """The arrays are (frames, samples), in single precision."""

    samples: np.ndarray
    weight: np.ndarray
    tau: np.ndarray  # seconds from the frame's centre
    rate: float
    length: float  # seconds

    def take(self, rows: np.ndarray) -> "Windows":
        return self._replace(
            samples=self.samples[rows], weight=self.weight[rows], tau=self.tau[rows]
        )


@dataclass(frozen=True)
class Sound:
    samples: np.ndarray
    rate: float
    top: float  # Hz; nothing above is fitted
    start: float  # seconds of padding before the first true sample
    unit: float  # what a sample of 1 stands for

    @classmethod
    def cleaned(cls, samples: np.ndarray, rate: float, low: float, padding: int) -> "Sound":
        """Without the offset and the rumble an octave or more below the lowest pitch."""
        unit = np.abs(samples).max() or 1.0  # single precision has a narrow range
        samples = samples / unit
        sections = signal.butter(4, low / 2, "highpass", fs=rate, output="sos")
        # Mirrored ends keep the mean, so the filter has no step to ring on.
        mirrored = min(len(samples) - 1, int(8 * rate / low))
        samples = signal.sosfiltfilt(
            sections, samples - np.median(samples), padtype="even", padlen=mirrored
        )
        return cls(np.pad(samples, (padding, 0)), rate, 0.48 * rate, padding / rate, unit)

    def resampled(self, ratio: Fraction) -> "Sound":
        if ratio == 1:
            return self
        up, down = ratio.as_integer_ratio()
        samples = signal.resample_poly(self.samples, up, down, window=("kaiser", 6.0))
        rate = self.rate * up / down
        # The resampler's filter is flat up to 0.4 of the lower rate.
        return Sound(samples, rate, 0.4 * min(rate, self.rate), self.start, self.unit)

    def windows(self, times: np.ndarray, length: float) -> Windows:
        """Parabolic weights, the most efficient for a local polynomial; zero beyond the sound."""
        half = int(length * self.rate / 2 + 0.5)
        index = np.rint(times * self.rate).astype(int)[:, None] + np.arange(-half, half + 1)
        tau = (index / self.rate - times[:, None]).astype(np.float32)
        inside = (index >= self.start * self.rate - 0.5) & (index < len(self.samples))
        weight = np.maximum(1 - (tau * float(2 / length)) ** 2, 0) * inside
        samples = self.samples.take(index, mode="clip").astype(np.float32)
        return Windows(samples, weight, tau, float(self.rate), float(length))

    def batches(self, rows: np.ndarray, f0: np.ndarray, length: float) -> Iterator[np.ndarray]:
        """`rows` in groups of like pitch, which have like numbers of harmonics."""
        rows = rows[np.argsort(f0[rows], kind="stable")]
        size = max(1, int(_BATCH_SAMPLES / (length * self.rate)))
        return (rows[first : first + size] for first in range(0, len(rows), size))
