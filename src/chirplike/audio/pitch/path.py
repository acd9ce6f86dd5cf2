"""The likeliest path through the candidates, with an unvoiced state (Viterbi)."""

from collections.abc import Iterable, Iterator

import numpy as np

from chirplike.audio.pitch.candidates import Candidates

# Costs are minus the logarithm of a probability.
_SWITCH = 1.0  # so that one frame of passing doubt neither breaks a voice nor makes one
_LEAP = 8.0  # per octave, so that a leap and its return need several sure frames
_GLIDE = 0.15  # octaves, which the fastest voice moves between two frames that are weighed
# A range is believed at twenty to one: enough to settle an octave, but not to invent a pitch.
_BELIEF = 20
_SHARED_FRAMES = 4  # see the same periods, so each has that share of the say between two pitches
_LEAST_CHANCE = 1e-4  # nothing is surer than this about a real sound
_FRAMES_AT_ONCE = 4096


def choose_path(candidates: Candidates, f0_range: tuple[float, float]) -> np.ndarray:
    """Each frame's pitch in Hz, NaN where it is unvoiced."""
    f0, chances = candidates.f0, candidates.chances
    inside = (f0 >= f0_range[0]) & (f0 <= f0_range[1])
    best = chances.max(axis=1, keepdims=True) + _LEAST_CHANCE
    weighed = best * (np.where(inside, chances, chances / _BELIEF) / best) ** (1 / _SHARED_FRAMES)
    unvoiced = np.maximum(1 - candidates.voicing, weighed.max(axis=1, where=~inside, initial=0))
    costs = -np.log(np.column_stack([weighed, unvoiced]) + _LEAST_CHANCE)
    costs[:, :-1][~inside | (chances < _LEAST_CHANCE)] = np.inf
    options = np.column_stack([f0, np.full(len(f0), np.nan)])
    return options[np.arange(len(f0)), cheapest_states(costs, _moves(np.log2(f0)))]


def _moves(octaves: np.ndarray) -> Iterator[np.ndarray]:
    states = octaves.shape[1] + 1
    for first in range(0, len(octaves) - 1, _FRAMES_AT_ONCE):
        own = octaves[first : first + _FRAMES_AT_ONCE + 1]
        moves = np.full((len(own) - 1, states, states), _SWITCH)
        moves[:, -1, -1] = 0
        leaps = np.abs(own[1:, :, None] - own[:-1, None, :])
        moves[:, :-1, :-1] = _LEAP * np.maximum(leaps - _GLIDE, 0)
        yield from moves


def cheapest_states(costs: np.ndarray, moves: Iterable[np.ndarray]) -> np.ndarray:
    """`costs` is (frames, states). Each of `moves` is (to, from), into the second frame and on."""
    came_from, every = np.zeros(costs.shape, np.int8), np.arange(costs.shape[1])
    total = costs[0].astype(float)
    for i, move in enumerate(moves, 1):
        ways = move + total
        came_from[i] = best = ways.argmin(axis=1)
        total = ways[every, best] + costs[i]
    states = np.full(len(costs), total.argmin())
    for i in range(len(costs) - 1, 0, -1):
        states[i - 1] = came_from[i, states[i]]
    return states
