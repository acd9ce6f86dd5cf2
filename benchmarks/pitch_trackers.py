"""Our pitch tracker and its peers behind one signature. Only the peers are told the range."""

import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
import parselmouth
import pysptk
import pyworld
import swift_f0

import chirplike
from benchmarks.references import Contour

LOW, HIGH, HOP = 60.0, 500.0, 0.01


def ours(samples: np.ndarray, rate: int) -> Contour:
    with warnings.catch_warnings(action="ignore", category=chirplike.ChirplikeWarning):
        frames = chirplike.track(samples, sample_rate=rate).tables["frames"]
    return Contour(frames["time_s"], np.nan_to_num(frames["f0_hz"]), frames["f0_hz_se"])


def praat(samples: np.ndarray, rate: int) -> Contour:
    sound = parselmouth.Sound(samples, rate, start_time=-0.5 / rate)  # sample 0 at time 0
    pitch = sound.to_pitch_ac(time_step=HOP, pitch_floor=LOW, pitch_ceiling=HIGH)
    return Contour(pitch.xs(), pitch.selected_array["frequency"])


@cache
def _swift_model() -> swift_f0.SwiftF0:
    return swift_f0.SwiftF0(threads=1, spin=False)


def swift(samples: np.ndarray, rate: int) -> Contour:
    found = _swift_model().detect(samples, rate, LOW, HIGH)
    return Contour(found.timestamps, np.where(found.confidence >= 0.5, found.pitch_hz, 0))


def swipe(samples: np.ndarray, rate: int) -> Contour:
    hop = round(HOP * rate)
    f0 = pysptk.swipe(samples * 32768, rate, hop, min=LOW, max=HIGH, otype="f0")
    return Contour(np.arange(len(f0)) * hop / rate, f0)


def dio(samples: np.ndarray, rate: int) -> Contour:
    f0, times = pyworld.dio(samples, rate, LOW, HIGH, frame_period=1000 * HOP)
    return Contour(times, pyworld.stonemask(samples, f0, times, rate))


def harvest(samples: np.ndarray, rate: int) -> Contour:
    f0, times = pyworld.harvest(samples, rate, LOW, HIGH, frame_period=1000 * HOP)
    return Contour(times, f0)


TRACKERS: dict[str, Callable[[np.ndarray, int], Contour]] = {
    "chirplike": ours,
    "Praat": praat,
    "SwiftF0": swift,
    "SWIPE": swipe,
    "DIO with StoneMask": dio,
    "Harvest": harvest,
}
