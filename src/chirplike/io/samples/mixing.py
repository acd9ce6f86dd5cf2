"""A source's samples, averaged if it still has several channels, and their clipping."""

from collections.abc import Iterator

import numpy as np

from chirplike.core.spectra import split
from chirplike.io.common.source import Source

_FLAT_TOP_JUMP = 8  # in quantisation steps


def mixed(block: np.ndarray) -> np.ndarray:
    """The mean of the channels, with NaN for a gap in any.

    Adding columns is several times faster than mean(axis=1).
    """
    mono = sum(block.T[1:], block[:, 0]) / block.shape[1]
    mono[np.isinf(mono)] = np.nan
    return mono


def mono_blocks(source: Source, start: int, stop: int) -> Iterator[np.ndarray]:
    return map(mixed, source.blocks(start, stop))


def load_mono(source: Source, start: int, stop: int) -> np.ndarray:
    samples = np.empty(stop - start, complex if source.is_complex else float)
    filled = 0
    for block in mono_blocks(source, start, stop):
        samples[filled : filled + len(block)] = block
        filled += len(block)
    return samples


def clipping_warnings(source: Source, start: int, stop: int) -> list[str]:
    """Each channel is looked at alone, since averaging hides a flat top."""
    clipped = sum(
        max(_clipped_samples(channel, source.full_scale) for channel in split(block).T)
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
    # A floor at zero, as in counts or rainfall, is no instrument's limit.
    extreme = (values == np.fmax.reduce(values)) | (values == (np.fmin.reduce(values) or np.nan))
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
