"""Recognise the columns that are an index or time, and choose the one to go by."""

import re

import numpy as np

from chirplike.io.columns.column import Column
from chirplike.io.columns.even_steps import is_even, is_mostly_even, is_ordered, mostly_rises
from chirplike.io.columns.headings import (
    has_axis_name,
    has_calendar_name,
    has_julian_name,
    is_plain_time_name,
    words,
)
from chirplike.io.columns.time_units import are_julian_days, counts_days, time_scale


def axes_among(columns: list[Column], wanted: list[Column]) -> list[Column]:
    """The numeric columns that are no signal. `wanted` are those that the user says are none."""
    if len(columns) == 1 and not (columns[0].is_clock or has_axis_name(columns[0].name)):
        return []
    axes = [c for c in columns if c.is_clock or is_axis(c, comes_first=c is columns[0])]
    if len(axes) == len(columns) > 1:
        # The signal is itself a ramp, unless its name says otherwise.
        last = axes[-1]
        if not (last.is_clock or has_axis_name(last.name)):
            return axes[:-1]
    rest = [column for column in columns if column not in axes]
    for column in rest if len(rest) > 1 else []:
        # Beside "trial" or "date", a "time" that is in no order is something that was measured.
        is_free = has_julian_name(column.name) or not any(a.name or a.is_clock for a in axes)
        if is_free and column not in wanted and is_loose_axis(column, column is columns[0]):
            return [*axes, column]
    return axes


def is_axis(column: Column, *, comes_first: bool = True) -> bool:
    """Whether a column is meant as an index or time. Its name or place excuses uneven steps."""
    name, finite = column.name, column.present
    if len(finite) < 3:
        return has_axis_name(name)
    steps = np.diff(finite)
    if has_calendar_name(name) and (steps.min() > 0 or steps.max() < 0):
        return True
    if has_axis_name(name):
        # The name is not enough: "T" is also a temperature, and "index" a price.
        if mostly_rises(finite) or (is_plain_time_name(name) and steps.max() <= 0 > steps.min()):
            return True
    elif not comes_first:
        return is_even(finite)
    usual = np.median(steps)
    # Rounding makes the steps of a time column differ, but never negative.
    tolerance = 0.6 if not name and steps.min() >= 0 else 0.01
    is_regular = usual != 0 and np.mean(np.abs(steps - usual) <= tolerance * abs(usual)) > 0.8
    # A sawtooth has even steps too, but keeps coming back.
    advances = abs(finite[-1] - finite[0]) > 0.4 * abs(usual) * len(steps)
    return bool(is_regular and advances) or is_even(finite)


def is_loose_axis(column: Column, comes_first: bool) -> bool:
    """Whether a column without regular steps is the time, provided that nothing else is."""
    values = column.present
    distinct = len(np.unique(values))
    if distinct < 3:
        return False
    if is_plain_time_name(column.name):
        # A day or month that stands on row after row is a label.
        return not has_calendar_name(column.name) or 2 * distinct > len(values)
    if comes_first and not column.name and are_julian_days(values):
        return True
    if not (comes_first and is_ordered(values)):
        return False
    is_label = 2 * distinct <= len(values)  # such as the number of a trial, or of the month
    return (not column.name and counts_days(values)) or (not is_label and is_mostly_even(values))


def best_axis(axes: list[Column], unit: float | None) -> Column:
    """Times before an index, even ones before uneven ones, and a wall clock last."""

    def demerits(axis: Column) -> tuple[bool | int, ...]:
        scale, values = time_scale(axis, None), axis.present
        is_time = bool(scale.seconds) or is_plain_time_name(axis.name)
        is_steady = has_even_steps(axis)
        is_trusted = is_steady and bool(scale.seconds)
        return (
            not is_time,
            not is_trusted,
            not is_trusted and scale.is_guessed and not unit,
            not is_trusted and not (axis.name or axis.is_clock),
            0 if is_trusted else -len(np.unique(values)),
            axis.is_clock,
        )

    return min(axes, key=demerits) if len(axes) > 1 else axes[0]


def has_even_steps(axis: Column) -> bool:
    values = axis.present
    return len(values) < 3 or is_even(values, whole_may_be_rounded=True)


def own_axis(best: Column, axes: list[Column], signal: Column) -> Column:
    """In series side by side, as in t1, y1, t2, y2, each signal has the times before it."""
    for axis in axes:
        is_alike = bool(axis.name) and words(axis.name) == words(best.name)
        if is_alike and best.number + 1 < axis.number < signal.number:
            best = axis
    return best


def could_be_time(column: Column) -> bool:
    if not column.is_text:
        values, levels = column.present, np.unique(column.present)
        if len(levels) < 3:
            return False
        is_shuffled = len(levels) == len(values) and is_even(levels)
        return is_ordered(values) or is_shuffled or is_plain_time_name(column.name)
    distinct = set(column.cells)
    if len(distinct) < 2:
        return False
    groups = np.median([len(re.findall(r"\d+", cell)) for cell in column.cells[:200]])
    is_named = has_axis_name(column.name) or has_calendar_name(column.name)
    return bool(is_named or groups > 1 or (groups and 2 * len(distinct) > len(column.cells)))
