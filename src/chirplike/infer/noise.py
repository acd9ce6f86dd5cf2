"""The noise spectrum, from an autoregression fitted to the residuals."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

_MAX_LAGS = 40
_MAX_ITERATIONS = 100
# Where the fit took all of the noise, nothing would stop the estimate from growing for ever.
_MAX_LEVERAGE = 0.95
_SETTLED = 0.01  # largest relative change of the spectrum


@dataclass(frozen=True)
class Frequencies:
    """The bins of a real FFT long enough that n samples do not wrap around."""

    length: int
    weights: np.ndarray  # (F,): a weighted sum over the bins is the mean over the whole circle
    cos: np.ndarray  # (lags + 1, F)
    sin: np.ndarray


@lru_cache(maxsize=4)
def frequencies_for(n: int) -> Frequencies:
    step = 1 << max(n.bit_length() - 2, 1)
    length = -(-2 * n // step) * step
    weights = np.full(length // 2 + 1, 2 / length)
    weights[[0, -1]] /= 2
    phases = np.arange(_MAX_LAGS + 1)[:, None] * np.linspace(0, np.pi, len(weights))
    return Frequencies(length, weights, np.cos(phases), np.sin(phases))


@dataclass(frozen=True)
class NoiseModel:
    spectrum: np.ndarray  # (B, F); flat at σ² for white noise
    slopes: np.ndarray  # (B, lags + 1, F): ∂ ln spectrum by ln σ² and by each coefficient
    information: np.ndarray  # (B, lags + 1, lags + 1)

    def degrees_of_freedom(self, shares: np.ndarray) -> np.ndarray:
        """Satterthwaite's, for variances that draw on the spectrum in `shares` (B, k, F)."""
        gradient = self.slopes @ shares.mT
        relative_variance = (gradient * np.linalg.solve(self.information, gradient)).sum(axis=1)
        return np.maximum(2 / relative_variance, 1.0)


def noise_model(residuals: np.ndarray, leverage: np.ndarray, parameters: int) -> NoiseModel:
    """Fit the noise, given the share `leverage` (B, F) of it that the fit took at each frequency.

    A fit removes noise exactly where its error bars need to know it. Each round puts the expected
    loss back and solves the Yule–Walker equations again (the EM algorithm).
    """
    n = residuals.shape[1]
    # A fixed order, because choosing one from the data makes intervals too short at small n.
    lags = min(round(math.sqrt(n) / 2), _MAX_LAGS, (n - parameters) // 4)
    leverage = np.minimum(leverage, _MAX_LEVERAGE)
    bins = frequencies_for(n)
    cos, sin = bins.cos[: lags + 1], bins.sin[: lags + 1]
    to_autocovariance = (cos * bins.weights).T
    toeplitz = np.abs(np.arange(lags)[:, None] - np.arange(lags))

    periodogram = np.abs(np.fft.rfft(residuals, bins.length)) ** 2 / n
    # A trace of white noise keeps the equations solvable after an exact fit.
    periodogram += 1e-10 * periodogram.mean(axis=1, keepdims=True) + 1e-300
    spectrum = periodogram * n / (n - parameters)
    for _ in range(_MAX_ITERATIONS):
        autocovariance = (periodogram + leverage * spectrum) @ to_autocovariance
        correlation = autocovariance / autocovariance[:, :1]
        coefficients = np.linalg.solve(correlation[:, toeplitz], correlation[:, 1:, None])[..., 0]
        real, imaginary = 1 - coefficients @ cos[1:], coefficients @ sin[1:]
        response = real * real + imaginary * imaginary
        # Scaled to the right total on these bins, which can straddle a sharp peak.
        innovation = autocovariance[:, 0] / ((1 / response) @ bins.weights)
        previous, spectrum = spectrum, innovation[:, None] / response
        if np.abs(previous / spectrum - 1).max() < _SETTLED:
            break

    slopes = (2 * real / response)[:, None] * cos - (2 * imaginary / response)[:, None] * sin
    slopes[:, 0] = 1.0
    observed = n / 2 * bins.weights * (1 - leverage)
    return NoiseModel(spectrum, slopes, (slopes * observed[:, None]) @ slopes.mT)
