"""A stretch of signal and where it came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chirplike.support.errors import InputError
from chirplike.support.flags import codes_of


def with_nulls(values: np.ndarray) -> list[Any]:
    """With None for a gap, since JSON has no NaN. `np.array(..., float)` turns it back."""
    return np.where(values != values, np.array(None), values).tolist()


@dataclass(frozen=True)
class Axes:
    """How a file itself names and counts its times and values, for summaries and figures."""

    time_label: str = ""  # such as "MJD" or "time (ms)"
    first_time: float = 0.0  # the file's own number at the window's first sample
    seconds_per_unit: float = 1.0  # of that number
    dated: bool = False  # if so, the number is in seconds since 1970
    value_label: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """One window of one channel of a file.

    Attributes
    ----------
    samples : ndarray, shape (n,)
        The window as float64 or, for I and Q, as complex128, after any resampling. NaN marks a gap.
    sample_rate : float or None
        Rate of `samples` in Hz; None if it is unknown or the times are uneven.
    name : str
        The file's base name.
    start, length : int
        First sample (from 0) and size of the window in the file, at the file's rate.
    file_samples : int
        Length of the whole file.
    file_rate : float or None
        Rate of the file in Hz.
    automatic : bool
        Whether the window's place was picked automatically.
    notes : tuple of str
        Plain facts about how the file was read.
    warnings : tuple of str
        What needs a second look, such as clipping. `flags` has the code of each.
    time_unit : str or None
        For a slow series, the unit in which to speak of it, such as "day" (see `units`).
        None for sound and whatever else is measured in seconds. Rates stay in Hz.
    times : ndarray or None
        Seconds from the first sample, in order; None where the steps are even.
    errors : ndarray or None
        Each sample's stated standard error.
    expansion : float
        `file_rate` over the rate that the file itself states: 10 for a bat's call that was saved
        ten times slower. The file's own times are so many times the real ones.
    centre : float or None
        The frequency in Hz that a receiver moved to 0 Hz.
    """

    samples: np.ndarray
    sample_rate: float | None
    name: str = ""
    start: int = 0
    length: int = 0
    file_samples: int = 0
    file_rate: float | None = None
    automatic: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    time_unit: str | None = None
    times: np.ndarray | None = None
    errors: np.ndarray | None = None
    axes: Axes | None = None
    expansion: float = 1.0
    centre: float | None = None

    @property
    def flags(self) -> tuple[str, ...]:
        return codes_of(self.warnings)

    def at_rate(self, sample_rate: float | None) -> "Recording":
        """With a rate that it lacks. One that it has cannot be changed."""
        if sample_rate and self.sample_rate and sample_rate != self.sample_rate:
            raise InputError(
                f"sample_rate is {sample_rate:g} Hz, but the recording has {self.sample_rate:g} "
                "Hz. Leave sample_rate out, or pass the recording's samples alone."
            )
        if sample_rate and self.times is not None:
            raise InputError("The samples have times, and so no sample_rate. Leave it out.")
        return replace(self, sample_rate=self.sample_rate or sample_rate)
