"""The search of a whole recording: chunk by chunk, and then over all that they hold."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from chirplike.audio.events import rhythm, verdicts
from chirplike.audio.events.bands import parted
from chirplike.audio.events.detector import Detector
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.series import with_one_harmonic
from chirplike.audio.events.sound import CALL, LONG, OUTSIDE, Sound
from chirplike.audio.events.spectrogram import Band

# In samples, since those who record higher sounds record faster, and such sounds are shorter.
_WINDOW = 256
_LOWEST_BIN = 4  # a lower tone cannot be told from its mirror image
_HEARD = 30.0  # over the background, from where a longer window shows a call well enough to measure
_CHUNK, _MARGIN = 2**20, 2**16  # the margin shows whether a sound at the seam dips or goes on
LONGEST_WINDOW, LONGEST_CALL = 2**13, 2**20


def window_for(count: int, lowest: float | None = None) -> int:
    """One that resolves the `lowest` frequency. A clip may be little longer than the usual one."""
    window = min(_WINDOW, max(2 ** int(math.log2(count / 8)), 32))
    while lowest and window * lowest < _LOWEST_BIN * (1 - 1e-9) and window <= LONGEST_WINDOW:
        window *= 2
    return window


@dataclass(frozen=True)
class Search:
    count: int  # of the samples
    rate: float
    given: Band | None = None
    hold: float | None = None
    lower: tuple[int, ...] = (8, 32)  # times as long as the first window, for the bands below

    @property
    def window(self) -> int:
        return window_for(self.count, self.given and self.given[0])

    @property
    def windows(self) -> list[int]:
        """For the bands that are searched if none is given, as far as the samples allow."""
        windows = [self.window * x for x in self.lower]
        return [self.window, *(window for window in windows if 8 * window <= self.count)]

    @property
    def band(self) -> Band:
        return self.given or (_LOWEST_BIN / self.windows[-1], 0.5)

    def chunks(self) -> Iterator[tuple[range, range]]:
        """The samples that each needs, and those that it answers for."""
        shares = max(round(self.count / _CHUNK), 1)  # so that none is too short for a background
        for share in range(shares):
            own = range(share * self.count // shares, (share + 1) * self.count // shares)
            yield range(max(own.start - _MARGIN, 0), min(own.stop + _MARGIN, self.count)), own

    def heard(self, samples: np.ndarray, start: int, own: range) -> list[Sound]:
        """The sounds of one chunk, whose samples begin at `start`."""
        scene = Scene(samples)
        if self.given:
            sounds = Detector(scene, self.window, self.given, self.rate).sounds(self.hold)
        else:
            sounds = self._in_any_band(scene)
        sounds = [sound.moved(start) for sound in sorted(sounds, key=lambda sound: sound.first)]
        return [sound for sound in sounds if sound.first < own.stop and sound.stop > own.start]

    def _in_any_band(self, scene: Scene) -> list[Sound]:
        """From the top down, in ever longer windows, for as long as something lies lower."""
        detector = Detector(scene, self.window, (_LOWEST_BIN / self.window, 0.5), self.rate)
        first = detector.spectrogram
        detector.bands = parted(first.power, first.background, first.bins)
        sounds = detector.sounds(self.hold)
        for shorter, window in pairwise(self.windows):
            if not any(s.verdict == OUTSIDE and s.snr > _HEARD for s in sounds):
                break
            band, above = (
                (_LOWEST_BIN / window, _LOWEST_BIN / shorter),
                [s for s in sounds if s.verdict != OUTSIDE],
            )
            sounds = Detector(detector.scene, window, band, self.rate, detector).sounds(
                self.hold, above
            )
        return sounds

    def judged(self, heard: Iterable[list[Sound]]) -> list[Sound]:
        """Each sound of the chunks once, in order of time."""
        sounds = verdicts.without_shadows(_stitched(heard), self.rate)
        sounds = verdicts.without_scraps(verdicts.without_noise(sounds))
        sounds = rhythm.without_odd_breaks(sounds, self.rate, may_join=self.hold is None)
        sounds = verdicts.without_neighbours(rhythm.with_missed_beats(sounds))
        sounds = [
            replace(s, verdict=LONG) if s.verdict == CALL and s.length > LONGEST_CALL else s
            for s in sounds
        ]
        return with_one_harmonic(sounds, [self.given or (0.0, 0.5)] * len(sounds))


def _stitched(heard: Iterable[list[Sound]]) -> list[Sound]:
    """A sound that crosses a seam is heard from both sides."""
    found: list[Sound] = []
    open_ended: list[int] = []
    for sounds in heard:
        latest = max((found[index].stop for index in open_ended), default=0)
        earlier, open_ended = open_ended, []
        for sound in sounds:
            same = (index for index in earlier if _are_one(found[index], sound))
            if sound.first < latest and (index := next(same, None)) is not None:
                found[index] = found[index].joined(sound)
                open_ended.append(index)
            else:
                open_ended.append(len(found))
                found.append(sound)
    return sorted(found, key=lambda sound: sound.first)


def _are_one(one: Sound, other: Sound) -> bool:
    same_side = (one.verdict == OUTSIDE) == (other.verdict == OUTSIDE)
    return same_side and one.gap(other) < 0 and one.apart(other) < 1
