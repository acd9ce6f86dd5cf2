"""Synthetic voices whose pitch is known at every sample."""

import warnings

import numpy as np

import chirplike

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


def track_of(sound, rate=RATE, **options):
    """Its warnings are only recorded."""
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        return chirplike.track(sound, sample_rate=rate, **options)


def tracked(sound, rate=RATE, hop=0.01, edge=0.05, **options):
    """The frames' times, and the frames with the amplitudes a1 and a2, short of each end."""
    track = track_of(sound, rate, hop=f"{hop}s", **options)
    frames = track.frames.copy()
    for k in (1, 2):
        own = track.components.query(f"harmonic == {k}").set_index("frame")
        frames[f"a{k}"], frames[f"a{k}_se"] = own.amplitude, own.amplitude_se
    frames = frames[frames.time_s.between(edge, track.duration_s - edge, inclusive="left")]
    return frames.time_s.to_numpy(), frames


def worst_cents(f0, truth):
    """NaN if a frame is unvoiced."""
    return np.abs(cents(np.asarray(f0), truth)).max()


def cents(f0, truth):
    return 1200 * np.log2(f0 / truth)


def coverage(estimate, truth, se):
    return np.mean(np.abs(estimate - truth) <= 1.96 * se)
