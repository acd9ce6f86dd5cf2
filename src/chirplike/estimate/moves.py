"""The coordinates in which refinement steps: uncorrelated moves of a component's rates.

Each move changes the phase, or the logarithm of the envelope, by 1 r.m.s. where the component has
its energy. One limit on a step's length then suits every rate of every model.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chirplike.core.components import (
    RATE_NAMES,
    Kind,
    envelopes,
    local_times,
    time_powers,
)
from chirplike.core.design import harmonic_numbers


@dataclass(frozen=True)
class Moves:
    directions: np.ndarray  # (B, k, d, 2 or 6): what each move adds to the rates
    weights: np.ndarray  # (B, k, d, n): what it adds to the phase, or to the log envelope
    phase_rates: int  # the first so many moves are of the phase

    def of(self, signals: np.ndarray) -> "Moves":
        if len(signals) == len(self.weights):
            return self
        return Moves(self.directions[signals], self.weights[signals], self.phase_rates)


def unit_moves(kinds: np.ndarray, rates: np.ndarray, amplitudes: np.ndarray, n: int) -> Moves:
    """A component with an envelope should have its origin near its energy."""
    kind = Kind(kinds.flat[0])
    if not kind.has_envelope:
        directions, weights = _level_moves(n, len(kind.free))
        return Moves(directions[kinds], weights[kinds], kind.phase_rates)

    (count, k), d, in_phase = kinds.shape, len(kind.free), kind.phase_rates
    coefficients, polynomials = _orthonormal_polynomials(rates, n, in_phase)
    # Harmonic h turns h times as far as the fundamental.
    power = (amplitudes**2).sum(axis=2).reshape(count, k, -1) + 1e-300
    squares = harmonic_numbers(1, power.shape[2]) ** 2
    slower = np.sqrt(power.sum(axis=2, keepdims=True) / (power @ squares))[..., None]

    in_envelope = d - in_phase
    directions = np.zeros((count, k, d, len(RATE_NAMES)))
    directions[:, :, :in_phase, kind.free[:in_phase]] = slower * coefficients
    directions[:, :, in_phase:, kind.free[in_phase:]] = coefficients[
        ..., :in_envelope, :in_envelope
    ]
    weights = np.concatenate([slower * polynomials, polynomials[:, :, :in_envelope]], axis=2)
    return Moves(directions, weights, in_phase)


def _orthonormal_polynomials(
    rates: np.ndarray, n: int, degree: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of degree 1, 2, … under each envelope's energy: coefficients of τ, τ², …, and values."""
    tau = local_times(rates, time_powers(n)[0])[:, :, None]
    energy = envelopes(rates, n)[:, :, None] ** 2
    energy /= energy.sum(axis=-1, keepdims=True)
    spread = np.sqrt(np.maximum(np.vecdot(energy, tau * tau), 1.0))[..., None]
    powers = np.cumprod(np.repeat(tau / spread, degree, axis=2), axis=2)
    powers -= np.vecdot(energy, powers)[..., None]  # a and b absorb a constant
    # The ridge serves an envelope that has shrunk to a sample or two.
    mixing = np.linalg.inv(
        np.linalg.cholesky((powers * energy) @ powers.mT + 1e-6 * np.eye(degree))
    )
    return mixing / spread ** np.arange(1, degree + 1), mixing @ powers


@lru_cache(maxsize=8)
def _level_moves(n: int, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Directions and weights for a sinusoid, a quadratic and a chirp."""
    moves = np.array([[1.0, 0.0], [0.0, 1.0], [-(n + 1.0), 1.0]])
    linear, square, centred_square = moves / (moves @ time_powers(n)).std(axis=1, keepdims=True)
    directions = np.array([[linear, 0 * linear], [square, 0 * square], [linear, centred_square]])
    return directions[:, :d], directions[:, :d] @ time_powers(n)
