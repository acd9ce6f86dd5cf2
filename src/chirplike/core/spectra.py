"""Real and complex values alike. A real spectrum runs from 0 to π, and a complex one to 2π."""

from typing import Any

import numpy as np


def parts_of(values: np.ndarray) -> int:
    return 1 + np.iscomplexobj(values)


def split(values: np.ndarray) -> np.ndarray:
    """With I and Q in turn along the last axis, if they are complex."""
    return np.ascontiguousarray(values).view(values.real.dtype) if parts_of(values) > 1 else values


def dot(one: np.ndarray, other: np.ndarray) -> float:
    return float(np.vdot(one, other).real)


def dft(values: np.ndarray, length: int | None = None, library: Any = np.fft) -> np.ndarray:
    return (library.fft if parts_of(values) > 1 else library.rfft)(values, length)


def usual_length(least: int) -> int:
    """One of three lengths an octave. Planning a short transform costs more than doing it."""
    step = 1 << max(int(least).bit_length() - 3, 0)
    return step * min(x for x in (4, 5, 6, 8) if step * x >= least)


def inverse_dft(spectrum: np.ndarray, length: int, parts: int) -> np.ndarray:
    return (np.fft.ifft if parts > 1 else np.fft.irfft)(spectrum, length)


def dft_frequencies(length: int, parts: int) -> np.ndarray:
    """Of each bin, in radians per sample from −π to π."""
    return 2 * np.pi * (np.fft.fftfreq if parts > 1 else np.fft.rfftfreq)(length)
