"""Fit one call as A(t)·cos φ(t).

A chirplet's Gaussian envelope and cubic phase are too stiff for the edges of a real call, which
are what is measured. Here both are splines, and the phase stays cubic unless the data object.
The call is shifted to 0 Hz and averaged in blocks, so its length hardly adds to the cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from chirplike.tracking.calls.ridges import Ridge
from chirplike.tracking.calls.smoothing import Curve, Splines

_BLOCKS = 256
_SHORTEST_BLOCK = 4  # samples
_INTERVALS = 56
_ROUNDS = 3
_FIRST_SMOOTHING = 1 / 12  # of the spectrogram's window, which passes two bins of error


@dataclass(frozen=True)
class Contour:
    """Times count samples from `first`."""

    first: int
    count: int
    splines: Splines
    envelope: Curve
    phase: Curve

    def waveform(self, t: np.ndarray) -> np.ndarray:
        envelope, phase = (self.splines.curve(c.coefficients) for c in (self.envelope, self.phase))
        return envelope(t) * np.cos(phase(t))


def fit_contour(samples: np.ndarray, ridge: Ridge, first: int, stop: int, window: int) -> Contour:
    """The call along `ridge`, from the samples between `first` and `stop`."""
    count = stop - first
    block = max(count // _BLOCKS, _SHORTEST_BLOCK)
    t = np.arange(count // block * block, dtype=float)
    times = t.reshape(-1, block).mean(axis=1)
    signal = _analytic(samples, first, stop, ridge.frequencies.min() / 2, window)[: len(t)]
    splines = Splines(count - 1, min(_INTERVALS, len(times) // 3))

    def at_baseband(phase: np.ndarray) -> np.ndarray:
        return (signal * np.exp(-1j * phase)).reshape(-1, block).mean(axis=1)

    # White noise of variance σ² leaves 2σ²/block in each part of a block's mean.
    background = 2 / block * np.interp(times, ridge.times - first, ridge.noise)
    rough = 2 * np.pi * np.cumsum(np.interp(t, ridge.times - first, ridge.frequencies))
    on_ridge = (times >= ridge.times[0] - first) & (times <= ridge.times[-1] - first)
    # The second pass follows the first one's phase, which a steep sweep's blurred ridge is not.
    for _ in range(2):
        smooth = gaussian_filter1d(at_baseband(rough), max(_FIRST_SMOOTHING * window / block, 0.7))
        unwrapped = np.interp(times, t, rough) + np.unwrap(np.angle(smooth))
        # This phase is good to a tenth of a radian at best.
        strength = np.abs(smooth) ** 2 + 1e-30
        weights = 1 / (background / strength + 0.01 * strength.max() / strength)
        phase = splines.fit(times, unwrapped, weights * (on_ridge + 1e-9), 3)
        rough = splines.curve(phase.coefficients)(t)

    envelope = None
    for _ in range(_ROUNDS):
        angle = splines.curve(phase.coefficients)
        baseband = at_baseband(angle(t))
        variance = np.maximum(background, _scatter(baseband))
        envelope = splines.fit(times, baseband.real, 1 / variance, 1, envelope)
        height = splines.curve(envelope.coefficients)(times)
        # A Gauss–Newton step. Where the envelope is lost in noise, the phase has no data.
        shown = height**2 - ((splines.curve(envelope.root)(times)) ** 2).sum(axis=1) * 4
        weights = np.maximum(shown, 1e-12 * height.max() ** 2) * (height > 0) / variance
        step = np.clip(baseband.imag / np.maximum(height, 1e-30), -10, 10)
        phase = splines.fit(times, angle(times) + step, weights + 1e-12, 3, phase)
    assert envelope is not None
    return Contour(first, count, splines, envelope, phase)


def _analytic(samples: np.ndarray, first: int, stop: int, lowest: float, spare: int) -> np.ndarray:
    """The positive frequencies above `lowest`, so that rumble does not count as noise."""
    start = max(first - spare, 0)
    part = samples[start : stop + spare]
    length = fft.next_fast_len(len(part) + spare)
    spectrum = fft.rfft(part - part.mean(), length)
    spectrum *= 2 * np.clip(2 * fft.rfftfreq(length) / lowest - 1, 0, 1)
    return fft.ifft(spectrum, length)[first - start : stop - start]


def _scatter(baseband: np.ndarray) -> np.ndarray:
    """The local variance of each part, from what differs between neighbouring blocks.

    Echoes and harmonics come and go with the call, so the background alone would be too low.
    """
    second = np.pad(np.diff(baseband, 2), 1, "edge")
    return gaussian_filter1d(np.abs(second) ** 2 / 12, len(baseband) / 16)
