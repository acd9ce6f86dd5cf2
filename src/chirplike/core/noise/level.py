"""How the noise's power changes over the window."""

import math
from dataclasses import dataclass

import numpy as np

from chirplike.core.noise.spectrum import frequencies_for, rough_spectrum

# Where the fit took nearly all of the noise, what is left says little about how much there was.
_MAX_LEVERAGE = 0.9
_QUIETEST = 1e-12  # of the mean power: above the rounding of the smoothing


@dataclass(frozen=True)
class Level:
    power: np.ndarray  # (B, n), with mean 1
    samples: np.ndarray  # (B,): how many samples the noise effectively fills
    independent: np.ndarray  # (B,): the share of the samples that count as independent

    def degrees_of_freedom(self, spectral: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Satterthwaite's, for variances that draw on the samples in `weights` (B, G, n).

        `spectral` (B, G) is the spectrum's own, which rests on all the loud samples. A variance
        that draws on fewer of them is less certain.
        """
        own = (weights**2).sum(axis=2) / weights.sum(axis=2) ** 2
        overall = (self.power**2).sum(axis=1, keepdims=True) / weights.shape[2] ** 2
        local = np.maximum(own - overall, 0)
        return np.maximum(1 / (1 / spectral + local / self.independent[:, None]), 1.0)


def noise_level(residuals: np.ndarray, basis: np.ndarray) -> Level:
    """The local mean square of residuals (B, n) that lost their part in `basis` (B, P, n)."""
    n = residuals.shape[1]
    bins = frequencies_for(n)
    spectrum = rough_spectrum(residuals)
    seen = _density_seen_by(basis, spectrum)
    # Louder bands, such as rumble, are whitened. Quieter ones, such as an empty band, stay quiet:
    # neither may decide the level of the noise that the parameters see.
    gain = 1 / (spectrum + seen)
    passed = spectrum * gain
    mean_passed = passed @ bins.weights

    squares = _local_mean(_filtered(residuals, np.sqrt(gain)) ** 2)
    # The parameters lie where half of the noise passes.
    leverage = _local_mean(np.einsum("bpn,bpn->bn", basis, basis)) / (2 * mean_passed[:, None])
    power = squares / (1 - np.minimum(leverage, _MAX_LEVERAGE))
    power = np.maximum(power, _QUIETEST * power.mean(axis=1, keepdims=True) + 1e-300)
    independent = mean_passed**2 / (passed**2 @ bins.weights)
    power /= power.mean(axis=1, keepdims=True)
    # Chance alone makes a local mean square uneven, by this relative variance.
    chance = 2 * (_window(n) ** 2).sum() / independent
    samples = np.minimum(n * (1 + chance) / (power**2).mean(axis=1), n)
    return Level(power, samples, independent)


def _density_seen_by(basis: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The spectrum's geometric mean over the frequencies of the basis: (B, 1)."""
    bins = frequencies_for(basis.shape[2])
    transform = np.fft.rfft(basis, bins.length)
    shares = ((transform.real**2 + transform.imag**2).sum(axis=1) + 1e-12) * bins.weights
    return np.exp(np.average(np.log(spectrum), axis=1, weights=shares, keepdims=True))


def _filtered(values: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Filter without delay. The ends are mirrored, since a jump there would look like a burst."""
    n = values.shape[1]
    length = frequencies_for(n).length
    before = (length - n) // 2
    mirrored = np.pad(values, [(0, 0), (before, length - n - before)], mode="symmetric")
    return np.fft.irfft(np.fft.rfft(mirrored) * response, length)[:, before : before + n]


def _local_mean(values: np.ndarray) -> np.ndarray:
    return _filtered(values, np.fft.rfft(_window(values.shape[1])).real)


def _window(n: int) -> np.ndarray:
    """Hann's, 2√n samples long and centred on 0. It blurs less than the spectrum resolves."""
    length = frequencies_for(n).length
    distance = np.minimum(np.arange(length), length - np.arange(length))
    window = 1 + np.cos(np.pi * np.minimum(distance / math.sqrt(n), 1))
    return window / window.sum()
