"""The harmonics of a batch of frames at a given shape, and the noise that they leave.

A shape is (f₀, glide, curvature, λ₁, λ₂), in Hz and seconds from the frame's centre: the pitch is
f₀ + glide·τ + curvature·τ²/2, and the envelope exp(λ₁τ + λ₂τ²).
"""

import numpy as np
from scipy import fft, ndimage

from chirplike.tracking.voice.basis import HarmonicBasis
from chirplike.tracking.voice.sound import Windows

# Noise alone gives a harmonic a power of 1 in units of its variance, and Akaike's rule asks for 2.
# A little more allows for the variance being an estimate.
_WORTH_KEEPING = 2.5


def phase_and_envelope(shape: np.ndarray, tau: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    f0, glide, curvature, rise, bend = shape.T[..., None].astype(tau.dtype)
    phase = 2 * np.pi * tau * (f0 + tau * (glide / 2 + tau * (curvature / 6)))
    return phase, np.exp(tau * (rise + tau * bend))


def harmonics_below(top: float, shape: np.ndarray, length: float, most: int) -> np.ndarray:
    """How many harmonics stay below `top` throughout the window; at least one."""
    ends = np.array([[1, -length / 2, length**2 / 8], [1, 0, 0], [1, length / 2, length**2 / 8]])
    return np.clip(top // (shape[:, :3] @ ends.T).max(axis=1), 1, most).astype(int)


class Harmonics:
    """`amplitudes`, `noise` and `variance` are (frames, harmonics)."""

    def __init__(self, windows: Windows, shape: np.ndarray, counts: np.ndarray) -> None:
        phase, envelope = phase_and_envelope(shape, windows.tau)
        self.basis = HarmonicBasis(phase, envelope, windows.weight, counts)
        self.amplitudes = self.basis.fit(windows.samples)
        self.fitted = self.basis.sound(self.amplitudes)
        self.residuals = windows.samples - self.fitted

        weight, mass = windows.weight, windows.weight * envelope**2
        squares, total = np.vecdot(weight, weight), mass.sum(axis=1)
        mean_weight = np.vecdot(mass, weight) / total
        # Each harmonic takes with it part of the noise in its band, which is f₀ wide.
        period = windows.rate / shape[:, 0]
        taken = 2 * np.vecdot(mass, weight**2) / total - mean_weight**2
        left = np.maximum(1 - period * taken / squares, 0.1)
        self.freedom = 2 * left * squares / period  # of one band's residual
        bands = _band_powers(self.residuals * weight, period, counts)
        # The variance per sample of a white noise as strong as the noise near each harmonic.
        self.noise = bands / (squares * left)[:, None] + 1e-30
        self.variance = 4 * self.noise * (mean_weight / total)[:, None]  # of a complex amplitude

    def clear_count(self) -> np.ndarray:
        """The number of harmonics, beyond which they no longer stand out from the noise."""
        gain = np.abs(self.amplitudes) ** 2 / self.variance - _WORTH_KEEPING
        return gain.cumsum(axis=1).argmax(axis=1) + 1


def _band_powers(tapered: np.ndarray, period: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The mean periodogram around each harmonic, shared with its neighbours to steady it."""
    size = fft.next_fast_len(tapered.shape[1], real=True)
    spectrum = fft.rfft(tapered, size)
    running = (spectrum.real**2 + spectrum.imag**2).cumsum(axis=1, dtype=float)
    edges = (np.arange(counts.max() + 1) + 0.5) * (size / period)[:, None]
    edges = np.minimum(edges.astype(int), size // 2)
    means = np.diff(np.take_along_axis(running, edges, axis=1)) / np.maximum(np.diff(edges), 1)
    own = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    means = np.take_along_axis(means, own, axis=1)
    return ndimage.convolve1d(means, [0.25, 0.5, 0.25], mode="nearest")
