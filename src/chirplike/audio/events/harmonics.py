"""Which harmonic a ridge is, from what sounds at fractions and multiples of its frequency."""

import math
from collections.abc import Sequence

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.spectrogram import Band
from chirplike.models.ridges.follower import Ridge

_HIGHEST = 12  # number that a ridge may have
_LISTED = 16  # harmonics
_RESOLVED = 2.5  # bins between two harmonics
_CLEAR_DB = 8.0  # over the gaps beside it, on average along the ridge; noise's spread is 1 to 3 dB
_FAINTEST = 1e-5  # of the ridge's power; below that lie the recorder's own distortions
_IN_TUNE = 0.02  # as closely as two ridges in a room agree
_ALIASED = 5  # the highest multiple that may be heard from beyond half the sample rate


def harmonics(
    stft: EventStft, notes: Sequence[Ridge], others: list[Band]
) -> tuple[int, np.ndarray]:
    """The ridges' number, and the share of the energy in each harmonic from the first.

    What lies in the bands of `others` is another animal's.
    """
    frames = np.concatenate([stft.cells(ridge)[0] for ridge in notes])
    bins = np.concatenate([ridge.frequencies for ridge in notes]) * stft.window
    power = np.concatenate([ridge.powers for ridge in notes])
    loud = np.flatnonzero(power >= power.max() / 30)
    loud = loud[:: -(-len(loud) // 24)]
    frames, bins, power = frames[loud], bins[loud], power[loud]
    middle = np.sort(bins)[len(bins) // 2]
    numbers = np.arange(1, max(min(int(middle / _RESOLVED), _HIGHEST), 1) + 1)
    # For each number and frame, the bins of the harmonics and of the gaps around them.
    spacings = (bins / numbers[:, None])[..., None]
    places = spacings * np.arange(1, 2 * _LISTED + 2) / 2
    heard = places < stft.window / 2
    cells = np.arange(len(frames))[:, None], np.rint(places).astype(int) * heard
    levels = (10 * np.log10(stft.heights[frames] + 0.5))[cells]
    clear = levels[..., 1::2] - np.maximum(levels[..., :-1:2], levels[..., 2::2])
    counted = heard[..., 2::2] & (spacings >= _RESOLVED)
    clearness = (clear * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), len(bins) / 2)
    energy = (stft.power[frames][cells] * heard)[..., 1::2].sum(axis=1) / power.sum()
    is_there = (clearness > _CLEAR_DB) & (energy > _FAINTEST)
    centres = middle / numbers[:, None] * np.arange(1, _LISTED + 1) / stft.window
    for low, high in others:
        is_there &= (centres < low) | (centres > high)
    is_there[numbers - 1, numbers - 1] = True
    best = int(np.argmax([_score(row) for row in is_there]))
    return best + 1, energy[best] * is_there[best] / (energy[best] @ is_there[best] + 1e-300)


def _score(is_there: np.ndarray) -> float:
    """A lower fundamental must explain more partials, and not only leave more places empty."""
    listed = [order for order, there in enumerate(is_there.tolist(), 1) if there]
    empty = listed[-1] - max(listed[0] - 3, 0) - len(listed)
    return len(listed) - 0.4 * empty - 0.1 * listed[0] if math.gcd(*listed) == 1 else -np.inf


def are_in_tune(ridge: Ridge, notes: Sequence[Ridge], number: int) -> bool | None:
    """Whether a ridge is a harmonic of the notes' fundamental; None if they never sound at once."""
    theirs = np.full(len(ridge.times), np.nan)
    for note in notes:
        own = np.interp(ridge.times, note.times, note.frequencies, np.nan, np.nan)
        theirs = np.fmax(theirs, own)
    if not (shared := np.isfinite(theirs)).any():
        return None
    own, weights = ridge.frequencies[shared], ridge.powers[shared] / ridge.powers[shared].sum()
    # The first harmonic may have gone unnoticed.
    ratios = np.concatenate([np.arange(1, _LISTED + 1) / each for each in {number, 1, 2}])
    expected = np.outer(ratios, theirs[shared])
    expected = expected[expected.max(axis=1) < np.where(ratios <= _ALIASED, 1, 0.5)]
    misses = np.abs(np.minimum(expected, 1 - expected) - own) / own
    return bool(((misses < _IN_TUNE) @ weights).max(initial=0) > 2 / 3)
