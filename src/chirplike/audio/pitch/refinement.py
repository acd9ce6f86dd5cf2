"""From a rough pitch to the fitted harmonics of each frame, by least squares."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from chirplike.audio.pitch.bandwidth import BandwidthSelector
from chirplike.audio.pitch.evidence import RATE
from chirplike.audio.pitch.measures import VoiceFrames, measure_frames
from chirplike.audio.pitch.resynthesis import resynthesis
from chirplike.audio.pitch.scales import Scales
from chirplike.audio.pitch.shape import Shapes
from chirplike.audio.pitch.sound import Conditioned

# A higher pitch has under three harmonics at the working rate, and is fitted at three times that.
_HIGH_PITCH, _FASTER = 1300.0, 3
_AUDIBLE = 5  # times the working rate


@cache
def load_kernels() -> None:
    """By using them once. Workers that are forked later then need not each load or compile them."""
    rate, f0, centre = RATE, 200.0, np.array([0.05])
    sound = Conditioned.of(np.cos(2 * np.pi * f0 / rate * np.arange(rate // 10)), rate)
    guess, f0_range = np.array([[f0, 0, 0, 0, 0]]), (f0 / 2, 2 * f0)
    voice = refine_frames(
        sound, centre, guess, BandwidthSelector(Scales.of(rate, f0_range), f0), f0_range
    )
    resynthesis(voice, centre * rate, 100.0, rate, len(sound.samples))


def refine_frames(
    sound: Conditioned,
    times: np.ndarray,
    guesses: np.ndarray,
    selector: BandwidthSelector,
    f0_range: tuple[float, float],
) -> VoiceFrames:
    """Measure the frames at `times`, in seconds from the start of `sound`."""
    scales = selector.scales
    shapes, lengths = Shapes.blank(len(times)), np.full(len(times), np.nan)
    high = _HIGH_PITCH * scales.speed
    # Silence divides by zero, and its frames then drop out as not finite.
    with np.errstate(all="ignore"):
        for own, factor in ((guesses[:, 0] <= high, 1), (guesses[:, 0] > high, _FASTER)):
            if own.any():
                working = sound.resampled(min(factor * scales.ratio, Fraction(1)))
                found, lengths[own] = selector.fit(working, times[own], guesses[own])
                shapes.put(own, found)
        # Harmonics and noise are measured on the recording itself, unless it is ultrasonic.
        audible = sound.resampled(Fraction(1, math.ceil(1 / (_AUDIBLE * scales.ratio))))
        local = selector.local_lengths(shapes.values[:, 0], lengths)
        return measure_frames(audible, times, shapes, lengths, local, selector.p, f0_range)
