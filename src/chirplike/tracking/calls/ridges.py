"""Find calls as ridges of the spectrogram, loudest first.

Times count samples, and frequencies are in cycles per sample.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

HOPS_PER_WINDOW = 4
# Powers over the background, which noise reaches in one cell of 10¹³ and in one of 3,000.
_TO_BEGIN, _TO_GO_ON = 30.0, 8.0
_DEPTH = 10**-2.6  # how far below its top a ridge is followed: 6 dB past a call's edges
_MISSES = 2  # frames in a row that a ridge may be lost
_REACH = 5  # bins, at least, by which a ridge may leave its course in one frame
_QUIET_SHARE = 0.2  # of the time; horseshoe bats call for more than half of it
_FEW_FRAMES = 200  # so few that one call could fill them
_ECHO_FRAMES = 24
_DYNAMIC_RANGE = 1e-8
_SURROUNDINGS = 12  # bins on each side, against which a ridge must stand out
_OVER_RUSTLE = 20.0  # the strongest bins of a band of noise reach about half of this
_OVER_CLICK = 400.0  # 26 dB, which even a ringing click does not reach
_EVIDENCE = 100.0  # a call's energy over the background's in one cell; a weaker one has no edges


@dataclass(frozen=True)
class Ridge:
    times: np.ndarray
    frequencies: np.ndarray
    powers: np.ndarray
    snr_db: float  # of its top, over the background
    noise: np.ndarray  # the variance of white noise as strong as the background and echoes

    @property
    def top(self) -> int:
        return int(self.powers.argmax())


class Spectrogram:
    def __init__(self, samples: np.ndarray, window: int, band: tuple[float, float]) -> None:
        self.window, self.hop = window, window // HOPS_PER_WINDOW
        self.taper = np.hanning(window + 1)[:-1].astype(np.float32)
        padded = np.pad(samples.astype(np.float32), window // 2)
        frames = sliding_window_view(padded, window)[: len(samples) : self.hop]
        self.power = np.abs(fft.rfft(frames * self.taper)) ** 2  # (frames, bins)
        self.background = _background(self.power)
        self.low = max(round(band[0] * window), 1)
        self.high = min(round(band[1] * window) + 1, window // 2)

    def ridges(self) -> list[Ridge]:
        """At most one at any time, so that a harmonic is not another call."""
        inside = slice(self.low, self.high)
        clear = self.power[:, inside] > _TO_BEGIN * self.background[inside]
        # A slope that rises out of the band belongs to a sound outside it.
        for shift in (-1, 1):
            clear &= self.power[:, inside] >= self.power[:, self.low + shift : self.high + shift]
        excess = np.where(clear, self.power[:, inside], 0)
        bins, heights = self.low + excess.argmax(axis=1), excess.max(axis=1)
        taken, tried, found = np.zeros(len(bins), bool), heights == 0, []
        for frame in np.argsort(-heights, kind="stable"):
            if tried[frame]:
                continue
            before, after = (self._trace(frame, bins[frame], way, taken) for way in (-1, 1))
            path = np.array([*before[::-1], bins[frame], *after])
            frames = frame - len(before) + np.arange(len(path))
            tried[frames] = True
            if self._is_call(frames, path):
                taken[frames] = True
                found.append(self._ridge(frames, path))
        return sorted(found, key=lambda ridge: ridge.times[0])

    def _trace(self, frame: int, start: int, way: int, taken: np.ndarray) -> list[int]:
        """The ridge's bins in the frames before (`way` = −1) or after `frame`."""
        least = np.maximum(_TO_GO_ON * self.background, _DEPTH * self.power[frame, start])
        path, slope, misses = [start], 0.0, 0
        reach = max(_REACH, 2 * self._width(frame, start))
        while misses <= _MISSES and 0 <= (frame := frame + way) < len(taken) and not taken[frame]:
            expected = int(min(max(round(path[-1] + slope), self.low), self.high - 1))
            near = np.arange(max(expected - reach, self.low), min(expected + reach + 1, self.high))
            # Of two equal peaks, the one that keeps the course is the likelier.
            detour = 1 + 5 * ((near - expected) / reach) ** 2
            best = near[np.argmax(self.power[frame, near] / detour)]
            if self.power[frame, best] < least[best]:
                best, misses = expected, misses + 1
            else:
                slope, misses = (slope + best - path[-1]) / 2, 0
            path.append(best)
        return path[1 : len(path) - misses]

    def _width(self, frame: int, peak: int) -> int:
        """The bins within 6 dB of a peak. The steeper a sweep, the wider it is."""
        below = np.r_[-1, np.flatnonzero(self.power[frame] < self.power[frame, peak] / 4)]
        below = np.r_[below, self.power.shape[1]]
        after = np.searchsorted(below, peak)
        return int(below[after] - below[after - 1] - 1)

    def _is_call(self, frames: np.ndarray, path: np.ndarray) -> bool:
        """Whether the ridge is more than a speck, and narrow: a click lifts all around it."""
        power = self.power[frames, path].astype(float)
        evidence = (power / self.background[path]).sum() / HOPS_PER_WINDOW
        if len(path) < HOPS_PER_WINDOW or evidence < _EVIDENCE:
            return False
        # A sweep is as wide as the bins that it crosses within a window.
        width = 2 + round(2 * np.average(np.abs(np.gradient(path)), weights=power))
        offsets = np.arange(width, width + _SURROUNDINGS)
        last = self.power.shape[1] - 1
        around = np.clip(abs(path[:, None] + np.r_[-offsets, offsets]), 0, last)
        beside = power @ np.median(self.power[frames[:, None], around], axis=1)
        lifted = beside - 2 * power @ np.median(self.background[around], axis=1)
        return bool(power @ power > max(_OVER_RUSTLE * beside, _OVER_CLICK * lifted))

    def _ridge(self, frames: np.ndarray, path: np.ndarray) -> Ridge:
        around = np.clip(path[:, None] + np.arange(-2, 3), 0, self.power.shape[1] - 1)
        power = self.power[frames[:, None], around].astype(float) + 1e-30
        bins = np.average(around, axis=1, weights=power)
        noise = np.maximum(self.background[path], self._echoes(frames)[path]).astype(float)
        noise /= float(self.taper @ self.taper)
        powers = power.max(axis=1)
        snr_db = 10 * np.log10(powers.max() / self.background[path[powers.argmax()]])
        return Ridge(frames * self.hop, bins / self.window, powers, float(snr_db), noise)

    def _echoes(self, frames: np.ndarray) -> np.ndarray:
        """The power in each bin just after a call. Those echoes were already there as it ended."""
        first = frames[-1] + HOPS_PER_WINDOW + len(frames) // 6  # past the call's own foot
        after = self.power[first : first + _ECHO_FRAMES]
        if len(after) < _ECHO_FRAMES:
            return self.background
        # So few frames of plain noise can show twice its mean power by chance.
        return np.median(after, axis=0) / np.log(2) - self.background


def _background(power: np.ndarray) -> np.ndarray:
    """The mean power of the noise in each bin, steady hum included, from the quiet frames."""
    # Digital silence, as in a gap or between triggered recordings, says nothing about the noise.
    live = power[power.any(axis=1)][:: HOPS_PER_WINDOW // 2]
    if not len(live):
        return np.ones(power.shape[1], power.dtype)
    level = np.quantile(live, _QUIET_SHARE, axis=0) / -np.log1p(-_QUIET_SHARE)
    if len(live) < _FEW_FRAMES:
        around = sliding_window_view(np.pad(level, _SURROUNDINGS, "reflect"), 2 * _SURROUNDINGS + 1)
        level = np.median(around, axis=1)
    return np.maximum(level, _DYNAMIC_RANGE * power.max())
