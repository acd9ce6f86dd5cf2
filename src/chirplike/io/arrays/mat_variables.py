"""List the numeric variables of a .mat file, with struct fields under dotted names."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.io.arrays.array_columns import check_shape
from chirplike.io.arrays.mat_structure import check_structure
from chirplike.io.common.faults import parsing

_REMEDY = "Save it again from MATLAB or Octave with 'save -v7'."
_NOT_SIGNALS = ("char", "cell", "string", "function_handle")


@dataclass(frozen=True)
class Variable:
    size: int
    load: Callable[[], np.ndarray]
    is_mask: bool = False


@contextmanager
def numeric_variables(file: Path, hdf5: bool) -> Iterator[dict[str, Variable]]:
    with parsing("a .mat file", _REMEDY):
        if hdf5:
            import h5py

            # By name, HDF5 refuses a file that this process has open with other settings.
            with file.open("rb") as stream, h5py.File(stream, "r") as store:
                yield _hdf5_variables(store)
        else:
            yield _classic_variables(file)


def _classic_variables(file: Path) -> dict[str, Variable]:
    check_structure(file)
    arrays = _classic_arrays(file)
    # SciPy tells a logical from bytes only in a mode that drops imaginary parts, so ask again.
    doubtful = {
        name.partition(".")[0]
        for name, value in arrays.items()
        if value.dtype == np.uint8 and value.size > 1 and value.max() <= 1
    }
    typed = _classic_arrays(file, mat_dtype=True, variable_names=list(doubtful)) if doubtful else {}
    return {
        name: Variable(value.size, partial(np.asarray, value), typed.get(name, value).dtype == bool)
        for name, value in arrays.items()
    }


def _classic_arrays(file: Path, **options: Any) -> dict[str, np.ndarray]:
    from scipy.io import loadmat

    with file.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about objects and duplicates, which are not read
        content = loadmat(stream, **options)
    arrays = {}
    pending = [(name, value) for name, value in content.items() if not name.startswith("__")]
    for name, value in pending:
        if type(value) is not np.ndarray:
            continue
        if value.dtype.names and value.size == 1:
            pending += [(f"{name}.{key}", value[key].item()) for key in value.dtype.names]
        elif value.dtype.kind in "biufc":
            arrays[name] = value
    return arrays


def _hdf5_variables(store: Any) -> dict[str, Variable]:
    import h5py

    variables = {}

    def visit(path: str, item: Any) -> None:
        # "#refs#" holds the insides of cells; virtual and external data live in other files.
        if path.startswith("#") or not isinstance(item, h5py.Dataset):
            return
        if item.is_virtual or item.external or item.shape is None:
            return
        kind = item.attrs.get("MATLAB_class", "")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        encoded = {"MATLAB_empty", "MATLAB_object_decode"}.intersection(item.attrs)
        if kind in _NOT_SIGNALS or encoded or "MATLAB_sparse" in item.parent.attrs:
            return
        if item.dtype.kind in "iufc" or item.dtype.names == ("real", "imag"):
            size, load = math.prod(item.shape), partial(_load_dataset, item)
            variables[path.replace("/", ".")] = Variable(size, load, kind == "logical")

    store.visititems(visit)
    return variables


def _load_dataset(dataset: Any) -> np.ndarray:
    check_shape(dataset.shape)
    check_shape(dataset.chunks or ())  # a chunk is unpacked whole, however little of it is used
    values = np.asarray(dataset[()]).T  # MATLAB stores its arrays column by column
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
