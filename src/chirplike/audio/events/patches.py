"""Cut what stands above the background into patches, and those at their dips in loudness."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import ndimage

from chirplike.audio.events.background import raised
from chirplike.audio.events.spectrogram import Band, Spectrogram
from chirplike.models.ridges.follower import HOPS_PER_WINDOW

LISTED = 40.0  # of evidence, which plain noise reaches less than once in 10⁹ samples
EDGE = 0.01  # of a sound's peak power: the customary −20 dB
DIP = 10**-0.9  # of the lower of two peaks; a sound that is steady but for noise stays above it
_CELLS_PER_DEGREE = 1.5 * HOPS_PER_WINDOW  # over which Hann windows spread one degree of freedom
_ON = 15 * 3.3  # the sum of 5 frames and 3 bins, which noise passes in one place of a thousand
_EVIDENCE = 12.0  # less is a speck of noise, even beside a call
_NEAR = 200  # frames from twice as much, within which it may be part of a faint call
_SPECKS = 0.003  # of evidence in each cell, which is twice what noise gives
_LEAKAGE = 10**-3.5  # of a frame's strongest cell; fainter ones may be its splatter
_DECAY_DB = 6.0  # an echo's tail falls by more between the first and the last third of a dip


@dataclass(eq=False)
class Patch:
    """Times count frames and frequencies bins, and powers are in units of the background."""

    start: int
    loudness: np.ndarray  # of each frame from `start`
    spectrum: np.ndarray  # the sum in each bin
    snr: float  # the power of its strongest cell over the background
    evidence: float  # its energy over the background's in one cell
    band: int = -1  # its place among those that are searched
    parts: tuple["Patch", ...] = ()  # if it is a sum

    @cached_property
    def level(self) -> float:
        return float(self.loudness.max())

    @cached_property
    def frames(self) -> range:
        """Those from the first to the last that is within 20 dB of the loudest."""
        return self.above(EDGE * self.level)

    @cached_property
    def bins(self) -> range:
        loud = (self.spectrum >= EDGE * self.spectrum.max()).nonzero()[0]
        return range(loud[0], loud[-1] + 1)

    @cached_property
    def sounding(self) -> int:
        """How many frames are that loud."""
        return int(np.count_nonzero(self.loudness >= EDGE * self.level))

    def above(self, level: float) -> range:
        loud = (self.loudness >= level).nonzero()[0]
        return range(self.start + int(loud[0]), self.start + int(loud[-1]) + 1)

    def during(self, frames: range) -> np.ndarray:
        """The loudness in any frames."""
        return self.add_to(np.zeros(len(frames)), frames)

    def add_to(self, loudness: np.ndarray, frames: range) -> np.ndarray:
        first, stop = (
            max(frames.start, self.start),
            min(frames.stop, self.start + len(self.loudness)),
        )
        if first < stop:
            loudness[first - frames.start : stop - frames.start] += self.loudness[
                first - self.start : stop - self.start
            ]
        return loudness

    def __add__(self, other: "Patch") -> "Patch":
        stops = (patch.start + len(patch.loudness) for patch in (self, other))
        frames = range(min(self.start, other.start), max(stops))
        return Patch(
            frames.start,
            other.add_to(self.during(frames), frames),
            self.spectrum + other.spectrum,
            max(self.snr, other.snr),
            self.evidence + other.evidence,
            self.band,
            (self.parts or (self,)) + (other.parts or (other,)),
        )


def patches(spectrogram: Spectrogram, bands: list[range]) -> list[Patch]:
    """None crosses an edge of the bands, which go from the top down."""
    unit, found = spectrogram.unit, []
    floor = raised(spectrogram.power, spectrogram.background, bands)
    heights = spectrogram.power / floor
    is_on = _summed(heights) > _ON
    beyond = [(-1, range(bands[-1].start)), (-1, range(bands[0].stop, len(unit)))]
    is_lower = len(unit) < len(spectrogram.whole)  # then what lies above has been found before
    for band, own in [*enumerate(bands), *beyond[: 2 - is_lower]]:
        bins = slice(own.start, own.stop)
        # A loud frame or two are no patch out there, where only whole sounds are listed.
        frames = _active(is_on[:, bins], heights[:, bins], LISTED if band < 0 else _EVIDENCE)
        if not len(frames):
            continue
        power, under = (x[frames, bins] / unit[bins] for x in (spectrogram.power, floor))
        for start, loudness, lowest, energies, snr, evidence in _labelled(
            power, under, is_on[frames, bins]
        ):
            spectrum = np.zeros(len(unit), np.float32)
            spectrum[own.start + lowest :][: len(energies)] = energies
            found.append(Patch(int(frames[start]), loudness, spectrum, snr, evidence, band))
    return found


def patch_within(spectrogram: Spectrogram, span: range, band: Band) -> Patch | None:
    """Of all the cells in a span of samples and a band."""
    first, stop = np.searchsorted(spectrogram.centres, [span.start, span.stop]) + np.array([-1, 1])
    low, high = (round(edge * spectrogram.window) for edge in band)
    first, low = max(int(first), 2), min(max(low, 1), spectrogram.window // 2 - 1)
    heights = spectrogram.power[first - 2 : stop + 2] / spectrogram.background
    is_on = (_summed(heights) > _ON)[2:-2]
    is_on[:, :low] = is_on[:, max(high, low) + 1 :] = False
    heights = np.maximum(heights[2:-2] - 1, 0) * is_on
    if not heights.any():
        return None
    excess = heights * spectrogram.background / spectrogram.unit
    evidence = float(heights.sum()) / _CELLS_PER_DEGREE
    # A long box holds specks of noise, however empty it is.
    evidence -= _SPECKS * len(heights) * (high - low + 1)
    return Patch(
        first, excess.sum(axis=1), excess.sum(axis=0), float(heights.max() + 1), evidence, 0
    )


def _summed(values: np.ndarray) -> np.ndarray:
    """Over 5 frames and 3 bins, a few frames at a time, which stay in the cache."""
    width = values.shape[1] + 1  # a column of zeros parts the frames, once they lie in one row
    found, count = np.empty_like(values), 2**15 // width + 1
    for first in range(0, len(values), count):
        own, part = values[max(first - 2, 0) : first + count + 2], found[first : first + count]
        padded = np.zeros((len(part) + 5, width), values.dtype)
        padded[max(2 - first, 0) :][: len(own), 1:] = own
        row = padded.ravel()
        row = row[:-2] + row[1:-1] + row[2:]
        pairs, size = row[:-width] + row[width:], len(part) * width
        total = pairs[:size] + pairs[2 * width :][:size] + row[4 * width :][:size]
        part[:] = total.reshape(-1, width)[:, :-1]
    return found


def _active(is_on: np.ndarray, heights: np.ndarray, least: float) -> np.ndarray:
    """The runs of frames with the `least` evidence, in or near a sound, each with the next."""
    is_active = np.asarray(is_on.any(axis=1))
    evidence = np.zeros(len(is_on) + 1)
    evidence[1:][is_active] = np.vecdot(heights[is_active] - 1, is_on[is_active])
    evidence = evidence.cumsum() / _CELLS_PER_DEGREE
    runs = np.flatnonzero(np.diff(is_active, prepend=False, append=False)).reshape(-1, 2)
    sums, is_near = np.diff(evidence[runs])[:, 0], np.zeros(len(is_on), bool)
    for first, stop in runs[sums >= 2 * _EVIDENCE].tolist():
        is_near[max(first - _NEAR, 0) : stop + _NEAR] = True
    is_active = np.zeros(len(is_on), bool)
    for first, stop in runs[(sums >= least) & is_near[runs[:, 0]]].tolist():
        is_active[first : stop + 1] = True
    return np.flatnonzero(is_active)


def _labelled(power: np.ndarray, floor: np.ndarray, is_on: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """Each patch's first frame and loudness, its first bin and spectrum, its SNR and evidence."""
    excess = np.maximum(power - floor, 0) * is_on
    smooth, over = _summed(excess), excess / floor
    labels, _ = ndimage.label(is_on & (smooth > _LEAKAGE * smooth.max(axis=1, keepdims=True)))
    evidence = np.bincount(labels[is_on], over[is_on]) / _CELLS_PER_DEGREE
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if evidence[label] < _EVIDENCE:
            continue
        is_own = labels[box] == label
        own, heights = excess[box] * is_own, over[box] * is_own
        loudness = np.convolve(own.sum(axis=1), [0.25, 0.5, 0.25])[1:-1]
        for start, stop in _parts(loudness, [0, *_cuts(own, loudness, floor[box]), len(own)]):
            if total := float(heights[start:stop].sum()):
                place = box[0].start + start, loudness[start:stop], box[1].start
                snr = float(heights[start:stop].max()) + 1
                yield *place, own[start:stop].sum(axis=0), snr, total / _CELLS_PER_DEGREE


def _parts(loudness: np.ndarray, cuts: list[int]) -> Iterator[tuple[int, int]]:
    """A foot that is long beside its sound is another: an echo, or a noise that the sound met."""
    if len(loudness) < 3 * HOPS_PER_WINDOW and len(cuts) == 2:  # too short to have one
        yield 0, len(loudness)
        return
    for start, stop in pairwise(cuts):
        (loud,) = (loudness[start:stop] >= EDGE * loudness[start:stop].max()).nonzero()
        first, last = (
            start + int(loud[0]) - HOPS_PER_WINDOW,
            start + int(loud[-1]) + HOPS_PER_WINDOW + 1,
        )
        feet = (
            [first] * int(2 * (first - start) > last - first),
            [last] * int(2 * (stop - last) > last - first),
        )
        yield from pairwise([start, *feet[0], *feet[1], stop])


def _cuts(excess: np.ndarray, loudness: np.ndarray, floor: np.ndarray) -> Iterator[int]:
    if len(loudness) < 2 * HOPS_PER_WINDOW:  # too short for two peaks
        return
    ridge = excess.argmax(axis=1)
    noise = 3 * floor[np.arange(len(ridge)), ridge]  # in as many bins as a tone fills
    loudness = loudness + noise
    before, found = dips(loudness)
    for dip, after in found:
        lower = min(loudness[before], loudness[after])
        soft = before + np.flatnonzero(loudness[before:after] <= DIP * lower)
        frames = slice(max(soft[0] - 2, 0), soft[-1] + 3)
        is_heard = loudness[dip] > 4 * noise[dip] and 2 * len(soft) < len(loudness)
        if not (is_heard and _is_soft_part(excess[frames], loudness[frames], ridge[frames])):
            yield dip
        elif loudness[before] > loudness[after]:
            continue
        before = after


def dips(loudness: np.ndarray) -> tuple[int, list[tuple[int, int]]]:
    """The first peak, then each place that lies far below the peaks beside it, with the next."""
    values, peaks, lows, low = loudness.tolist(), [0], [], 0
    rises = loudness[1:] > loudness[:-1]
    for index in [*((rises[1:] != rises[:-1]).nonzero()[0] + 1).tolist(), len(values) - 1]:
        value = values[index]  # only where it turns can it peak or dip
        if values[low] <= DIP * min(value, values[peaks[-1]]):
            lows.append(low)
            peaks.append(low := index)
        elif value > values[peaks[-1]]:
            peaks[-1] = low = index
        elif value < values[low]:
            low = index
    return peaks[0], list(zip(lows, peaks[1:], strict=True))


def _is_soft_part(excess: np.ndarray, loudness: np.ndarray, ridge: np.ndarray) -> bool:
    """Whether one tone goes on through a dip. An echo's tail dies away, and flutters as it does."""
    if np.abs(np.diff(ridge)).max() > 2:
        return False
    near = np.abs(np.arange(excess.shape[1]) - ridge[:, None]) <= 2
    is_narrow = np.median((excess * near).sum(axis=1) / loudness) > 0.6
    levels = 10 * np.log10(loudness)
    first, _, last = np.array_split(levels, 3)
    flutter = np.abs(np.diff(levels[::HOPS_PER_WINDOW], 2))
    is_smooth = len(flutter) < 4 or np.median(flutter) < _DECAY_DB / 2
    return bool(is_narrow and is_smooth and first.mean() - last.mean() < _DECAY_DB)
