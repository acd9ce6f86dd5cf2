"""A close look at one sound, in the spectrogram that suits it: its ridge and harmonics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.harmonics import harmonics
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import CLICK, Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.audio.events.trace import Trace
from chirplike.models.ridges.follower import Ridge

# Of a sound's length, on each side: as a rule, and if its ridge goes on outside the band.
_AROUND = 0.2, 1.5
_ALONE = 0.99  # of the energy in one harmonic. The others are then too faint to mislead its ridge
_CLICK_SAMPLES = 12  # for half of its energy: a few cycles at most, with no shape to measure
# A ridge so steady and so clear is known well enough to be out of tune, though it keeps time.
_CLEAN_FLUTTER_DB, _CLEAN_CONTRAST = 1.5, 1000.0


@dataclass(frozen=True)
class Look:
    sound: Sound
    stft: EventStft | None = None
    notes: tuple[Ridge, ...] = ()  # if it is tonal, as far as they lie within its time

    @classmethod
    def at(cls, scene: Scene, sound: Sound) -> "Look":
        stft = scene.stft(sound, _AROUND[0])
        if stft.is_within(_CLICK_SAMPLES):
            return cls(replace(sound, verdict=CLICK))
        look = cls._in(stft, sound)
        if look.notes and sound.is_at_edge and stft.goes_on():
            look = cls._in(stft := scene.stft(sound, _AROUND[1]), sound)
        # The harmonics of a short sweep beat in the window that makes the whole sharpest.
        if not look.notes and sound.snr > _CLEAN_CONTRAST and sound.length < 8 * stft.window:
            return cls._in(stft.in_window(2 * stft.window), sound)
        return look

    @classmethod
    def _in(cls, stft: EventStft, sound: Sound) -> "Look":
        notes = tuple(note.within(sound.span) for note in stft.notes)
        sound = replace(sound, contrast=stft.contrast(notes) if notes else 0)
        return cls(sound, stft, notes).beside([]) if sound.is_tonal else cls(sound, stft)

    def beside(self, others: list[Band]) -> "Look":
        """With its harmonics, none of which lies in the bands of `others`."""
        assert self.stft
        number, shares = harmonics(self.stft, self.notes, others)
        frequencies, powers = np.hstack([(note.frequencies, note.powers) for note in self.notes])
        fundamental = float(frequencies @ powers / powers.sum()) / number
        found = replace(self.sound, fundamental=fundamental, shares=tuple(shares), harmonic=number)
        return replace(self, sound=found)

    @property
    def spanned(self) -> float:
        """The share of its length that its longest note takes."""
        return max((np.ptp(note.times) for note in self.notes), default=0) / self.sound.length

    @property
    def is_clean(self) -> bool:
        is_clear = self.stft and self.sound.contrast > _CLEAN_CONTRAST
        return bool(is_clear and EventStft.flutter(self.notes) < _CLEAN_FLUTTER_DB)

    def traced(self, scene: Scene, others: Sequence[Sound] = ()) -> Sound:
        """With all that it takes to measure it. The `others` may be calls too."""
        sound = replace(self.sound, is_seen=True)
        if not (self.stft and self.notes):
            return sound
        ratios = (np.flatnonzero(sound.shares) + 1) / sound.harmonic
        notes = self.stft.guided(ratios) if max(sound.shares) < _ALONE else self.stft.notes
        later = (x.first for x in others if x.first >= sound.stop and sound.apart(x) < 1)
        trace = Trace.of(self.stft, notes, ratios, min(later, default=np.inf))
        return replace(sound, trace=trace.moved(-sound.first, scene.unit))
