"""A ridge that is shifted to 0 Hz and averaged in blocks, so that its length costs little."""

import numpy as np
from scipy import fft

from chirplike.core.spectra import usual_length


def means(values: np.ndarray, count: int) -> np.ndarray:
    return values[: len(values) // count * count].reshape(-1, count) @ np.full(count, 1 / count)


def phasors(angles: np.ndarray) -> np.ndarray:
    """Single precision is several times faster, and enough within one turn."""
    turns = angles * (0.5 / np.pi)
    turns -= np.rint(turns)
    angles = turns.astype(np.float32) * np.float32(2 * np.pi)
    found = np.empty(angles.shape, np.complex64)
    found.real, found.imag = np.cos(angles), np.sin(angles)
    return found


def analytic(samples: np.ndarray, first: int, stop: int, lowest: float, spare: int) -> np.ndarray:
    """The positive frequencies above `lowest`, so that rumble does not count as noise."""
    if np.iscomplexobj(samples):
        return samples[first:stop]
    start = max(first - spare, 0)
    part = samples[start : stop + spare]
    length = usual_length(len(part) + spare)
    spectrum = fft.rfft(part - part.mean(), length)
    low = spectrum[: int(lowest * length) + 1]
    low *= (2 / lowest / length * np.arange(len(low)) - 1).clip(0, 1)
    return 2 * fft.ifft(spectrum, length)[first - start : stop - start]


def scatter(baseband: np.ndarray) -> np.ndarray:
    """The local variance of each part, from what differs between neighbouring blocks.

    Echoes and harmonics come and go with the call, so the background alone would be too low.
    """
    second = np.abs(baseband[2:] - 2 * baseband[1:-1] + baseband[:-2]) ** 2 / 12
    return blurred(np.concatenate([second[:1], second, second[-1:]]), len(baseband) / 16)


def blurred(values: np.ndarray, width: float) -> np.ndarray:
    """Under a Gaussian, with mirrored ends. SciPy's takes longer to set up than this to do."""
    reach = min(int(4 * width + 0.5), len(values))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    mirrored = np.concatenate([values[:reach][::-1], values, values[::-1][:reach]])
    return np.convolve(mirrored, kernel / kernel.sum(), "valid")
