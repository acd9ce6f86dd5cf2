"""Measure a call without a contour, from its energy in time and in frequency."""

import numpy as np
from scipy import fft, ndimage

from chirplike.audio.calls.call import EDGE, VARIANTS, Box, Call, Units, edges, with_errors
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.core.spectra import usual_length
from chirplike.models.ridges.baseband import blurred
from chirplike.models.ridges.follower import HOPS_PER_WINDOW

_POINTS = 256  # of the envelope, and at most of the spectrum
_DEGREES = 8  # that each point averages, if that blurs the call by no more than
_BLUR = 1 / 40  # of its length
_CALM = 1 / 16  # of its length, over which its peak is taken
_SUDDEN, _FEET = 1.2, 0.01  # of the smoothing and of its length: half the most that each moves one
_TAIL = 1 / 3  # of its length, from 6 dB down to its end. A bell shape takes under a quarter
_ABOVE_NOISE = 4.0  # standard deviations


def measure_harsh(scene: Scene, sound: Sound, around: range, box: Box, units: Units) -> Call:
    """From the samples `around` it."""
    (within, band), random = box, np.random.default_rng(0)
    samples = scene.samples[around.start : around.stop]
    fade = _fade(len(samples), sound.first - around.start, around.stop - sound.stop)
    size = usual_length(len(samples) + len(sound.background))
    spectrum, frequencies = fft.rfft((samples - samples.mean()) * fade, size), fft.rfftfreq(size)
    bins = np.arange(len(sound.background))
    noise = np.interp(2 * len(bins) * frequencies, bins, sound.background / scene.unit**2)
    powers = np.abs(spectrum) ** 2 / (fade @ fade)
    low, high, peak_frequency, centre, coherence = _spectral(
        powers, noise, size, sound, band, random
    )

    passed = np.zeros(size, complex)
    kept = (frequencies >= low[0]) & (frequencies <= high[0])
    passed[: len(kept)] = 2 * spectrum * kept
    squares, floor = np.abs(fft.ifft(passed)[: len(samples)]) ** 2, 4 * noise[kept].sum() / size
    width = np.clip(_DEGREES * coherence / 3.5, 1.0, max(_BLUR * sound.length, 1.0))
    t, power = _profile(squares, np.full(len(squares), floor), width, coherence, random)
    t += around.start
    is_during = (t >= sound.first - HOPS_PER_WINDOW) & (t <= sound.stop + HOPS_PER_WINDOW)
    # The highest moment of a noise is chance, and would move both edges inwards.
    places = np.linspace(t[is_during][0], t[is_during][-1], round(2 / _CALM))[:, None]
    calm = np.exp(-0.5 * ((t - places) / (_CALM * sound.length)) ** 2)
    peak = (calm @ power / calm.sum(axis=1, keepdims=True)).max(axis=0)
    heights = np.sqrt(power / peak)
    places = edges(heights, is_during & (heights[:, 0] > 1.5 * EDGE))
    # Smoothing widens a sudden call, and the noise hides a gentle one's feet: both edges together.
    draws = np.append(0, random.standard_normal(VARIANTS))
    blur = np.outer([-1, 1], np.hypot(_SUDDEN * width, _FEET * sound.length) * draws)
    first, last = np.clip(np.interp(places, np.arange(len(t)), t) + blur, within.start, within.stop)
    energy = power * ((t >= first[0]) & (t <= last[0]))[:, None]
    values = {
        "start_s": units.seconds(first),
        "end_s": units.seconds(last),
        "duration_s": (last - first) / units.rate,
        "peak_hz": units.rate * peak_frequency,
        "low_hz": units.rate * low,
        "high_hz": units.rate * high,
        "centre_s": units.seconds(t @ energy / energy.sum(axis=0)),
        "centre_hz": units.rate * centre,
        "amplitude": np.sqrt(peak) * units.amplitude,
    }
    row = {name: float(value) for name, value in with_errors(values).items()}
    tail = last[0] - t[is_during & (heights[:, 0] > 0.5)][-1]
    return Call(row, first[0], last[0], has_echo=bool(tail > _TAIL * (last[0] - first[0])))


def _fade(count: int, before: int, after: int) -> np.ndarray:
    """Over half of the quiet on each side, lest a neighbour that is cut short spread."""
    fade = np.ones(count)
    for way, quiet in ((1, max(before, 0)), (-1, max(after, 0))):
        fade[::way][: quiet // 2] = np.sin(np.linspace(0, np.pi / 2, quiet // 2)) ** 2
    return fade


def _spectral(
    powers: np.ndarray,
    noise: np.ndarray,
    size: int,
    sound: Sound,
    band: Band,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """The edges, peak and centre of a spectrum of `size` samples, and 1 over its width."""
    # Twice the band that was heard holds all that is loud where the background is too.
    spare = 2 / min(2 * len(sound.background), sound.length)
    reach = max(sound.low / 2 - spare, band[0], 1 / size), min(1.5 * sound.high + spare, band[1])
    own = slice(int(np.ceil(reach[0] * size)), int(reach[1] * size) + 2)
    width = np.clip(len(powers[own]) * _BLUR, 1.0, max(size / len(sound.background) / 4, 1.0))
    places, power = _profile(powers[own], noise[own], width, size / sound.length, random)
    frequencies, heights = (own.start + places) / size, np.sqrt(power / power.max(axis=0))
    sides = edges(heights, heights[:, 0] > 1.5 * EDGE)
    low, high = np.interp(sides, np.arange(len(places)), frequencies)
    shares = power / power.sum(axis=0)
    coherence = float(shares[:, 0] @ shares[:, 0] / (frequencies[1] - frequencies[0]))
    return low, high, frequencies[power.argmax(axis=0)], frequencies @ shares, coherence


def _profile(
    powers: np.ndarray,
    noise: np.ndarray,
    width: float,
    coherence: float,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Places, and the smoothed power above the noise there, with variants as if it were noise too.

    `coherence` is the distance over which the powers are alike.
    """
    step = max(min(int(width / 2), len(powers) // _POINTS), 1)
    whole = len(powers) // step * step
    means, noise = (x[:whole].reshape(-1, step).mean(axis=1) for x in (powers, noise))
    means = blurred(means, width / step)
    spread = 1 / np.sqrt(1 + 2 * np.sqrt(np.pi) * width / coherence)
    draws = ndimage.gaussian_filter1d(
        random.standard_normal((len(means), 1 + VARIANTS)), max(width, coherence / 3) / step, axis=0
    )
    draws *= spread / draws.std() * (np.arange(1 + VARIANTS) > 0)
    excess = means[:, None] * np.exp(draws) - noise[:, None]
    least = np.minimum(_ABOVE_NOISE * spread * noise, excess[:, 0].max() / 4)[:, None]
    return step * np.arange(len(means)) + (step - 1) / 2, excess * (excess > least) + 1e-300
