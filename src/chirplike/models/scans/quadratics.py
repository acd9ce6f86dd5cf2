"""The quadratic scan: a DFT of length ~n² of y(t) placed at t², in O(n) memory.

Write the key as k = k₁ + K·(k₂ + M·j), with length = K·M·D. For each k₁, rotate y and fold t²
modulo M·D. Squares fall into few classes modulo D (8 of 48), and one FFT of length M per class
gives that class's sum for every k₂, up to a known phase for each j.
"""

import numpy as np

from chirplike.models.scans.scan import (
    Block,
    Lattice,
    Mixer,
    fft_in_place,
    rotation,
    rows_per_block,
)

# Moduli with few squares, the most profitable first.
_MODULI = (48, 80, 32, 24, 16, 8, 4, 2, 1)


class QuadraticLattice(Lattice):
    """β = 2πk/length in [0, π]."""

    def __init__(self, n: int, length: int, dtype: type = np.complex64) -> None:
        self.n, self.length, self.dtype = n, length, dtype
        self.basis = np.array([[0.0, 0.0], [0.0, 2 * np.pi / length]])
        self.width, self.size = 1, length // 2 + 1

        self.modulus = next(modulus for modulus in _MODULI if length % modulus == 0)
        self.squares = np.arange(1, n + 1, dtype=np.int64) ** 2
        residues, classes = np.unique(self.squares % self.modulus, return_inverse=True)
        self.classes = len(residues)
        self.fft_length = _divisor_near(length // self.modulus, 6 * n / self.classes)
        self.stride = length // (self.modulus * self.fft_length)

        # y is real, so k₁ beyond K/2 only mirrors what has been seen.
        self.rows = self.stride // 2 + 1
        self.block_rows = rows_per_block(self.rows, self.classes * self.fft_length)
        self.blocks = -(-self.rows // self.block_rows)
        row = np.arange(self.block_rows)[:, None]
        self.row_rotation = rotation(row * self.squares, length, dtype)
        bins = self.squares // self.modulus % self.fft_length
        self.places = (row * self.classes + classes) * self.fft_length + bins
        self.twiddle = rotation(
            residues[:, None] * np.arange(self.fft_length), self.modulus * self.fft_length, dtype
        )
        mixing = rotation(np.arange(self.modulus)[:, None] * residues, self.modulus, dtype)
        self.mixer = Mixer(mixing, residues % 2 == 1)

    def class_sums(self, y: np.ndarray, index: int) -> np.ndarray:
        """Each class's sum for one block: shape (k₁, class, k₂)."""
        first = index * self.block_rows
        rows = min(self.block_rows, self.rows - first)
        start = y * rotation(first * self.squares, self.length, self.dtype)
        folded: np.ndarray = np.zeros(rows * self.classes * self.fft_length, self.dtype)
        # Flat, because only then is add.at fast.
        np.add.at(folded, self.places[:rows].ravel(), (self.row_rotation[:rows] * start).ravel())
        return fft_in_place(folded.reshape(rows, self.classes, self.fft_length))

    def block(self, y: np.ndarray, index: int) -> Block:
        sums = self.class_sums(y, index)

        def sums_at(cells: np.ndarray) -> np.ndarray:
            row, k2 = np.divmod(cells, self.fft_length)
            places = row * sums[0].size + k2 + self.fft_length * np.arange(self.classes)[:, None]
            return sums.take(places) * self.twiddle.take(k2, axis=1)

        def keys(cells: np.ndarray, j: np.ndarray) -> np.ndarray:
            row, k2 = np.divmod(cells, self.fft_length)
            k = index * self.block_rows + row + self.stride * (k2 + self.fft_length * j)
            return np.minimum(k, self.length - k)

        return Block(np.abs(sums).sum(axis=1).ravel(), sums_at, keys)


def _divisor_near(number: int, target: float) -> int:
    sizes = np.arange(1, int(8 * target) + 2)
    divisors = sizes[number % sizes == 0]
    return int(divisors[np.argmin(np.abs(np.log(divisors / target)))])
