"""A stretch of samples in which sounds are found or measured."""

from itertools import pairwise

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.sound import Sound
from chirplike.core.rounding import centred

# Of a sound's length, on each side. Its ridge may go on far outside the band that showed it.
_AROUND, _AT_EDGE = 0.3, 1.5


class Scene:
    """`samples` may have gaps, as NaN. They are kept around their mean, with a peak of 1."""

    def __init__(self, samples: np.ndarray) -> None:
        gaps = np.flatnonzero(~np.isfinite(samples))
        self.walls = np.concatenate([[-1], gaps, [len(samples)]])
        samples = centred(samples)
        self.unit = float(max(samples.max(), -samples.min())) or 1.0
        self.samples = np.divide(samples, self.unit, out=np.empty(len(samples), np.float32))

    def unbroken(self, span: range) -> range:
        """The samples between the gaps or the ends that lie around most of a span."""
        first, last = np.searchsorted(self.walls, [span.start, span.stop])
        pairs = pairwise(self.walls[max(first - 1, 0) : last + 1].tolist())
        before, after = max(pairs, key=lambda x: min(x[1], span.stop) - max(x[0], span.start))
        return range(before + 1, after)

    def stft(self, sound: Sound) -> EventStft:
        limits = self.unbroken(sound.span)
        span = range(max(sound.first, limits.start), min(sound.stop, limits.stop))
        spare = round(len(span) * (_AT_EDGE if sound.is_at_edge else _AROUND))
        background = (sound.background / self.unit**2).astype(np.float32)
        return EventStft(self.samples, background, span, limits, sound.band, spare)
