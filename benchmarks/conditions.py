"""Six conditions of recording. Levels are relative to the power of the whole file."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy import signal

Talkers = list[tuple[np.ndarray, int]]  # samples and their rate
Condition = Callable[[np.ndarray, int, np.random.Generator], np.ndarray]

_STREAMS = 6


def mixed(samples: np.ndarray, other: np.ndarray, down_db: float) -> np.ndarray:
    return samples + other * (samples.std() / (other.std() or 1) * 10 ** (-down_db / 20))


def with_noise(samples: np.ndarray, snr_db: float, rng: np.random.Generator) -> np.ndarray:
    return samples + rng.normal(0, samples.std() * 10 ** (-snr_db / 20), len(samples))


def babble(talkers: Talkers, count: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Equally loud streams, each from a random place."""
    total = np.zeros(count)
    for stream in range(_STREAMS):
        samples, own_rate = talkers[stream % len(talkers)]
        samples = signal.resample_poly(samples, *Fraction(rate, own_rate).as_integer_ratio())
        total += np.resize(np.roll(samples, rng.integers(len(samples))), count) / samples.std()
    return total


def in_room(
    samples: np.ndarray,
    rate: int,
    rng: np.random.Generator,
    reverberation_s: float = 0.5,
    direct_db: float = 0.0,
) -> np.ndarray:
    """The echoes are a noise that falls by 60 dB in `reverberation_s`."""
    t = np.arange(1, round(reverberation_s * rate)) / rate
    echoes = rng.normal(size=len(t)) * 10 ** (-3 * t / reverberation_s)
    response = np.r_[10 ** (direct_db / 20), echoes / np.linalg.norm(echoes)]
    return signal.fftconvolve(samples, response)[: len(samples)]


def by_telephone(samples: np.ndarray, rate: int) -> np.ndarray:
    band = signal.butter(4, (300, 3400), "bandpass", fs=rate, output="sos")
    return signal.sosfiltfilt(band, samples)


def hum(count: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """60 Hz and its next six multiples, at amplitudes 1/k."""
    phase = 2 * np.pi * 60 * np.arange(count) / rate
    return sum(np.cos(k * phase + rng.uniform(0, 2 * np.pi)) / k for k in range(1, 8))


def conditions(talkers: Talkers) -> dict[str, Condition]:
    """Babble is left out if there are no talkers."""
    found: dict[str, Condition] = {
        "Clean": lambda y, rate, rng: y,
        "White noise, 0 dB": lambda y, rate, rng: with_noise(y, 0, rng),
        "Babble, 20 dB": lambda y, rate, rng: mixed(y, babble(talkers, len(y), rate, rng), 20),
        "Room": in_room,
        "Telephone band": lambda y, rate, rng: by_telephone(y, rate),
        "Hum, 20 dB": lambda y, rate, rng: mixed(y, hum(len(y), rate, rng), 20),
    }
    return {name: each for name, each in found.items() if talkers or "Babble" not in name}
