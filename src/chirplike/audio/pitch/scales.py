"""The times and frequencies that the tracker works at.

They are those of speech for any range that a voice or an instrument could have, so narrowing the
range changes nothing else. A range beyond that is tracked as if played faster or slower.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chirplike.audio.pitch.evidence import RATE, STEP

WIDEST_RANGE = (25.0, 4200.0)  # a piano's keys, and more than any voice
_SLOWEST_SPEECH = 1000.0  # the rate that just holds the pitch of a high voice
_MIDDLES = (50.0, 2000.0)  # of a range that leaves the network an octave on either side


def widest_range(rate: float) -> tuple[float, float]:
    """What is recorded too slowly for speech is slower itself, and its range goes with the rate."""
    low, high = WIDEST_RANGE
    if rate >= _SLOWEST_SPEECH:
        return low, min(high, rate / 2)
    return low * rate / RATE, high * rate / RATE


@dataclass(frozen=True)
class Scales:
    speed: float  # of the sound, where speech has 1
    ratio: Fraction  # of the working rate to the recording's

    @classmethod
    def of(cls, sample_rate: float, f0_range: tuple[float, float]) -> "Scales":
        (low, high), middle = f0_range, math.sqrt(math.prod(f0_range))
        speed = np.clip(1, middle / _MIDDLES[1], middle / _MIDDLES[0])
        fitting = high / WIDEST_RANGE[1], low / WIDEST_RANGE[0]
        speed = np.clip(speed, min(fitting), max(fitting))
        wanted = speed * RATE / sample_rate
        ratio = Fraction(wanted).limit_denominator(max(500, int(4 / wanted)))
        return cls(sample_rate * ratio.numerator / ratio.denominator / RATE, ratio)

    @property
    def step_s(self) -> float:
        """Between the frames of the path: 10 ms for speech."""
        return STEP / RATE / self.speed

    @property
    def step(self) -> Fraction:
        """The same, in samples of the recording."""
        return STEP / self.ratio
