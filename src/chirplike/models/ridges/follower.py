"""The one follower of a ridge, from frame to frame of a spectrogram."""

import sys
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import fft

from chirplike.core.spectra import dft

HOPS_PER_WINDOW = 4
TO_GO_ON = 6.0  # over the background, which noise reaches in one cell of 400

_AT_ONCE = 2**16  # values, which stay in the cache
_NOISE_BINS = 1.5  # the width of a Hann window's bin
_MISSES = 2  # frames in a row that a ridge may be lost
_REACH = 4  # bins, at least, by which a ridge may leave its course in one frame


@dataclass(frozen=True)
class Ridge:
    times: np.ndarray  # in samples
    frequencies: np.ndarray  # in cycles per sample
    powers: np.ndarray

    @classmethod
    def along(
        cls, times: np.ndarray, power: np.ndarray, path: np.ndarray, is_round: bool = False
    ) -> "Ridge":
        """From the frames (len(times), bins) that it goes through, and its bin in each."""
        size, around = power.shape[1], path[:, None] + np.arange(-2, 3)
        around = around if is_round else np.clip(around, 0, size - 1)
        near = np.take_along_axis(power, around % size, 1).astype(float) + 1e-30
        bins = (around * near).sum(axis=1) / near.sum(axis=1)
        return cls(
            times, bins / (size if is_round else 2 * size - 2), near.sum(axis=1) / _NOISE_BINS
        )

    def times_ratio(self, ratio: float) -> "Ridge":
        return replace(self, frequencies=self.frequencies * ratio)

    def within(self, span: range) -> "Ridge":
        first, stop = np.searchsorted(self.times, [span.start, span.stop + 1])
        return Ridge(self.times[first:stop], self.frequencies[first:stop], self.powers[first:stop])

    def pieces(self, count: int) -> list["Ridge"]:
        parts = (np.array_split(x, count) for x in (self.times, self.frequencies, self.powers))
        return [Ridge(*part) for part in zip(*parts, strict=True)]


def powers(
    samples: np.ndarray, centres: range, window: int, length: int = 0, kept: int = 0
) -> np.ndarray:
    """Shape (frames, bins `kept`), of transforms that may be padded. Zeros lie beyond the ends."""
    taper, length, is_round = _taper(window), length or window, np.iscomplexobj(samples)
    first, stop = centres[0] - window // 2, centres[-1] + window // 2
    part, inside = (
        np.zeros(stop - first, np.complex64 if is_round else np.float32),
        samples[max(first, 0) : stop],
    )
    part[max(-first, 0) :][: len(inside)] = inside
    strides = centres.step * part.itemsize, part.itemsize
    frames = np.ndarray((len(centres), window), part.dtype, part, strides=strides)
    found = np.empty((len(frames), kept or (length if is_round else length // 2 + 1)), np.float32)
    count = -(-_AT_ONCE // length)
    for done in range(0, len(frames), count):
        spectra = dft(frames[done : done + count] * taper, length, fft)[:, : found.shape[1]]
        own = np.abs(spectra, out=found[done : done + count])
        own *= own
    return found


@cache
def _taper(window: int) -> np.ndarray:
    taper = np.hanning(window + 1)[:-1]
    return (taper / np.sqrt(taper @ taper)).astype(np.float32)


def followed(
    guide: np.ndarray, frame: int, peak: int, least: float, width: int, is_round: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The frames and bins of the ridge through one cell, for as long as it is above `least`.

    If the spectrum `is_round`, as that of complex samples is, the bins count on past its ends.
    """
    reach = max(_REACH, width)
    before, after = (_traced(guide, frame, peak, way, least, reach, is_round) for way in (-1, 1))
    path = np.array([*before[::-1], peak, *after])
    return frame - len(before) + np.arange(len(path)), path


def width_of(spectrum: np.ndarray, peak: int) -> int:
    """The bins within 6 dB of a peak. The steeper a sweep, the wider it is."""
    below = np.concatenate([[-1], np.flatnonzero(spectrum < spectrum[peak] / 4), [len(spectrum)]])
    after = np.searchsorted(below, peak)
    return int(below[after] - below[after - 1] - 1)


@cache
def _ease(reach: int) -> np.ndarray:
    """Of two equal peaks, the one that keeps the course is the likelier."""
    return 1 / (1 + 5 * (np.arange(-reach, reach + 1, dtype=np.float32) / reach) ** 2)


def _traced(
    guide: np.ndarray, frame: int, start: int, way: int, least: float, reach: int, is_round: bool
) -> list[int]:
    """The ridge's bins in the frames before (`way` = −1) or after `frame`."""
    path, slope, misses = [int(start)], 0.0, 0
    first, last = (-sys.maxsize, sys.maxsize) if is_round else (1, guide.shape[1] - 2)
    ease = _ease(reach)
    while misses <= _MISSES and 0 <= (frame := frame + way) < len(guide):
        expected = min(max(round(path[-1] + slope), first), last)
        low, stop = max(expected - reach, first), min(expected + reach, last) + 1
        near = (
            guide[frame].take(range(low, stop), mode="wrap") if is_round else guide[frame, low:stop]
        )
        weights = ease if len(near) == len(ease) else ease[low - expected + reach :][: len(near)]
        best = int((near * weights).argmax())
        if near[best] <= least:
            path.append(expected)
            misses += 1
        else:
            slope, misses = (slope + low + best - path[-1]) / 2, 0
            path.append(low + best)
    return path[1 : len(path) - misses]
