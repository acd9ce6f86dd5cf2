"""The level and the colour of residuals, as weights for the next fit.

Each is left out unless it pays the penalty, so that in white noise the fit stays least squares.
"""

import math
from itertools import product

import numpy as np

from chirplike.core.noise.colour import Colour
from chirplike.core.samples import Sampling

# Half the narrowest window. It rests on 20 samples, whose scatter as a weight costs about 10%.
_NARROWEST = 16
# Below this share of the mean, a stretch would decide the fit alone for being exactly silent.
_QUIETEST = 1e-6
# An autoregression has at most a lag for every ten samples, and no more than follow 16 resonances.
_SAMPLES_PER_LAG, _MOST_LAGS = 10, 32
# At uneven times, the grid of colours. It is coarse, since weights need only be roughly right.
_WHITE_SHARES = (0.001, 0.03, 0.2, 0.5)
_LENGTHS = 8


def local_variance(residuals: np.ndarray, trusted: np.ndarray) -> tuple[np.ndarray, float]:
    """The mean square of the trusted residuals around each, and how many a value rests on.

    Cross-validation chooses the width. A sample has no say in its own weight: if it had, the fit
    would look more precise than it is.
    """
    n, count = len(residuals), int(trusted.sum())
    squares = residuals**2 * trusted
    mean = float(squares.sum()) / count + 1e-300
    best, lowest = (np.full(n, mean), float(count)), count * (math.log(mean) + 1) - 2 * math.log(n)
    length = 1 << (2 * n).bit_length()
    spectra = np.fft.rfft([squares / mean, trusted], length)
    distance = np.minimum(np.arange(length), length - np.arange(length))
    for half in _NARROWEST << np.arange((n // _NARROWEST).bit_length()):
        window = np.where(distance < half, 1 + np.cos(np.pi * distance / half), 0.0)
        window[0] = 0.0
        sums, counts = np.fft.irfft(spectra * np.fft.rfft(window), length)[:, :n]
        # The trace of the mean serves where no trusted sample is near.
        variance = mean * np.maximum((sums + 1e-9) / (counts + 1e-9), _QUIETEST)
        if (cost := float((np.log(variance) + squares / variance) @ trusted)) < lowest:
            best, lowest = (variance, window.sum() ** 2 / (window @ window)), cost
    return best


def fitted_colour(
    residuals: np.ndarray, sampling: Sampling, most_lags: int | None
) -> Colour | None:
    """Of residuals that are not whitened, under the sampling's weights. None if they look white.

    A real filter cannot whiten the two sides of a complex spectrum, so that is left as it is.
    """
    if sampling.is_complex:
        return None
    if sampling.even:
        most = min(most_lags or _MOST_LAGS, sampling.count // _SAMPLES_PER_LAG)
        return _autoregression(residuals * sampling.roots, sampling.used, most)
    return _exponential(residuals, sampling)


def noise_cost(residuals: np.ndarray, sampling: Sampling) -> float:
    """−2·ln(likelihood) of residuals that are not whitened, with BIC's charge for the colour."""
    whitened, n = sampling.whiten(residuals), sampling.count
    variance = float(whitened @ whitened) / n + 1e-300
    gain = 2 * float(np.log(sampling.roots[sampling.used]).sum())
    charge = sampling.colour.parameters * math.log(n) if sampling.colour else 0.0
    return n * (math.log(2 * math.pi * variance) + 1) - gain + charge


def _autoregression(values: np.ndarray, used: np.ndarray, most: int) -> Colour | None:
    """Burg's method, over the runs of samples that are whole, with the order chosen by BIC."""
    forward, backward, whole = values, values, used
    reflections, gains = [], [0.0]
    for _ in range(most):
        whole = whole[1:] & whole[:-1]
        forward, backward = forward[1:] * whole, backward[:-1] * whole
        if (runs := int(whole.sum())) < _SAMPLES_PER_LAG:
            break
        power = float(forward @ forward + backward @ backward) * (1 + 1e-12) + 1e-300
        reflections.append(reflection := 2 * float(forward @ backward) / power)
        forward, backward = forward - reflection * backward, backward - reflection * forward
        gains.append(gains[-1] - runs * math.log(1 - reflection**2) - math.log(used.sum()))
    order = int(np.argmax(gains))
    return Colour(tuple(reflections[:order])) if order else None


def _exponential(residuals: np.ndarray, sampling: Sampling) -> Colour | None:
    """The likeliest on a grid, from the shortest usual step to a tenth of the record."""
    if sampling.count < _SAMPLES_PER_LAG * 2:
        return None
    weights = sampling.roots**2
    lengths = np.geomspace(sampling.step, sampling.span / 10, _LENGTHS)
    colours = [
        Colour((), float(length), white) for length, white in product(lengths, _WHITE_SHARES)
    ]
    return min(
        [None, *colours],
        key=lambda colour: noise_cost(residuals, sampling.reweighted(weights, colour)),
    )
