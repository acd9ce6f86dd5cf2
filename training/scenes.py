"""A sound as a microphone gets it: in a room, through a channel, and over a background."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from benchmarks.conditions import in_room
from chirplike.audio.pitch.evidence import RATE, STEP, Evidence, evidence_of
from training import sounds
from training.sounds import gain, spread, unit, wander

FRAMES = 400
_ECHOING_DB = 10  # a direct sound less far above its echoes has its pitch shifted by them


class Scene(NamedTuple):
    evidence: Evidence
    f0: np.ndarray  # of each frame; 0 where unvoiced
    verdicts: np.ndarray  # (3, frames): voiced, echoes and alternation


def scene(seed: int) -> Scene:
    rng, count = np.random.default_rng([0, seed]), (FRAMES - 1) * STEP + 1
    kinds = {"speech": 0.48, "song": 0.16, "notes": 0.26, "noise": 0.04, "a long pause": 0.06}
    kind = rng.choice(list(kinds), p=list(kinds.values()))
    if kind == "notes":
        samples, f0 = sounds.instrument(rng, count)
    else:
        samples, f0 = sounds.voice(rng, count, sung=kind == "song")
    direct_db = rng.uniform(-5, rng.choice([6, 30])) if rng.random() < 0.5 else np.inf
    if np.isfinite(direct_db):
        samples = in_room(samples, RATE, rng, spread(rng, 0.15, 0.9), direct_db)
    if kind == "noise":
        samples, f0 = _noise(rng, count), 0 * f0
    samples = unit(_channel(rng, samples, np.abs(f0)))
    if kind == "a long pause":
        samples, f0 = _hum(rng, count) * (rng.random() < 0.5), 0 * f0
    samples = samples + _background(rng, count)
    power = samples.var() + (kind == "a long pause")
    if rng.random() < 0.04:
        samples = samples.clip(*np.quantile(samples, [0.5 - rng.uniform(0.3, 0.5), 0.97]))
    if rng.random() < 0.1 and (top := np.abs(f0).max()) < 800:  # recorded at a low rate
        samples = _filtered(samples, 10, spread(rng, max(900, 3 * top), 4000), "lowpass")
    # The rest of the file may be silent, or far louder.
    others_db = rng.normal(0, 2) if rng.random() < 0.88 else rng.uniform(-15, 18)
    evidence, f0 = evidence_of(samples, float(power * gain(2 * others_db))), f0[::STEP]
    verdicts = np.broadcast_arrays(f0 != 0, direct_db < _ECHOING_DB, f0 < 0)
    return Scene(evidence, np.abs(f0), np.array(verdicts))


def _filtered(samples: np.ndarray, order: int, hz: float, kind: str) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"), samples)


def _coloured(rng: Generator, samples: np.ndarray, slope_db: float, ripple_db: float) -> np.ndarray:
    octaves = np.log2(np.maximum(fft.rfftfreq(len(samples), 1 / RATE), 20) / 20)
    ripple = np.interp(octaves, np.linspace(0, 8, 14), rng.normal(0, ripple_db, 14))
    return fft.irfft(fft.rfft(samples) * gain(slope_db * octaves + ripple), len(samples))


def _channel(rng: Generator, samples: np.ndarray, f0: np.ndarray) -> np.ndarray:
    samples = _coloured(rng, samples, rng.normal(0, 1.5), rng.uniform(0, 4))
    hz = rng.uniform(240, 400) if rng.random() < 0.6 else spread(rng, 80, 500)
    cut = _filtered(samples, rng.choice([2, 3, 4]), hz, "highpass")
    if rng.random() < 0.7:  # steeper, and with less delay
        cut = _filtered(cut[::-1], 4, hz, "highpass")[::-1]
    # A telephone would leave nothing of a low pure tone.
    if rng.random() < 0.35 and cut.var() > 0.01 * samples.var():
        return _filtered(cut, 6, rng.uniform(3200, 4800), "lowpass") if f0.max() < 2000 else cut
    return samples


def _noise(rng: Generator, count: int) -> np.ndarray:
    white, kind = rng.normal(size=count), rng.random()
    if kind < 0.4:
        return unit(white)
    if kind < 0.55:
        return unit(_rumble(rng, count))
    noise = _coloured(rng, white, rng.uniform(-7, 2), rng.uniform(0, 6))
    return unit(noise * gain(rng.choice([0, 5]) * wander(rng, count, spread(rng, 1, 20))))


def _rumble(rng: Generator, count: int) -> np.ndarray:
    if rng.random() < 0.25:  # a building's or a fan's own resonance
        return sounds.resonated(rng.normal(size=count), spread(rng, 20, 90), spread(rng, 8, 40))
    return _filtered(rng.normal(size=count), rng.integers(1, 7), spread(rng, 15, 250), "lowpass")


def _hum(rng: Generator, count: int) -> np.ndarray:
    """What is left of one, or a whine that was too faint or brief to be taken out."""
    phase = 2 * np.pi * spread(rng, 45, rng.choice([130, 3000])) * np.arange(count) / RATE
    orders = [k for k in range(1, rng.integers(2, 10)) if k * phase[1] < np.pi]
    tones = sum(rng.normal() / k * np.cos(k * phase + rng.normal(0, 9)) for k in orders)
    return unit(tones) * gain(-rng.uniform(22, 60))


@lru_cache(maxsize=1)
def _talkers() -> list[np.ndarray]:
    rng = np.random.default_rng(1)
    return [unit(sounds.voice(rng, 8 * RATE, pauses=0.1).samples) for _ in range(150)]


def _background(rng: Generator, count: int) -> np.ndarray:
    """For a sound of power 1."""
    below = rng.uniform(-5, 12) if rng.random() < 0.35 else rng.uniform(12, 80)
    total = _noise(rng, count) * gain(-below)
    if rng.random() < 0.25:
        chosen = rng.choice(len(_talkers()), rng.integers(2, 9))
        talk = sum(np.roll(_talkers()[each], rng.integers(8 * RATE))[:count] for each in chosen)
        total += unit(talk) * gain(-rng.uniform(14, 35))
    if rng.random() < 0.15:
        total += unit(_rumble(rng, count)) * gain(rng.uniform(-30, 10))
    if rng.random() < 0.15:
        total += _hum(rng, count)
    for _ in range(rng.poisson(0.5)):
        place, knock = rng.integers(count - 2000), rng.normal(size=2000)
        knock *= np.exp(-np.arange(2000) / spread(rng, 3, 300))
        knock = sounds.resonated(knock, spread(rng, 40, 4000), spread(rng, 60, 1000))
        total[place : place + 2000] += unit(knock) * gain(rng.uniform(-30, 3))
    return total
