"""Choose each frame's window: fit ever longer ones, and keep the last that the model suits."""

import math

import numpy as np

from chirplike.tracking.voice.harmonics import harmonics_below
from chirplike.tracking.voice.scales import Scales
from chirplike.tracking.voice.shape import Prior, Shapes, refine_shapes
from chirplike.tracking.voice.sound import Sound

# In steps of the path: 24 to 96 ms for speech. Over longer ones a cubic cannot follow a vibrato,
# and in noise the misfit would go unseen.
_RUNGS = 4.8 * 2 ** (np.arange(5) / 2)
_CHOSEN_PERIODS = 2.5  # fewer leave too little residual to judge the noise by
FEWEST_PERIODS = 2.0
_LOCAL_PERIODS = 4.0
_MOST_STEERING = 24  # harmonics; higher ones lose their phase to a voice's jitter
_MISFIT = 12.0  # noise alone exceeds this χ² of two terms once in 400 windows
_NOISE_GROWTH = 2.0  # beyond it, most of the residual is the sound changing, not noise
_FARTHEST = 0.2  # from the path's pitch, as a share of it


def longest_window(scales: Scales, length: float | None) -> float:
    return _lengths(scales, length)[-1]


def fit_shapes(
    sound: Sound,
    times: np.ndarray,
    guesses: np.ndarray,
    scales: Scales,
    length: float | None,
    p: int | None,
) -> tuple[Shapes, np.ndarray]:
    """Each frame's shape and its window in seconds, NaN where none could be fitted.

    `guesses` are the shapes that the path suggests. A fixed `length` is reached through shorter
    windows too, since each fit is then near enough to start the next.
    """
    kept, lengths = Shapes.blank(len(times)), np.full(len(times), np.nan)
    starts, f0 = guesses.copy(), guesses[:, 0]
    climbing, least_noise = np.isfinite(f0), np.full(len(times), np.inf)
    periods = _CHOSEN_PERIODS if length is None else FEWEST_PERIODS
    for rung in _lengths(scales, length):
        for rows in sound.batches(np.flatnonzero(climbing & (f0 * rung >= periods)), f0, rung):
            counts = harmonics_below(
                sound.top, starts[rows], rung, min(p or _MOST_STEERING, _MOST_STEERING)
            )
            prior = _prior(guesses[rows], rung, scales)
            new = refine_shapes(
                sound.windows(times[rows], rung), starts[rows], prior, counts, bool(p)
            )
            good = np.abs(new.values[:, 0] / f0[rows] - 1) < _FARTHEST
            good &= np.isfinite(new.covariance).all(axis=(1, 2))
            if length is None:
                suits = (new.misfit < _MISFIT) & (new.noise < _NOISE_GROWTH * least_noise[rows])
                good &= suits | np.isnan(lengths[rows])
                climbing[rows] = good | np.isnan(lengths[rows])
            elif rung >= length:
                climbing[rows] = False
            rows, new = rows[good], new.take(good)
            least_noise[rows] = np.minimum(least_noise[rows], new.noise)
            # The envelope is eased so that it spans the same range over the longer window.
            starts[rows] = new.values * [1, 1, 1, 0.5**0.5, 0.5]
            if rung >= (length or 0):
                kept.put(rows, new)
                lengths[rows] = rung
    return kept, lengths


def local_lengths(f0: np.ndarray, lengths: np.ndarray, scales: Scales) -> np.ndarray:
    """The shorter windows for amplitudes and noise, which change faster than the pitch does.

    They depend on the pitch alone where they can, so that frames are comparable.
    """
    rungs = _lengths(scales, None)
    return np.minimum(lengths, rungs.take(np.searchsorted(rungs, _LOCAL_PERIODS / f0), mode="clip"))


def _lengths(scales: Scales, length: float | None) -> np.ndarray:
    if length is None:
        return _RUNGS * scales.step_s
    below = max(0, math.floor(2 * math.log2(length / (_RUNGS[0] * scales.step_s))))
    above = max(0, math.ceil(2 * math.log2(FEWEST_PERIODS / (scales.low * length))))
    return length * 2 ** (np.arange(-below, above + 1) / 2)


def _prior(guesses: np.ndarray, length: float, scales: Scales) -> Prior:
    """Wider than what voices do: 5% off the path, 7 octaves a second, or 13 dB at the ends."""
    step, half = scales.step_s, length / 2
    pitch = guesses[:, :1] * [0.05, 0.025 / step, 0.005 / step**2]
    envelope = np.broadcast_to([1.5 / half, 1.5 / half**2], (len(guesses), 2))
    return Prior(guesses, np.hstack([pitch, envelope]))
