"""Fourier sums at any times."""

import numpy as np

from chirplike.core.samples import Sampling

_PRECISION = 1e-7


def fourier_sums(phases: np.ndarray, values: np.ndarray, first: int, count: int) -> np.ndarray:
    """Σ values·exp(−ik·phases) along the last axis, for `count` whole k from `first` on."""
    from finufft import nufft1d1

    centred = values * np.exp(-1j * (first + count // 2) * phases)
    folded = (phases + np.pi) % (2 * np.pi) - np.pi
    # One thread, because more would add the samples in another order.
    return nufft1d1(folded, centred, count, eps=_PRECISION, isign=-1, nthreads=1)


def spectrum(values: np.ndarray, sampling: Sampling, length: int, step: float) -> np.ndarray:
    """What the `dft` of that length would give if the samples lay on a grid with that step."""
    phases = 2 * np.pi * (sampling.instants - sampling.first) / (length * step)
    if sampling.is_complex:
        sums = fourier_sums(phases, sampling.joined(values), -(length // 2), length)
        return np.fft.ifftshift(sums)
    return fourier_sums(phases, values, 0, length // 2 + 1)
