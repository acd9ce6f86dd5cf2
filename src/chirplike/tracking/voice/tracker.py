"""Follow a voice through one stretch of sound: candidates, a path, then least squares."""

import math
from fractions import Fraction

import numpy as np

from chirplike.errors import InputError
from chirplike.tracking.voice.candidates import find_candidates
from chirplike.tracking.voice.frames import VoiceFrames, measure_frames
from chirplike.tracking.voice.ladder import (
    FEWEST_PERIODS,
    fit_shapes,
    local_lengths,
    longest_window,
)
from chirplike.tracking.voice.path import LOUDNESS_REACH, choose_path
from chirplike.tracking.voice.scales import Scales
from chirplike.tracking.voice.sound import Sound

DEFAULT_F0_RANGE = (60.0, 500.0)
_PATH_MEMORY = 50  # steps after which the path no longer depends on where it began


def margin(
    sample_rate: float, f0_range: tuple[float, float] = DEFAULT_F0_RANGE, length: int | None = None
) -> int:
    """The samples on each side of a frame that bear on it."""
    scales = Scales.of(sample_rate, f0_range)
    window = longest_window(scales, None if length is None else length / sample_rate)
    return math.ceil(((LOUDNESS_REACH + _PATH_MEMORY) * scales.step_s + window / 2) * sample_rate)


def track_voice(
    samples: np.ndarray,
    sample_rate: float,
    centres: np.ndarray,
    *,
    f0_range: tuple[float, float] = DEFAULT_F0_RANGE,
    length: int | None = None,
    p: int | None = None,
    offset: int = 0,
    power: float | None = None,
) -> VoiceFrames:
    """Measure the frames at `centres`, which count samples from the start of the file.

    `samples` begin at the file's sample `offset`, and `power` is the whole file's variance, by
    default theirs. `length` fixes the window, in samples, for every frame that has two periods in
    it; a lower frame gets a longer one. `p` fixes the harmonics, as far as they are below Nyquist.
    """
    if length is not None and length * f0_range[1] < FEWEST_PERIODS * sample_rate:
        needed = math.ceil(FEWEST_PERIODS * sample_rate / f0_range[1])
        raise InputError(
            f"A window of {length} samples holds under two periods of any pitch up to "
            f"{f0_range[1]:g} Hz. Give a length of at least {needed} samples, or none."
        )
    scales = Scales.of(sample_rate, f0_range)
    samples = np.nan_to_num(np.asarray(samples, float), posinf=0, neginf=0)
    if not samples.size:
        samples = np.zeros(1)
    # Padding puts the path's frames at the same places of the file, however it was cut.
    padding = offset % scales.stride
    sound = Sound.cleaned(samples, sample_rate, scales.low, padding)
    times = (np.asarray(centres, float) - offset + padding) / sample_rate
    # Silence divides by zero, and its frames then drop out as not finite.
    with np.errstate(all="ignore"):
        working = sound.resampled(scales.ratio)
        unit = sound.unit
        file_power = (samples / unit).var() if power is None else power / unit / unit
        path = choose_path(find_candidates(working.samples, scales), file_power, scales.first_band)
        shapes, lengths = fit_shapes(
            working if scales.ratio < 1 else sound,
            times,
            _guesses(path, times, scales.step_s),
            scales,
            None if length is None else length / sample_rate,
            p,
        )
        # Harmonics and noise are measured on the recording itself, unless it is ultrasonic.
        audible = sound.resampled(Fraction(1, math.ceil(1 / (5 * scales.ratio))))
        local = lengths if length else local_lengths(shapes.values[:, 0], lengths, scales)
        return measure_frames(audible, times, shapes, lengths, local, p, f0_range)


def _guesses(path: np.ndarray, times: np.ndarray, step: float) -> np.ndarray:
    """A shape per time: the nearest pitch of the path, and the median of its slopes nearby."""
    nearest = np.clip(np.rint(times / step).astype(int), 0, len(path) - 1)
    around = np.pad(path, 3, constant_values=np.nan)[nearest[:, None] + np.arange(7)]
    slopes = np.column_stack([np.diff(around) / step, np.zeros(len(times))])
    guesses = np.zeros((len(times), 5))
    guesses[:, 0], guesses[:, 1] = path[nearest], np.nanmedian(slopes, axis=1)
    return guesses
