"""The fast path for the paper's phases φ = αt + βt² on an even grid."""

import math
from functools import lru_cache

import numpy as np

from chirplike.core.samples import even_sampling

# For this many, tables cost more than they save.
_FEW_PHASES = 600


def time_powers(n: int) -> np.ndarray:
    """Rows t and t². Shared: do not write to it."""
    return even_sampling(n).powers


def phasors(rates: np.ndarray, n: int) -> np.ndarray:
    """exp(iφ) at t = 1 … n for rates (α, β): shape (..., n), from about 4√n sines and cosines.

    With t = m·u + v, the cross term 2muv equals m((u + v)² − u² − v²), so exp(iφ) is a product
    of three short tables, indexed by u, v and u + v.
    """
    m, rows, linear, square = _table_layout(n)
    if not np.count_nonzero(rates[..., 1]):  # tones have no cross term
        short = np.exp(1j * linear[: rows + m] * rates[..., :1])
        tones = short[..., :rows, None] * short[..., None, rows:]
        return tones.reshape(*rates.shape[:-1], rows * m)[..., :n]
    if rates.size * n <= 2 * _FEW_PHASES:
        return np.exp(1j * (rates @ time_powers(n)))
    phase = rates[..., :1] * linear + rates[..., 1:] * square  # of the three tables, end to end
    table = np.empty(phase.shape, complex)
    np.cos(phase, out=table.real)
    np.sin(phase, out=table.imag)
    lead, size = rates.shape[:-1], table.itemsize
    by_u, by_v = table[..., :rows, None], table[..., None, rows : rows + m]
    # Entry (u, v) views the third table at u + v. NumPy's stride helpers cost as much as the rest.
    by_sum = np.ndarray((*lead, rows, m), complex, table, (rows + m) * size, (*table.strides, size))
    product = by_u * by_sum
    product *= by_v
    return product.reshape(*lead, rows * m)[..., :n]


@lru_cache(maxsize=8)
def _table_layout(n: int) -> tuple[int, int, np.ndarray, np.ndarray]:
    """m, the number of u, and what α and β each multiply in the tables for u, v and u + v."""
    m = math.isqrt(n - 1) + 1
    rows = -(-n // m)
    u, v, w = np.arange(0.0, rows), np.arange(1.0, m + 1), np.arange(1.0, rows + m)
    linear = np.concatenate([m * u, v, 0 * w])
    square = np.concatenate([(m * m - m) * u * u, (1 - m) * v * v, m * w * w])
    return m, rows, linear, square
