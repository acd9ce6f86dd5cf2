"""Put rows in the order of their times: on an even grid if there is one, or else as they are."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike.core.recording import Axes
from chirplike.io.columns.column import Column
from chirplike.io.columns.even_steps import grid_slots, line_fit, roundest_rate
from chirplike.io.columns.time_units import TimeScale, on_the_calendar, time_scale, uneven_scale
from chirplike.io.common.faults import quoted
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks
from chirplike.support.units import SECONDS_PER, step_phrase, unit_for_step

_YEAR = SECONDS_PER["year"]
_UNIT_NAMES = {1e-9: "nanosecond", 1e-6: "microsecond", 1e-3: "millisecond"} | {
    seconds: name for name, seconds in SECONDS_PER.items()
}


@dataclass(frozen=True, eq=False)
class Timing:
    """`rows` are those that have a time, earliest first. They have `slots` or else `times`."""

    rows: np.ndarray
    axes: Axes
    slots: np.ndarray | None = None  # on an even grid, from 0
    times: np.ndarray | None = None  # in seconds from the first
    rate: float | None = None
    unit: str | None = None  # as `Recording.time_unit`

    def arranged(self, values: np.ndarray) -> np.ndarray:
        """The values in the order of time, with NaN for each missing row."""
        if self.slots is None or self.slots[-1] < len(self.rows):
            return values[self.rows]
        grid = np.full(self.slots[-1] + 1, np.nan)
        grid[self.slots] = values[self.rows]
        return grid


def axis_timing(axis: Column, unit: float | None, remarks: Remarks, as_written: bool) -> Timing:
    """Note the rate that an axis gives, or why it gives none. `unit` is the user's, in seconds.

    Times that repeat are not taken for rounded ones if they are known to be `as_written`.
    """
    rows = np.flatnonzero(np.isfinite(axis.values))
    if not len(rows):
        raise InputError(f"{axis.title} holds no times. Set time to another column, or to none.")
    values = axis.present
    if values[-1] < values[0] and np.all(np.diff(values) <= 0):  # newest first, also within ties
        rows, values = rows[::-1], values[::-1]
    elif np.any(np.diff(values) < 0):
        order = np.argsort(values, kind="stable")
        rows, values = rows[order], values[order]
    if axis.may_be_hours:
        raise InputError(
            f"times such as {quoted(axis.cells[-1])} in {axis.title} may be hours and minutes, or "
            "minutes and seconds. Set time_unit (--time-unit) to hour or min, for the first."
        )
    scale = time_scale(axis, unit)
    if values[0] == values[-1]:
        if len(values) > 2:
            raise InputError(f"{axis.title} never changes. Set time to another column, or to none.")
        remarks.notes.append(f"{axis.title} is too short to give a sample rate")
        return Timing(rows, Axes(), np.arange(len(rows)))
    if not np.isfinite(np.ptp(values) * _YEAR):
        raise InputError(f"{axis.title} has numbers too large for times. Correct them.")

    times, seconds = on_the_calendar(values) if scale.seconds == _YEAR else (values, scale.seconds)
    is_fine = 0 < (scale.seconds or 0) <= 1
    replicated = as_written and not np.diff(values).all()
    slots = None if replicated else grid_slots(times, whole_may_be_rounded=is_fine)
    if slots is None:
        scale = uneven_scale(axis, scale)
    if scale.rival:
        raise InputError(
            f"{axis.title}, with {quoted(axis.written(int(rows[0])))}, may count seconds or "
            f"{scale.rival}s. Set time_unit (--time-unit) to s or {scale.rival}."
        )
    if scale.doubt:
        remarks.warn("times", scale.doubt)
    timing = Timing(rows, _axes(axis, values[0], scale), slots)
    if scale.seconds and slots is None:
        elapsed = (values - values[0]) * scale.seconds
        timing = replace(timing, times=elapsed, unit=_unit(axis, scale, elapsed[-1] / len(rows)))
        pace = "uneven times"
    elif seconds and slots is not None:
        rate = roundest_rate(times, slots, seconds)
        timing = replace(timing, rate=rate, unit=_unit(axis, scale, 1 / rate))
        pace = step_phrase(1 / rate) if timing.unit else f"a sample rate of {rate:.10g} Hz"
    elif slots is not None:
        remarks.notes.append(
            f"{axis.title} is in no known unit of time, so it gives no sample rate"
        )
        # Without a rate, a sample stands for a second.
        per_unit = 1 / line_fit(values, slots)[0]
        return replace(timing, axes=replace(timing.axes, seconds_per_unit=per_unit))
    else:
        raise InputError(
            f"{axis.title} has uneven steps, in no known unit of time. If it is the time, set "
            "time_unit; if not, set time to the column that is, or to none."
        )
    assumption = f", taken to be in {_UNIT_NAMES[scale.seconds or 1]}s," if scale.is_guessed else ""
    remarks.notes.append(f"{axis.title}{assumption} gives {pace}")
    return timing


def _axes(axis: Column, first: float, scale: TimeScale) -> Axes:
    label, seconds = axis.name or ("time" if scale.seconds else "index"), scale.seconds or 1.0
    if scale.origin is None:
        return Axes(label, float(first), seconds)
    return Axes(label, float(scale.origin + first * seconds), dated=True)


def _unit(axis: Column, scale: TimeScale, step: float) -> str | None:
    """The column's own unit if that is slow; for a clock, the one that suits its step."""
    if scale.seconds and scale.seconds > 1:
        return _UNIT_NAMES.get(scale.seconds, "year")
    return unit_for_step(step) if axis.is_clock or scale.origin is not None else None
