"""The one component type, a·cos φ + b·sin φ with φ = αt + βt² for t = 1 … n.

Shapes: B signals, k components, n samples. `rates` hold (α, β) on their last axis and
`amplitudes` hold (a, b).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np


class Kind(IntEnum):
    """Which of α and β are free; the other is pinned to zero."""

    SINUSOID = 0
    QUADRATIC = 1
    CHIRP = 2

    @property
    def label(self) -> str:
        return self.name.lower()

    @property
    def free(self) -> tuple[int, ...]:
        """Positions in (α, β) of the free rates."""
        return ((0,), (1,), (0, 1))[self]

    @property
    def parameters(self) -> int:
        return 2 + len(self.free)


# For this many, tables cost more than they save.
_FEW_PHASES = 600

RATE_NAMES = ("alpha", "beta")


@dataclass(frozen=True)
class Estimate:
    """Components fitted to each of B signals."""

    kinds: np.ndarray  # (B, k)
    rates: np.ndarray  # (B, k, 2)
    amplitudes: np.ndarray  # (B, k, 2)
    constant: np.ndarray  # (B,)
    residuals: np.ndarray  # (B, n)

    @classmethod
    def empty(cls, signals: np.ndarray) -> "Estimate":
        count = len(signals)
        nothing = np.zeros((count, 0, 2))
        return cls(np.zeros((count, 0), int), nothing, nothing, np.zeros(count), signals)

    @classmethod
    def single(
        cls, kinds: Sequence[int], rates: np.ndarray, amplitudes: np.ndarray, residuals: np.ndarray
    ) -> "Estimate":
        """A batch of one signal, whose constant plays no further part."""
        return cls(
            np.array([kinds], int), rates[None], amplitudes[None], np.zeros(1), residuals[None]
        )

    @property
    def sse(self) -> np.ndarray:
        return np.vecdot(self.residuals, self.residuals)


def phasors(rates: np.ndarray, n: int) -> np.ndarray:
    """exp(iφ) at t = 1 … n, shape (..., n), from about 4√n sines and cosines.

    With t = m·u + v, the cross term 2muv equals m((u + v)² − u² − v²), so exp(iφ) is a product
    of three short tables, indexed by u, v and u + v.
    """
    if rates.size * n <= 2 * _FEW_PHASES:
        return np.exp(1j * (rates @ time_powers(n)))
    m, rows, linear, square = _table_layout(n)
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


def design_matrix(rates: np.ndarray, n: int, constant: bool) -> np.ndarray:
    """Rows cos φ₁, sin φ₁, cos φ₂, … and, if asked for, ones: shape (B, 2k + constant, n)."""
    count, k = rates.shape[:2]
    turning = phasors(rates, n)
    design = np.empty((count, 2 * k + constant, n))
    design[:, 0 : 2 * k : 2] = turning.real
    design[:, 1 : 2 * k : 2] = turning.imag
    design[:, 2 * k :] = 1.0
    return design


def rate_jacobian(design: np.ndarray, amplitudes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Derivatives of the signal as each phase moves by `weights` (B, k, d, n): (B, k·d, n)."""
    count, k, d, n = weights.shape
    trig = design[:, : 2 * k].reshape(count, k, 2, n)
    quadrature = (amplitudes[..., None, ::-1] * [1.0, -1.0]) @ trig
    return (weights * quadrature).reshape(count, k * d, n)


@lru_cache(maxsize=8)
def time_powers(n: int) -> np.ndarray:
    """Rows t and t², so that φ = rates @ time_powers(n). Shared: do not write to it."""
    t = np.arange(1.0, n + 1)
    return np.stack([t, t * t])


def waveform(rates: np.ndarray, amplitudes: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The sum of k components, each argument (k, 2), at any times `t`."""
    total = np.zeros(np.shape(t))
    for (alpha, beta), (a, b) in zip(rates, amplitudes, strict=True):
        phase = alpha * t + beta * t * t
        total += a * np.cos(phase) + b * np.sin(phase)
    return total


def canonical(estimate: Estimate) -> Estimate:
    """The equivalent with α in [0, π], and β in [0, π] for a quadratic or (−π/2, π/2] for a chirp.

    At whole t, (α + π, β + π) is the same component, and so is (−α, −β) with b negated.
    """
    beta = estimate.rates[..., 1]
    half_turns = np.where(estimate.kinds == Kind.CHIRP, np.ceil(beta / np.pi - 0.5), 0.0)
    rates = estimate.rates - np.pi * half_turns[..., None]
    rates = rates - 2 * np.pi * np.round(rates / (2 * np.pi))
    alpha, beta = rates[..., 0], rates[..., 1]
    sign = np.where(np.where(estimate.kinds == Kind.QUADRATIC, beta, alpha) < 0, -1.0, 1.0)
    amplitudes = estimate.amplitudes * np.stack([np.ones_like(sign), sign], axis=-1)
    rates = rates * sign[..., None] + 0.0  # adding zero turns a pinned −0.0 into 0.0
    return Estimate(estimate.kinds, rates, amplitudes, estimate.constant, estimate.residuals)
