"""The coordinates in which refinement steps: uncorrelated moves of a component's parameters.

Each move changes the phase, or the logarithm of the envelope, by 1 r.m.s. where the component has
its energy. One limit on a step's length then suits every parameter of every law.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from chirplike.core.component import Component
from chirplike.core.design import harmonic_numbers
from chirplike.core.family import Family
from chirplike.core.samples import Sampling


@dataclass(frozen=True)
class Moves:
    """Of a stack (B, k). Where all its members have the same, those axes have length 1."""

    directions: np.ndarray  # (B, k, d, parameters): what each move adds to theta
    changes: np.ndarray  # (B, k, d, n): what it adds to the phase, or to the log envelope
    in_phase: int  # the first so many moves are of the phase
    is_exponential: bool  # whether the envelope is

    def of(self, signals: np.ndarray) -> "Moves":
        if len(self.changes) in (1, len(signals)):
            return self
        return replace(self, directions=self.directions[signals], changes=self.changes[signals])

    def at(self, stack: Component, sampling: Sampling) -> "Moves":
        """The same directions from other parameters."""
        if stack.family.phase.linear and self.is_exponential:
            return self
        return replace(self, changes=self.directions @ stack.jacobian(sampling.times))


def unit_moves(stack: Component, amplitudes: np.ndarray, sampling: Sampling) -> Moves:
    """`amplitudes` are (B, k·H, 2). An envelope should have its origin near its energy."""
    family = stack.family
    if family.phase.linear and not (family.has_envelope or family.harmonics or stack.origin.any()):
        return _shared_moves(family, stack.held, sampling)
    # Harmonic h turns h times as far as the fundamental.
    power = (amplitudes**2).sum(axis=2).reshape(*stack.origin.shape, -1) + 1e-300
    squares = harmonic_numbers(stack.harmonics) ** 2
    slower = np.sqrt(power.sum(axis=2, keepdims=True) / (power @ squares))[..., None]
    return _moves(stack, slower, sampling)


@lru_cache(maxsize=8)
def _shared_moves(family: Family, held: bool, sampling: Sampling) -> Moves:
    return _moves(Component(family, np.zeros((1, 1, len(family.names))), held=held), 1.0, sampling)


def scaled_slopes(stack: Component, sampling: Sampling) -> tuple[np.ndarray, ...]:
    """The Jacobian over each parameter's size, those sizes, and each sample's share of energy."""
    family, in_phase = stack.family, len(stack.family.phase.names)
    tau, slopes = stack.tau(sampling.times), stack.jacobian(sampling.times)
    energy = (stack.envelope(sampling) * sampling.roots) ** 2
    energy /= energy.sum(axis=-1, keepdims=True)
    spread = np.sqrt(np.maximum(np.vecdot(energy, tau * tau), sampling.step**2))[..., None]
    of_phase = family.phase.sizes(slopes[..., :in_phase, :], energy, spread)
    of_envelope = family.envelope.sizes(slopes[..., in_phase:, :], energy, spread)
    sizes = np.concatenate([of_phase, of_envelope], axis=-1)
    return slopes / sizes[..., None], sizes, energy[..., None, :]


def _moves(stack: Component, slower: np.ndarray | float, sampling: Sampling) -> Moves:
    family, first, in_phase = stack.family, stack.free.start, len(stack.family.phase.names)
    slopes, sizes, energy = scaled_slopes(stack, sampling)
    slopes -= np.vecdot(energy, slopes)[..., None]  # a and b absorb a constant
    of_phase = np.arange(len(family.names)) < in_phase
    gram = (slopes * energy) @ slopes.mT * (of_phase[:, None] == of_phase)
    # The ridge serves an envelope that has shrunk to a sample or two.
    ridge = 1e-6 if family.has_envelope else 1e-14
    mixing = np.linalg.inv(np.linalg.cholesky(gram + ridge * np.eye(len(of_phase))))
    mixing[..., :in_phase, :] *= slower
    mixing = mixing[..., first:, :]
    return Moves(
        mixing / sizes[..., None, :], mixing @ slopes, in_phase - first, family.envelope.linear
    )
