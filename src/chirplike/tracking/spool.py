"""Arrays and tables that grow at their end, and move to a temporary file once they are large."""

import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

BLOCK = 2**16  # values handled at once
TEXT = np.dtype("S12")  # for the names of models and of kinds
_BYTES_IN_MEMORY = 2**21

Columns = Mapping[str, np.ndarray]


class Spool:
    """A 1-D array. It is read rather than mapped, since mapped pages count as memory in use."""

    def __init__(self, dtype: Any, values: Any = ()) -> None:
        self.dtype, self._count = np.dtype(dtype), 0
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.append(values)

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return Spool, (self.dtype, self.read())

    def append(self, values: Any) -> None:
        self._file.seek(self._count * self.dtype.itemsize)
        self._file.write(np.asarray(values, self.dtype).tobytes())
        self._count += len(values)

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        start, stop, _ = slice(max(start, 0), stop).indices(self._count)
        values = np.empty(max(stop - start, 0), self.dtype)
        self._file.seek(start * self.dtype.itemsize)
        self._file.readinto(values.view(np.uint8).data)
        return values

    def blocks(self) -> Iterator[np.ndarray]:
        return (self.read(start, start + BLOCK) for start in range(0, self._count, BLOCK))


class Table:
    """Named columns of one length. Cells that were never given are NaN, or empty text."""

    def __init__(self, columns: dict[str, Spool] | None = None) -> None:
        self.columns = columns or {}

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.read(names=(name,))[name]

    def append(self, rows: Columns) -> None:
        before = len(self)
        for name, values in rows.items():
            if name not in self.columns:
                self.columns[name] = Spool(TEXT if values.dtype.kind in "US" else values.dtype)
                _fill(self.columns[name], before)
            self.columns[name].append(values)
        after = len(self)
        for column in self.columns.values():
            _fill(column, after)

    def read(
        self, start: int = 0, stop: int | None = None, names: tuple[str, ...] = ()
    ) -> dict[str, np.ndarray]:
        found = {name: self.columns[name].read(start, stop) for name in names or self.columns}
        return {name: x.astype(str) if x.dtype == TEXT else x for name, x in found.items()}

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        rows = BLOCK // 8
        return (self.read(start, start + rows, names) for start in range(0, len(self), rows))


def columns_of(rows: list[dict[str, Any]]) -> dict[str, np.ndarray]:
    """Rows as columns, with NaN for what a row lacks."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}


def variance_of(blocks: Iterable[np.ndarray]) -> float:
    """Of all values but NaN. They count from the first, so that an offset loses no digits."""
    count, total, squares, origin = 0, 0.0, 0.0, None
    for block in blocks:
        if (known := block[~np.isnan(block)].astype(float)).size:
            origin = known[0] if origin is None else origin
            known -= origin
            count, total, squares = (
                count + known.size,
                total + known.sum(),
                squares + (known**2).sum(),
            )
    return float(max(squares / count - (total / count) ** 2, 0.0)) if count else 0.0


def _fill(column: Spool, length: int) -> None:
    if missing := length - len(column):
        column.append(np.full(missing, np.nan if column.dtype.kind == "f" else column.dtype.type()))
