"""What every grid scan shares: visit blocks, skip what a bound rules out, keep the high points.

A scan looks at S = Σ y(t)·exp(−iφ(t)) on a lattice of rates. It splits the samples into classes
whose sums repeat many times over the lattice, so that one block of short FFTs serves many points.
The sum of the classes' magnitudes bounds |S| from above at all of those points at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from chirplike.support.threads import threaded_map

# Only a flat spectrum, such as a lone click's, has this many points near its maximum.
MAX_POINTS = 20_000
_MAX_LANES = 16
_BLOCKS_PER_LANE = 8
_EXPANDED_AT_ONCE = 16_384
_SEEDS = 32


@dataclass(frozen=True)
class Block:
    """Cells of lattice points, with an upper bound on |S| in each."""

    bound: np.ndarray  # (cells,)
    sums: Callable[[np.ndarray], np.ndarray]  # cells → their class sums, (classes, cells)
    keys: Callable[[np.ndarray, np.ndarray], np.ndarray]  # cells, points in them → lattice keys


class Mixer:
    """Turns a cell's class sums into S at each of its points, through `matrix` (points, classes).

    The classes of even t alone give few different magnitudes, and so do those of odd t. The two
    largest add up to a tight bound, at a third of the cost of S itself.
    """

    def __init__(self, matrix: np.ndarray, odd: np.ndarray) -> None:
        self.matrix = matrix
        halves = [_distinct_up_to_phase(matrix * half) for half in (~odd, odd)]
        self.halves, self.even_count = np.vstack(halves), len(halves[0])

    def magnitudes(self, sums: np.ndarray) -> np.ndarray:
        return np.abs(self.matrix @ sums)

    def bound(self, sums: np.ndarray) -> np.ndarray:
        partial = np.abs(self.halves @ sums)
        return partial[: self.even_count].max(axis=0) + partial[self.even_count :].max(axis=0)


def _distinct_up_to_phase(rows: np.ndarray) -> np.ndarray:
    parallel = np.abs(rows @ rows.conj().T) >= np.vecdot(rows, rows).real - 1e-4
    return rows[np.unique(parallel.argmax(axis=1))]


class Lattice(ABC):
    """Rates (α, β) = (key mod width, key div width) @ basis, and how to scan them."""

    n: int
    basis: np.ndarray
    width: int
    size: int  # points that a scan covers
    blocks: int
    mixer = Mixer(np.ones((1, 1), np.float32), np.array([False]))  # a cell is a single point

    @abstractmethod
    def block(self, y: np.ndarray, index: int) -> Block: ...

    def rates(self, keys: np.ndarray) -> np.ndarray:
        return np.stack([keys % self.width, keys // self.width], axis=-1) @ self.basis


def rows_per_block(rows: int, row_length: int) -> int:
    """Small blocks fit the cache. Large ones spare threads from queueing for Python's lock."""
    values = rows * row_length
    blocks = -(-values // 2**16) if values < 2**20 else 16 * -(-values // 2**23)
    return -(-rows // blocks)


def single_block(magnitudes: np.ndarray, first_key: int) -> Block:
    """A block whose magnitudes are all known, at consecutive keys."""
    return Block(
        magnitudes, lambda cells: magnitudes[None, cells], lambda cells, _: first_key + cells
    )


def fft_in_place(values: np.ndarray) -> np.ndarray:
    # SciPy's single-precision FFT is twice as fast as NumPy's, but slow to import.
    from scipy.fft import fft

    return fft(values, overwrite_x=True)


def rotation(numerator: np.ndarray, denominator: int, dtype: type = np.complex64) -> np.ndarray:
    """exp(−2πi·numerator/denominator). Reducing in integers first keeps single precision sound."""
    reduced = numerator - numerator // denominator * denominator  # faster than NumPy's %
    result: np.ndarray = np.empty(reduced.shape, dtype)
    phase = (reduced * (-2 * np.pi / denominator)).astype(result.real.dtype)
    result.real = np.cos(phase)
    result.imag = np.sin(phase)
    return result


class _HighPoints:
    """The points seen so far with |S| ≥ fraction·(highest |S|) − margin."""

    def __init__(self, fraction: float, margin: float, highest: float = 0.0) -> None:
        self.fraction, self.margin, self.highest = fraction, margin, highest
        self.crowded_at = 0.0
        self.keys = np.empty(0, np.int64)
        self.magnitudes = np.empty(0, np.float32)

    @property
    def floor(self) -> float:
        # The factor covers single-precision rounding in the bound.
        return max((1 - 1e-5) * self.fraction * self.highest - self.margin, self.crowded_at)

    def seed(self, block: Block, mixer: Mixer) -> None:
        """Raise the floor with the best cell of each stretch, before many are expanded."""
        count = min(_SEEDS, block.bound.size)
        length = block.bound.size // count
        stretches = block.bound[: count * length].reshape(count, length)
        cells = stretches.argmax(axis=1) + length * np.arange(count)
        self.highest = float(mixer.magnitudes(block.sums(cells)).max())

    def visit(self, block: Block, mixer: Mixer) -> None:
        if not self.highest:
            self.seed(block, mixer)
        open_cells = np.flatnonzero(block.bound >= self.floor)
        for start in range(0, open_cells.size, _EXPANDED_AT_ONCE):
            cells = open_cells[start : start + _EXPANDED_AT_ONCE]
            sums = block.sums(cells)
            still_open = np.flatnonzero(mixer.bound(sums) >= self.floor)
            if still_open.size:
                magnitudes = mixer.magnitudes(sums.take(still_open, axis=1))
                self.highest = max(self.highest, float(magnitudes.max()))
                high = np.flatnonzero(magnitudes >= self.floor)
                point, cell = np.divmod(high, still_open.size)
                self.add(block.keys(cells[still_open[cell]], point), magnitudes.take(high))

    def add(self, keys: np.ndarray, magnitudes: np.ndarray) -> None:
        keys = np.concatenate([self.keys, keys])
        magnitudes = np.concatenate([self.magnitudes, magnitudes])
        kept = np.flatnonzero(magnitudes >= self.floor)
        if kept.size > MAX_POINTS:
            kept = np.argsort(-magnitudes, kind="stable")[:MAX_POINTS]
            self.crowded_at = float(magnitudes[kept[-1]]) * (1 + 1e-5)
        self.keys, self.magnitudes = keys[kept], magnitudes[kept]


@cache
def _keep_small_buffers() -> None:
    """Once it has freed a large buffer, glibc keeps smaller ones instead of faulting in new pages
    for every block. That saves a sixth of a scan's time. The buffer itself is never touched."""
    np.empty(30_000_000, np.uint8)


def scan(
    lattice: Lattice, y: np.ndarray, fraction: float = 1.0, margin: float = 0.0, known: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """Sorted keys, and |S|, of the points where |S| ≥ fraction·max|S| − margin.

    A `known` |S| from elsewhere counts for that maximum.
    """
    y = y.astype(np.complex64 if np.iscomplexobj(y) else np.float32)
    _keep_small_buffers()

    # Lanes depend on the lattice alone, so that the result does not depend on the threads.
    # Each prunes by its own highest point, so fewer lanes prune better.
    lane_count = min(_MAX_LANES, 2 ** ((lattice.blocks + 2) // _BLOCKS_PER_LANE // 2).bit_length())
    lanes = [_HighPoints(fraction, margin, known) for _ in range(lane_count)]

    def visit(index: int) -> None:
        lanes[index % lane_count].visit(lattice.block(y, index), lattice.mixer)

    threaded_map(visit, range(lattice.blocks), lane_count)
    found = _HighPoints(fraction, margin, max(lane.highest for lane in lanes))
    found.add(
        np.concatenate([lane.keys for lane in lanes]),
        np.concatenate([lane.magnitudes for lane in lanes]),
    )
    keys, first = np.unique(found.keys, return_index=True)
    return keys, found.magnitudes[first]
