"""Times that repeat or go back may be no single series, and sorting would hide that."""

import re

import numpy as np

from chirplike.inputs.units import SECONDS_PER
from chirplike.reading.columns.column import Column, Place
from chirplike.reading.columns.even_steps import resolution_of
from chirplike.reading.columns.headings import words
from chirplike.reading.columns.timing import Timing

_HOUR, _DAY = SECONDS_PER["hour"], SECONDS_PER["day"]
_SERIES_WORDS = {"band", "passband", "filter", "fid", "star", "object", "station", "site", "tel"}
_SERIES_WORDS |= {"telescope", "instrument", "sensor", "channel", "subject"}
_REPLICATE = re.compile(r"rep(licate|eat|etition)?s?(?![a-z])", re.IGNORECASE)
# A misplaced row or block changes runs up to three times once sorted. Overlapping runs keep on.
_SWITCHES_PER_RESTART = 4
_SWITCH_MONTHS = (3, 4, 9, 10, 11)  # of summer time, in either hemisphere
# Where rows are often missing or repeated, a few are so at that hour by chance. At this many times
# their expected number, chance gives the warning to under one such file in five.
_TIMES_CHANCE = 5


def disorder_warning(
    axis: Column, timing: Timing, others: list[Column], place: Place, has_rate: bool
) -> str | None:
    """`others` may label the rows. `has_rate` says whether the file also states a sample rate."""
    rows = np.sort(timing.rows)
    times = axis.present
    if len(times) < 3:
        return None
    if np.median(np.sign(np.diff(times))) < 0 or np.all(np.diff(times) <= 0):
        rows, times = rows[::-1], times[::-1]
    steps = np.diff(times)
    if (change := _summer_time(axis, times)) is not None:
        return (
            f"{place(int(rows[change]))}: the clock in {axis.title} jumps by an hour, as at a "
            "change of summer time; if it is one, save the times in UTC or with their offset"
        )
    if timing.slots is not None and _skips_regularly(axis, timing.slots, timing.unit):
        return (
            f"{axis.title} skips a step at regular intervals, which was taken for missing rows; "
            "if the times are only written too coarsely, save more digits"
        )
    if timing.times is None and steps.min() > 0:
        return None

    repeats = len(times) - len(np.unique(times))
    runs = np.cumsum(np.r_[0, steps < 0])
    switches = np.count_nonzero(np.diff(runs[np.argsort(times, kind="stable")]))
    restarts = switches > _SWITCHES_PER_RESTART * runs[-1]
    labels = [c for c in others if _separates(c, rows, times, restarts, repeats)]
    if any(_REPLICATE.match(label.name) for label in labels):
        return None
    if labels:
        return (
            f"{labels[0].title} seems to separate several series, which were merged in the order "
            "of time; unless they measure one signal on one scale, save each in a file of its own"
        )
    if restarts:
        return (
            f"{place(int(rows[runs.searchsorted(1)]))}: {axis.title} starts again, as if several "
            "series were stacked, and they were merged in the order of time; unless they measure "
            "one signal on one scale, save each in a file of its own"
        )
    if timing.times is None and not has_rate and _repeats_alike(times):
        return (
            f"{repeats:,} times in {axis.title} repeat, as if written too coarsely, so the rows "
            "were spread evenly; if they are replicates, number them in a column headed replicate"
        )
    # A row that was logged twice is rare. Coarse times repeat all along.
    if timing.times is not None and repeats > len(times) / 10 and _is_coarse(axis, times):
        return (
            f"{repeats:,} times in {axis.title} repeat, and were taken for replicates; if they "
            "are only written too coarsely, save more digits, or set time to none and the "
            "sample rate"
        )
    return None


def has_replicates(axis: Column, others: list[Column]) -> bool:
    """Whether times repeat for another reason than rounding, which keeps them in order."""
    rows, times = np.flatnonzero(np.isfinite(axis.values)), axis.present
    steps = np.diff(times)
    if np.any(steps < 0) and np.any(steps > 0):
        return len(np.unique(times)) < len(times)
    repeats = int(np.count_nonzero(steps == 0))
    labels = (
        c
        for c in others
        if c.is_text or _REPLICATE.match(c.name) or _SERIES_WORDS & {*words(c.name)}
    )
    return repeats > 0 and any(_separates(c, rows, times, False, repeats) for c in labels)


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


def _separates(
    column: Column, rows: np.ndarray, times: np.ndarray, restarts: bool, repeats: int
) -> bool:
    """Whether a column sorts the rows into a few series that overlap in time."""
    cells = np.array(column.cells, object) if column.is_text else column.values
    labels, codes = np.unique(cells[rows], return_inverse=True)
    if not 1 < len(labels) <= len(rows) / 3:  # a series has three samples at least
        return False
    order = np.argsort(codes, kind="stable")
    if _SERIES_WORDS.intersection(words(column.name)):
        switches = np.count_nonzero(np.diff(codes[np.argsort(times, kind="stable")]))
        return int(switches) >= len(labels)
    # Any other label must account for the disorder: a flag or a remark does not.
    within = np.diff(times[order])[np.diff(codes[order]) == 0]
    if restarts:
        return bool(np.all(within >= 0))
    return repeats > len(rows) / 10 and bool(np.all(within != 0))


def _is_coarse(axis: Column, times: np.ndarray) -> bool:
    """Whether the times advance by one in their last digit or field."""
    distinct = np.unique(times)
    fields = (SECONDS_PER["minute"], _HOUR, _DAY, SECONDS_PER["month"]) if axis.is_clock else ()
    step = np.median(np.diff(distinct))
    # Whole tens are a design, as in 0, 10, 20, and not a way to write numbers.
    return bool(np.isclose(step, [min(resolution_of(distinct), 1), *fields], 1e-3, 0).any())


def _summer_time(axis: Column, times: np.ndarray) -> int | None:
    """The first row after a step that is an hour off, early on a Sunday in spring or autumn."""
    steps = np.diff(times)
    usual = np.median(steps)
    if axis.origin is None or not 0 < usual < _DAY:
        return None
    after = axis.origin + times[1:]
    months = after.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    into_week = (after + 4 * _DAY) % (7 * _DAY)  # 1970 began on a Thursday
    may_switch = np.isin(months, _SWITCH_MONTHS) & (into_week < 4 * _HOUR + usual)
    for shift in (-_HOUR, _HOUR):
        jumps = np.flatnonzero(np.abs(steps - usual - shift) <= 0.1 * min(usual, _HOUR))
        found = jumps[may_switch[jumps]]
        by_chance = len(jumps) * may_switch.mean()
        if len(found) > min(len(jumps) / 2, _TIMES_CHANCE * by_chance):
            return int(found[0]) + 1
    return None
