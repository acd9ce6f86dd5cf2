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
# The overlap of two spectra, from 0 to 1. Two independent draws of one noise have π/4, so two
# microphones at one source stay above this.
_ALIKE = 0.6
_IN_QUADRATURE = 0.95  # I and Q are so at every frequency; microphones only at a few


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


def channel_warnings(source: Source, start: int, stop: int) -> list[str]:
    """Whether the channels that are averaged are unlike each other."""
    if source.channels == 1:
        return []
    block = np.vstack(list(source.blocks(start, min(stop, start + _COMPARED))))
    block = np.where(np.isfinite(block), block, 0.0)
    spectra = np.fft.rfft((block - block.mean(axis=0)).T * np.hanning(len(block)))
    sizes = np.linalg.norm(spectra, axis=1)
    if not sizes.any():
        return []
    remedy = f"set channel to one of: {listing(range(1, source.channels + 1))}"
    crossed = np.abs((spectra[0] * spectra[1].conj()).imag).sum()
    if source.channels == 2 and crossed > _IN_QUADRATURE * (sizes @ sizes) / 2:
        return [
            "the channels are unlike each other, and look like I and Q; their average has the "
            f"wrong amplitude and phase, and loses the sign of each frequency; {remedy}"
        ]
    shapes = np.abs(spectra) / np.maximum(sizes, 1e-300)[:, None]
    if (shapes @ shapes[sizes.argmax()]).min() < _ALIKE:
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
    # Below full scale, a rounded peak is flat too, but it is not entered with a jump.
    levels = np.unique(values[is_present])
    entries = np.abs(np.diff(values))[:-2][repeats[1:-1] & repeats[2:]]
    if len(levels) > 4 and np.any(entries > _FLAT_TOP_JUMP * np.diff(levels).min()):
        return int(np.count_nonzero(extreme))
    return 0
