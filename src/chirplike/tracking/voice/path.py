"""The cheapest path through the candidates, with an unvoiced state (Viterbi)."""

import numpy as np
from scipy import ndimage

from chirplike.tracking.voice.candidates import Candidates

# Costs are in units of one frame's periodicity.
_VOICED_ABOVE = 0.38  # white noise's best candidate seldom gets above this
# A voice changes more from one period to the next if these are long, and a resonance that rings
# on is periodic at short lags. This holds within an octave of a middling pitch.
_PER_OCTAVE_UP = 0.1
_PER_DB = 0.01  # a faint frame must be more periodic: it may be hum, or the room ringing on
_FAINT_DB, _PER_DB_BEYOND = 25, 0.02  # speech spans about this; 37 dB down, nothing is voiced
_SWITCH = 0.4  # so a voiced stretch needs a few good frames
_LEAP = 3.0  # per octave, so that a leap and return needs more than a passing doubt
LOUDNESS_REACH = 100  # frames on each side in which the loudest is sought


def choose_path(candidates: Candidates, file_power: float, middle: float) -> np.ndarray:
    """Each frame's pitch in Hz, NaN where it is unvoiced. `middle` is a middling pitch."""
    octaves = np.log2(candidates.f0 / middle)
    frames, unvoiced = octaves.shape
    moves = np.full((frames, unvoiced + 1, unvoiced + 1), _SWITCH)
    moves[:, unvoiced, unvoiced] = 0
    moves[1:, :-1, :-1] = _LEAP * np.abs(octaves[1:, :, None] - octaves[:-1, None, :])
    threshold = _voicing_threshold(candidates, file_power) + _PER_OCTAVE_UP * octaves[:, 0].clip(
        -1, 1
    )
    # Rumble is so narrow that it looks periodic by chance.
    threshold = np.maximum(threshold, 2 * candidates.chance)
    merits = np.column_stack([candidates.periodicity, threshold])
    options = np.column_stack([candidates.f0, np.full(frames, np.nan)])
    return options[np.arange(frames), cheapest_states(-merits, moves)]


def _voicing_threshold(candidates: Candidates, file_power: float) -> np.ndarray:
    # Only periodic frames set the standard, so that a knock does not silence its neighbours.
    periodic = candidates.power * (candidates.periodicity[:, 0] > _VOICED_ABOVE)
    loudest = np.maximum(ndimage.maximum_filter1d(periodic, 2 * LOUDNESS_REACH + 1), file_power)
    down = -10 * np.log10(np.clip(candidates.power / (loudest + 1e-30), 1e-20, 1))
    return _VOICED_ABOVE + _PER_DB * down + _PER_DB_BEYOND * np.maximum(down - _FAINT_DB, 0)


def cheapest_states(costs: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """`costs` is (frames, states), and `moves[i, to, from]` the cost of entering frame i."""
    came_from = np.zeros(costs.shape, int)
    total = costs[0]
    for i in range(1, len(costs)):
        ways = moves[i] + total
        came_from[i] = ways.argmin(axis=1)
        total = ways.min(axis=1) + costs[i]
    states = np.full(len(costs), total.argmin())
    for i in range(len(costs) - 1, 0, -1):
        states[i - 1] = came_from[i, states[i]]
    return states
