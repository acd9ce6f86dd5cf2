"""The sinusoid scan: one zero-padded FFT."""

import numpy as np

from chirplike.core.spectra import dft
from chirplike.models.scans.gain import GainForm
from chirplike.models.scans.scan import Block, Lattice, single_block


class SinusoidLattice(Lattice):
    """α = 2πj/length in [0, π]."""

    def __init__(self, n: int, length: int) -> None:
        self.n, self.length = n, length
        self.basis = np.array([[2 * np.pi / length, 0.0], [0.0, 0.0]])
        self.width = self.size = length // 2 + 1
        self.blocks = 1
        self.keys = np.arange(self.size)
        self.form = GainForm.of(np.fft.fft(np.ones(n), length)[2 * self.keys % length], n)

    def block(self, y: np.ndarray, index: int) -> Block:
        return single_block(
            np.abs(dft(y.astype(np.result_type(y, float)), self.length)[: self.size]), 0
        )

    def gains(self, signals: np.ndarray) -> np.ndarray:
        """The exact gain at every point, (B, size). For one signal, pruning would cost more."""
        sums = np.fft.rfft(signals, self.length)
        return self.form.gains(sums.real, -sums.imag)
