"""The chirp scans: dechirp about the middle of the window, then FFT.

Centring time shrinks the range of t² fourfold, and with it the number of rates.
"""

import numpy as np

from chirplike.search.scan import (
    Block,
    Lattice,
    Mixer,
    fft_in_place,
    rotation,
    rows_per_block,
    single_block,
)

PHASES = 8


class _ChirpLattice(Lattice):
    """Mid-window frequency 2πj/width in [0, 2π), and β = 2πk/length."""

    def __init__(self, n: int, width: int, length: int, rows: int) -> None:
        self.n, self.width, self.length, self.rows = n, width, length, rows
        self.middle = (n - 1) // 2
        rate_step = 2 * np.pi / length
        self.basis = np.array(
            [[2 * np.pi / width, 0.0], [-2 * (self.middle + 1) * rate_step, rate_step]]
        )
        self.block_rows = rows_per_block(rows, width)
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
    """|β| ≤ π/2n: a faster sweep cannot stay between zero and the Nyquist frequency."""

    def __init__(self, n: int, width: int, length: int) -> None:
        super().__init__(n, width, length, rows=length // (4 * n) + 1)
        self.size = self.rows * width

    def block(self, y: np.ndarray, index: int) -> Block:
        spectra = fft_in_place(self.dechirped(y, index, self.width))
        return single_block(np.abs(spectra).ravel(), index * self.block_rows * self.width)


class AllChirpLattice(_ChirpLattice):
    """Every chirp, from FFTs at one rate in m², where m = PHASES.

    Split the samples by their index modulo m. Adding πj/m² to β only rotates the spectrum of
    phase r, by j·r/m of a turn, and gives it a known phase. `width` must be a multiple of m², and
    `length` of 2m².
    """

    def __init__(self, n: int, width: int, length: int) -> None:
        m = PHASES
        self.period = length // (2 * m * m)
        super().__init__(n, width, length, rows=self.period // 2 + 1)
        self.size = self.rows * width * m * m
        self.bins = width // m

        # A cell is (rate, j mod m, bin); its points are (j div m, alias of the bin).
        r = np.arange(m)[:, None]
        shift, bin_ = np.divmod(np.arange(width), self.bins)
        self.sources = r * self.bins + (bin_ + shift * r * (self.bins // m)) % self.bins
        self.twiddle = rotation(bin_ * r, width) * rotation(shift * r * (r - m), 2 * m * m)
        j, alias = np.divmod(np.arange(m * m), m)
        mixing = rotation(j * r * (r - m) + 2 * alias * r, 2 * m).T.copy()
        self.mixer = Mixer(mixing, np.arange(m) % 2 == 1)
        # Adds the phases' rotated magnitudes, m-ths of a spectrum at a time.
        self.adding = np.zeros((m * m, m * m), np.float32)
        segment = self.bins // m
        np.put_along_axis(self.adding, self.sources.T[::segment] // segment, 1.0, axis=1)

    def block(self, y: np.ndarray, index: int) -> Block:
        m, per_phase = PHASES, -(-self.n // PHASES)
        dechirped = self.dechirped(y, index, per_phase * m)
        rows = len(dechirped)
        phases = np.zeros((rows, m, self.bins), np.complex64)
        phases[..., :per_phase] = dechirped.reshape(rows, per_phase, m).swapaxes(1, 2)
        spectra = fft_in_place(phases).ravel()

        def sums_at(cells: np.ndarray) -> np.ndarray:
            row_start = cells // self.width * self.width
            within = cells - row_start
            places = self.sources.take(within, axis=1) + row_start
            return spectra.take(places) * self.twiddle.take(within, axis=1)

        def keys(cells: np.ndarray, points: np.ndarray) -> np.ndarray:
            row, within = np.divmod(cells, self.width)
            shift, bin_ = np.divmod(within, self.bins)
            j, alias = shift + m * (points // m), points % m
            to_middle = j * self.middle * (self.width // (m * m))
            frequency = bin_ + alias * self.bins - j * (self.bins // 2) + to_middle
            rate = index * self.block_rows + row + self.period * j
            return rate * self.width + frequency % self.width

        bound = self.adding @ np.abs(spectra).reshape(rows, m * m, -1)
        return Block(bound.ravel(), sums_at, keys)
