"""One column of a table or array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from chirplike.io.common.faults import quoted

Place = Callable[[int], str]  # where in the file the i-th row is


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1, counting every column of the file; 0 for a variable of a .mat file
    name: str
    values: np.ndarray  # NaN where a cell holds no number
    cells: Sequence[str] = ()  # as the file writes them, if it is text
    is_text: bool = False
    is_clock: bool = False  # the values are seconds, from dates, times of day or durations
    origin: float | None = None  # of a clock with full dates: its zero, in seconds since 1970
    is_local: bool = False  # of such a clock: it has times of day, without an offset from UTC
    may_be_hours: bool = False  # of a clock such as 12:30, whose values are minutes and seconds
    in_matlab: bool = False

    @property
    def label(self) -> str:
        return f"{self.number} ({quoted(self.name)})" if self.name else str(self.number)

    @property
    def title(self) -> str:
        return f"column {self.label}" if self.number else f"variable {self.name}"

    @property
    def present(self) -> np.ndarray:
        """The finite values, or their real parts, as float64."""
        return self.values[np.isfinite(self.values)].real.astype(np.float64, copy=False)

    @property
    def texts(self) -> Sequence[str]:
        """Its cells, or for an array its numbers as text."""
        return self.cells or [f"{value:.15g}" for value in self.values]

    def written(self, index: int) -> str:
        return self.cells[index] if self.cells else f"{self.values[index]:.15g}"
