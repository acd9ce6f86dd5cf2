"""Choose the signal and its sample rate among the variables of a .mat file."""

from functools import partial
from pathlib import Path

from chirplike.errors import InputError
from chirplike.reading.arrays.array_signal import array_signal
from chirplike.reading.arrays.mat_variables import Variable, numeric_variables
from chirplike.reading.columns.column import Column
from chirplike.reading.columns.headings import has_axis_name, has_calendar_name
from chirplike.reading.columns.time_axis import axis_timing, is_axis, reconciled
from chirplike.reading.common.faults import listing, sample_place
from chirplike.reading.common.limits import MAX_ARRAY_VALUES
from chirplike.reading.common.quantities import parse_rate
from chirplike.reading.common.source import Format, Remarks, Selection, Source, array_source

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_RATE_NAMES = ("fs", "sr", "srate", "samplerate", "samplingrate")


def open_matlab(file: Path, selection: Selection, remarks: Remarks, *, hdf5: bool) -> Source:
    with numeric_variables(file, hdf5) as variables:
        arrays = {name: variable for name, variable in variables.items() if variable.size > 1}
        if not all(variable.is_mask for variable in arrays.values()):
            arrays = {n: v for n, v in arrays.items() if not v.is_mask or n == selection.variable}
        axes = [name for name in arrays if _is_axis_variable(name, arrays)]
        name = _chosen([name for name in arrays if name not in axes], selection.variable, axes)
        remarks.notes.append(f"used variable {name}")
        values, timing = array_signal(arrays[name].load(), selection, remarks)
        matching = _nearest([axis for axis in axes if arrays[axis].size == len(values)], name)
        if timing.rate is None and len(matching) == 1:
            axis = Column(1, _field(matching[0]), arrays[matching[0]].load().ravel())
            timing = axis_timing(f"variable {matching[0]}", axis, sample_place, remarks)
        stated_rate = _stated_rate(variables, name, remarks)
    return array_source(values, *reconciled(stated_rate, timing, remarks))


def _field(name: str) -> str:
    return name.rpartition(".")[2]


def _is_axis_variable(name: str, arrays: dict[str, Variable]) -> bool:
    """Whether a vector is the time or index of another variable. Only likely names are loaded."""
    field, size = _field(name), arrays[name].size
    if len(arrays) == 1 or size > MAX_ARRAY_VALUES:
        return False
    if not (has_axis_name(field) or has_calendar_name(field) or field in ("n", "k", "x", "tt")):
        return False
    values = arrays[name].load().squeeze()
    return values.ndim == 1 and values.dtype.kind != "c" and is_axis(field, values)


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


def _stated_rate(variables: dict[str, Variable], signal: str, remarks: Remarks) -> float | None:
    scalars = [
        name
        for name, variable in variables.items()
        if variable.size == 1 and _field(name).lower().replace("_", "") in _RATE_NAMES
    ]
    names = _nearest(scalars, signal)
    if not names:
        return None
    rates = {parse_rate(variables[name].load().item()) for name in names}
    if len(rates) > 1 or None in rates:
        remarks.warnings.append(
            f"{listing(names)}: no single positive sample rate, so none was taken from there"
        )
        return None
    rate = rates.pop()
    remarks.notes.append(f"variable {names[0]} gives a sample rate of {rate:.10g} Hz")
    return rate


def _is_classic(head: bytes, suffix: str) -> bool:
    """Version 4 has no mark, and MATLAB's "save -ascii" writes text under the same suffix."""
    return b"\0" in head[:520] and (head.startswith(b"MATLAB") or suffix == ".mat")


FORMAT = Format(_is_classic, partial(open_matlab, hdf5=False))
HDF5_FORMAT = Format(
    lambda head, _: _HDF5_MARK in (head[:8], head[512:520]), partial(open_matlab, hdf5=True)
)
