"""Random speech, song and notes, with the pitch of every sample (0 where there is none)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from chirplike.audio.pitch.evidence import RATE

# A voice counts as such while its source is above this share of its full strength.
_SOUNDING = 0.2
# Listeners hear the upper pitch under a subharmonic-to-harmonic ratio of 0.2, and the lower over
# 0.4 (Sun and Xu, 2002). From half of the first up to the second, the octave is in doubt.
_UPPER_PITCH, _DOUBTFUL = 0.2, (0.1, 0.4)
_FORMANTS = np.array([(250, 850), (700, 2400), (2200, 3000), (3200, 3900), (4200, 4700)])


class Sound(NamedTuple):
    samples: np.ndarray
    f0: np.ndarray  # negative where every second period differs


def spread(rng: Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def gain(decibels: float | np.ndarray) -> np.ndarray:
    return 10 ** (np.asarray(decibels) / 20)


def unit(samples: np.ndarray) -> np.ndarray:
    return samples / (np.sqrt(np.mean(samples**2)) + 1e-12)


def wander(rng: Generator, count: int, hz: float) -> np.ndarray:
    """A smooth random curve of variance about 1, with `hz` independent values a second."""
    knots = rng.normal(size=int(count * hz / RATE) + 5)
    coarse = np.arange(0, count + 10, 10)
    curve = ndimage.map_coordinates(knots, [1 + rng.random() + coarse * hz / RATE])
    return np.interp(np.arange(count), coarse, curve)


def resonated(samples: np.ndarray, hz: float, width: float) -> np.ndarray:
    radius = np.exp(-np.pi * width / RATE)
    poles = [1, -2 * radius * np.cos(2 * np.pi * min(hz, 0.49 * RATE) / RATE), radius**2]
    return signal.lfilter([sum(poles)], poles, samples)


def dulled(samples: np.ndarray, hz: float) -> np.ndarray:
    return signal.lfilter([1], [1, -np.exp(-2 * np.pi * hz / RATE)], samples)


def through_tract(rng: Generator, samples: np.ndarray, size: float, closed: bool) -> np.ndarray:
    for index, (low, high) in enumerate(_FORMANTS):
        hz = rng.uniform(200, 330) if closed and not index else rng.uniform(low, high)
        samples = resonated(samples, size * hz, spread(rng, 50, 160) * (1 + index / 2))
    return samples


def pulses(rng: Generator, f0: np.ndarray, roughness: float) -> tuple[np.ndarray, ...]:
    """Pulses with jitter, shimmer and bursts that alternate; their phase; the bursts."""
    count = len(f0)
    jitter = 1 + roughness * wander(rng, count, min(f0.mean(), 400))
    cycles = rng.random() + np.cumsum(f0 * jitter) / RATE
    half = np.pi * (cycles % 1) + 1e-7
    harmonics = max(int(0.49 * RATE / f0.max()), 1)
    train = np.sin((2 * harmonics + 1) * half) / np.sin(half) - 1
    number = np.rint(cycles).astype(int)
    train *= np.exp(5 * roughness * rng.normal(size=number.max() + 1))[number]
    burst = np.zeros(count, bool)
    for _ in range(rng.poisson(0.3 * count / RATE)):
        burst |= np.abs(np.arange(count) - rng.integers(count)) < rng.uniform(0.025, 0.08) * RATE
    # A trace of alternation may last all through, and changes no one's idea of the pitch.
    depth = np.where(burst, rng.uniform(0.2, 0.7), (rng.random() < 0.15) * spread(rng, 0.01, 0.18))
    return train * (1 - depth * (number % 2)), cycles, burst


def edges(count: int, attack: float, release: float, power: float) -> np.ndarray:
    t = np.arange(count) / RATE
    return np.minimum(t / attack, 1) * np.minimum((t[-1] - t) / release, 1) ** power


def phonation(rng: Generator, f0: np.ndarray, talker: dict[str, float], pace: float) -> Sound:
    """One voiced run of vowels, nasals and voiced consonants, `pace` seconds each."""
    count, ring = len(f0), RATE // 25
    train, cycles, burst = pulses(rng, f0, talker["roughness"] * spread(rng, 0.5, 2))
    attack, release = spread(rng, 0.003, 0.04), spread(rng, 0.01, 0.09)
    strength = edges(count, attack, release, rng.uniform(1, 2))
    # The folds close more softly as the voice starts and fades.
    bright = unit(dulled(train, talker["tilt"])) * strength ** rng.uniform(1, 2.5)
    soft = unit(resonated(train, f0.mean(), 2 * f0.mean())) * strength
    breath = rng.normal(size=count) * (1 + rng.random() * np.cos(2 * np.pi * cycles))
    source = bright + talker["soft"] * soft + talker["breath"] * np.sqrt(strength) * breath
    source, total = np.pad(source, (0, ring)), np.zeros(count + ring)
    phones = 1 + int(count / RATE / pace)
    owner = np.searchsorted(np.sort(rng.integers(count, size=phones - 1)), np.arange(len(total)))
    blur = int(rng.uniform(0.01, 0.05) * RATE)
    for phone in range(phones):
        kind = rng.choice(["vowel", "nasal", "stop", "fricative"], p=[0.62, 0.2, 0.1, 0.08])
        own = through_tract(rng, source, talker["size"], kind != "vowel")
        decibels = rng.normal(0, 3)
        if kind != "vowel" and phones > 1:
            own = dulled(own, spread(rng, 150, 1500 if kind == "nasal" else 400))
            decibels -= rng.uniform(2, 10) if kind == "nasal" else rng.uniform(8, 26)
        if kind == "fricative":
            own = unit(own) + gain(rng.uniform(-20, 0)) * hiss(rng, len(own))
        share = ndimage.uniform_filter1d(1.0 * (owner == phone), blur)
        total += unit(own) * gain(decibels) * share
    total *= gain(rng.uniform(0, 3) * wander(rng, len(total), 1.5 / pace))
    return Sound(total, np.pad(np.where(burst, -f0, f0) * (strength > _SOUNDING), (0, ring)))


def hiss(rng: Generator, count: int) -> np.ndarray:
    noise = np.diff(rng.normal(size=count + 1))
    return unit(resonated(noise, rng.uniform(1500, 4900), spread(rng, 200, 3000)))


def consonant(rng: Generator, size: float) -> np.ndarray:
    """A fricative, a breath or the burst of a stop."""
    count = int(spread(rng, 0.02, 0.25) * RATE)
    if rng.random() < 0.5:
        noise = hiss(rng, count)
    else:
        breath = dulled(rng.normal(size=count), spread(rng, 100, 4000))
        noise = unit(through_tract(rng, breath, size, closed=False))
    if rng.random() < 0.3:  # its air strikes the microphone
        puff = resonated(rng.normal(size=count), spread(rng, 30, 300), spread(rng, 60, 400))
        noise = unit(noise + gain(rng.uniform(-20, 3)) * unit(puff))
    if rng.random() < 0.4:
        return 2 * noise * np.exp(-np.arange(count) / RATE / spread(rng, 0.003, 0.04))
    return noise * edges(count, spread(rng, 0.005, 0.05), spread(rng, 0.005, 0.05), 1)


def swooping(rng: Generator, t: np.ndarray) -> np.ndarray:
    """In semitones, at up to twelve octaves a second."""
    return rng.uniform(2, 6) * np.sin(t * rng.uniform(10, 24) + rng.normal(0, 9))


def intonation(rng: Generator, count: int, liveliness: float) -> np.ndarray:
    """In semitones."""
    t = np.arange(count) / RATE
    course = liveliness * (wander(rng, count, spread(rng, 3, 9)) + rng.normal(0, 0.7))
    course += (rng.random() < 0.1) * swooping(rng, t)
    onset = rng.normal(0.5, 1.3) * np.exp(-t / rng.uniform(0.01, 0.04))
    if rng.random() < 0.1:  # it ends in creak
        course -= rng.uniform(3, 12) * np.exp(-(((t - t[-1]) / rng.uniform(0.03, 0.1)) ** 2))
    return course + onset + rng.normal(-0.5, 1.3) * np.exp((t - t[-1]) / rng.uniform(0.01, 0.05))


def melody(rng: Generator, count: int, glide_s: float) -> np.ndarray:
    """In semitones."""
    t = np.arange(count) / RATE
    changes = np.cumsum([spread(rng, 0.1, 2) for _ in range(40)])
    notes = np.cumsum(rng.normal(0, 2.5, 41))[np.searchsorted(changes, t)].clip(-10, 10)
    notes = ndimage.uniform_filter1d(notes, int(glide_s * RATE))
    vibrato = spread(rng, 0.02, 1.2) * np.sin(2 * np.pi * rng.uniform(4, 8) * t + rng.normal(0, 9))
    scoop = rng.normal(-0.7, 1.5) * np.exp(-t / rng.uniform(0.01, 0.08))
    return notes + (rng.random() < 0.7) * (vibrato + scoop + 0.15 * wander(rng, count, 10))


def voice(rng: Generator, count: int, sung: bool = False, pauses: float = 0.2) -> Sound:
    middle = spread(rng, 75, 330)
    if rng.random() < 0.2:
        middle = spread(rng, 200, 1100) if sung else spread(rng, 45, 600)
    talker = {
        "size": rng.uniform(0.85, 1.25),
        "tilt": spread(rng, 60, 1500),
        "soft": spread(rng, 0.1, 3),
        "breath": gain(rng.uniform(-45, -14)),
        "roughness": spread(rng, 0.001, 0.025),
    }
    if rng.random() < 0.08:  # hoarse
        talker |= {"breath": gain(rng.uniform(-16, -3)), "roughness": spread(rng, 0.01, 0.04)}
    liveliness = spread(rng, 0.7, 4.5)
    scene, place = _silence(count), int(rng.uniform(-0.4, 0.5) * RATE)
    while place < count:
        if rng.random() < 0.65:
            noise = consonant(rng, talker["size"]) * gain(rng.uniform(-32, -2))
            place -= int(rng.uniform(0, 0.04) * RATE)
            place += _put(scene, place, Sound(noise, 0 * noise)) - int(rng.uniform(0, 0.02) * RATE)
        length = int(RATE * (spread(rng, 0.15, 3) if sung else spread(rng, 0.04, 0.6)))
        semitones = (
            melody(rng, length, spread(rng, 0.03, 0.15))
            if sung
            else intonation(rng, length, liveliness)
        )
        f0 = (middle * 2 ** (semitones / 12)).clip(26, 2000)
        run = phonation(rng, f0, talker, 0.3 if sung else 0.09)
        _put(scene, place, run._replace(samples=run.samples * gain(rng.normal(0, 3.5))))
        rest = spread(rng, 0.2, 1.2) if rng.random() < pauses else rng.uniform(0.005, 0.09)
        place += length + int(rest * RATE)
    return scene


def instrument(rng: Generator, count: int) -> Sound:
    """Struck or held notes with any spectrum, down to one tone."""
    middle = spread(rng, 25, 4200) if rng.random() < 0.65 else spread(rng, 50, 200)
    struck = rng.random() < 0.3
    k = np.arange(1, 1 + int(rng.choice([1, 4, 6, 12, 12, 24, 40, 40])))
    sizes = k ** -rng.uniform(-0.3, 2.2) * gain(rng.uniform(0, 7) * rng.normal(size=len(k)))
    if len(k) > 3 and rng.random() < 0.15:
        sizes[1::2] *= spread(rng, 0.03, 0.5)
    elif len(k) > 3 and rng.random() < 0.4:
        sizes[::2] *= spread(rng, 0.01, 0.6)
    if len(k) > 6 and middle < 500 and rng.random() < 0.4:
        sizes[: rng.integers(1, 5)] *= spread(rng, 0.001, 0.3)
    scene, place = _silence(count), int(rng.uniform(-1, 0.4) * RATE)
    swoops, fades = rng.random() < 0.45 and not struck, spread(rng, 0.5, 6) * struck
    while place < count:
        length = int(RATE * spread(rng, max(0.1, 8 / middle), 4))
        t = np.arange(length) / RATE
        semitones = np.full(length, rng.normal(0, 3))
        if swoops:
            semitones += swooping(rng, t)
        elif not struck:
            semitones += melody(rng, length, spread(rng, 0.003, 0.06))
        f0 = (middle * 2 ** (semitones / 12)).clip(24.5, 4300)
        phase = (2 * np.pi * np.cumsum(f0) / RATE).astype(np.float32)
        stiffness, note = struck * spread(rng, 3e-5, 4e-4) * (1 + middle / 300), np.zeros(length)
        for order, size in zip(k * np.sqrt(1 + stiffness * (k**2 - 1)), sizes, strict=True):
            if order * f0.min() < 0.48 * RATE:
                decay = np.exp(-t * fades * rng.uniform(0.6, 1.4) * (1 + order / 15))
                wave = np.cos(np.float32(order) * phase + np.float32(rng.uniform(0, 7)))
                note += size * decay * wave * (order * f0 < 0.48 * RATE)
        strength = edges(length, spread(rng, 0.001, 0.05), spread(rng, 0.001, 0.08), 1)
        knock = dulled(rng.normal(size=length), spread(rng, 50, 2000))
        note = unit(note) + struck * gain(rng.uniform(-25, 3)) * unit(knock) * np.exp(-t * 30)
        odd, even = ((sizes * (k * f0.max() < 0.48 * RATE))[first::2].sum() for first in (0, 1))
        f0 *= 2 if odd < _UPPER_PITCH * even and f0.max() < 2150 else 1
        f0 *= -1 if _DOUBTFUL[0] * even < odd < _DOUBTFUL[1] * even else 1
        heard = (strength > _SOUNDING) & (t * fades < 4)
        _put(scene, place, Sound(note * strength * gain(rng.normal(0, 3)), f0 * heard))
        place += length + int(RATE * spread(rng, 0.002, 1.5))
    return scene


def _silence(count: int) -> Sound:
    return Sound(np.zeros(count), np.zeros(count))


def _put(scene: Sound, place: int, sound: Sound) -> int:
    """Adds what falls within the scene, and returns the sound's length."""
    first, stop = max(place, 0), min(place + len(sound.samples), len(scene.samples))
    if first < stop:
        own = slice(first - place, stop - place)
        scene.samples[first:stop] += sound.samples[own]
        np.copyto(scene.f0[first:stop], sound.f0[own], where=sound.f0[own] != 0)
    return len(sound.samples)
