"""A long record as a short one with the same lines, at the same precision.

The band around each line is kept, and the result is sampled so seldom that the bands alias to
separate places and together fill the spectrum. Filtering changes no steady or slowly changing tone,
and the noise stays as dense as it was.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from chirplike.core import limits
from chirplike.core.spectra import dft_frequencies, inverse_dft, split
from chirplike.support.errors import InputError

# Each band fades into the next as a normal distribution of so many bins does. Five deviations from
# its middle, in frequency and in time, such an edge is 110 dB down. It spoils 1.7% at each end.
_EDGE, _DEVIATIONS = 48, 5
_HALF_BAND = _EDGE * (_DEVIATIONS + 1)  # the last deviation is room for the line's own width
_SHORTEST = 4096  # room for three bands, and quick to search
_BLOCK = 256  # bins that share one floor while lines are sought
_MOST_IN_DOUBLE = 2**23  # beyond this, single precision saves memory and adds noise 135 dB down


@dataclass(frozen=True)
class Narrowed:
    values: np.ndarray
    first: int  # the sample of the record at which the first value stands
    stride: float  # samples of the record from each value to the next
    size: int  # of the short transform; a bin has the same width in both
    borders: np.ndarray  # bins of the short spectrum at which one band gives way to the next
    zones: np.ndarray  # for each band, how many widths of the short spectrum lie below it
    lines_left_out: int

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.values)

    def aliased(self, alpha: float) -> float:
        """From radians per sample of the record to radians per value."""
        signed = math.remainder(alpha * self.stride, 2 * math.pi)
        return signed if self.is_complex else abs(signed)

    def unaliased(self, alpha: float) -> tuple[int, int] | None:
        """The sign and whole turns that restore a frequency within π. None where two bands mix."""
        place = alpha * self.size / (2 * math.pi)
        if (
            abs(place) > self.borders[-1] - _EDGE * _DEVIATIONS
            or np.abs(self.borders - place).min() < _EDGE * _DEVIATIONS
        ):
            return None
        zone = int(self.zones[np.sum(self.borders[:-1] < place)])
        return _restoring(zone, self.is_complex)


def narrowed(values: np.ndarray, band: Sequence[float] | None, known: Iterable[float]) -> Narrowed:
    """Frequencies are in radians per sample."""
    from scipy.fft import fft, next_fast_len, rfft

    n, length, mean = len(values), next_fast_len(len(values), real=True), values.mean()
    scale, is_complex = float(np.ptp(split(values))), np.iscomplexobj(values)
    single = np.complex64 if is_complex else np.float32
    centred = np.zeros(length, values.dtype if n <= _MOST_IN_DOUBLE else single)
    for start in range(0, n, _MOST_IN_DOUBLE // 8):
        part = values[start : start + _MOST_IN_DOUBLE // 8]
        centred[start : start + len(part)] = (part - mean) / scale
    spectrum = (fft if is_complex else rfft)(centred, overwrite_x=True)
    del centred
    per_radian = length / (2 * math.pi)
    needed = [round(alpha * per_radian) for alpha in known]
    within = np.multiply(band or (-math.pi, math.pi), per_radian)
    lines = needed + _lines(spectrum, within, is_complex)
    size, kept = _separating_size(lines, min(limits.MAX_SAMPLES // (1 + is_complex), n), is_complex)
    if missing := len({*needed} - {*kept}):
        raise InputError(
            f"In more than {limits.MAX_UNNARROWED:,} samples there is room for only "
            f"{len(needed) - missing} of these {len(needed)} frequencies. Set a shorter length, "
            "resample, or ask for fewer."
        )
    borders, zones = _bands(kept, size, is_complex)

    stride = length / size
    first = math.ceil(_DEVIATIONS * length / (2 * math.pi * _EDGE))
    short = _folded(spectrum, size, borders, zones, first / length, is_complex)
    count = int((n - 1 - 2 * first) / stride) + 1
    thinned = inverse_dft(short, size, 1 + is_complex)[:count] * (scale / stride) + mean
    return Narrowed(thinned, first, stride, size, borders, zones, len(lines) + 1 - len(kept))


def _lines(spectrum: np.ndarray, within: np.ndarray, is_complex: bool) -> list[int]:
    """Candidates, strongest first. Noise gives one in about every other record."""
    blocks = -(-len(spectrum) // _BLOCK)
    # The last block overlaps its neighbour rather than falls short.
    starts = np.minimum(np.arange(blocks) * _BLOCK, len(spectrum) - _BLOCK)
    sizes = np.lib.stride_tricks.sliding_window_view(np.abs(spectrum), _BLOCK)[starts]
    bins, heights = starts + sizes.argmax(axis=1), sizes.max(axis=1).astype(float) ** 2
    sizes.partition(_BLOCK // 2, axis=1)
    floors = sizes[:, _BLOCK // 2].astype(float) ** 2 / math.log(2)
    around = np.pad(heights, 1)
    clear = heights > floors * math.log(2 * len(spectrum))
    # A strong line's skirt makes the near end of the next block look like a peak.
    near = np.pad(np.diff(bins) < _BLOCK // 2, 1)
    clear &= ~(near[:-1] & (around[:-2] >= heights)) & ~(near[1:] & (around[2:] > heights))
    bins -= is_complex * len(spectrum) * (2 * bins >= len(spectrum))
    clear &= (bins >= within[0] - 1) & (bins <= within[1] + 1)
    order = np.argsort(-heights[clear], kind="stable")
    return bins[clear][order][: limits.DEFAULT_MAX_COMPONENTS].tolist()


def _aliases(bin_: int, sizes: np.ndarray, is_complex: bool) -> tuple[np.ndarray, np.ndarray]:
    """Its place in a spectrum of each size, and its zone."""
    turns, place = np.divmod(bin_ + sizes // 2, sizes)
    place -= sizes // 2
    return (place, turns) if is_complex else (np.abs(place), 2 * bin_ // sizes)


def _restoring(zone: int, is_complex: bool) -> tuple[int, int]:
    """The sign and the whole turns from a place in that zone to its bin."""
    return (1, zone) if is_complex else (-1 if zone % 2 else 1, (zone + 1) // 2)


def _separating_size(lines: list[int], most: int, is_complex: bool) -> tuple[int, list[int]]:
    """The least that keeps the bands apart, and the lines that have room, 0 Hz among them."""
    sizes, kept = np.arange(min(_SHORTEST // (1 + is_complex), most // 2 * 2), most + 1, 2), [0]
    for line in lines:
        place, zone = _aliases(line, sizes, is_complex)
        fits = np.abs(place) < sizes // 2 - 2 * _HALF_BAND
        for other in kept:
            other_place, other_zone = _aliases(other, sizes, is_complex)
            fits &= (zone == other_zone) | (np.abs(place - other_place) > 2 * _HALF_BAND)
        if fits.any():
            sizes = sizes[fits]
            kept.append(line)
    return int(sizes[0]), kept


def _bands(lines: list[int], size: int, is_complex: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each band's upper border and zone. The last ends short of the fold."""
    places, zones = np.transpose(
        sorted(_aliases(line, np.array(size), is_complex) for line in lines)
    )
    changes = np.flatnonzero(np.diff(zones))
    borders = np.append((places[changes] + places[changes + 1]) / 2, size // 2 - _HALF_BAND)
    return borders, zones[np.append(changes, -1)]


def _folded(
    spectrum: np.ndarray,
    size: int,
    borders: np.ndarray,
    zones: np.ndarray,
    shift: float,
    is_complex: bool,
) -> np.ndarray:
    """The short spectrum of the filtered record, advanced by a share `shift` of its length."""
    from scipy.special import ndtr

    places = np.rint(dft_frequencies(size, 1 + is_complex) * size / (2 * np.pi)).astype(int)
    below = ndtr((np.append(-borders[-1], borders)[:, None] - places) / _EDGE)
    short = np.zeros(len(places), complex)
    for gain, zone in zip(np.diff(below, axis=0), zones.tolist(), strict=True):
        sign, turns = _restoring(zone, is_complex)
        bins = turns * size + sign * places
        # Past the Nyquist frequency, a real record's spectrum holds nothing new.
        part = spectrum.take(bins, mode="wrap") * (is_complex | (bins < len(spectrum)))
        part = gain * part * np.exp(2j * np.pi * shift * bins)
        short += part.conj() if sign < 0 else part
    return short
