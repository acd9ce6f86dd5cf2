"""The noise spectrum, from an autoregression fitted to the residuals."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

_MAX_LAGS = 40
_MOST_GROUPS = 2**15  # of bins. Far fewer show all that so few lags can do
_MAX_ITERATIONS = 100
# Where the fit took all of the noise, nothing would stop the estimate from growing for ever.
_MAX_LEVERAGE = 0.95
_SETTLED = 0.01  # largest relative change of the spectrum


@dataclass(frozen=True)
class Frequencies:
    """The bins of a real FFT long enough that n samples do not wrap around."""

    length: int
    weights: np.ndarray  # (F,): a weighted sum over the bins is the mean over the whole circle
    group: int  # so many share one value of the autoregression's spectrum
    cos: np.ndarray  # (lags + 1, groups)
    sin: np.ndarray

    def summed(self, values: np.ndarray) -> np.ndarray:
        """Over each group, along the last axis."""
        if self.group == 1:
            return values
        return np.add.reduceat(values, np.arange(0, len(self.weights), self.group), axis=-1)

    @cached_property
    def shares(self) -> np.ndarray:
        """The weights of the groups."""
        return self.summed(self.weights)

    def pooled(self, values: np.ndarray) -> np.ndarray:
        return values if self.group == 1 else self.summed(values * self.weights) / self.shares

    def spread(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(values, self.group, axis=-1)[..., : len(self.weights)]


@lru_cache(maxsize=4)
def frequencies_for(n: int) -> Frequencies:
    step = 1 << max(n.bit_length() - 2, 1)
    length = -(-2 * n // step) * step
    weights = np.full(length // 2 + 1, 2 / length)
    weights[[0, -1]] /= 2
    group = -(-length // (2 * _MOST_GROUPS))
    middles = (np.arange(0, len(weights), group) + (group - 1) / 2) * (2 * np.pi / length)
    phases = np.arange(_MAX_LAGS + 1)[:, None] * middles
    return Frequencies(length, weights, group, np.cos(phases), np.sin(phases))


@dataclass(frozen=True)
class NoiseModel:
    spectrum: np.ndarray  # (B, F); flat at σ² for white noise
    slopes: np.ndarray  # (B, lags + 1, groups): ∂ ln spectrum by ln σ² and by each coefficient
    information: np.ndarray  # (B, lags + 1, lags + 1)

    def degrees_of_freedom(self, shares: np.ndarray) -> np.ndarray:
        """Satterthwaite's, for variances that draw on the spectrum in `shares` (B, k, groups)."""
        gradient = self.slopes @ shares.mT
        relative_variance = (gradient * np.linalg.solve(self.information, gradient)).sum(axis=1)
        return np.maximum(2 / relative_variance, 1.0)


def noise_model(
    residuals: np.ndarray, leverage: np.ndarray, parameters: int, samples: np.ndarray
) -> NoiseModel:
    """Fit the noise, given the share `leverage` (B, F) of it that the fit took at each frequency.

    A fit removes noise exactly where its error bars need to know it. Each round puts the expected
    loss back and solves the Yule–Walker equations again (the EM algorithm). `samples` (B,) is
    how many samples the noise effectively fills.
    """
    n = residuals.shape[1]
    lags = np.minimum(_lags(samples), (n - parameters) // 4)
    bins = frequencies_for(n)
    leverage = bins.pooled(np.minimum(leverage, _MAX_LEVERAGE))
    periodogram = _periodogram(residuals)
    spectrum = periodogram * n / (n - parameters)
    for _ in range(_MAX_ITERATIONS):
        previous = spectrum
        spectrum, real, imaginary = _yule_walker(periodogram + leverage * spectrum, bins, lags)
        if np.abs(previous / spectrum - 1).max() < _SETTLED:
            break

    response = real * real + imaginary * imaginary
    cos, sin = bins.cos[: lags.max() + 1], bins.sin[: lags.max() + 1]
    slopes = (2 * real / response)[:, None] * cos - (2 * imaginary / response)[:, None] * sin
    slopes[:, 0] = 1.0
    unused = (np.arange(len(cos)) > lags[:, None])[:, :, None]
    slopes *= ~unused
    observed = samples[:, None] / 2 * bins.shares * (1 - leverage)
    information = (slopes * observed[:, None]) @ slopes.mT + unused * np.eye(len(cos))
    return NoiseModel(bins.spread(spectrum), slopes, information)


def rough_spectrum(residuals: np.ndarray) -> np.ndarray:
    """The spectrum (B, F) of the residuals as they are, with nothing put back."""
    n = residuals.shape[1]
    bins = frequencies_for(n)
    return bins.spread(_yule_walker(_periodogram(residuals), bins, _lags(np.array([n])))[0])


def _lags(samples: np.ndarray) -> np.ndarray:
    # A fixed order, because choosing one from the data makes intervals too short at small n.
    return np.minimum(np.round(np.sqrt(samples) / 2), _MAX_LAGS).astype(int)


def _periodogram(residuals: np.ndarray) -> np.ndarray:
    n = residuals.shape[1]
    bins = frequencies_for(n)
    periodogram = bins.pooled(np.abs(np.fft.rfft(residuals, bins.length)) ** 2 / n)
    # A trace of white noise keeps the equations solvable after an exact fit.
    return periodogram + (1e-10 * periodogram.mean(axis=1, keepdims=True) + 1e-300)


def _yule_walker(
    periodogram: np.ndarray, bins: Frequencies, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The autoregression's spectrum, and the real and imaginary response of its inverse filter."""
    index = np.arange(lags.max())
    cos, sin = bins.cos[: len(index) + 1], bins.sin[: len(index) + 1]
    autocovariance = (periodogram * bins.shares) @ cos.T
    correlation = autocovariance / autocovariance[:, :1]
    toeplitz = correlation[:, np.abs(index[:, None] - index)]
    # Each signal has its own number of lags; the equations beyond it give zeros.
    used = (index < lags[:, None])[:, :, None]
    system = np.where(used, toeplitz, np.eye(len(index)))
    coefficients = np.linalg.solve(system, used * correlation[:, 1:, None])[..., 0]
    real, imaginary = 1 - coefficients @ cos[1:], coefficients @ sin[1:]
    response = real * real + imaginary * imaginary
    # Scaled to the right total on these bins, which can straddle a sharp peak.
    innovation = autocovariance[:, 0] / ((1 / response) @ bins.shares)
    return innovation[:, None] / response, real, imaginary
