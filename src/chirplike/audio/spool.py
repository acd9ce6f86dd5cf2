"""Arrays and tables that grow at their end, and move to a temporary file once they are large."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from chirplike.support.scratch import ScratchFile, scratch_file

BLOCK = 2**16  # values handled at once
_ROWS = BLOCK // 8  # of a table or of text, likewise
_BYTES_IN_MEMORY = 2**21

Columns = Mapping[str, np.ndarray]


class _Stretch(NamedTuple):
    """The bytes from `start` to `stop` of a spool are at `offset` in `file`."""

    start: int
    stop: int
    file: ScratchFile
    offset: int


class Spool:
    """A 1-D array. It is read rather than mapped, since mapped pages count as memory in use.

    Once it is complete, any number of threads may read it.
    """

    def __init__(self, dtype: Any, values: Any = ()) -> None:
        self.dtype, self._count = np.dtype(dtype), 0
        self._memory = bytearray()
        self._stretches: list[_Stretch] = []
        self.append(values)

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return Spool, (self.dtype, self.read())

    def append(self, values: Any) -> None:
        self._memory += np.asarray(values, self.dtype).tobytes()
        if len(self._memory) > (0 if self._stretches else _BYTES_IN_MEMORY):
            self._move_to_disk()
        self._count += len(values)

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        start, stop, _ = slice(max(start, 0), stop).indices(self._count)
        values = np.empty(max(stop - start, 0), self.dtype)
        target, position = values.view(np.uint8).data, start * self.dtype.itemsize
        if not self._stretches:
            target[:] = self._memory[position : position + len(target)]
            return values
        while target:
            stretch = self._stretches[
                bisect_right(self._stretches, position, key=attrgetter("stop"))
            ]
            part = target[: stretch.stop - position]
            stretch.file.read_into(part, stretch.offset + position - stretch.start)
            target, position = target[len(part) :], position + len(part)
        return values

    def blocks(self) -> Iterator[np.ndarray]:
        return (self.read(start, start + BLOCK) for start in range(0, self._count, BLOCK))

    def _move_to_disk(self) -> None:
        last = self._stretches[-1] if self._stretches else None
        file = last.file if last and last.file.process == os.getpid() else scratch_file()
        start = last.stop if last else 0
        offset = file.append(self._memory)
        self._stretches.append(_Stretch(start, start + len(self._memory), file, offset))
        self._memory = bytearray()


class Words:
    """A column of text, read and grown as a `Spool` is. Each distinct text is kept once."""

    dtype = np.dtype(str)

    def __init__(self) -> None:
        self.distinct: list[str] = []
        self._code_of: dict[str, int] = {}
        self._codes = Spool(np.int32)

    def __len__(self) -> int:
        return len(self._codes)

    def append(self, values: Any) -> None:
        words, places = np.unique(np.asarray(values, str), return_inverse=True)
        for word in words.tolist():
            if word not in self._code_of:
                self._code_of[word] = len(self.distinct)
                self.distinct.append(word)
        self._codes.append(np.array([self._code_of[word] for word in words.tolist()])[places])

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        codes, places = np.unique(self._codes.read(start, stop), return_inverse=True)
        return np.array([self.distinct[code] for code in codes], str)[places]

    def blocks(self) -> Iterator[np.ndarray]:
        return (self.read(start, start + _ROWS) for start in range(0, len(self), _ROWS))


Column = Spool | Words


class Table:
    """Named columns of one length. Cells that were never given are NaN, or empty text."""

    def __init__(self, columns: dict[str, Column] | None = None) -> None:
        self.columns = columns or {}

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.read(names=(name,))[name]

    def append(self, rows: Columns) -> None:
        before = len(self)
        for name, values in rows.items():
            if name not in self.columns:
                self.columns[name] = Words() if values.dtype.kind in "US" else Spool(values.dtype)
                _fill(self.columns[name], before)
            self.columns[name].append(values)
        after = len(self)
        for column in self.columns.values():
            _fill(column, after)

    def read(
        self, start: int = 0, stop: int | None = None, names: tuple[str, ...] = ()
    ) -> dict[str, np.ndarray]:
        return {name: self.columns[name].read(start, stop) for name in names or self.columns}

    def blocks(self, *names: str) -> Iterator[dict[str, np.ndarray]]:
        return (self.read(start, start + _ROWS, names) for start in range(0, len(self), _ROWS))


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


def _fill(column: Column, length: int) -> None:
    if missing := length - len(column):
        column.append(np.full(missing, np.nan if column.dtype.kind == "f" else column.dtype.type()))
