"""Sweeps with known frequencies, built without the library."""

import numpy as np
from scipy.signal import butter, chirp, fftconvolve, lfilter, sosfiltfilt
from signals import noise

RATE = 8000


def seconds(length, rate=RATE):
    return np.arange(round(length * rate)) / rate


def swept(method="logarithmic", first=200, last=3000, length=0.5, level=0.1, seed=0):
    t = seconds(length)
    return chirp(t, first, length, last, method) + level * noise(seed, len(t))


def phase_of(hertz, rate=RATE):
    return 2 * np.pi * (np.cumsum(hertz) - hertz / 2) / rate


def in_a_room(y, seed, reverberation=0.3):
    """Through a small loudspeaker, with echoes of half the direct sound's energy."""
    t = seconds(reverberation)
    response = noise(seed, len(t)) * 1e-3 ** (t / reverberation)
    response = np.append(1, response * 0.7 / np.linalg.norm(response))
    return fftconvolve(lfilter(*butter(2, [0.02, 0.7], "band"), np.pad(y, RATE // 5)), response)


def heartbeat(seed, length, rate):
    """The samples, and the times of the R peaks."""
    t, steps = seconds(length, rate), np.arange(2 * length)
    peaks = np.cumsum(0.9 + 0.04 * np.sin(1.4 * steps) + 0.02 * noise(seed, len(steps))) - 1.3
    waves = (1, 0, 0.012), (-0.2, 0.03, 0.012), (0.3, 0.25, 0.05), (0.12, -0.16, 0.03)
    y = sum(a * np.exp(-(((t - x - at) / sd) ** 2) / 2) for x in peaks for a, at, sd in waves)
    return y + 0.02 * noise(seed + 1, len(t)), peaks[(peaks > 0) & (peaks < length)]


def inspiral(seed, sizes=(500, 1000)):
    """Of 6 to 20 cycles, with a matched filter's ratio of 15 to 60. Also its peak's frequency and
    time. With an odd seed the noise is band-limited."""
    rng = np.random.default_rng(seed)
    t = np.arange(n := rng.integers(*sizes))
    peak, rise, exponent = rng.uniform([0.6 * n, 2.5, 0.25], [0.9 * n, 6, 0.6])
    share = (1 + (rise ** (1 / exponent) - 1) * np.maximum(1 - t / peak, 0)) ** -exponent
    top = rng.uniform(6, 20) / share[t < peak].sum()
    fade = np.exp(-np.maximum(t - peak, 0) * top / rng.uniform(0.3, 1.5))
    wave = share ** rng.uniform(0.4, 1.2) * fade
    wave *= np.cos(phase_of(top * share, 1) + rng.uniform(0, 2 * np.pi))
    hiss = rng.normal(size=3 * n)
    if seed % 2:
        hiss = sosfiltfilt(butter(4, min(5 * top, 0.9), output="sos"), hiss)
    return wave + np.linalg.norm(wave) / 15 / 4 ** rng.uniform() * hiss[n : 2 * n], top, peak


def holds(row, **truths):
    """Within four standard errors."""
    return all(abs(row[name] - x) <= 4 * row[f"{name}_se"] for name, x in truths.items())
