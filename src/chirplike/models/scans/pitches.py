"""Starts for a harmonic series: warp time until a glide vanishes, then comb one FFT."""

from typing import Any

import numpy as np

_OVERSAMPLING = 8  # of the spectrum
_MAX_GLIDE = 0.4  # the change of pitch over the window, as a share of the pitch
_MAX_GLIDES = 20  # on either side of none
_TEETH = 30
_ENERGY_SEARCHED = 0.999


def pitch_starts(y: np.ndarray, low: float, high: float, count: int = 3) -> dict[str, Any]:
    """Up to count + 1, about the middle of the window, with low ≤ α ≤ high."""
    n = len(y)
    spectrum = np.abs(np.fft.rfft(y * _taper(n))) ** 2
    spectrum[: int(low * n / (2 * np.pi))] = 0.0
    edges = np.searchsorted(np.cumsum(spectrum), spectrum.sum() * np.array([0.8, _ENERGY_SEARCHED]))
    typical, top = np.clip(2 * np.pi * (edges + 2) / n, 2 * low, np.pi)

    # A step moves the typical harmonic's phase by about a radian at the window's ends.
    steps = int(np.clip(_MAX_GLIDE * typical * n / 8, 2, _MAX_GLIDES))
    glides = _MAX_GLIDE * np.linspace(-1, 1, 2 * steps + 1)
    alphas, amplitudes = _warped_spectra(y, glides, top)
    # The right glide gives the sharpest lines, whatever the pitch.
    sharpest = (amplitudes[:, alphas >= low] ** 4).sum(axis=1).argmax()

    pitches = _pitch_grid(low, min(high, top), top, n)
    teeth = pitches[:, None] * np.arange(0.5, _TEETH + 1, 0.5)
    found = []
    for row in dict.fromkeys((int(sharpest), steps)):
        heights = np.interp(teeth, alphas, amplitudes[row], right=0.0)
        # Peaks less the valleys beside them: an octave too high has peaks in its valleys.
        contrast = heights[:, 1::2] - (heights[:, :-1:2] + heights[:, 2::2]) / 2
        by_amplitude = contrast @ np.arange(1.0, _TEETH + 1) ** -0.5
        by_power = (contrast * np.abs(contrast)).sum(axis=1)
        found.append((by_amplitude, by_power, np.full(len(pitches), glides[row])))
    by_amplitude, by_power, own_glides = np.concatenate(found, axis=1)
    pitches = np.tile(pitches, len(found))

    chosen: list[int] = []
    for score in (*[by_amplitude] * count, by_power):
        taken = (np.abs(pitches[:, None] / pitches[chosen] - 1) < 0.04).any(axis=1)
        best = int(np.argmax(score if score is by_power else np.where(taken, -np.inf, score)))
        chosen += [best] * (not taken[best])
    betas = (pitches * own_glides)[chosen] / (2 * n)
    return {"alpha": pitches[chosen], "beta": betas, "origin": (n + 1) / 2}


def _warped_spectra(y: np.ndarray, glides: np.ndarray, top: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies up to `top`, and for each glide the spectrum of y against τ + glide·τ²/2n."""
    n = len(y)
    kept = np.fft.rfft(y, 2 * n)[: int(top * n / np.pi) + 1]
    # Eight samples to the shortest period make straight lines between them good enough.
    fine = np.fft.irfft(kept, 16 * len(kept))[: 8 * len(kept)]
    fine_times = np.arange(len(fine)) / len(fine) - (n - 1) / (2 * n)

    count = 2 * len(kept)
    warped = (np.arange(count) + 0.5) / count - 0.5 + glides[:, None] / 8
    times = 2 * warped / (1 + np.sqrt(1 + 2 * glides[:, None] * warped))
    length = _OVERSAMPLING // 2 << count.bit_length()
    spectra = np.fft.rfft(np.interp(times, fine_times, fine) * _taper(count), length)
    alphas = 2 * np.pi * np.arange(spectra.shape[1]) * count / (length * n)
    return alphas[alphas <= top], np.abs(spectra[:, alphas <= top])


def _pitch_grid(low: float, high: float, top: float, n: int) -> np.ndarray:
    """From one pitch to the next, the highest tooth moves by a third of the resolution."""
    step, high = 2 * np.pi / (3 * n), max(low, high)
    bend = float(np.clip(top / _TEETH, low, high))  # above it, fewer teeth fit under `top`
    count = int(np.log(high / bend) * top / step) + 1
    return np.append(np.arange(low, bend, step / _TEETH), np.geomspace(bend, high, count))


def _taper(n: int) -> np.ndarray:
    return np.sin(np.pi * (np.arange(n) + 0.5) / n)
