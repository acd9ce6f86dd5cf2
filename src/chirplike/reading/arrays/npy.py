"""NumPy's .npy files."""

from pathlib import Path

import numpy as np

from chirplike.reading.arrays.array_signal import array_signal
from chirplike.reading.common.faults import check_bytes, parsing
from chirplike.reading.common.limits import MAX_ARRAY_BYTES
from chirplike.reading.common.source import Format, Remarks, Selection, Source, array_source

_REMEDY = "Save a plain array of numbers with numpy.save; Python objects are never unpickled."


def open_npy(file: Path, selection: Selection, remarks: Remarks) -> Source:
    selection.refuse_variable()
    check_bytes(file.stat().st_size, MAX_ARRAY_BYTES, "the file")
    with parsing("a .npy array", _REMEDY):
        # Mapping cannot unpickle, and fails without allocating if the header claims too much.
        array = np.lib.format.open_memmap(file, mode="r")
    values, timing = array_signal(np.asarray(array), selection, remarks)
    return array_source(values, *timing)


FORMAT = Format(lambda head, _: head.startswith(b"\x93NUMPY"), open_npy, (".npy",))
