"""NumPy's .npy files."""

from pathlib import Path

import numpy as np

from chirplike.io.arrays.array_columns import array_columns
from chirplike.io.columns.choice import choose_roles
from chirplike.io.columns.series import series_source
from chirplike.io.common.faults import check_bytes, parsing, sample_place
from chirplike.io.common.limits import MAX_ARRAY_BYTES
from chirplike.io.common.source import Format, Selection, Source
from chirplike.support.flags import Remarks

_REMEDY = "Save a plain array of numbers with numpy.save; Python objects are never unpickled."


def open_npy(file: Path, selection: Selection, remarks: Remarks) -> Source:
    selection.refuse_variable()
    check_bytes(file.stat().st_size, MAX_ARRAY_BYTES, "the file")
    with parsing("a .npy array", _REMEDY):
        # Mapping cannot unpickle, and fails without allocating if the header claims too much.
        array = np.lib.format.open_memmap(file, mode="r")
    roles = choose_roles(array_columns(np.asarray(array)), selection, remarks)
    return series_source(roles, selection, sample_place, remarks)


FORMAT = Format(lambda head, _: head.startswith(b"\x93NUMPY"), open_npy, (".npy",))
