"""What every format is turned into: samples that can be streamed, and facts about them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.core.recording import Axes
from chirplike.io.common.decoding import encoding_option
from chirplike.io.common.quantities import (
    centre_option,
    count_option,
    rate_option,
    rates_differ,
    unit_option,
    zone_option,
)
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks
from chirplike.support.units import unit_for_step

# Every format streams blocks of this size, so that results do not depend on the format.
BLOCK_FRAMES = 1 << 16
HEAD_BYTES = 4096
NONE = "none"  # as `time` or `error`: use no such column, whatever the headings say
MEAN = "mean"  # as `channel`
ALL = "all"  # as `series`: the rows are one, at the times that they give


@dataclass(frozen=True)
class Selection:
    """The options of `read` that say what the signal is. Numbers count from 1."""

    channel: int | str | None = None
    column: int | str | None = None
    variable: str | None = None
    sample_rate: float | None = None
    time: int | str | None = None
    time_unit: float | None = None  # in seconds
    timezone: tzinfo | None = None
    error: int | str | None = None
    series: str | None = None
    encoding: str | None = None
    iq: bool = False
    centre: float | None = None

    @classmethod
    def of(cls, **options: object) -> "Selection":
        """The user's options, checked."""
        if unknown := options.keys() - _CHECKS.keys():
            raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
        return cls(**{k: _CHECKS[k](k, value) for k, value in options.items() if value is not None})

    def refuse_variable(self) -> None:
        if self.variable is not None:
            raise InputError("only .mat and .xlsx files have variables. Leave variable unset.")


def _column(option: str, value: object) -> int | str | None:
    if not isinstance(value, str):
        return count_option(option, value)
    return NONE if option != "column" and value.strip().lower() == NONE else value.strip()


def _switch(option: str, value: object) -> bool:
    if (word := str(value).strip().lower()) not in ("true", "yes", "false", "no"):
        raise InputError(f"{option} is {value!r}. Set it to true or false.")
    return word in ("true", "yes")


class InTwoParts(InputError):
    """A format has found that I and Q are two signals, which these options choose."""

    def __init__(self, option: str, real: int | str, imaginary: int | str) -> None:
        super().__init__(f"I and Q are {option} {real} and {imaginary}.")
        self.choices: list[dict[str, Any]] = [{option: real}, {option: imaginary}]


_CHECKS: dict[str, Callable[[str, object], Any]] = {
    "channel": lambda k, value: MEAN if str(value).lower() == MEAN else count_option(k, value),
    **dict.fromkeys(("column", "time", "error"), _column),
    **dict.fromkeys(("variable", "series"), lambda _, value: str(value)),
    "sample_rate": lambda _, value: rate_option("the sample rate", value),
    "time_unit": unit_option,
    "timezone": zone_option,
    "encoding": lambda _, value: encoding_option(value),
    "iq": _switch,
    "centre": centre_option,
}


@dataclass(frozen=True, eq=False)
class Source:
    """An opened signal.

    `blocks(start, stop)` yields doubles of shape (frames, channels), real unless it `is_complex`.
    `count()` gives the number of frames; it is a call because compressed audio has to be decoded to
    know it. `full_scale` is the magnitude at which the format clips, if it does. `time_unit` is set
    for a slow series, and it, `expansion` and `centre` are as in `Recording`. `close()` releases a
    decoder that is still open. `channel` is the one that was chosen. `start_s` is the time at which
    a sound's own editor shows its first sample.

    Only a table or array has the rest. `times`, `errors` and `axes` are as in a `Recording` of
    all of it, `lead` counts the gaps before its first sample, and `has_gaps` tells of any later.
    """

    blocks: Callable[[int, int], Iterator[np.ndarray]]
    count: Callable[[], int]
    rate: float | None
    channels: int = 1
    full_scale: float | None = None
    time_unit: str | None = None
    expansion: float = 1.0
    close: Callable[[], None] = lambda: None
    channel: int | None = None
    start_s: float = 0.0
    times: np.ndarray | None = None
    errors: np.ndarray | None = None
    axes: Axes | None = None
    lead: int = 0
    has_gaps: bool = False
    is_complex: bool = False
    centre: float | None = None

    def seconds_to(self, index: int) -> float:
        """From the first frame. Without a rate or times, a frame stands for a second."""
        return index / (self.rate or 1) if self.times is None else float(self.times[index])

    def need_even_times(self, what: str, remedy: str) -> None:
        if self.times is not None:
            raise InputError(
                f"{what} needs evenly spaced samples, but the times are uneven. {remedy} "
                "If the rows are even and only their times are not, set time to none."
            )

    def at_rate(self, rate: float) -> "Source":
        """The same samples at a rate that is known better than from their times."""
        same = replace(self, rate=rate, expansion=self.expansion * rate / (self.rate or rate))
        if self.rate and not rates_differ(rate, self.rate):
            return same
        axes = self.axes
        if axes and axes.dated:  # the dates no longer hold
            axes = Axes(value_label=axes.value_label)
        elif axes and axes.time_label:
            axes = replace(axes, seconds_per_unit=axes.seconds_per_unit * (self.rate or 1) / rate)
        return replace(same, time_unit=unit_for_step(1 / rate), axes=axes)


@dataclass(frozen=True)
class Header:
    """What an audio file claims. For compressed audio, `count` may be an estimate."""

    rate: float
    count: int


@dataclass(frozen=True)
class Format:
    """`recognises(head, suffix)` sees the first bytes. `suffixes` claim what nobody recognises."""

    recognises: Callable[[bytes, str], bool]
    open: Callable[[Path, Selection, Remarks], Source]
    suffixes: tuple[str, ...] = ()
    peek: Callable[[Path], Header | None] = lambda _: None


def array_source(values: np.ndarray, rate: float | None) -> Source:
    """`values` has shape (frames,) or (frames, channels)."""
    frames, is_complex = values[:, None] if values.ndim == 1 else values, np.iscomplexobj(values)

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for first in range(start, stop, BLOCK_FRAMES):
            yield np.array(
                frames[first : min(first + BLOCK_FRAMES, stop)], complex if is_complex else float
            )

    return Source(blocks, lambda: len(frames), rate, frames.shape[1], is_complex=is_complex)
