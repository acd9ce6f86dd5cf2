"""A signal to track, whether it is in memory or in a file."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.audio.settings import TrackSettings
from chirplike.audio.spool import BLOCK, Spool, variance_of
from chirplike.core import limits
from chirplike.core.recording import Axes, Recording
from chirplike.core.rounding import is_constant
from chirplike.core.settings import checked_sample_rate, checked_vector
from chirplike.io.stream import Stream, refuse_complex
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, as_flags


@dataclass(frozen=True, eq=False)
class Signal:
    """Checked samples. Gaps are NaN."""

    samples: Spool  # in single precision if that loses nothing, as for most audio
    rate: float
    variance: float
    name: str
    start_s: float  # of the first sample, in its file
    notes: tuple[str, ...]
    warnings: tuple[Flag, ...]
    expansion: float = 1.0  # as in `Track`
    file_span: tuple[float, float] = (0, math.inf)  # of the recording, of which this may be a part
    own_start_s: float = 0.0  # the file's own time at its first sample, as in a table's column

    @property
    def count(self) -> int:
        return len(self.samples)


def from_memory(y: Any, sample_rate: float | None, settings: TrackSettings) -> Signal:
    recording = y if isinstance(y, Recording) else Recording(y, None)
    rate = checked_sample_rate(recording.sample_rate) or sample_rate
    if sample_rate not in (None, rate):
        raise InputError(
            f"sample_rate is {sample_rate:g} Hz, but the recording has {rate:g} Hz. Leave it out."
        )
    if recording.times is not None:
        raise InputError("A track needs even samples, and these times are uneven. Use fit.")
    rate, samples = _required(rate), checked_vector(_masked(recording.samples), gaps=True)
    refuse_complex(np.iscomplexobj(samples))
    start_s = recording.start / (recording.file_rate or rate)
    part = settings.part(len(samples), rate, recording.file_rate or rate, start_s)
    file_s = max(recording.file_samples / (recording.file_rate or rate), len(samples) / rate)
    signal = _copied(lambda a, b: samples[a:b], part, rate, start_s, recording)
    return replace(signal, file_span=(0, file_s), own_start_s=_own_start_s(recording.axes, start_s))


def from_stream(stream: Stream, settings: TrackSettings) -> Signal:
    if not stream.sample_rate or stream.source.times is not None:
        stream.check()  # its reason for a missing rate is the better one
    rate = _required(stream.sample_rate)
    part = settings.part(stream.count, rate, stream.file_rate or rate)
    stream.check(part)
    first = stream.source.start_s
    return replace(
        _copied(stream.samples, part, rate, first, stream),
        file_span=(first, first + stream.count / rate),
        own_start_s=_own_start_s(stream.source.axes, 0.0),
    )


def _own_start_s(axes: Axes | None, window_s: float) -> float:
    is_timed = axes and axes.time_label and not axes.dated
    return axes.first_time * axes.seconds_per_unit - window_s if axes and is_timed else 0.0


def _masked(values: Any) -> Any:
    """A track passes over an infinite sample, as over NaN."""
    with suppress(TypeError, ValueError):  # `checked_vector` says what is wrong
        if np.isinf(values).any():
            return np.ma.masked_invalid(values)
    return values


def _required(rate: float | None) -> float:
    if rate is None:
        raise InputError(
            "The signal has no sample rate, and a track is in seconds and Hz. "
            "Set sample_rate (--sample-rate on the command line)."
        )
    return rate


def _copied(
    read: Callable[[int, int], np.ndarray],
    part: range,
    rate: float,
    start_s: float,
    origin: Recording | Stream,
) -> Signal:
    """Decode once, and learn on the way what must be known of the whole."""
    count, start_s = len(part), start_s + part.start / rate
    if count < limits.MIN_SAMPLES:
        raise InputError(f"The signal is too short: it has {count} samples. Give a longer one.")
    samples, present, peak, ends = Spool(np.float32), 0, 0.0, list[float]()
    for start in part[:: 4 * BLOCK]:
        block = read(start, min(start + 4 * BLOCK, part.stop))
        known = block[np.isfinite(block)]
        ends += [known.min(), known.max()] if known.size else []
        peak = max(map(abs, [peak, *ends[-2:]]))
        if peak > 1e100:
            raise InputError("The samples are too large to square. Rescale them.")
        if samples.dtype == np.float32 and (peak > 1e30 or (known.astype("f4") != known).any()):
            single, samples = samples, Spool(float)
            for earlier in single.blocks():
                samples.append(earlier)
        samples.append(np.where(np.isfinite(block), block, np.nan))
        present += known.size
    if not present:
        raise InputError("Every sample is NaN or infinite. Check the recording.")
    if 0 < peak < 1e-100:
        raise InputError("The samples are too small to square. Rescale them.")
    variance = 0.0 if is_constant(np.array(ends)) else variance_of(samples.blocks())
    warnings = list(as_flags(origin.warnings))
    if present < count:
        warnings.append(
            Flag(
                "left_out",
                f"{count - present:,} of {count:,} samples are NaN or infinite; "
                "what touches them is left out",
            )
        )
    if not variance:
        warnings.append(
            Flag("silent", "the signal is silent; check the recording, or choose another channel")
        )
    remarks = origin.notes, tuple(warnings)
    return Signal(samples, rate, variance, origin.name, start_s, *remarks, origin.expansion)
