"""A stretch of samples in which sounds are found or measured."""

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band, Spectrogram
from chirplike.core.rounding import centred


class Scene:
    """`samples` may have gaps, as NaN. They are kept around their mean, with a peak of 1."""

    def __init__(self, samples: np.ndarray) -> None:
        gaps = np.flatnonzero(~np.isfinite(samples))
        self.walls = np.concatenate([[-1], gaps, [len(samples)]])
        self.samples = centred(samples)
        self.unit = float(max(self.samples.max(), -self.samples.min())) or 1.0
        self.samples /= self.unit

    def unbroken(self, span: range) -> range:
        """The samples between the gaps or the ends that lie around most of a span."""
        first, last = np.searchsorted(self.walls, [span.start, span.stop])
        walls = self.walls[max(first - 1, 0) : last + 1]
        widest = np.diff(np.clip(walls, span.start, span.stop)).argmax()
        return range(walls[widest] + 1, walls[widest + 1])

    def spectrogram(self, window: int, band: Band, rate: float) -> Spectrogram:
        return Spectrogram(self.samples, self.walls, window, band, rate)

    def stft(self, sound: Sound, around: range) -> EventStft:
        span = range(max(sound.first, around.start), min(sound.stop, around.stop))
        background = (sound.background / self.unit**2).astype(np.float32)
        return EventStft(self.samples, background, span, around, sound.band, sound.window)
