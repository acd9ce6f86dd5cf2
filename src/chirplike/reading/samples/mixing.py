"""Mix channels down, and notice gaps, cancelling channels and clipping on the way."""

from collections.abc import Iterator

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.common.faults import listing, sample_place
from chirplike.reading.common.source import Source

# Unrelated channels keep 1/channels of their power when averaged; well under that, they cancel.
_CANCELLING = 0.2
_FLAT_TOP_JUMP = 8  # in quantisation steps


def mixed(block: np.ndarray) -> np.ndarray:
    """The mean of the channels. Adding columns is several times faster than mean(axis=1)."""
    channels = block.shape[1]
    return sum(block.T[1:], block[:, 0]) / channels


def mono_blocks(
    source: Source, start: int, stop: int, *, may_cancel: bool = False, gaps: bool = False
) -> Iterator[np.ndarray]:
    """Stream the mean of the channels, refusing gaps and, at the end, channels that cancel.

    With `gaps`, a gap comes as NaN.
    """
    mixed_power = channel_power = 0.0
    for block in source.blocks(start, stop):
        mono = mixed(block)
        is_whole = np.isfinite(mono).all()
        if not is_whole and gaps:
            mono[np.isinf(mono)] = np.nan
        elif not is_whole:
            index = int(np.argmin(np.isfinite(mono)))
            raise InputError(
                f"there is a gap: {sample_place(start + index)} is {mono[index]}. "
                "Fill it in, or set start and length to a stretch without gaps."
            )
        if source.channels > 1 and is_whole and not may_cancel:
            mixed_power += mono.var() * len(mono)
            channel_power += np.mean([channel.var() for channel in block.T]) * len(mono)
        start += len(mono)
        yield mono
    if mixed_power < _CANCELLING * channel_power / source.channels:
        raise InputError(
            "the channels cancel when averaged, as if one were inverted. "
            f"Set channel to one of: {listing(range(1, source.channels + 1))}."
        )


def load_mono(source: Source, start: int, stop: int, **allowed: bool) -> np.ndarray:
    samples = np.empty(stop - start)
    filled = 0
    for block in mono_blocks(source, start, stop, **allowed):
        samples[filled : filled + len(block)] = block
        filled += len(block)
    return samples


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
    extreme = (values == values.max()) | (values == values.min())
    repeats = extreme[1:] & (values[1:] == values[:-1])
    if np.count_nonzero(repeats) < 2:
        return 0
    if full_scale is not None:
        at_full_scale = np.abs(values) >= full_scale
        if np.count_nonzero(repeats & at_full_scale[1:]) >= 2:
            return int(np.count_nonzero(at_full_scale))
    # Below full scale, a rounded peak is flat too, but it is not entered with a jump.
    levels = np.unique(values)
    entries = np.abs(np.diff(values))[:-2][repeats[1:-1] & repeats[2:]]
    if len(levels) > 4 and np.any(entries > _FLAT_TOP_JUMP * np.diff(levels).min()):
        return int(np.count_nonzero(extreme))
    return 0
