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
    held,
    local_times,
)
from chirplike.core.design import harmonic_numbers
from chirplike.core.samples import Sampling


@dataclass(frozen=True)
class Moves:
    directions: np.ndarray  # (B, k, d, 2 or 6): what each move adds to the rates
    weights: np.ndarray  # (B, k, d, n): what it adds to the phase, or to the log envelope
    phase_rates: int  # the first so many moves are of the phase

    def of(self, signals: np.ndarray) -> "Moves":
        if len(signals) == len(self.weights):
            return self
        return Moves(self.directions[signals], self.weights[signals], self.phase_rates)


def unit_moves(
    kinds: np.ndarray, rates: np.ndarray, amplitudes: np.ndarray, sampling: Sampling
) -> Moves:
    """A component with an envelope should have its origin near its energy."""
    kind = Kind(kinds.flat[0])
    if kind.has_envelope:
        moves = _envelope_moves(kinds, rates, amplitudes, sampling)
    else:
        directions, weights = _level_moves(sampling, len(kind.free))
        moves = Moves(directions[kinds], weights[kinds], kind.phase_rates)
    if (fixed := held(rates, sampling)).any():
        for values in (moves.directions, moves.weights):
            values[fixed, : kind.phase_rates] = 0.0
    return moves


def _envelope_moves(
    kinds: np.ndarray, rates: np.ndarray, amplitudes: np.ndarray, sampling: Sampling
) -> Moves:
    kind = Kind(kinds.flat[0])
    (count, k), d, in_phase = kinds.shape, len(kind.free), kind.phase_rates
    coefficients, polynomials = _orthonormal_polynomials(rates, sampling, in_phase)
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
    rates: np.ndarray, sampling: Sampling, degree: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of degree 1, 2, … under each envelope's energy: coefficients of τ, τ², …, and values."""
    tau = local_times(rates, sampling.times)[:, :, None]
    energy = (envelopes(rates, sampling) * sampling.roots)[:, :, None] ** 2
    energy /= energy.sum(axis=-1, keepdims=True)
    spread = np.sqrt(np.maximum(np.vecdot(energy, tau * tau), sampling.step**2))[..., None]
    powers = np.cumprod(np.repeat(tau / spread, degree, axis=2), axis=2)
    powers -= np.vecdot(energy, powers)[..., None]  # a and b absorb a constant
    # The ridge serves an envelope that has shrunk to a sample or two.
    mixing = np.linalg.inv(
        np.linalg.cholesky((powers * energy) @ powers.mT + 1e-6 * np.eye(degree))
    )
    return mixing / spread ** np.arange(1, degree + 1), mixing @ powers


@lru_cache(maxsize=8)
def _level_moves(sampling: Sampling, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Directions and weights for a sinusoid, a quadratic and a chirp."""
    moves = np.array([[1.0, 0.0], [0.0, 1.0], [-2 * sampling.middle, 1.0]])
    spreads = (moves @ sampling.powers)[:, sampling.used].std(axis=1, keepdims=True)
    linear, square, centred_square = moves / spreads
    directions = np.array([[linear, 0 * linear], [square, 0 * square], [linear, centred_square]])
    return directions[:, :d], directions[:, :d] @ sampling.powers
