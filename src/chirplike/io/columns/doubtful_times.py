"""Times that can be read in two ways: local ones, and those that are written too coarsely."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from chirplike.io.columns.column import Column, Place
from chirplike.io.columns.even_steps import direction, resolution_of
from chirplike.io.columns.timing import Timing
from chirplike.io.common.faults import quoted
from chirplike.io.common.source import ALL
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks
from chirplike.support.units import SECONDS_PER

_HOUR, _DAY = SECONDS_PER["hour"], SECONDS_PER["day"]
_SWITCH_MONTHS = (3, 4, 9, 10, 11)  # of summer time, in either hemisphere
# Where rows are often missing or repeated, a few are so at that hour by chance. At this many times
# their expected number, chance stops under one such file in five.
_TIMES_CHANCE = 5


def without_summer_time(
    axis: Column, zone: tzinfo | None, place: Place, remarks: Remarks
) -> Column:
    """A local clock's times, as if it had kept the offset that it began with."""
    rows = np.flatnonzero(np.isfinite(axis.values))
    if not axis.is_local or axis.origin is None or len(rows) < 3:
        return axis
    rows = rows[:: direction(axis.present)]
    times = axis.origin + axis.values[rows]
    if zone is None:
        if (change := _change_of_clock(times)) is None:
            return axis
        raise InputError(
            f"{place(int(rows[change]))}: the clock in {axis.title} jumps by an hour, as at a "
            "change of summer time. Set timezone (--timezone) to its zone, such as Europe/Paris, "
            "or to UTC if it keeps no summer time."
        )
    import pandas as pd

    # In the hour that comes twice, a time that the clock has already reached is of the second.
    is_first = times > np.r_[-np.inf, np.maximum.accumulate(times)[:-1]]
    local = pd.DatetimeIndex(np.floor(times).astype("datetime64[s]"))
    zoned = local.tz_localize(zone, ambiguous=is_first, nonexistent="NaT")
    if zoned.hasnans:
        row = int(rows[zoned.isna()][0])
        raise InputError(
            f"{place(row)}: the clocks of {zone} skipped {quoted(axis.written(row))}. Set timezone "
            "to another zone, or to UTC if this clock keeps no summer time."
        )
    offsets = (local - zoned.tz_convert(None)).total_seconds().to_numpy()
    values = axis.values.copy()
    values[rows] -= offsets - offsets[0]
    remarks.notes.append(f"the clock is that of {zone}; dates are shown at UTC{zoned[0]:%z}")
    return replace(axis, values=values)


def _change_of_clock(times: np.ndarray) -> int | None:
    """The first row after a step that is an hour off, early on a Sunday in spring or autumn."""
    steps = np.diff(times)
    if not 0 < (usual := np.median(steps)) < _DAY:
        return None
    months = times[1:].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    into_week = (times[1:] + 4 * _DAY) % (7 * _DAY)  # 1970 began on a Thursday
    may_switch = np.isin(months, _SWITCH_MONTHS) & (into_week < 4 * _HOUR + usual)
    for shift in (-_HOUR, _HOUR):
        jumps = np.flatnonzero(np.abs(steps - usual - shift) <= 0.1 * min(usual, _HOUR))
        found = jumps[may_switch[jumps]]
        by_chance = len(jumps) * may_switch.mean()
        if len(found) > min(len(jumps) / 2, _TIMES_CHANCE * by_chance):
            return int(found[0]) + 1
    return None


def refuse_coarse_times(axis: Column, timing: Timing, has_rate: bool) -> None:
    """`has_rate` says whether the file or the user also states a sample rate."""
    times = np.sort(axis.present)
    repeats = np.count_nonzero(np.diff(times) == 0)
    if timing.slots is None:
        # A row that was logged twice is rare, but coarse times repeat all along.
        is_doubtful = repeats > len(times) / 10 and _is_coarse(axis, times)
    elif repeats:
        is_doubtful = not has_rate and _repeats_alike(times)
    else:
        is_doubtful = _skips_regularly(axis, timing.slots, timing.unit)
    if is_doubtful:
        how = ("repeats its times", "replicates") if repeats else ("skips steps regularly", "gaps")
        raise InputError(
            f"{axis.title} {how[0]}, which may mean {how[1]} or too few digits. For {how[1]}, set "
            f"series to {ALL} (--series {ALL}). For evenly spaced rows, set time to none and the "
            "sample rate (--time none --sample-rate HZ)."
        )


def _repeats_alike(times: np.ndarray) -> bool:
    """Replicates are as many at each time, but for a few lost ones. Rounding seldom is so neat."""
    how_often = np.bincount(np.unique(times, return_counts=True)[1])
    return bool(how_often[2:].max(initial=0) >= 0.75 * how_often.sum())


def _skips_regularly(axis: Column, slots: np.ndarray, unit: str | None) -> bool:
    """As rounding does, once a real gap has hidden it. Whole days may skip each Sunday."""
    spacings = np.diff(np.flatnonzero(np.diff(slots) == 2))
    # Among fewer, or with more exceptions than a few real gaps make, chance looks as regular.
    if len(spacings) < 5 or np.mean(np.abs(spacings - np.median(spacings)) <= 1) < 0.8:
        return False
    times = axis.present
    return _is_coarse(axis, times) and (unit is None or resolution_of(times) < 1)


def _is_coarse(axis: Column, times: np.ndarray) -> bool:
    """Whether the times advance by one in their last digit or field."""
    distinct = np.unique(times)
    fields = (SECONDS_PER["minute"], _HOUR, _DAY, SECONDS_PER["month"]) if axis.is_clock else ()
    step = np.median(np.diff(distinct))
    # Whole tens are a design, as in 0, 10, 20, and not a way to write numbers.
    return bool(np.isclose(step, [min(resolution_of(distinct), 1), *fields], 1e-3, 0).any())
