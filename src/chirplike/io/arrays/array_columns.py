"""From a stored array to columns."""

import math

import numpy as np

from chirplike.io.columns.column import Column
from chirplike.io.common.faults import parsing
from chirplike.io.common.limits import MAX_ARRAY_VALUES, MAX_COLUMNS, SHRINK_REMEDY
from chirplike.support.errors import InputError


def check_shape(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_ARRAY_VALUES:
        raise InputError(
            f"the array has {math.prod(shape):,} values, and the limit is {MAX_ARRAY_VALUES:,}. "
            + SHRINK_REMEDY
        )


def array_columns(array: np.ndarray) -> list[Column]:
    """Of a vector, matrix or record array."""
    check_shape(array.shape)
    if not array.size:
        raise InputError("the array is empty. Save the signal again.")
    array = np.atleast_1d(array.squeeze())
    fields = array.dtype.names
    if array.ndim > 2 or (fields and array.ndim > 1):
        raise InputError(f"the array has shape {array.shape}. Save a vector or a matrix.")

    if fields:
        series = [(name, array[name]) for name in fields]
    else:
        # Time runs along the longer side.
        matrix = np.atleast_2d(array.T if array.shape[0] >= array.shape[-1] else array)
        if len(matrix) > MAX_COLUMNS:
            raise InputError(
                f"the array is over the limit of {MAX_COLUMNS:,} columns. {SHRINK_REMEDY}"
            )
        series = [("", values) for values in matrix]
    columns = [
        _column(number, name, values)
        for number, (name, values) in enumerate(series, 1)
        if values.dtype.kind in "iufcmM" and values.ndim == 1
    ]
    if not columns:
        raise InputError(f"the array holds {array.dtype}, not numbers. Save it as floats.")
    return columns


def _column(number: int, name: str, values: np.ndarray) -> Column:
    if values.dtype.kind == "M":
        return Column(number, name, np.empty(0), values.astype(str).tolist(), is_text=True)
    if values.dtype.kind == "m":
        with parsing("durations", "Save them in seconds."):
            return Column(number, name, values / np.timedelta64(1, "s"), is_clock=True)
    # Beside complex samples, a matrix holds its times as complex numbers too.
    return Column(number, name, values if values.imag.any() else values.real)
