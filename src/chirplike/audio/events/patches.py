"""Cut what stands above the background into patches, and those at their dips in loudness."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import ndimage

from chirplike.audio.events.background import raised
from chirplike.audio.events.spectrogram import Band, Spectrogram
from chirplike.models.ridges.follower import HOPS_PER_WINDOW

EDGE = 0.01  # of a sound's peak power: the customary −20 dB
DIP = 10**-0.9  # of the lower of two peaks; a sound that is steady but for noise stays above it
_CELLS_PER_DEGREE = 1.5 * HOPS_PER_WINDOW  # over which Hann windows spread one degree of freedom
_ON = 3.3  # the mean of 5 frames and 3 bins, which noise passes in one place of a thousand
_EVIDENCE = 12.0  # less is a speck of noise, even beside a call
_NEAR = 200  # frames from twice as much, within which it may be part of a faint call
_SPECKS = 0.003  # of evidence in each cell, which is twice what noise gives
_LEAKAGE = 10**-3.5  # of a frame's strongest cell; fainter ones may be its splatter
_DECAY_DB = 6.0  # an echo's tail falls by more between the first and the last third of a dip


@dataclass(frozen=True, eq=False)
class Patch:
    """Times count frames and frequencies bins, and powers are in units of the background."""

    start: int
    loudness: np.ndarray  # of each frame from `start`
    spectrum: np.ndarray  # the sum in each bin
    snr: float  # the power of its strongest cell over the background
    evidence: float  # its energy over the background's in one cell
    is_inside: bool  # the band that is searched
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
        loud = np.flatnonzero(self.spectrum >= EDGE * self.spectrum.max())
        return range(loud[0], loud[-1] + 1)

    @cached_property
    def sounding(self) -> int:
        """How many frames are that loud."""
        return int(np.count_nonzero(self.loudness >= EDGE * self.level))

    def above(self, level: float) -> range:
        loud = np.flatnonzero(self.loudness >= level)
        return range(self.start + int(loud[0]), self.start + int(loud[-1]) + 1)

    def during(self, frames: range) -> np.ndarray:
        """The loudness in any frames."""
        found, first = np.zeros(len(frames)), max(frames.start, self.start)
        own = self.loudness[first - self.start : max(frames.stop - self.start, 0)]
        found[first - frames.start :][: len(own)] = own
        return found

    def __add__(self, other: "Patch") -> "Patch":
        stops = (patch.start + len(patch.loudness) for patch in (self, other))
        frames = range(min(self.start, other.start), max(stops))
        return replace(
            self,
            start=frames.start,
            loudness=self.during(frames) + other.during(frames),
            spectrum=self.spectrum + other.spectrum,
            snr=max(self.snr, other.snr),
            evidence=self.evidence + other.evidence,
            parts=(self.parts or (self,)) + (other.parts or (other,)),
        )


def patches(spectrogram: Spectrogram) -> list[Patch]:
    """None crosses an edge of the band."""
    unit, band, found = spectrogram.unit, spectrogram.bins, []
    floor = raised(spectrogram.power, spectrogram.background, band)
    heights = spectrogram.power / floor
    is_on = _smoothed(heights) > _ON
    for bins in (slice(0, band.start), slice(band.start, band.stop), slice(band.stop, None)):
        for frames in _active(is_on[:, bins], heights[:, bins]):
            power, under = (x[frames, bins] / unit[bins] for x in (spectrogram.power, floor))
            for patch in _labelled(power, under, is_on[frames, bins]):
                spectrum = np.zeros(heights.shape[1], np.float32)
                spectrum[bins] = patch.spectrum
                place = {"start": frames.start + patch.start, "spectrum": spectrum}
                found.append(replace(patch, **place, is_inside=bins.start == band.start))
    return found


def patch_within(spectrogram: Spectrogram, span: range, band: Band) -> Patch | None:
    """Of all the cells in a span of samples and a band."""
    first, stop = np.searchsorted(spectrogram.centres, [span.start, span.stop]) + np.array([-1, 1])
    low, high = (round(edge * spectrogram.window) for edge in band)
    first, low = max(int(first), 2), min(max(low, 1), spectrogram.window // 2 - 1)
    heights = spectrogram.power[first - 2 : stop + 2] / spectrogram.background
    is_on = (_smoothed(heights) > _ON)[2:-2]
    is_on[:, :low] = is_on[:, max(high, low) + 1 :] = False
    heights = np.maximum(heights[2:-2] - 1, 0) * is_on
    if not heights.any():
        return None
    excess = heights * spectrogram.background / spectrogram.unit
    evidence = float(heights.sum()) / _CELLS_PER_DEGREE
    # A long box holds specks of noise, however empty it is.
    evidence -= _SPECKS * len(heights) * (high - low + 1)
    return Patch(
        first, excess.sum(axis=1), excess.sum(axis=0), float(heights.max() + 1), evidence, True
    )


def _smoothed(values: np.ndarray) -> np.ndarray:
    along = values.copy()
    for step in (1, 2):
        along[step:] += values[:-step]
        along[:-step] += values[step:]
    across = along.copy()
    across[:, 1:] += along[:, :-1]
    across[:, :-1] += along[:, 1:]
    across /= 15
    return across


def _active(is_on: np.ndarray, heights: np.ndarray) -> list[slice]:
    """The unbroken runs of frames that have enough evidence for a patch, in or near a sound."""
    is_active = is_on.any(axis=1)
    evidence = np.zeros(len(is_on) + 1)
    evidence[1:][is_active] = ((heights[is_active] - 1) * is_on[is_active]).sum(axis=1)
    evidence = evidence.cumsum() / _CELLS_PER_DEGREE
    runs = np.flatnonzero(np.diff(is_active, prepend=False, append=False)).reshape(-1, 2)
    sums, is_near = np.diff(evidence[runs])[:, 0], np.zeros(len(is_on), bool)
    for first, stop in runs[sums >= 2 * _EVIDENCE].tolist():
        is_near[max(first - _NEAR, 0) : stop + _NEAR] = True
    return [slice(*run) for run in runs[(sums >= _EVIDENCE) & is_near[runs[:, 0]]].tolist()]


def _labelled(power: np.ndarray, floor: np.ndarray, is_on: np.ndarray) -> Iterator[Patch]:
    excess = np.maximum(power - floor, 0) * is_on
    smooth = _smoothed(excess)
    labels, _ = ndimage.label(is_on & (smooth > _LEAKAGE * smooth.max(axis=1, keepdims=True)))
    evidence = np.bincount(labels.ravel(), (excess / floor).ravel()) / _CELLS_PER_DEGREE
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if evidence[label] < _EVIDENCE:
            continue
        own = excess[box] * (labels[box] == label)
        heights = own / floor[box]
        loudness = np.convolve(own.sum(axis=1), [0.25, 0.5, 0.25])[1:-1]
        for start, stop in _parts(loudness, [0, *_cuts(own, loudness, floor[box]), len(own)]):
            spectrum = np.zeros(power.shape[1], np.float32)
            spectrum[box[1]] = own[start:stop].sum(axis=0)
            snr, total = float(heights[start:stop].max()), float(heights[start:stop].sum())
            if total:
                place = box[0].start + start, loudness[start:stop], spectrum
                yield Patch(*place, snr + 1, total / _CELLS_PER_DEGREE, True)


def _parts(loudness: np.ndarray, cuts: list[int]) -> Iterator[tuple[int, int]]:
    """A foot that is long beside its sound is another: an echo, or a noise that the sound met."""
    for start, stop in pairwise(cuts):
        loud = start + np.flatnonzero(loudness[start:stop] >= EDGE * loudness[start:stop].max())
        first, last = loud[0] - HOPS_PER_WINDOW, loud[-1] + HOPS_PER_WINDOW + 1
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
    before, dips = _dips(loudness)
    for dip, after in dips:
        lower = min(loudness[before], loudness[after])
        soft = before + np.flatnonzero(loudness[before:after] <= DIP * lower)
        frames = slice(max(soft[0] - 2, 0), soft[-1] + 3)
        is_heard = loudness[dip] > 4 * noise[dip] and 2 * len(soft) < len(loudness)
        if not (is_heard and _is_soft_part(excess[frames], loudness[frames], ridge[frames])):
            yield dip
        elif loudness[before] > loudness[after]:
            continue
        before = after


def _dips(loudness: np.ndarray) -> tuple[int, list[tuple[int, int]]]:
    """The first peak, then each place that lies far below the peaks beside it, with the next."""
    values, peaks, dips, low = loudness.tolist(), [0], [], 0
    for index, value in enumerate(values):
        if values[low] <= DIP * min(value, values[peaks[-1]]):
            dips.append(low)
            peaks.append(low := index)
        elif value > values[peaks[-1]]:
            peaks[-1] = low = index
        elif value < values[low]:
            low = index
    return peaks[0], list(zip(dips, peaks[1:], strict=True))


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
