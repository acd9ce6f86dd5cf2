"""The chirp scans: dechirp about the middle of the window, then FFT.

Centring time shrinks the range of t² fourfold, and with it the number of rates.
"""

import math
from functools import cache

import numpy as np

from chirplike.models.scans.scan import (
    Block,
    Lattice,
    Mixer,
    fft_in_place,
    rotation,
    rows_per_block,
)

PHASES = 8
# This many known values on each side give a midpoint to single precision.
_REACH = 7
_NEIGHBOURS = np.arange(1 - _REACH, _REACH + 1)
# Where a larger share of the cells is open, as for a click, another FFT is cheaper.
_DENSE = 0.1
_FEW_CELLS = 500


class _ChirpLattice(Lattice):
    """Mid-window frequency 2πj/width in [0, 2π), and β = 2πk/length."""

    def __init__(self, n: int, width: int, length: int, rows: int, block_rows: int) -> None:
        self.n, self.width, self.length, self.rows = n, width, length, rows
        self.middle = (n - 1) // 2
        rate_step = 2 * np.pi / length
        self.basis = np.array(
            [[2 * np.pi / width, 0.0], [-2 * (self.middle + 1) * rate_step, rate_step]]
        )
        self.block_rows = block_rows
        self.blocks = -(-rows // self.block_rows)
        self.squares = (np.arange(n, dtype=np.int64) - self.middle) ** 2
        self.row_rotation = rotation(np.arange(self.block_rows)[:, None] * self.squares, length)

    def dechirped(self, y: np.ndarray, index: int, padded_length: int) -> np.ndarray:
        first = index * self.block_rows
        rows = min(self.block_rows, self.rows - first)
        result = np.zeros((rows, padded_length), np.complex64)
        start = y * rotation(first * self.squares, self.length)
        np.multiply(self.row_rotation[:rows], start, out=result[:, : self.n])
        return result


class UnaliasedChirpLattice(_ChirpLattice):
    """|β| ≤ π/2n: a faster sweep cannot stay between zero and the Nyquist frequency.

    The FFTs give every second frequency. A cell is one of those and the midpoint after it, which
    is worked out only if it can be high. Let δ be the most that a step of frequency turns a sample,
    about the window's middle. By Bernstein's inequality, S at a midpoint is within (1 − cos δ)·M
    of its neighbours' mean, where M, the row's highest |S|, is at most 1/cos δ times the FFT's.
    """

    mixer = Mixer(np.eye(2, dtype=np.float32), odd=np.array([False, False]))

    def __init__(self, n: int, width: int, length: int, bands: int = 1) -> None:
        rows = bands * length // (4 * n) + 1
        # SciPy transforms four rows at once, and takes nearly as long over each one left over.
        super().__init__(n, width, length, rows, 4 * max(1, rows_per_block(rows, width) // 4))
        self.size = self.rows * width
        self.cells = width // 2  # in a row
        self.slack = 1 / math.cos(np.pi * (n - 1) / width) - 1
        self.one_step = rotation(np.arange(n), width)
        # A step's rotation, as a sum of those of the neighbours, gives the interpolating weights.
        turns = -2j * np.pi / width * np.linspace(0, n - 1, 200)
        neighbours = np.exp(2 * np.outer(turns, _NEIGHBOURS))
        self.weights = np.linalg.lstsq(neighbours, np.exp(turns))[0].astype(np.complex64)

    def block(self, y: np.ndarray, index: int) -> Block:
        spectra = fft_in_place(self.dechirped(y, index, self.cells))

        @cache
        def all_midpoints() -> np.ndarray:
            return fft_in_place(self.dechirped(y * self.one_step, index, self.cells))

        def sums_at(cells: np.ndarray) -> np.ndarray:
            if len(cells) > max(_FEW_CELLS, _DENSE * np.ptp(cells)):
                return np.stack([spectra.take(cells), all_midpoints().take(cells)])
            column = cells[:, None] % self.cells
            around = cells[:, None] + _NEIGHBOURS
            edge = np.flatnonzero((column < _REACH) | (column >= self.cells - _REACH))
            around[edge] = (
                cells[edge, None] - column[edge] + (column[edge] + _NEIGHBOURS) % self.cells
            )
            return np.stack([spectra.take(cells), spectra.take(around) @ self.weights])

        def keys(cells: np.ndarray, points: np.ndarray) -> np.ndarray:
            return index * self.block_rows * self.width + 2 * cells + points

        known = np.abs(spectra)
        bound = np.empty_like(known)
        np.add(known[:, :-1], known[:, 1:], out=bound[:, :-1])
        bound[:, -1] = known[:, -1] + known[:, 0]
        bound *= 0.5
        bound += self.slack * known.max(axis=1, keepdims=True)
        return Block(np.maximum(bound, known, out=bound).ravel(), sums_at, keys)


class AllChirpLattice(_ChirpLattice):
    """Every chirp, from FFTs at one rate in m², where m = PHASES.

    Split the samples by their index s = m·u + r into m phases r, and let Fᵣ be the spectrum of
    phase r, dechirped at a scanned β. Since s² − m·s ≡ 2m·u·r + r(r − m) modulo 2m², a jump to
    β + πj/m² multiplies that phase by a tone in u and a constant. So at frequency ω − πj/m,

        S = Σᵣ Fᵣ(mω + 2πj·r/m) · exp(−iωr) · exp(−iπj·r(r − m)/m²).

    Write j = shift + m·lap, and ω = 2π(bin + alias·bins)/width. The values of Fᵣ depend only on
    (shift, bin), which with the scanned β make a cell. Its m² points (lap, alias) differ only in
    how the m values are turned before they are added.

    `width` must be a multiple of m², and `length` of 2m².
    """

    def __init__(self, n: int, width: int, length: int) -> None:
        m = PHASES
        self.keys_per_jump = length // (2 * m * m)  # steps of β in π/m²
        # y is real, so the second half of a jump only mirrors the first.
        rows = self.keys_per_jump // 2 + 1
        super().__init__(n, width, length, rows, rows_per_block(rows, width))
        self.size = self.rows * width * m * m
        self.bins = width // m  # of each Fᵣ
        self.sources, self.twiddle = self._terms_of_cells()
        self.mixer = Mixer(self._turns_of_points(), odd=np.arange(m) % 2 == 1)
        self.adding = self._adding_matrix()

    def _terms_of_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each term's value is among a row's spectra, and its factor: both (r, cell)."""
        m, r = PHASES, np.arange(PHASES)[:, None]
        shift, bin_ = np.divmod(np.arange(self.width), self.bins)
        shifted_bin = (bin_ + shift * r * (self.bins // m)) % self.bins
        delay = rotation(bin_ * r, self.width)
        jump = rotation(shift * r * (r - m), 2 * m * m)
        return r * self.bins + shifted_bin, delay * jump

    def _turns_of_points(self) -> np.ndarray:
        """The rest of each term's factor, which is the same in every cell: (point, r)."""
        m, r = PHASES, np.arange(PHASES)[:, None]
        lap, alias = np.divmod(np.arange(m * m), m)
        return rotation(lap * r * (r - m) + 2 * alias * r, 2 * m).T.copy()

    def _adding_matrix(self) -> np.ndarray:
        """Gives Σᵣ |Fᵣ| for all cells in one product: a shift moves whole m-ths of a spectrum."""
        m, segment = PHASES, self.bins // PHASES
        adding = np.zeros((m * m, m * m), np.float32)
        np.put_along_axis(adding, self.sources.T[::segment] // segment, 1.0, axis=1)
        return adding

    def _phase_spectra(self, y: np.ndarray, index: int) -> np.ndarray:
        """Fᵣ at each of a block's rates: (row, r, bin)."""
        m, per_phase = PHASES, -(-self.n // PHASES)
        dechirped = self.dechirped(y, index, per_phase * m)
        rows = len(dechirped)
        phases = np.zeros((rows, m, self.bins), np.complex64)
        phases[..., :per_phase] = dechirped.reshape(rows, per_phase, m).swapaxes(1, 2)
        return fft_in_place(phases)

    def block(self, y: np.ndarray, index: int) -> Block:
        m, spectra = PHASES, self._phase_spectra(y, index)

        def terms(cells: np.ndarray) -> np.ndarray:
            row_start = cells // self.width * self.width
            within = cells - row_start
            places = self.sources.take(within, axis=1) + row_start
            return spectra.take(places) * self.twiddle.take(within, axis=1)

        def keys(cells: np.ndarray, points: np.ndarray) -> np.ndarray:
            row, within = np.divmod(cells, self.width)
            shift, bin_ = np.divmod(within, self.bins)
            lap, alias = np.divmod(points, m)
            j = shift + m * lap
            at_start = bin_ + alias * self.bins - j * (self.bins // 2)  # ω − πj/m
            at_middle = at_start + j * self.middle * (self.width // (m * m))
            rate = index * self.block_rows + row + self.keys_per_jump * j
            return rate * self.width + at_middle % self.width

        bound = self.adding @ np.abs(spectra).reshape(len(spectra), m * m, -1)
        return Block(bound.ravel(), terms, keys)
