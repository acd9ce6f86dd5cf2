"""What the rivals share: an analytic signal, and the peak of a transform."""

import numpy as np
from scipy import fft

_PADDING = 4  # which puts a point of the grid well within the peak's concave top
_STEPS = 4  # of Newton's method, from there to rounding


def analytic(y: np.ndarray) -> np.ndarray:
    """Both rivals are defined for complex samples. Real ones lose their negative frequencies."""
    if np.iscomplexobj(y):
        return y
    size = 2 * len(y)  # so that the two ends do not meet
    return fft.ifft(2 * fft.rfft(y, size), size)[: len(y)]


def polished(values: np.ndarray, x: np.ndarray, rate: float) -> float:
    """The nearest rate at which |Σ values·exp(−i·rate·x)| peaks."""
    x = x - x.mean()
    for _ in range(_STEPS):
        terms = values * np.exp(-1j * rate * x)
        total, first, second = terms.sum(), terms @ x, terms @ x**2
        slope = (total.conjugate() * first).imag
        bend = abs(first) ** 2 - (total.conjugate() * second).real
        rate -= slope / bend if bend < 0 else 0
    return float(rate)


def frequency_of(values: np.ndarray) -> float:
    """The periodogram's peak, in radians per sample."""
    size = _PADDING * len(values)
    coarse = 2 * np.pi * fft.fftfreq(size)[np.abs(fft.fft(values, size)).argmax()]
    return polished(values, np.arange(len(values)), coarse)


def with_alpha(z: np.ndarray, beta: float) -> dict[str, float]:
    """Once the sweep is taken out, a tone is left."""
    t = np.arange(1, len(z) + 1)
    return {"alpha": frequency_of(z * np.exp(-1j * beta * t**2)), "beta": beta}
