"""A signal as the numerics take it, and what is asked of its fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.core.design import detrended
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import Samples, Sampling
from chirplike.core.settings import Settings
from chirplike.core.spectra import split


@dataclass(frozen=True, eq=False)
class Problem:
    sampling: Sampling
    signal: np.ndarray  # (n,), or (B, n) for a batch: whitened, less `offset`, over `scale`
    floor: float  # the sum of squares below which only rounding is left
    settings: Settings
    scale: float = 1.0
    offset: complex = 0.0
    values: np.ndarray | None = None  # as they were measured
    rate: float | None = None  # the units of t in a second, for frequencies that a user gave in Hz

    @classmethod
    def of(cls, samples: Samples, settings: Settings) -> "Problem":
        sampling = samples.sampling
        offset = sampling.kept(samples.values).mean().item() if settings.constant else 0.0
        centred = sampling.whiten(split(sampling.joined(samples.values) - offset))
        if sampling.is_filtered:
            rest = detrended(centred, sampling, settings.terms * sampling.parts)
            centred += sampling.filtered(rest) - rest
        scale = float(np.abs(centred).max()) or 1.0
        floor = rounding_floor(samples.kept) / scale**2
        signal = centred / scale
        return cls(sampling, signal, floor, settings, scale, offset, samples.values)

    def __getitem__(self, index: Any) -> "Problem":
        return replace(self, signal=self.signal[index])

    def on(self, residuals: np.ndarray) -> "Problem":
        """That of fitting one more component to what a solution leaves."""
        return Problem(self.sampling, residuals, self.floor, self.settings)

    @property
    def samples(self) -> Samples:
        assert self.values is not None
        return Samples(self.values, self.sampling)

    @property
    def n(self) -> int:
        """Of the real values that count."""
        return self.sampling.count

    @property
    def terms(self) -> int:
        """The real coefficients of the trend that the settings ask for."""
        return self.settings.terms * self.sampling.parts

    @property
    def per_parameter(self) -> float:
        """In a short series the paper's penalty is less than a parameter gains by chance."""
        return max(self.sampling.penalty, ONE_PARAMETER)
