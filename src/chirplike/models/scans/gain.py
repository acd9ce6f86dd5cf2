"""The gain of a component: how much it lowers the sum of squares, with a and b eliminated.

With S = Σ y·exp(−iφ) and G = Σ exp(−2iφ), the best amplitude c = a − ib solves n·c + G·c̄ = 2S,
and the gain is Re(c̄·S).
"""

from dataclasses import dataclass

import numpy as np

from chirplike.core.phasors import time_powers

# Keeps the equations solvable where the cos and sin columns coincide, as at α = 0.
_RIDGE = 1 + 1e-13
_DISTINCT_IN_SINGLE_PRECISION = 1 - 1e-4
VALUES_AT_ONCE = 2**16


def solve_amplitude(right_side: np.ndarray, gram: np.ndarray, n: int) -> np.ndarray:
    """The c with n·c + gram·c̄ = right_side."""
    diagonal = n * _RIDGE
    determinant = np.maximum(diagonal**2 - np.abs(gram) ** 2, n * n * (_RIDGE - 1))
    return (diagonal * right_side - gram * right_side.conj()) / determinant


@dataclass(frozen=True)
class GainForm:
    """The gain as a quadratic form in Σ y·cos φ and Σ y·sin φ, at C points."""

    cos_cos: np.ndarray
    sin_sin: np.ndarray
    cos_sin: np.ndarray

    @classmethod
    def of(cls, gram: np.ndarray, n: float | np.ndarray) -> "GainForm":
        """Zero where the two columns cannot be told apart."""
        usable = np.abs(gram) < _DISTINCT_IN_SINGLE_PRECISION * n
        weight = 2 * usable / np.where(usable, n * n - np.abs(gram) ** 2, 1.0)
        return cls(weight * (n - gram.real), weight * (n + gram.real), 2 * weight * gram.imag)

    def gains(self, on_cos: np.ndarray, on_sin: np.ndarray) -> np.ndarray:
        mixed = on_cos * self.cos_cos + on_sin * self.cos_sin
        return on_cos * mixed + on_sin * (on_sin * self.sin_sin)


@dataclass(frozen=True)
class TrialColumns:
    """Single-precision cos and sin columns, (C, n), to rank C lattice points by their gain."""

    cos: np.ndarray
    sin: np.ndarray
    gram: np.ndarray

    @classmethod
    def at(cls, rates: np.ndarray, n: int) -> "TrialColumns":
        cos, sin = np.empty((2, len(rates), n), np.float32)
        powers, rows = time_powers(n) / (2 * np.pi), max(1, VALUES_AT_ONCE // n)
        for start in range(0, len(rates), rows):
            turns = rates[start : start + rows] @ powers
            turns -= np.rint(turns)
            phase = turns.astype(np.float32) * np.float32(2 * np.pi)
            np.cos(phase, out=cos[start : start + rows])
            np.sin(phase, out=sin[start : start + rows])
        gram = 2 * np.vecdot(cos, cos).astype(float) - n - 2j * np.vecdot(cos, sin)
        return cls(cos, sin, gram)

    def take(self, chosen: np.ndarray) -> "TrialColumns":
        return TrialColumns(self.cos[chosen], self.sin[chosen], self.gram[chosen])

    def gains(self, signals: np.ndarray) -> np.ndarray:
        """Shape (B, C)."""
        form = GainForm.of(self.gram, signals.shape[1])
        return form.gains(signals @ self.cos.T, signals @ self.sin.T)
