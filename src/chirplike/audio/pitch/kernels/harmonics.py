"""The harmonics of one window at a given shape, and the noise that they leave."""

from typing import NamedTuple

import numpy as np

from chirplike.audio.pitch.kernels.arithmetic import (
    dot,
    double,
    power_spectrum,
    product,
    single,
    total,
)
from chirplike.audio.pitch.kernels.basis import Basis, Pair, amplitudes_of, basis_of, sound_of
from chirplike.audio.pitch.kernels.compiling import part

# Noise alone gives a harmonic a power of 1 in units of its variance, and Akaike's rule asks for 2.
# A little more allows for the variance being an estimate.
_WORTH_KEEPING = 2.5


class Frame(NamedTuple):
    samples: np.ndarray
    weight: np.ndarray
    tau: np.ndarray  # seconds from the frame's centre
    rate: float


class Harmonics(NamedTuple):
    basis: Basis
    mass: np.ndarray  # the weight times the envelope's square
    fitted: np.ndarray
    residuals: np.ndarray
    spectrum: np.ndarray  # of the weighted residuals
    freedom: float  # of one band's residual
    clear: int  # the number of harmonics, beyond which they no longer stand out from the noise
    # One value for each harmonic.
    real: np.ndarray
    imag: np.ndarray
    power: np.ndarray  # the amplitude's square
    noise: np.ndarray  # the variance per sample of a white noise as strong as the noise near it
    variance: np.ndarray  # of its complex amplitude


@part
def window_of(samples: np.ndarray, rate: float, time: float, length: float) -> Frame:
    """Parabolic weights, the most efficient for a local polynomial. It ends with the sound."""
    half, centre = int(length * rate / 2 + 0.5), int(time * rate + 0.5)
    first = max(centre - half, 0)
    own = samples[first : centre + half + 1]
    weight, tau = single(len(own)), single(len(own))
    for i in range(len(own)):
        t = (first + i) / rate - time
        tau[i], weight[i] = t, max(1 - (2 * t / length) ** 2, 0.0)
    return Frame(own, weight, tau, rate)


@part
def harmonics_of(window: Frame, shape: np.ndarray, count: int, turns: Pair) -> Harmonics:
    samples, weight, tau, rate = window
    basis = basis_of(shape, tau)
    real, imag = amplitudes_of(basis, samples, weight, count)
    fitted, residuals = sound_of(basis, real, imag), single(len(samples))
    for i in range(len(samples)):
        residuals[i] = samples[i] - fitted[i]

    mass = product(product(weight, basis.envelope), basis.envelope)
    squares, whole = dot(weight, weight), total(mass)
    mean_weight = dot(mass, weight) / whole
    # Each harmonic takes with it part of the noise in its band, which is f₀ wide.
    period = rate / shape[0]
    taken = 2 * dot(product(mass, weight), weight) / whole - mean_weight**2
    left = max(1 - period * taken / squares, 0.1)
    spectrum = power_spectrum(product(residuals, weight), turns)
    noise = _band_powers(spectrum, period, count)

    power, variance, gain, best, clear = double(count), double(count), 0.0, -np.inf, 1
    for k in range(count):
        noise[k] = noise[k] / (squares * left) + 1e-30
        variance[k] = 4 * noise[k] * mean_weight / whole
        power[k] = real[k] ** 2 + imag[k] ** 2
        gain += power[k] / variance[k] - _WORTH_KEEPING
        if gain > best:
            best, clear = gain, k + 1
    freedom = 2 * left * squares / period
    return Harmonics(
        basis, mass, fitted, residuals, spectrum, freedom, clear, real, imag, power, noise, variance
    )


@part
def _band_powers(spectrum: np.ndarray, period: float, count: int) -> np.ndarray:
    """The mean periodogram around each harmonic, shared with its neighbours to steady it."""
    last = len(spectrum) - 1
    width, means, shared = 2 * last / period, double(count), double(count)
    if not 0 < width < 4 * last:  # the pitch has run away
        return shared
    for k in range(count):
        first, stop = min(int((k + 0.5) * width), last), min(int((k + 1.5) * width), last)
        means[k] = total(spectrum[first + 1 : stop + 1]) / max(stop - first, 1)
    for k in range(count):
        shared[k] = (means[max(k - 1, 0)] + 2 * means[k] + means[min(k + 1, count - 1)]) / 4
    return shared
