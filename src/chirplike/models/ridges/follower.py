"""The one follower of a ridge, from frame to frame of a spectrogram."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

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
    def along(cls, times: np.ndarray, power: np.ndarray, path: np.ndarray) -> "Ridge":
        """From the frames (len(times), bins) that it goes through, and its bin in each."""
        last = power.shape[1] - 1
        around = np.clip(path[:, None] + np.arange(-2, 3), 0, last)
        near = np.take_along_axis(power, around, 1).astype(float) + 1e-30
        bins = (around * near).sum(axis=1) / near.sum(axis=1)
        return cls(times, bins / (2 * last), near.sum(axis=1) / _NOISE_BINS)

    def times_ratio(self, ratio: float) -> "Ridge":
        return replace(self, frequencies=self.frequencies * ratio)

    def pieces(self, count: int) -> list["Ridge"]:
        parts = (np.array_split(x, count) for x in (self.times, self.frequencies, self.powers))
        return [Ridge(*part) for part in zip(*parts, strict=True)]


def powers(samples: np.ndarray, centres: range, window: int, length: int = 0) -> np.ndarray:
    """Shape (frames, bins), of transforms that may be padded. Beyond the samples are zeros."""
    taper, length = _taper(window), length or window
    first, stop = centres[0] - window // 2, centres[-1] + window // 2
    part, inside = np.zeros(stop - first, np.float32), samples[max(first, 0) : stop]
    part[max(-first, 0) :][: len(inside)] = inside
    frames = as_strided(part, (len(centres), window), (centres.step * part.itemsize, part.itemsize))
    found, count = np.empty((len(frames), length // 2 + 1), np.float32), -(-_AT_ONCE // length)
    for done in range(0, len(frames), count):
        spectra = fft.rfft(frames[done : done + count] * taper, length)
        np.add(spectra.real**2, spectra.imag**2, out=found[done : done + count])
    return found


@cache
def _taper(window: int) -> np.ndarray:
    taper = np.hanning(window + 1)[:-1]
    return (taper / np.sqrt(taper @ taper)).astype(np.float32)


def followed(
    guide: np.ndarray, frame: int, peak: int, least: float, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The frames and bins of the ridge through one cell, for as long as it is above `least`."""
    reach = max(_REACH, width)
    before, after = (_traced(guide, frame, peak, way, least, reach) for way in (-1, 1))
    path = np.array([*before[::-1], peak, *after])
    return frame - len(before) + np.arange(len(path)), path


def width_of(spectrum: np.ndarray, peak: int) -> int:
    """The bins within 6 dB of a peak. The steeper a sweep, the wider it is."""
    below = np.concatenate([[-1], np.flatnonzero(spectrum < spectrum[peak] / 4), [len(spectrum)]])
    after = np.searchsorted(below, peak)
    return int(below[after] - below[after - 1] - 1)


def _traced(
    guide: np.ndarray, frame: int, start: int, way: int, least: float, reach: int
) -> list[int]:
    """The ridge's bins in the frames before (`way` = −1) or after `frame`."""
    path, slope, misses, last = [int(start)], 0.0, 0, guide.shape[1] - 2
    # Of two equal peaks, the one that keeps the course is the likelier.
    ease = 1 / (1 + 5 * (np.arange(-reach, reach + 1) / reach) ** 2)
    while misses <= _MISSES and 0 <= (frame := frame + way) < len(guide):
        expected = min(max(round(path[-1] + slope), 1), last)
        low = max(expected - reach, 1)
        near = guide[frame, low : min(expected + reach, last) + 1]
        best = int((near * ease[low - expected + reach :][: len(near)]).argmax())
        if near[best] <= least:
            path.append(expected)
            misses += 1
        else:
            slope, misses = (slope + low + best - path[-1]) / 2, 0
            path.append(low + best)
    return path[1 : len(path) - misses]
