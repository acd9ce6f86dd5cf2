"""How loud a record is along its length, from one pass over it."""

from dataclasses import dataclass

import numpy as np

from chirplike.audio.windows.edges import loud_run
from chirplike.io.record import Record
from chirplike.io.window import Window

_POINTS = 2**15  # a sample each for a short record, and a tenth of a second for an hour of sound
_DRAWN, _STRETCHES = 500, 20
_QUIET = 0.1  # of the window's own height: 20 dB down, where a pause or an echo begins
_SUDDEN = 2  # within two pieces, one of which the rise may share


@dataclass(frozen=True)
class Outline:
    extremes: np.ndarray  # (points, 2): the lowest and highest sample of each step
    step: int

    @classmethod
    def of(cls, record: Record) -> "Outline":
        step = -(-record.count // _POINTS)
        return cls(record.extremes(np.arange(0, record.count, step)), step)

    def within(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Each step's first sample, and its greatest distance from the window's usual value."""
        steps = np.arange(window.start // self.step, -(-window.stop // self.step))
        own = self.extremes[steps]
        sizes = np.abs(own - np.nanmedian(own.mean(axis=1))).max(axis=1)
        return np.maximum(steps * self.step, window.start), np.nan_to_num(sizes)

    def pieces(self, length: int) -> tuple[np.ndarray, np.ndarray]:
        """The starts of pieces of about that length, and their heights from trough to peak."""
        group = max(length // self.step, 1)
        heights = np.nan_to_num(np.ptp(self._grouped(group), axis=1))
        return np.arange(len(heights)) * group * self.step, heights

    def loud(self, window: Window, length: int) -> tuple[np.ndarray, np.ndarray]:
        """The starts of such pieces, and which hold a sound that is about as loud as the window."""
        starts, heights = self.pieces(length)
        own = self.extremes[window.start // self.step : -(-window.stop // self.step)]
        return starts, heights > _QUIET * (np.nanmax(own) - np.nanmin(own))

    def loud_places(self, within: Window, length: int) -> np.ndarray:
        """The middles of pieces within 12 dB of the height above which half of the energy lies."""
        starts, heights = self.pieces(length)
        middles = np.clip(starts + length // 2, within.start, within.stop - 1)
        own = (starts + max(length, self.step) > within.start) & (starts < within.stop)
        ranked = np.sort(heights[own])
        energy = np.cumsum((ranked / (ranked[-1] + 1e-300)) ** 2)
        return middles[own & (heights >= ranked[energy.searchsorted(energy[-1] / 2)] / 4)]

    def sound_around(self, window: Window) -> Window | None:
        """The unbroken sound that the window is part of, less the pieces at its edges."""
        starts, loud = self.loud(window, window.length)
        first, stop = loud_run(loud, _piece_of(window, starts), 0.5)
        if stop - first < 3:
            return None
        return Window(int(starts[first + 1]), int(starts[stop - 1] - starts[first + 1]))

    def stroke_around(self, window: Window) -> Window:
        """From just before the last sudden rise in loudness to just before the next."""
        starts, heights = self.pieces(window.length)
        own = _piece_of(window, starts)
        rises = np.flatnonzero(heights[2:] > _SUDDEN * heights[:-2])
        earlier, later = rises[rises < own], rises[rises > own]
        start, stop = starts[earlier.max(initial=0)], starts[later.min(initial=len(starts) - 1)]
        return Window(int(start), int(stop - start))

    @property
    def comes_and_goes(self) -> bool:
        """Whether the loudest tenth is thrice as high as the quietest, unlike steady noise's."""
        low, high = np.nanquantile(np.ptp(self.drawn(_STRETCHES), axis=1), [0.1, 0.9])
        return bool(len(self.extremes) > _STRETCHES**2 and high > 3 * low)

    def drawn(self, points: int = _DRAWN) -> np.ndarray:
        return self._grouped(-(-len(self.extremes) // points))

    def _grouped(self, group: int) -> np.ndarray:
        cuts = np.arange(0, len(self.extremes), group)
        low, high = self.extremes.T
        return np.column_stack([np.fmin.reduceat(low, cuts), np.fmax.reduceat(high, cuts)])


def _piece_of(window: Window, starts: np.ndarray) -> int:
    return int(starts.searchsorted(window.start + window.length // 2, "right")) - 1
