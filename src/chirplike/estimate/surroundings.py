"""How loud the residual is around a component, in frequency and in time.

Unlike the autoregression behind the intervals, a running median passes over tones that are not
yet fitted, and does not dip where a fit has just taken the noise away.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.core.samples import Sampling
from chirplike.search.nonuniform import spectrum

# Enough that the median's own error, about a quarter, seldom makes noise look like a tone.
_BINS = 41
_TAPERED = 0.125  # of the window, at each end
_MOST_MEDIANS = 2**15  # beyond this, the median is taken at every few bins only


class Surroundings:
    def __init__(self, residuals: np.ndarray, sampling: Sampling, floor: float) -> None:
        """`floor` is a sum of squares below which the whitened residual does not count."""
        self.sampling, n, used = sampling, sampling.count, residuals[sampling.used]
        # A median cannot follow the steep low end of red noise, so that is taken out first.
        self.correlation = correlation = first_order_fit(used, floor)[0]
        self.whitened = np.zeros(sampling.n)
        self.whitened[sampling.used] = np.append(0.0, used[1:] - correlation * used[:-1])
        place = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(place / (_TAPERED * n), 1.0)) ** 2
        if sampling.complete:
            power = np.abs(np.fft.rfft(self.whitened * taper)) ** 2 / (taper @ taper)
            response = np.abs(np.fft.rfft([1.0, -correlation], n)) ** 2 + (np.pi / n) ** 2
        else:
            # Across gaps that filter has no one response, so the residual is taken as it is.
            weights = sampling.roots.copy()
            weights[sampling.used] *= taper
            sums = spectrum(residuals * weights, sampling, sampling.steps, sampling.step)
            power, response = np.abs(sums) ** 2 / (weights @ weights), np.ones(())
        windows = sliding_window_view(np.pad(power, _BINS // 2, "reflect"), _BINS)
        self.stride = -(-len(power) // _MOST_MEDIANS)
        self.spectrum = np.median(windows[:: self.stride], axis=1) / np.log(2) / response
        self.spectrum = np.maximum(self.spectrum, _among_repeats(residuals, sampling)) + floor / n

    def variance_for(self, waves: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """The variance of the white noise that would disturb each of `waves` (k, n) as much.

        `frequencies` (k, n) are theirs at each sample.
        """
        squares, noise = waves**2 + 1e-300, self.whitened**2 + 1e-300
        louder = squares @ noise / squares.sum(axis=1) / noise[self.sampling.used].mean()
        if self.sampling.complete:
            shares, levels = np.abs(np.fft.rfft(waves)) ** 2 + 1e-300, self.spectrum
        else:
            # The gaps have already spread the noise as they would the wave's own spectrum.
            per_cycle = self.sampling.steps * self.sampling.step / self.stride
            bins = np.rint(self.sampling.cycles(frequencies) * per_cycle)
            shares, levels = (
                squares,
                self.spectrum[bins.clip(0, len(self.spectrum) - 1).astype(int)],
            )
        return np.vecdot(shares, levels) / shares.sum(axis=1) * np.maximum(louder, 1.0)


def _among_repeats(whitened: np.ndarray, sampling: Sampling) -> float:
    """The variance of samples that share a time. It cancels in a spectrum, yet is always noise."""
    if sampling.distinct == sampling.count:
        return 0.0
    group, roots = np.unique(sampling.times, return_inverse=True)[1], sampling.roots
    means = np.bincount(group, whitened * roots) / (np.bincount(group, roots**2) + 1e-300)
    scatter = whitened - roots * means[group]
    return float(scatter @ scatter) / (sampling.count - sampling.distinct)


def first_order_fit(residuals: np.ndarray, floor: float) -> tuple[float, float]:
    """The coefficient and the innovations' sum of squares of AR(1), with white noise added."""
    earlier, later = residuals[:-1], residuals[1:]
    total = float(earlier @ earlier + later @ later) / 2 + floor
    correlation = float(earlier @ later) / total
    return correlation, max(total * (1 - correlation**2), floor)
