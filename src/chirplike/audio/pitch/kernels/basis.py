"""Weighted least squares on the harmonics of one phase, without forming their design matrix.

A shape is (f₀, glide, curvature, λ₁, λ₂), in Hz and seconds from the frame's centre: the pitch is
f₀ + glide·τ + curvature·τ²/2, and the envelope exp(λ₁τ + λ₂τ²). Harmonic k is z^k with z = exp(iφ),
and an amplitude c stands for envelope·Re(c·z^k). Complex arrays are pairs of real ones.
"""

import math
from typing import NamedTuple

import numpy as np

from chirplike.audio.pitch.kernels.arithmetic import dot, product, single, total
from chirplike.audio.pitch.kernels.compiling import part

Pair = tuple[np.ndarray, np.ndarray]
_RIDGE = 1e-6  # outweighs single precision's rounding
_SOLVED = 1e-11  # of the squared right-hand side: as far as single precision goes


class Basis(NamedTuple):
    cosines: np.ndarray
    sines: np.ndarray
    envelope: np.ndarray


@part
def basis_of(shape: np.ndarray, tau: np.ndarray) -> Basis:
    f0, glide, curvature, rise, bend = shape[0], shape[1] / 2, shape[2] / 6, shape[3], shape[4]
    cosines, sines, envelope = single(len(tau)), single(len(tau)), single(len(tau))
    # Taylor series of a fraction of each argument, since these run on several samples at once.
    for i in range(len(tau)):
        t = np.float64(tau[i])
        cycles = t * (f0 + t * (glide + t * curvature))
        x = (cycles - np.rint(cycles)) * (math.pi / 4)
        xx = x * x
        sine = x * (1 - xx / 6 * (1 - xx / 20 * (1 - xx / 42)))
        cosine = 1 - xx / 2 * (1 - xx / 12 * (1 - xx / 30 * (1 - xx / 56)))
        for _ in range(3):
            cosine, sine = cosine * cosine - sine * sine, 2 * cosine * sine
        x = min(max(t * (rise + t * bend), -16.0), 16.0) / 32
        gain = 1 + x * (1 + x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6)))))
        for _ in range(5):
            gain *= gain
        cosines[i], sines[i], envelope[i] = cosine, sine, gain
    return Basis(cosines, sines, envelope)


@part
def sums(basis: Basis, values: np.ndarray, count: int) -> Pair:
    """Σ values·z^k for k = 1…count. It uses up `values`."""
    cosines, sines, _ = basis
    real, imag, turned = single(count + 1), single(count + 1), single(len(values))
    for k in range(0, count, 2):  # two harmonics for each pass through memory
        a = b = c = d = np.float32(0)
        for i in range(len(values)):
            x = values[i] * cosines[i] - turned[i] * sines[i]
            y = values[i] * sines[i] + turned[i] * cosines[i]
            u, v = x * cosines[i] - y * sines[i], x * sines[i] + y * cosines[i]
            values[i], turned[i] = u, v
            a, b, c, d = a + x, b + y, c + u, d + v
        real[k], imag[k], real[k + 1], imag[k + 1] = a, b, c, d
    return real[:count], imag[:count]


@part
def sound_of(basis: Basis, real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    """By Horner's rule, again two harmonics at a time."""
    cosines, sines, envelope = basis
    wave, turned, nothing = single(len(envelope)), single(len(envelope)), np.float32(0)
    for k in range((len(real) - 1) // 2 * 2, -1, -2):
        a, b = (real[k + 1], imag[k + 1]) if k + 1 < len(real) else (nothing, nothing)
        c, d = real[k], imag[k]
        for i in range(len(wave)):
            x, y = wave[i] + a, turned[i] + b
            u, v = x * cosines[i] - y * sines[i] + c, x * sines[i] + y * cosines[i] + d
            wave[i], turned[i] = u * cosines[i] - v * sines[i], u * sines[i] + v * cosines[i]
    return product(wave, envelope)


@part
def amplitudes_of(basis: Basis, samples: np.ndarray, weight: np.ndarray, count: int) -> Pair:
    """By conjugate gradients, which need few steps as harmonics are nearly orthogonal."""
    weighted = product(weight, basis.envelope)
    mass = product(weighted, basis.envelope)
    diagonal = total(mass)
    cosines, sines = sums(basis, mass, 2 * count)
    # Σ mass·z^m / Σ mass at count + m, for m = −count … 2·count.
    real, imag = single(3 * count + 1), single(3 * count + 1)
    for m in range(-count, 2 * count + 1):
        real[count + m] = cosines[abs(m) - 1] / diagonal if m else 1 + _RIDGE
        imag[count + m] = sines[abs(m) - 1] / (diagonal if m > 0 else -diagonal) if m else 0

    cosines, sines = sums(basis, product(weighted, samples), count)
    found, left, way = single(2 * count), single(2 * count), single(2 * count)
    for k in range(count):
        left[k] = way[k] = 2 * cosines[k] / diagonal
        left[count + k] = way[count + k] = -2 * sines[k] / diagonal
    size = start = dot(left, left)
    for _ in range(2 * count):
        if not size > _SOLVED * start:
            break
        pushed = _times_gram(real, imag, way[:count], way[count:])
        stride = size / dot(way, pushed)
        for k in range(2 * count):
            found[k] += stride * way[k]
            left[k] -= stride * pushed[k]
        size, earlier = dot(left, left), size
        for k in range(2 * count):
            way[k] = left[k] + size / earlier * way[k]
    return found[:count], found[count:]


@part
def _times_gram(real: np.ndarray, imag: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Harmonic j meets harmonic k through the sums for k − j and for k + j."""
    count, result = len(x), single(2 * len(x))
    for j in range(count):
        a = b = np.float32(0)
        for k in range(count):
            near, far = np.uint64(count + k - j), np.uint64(count + k + j + 2)
            a += x[k] * (real[near] + real[far]) - y[k] * (imag[near] + imag[far])
            b += x[k] * (imag[near] - imag[far]) + y[k] * (real[near] - real[far])
        result[j], result[count + j] = a, b
    return result
