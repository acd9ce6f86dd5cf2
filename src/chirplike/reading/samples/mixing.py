"""Mix channels down, and notice cancelling channels and clipping on the way."""

from collections.abc import Iterator

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.common.faults import listing
from chirplike.reading.common.source import Source

# Unrelated channels keep 1/channels of their power when averaged; well under that, they cancel.
_CANCELLING = 0.2
_FLAT_TOP_JUMP = 8  # in quantisation steps
_COMPARED = 2**15  # samples of each channel: under a second, and plenty for a spectrum
# Two microphones at one source differ by up to 10 dB, in level or in an octave that matters, which
# is one with a fiftieth of a channel's energy.
_UNLIKE, _MATTERS = 10**1.5, 0.02
# Of the most that there can be. One of I and Q leads throughout; between microphones, each leads at
# some frequencies. A receiver's noise also fills the band, where a room's falls away.
_TURNING = 0.6


def mixed(block: np.ndarray) -> np.ndarray:
    """The mean of the channels, with NaN for a gap in any.

    Adding columns is several times faster than mean(axis=1).
    """
    mono = sum(block.T[1:], block[:, 0]) / block.shape[1]
    mono[np.isinf(mono)] = np.nan
    return mono


def mono_blocks(
    source: Source, start: int, stop: int, *, may_cancel: bool = False
) -> Iterator[np.ndarray]:
    """Stream the mean of the channels and, at the end, refuse channels that cancel."""
    mixed_power = channel_power = 0.0
    for block in source.blocks(start, stop):
        mono = mixed(block)
        if source.channels > 1 and not may_cancel:
            gaps = np.isnan(mono)
            whole, mean = (block[~gaps], mono[~gaps]) if gaps.any() else (block, mono)
            if len(mean):
                mixed_power += mean.var() * len(mean)
                channel_power += np.mean([channel.var() for channel in whole.T]) * len(mean)
        yield mono
    if mixed_power < _CANCELLING * channel_power / source.channels:
        raise InputError(
            "the channels cancel when averaged, as if one were inverted. "
            f"Set channel to one of: {listing(range(1, source.channels + 1))}."
        )


def load_mono(source: Source, start: int, stop: int, *, may_cancel: bool = False) -> np.ndarray:
    samples = np.empty(stop - start)
    filled = 0
    for block in mono_blocks(source, start, stop, may_cancel=may_cancel):
        samples[filled : filled + len(block)] = block
        filled += len(block)
    return samples


def channel_warnings(source: Source, start: int, stop: int, near: int = 0) -> list[str]:
    """Whether the channels that are averaged are unlike each other, around the sample `near`."""
    if source.channels == 1:
        return []
    start = max(start, min(near - _COMPARED // 2, stop - _COMPARED))
    block = np.vstack(list(source.blocks(start, min(stop, start + _COMPARED))))
    block = np.where(np.isfinite(block), block, 0.0)
    spectra = np.fft.rfft((block - block.mean(axis=0)).T * np.hanning(len(block)))
    sizes = np.linalg.norm(spectra, axis=1)
    if not sizes.any():
        return []
    remedy = f"set channel to one of: {listing(range(1, source.channels + 1))}"
    crossed = abs((spectra[0] @ spectra[1].conj()).imag)
    low, high = (np.median(half) for half in np.array_split(np.abs(spectra[0]) ** 2, 2))
    if source.channels == 2 and crossed > _TURNING * sizes.prod() and low < _UNLIKE * high:
        return [
            "the channels are unlike each other, and look like I and Q; their average has the "
            f"wrong amplitude and phase, and loses the sign of each frequency; {remedy}"
        ]
    # Below the eighth bin, an octave has too few to be compared.
    cuts = np.append(0, 2 ** np.arange(3, (spectra.shape[1] - 1).bit_length()))
    octaves = np.add.reduceat(np.abs(spectra) ** 2, cuts, axis=1) + 1e-300
    matters = (octaves > _MATTERS * octaves.sum(axis=1, keepdims=True)).any(axis=0)
    if (octaves.max(axis=0) > _UNLIKE * octaves.min(axis=0))[matters].any():
        return [
            "the channels are unlike each other, as if from different sensors, and their average "
            f"is neither; {remedy}"
        ]
    return []


def clipping_warnings(source: Source, start: int, stop: int) -> list[str]:
    """Each channel is looked at alone, since averaging hides a flat top."""
    clipped = sum(
        max(_clipped_samples(channel, source.full_scale) for channel in block.T)
        for block in source.blocks(start, stop)
    )
    if not clipped:
        return []
    share = f"{clipped:,} of {stop - start:,} samples"
    if source.time_unit:
        return [
            f"{share} sit at the lowest or highest value; a floor or ceiling, whether natural or "
            "a sensor's, adds harmonics to a cycle"
        ]
    if source.full_scale:
        advice = "choose a quieter stretch, or record at a lower gain"
    else:
        advice = "if that limit is the instrument's, choose a stretch that stays within it"
    return [f"{share} look clipped, which adds false harmonics; {advice}"]


def _clipped_samples(values: np.ndarray, full_scale: float | None) -> int:
    is_present = np.isfinite(values)
    if not is_present.all():
        values = np.where(is_present, values, np.nan)
    extreme = (values == np.fmax.reduce(values)) | (values == np.fmin.reduce(values))
    repeats = extreme[1:] & (values[1:] == values[:-1])
    if np.count_nonzero(repeats) < 2:
        return 0
    if full_scale is not None:
        at_full_scale = np.abs(values) >= full_scale
        if np.count_nonzero(repeats & at_full_scale[1:]) >= 2:
            return int(np.count_nonzero(at_full_scale))
    # Below full scale, a rounded peak is flat too, but it is not entered with a jump. One
    # such peak alone is a quirk of the converter.
    levels = np.unique(values[is_present])
    entries = np.abs(np.diff(values))[:-2][repeats[1:-1] & repeats[2:]]
    if len(levels) > 4 and np.sum(entries > _FLAT_TOP_JUMP * np.diff(levels).min()) > 1:
        return int(np.count_nonzero(extreme))
    return 0
