"""At the shapes that were found: every harmonic of each frame, and the sound that they make."""

import math
from typing import NamedTuple

import numpy as np

from chirplike.audio.pitch.kernels.arithmetic import dot, product, single, total, twiddles
from chirplike.audio.pitch.kernels.basis import basis_of, sound_of
from chirplike.audio.pitch.kernels.compiling import kernel
from chirplike.audio.pitch.kernels.harmonics import harmonics_of, window_of


class Measured(NamedTuple):
    """One row per frame."""

    # (frames, harmonics), zero beyond a frame's count.
    amplitudes: np.ndarray
    variance: np.ndarray  # of each complex amplitude
    clear: np.ndarray
    freedom: np.ndarray
    moments: np.ndarray  # (frames, 2): the means of τ and τ² under the weight and the envelope
    residual: np.ndarray  # its power, as the square of a sinusoid's amplitude
    spread: np.ndarray  # the relative variance of that power


@kernel
def measure(
    samples: np.ndarray,
    rate: float,
    times: np.ndarray,
    length: float,
    counts: np.ndarray,
    shapes: np.ndarray,
    found: Measured,
) -> None:
    """Fill in the rows of `found` whose count is not 0."""
    turns = twiddles(int(length * rate) + 3)
    for frame in range(len(times)):
        if not counts[frame]:
            continue
        window = window_of(samples, rate, times[frame], length)
        fit, weight = harmonics_of(window, shapes[frame], counts[frame], turns), window.weight
        for k in range(counts[frame]):
            found.amplitudes[frame, k] = complex(fit.real[k], fit.imag[k])
            found.variance[frame, k] = fit.variance[k]
        found.clear[frame], found.freedom[frame] = fit.clear, fit.freedom
        mass, moment = total(fit.mass), product(fit.mass, window.tau)
        found.moments[frame, 0] = total(moment) / mass
        found.moments[frame, 1] = dot(moment, window.tau) / mass
        found.residual[frame] = 2 * dot(product(weight, fit.residuals), fit.residuals) / mass
        # The fewer frequencies the noise is spread over, the less well its power is known.
        overlap, whole, squares = dot(weight, weight) / total(weight) ** 2, total(fit.spectrum), 0.0
        for power in fit.spectrum:
            squares += (power / whole) ** 2
        found.spread[frame] = overlap * (len(fit.spectrum) - 1) * squares


@kernel
def add_waveforms(
    sound: np.ndarray,
    weight: np.ndarray,
    rate: float,
    centres: np.ndarray,
    reaches: np.ndarray,
    shapes: np.ndarray,
    amplitudes: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Each frame's waveform under a Hann window, and that window. Amplitudes are of order 1."""
    fading = np.zeros(5)
    for frame in range(len(centres)):
        centre, reach, count = centres[frame], reaches[frame], counts[frame]
        first = max(math.floor(centre - reach) + 1, 0)
        own_sound, own_weight = sound[first : math.ceil(centre + reach)], weight[first:]
        tau, real, imag = single(len(own_sound)), single(count), single(count)
        for i in range(len(tau)):
            tau[i] = (first + i - centre) / rate
        fading[0] = rate / reach / 4
        fade = basis_of(fading, tau).cosines
        fade = product(fade, fade)
        for i in range(len(tau)):
            own_weight[i] += fade[i]
        if count:
            for k in range(count):
                real[k], imag[k] = amplitudes[frame, k].real, amplitudes[frame, k].imag
            wave = sound_of(basis_of(shapes[frame], tau), real, imag)
            for i in range(len(tau)):
                own_sound[i] += fade[i] * wave[i]
