"""A stretch of samples in which sounds are found or measured."""

from copy import copy
from itertools import pairwise

import numpy as np
from scipy import ndimage

from chirplike.audio.events.background import without_lines
from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.sound import Sound
from chirplike.audio.tones import OVERLAP, Hum, Stft
from chirplike.core.rounding import centred

_LINE = 30.0  # over the background around it; a weaker tone counts as noise
_DRIFT = 32  # windows in which a tone has to keep its phase, so as to be known under a call


class Scene:
    """`samples` may have gaps, as NaN. They are kept around their mean, with a peak of 1."""

    def __init__(self, samples: np.ndarray) -> None:
        gaps = np.flatnonzero(~np.isfinite(samples))
        self.walls = np.concatenate([[-1], gaps, [len(samples)]])
        samples = centred(samples)
        self.unit = float(max(samples.max(), -samples.min())) or 1.0
        self.samples = np.divide(samples, self.unit, out=np.empty(len(samples), np.float32))

    def steady_tones(self, background: np.ndarray) -> Hum | None:
        """A recorder's own, which are lines in a spectrogram's `background`."""
        is_line = background > _LINE * without_lines(background)
        is_line &= background == ndimage.maximum_filter1d(background, 5)
        lines, hop = 3 + np.flatnonzero(is_line[3:-1]), 2 * len(background)  # lower lies rumble
        if not len(lines) or len(self.samples) < _DRIFT * hop:
            return None
        frames = Stft(self.samples, 1.0, hop, 0.5, _DRIFT * hop)
        near = OVERLAP * lines[:, None] + np.arange(-OVERLAP, OVERLAP + 1)
        quiet = np.quantile(np.abs(frames.spectra[near]), 0.25, axis=-1)
        bins = near[np.arange(len(near)), quiet.argmax(axis=1)]
        frequencies, amplitudes = frames.followed(frames.finely(bins), 0.0)
        return Hum(frequencies, self.unit * amplitudes, hop, 1.0) if len(frequencies) else None

    def without(self, hum: Hum | None, origin: int, span: range) -> "Scene":
        """In that span. The hum's own count of samples begins at `origin`."""
        if not hum:
            return self
        scene = copy(self)
        scene.samples = self.samples.copy()
        scene.samples[span.start : span.stop] -= (
            hum.sound(span.start - origin, span.stop - origin) / self.unit
        )
        return scene

    def unbroken(self, span: range) -> range:
        """The samples between the gaps or the ends that lie around most of a span."""
        first, last = np.searchsorted(self.walls, [span.start, span.stop])
        pairs = pairwise(self.walls[max(first - 1, 0) : last + 1].tolist())
        before, after = max(pairs, key=lambda x: min(x[1], span.stop) - max(x[0], span.start))
        return range(before + 1, after)

    def stft(self, sound: Sound, around: float) -> EventStft:
        """With so many times its length on each side."""
        limits = self.unbroken(sound.span)
        span = range(max(sound.first, limits.start), min(sound.stop, limits.stop))
        background = (sound.background / self.unit**2).astype(np.float32)
        return EventStft(
            self.samples, background, span, limits, sound.band, round(around * len(span))
        )
