"""Weighted least squares on the harmonics of one phase, without forming their design matrix.

Harmonic k is z^k with z = exp(iφ). Writing k = i + j·width turns every sum over the harmonics
into a product of two tables of about √k rows, and the Gram matrix follows from Σ weight·z^k alone.
The tables are in single precision, which is good for harmonics 90 dB above the noise.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


class HarmonicBasis:
    """The columns envelope·cos kφ and envelope·sin kφ, k = 1…counts, of a batch of frames.

    Arrays over time are (frames, samples). An amplitude c stands for envelope·Re(c·z^k).
    """

    def __init__(
        self, phase: np.ndarray, envelope: np.ndarray, weight: np.ndarray, counts: np.ndarray
    ) -> None:
        self.envelope, self.weight, self.size = envelope, weight, int(counts.max())
        self.present = np.arange(self.size) < counts[:, None]
        width = math.isqrt(self.size) + 1
        phase = phase.astype(np.float32)
        z = np.empty(phase.shape, np.complex64)
        z.real, z.imag = np.cos(phase), np.sin(phase)
        self._fine = _powers(z, z, width)
        self._coarse = _powers(1, self._fine[:, -1], -(-2 * self.size // width))
        self._rows = -(-self.size // width)  # of the coarse table, to reach the last harmonic

    def fit(self, samples: np.ndarray) -> np.ndarray:
        """The least-squares amplitudes, (frames, harmonics)."""
        sums = self._sums(samples * self.weight * self.envelope, self._rows)
        sums = sums[:, : self.size] * self.present
        solved = np.linalg.solve(self._gram(), np.hstack([sums.real, sums.imag])[..., None])[..., 0]
        return solved[:, : self.size] - 1j * solved[:, self.size :]

    def sound(self, amplitudes: np.ndarray) -> np.ndarray:
        table = np.zeros((len(amplitudes), self._rows, self._fine.shape[1]), np.complex64)
        table.reshape(len(table), -1)[:, : self.size] = amplitudes
        parts = table @ self._fine
        parts *= self._coarse[:, : self._rows]
        return parts.sum(axis=1).real * self.envelope

    def _sums(self, values: np.ndarray, rows: int) -> np.ndarray:
        """Σ values·z^k for k = 1, 2, …"""
        scaled = values.astype(np.complex64)[:, None] * self._coarse[:, :rows]
        return (scaled @ self._fine.mT).reshape(len(values), -1)

    def _gram(self) -> np.ndarray:
        mass = self.weight * self.envelope**2
        total, size = mass.sum(axis=1, keepdims=True), self.size
        sums = np.hstack([total, self._sums(mass, self._coarse.shape[1])]).astype(complex) / 2
        both_ways = np.hstack([sums[:, size - 1 : 0 : -1].conj(), sums[:, :size]])
        # At [j, k], the sums for j − k and for j + k.
        near = sliding_window_view(both_ways, size, axis=1)[:, :, ::-1]
        far = sliding_window_view(sums[:, 2 : 2 * size + 1], size, axis=1)
        gram = np.empty((len(sums), 2 * size, 2 * size))
        np.add(near.real, far.real, out=gram[:, :size, :size])
        np.subtract(near.real, far.real, out=gram[:, size:, size:])
        np.subtract(far.imag, near.imag, out=gram[:, :size, size:])
        np.add(far.imag, near.imag, out=gram[:, size:, :size])
        if not self.present.all():
            present = np.tile(self.present, 2)
            gram *= present[:, :, None] & present[:, None, :]
        # The ridge keeps absent harmonics at zero, and outweighs the tables' rounding.
        np.einsum("fii->fi", gram)[:] += 1e-6 * total
        return gram


def _powers(first: np.ndarray | int, factor: np.ndarray, count: int) -> np.ndarray:
    table = np.empty((len(factor), count, factor.shape[1]), np.complex64)
    table[:, 0] = first
    for i in range(1, count):
        np.multiply(table[:, i - 1], factor, out=table[:, i])
    return table
