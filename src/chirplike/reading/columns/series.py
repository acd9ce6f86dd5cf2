"""From the chosen columns to a source: rows in the order of time, with their gaps counted."""

from dataclasses import replace

import numpy as np

from chirplike.errors import InputError
from chirplike.inputs.recording import Axes
from chirplike.reading.columns.choice import Roles
from chirplike.reading.columns.column import Column, Place
from chirplike.reading.columns.disorder import disorder_warning, has_replicates
from chirplike.reading.columns.time_axis import could_be_time
from chirplike.reading.columns.timing import Timing, axis_timing
from chirplike.reading.common.faults import counted, listing, quoted
from chirplike.reading.common.quantities import rates_differ
from chirplike.reading.common.source import Remarks, Selection, Source, array_source


def series_source(
    roles: Roles, selection: Selection, place: Place, remarks: Remarks, rate: float | None = None
) -> Source:
    """`rate` is one that the file states."""
    values, errors = _weighed(roles.signal, roles.error, place, remarks)
    is_empty = ~np.isfinite(roles.signal.values)
    axes, timing = Axes(), None
    if roles.time:
        replicated = has_replicates(roles.time, roles.others)
        timing = axis_timing(roles.time, selection.time_unit, remarks, replicated)
        _warn_of_untimed(roles.time, values, place, remarks)
        if warning := disorder_warning(roles.time, timing, roles.others, place, bool(rate)):
            remarks.warnings.append(warning)
        values, axes = timing.arranged(values), timing.axes
        errors = None if errors is None else timing.arranged(errors)
        is_empty = timing.arranged(is_empty) == 1
    elif selection.time_unit:
        raise InputError(
            "time_unit is set, but no column is known to be the time. Set time too or, for rows "
            "without times, set the sample rate instead."
        )
    if selection.time is None and not (timing and (timing.rate or timing.times is not None)):
        _warn_of_unused_times(roles.others, remarks)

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
        remarks.warnings.append(
            f"the file states a sample rate of {stated:.10g} Hz but its times are uneven; used "
            "the times, and to use the rate instead, set time to none"
        )
        return source
    if source.rate and rates_differ(stated, source.rate):
        remarks.warnings.append(
            f"the file states a sample rate of {stated:.10g} Hz but its times give "
            f"{source.rate:.10g} Hz; used {stated:.10g} Hz"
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
        remarks.warnings.append(
            f"left out {counted(len(lost), 'sample')} whose error is empty, zero or negative, the "
            f"first at {place(int(lost[0]))}; to use all samples alike, set error to none"
        )
    values, errors = (np.where(is_usable, c.values, np.nan).astype(float) for c in (signal, error))
    return values, errors


def _warn_of_untimed(time: Column, values: np.ndarray, place: Place, remarks: Remarks) -> None:
    if len(lost := np.flatnonzero(np.isfinite(values) & ~np.isfinite(time.values))):
        remarks.warnings.append(
            f"left out {counted(len(lost), 'sample')} without a time in {time.title}, the first "
            f"at {place(int(lost[0]))}"
        )


def _warn_of_unused_times(others: list[Column], remarks: Remarks) -> None:
    if unused := list(filter(could_be_time, others)):
        more = f", or {listing(column.label for column in unused[1:])}" if unused[1:] else ""
        remarks.warnings.append(
            f"took the rows as evenly spaced, without a check against column {unused[0].label}, "
            f"with {quoted(unused[0].written(0))}{more}; if that is the time, set time to "
            f"{unused[0].number}"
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
