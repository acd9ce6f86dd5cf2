"""One sound in the spectrogram that suits it, and the ridges that its loudest partial leaves."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache

import numpy as np
from scipy import fft

from chirplike.audio.events.spectrogram import Band
from chirplike.core.spectra import usual_length
from chirplike.models.ridges.follower import (
    HOPS_PER_WINDOW,
    TO_GO_ON,
    Ridge,
    followed,
    powers,
    width_of,
)

_AFTER = 5  # windows after a sound, which show its echoes
_SHORTEST_WINDOW = 32
_CYCLES = 3
_TRIED_FRAMES = 32
_NEARLY_AS_SHARP = 0.7  # the shorter of two such windows blurs the steepest part less
_TO_BEGIN = 20.0  # for a further note; noise reaches it in one cell of 5·10⁸
_DEPTH = 10**-2.6  # how far below the top a ridge is followed: 6 dB past a call's edges
_NOTE = 10**-1.5  # a further note is at least this loud, so that it has edges of its own
_FLUTTER_DB = 3.5  # twice what noise gives a tone that stands 15 dB above it
_NARROW = 24  # bins from 0 Hz, where a ridge is an eighth as wide as it is high
_WANDER = 1.5  # bins, by which the peak of an unresolved noise moves
_MOST_NOTES = 8
_SURROUNDINGS = 12  # bins on each side, against which a ridge must stand out
_BESIDE = 0.35  # their quantile; harmonics or an echo may fill more than half of them


@lru_cache(maxsize=16)
def _whitening(background: bytes, count: int) -> np.ndarray:
    """All the sounds of a scene share a background, and their transforms a few lengths."""
    levels = np.frombuffer(background, np.float32)
    places = np.arange(count // 2 + 1) * (2 * len(levels) / count)
    return (np.interp(places, np.arange(len(levels)), levels) ** -0.5).astype(np.float32)


class EventStft:
    """Of `span` and `spare` samples on each side, within `limits`. The background is a search's."""

    def __init__(
        self,
        samples: np.ndarray,
        background: np.ndarray,
        span: range,
        limits: range,
        band: Band,
        spare: int,
    ) -> None:
        self.span, self.band, self._background = span, band, background
        longest, taper = 4 * len(background), 2 * len(background)
        self._spare, spare = spare, spare + longest
        self._around = range(
            max(span.start - spare, limits.start), min(span.stop + spare, limits.stop)
        )
        self._start = max(self._around.start - taper, 0)
        self._white = self._whitened(samples[self._start : self._around.stop + taper])
        self._inner = range(span.start - self._start, span.stop - self._start)
        self._transform(self._sharpest(self._white, self._inner, longest))

    def in_window(self, window: int) -> "EventStft":
        other = copy(self)
        EventStft._transform(other, window)
        return other

    def _transform(self, window: int) -> None:
        span, self.window, self.hop = self.span, window, window // HOPS_PER_WINDOW
        spare = self._spare + _AFTER * window
        first, stop = (
            max(span.start - spare, self._around.start),
            min(span.stop + spare, self._around.stop),
        )
        first += (span.start - first) % self.hop
        self.times = np.arange(first, stop, self.hop)
        centres = range(first - self._start, stop - self._start, self.hop)
        self.heights = powers(self._white, centres, window)  # over the background
        self.background = _whitening(self._background.tobytes(), window) ** -2
        # Without what may be the background alone, which a steady tone makes strong.
        self.power = self.heights * self.background * (self.heights > TO_GO_ON)
        self.is_during = (self.times >= span.start) & (self.times <= span.stop)
        self.notes = self._notes(self.power)

    def goes_on(self) -> bool:
        """Whether the ridge reaches the first frames or the last."""
        first, last = self.notes[0].times[0], self.notes[-1].times[-1]
        return bool(min(first - self.times[0], self.times[-1] - last) < self.window)

    def guided(self, ratios: np.ndarray) -> list[Ridge]:
        """The notes, kept on their own harmonic by the others, which lie at these ratios."""
        sizes, bins = np.sqrt(self.power), np.arange(self.power.shape[1])
        total = np.zeros_like(sizes)
        for ratio in ratios:
            places = np.rint(bins * ratio).astype(int)
            places = places[places < len(bins)]
            total[:, : len(places)] += sizes[:, places]
        return self._notes(total**2)

    def _notes(self, guide: np.ndarray) -> list[Ridge]:
        """In order of time: the loudest ridge in the band, and those that go on where it stops."""
        bins = self._bins(self.window)
        peaks = self.power[:, bins] * self.is_during[:, None]
        places, heights = bins.start + peaks.argmax(axis=1), peaks.max(axis=1)
        least = _DEPTH * guide[heights.argmax(), places[heights.argmax()]]
        taken, tried = np.zeros(len(places), bool), heights <= _NOTE * heights.max()
        found: list[Ridge] = []
        for _ in range(2 * _MOST_NOTES):
            frame = int(np.argmax(heights * ~tried))
            if tried[frame] or len(found) == _MOST_NOTES:
                break
            width = width_of(self.power[frame], places[frame])
            frames, path = followed(guide, frame, places[frame], least, width)
            tried[frames] = True
            power = self.power[frames, path]
            # A partial that sounds along with a louder one is no note of its own.
            own = np.cumsum(taken[frames]) == taken[frames[0] : frame].sum()
            own &= ~taken[frames]
            is_new = own.sum() >= HOPS_PER_WINDOW and power[own].sum() > power.sum() / 2
            if not found or (is_new and self.heights[frame, places[frame]] > _TO_BEGIN):
                taken[frames := frames[own]] = True
                found.append(Ridge.along(self.times[frames], self.power[frames], path[own]))
        return sorted(found, key=lambda ridge: ridge.times[0])

    def contrast(self, notes: Sequence[Ridge]) -> float:
        """Of the ridges over what lies beside them: about 5 for noise, however loud it is."""
        ratios, weights = [], []
        for ridge in notes:
            frames, path = self.cells(ridge)
            weights.append(np.sqrt(ridge.powers))
            # A sweep is as wide as the bins that it crosses within a window.
            slope = np.abs(np.diff(ridge.frequencies)) * self.window
            width = 2 + round(1.5 * (slope @ weights[-1][:-1]) / weights[-1].sum())
            offsets = np.arange(width, width + _SURROUNDINGS) * np.array([[[-1]], [[1]]])
            last = self.window // 2
            around = last - abs(last - abs(path[:, None] + offsets) % (2 * last))
            near = np.sort(self.heights[frames[:, None], around])
            sides = near[..., round(_BESIDE * _SURROUNDINGS) - 1] / -np.log1p(-_BESIDE)
            ratios.append((self.heights[frames, path] + 1e-9) / (sides.max(axis=0) + 1e-9))
        # A band of noise makes a narrow ridge too, in a window that is too short to resolve it.
        bins = self.window * np.hstack([ridge.frequencies for ridge in notes])
        shares = np.concatenate(weights) / sum(each.sum() for each in weights)
        centre = bins @ shares
        stays = (bins - centre) ** 2 @ shares < _WANDER**2
        if stays and centre < _NARROW and self.flutter(notes) > _FLUTTER_DB:
            return 1.0
        return float(np.exp(np.log(np.concatenate(ratios)) @ shares))

    @staticmethod
    def flutter(notes: Sequence[Ridge]) -> float:
        """In dB, of the ridges' power from one half window to the next. A noise's is about 6."""
        ridge = max(notes, key=lambda note: note.powers.sum())
        levels = 10 * np.log10(np.maximum(ridge.powers, _DEPTH * ridge.powers.max()))
        # Third differences, to which a bell's shape adds nothing.
        bends = np.abs(np.diff(levels[::2], 3)) / 1.8
        return float(np.median(bends)) if len(bends) > 3 else 0.0

    def energy(self) -> np.ndarray:
        """The sound's, in each frame."""
        return self.power[:, self._bins(self.window)].sum(axis=1, dtype=float) * self.is_during

    def envelope(self, width: float) -> tuple[float, np.ndarray]:
        """A step in samples, and at such steps the band's smoothed power over the background's."""
        white = self._white[self._inner.start : self._inner.stop]
        size = usual_length(len(white) + round(4 * width))
        own = fft.rfft(white, size)[int(self.band[0] * size) : int(self.band[1] * size) + 2]
        count = usual_length(len(own) + int(size / width / 2) + 2)  # so that no beat folds back
        spectrum = fft.rfft(np.abs(fft.ifft(own, count)).astype(float) ** 2)[
            : int(size / width / 2) + 2
        ]
        spectrum *= np.exp(-2 * (np.pi * width / size * np.arange(len(spectrum))) ** 2)
        power = fft.irfft(spectrum) * count / len(own) / size * (2 * len(spectrum) - 2)
        step = size / len(power)
        return step, power[: int(len(white) / step) + 1]

    def cells(self, ridge: Ridge) -> tuple[np.ndarray, np.ndarray]:
        bins = np.rint(ridge.frequencies * self.window).astype(int)
        return (ridge.times - self.times[0]) // self.hop, np.minimum(bins, self.window // 2)

    def is_within(self, count: int) -> bool:
        """Whether the middle half of the sound's energy lies in so few samples."""
        white = self._white[self._inner.start : self._inner.stop]
        if 2 * count * np.abs(white).max() ** 2 < white @ white - len(white):
            return False
        energy = np.maximum.accumulate(np.cumsum(white**2 - 1, dtype=float))
        return np.ptp(np.searchsorted(energy, energy[-1] * np.array([0.25, 0.75]))) < count

    def _whitened(self, part: np.ndarray) -> np.ndarray:
        """So that rumble or a steady tone does not spread through a short window."""
        count = usual_length(len(part) + 2 * len(self._background))
        level, ramp = (
            part - part.mean(),
            min(2 * len(self._background), len(part) // 8),
        )
        fade = np.sin(np.arange(ramp, dtype=np.float32) * (np.pi / 2 / max(ramp, 1))) ** 2
        level[:ramp] *= fade
        level[len(part) - ramp :] *= fade[::-1]
        spectrum = fft.rfft(level, count)
        spectrum *= _whitening(self._background.tobytes(), count)
        return fft.irfft(spectrum, count)[: len(part)]

    def _sharpest(self, white: np.ndarray, span: range, longest: int) -> int:
        """The window that gathers the sound into the fewest cells (Jones and Parks, 1990)."""
        centres = span[:: -(-len(span) // _TRIED_FRAMES)]
        # A window holds some cycles, or all low sounds would look like one narrow ridge.
        least = max(_SHORTEST_WINDOW, len(span) ** 0.5, _CYCLES / np.sqrt(np.prod(self.band)))
        windows = [min(2 ** int(np.ceil(np.log2(least))), longest)]
        while 2 * windows[-1] <= min(longest, len(span) / 2):
            windows.append(2 * windows[-1])
        sharpness = np.array(
            [
                np.sum(powers(white, centres, size)[:, self._bins(size)].astype(float) ** 2) / size
                for size in windows
            ]
        )
        # A sweep is nearly as sharp in two of them, and a noise in all that resolve it.
        best = np.flatnonzero(sharpness >= _NEARLY_AS_SHARP * sharpness.max())
        return int(windows[best[0 if len(best) < 3 else -1]])

    def _bins(self, window: int) -> slice:
        low = min(max(round(self.band[0] * window), 1), window // 2 - 1)
        return slice(low, max(min(round(self.band[1] * window), window // 2 - 1), low) + 1)
