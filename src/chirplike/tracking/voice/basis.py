"""Weighted least squares on the harmonics of one phase, without forming their design matrix.

Harmonic k is z^k with z = exp(iφ). Writing k = i + j·width lets one table of about √k powers serve
every harmonic, and the Gram matrix follows from the sums Σ weight·z^k alone.
The table is in single precision, which is good for harmonics 90 dB above the noise.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import lapack


class HarmonicBasis:
    """The columns envelope·cos kφ and envelope·sin kφ, k = 1…counts, of a batch of frames.

    Arrays over time are (frames, samples). An amplitude c stands for envelope·Re(c·z^k).
    """

    def __init__(
        self, phase: np.ndarray, envelope: np.ndarray, weight: np.ndarray, counts: np.ndarray
    ) -> None:
        self.envelope, self.weight, self.size = envelope, weight, int(counts.max())
        self.present = np.arange(self.size) < counts[:, None]
        phase = phase.astype(np.float32)
        width = min(self.size, math.ceil(1.5 * math.sqrt(self.size)))
        self._table = np.empty((len(phase), width, phase.shape[1]), np.complex64)  # z, z², …
        z = self._table[:, 0]
        z.real, z.imag = np.cos(phase), np.sin(phase)
        for i in range(1, width):
            np.multiply(self._table[:, i - 1], z, out=self._table[:, i])

    def fit(self, samples: np.ndarray) -> np.ndarray:
        """The least-squares amplitudes, (frames, harmonics)."""
        sums = self._sums(samples * self.weight * self.envelope, self.size) * self.present
        solved = np.hstack([sums.real, sums.imag]).astype(float)
        for gram, row in zip(self._gram(), solved, strict=True):
            _, solution, failed = lapack.sposv(gram.T, row, lower=True, overwrite_a=True)
            row[:] = np.nan if failed else solution
        return solved[:, : self.size] - 1j * solved[:, self.size :]

    def sound(self, amplitudes: np.ndarray) -> np.ndarray:
        """Horner's rule, a table's width of harmonics at a time."""
        width = self._table.shape[1]
        total = np.zeros(self.weight.shape, np.complex64)
        for first in reversed(range(0, self.size, width)):
            group = amplitudes[:, None, first : first + width].astype(np.complex64)
            total *= self._table[:, -1]
            total += (group @ self._table[:, : group.shape[2]])[:, 0]
        return total.real * self.envelope

    def _sums(self, values: np.ndarray, count: int) -> np.ndarray:
        """Σ values·z^k for k = 1…count."""
        # vecdot conjugates its first argument, so that one is turned the other way.
        turned, turn = values.astype(np.complex64), self._table[:, -1].conj()
        groups = []
        for first in range(0, count, self._table.shape[1]):
            groups.append(np.vecdot(turned[:, None], self._table[:, : count - first]))
            turned *= turn
        return np.hstack(groups)

    def _gram(self) -> np.ndarray:
        mass = self.weight * self.envelope**2
        total, size = mass.sum(axis=1, keepdims=True), self.size
        sums = np.hstack([total, self._sums(mass, 2 * size)]) / 2
        both_ways = np.hstack([sums[:, size - 1 : 0 : -1].conj(), sums[:, :size]])
        # At [j, k], the sums for j − k and for j + k.
        near = sliding_window_view(both_ways, size, axis=1)[:, :, ::-1]
        far = sliding_window_view(sums[:, 2 : 2 * size + 1], size, axis=1)
        gram = np.empty((len(sums), 2 * size, 2 * size), np.float32)
        np.add(near.real, far.real, out=gram[:, :size, :size])
        np.subtract(near.real, far.real, out=gram[:, size:, size:])
        np.subtract(far.imag, near.imag, out=gram[:, :size, size:])
        np.add(far.imag, near.imag, out=gram[:, size:, :size])
        if not self.present.all():
            present = np.tile(self.present, 2)
            gram *= present[:, :, None] & present[:, None, :]
        # The ridge keeps absent harmonics at zero, and outweighs the table's rounding.
        np.einsum("fii->fi", gram)[:] += 1e-6 * total
        return gram
