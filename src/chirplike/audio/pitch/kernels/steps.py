"""Gauss–Newton steps on the shape of each frame. The amplitudes are solved for at each step.

Two more terms of the phase, τ⁴ and τ⁵, are carried along without being fitted: they tell whether
the window is too long for a cubic. The algebra is in units of the half window.
"""

import math
from typing import NamedTuple

import numpy as np

from chirplike.audio.pitch.kernels.arithmetic import (
    dot,
    double,
    product,
    single,
    solved,
    total,
    twiddles,
)
from chirplike.audio.pitch.kernels.basis import sound_of, sums
from chirplike.audio.pitch.kernels.compiling import kernel, part
from chirplike.audio.pitch.kernels.harmonics import Frame, Harmonics, harmonics_of, window_of

FITTED, TERMS = 5, 7
POWERS = np.array([1, 2, 3, 1, 2, 4, 5])  # of τ, in the five terms of a shape and the two spare
_IN_ENVELOPE = np.array([0, 0, 0, 1, 1, 0, 0])
_MOST_STEPS = 5
_LARGEST_STEP = 0.5  # r.m.s. change of the fitted sound, as a share of it
_LAST_STEP = 10.0  # χ² of a step so short, about three standard errors, that it hits the minimum
_ROUNDING = 1e-6  # outweighs single precision's, so that no matrix is singular


class Minima(NamedTuple):
    """What is known where the steps end. One row per frame."""

    shapes: np.ndarray  # which also give the starts
    hessian: np.ndarray  # (frames, TERMS, TERMS)
    scatter: np.ndarray  # the covariance of `descent`
    descent: np.ndarray
    noise: np.ndarray  # the mean variance of the noise between the harmonics
    discord: np.ndarray  # (frames, 2): see `_discord`


@kernel
def descend(
    samples: np.ndarray,
    rate: float,
    times: np.ndarray,
    length: float,
    counts: np.ndarray,
    use_all: bool,
    prior: tuple[np.ndarray, np.ndarray],
    units: np.ndarray,
    found: Minima,
) -> None:
    """Fill in `found`. Unless `use_all`, only the harmonics clear of the noise steer the shape."""
    turns, (means, spreads) = twiddles(int(length * rate) + 3), prior
    for frame in range(len(times)):
        window, shape = window_of(samples, rate, times[frame], length), found.shapes[frame]
        hessian, descent, ridge = found.hessian[frame], found.descent[frame], double(TERMS)
        for remaining in range(_MOST_STEPS - 1, -1, -1):
            fit = harmonics_of(window, shape, counts[frame], turns)
            used = counts[frame] if use_all else fit.clear
            slopes, noise = _linearise(window, fit, used, length)
            for term in range(TERMS):
                descent[term] = dot(product(slopes[term], window.weight), fit.residuals)
            for term in range(FITTED):
                ridge[term] = noise[term] / (spreads[frame, term] * units[term]) ** 2
                descent[term] += ridge[term] * (means[frame, term] - shape[term]) * units[term]
            _fill_products(hessian, slopes, window.weight, ridge)
            step, gain, chi_square = solved(hessian, descent, FITTED), 0.0, 0.0
            for term in range(FITTED):
                gain += step[term] * descent[term]
                chi_square += step[term] * descent[term] / noise[term]
            size = math.sqrt(gain / dot(product(fit.fitted, window.weight), fit.fitted))
            for term in range(FITTED):
                shape[term] += step[term] / units[term] / max(size / _LARGEST_STEP, 1.0)
            if chi_square > _LAST_STEP and remaining:
                continue

            scatter = found.scatter[frame]
            _fill_products(scatter, slopes, _changing_level(window.weight, fit.residuals), ridge)
            for i in range(TERMS):
                for j in range(TERMS):
                    scatter[i, j] *= math.sqrt(noise[i] * noise[j])
            for k in range(counts[frame]):
                found.noise[frame] += fit.noise[k] / counts[frame]
            found.discord[frame, 0], found.discord[frame, 1] = _discord(window, fit, used)
            break


@part
def _linearise(
    window: Frame, fit: Harmonics, used: int, length: float
) -> tuple[np.ndarray, np.ndarray]:
    """The sound's slopes along each term, (TERMS, samples), and the noise that each meets."""
    leverage, of_noise, of_all = double(len(fit.power)), 0.0, 0.0
    for k in range(used):
        leverage[k] = (k + 1) ** 2 * fit.power[k]
        of_noise, of_all = of_noise + (k + 1) ** 2 * fit.variance[k], of_all + leverage[k]
    # Noise adds to every amplitude's square, and would make the pitch seem better known.
    genuine, real, imag = max(1 - of_noise / of_all, 0.2), single(used), single(used)
    for k in range(used):
        real[k] = -2 * math.pi * (k + 1) * genuine * fit.imag[k]
        imag[k] = 2 * math.pi * (k + 1) * genuine * fit.real[k]

    count, noise, scale = len(window.tau), double(TERMS), np.float32(2 / length)
    slopes = np.zeros((TERMS, count), np.float32)
    for in_envelope in range(2):
        carrier = fit.fitted if in_envelope else sound_of(fit.basis, real, imag)
        met = _noise_met(fit, fit.power if in_envelope else leverage)
        mass, powers = product(product(carrier, carrier), window.weight), single(count)
        whole = total(mass)
        for term in range(TERMS):
            if _IN_ENVELOPE[term] != in_envelope:
                continue
            for i in range(count):  # each term of a kind is of one degree more than the last
                powers[i] = window.tau[i] * scale * (powers[i] if POWERS[term] > 1 else 1)
            # Less its mean, because the amplitudes take up a constant phase or gain.
            mean, slope = np.float32(dot(powers, mass) / whole), slopes[term]
            for i in range(count):
                slope[i] = (powers[i] - mean) * carrier[i]
            noise[term] = met
    return slopes, noise


@part
def _noise_met(fit: Harmonics, importance: np.ndarray) -> float:
    """The noise averaged over the harmonics that matter, raised for what the shape took of it."""
    whole = squares = noise = 0.0
    for k in range(len(importance)):
        whole, squares = whole + importance[k], squares + importance[k] ** 2
        noise += importance[k] * fit.noise[k]
    return noise / whole * (1 + FITTED / (fit.freedom * max(whole**2 / squares, 2.0)))


@part
def _fill_products(
    matrix: np.ndarray, slopes: np.ndarray, weight: np.ndarray, ridge: np.ndarray
) -> None:
    for i in range(TERMS):
        weighted = product(slopes[i], weight)
        for j in range(i + 1):
            matrix[i, j] = matrix[j, i] = dot(weighted, slopes[j])
        matrix[i, i] += _ROUNDING * matrix[i, i] + ridge[i] + 1e-60


@part
def _changing_level(weight: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """The squared weight, times the residuals' relative power as a line through five points."""
    squares = product(weight, weight)
    power, level = product(product(residuals, residuals), squares), single(len(weight))
    mean, pace = total(power) / total(squares), np.float32(4 / (len(weight) - 1))
    hat = single(len(weight))
    for point in range(5):
        for i in range(len(weight)):
            hat[i] = max(np.float32(1) - abs(np.float32(i) * pace - np.float32(point)), 0)
        local = np.float32(dot(power, hat) / (dot(squares, hat) + 1e-20) / mean)
        for i in range(len(weight)):
            level[i] += local * hat[i] * squares[i]
    return level


@part
def _discord(window: Frame, fit: Harmonics, used: int) -> tuple[float, float]:
    """How many times more the harmonics' own pitches scatter than the noise of their bands
    explains, and the degrees of freedom of that ratio."""
    lever = product(window.weight, fit.basis.envelope)
    middle = np.float32(dot(fit.mass, window.tau) / total(fit.mass))
    for i in range(len(lever)):
        lever[i] *= window.tau[i] - middle
    real, imag = sums(fit.basis, product(lever, fit.residuals), used)
    pulls, common, leverage = double(used), 0.0, 0.0
    for k in range(used):
        pulls[k] = (k + 1) * (fit.real[k] * imag[k] + fit.imag[k] * real[k])
        common, leverage = common + pulls[k], leverage + (k + 1) ** 2 * fit.power[k]
    scatter = expected = squares = 0.0
    for k in range(used):
        share = (k + 1) ** 2 * fit.power[k] / leverage
        scatter += (pulls[k] - share * common) ** 2
        own = share * leverage * fit.noise[k] * (1 - share)
        expected, squares = expected + own, squares + own**2
    return scatter / (expected * dot(lever, lever) / 2), min(expected**2 / squares, used - 1.0)
