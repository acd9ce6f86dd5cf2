"""How loud the residual is around a component, in frequency and in time.

Unlike the autoregression behind the intervals, a running median passes over tones that are not
yet fitted, and does not dip where a fit has just taken the noise away.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# Enough that the median's own error, about a quarter, seldom makes noise look like a tone.
_BINS = 41
_TAPERED = 0.125  # of the window, at each end


class Surroundings:
    def __init__(self, residuals: np.ndarray, floor: float) -> None:
        """`floor` is a sum of squares below which the residual does not count."""
        n = len(residuals)
        # A median cannot follow the steep low end of red noise, so that is taken out first.
        self.correlation = correlation = first_order_fit(residuals, floor)[0]
        self.whitened = np.append(0.0, residuals[1:] - correlation * residuals[:-1])
        place = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(place / (_TAPERED * n), 1.0)) ** 2
        power = np.abs(np.fft.rfft(self.whitened * taper)) ** 2 / (taper @ taper)
        windows = sliding_window_view(np.pad(power, _BINS // 2, "reflect"), _BINS)
        response = np.abs(np.fft.rfft([1.0, -correlation], n)) ** 2 + (np.pi / n) ** 2
        self.spectrum = np.median(windows, axis=1) / np.log(2) / response + floor / n

    def variance_for(self, waves: np.ndarray) -> np.ndarray:
        """The variance of the white noise that would disturb each of `waves` (k, n) as much."""
        power = np.abs(np.fft.rfft(waves)) ** 2 + 1e-300
        squares, noise = waves**2 + 1e-300, self.whitened**2 + 1e-300
        louder = squares @ noise / squares.sum(axis=1) / noise.mean()
        return power @ self.spectrum / power.sum(axis=1) * np.maximum(louder, 1.0)


def first_order_fit(residuals: np.ndarray, floor: float) -> tuple[float, float]:
    """The coefficient and the innovations' sum of squares of AR(1), with white noise added."""
    earlier, later = residuals[:-1], residuals[1:]
    total = float(earlier @ earlier + later @ later) / 2 + floor
    correlation = float(earlier @ later) / total
    return correlation, max(total * (1 - correlation**2), floor)
