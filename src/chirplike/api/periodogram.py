"""The paper's periodogram over rates."""

from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.recording import Recording
from chirplike.core.settings import checked_vector
from chirplike.models.scans.quadratics import QuadraticLattice
from chirplike.support.errors import InputError
from chirplike.support.threads import threaded_map, using_threads


def rate_periodogram(y: Any) -> tuple[np.ndarray, np.ndarray]:
    """I₂(β) = |Σ y(t)·exp(−iβt²)|²/n at β = πk/n², for k = 1 … n² − 1.

    Parameters
    ----------
    y : array-like or Recording
        Up to 8,192 samples, used as they are: not centred.

    Returns
    -------
    beta, power : ndarray, shape (n² − 1,)
    """
    y = checked_vector(y.samples if isinstance(y, Recording) else y)
    n = len(y)
    if not 2 <= n <= limits.MAX_SAMPLES_PERIODOGRAM:
        raise InputError(
            f"There are {n:,} samples, and the result has n² values. "
            f"Pass between 2 and {limits.MAX_SAMPLES_PERIODOGRAM:,} samples."
        )
    if np.iscomplexobj(y):
        raise InputError("The paper's periodogram is for real samples. Use fit for complex ones.")
    lattice = QuadraticLattice(n, 2 * n * n, np.complex128)
    y = y / np.sqrt(n)
    # k = k₁ + stride·column. The columns past the middle hold the mirrored k₁.
    half = lattice.modulus * lattice.fft_length // 2
    power = np.empty((half, lattice.stride))

    def fill(index: int) -> None:
        sums = lattice.class_sums(y, index)
        sums *= lattice.twiddle
        for k1, row in enumerate(sums, index * lattice.block_rows):
            values = (lattice.mixer.matrix @ row).ravel()
            squared = values.real**2 + values.imag**2
            power[:, k1] = squared[:half]
            if 0 < k1 < lattice.stride - k1:
                power[:, lattice.stride - k1] = squared[: half - 1 : -1]

    with using_threads():
        threaded_map(fill, range(lattice.blocks))
    beta = np.arange(1.0, n * n)
    beta *= np.pi / n**2
    return beta, power.ravel()[1:]
