"""The noise floor: how loud the residual is around a component, in frequency and in time.

Unlike the autoregression behind the intervals, a running median passes over tones that are not
yet fitted, and does not dip where a fit has just taken the noise away.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.core.nufft import spectrum
from chirplike.core.samples import Sampling
from chirplike.core.spectra import dft, dot, inverse_dft, parts_of, split

# Many times the width of a line, and enough that the median's own error is about a quarter.
BINS = 41
# Bins are capped at this many times what their median implies. Noise exceeds that in one of twenty,
# so the mean has nearly half the variance of the median, and a line still hardly moves it.
_CAP = 3
# Of the window, at each end. It stops leakage into an empty band, and costs a ninth of the data.
_TAPERED = 0.125
CHANCE_SPREAD = 8  # in white noise, chance alone spreads the floor about fivefold
_MOST_MEDIANS = 2**15  # beyond this, the median is taken at every few bins only


def is_short(sampling: Sampling) -> bool:
    """Whether the whole spectrum has too few bins for a running median."""
    return sampling.count <= 2 * BINS


def tapered_power(values: np.ndarray) -> np.ndarray:
    """The periodogram of even values, scaled so that white noise has its parts' variance."""
    taper = _taper(len(values))
    return np.abs(dft(values * taper)) ** 2 / (parts_of(values) * taper @ taper)


def running_floor(power: np.ndarray, is_round: bool = False) -> np.ndarray:
    """The mean of the noise in each bin of a periodogram, whatever lines stand on it."""
    half, stride = min(BINS, len(power)) // 2, -(-len(power) // _MOST_MEDIANS)
    padded = np.pad(power, half, "wrap") if is_round else np.pad(power, half, "reflect")
    windows = sliding_window_view(padded, 2 * half + 1)[::stride]
    rough = np.partition(windows, half, axis=1)[:, half, None] / np.log(2)
    means = np.minimum(windows, _CAP * rough).mean(axis=1) / -np.expm1(-_CAP)
    return np.repeat(means, stride)[: len(power)]


class NoiseFloor:
    def __init__(self, residuals: np.ndarray, sampling: Sampling, floor: float) -> None:
        """`floor` is a sum of squares below which the whitened residual does not count."""
        self.sampling, n, used = sampling, sampling.count, sampling.kept(residuals)
        self.sse, is_round = dot(used, used), sampling.is_complex
        # A median cannot follow the steep low end of red noise, so that is taken out first.
        self.correlation = correlation = first_order_fit(used, floor)[0]
        self.whitened = np.zeros(sampling.n)
        self.whitened[sampling.used] = split(np.append(0.0, used[1:] - correlation * used[:-1]))
        if sampling.complete:
            power = tapered_power(sampling.joined(self.whitened))
            taps = np.array([1.0, -correlation], used.dtype)
            response = np.abs(dft(taps, len(used))) ** 2 + (np.pi / len(used)) ** 2
        else:
            # Across gaps that filter has no one response, so the residual is taken as it is.
            weights = sampling.roots.copy()
            weights[sampling.used] *= _taper(len(used)).repeat(sampling.parts)
            sums = spectrum(residuals * weights, sampling, sampling.steps, sampling.step)
            power, response = np.abs(sums) ** 2 / (weights @ weights), np.ones(())
        self._filtered = running_floor(power, is_round) + floor / n
        self.spectrum = np.maximum(self._filtered / response, _among_repeats(residuals, sampling))
        if sampling.complete:
            # Where the low end is level rather than steep, the filter makes a peak of its edge.
            self.spectrum = np.maximum(self.spectrum, running_floor(tapered_power(used), is_round))

    @property
    def is_coloured(self) -> bool:
        return bool(self.spectrum.max() > CHANCE_SPREAD * self.spectrum.min())

    @property
    def flattened(self) -> np.ndarray:
        """The residual with a level floor, so that its strongest peak is its most evident."""
        if not self.sampling.complete:
            return self.whitened
        n = len(values := self.sampling.joined(self.whitened))
        level = dft(values * _taper(n)) / np.sqrt(self._filtered)
        flat = split(inverse_dft(level, n, self.sampling.parts))
        return flat * np.sqrt(self.sse / (flat @ flat + 1e-300))

    def at(self, frequencies: np.ndarray) -> np.ndarray:
        turns = frequencies * self.sampling.step / (2 * np.pi)
        bins = np.rint((turns - np.rint(turns)) * self.sampling.steps).astype(int)
        return self.spectrum.take(
            bins if self.sampling.is_complex else np.abs(bins).clip(max=len(self.spectrum) - 1)
        )

    def variance_for(self, waves: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """The variance of the white noise that would disturb each of `waves` (k, n) as much.

        `frequencies` (k, n) are theirs at each sample.
        """
        sampling, squares, noise = self.sampling, waves**2 + 1e-300, self.whitened**2 + 1e-300
        # The floor is that of the tapered residual, and so knows little of a loud start.
        usual = np.average(noise[sampling.used], weights=_taper(sampling.count) ** 2)
        louder = squares @ noise / squares.sum(axis=1) / usual
        if sampling.complete:
            shares, levels = np.abs(dft(sampling.joined(waves))) ** 2 + 1e-300, self.spectrum
        else:
            # The gaps have already spread the noise as they would the wave's own spectrum.
            shares, levels = squares, self.at(frequencies)
        return np.vecdot(shares, levels) / shares.sum(axis=1) * np.maximum(louder, 1.0)


def _taper(n: int) -> np.ndarray:
    from_end = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(from_end / (_TAPERED * n), 1.0)) ** 2


def _among_repeats(whitened: np.ndarray, sampling: Sampling) -> float:
    """The variance of samples that share a time. It cancels in a spectrum, yet is always noise."""
    if sampling.distinct == sampling.count:
        return 0.0
    group, roots = np.unique(sampling.times, return_inverse=True)[1], sampling.roots
    group = sampling.parts * group + np.arange(sampling.n) % sampling.parts
    means = np.bincount(group, whitened * roots) / (np.bincount(group, roots**2) + 1e-300)
    scatter = whitened - roots * means[group]
    return float(scatter @ scatter) / (sampling.count - sampling.distinct)


def first_order_fit(residuals: np.ndarray, floor: float) -> tuple[float, float]:
    """The coefficient of AR(1), and the sum of squares that is as likely in white noise.

    `floor` is a sum of squares of white noise that is added. I and Q share the coefficient.
    """
    total, lagged = dot(residuals, residuals) + floor, dot(residuals[:-1], residuals[1:])
    ends = abs(residuals[0]) ** 2 + abs(residuals[-1]) ** 2
    correlation = lagged / (total - ends / 2)
    innovations = total - 2 * correlation * lagged + correlation**2 * (total - ends)
    determinant = max(1 - correlation**2, 1e-15) ** (-1 / len(residuals))
    return correlation, max(float(innovations * determinant), floor)
