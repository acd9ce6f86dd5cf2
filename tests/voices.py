"""Synthetic voices whose pitch is known at every sample."""

import numpy as np

from chirplike.tracking.voice import track_voice

RATE = 16_000


def gliding(t):
    return 180 + 60 * np.sin(4 * np.pi * t)


def voice(pitch, seconds=0.5, rate=RATE, snr_db=30, amplitudes=None, seed=0):
    """`pitch` is a function of time, or a constant. By default ten harmonics of amplitude 1/k."""
    rng = np.random.default_rng(seed)
    between = (np.arange(round(seconds * rate)) - 0.5) / rate
    f0 = pitch(between) if callable(pitch) else np.full(len(between), pitch)
    phase = 2 * np.pi * np.cumsum(f0) / rate
    sound = sum(
        amplitude * np.cos(k * phase + rng.uniform(0, 2 * np.pi))
        for k, amplitude in enumerate(amplitudes or 1 / np.arange(1, 11), 1)
        if k * f0.max() < 0.47 * rate
    )
    return sound + rng.normal(0, sound.std() * 10 ** (-snr_db / 20), len(sound))


def tracked(sound, rate=RATE, hop=0.01, edge=0.05, **options):
    """The frames' times and the frames, leaving out `edge` seconds at each end."""
    times = np.arange(edge, len(sound) / rate - edge, hop)
    return times, track_voice(sound, rate, times * rate, **options)


def cents(f0, truth):
    return 1200 * np.log2(f0 / truth)


def coverage(estimate, truth, se):
    return np.mean(np.abs(estimate - truth) <= 1.96 * se)
