"""Choose the signal, its times, errors and sample rate among the variables of a .mat file."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from chirplike.core.recording import Axes
from chirplike.io.arrays.array_columns import array_columns
from chirplike.io.arrays.mat_variables import Variable, numeric_variables
from chirplike.io.columns.choice import choose_roles
from chirplike.io.columns.column import Column
from chirplike.io.columns.error_columns import error_owners, may_name_errors
from chirplike.io.columns.even_steps import counted_steps
from chirplike.io.columns.headings import (
    has_axis_name,
    has_calendar_name,
    is_plain_time_name,
    is_time_name,
    named_parts,
)
from chirplike.io.columns.series import series_source
from chirplike.io.columns.time_axis import is_axis, is_loose_axis
from chirplike.io.common.faults import listing, sample_place
from chirplike.io.common.limits import MAX_ARRAY_VALUES
from chirplike.io.common.quantities import parse_rate, rates_differ
from chirplike.io.common.source import NONE, Format, InTwoParts, Selection, Source
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_SPELLED_RATE_NAMES = ("samplerate", "samplingrate", "samplingfrequency")
_RATE_NAMES = ("fs", "sr", "srate", *_SPELLED_RATE_NAMES)

Variables = dict[str, Variable]


def open_matlab(file: Path, selection: Selection, remarks: Remarks, *, hdf5: bool) -> Source:
    with numeric_variables(file, hdf5) as variables:
        arrays = {name: variable for name, variable in variables.items() if variable.size > 1}
        if not all(variable.is_mask for variable in arrays.values()):
            arrays = {n: v for n, v in arrays.items() if not v.is_mask or n == selection.variable}
        axes = [name for name in arrays if _is_axis_variable(name, arrays, selection)]
        candidates = [name for name in arrays if name not in (*axes, selection.error)]
        owners = _error_owners(candidates, arrays)
        signals = [name for name in candidates if name not in owners or name == selection.variable]
        may_be_named = selection.variable is None and (selection.iq or len(signals) == 2)
        if may_be_named and (pair := named_parts(signals)):
            raise InTwoParts("variable", *(signals[place] for place in pair))
        name = _chosen(signals, selection.variable, axes)
        remarks.notes.append(f"used variable {name}")
        columns = [replace(c, in_matlab=True) for c in array_columns(arrays[name].load())]
        count = len(columns[0].values)
        axes = _nearest([axis for axis in axes if arrays[axis].size == count], name)
        time = _time_variable(axes, remarks) if selection.time is None else selection.time
        error = selection.error or next((e for e, owner in owners.items() if owner == name), None)
        beside = {
            option: _beside(option, wanted, arrays, count)
            for option, wanted in (("time", time), ("error", error))
            if isinstance(wanted, str) and wanted != NONE and not wanted.isdecimal()
        }
        # From here on, a variable goes by its own name, without that of its struct.
        if "time" in beside and selection.time:
            selection = replace(selection, time=beside["time"].name)
        if "error" in beside:
            selection = replace(selection, error=beside["error"].name)
        roles = choose_roles(columns, selection, remarks, list(beside.values()))
        rate = _stated_rate(variables, name, roles.time, remarks)
    if rate and roles.time and _steps_agree(roles.time.values, rate):
        even = float(roles.time.values[0]) + np.arange(count) / rate
        roles = roles._replace(time=replace(roles.time, values=even))
    source = series_source(roles, selection, sample_place, remarks, rate)
    return replace(source, axes=replace(source.axes or Axes(), value_label=name))


def _field(name: str) -> str:
    return name.rpartition(".")[2]


def _vector(name: str, arrays: Variables) -> Column | None:
    if arrays[name].size > MAX_ARRAY_VALUES:
        return None
    values = arrays[name].load().squeeze()
    is_real_vector = values.ndim == 1 and values.dtype.kind != "c"
    return Column(0, _field(name), values, in_matlab=True) if is_real_vector else None


def _is_axis_variable(name: str, arrays: Variables, selection: Selection) -> bool:
    """Whether a vector is the time or index of another variable. Only likely names are loaded."""
    field = _field(name)
    if name == selection.time:
        return True
    is_likely = has_axis_name(field) or has_calendar_name(field) or field in ("n", "k", "x", "tt")
    is_wanted = name == selection.variable
    if len(arrays) == 1 or not is_likely or (is_wanted and selection.time):
        return False
    vector = _vector(name, arrays)
    return bool(vector and (is_axis(vector) or (not is_wanted and is_loose_axis(vector, False))))


def _error_owners(names: list[str], arrays: Variables) -> dict[str, str]:
    """Each variable of errors and the one that it belongs to, which is as long and beside it."""
    owners: dict[str, str] = {}
    for marked in (name for name in names if may_name_errors(_field(name))):
        alike = _nearest(
            [name for name in names if arrays[name].size == arrays[marked].size], marked
        )
        vectors = {vector: name for name in alike if (vector := _vector(name, arrays))}
        owners |= {vectors[e]: vectors[o] for e, o in error_owners(list(vectors), []).items()}
    return owners


def _time_variable(axes: list[str], remarks: Remarks) -> str | None:
    axes = [name for name in axes if is_plain_time_name(_field(name))] or axes
    if len(axes) > 1:
        remarks.warn("times", f"used none of {listing(axes)} as the time; set time to choose one")
    return axes[0] if len(axes) == 1 else None


def _beside(option: str, name: str, arrays: Variables, count: int) -> Column:
    choices = sorted(other for other, variable in arrays.items() if variable.size == count)
    if name in choices and (vector := _vector(name, arrays)):
        return vector
    raise InputError(
        f"{option} is {name!r}, which is no real vector of {count:,} values, as the signal has. "
        f"Set {option} to one of: {listing([*choices, NONE])}."
    )


def _chosen(candidates: list[str], wanted: str | None, axes: list[str]) -> str:
    if not candidates:
        raise InputError(
            "no variable is a numeric signal. Save it as a plain vector or a field of a struct, "
            "not in a cell, table, struct array or sparse matrix."
        )
    if wanted is not None and wanted in candidates:
        return wanted
    if wanted is None and len(candidates) == 1:
        return candidates[0]
    if wanted is None:
        problem = f"{len(candidates)} variables could be the signal"
    elif wanted in axes:
        problem = f"variable {wanted} is an index or time, not a signal"
    else:
        problem = f"there is no numeric array named {wanted!r}"
    raise InputError(f"{problem}. Set variable to one of: {listing(sorted(candidates))}.")


def _nearest(names: list[str], signal: str) -> list[str]:
    """The names in the signal's own struct, else in the closest one around it, else all."""
    scope = signal
    while scope:
        scope = scope.rpartition(".")[0]
        if found := [name for name in names if name.rpartition(".")[0] == scope]:
            return found
    return names


def _stated_rate(
    variables: Variables, signal: str, time: Column | None, remarks: Remarks
) -> float | None:
    """A longer name, such as Time_Sample_Rate, may be another's rate, so any times must agree."""
    scalars = {n: _field(n).lower().replace("_", "") for n, v in variables.items() if v.size == 1}
    names = [name for name, bare in scalars.items() if bare in _RATE_NAMES]
    if not names and time and is_time_name(time.name):
        longer = (name for name, bare in scalars.items() if bare.endswith(_RATE_NAMES))
        names = [name for name in longer if _agrees(time, variables[name])][:1]
    elif not names:
        names = [name for name, bare in scalars.items() if bare.endswith(_SPELLED_RATE_NAMES)]
    names = _nearest(names, signal)
    if not names:
        return None
    rates = {parse_rate(variables[name].load().item()) for name in names}
    if len(rates) > 1 or None in rates:
        remarks.warn(
            "rate",
            f"{listing(names)}: no single positive sample rate, so none was taken from there",
        )
        return None
    rate = rates.pop()
    remarks.notes.append(f"variable {names[0]} gives a sample rate of {rate:.10g} Hz")
    return rate


def _agrees(time: Column, scalar: Variable) -> bool:
    rate, values = parse_rate(scalar.load().item()), time.present
    if not rate or len(values) < 2:
        return False
    timed = counted_steps(np.sort(values))[-1] / np.ptp(values) if np.ptp(values) else 0
    return _steps_agree(time.values, rate) or not rates_differ(rate, timed)


def _steps_agree(times: np.ndarray, rate: float) -> bool:
    """Times that were added up in single precision drift, though each step is right."""
    if times.dtype != np.float32:
        return False
    return bool(np.all(np.abs(np.diff(times) - 1 / rate) <= 2 * np.spacing(np.abs(times).max())))


def _is_classic(head: bytes, suffix: str) -> bool:
    """Version 4 has no mark, and MATLAB's "save -ascii" writes text under the same suffix."""
    return b"\0" in head[:520] and (head.startswith(b"MATLAB") or suffix == ".mat")


FORMAT = Format(_is_classic, partial(open_matlab, hdf5=False))
HDF5_FORMAT = Format(
    lambda head, _: _HDF5_MARK in (head[:8], head[512:520]), partial(open_matlab, hdf5=True)
)
