"""From the chosen columns to a source: rows in the order of time, with their gaps counted."""

import re
from dataclasses import replace

import numpy as np

from chirplike.core.recording import Axes
from chirplike.io.columns.choice import Roles
from chirplike.io.columns.column import Column, Place
from chirplike.io.columns.doubtful_times import refuse_coarse_times, without_summer_time
from chirplike.io.columns.headings import has_date_name, is_time_name
from chirplike.io.columns.several_series import one_series
from chirplike.io.columns.time_axis import could_be_time
from chirplike.io.columns.timing import Timing, axis_timing
from chirplike.io.common.faults import counted, listing, quoted
from chirplike.io.common.quantities import rates_differ
from chirplike.io.common.source import Selection, Source, array_source
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_A_YEAR = r"\d.*\b(19|20)\d\d\b|\b(19|20)\d\d\b.*\d"  # and another number


def series_source(
    roles: Roles, selection: Selection, place: Place, remarks: Remarks, rate: float | None = None
) -> Source:
    """`rate` is one that the file states."""
    roles, place, as_written = one_series(roles, selection.series, place, remarks)
    has_rate = bool(rate or selection.sample_rate)
    values, errors = _weighed(roles.signal, roles.error, place, remarks)
    is_empty = ~np.isfinite(roles.signal.values)
    axes, timing = Axes(), None
    if roles.time:
        time = without_summer_time(roles.time, selection.timezone, place, remarks)
        timing = axis_timing(time, selection.time_unit, remarks, as_written)
        _warn_of_untimed(time, values, place, remarks)
        if not as_written:
            refuse_coarse_times(time, timing, has_rate)
        values, axes = timing.arranged(values), timing.axes
        errors = None if errors is None else timing.arranged(errors)
        is_empty = timing.arranged(is_empty) == 1
    elif selection.time_unit:
        raise InputError(
            "time_unit is set, but no column is known to be the time. Set time too or, for rows "
            "without times, set the sample rate instead."
        )
    if selection.time is None and not (timing and (timing.rate or timing.times is not None)):
        _check_unused_times(roles.others, has_rate, remarks)

    is_present = np.isfinite(values)
    if not is_present.any():
        raise InputError("every sample is empty, NaN or infinite. Choose another column.")
    lead, stop = int(is_present.argmax()), len(values) - int(is_present[::-1].argmax())
    _note_counts(int(np.count_nonzero(is_empty[lead:stop])), timing, remarks)
    # Those at the start stay in the source, so that `start` counts the file's own rows.
    ends = {"start": lead, "end": len(values) - stop}
    if dropped := [f"{counted(n, 'empty row')} at the {end}" for end, n in ends.items() if n]:
        remarks.notes.append(f"dropped {' and '.join(dropped)}")

    axes = replace(axes, value_label=roles.signal.name)
    source = replace(
        array_source(values[:stop], timing.rate if timing else None),
        time_unit=timing.unit if timing else None,
        times=timing.times[:stop] if timing and timing.times is not None else None,
        errors=None if errors is None else errors[:stop],
        axes=None if axes == Axes() else axes,
        lead=lead,
        has_gaps=not is_present[lead:stop].all(),
    )
    return with_stated_rate(source, rate, remarks)


def with_stated_rate(source: Source, stated: float | None, remarks: Remarks) -> Source:
    """The rate that a file states wins over the one its times imply, unless they are uneven."""
    if not stated:
        return source
    if source.times is not None:
        remarks.warn(
            "rate",
            f"the file states a sample rate of {stated:.10g} Hz but its times are uneven; used "
            "the times, and to use the rate instead, set time to none",
        )
        return source
    if source.rate and rates_differ(stated, source.rate):
        remarks.warn(
            "rate",
            f"the file states a sample rate of {stated:.10g} Hz but its times give "
            f"{source.rate:.10g} Hz; used {stated:.10g} Hz",
        )
    return source.at_rate(stated)


def _weighed(
    signal: Column, error: Column | None, place: Place, remarks: Remarks
) -> tuple[np.ndarray, np.ndarray | None]:
    """The values and their errors, both NaN where either is of no use."""
    if error is None:
        return signal.values, None
    is_present = np.isfinite(signal.values)
    is_usable = is_present & np.isfinite(error.values) & (error.values > 0)
    if is_present.any() and not is_usable.any():
        raise InputError(
            f"{error.title} holds no positive errors. Set error to another column, or to none."
        )
    remarks.notes.append(f"used {error.title} as the errors")
    if len(lost := np.flatnonzero(is_present & ~is_usable)):
        remarks.warn(
            "left_out",
            f"left out {counted(len(lost), 'sample')} whose error is empty, zero or negative, the "
            f"first at {place(int(lost[0]))}; to use all samples alike, set error to none",
        )
    values, errors = (np.where(is_usable, c.values, np.float64("nan")) for c in (signal, error))
    return values, errors


def _warn_of_untimed(time: Column, values: np.ndarray, place: Place, remarks: Remarks) -> None:
    if len(lost := np.flatnonzero(np.isfinite(values) & ~np.isfinite(time.values))):
        remarks.warn(
            "left_out",
            f"left out {counted(len(lost), 'sample')} without a time in {time.title}, the first "
            f"at {place(int(lost[0]))}",
        )


def _check_unused_times(others: list[Column], has_rate: bool, remarks: Remarks) -> None:
    unused = list(filter(could_be_time, others))
    for column in (each for each in unused if each.is_text and not has_rate):
        is_named = is_time_name(column.name) or has_date_name(column.name)
        if is_named or re.search(_A_YEAR, column.cells[0]):
            raise InputError(
                f"{column.title} seems to hold times, but such as {quoted(column.cells[0])} cannot "
                f"be used. Write them as in 2021-03-01 14:30 or, if the rows are evenly spaced, "
                "set time to none (--time none) and the sample rate."
            )
    if unused:
        more = f", or {listing(column.label for column in unused[1:])}" if unused[1:] else ""
        remarks.warn(
            "times",
            f"took the rows as evenly spaced, without a check against column {unused[0].label}, "
            f"with {quoted(unused[0].written(0))}{more}; if that is the time, set time to "
            f"{unused[0].number}",
        )


def _note_counts(empty: int, timing: Timing | None, remarks: Remarks) -> None:
    counts = {"empty cell": empty}
    if timing and timing.slots is not None:
        counts["missing row"] = int(timing.slots[-1]) + 1 - len(timing.rows)
    if gaps := [counted(count, noun) for noun, count in counts.items() if count]:
        remarks.notes.append(f"left gaps for {' and '.join(gaps)}")
    if timing is None:
        return
    if timing.times is not None and (repeats := np.count_nonzero(np.diff(timing.times) == 0)):
        remarks.notes.append(f"kept {counted(int(repeats), 'repeated time')}")
    if moved := np.count_nonzero(timing.rows != np.sort(timing.rows)):
        remarks.notes.append(f"moved {counted(int(moved), 'row')} into the order of time")
