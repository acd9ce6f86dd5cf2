"""Each frame's likeliest pitches, and their probabilities."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from chirplike.tracking.voice import network
from chirplike.tracking.voice.evidence import LOUDNESS_REACH, PER_OCTAVE, PITCHES, evidence_of

REACH = LOUDNESS_REACH + network.REACH  # frames on each side that bear on a frame
_KEPT = 4  # a pitch, both its octaves and one rival
_NEAR = np.arange(-2, 3)  # steps of the grid: a semitone each way is the same candidate


class Candidates(NamedTuple):
    """One row per frame."""

    f0: np.ndarray  # (frames, candidates), Hz
    chances: np.ndarray  # the same shape: that the frame is voiced, and at this pitch
    voicing: np.ndarray  # the chance that it is voiced at any pitch
    echoes: np.ndarray  # that a room's echoes rival the direct sound
    alternation: np.ndarray  # that its periods alternate, so that half the pitch would fit too


def find_candidates(samples: np.ndarray, file_power: float, speed: float) -> Candidates:
    """The samples are at the working rate, and of order 1."""
    verdicts = network.trained().judge(evidence_of(samples, file_power))
    pitches = verdicts.pitches.T
    peaks = pitches * (pitches == ndimage.maximum_filter1d(pitches, 2 * len(_NEAR) - 1))
    places = np.argpartition(-peaks, _KEPT)[:, :_KEPT, None]
    frames = np.arange(len(pitches))[:, None, None]
    near = np.pad(pitches, [(0, 0), (_NEAR[-1],) * 2])[frames, places + _NEAR - _NEAR[0]]
    mass = near.sum(axis=2)
    f0 = speed * PITCHES[0] * 2 ** ((places[..., 0] + near @ _NEAR / mass) / PER_OCTAVE)
    chances = mass * (peaks[frames, places][..., 0] > 0) * verdicts.voiced[:, None]
    return Candidates(f0.astype(np.float32), chances, *verdicts[1:])
