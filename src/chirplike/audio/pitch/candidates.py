"""Each frame's likeliest pitches, and their probabilities."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from chirplike.audio.pitch import network
from chirplike.audio.pitch.evidence import LOUDNESS_REACH, PER_OCTAVE, PITCHES, STEP, evidence_of
from chirplike.audio.pitch.scales import Scales
from chirplike.audio.pitch.sound import Conditioned

REACH = LOUDNESS_REACH + network.REACH  # frames on each side that bear on a frame
_OFFSET_FRAMES = 25  # six periods of the lowest pitch; a chunk's own mean would depend on its cut
# A sound is a knock if it lasts under half so many frames, at ten times the power of any nearby.
_KNOCK_FRAMES, _KNOCK = 7, 10.0
_SILENT = 1e-11  # of the file's power, from sample to sample: below what any recorder holds
_KEPT = 4  # a pitch, both its octaves and one rival
_NEAR = np.arange(-2, 3)  # steps of the grid: a semitone each way is the same candidate


class Candidates(NamedTuple):
    """One row per frame."""

    f0: np.ndarray  # (frames, candidates), Hz
    chances: np.ndarray  # the same shape: that the frame is voiced, and at this pitch
    voicing: np.ndarray  # the chance that it is voiced at any pitch
    echoes: np.ndarray  # that a room's echoes rival the direct sound
    alternation: np.ndarray  # that its periods alternate, so that half the pitch would fit too
    power: np.ndarray  # as a share of the file's

    def without(self, wrong: np.ndarray) -> "Candidates":
        """The chances of the `wrong` ones go to there being no voice."""
        voicing = np.maximum(self.voicing - (self.chances * wrong).sum(axis=1), 0)
        return self._replace(chances=self.chances * ~wrong, voicing=voicing)


def find_candidates(sound: Conditioned, file_power: float, scales: Scales) -> Candidates:
    """The sound is at the working rate."""
    changes = replace(sound, samples=np.diff(sound.samples, prepend=sound.samples[0]))
    offset = ndimage.uniform_filter1d(sound.samples, _OFFSET_FRAMES * STEP)
    sound = replace(sound, samples=_without_knocks(sound.samples - offset))
    file_power = file_power / sound.unit / sound.unit + 1e-30
    verdicts = network.trained().judge(evidence_of(sound.samples, file_power))
    pitches = verdicts.pitches.T
    peaks = pitches * (pitches == ndimage.maximum_filter1d(pitches, 2 * len(_NEAR) - 1))
    places = np.argpartition(-peaks, _KEPT)[:, :_KEPT, None]
    frames = np.arange(len(pitches))[:, None, None]
    near = np.pad(pitches, [(0, 0), (_NEAR[-1],) * 2])[frames, places + _NEAR - _NEAR[0]]
    mass = near.sum(axis=2)
    f0 = scales.speed * PITCHES[0] * 2 ** ((places[..., 0] + near @ _NEAR / mass) / PER_OCTAVE)
    times = scales.step_s * np.arange(len(f0))
    power, change = (x.powers_at(times, scales.step_s) / file_power for x in (sound, changes))
    # The network is shown only ratios, so it cannot tell that there is nothing at all.
    verdicts = verdicts._replace(voiced=verdicts.voiced * (change > _SILENT))
    chances = mass * (peaks[frames, places][..., 0] > 0) * verdicts.voiced[:, None]
    return Candidates(f0.astype(np.float32), chances, *verdicts[1:], power)


def _without_knocks(samples: np.ndarray) -> np.ndarray:
    """They are turned down, or the voice around them would seem to be faint background."""
    starts = np.arange(0, len(samples), STEP)
    powers = np.add.reduceat(samples**2, starts) + 1e-30
    lasting = ndimage.median_filter(powers, _KNOCK_FRAMES)
    loudest = ndimage.maximum_filter1d(lasting, 2 * LOUDNESS_REACH + 1)
    gains = np.where(powers > _KNOCK * loudest, np.sqrt(loudest / powers), 1)
    return samples * np.repeat(gains, STEP)[: len(samples)]
