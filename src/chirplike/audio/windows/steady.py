"""Find a loud, steady stretch of a recording in one pass and constant memory."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from chirplike.audio.windows.edges import silent_lead
from chirplike.core.limits import MAX_NARROWED, MAX_SAMPLES
from chirplike.io.common.limits import MAX_LOADED_SAMPLES, MAX_SCANNED_SAMPLES
from chirplike.io.common.quantities import parse_span
from chirplike.io.common.source import Source
from chirplike.io.record import Record
from chirplike.io.samples.mixing import load_mono, mono_blocks
from chirplike.io.window import Window, check_size, extent_text, window_of
from chirplike.support.errors import InputError

DEFAULT_SECONDS = 0.05
SHORTEST_DEFAULT = 512
DEFAULT_WITHOUT_RATE = 1024
ALWAYS_WHOLE = 2048
_HOPS = 8  # a window is tried at every eighth of its length
# A click in silence is steady nowhere; this small weight on plain loudness still finds it.
_LOUDNESS_WEIGHT = 0.01


def steady_window(record: Record, start: Any, length: Any) -> Window:
    """It fills in what is not given."""
    source, ratio = record.source, record.ratio
    if source.times is not None:
        return record.window(start, length)
    with record.reading():
        begin, span = parse_span("start", start), parse_span("length", length)
        if span:  # before counting, which may decode the whole file
            _check_size(span.samples(source.rate), ratio, MAX_SAMPLES)
        window = window_of(source, begin, span)
        if not span:
            # A series with gaps may have no stretch that is steady, and needs all its samples.
            is_whole = source.has_gaps and window.length <= MAX_SAMPLES
            if not is_whole and (begin or not _is_short(window.length, source.rate, ratio)):
                window = replace(
                    window, length=min(window.length, default_length(source.rate, ratio))
                )
            _check_size(window.length, ratio, MAX_SAMPLES)
        if begin or window.stop == source.count():
            return window
        return _steadiest(source, window.length)


def checked_window(record: Record, start: Any, length: Any) -> Window:
    """What is not given means the start, or the end, of the record."""
    with record.reading():
        begin, span = parse_span("start", start), parse_span("length", length)
        if span and record.source.times is None:  # before counting, which may decode the whole file
            _check_size(span.samples(record.source.rate), record.ratio, MAX_NARROWED)
        return window_of(record.source, begin, span)


def _steadiest(source: Source, size: int) -> Window:
    if (total := source.count()) > MAX_SCANNED_SAMPLES:
        raise InputError(
            f"the file has {extent_text(source)}, and the search for a window is limited to "
            f"{MAX_SCANNED_SAMPLES:,}. Set start."
        )
    start = min(steadiest_start(map(_hushed, mono_blocks(source, 0, total)), size), total - size)
    if not source.time_unit:
        # A slow ring-down looks steadiest with a little of the silence before it.
        before = min(start, size // 2)
        samples = _hushed(load_mono(source, start - before, start + size))
        start = min(start + silent_lead(samples[:before], samples[before:]), total - size)
    return Window(start, size, "as the loudest steady stretch")


def _hushed(samples: np.ndarray) -> np.ndarray:
    """To the search for a window a gap is silence, which it avoids. I is as loud as Q."""
    gaps = np.isnan(samples := samples.real)
    if gaps.any():
        samples[gaps] = 0 if gaps.all() else samples[~gaps].mean()
    return samples


def default_length(rate: float | None, ratio: Fraction) -> int:
    usual = round(min(DEFAULT_SECONDS * rate, 2.0**62)) if rate else DEFAULT_WITHOUT_RATE
    return min(max(usual, math.ceil(SHORTEST_DEFAULT / ratio)), math.floor(MAX_SAMPLES / ratio))


def _is_short(total: int, rate: float | None, ratio: Fraction) -> bool:
    is_short = total * ratio <= ALWAYS_WHOLE or total <= 2 * default_length(rate, ratio)
    return is_short and total * ratio <= MAX_SAMPLES


def _check_size(size: int, ratio: Fraction, most: int) -> None:
    if (output := int(size * ratio)) > most:
        raise InputError(
            f"the window has {output:,} samples{' after resampling' * (ratio != 1)}, and the limit "
            f"for a fit is {most:,}. Set a shorter length, or resample to a lower rate"
            f"{', or use describe' * (most == MAX_SAMPLES)}."
        )
    check_size(size, ratio, max(most, MAX_LOADED_SAMPLES))


def steadiest_start(blocks: Iterable[np.ndarray], length: int) -> int:
    """Where the best window of about `length` samples begins."""
    hop = max(1, length // _HOPS)
    pending = means = variances = np.empty(0)
    first_hop = best_hop = 0
    best_score = -np.inf
    for block in blocks:
        pending = np.concatenate([pending, block])
        whole = len(pending) // hop * hop
        hops, pending = pending[:whole].reshape(-1, hop), pending[whole:]
        means = np.concatenate([means, hops.mean(axis=1)])
        variances = np.concatenate([variances, hops.var(axis=1)])
        if len(means) < _HOPS:
            continue
        scores = _scores(means, variances)
        if scores.max() > best_score:
            best_score, best_hop = scores.max(), first_hop + int(scores.argmax())
        first_hop += len(scores)
        means, variances = means[len(scores) :], variances[len(scores) :]
    return best_hop * hop


def _scores(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Per window: the level of its quietest quarter, times that level's ratio to the loudest."""
    count = len(means) - _HOPS + 1
    hop_means = np.stack([means[hop : hop + count] for hop in range(_HOPS)])
    hop_variances = np.stack([variances[hop : hop + count] for hop in range(_HOPS)])
    # Power is taken about the window's own mean, so that an offset is not loudness.
    power = hop_variances + (hop_means - hop_means.mean(axis=0)) ** 2
    levels = np.sqrt(power[0::2] + power[1::2])
    quietest, loudest = levels.min(axis=0), levels.max(axis=0)
    steadiness = np.divide(quietest, loudest, out=np.zeros(count), where=loudest > 0)
    return quietest * steadiness + _LOUDNESS_WEIGHT * levels.mean(axis=0)
