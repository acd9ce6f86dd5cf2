"""Choose each frame's window: fit ever longer ones, and keep the last that the model suits."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirplike.audio.pitch.scales import Scales
from chirplike.audio.pitch.shape import Shapes, harmonics_below, refine_shapes
from chirplike.audio.pitch.sound import Conditioned

# In steps of the path: 24 to 96 ms for speech. Over longer ones a cubic cannot follow a vibrato,
# and in noise the misfit would go unseen. Only a pitch with too few periods in them goes further.
_SHORTEST, _LONGEST = 2.4, 9.6
_CHOSEN_PERIODS = 2.5  # fewer leave too little residual to judge the noise by
FEWEST_PERIODS = 2.0
# Over more periods, the quarter tone by which the path may err is a whole turn. A high pitch
# therefore starts from still shorter windows.
_CAUGHT_PERIODS = 33
_LOCAL_PERIODS = 4.0
_MOST_STEERING = 24  # harmonics; higher ones lose their phase to a voice's jitter
_MISFIT = 12.0  # noise alone exceeds this χ² of two terms once in 400 windows
_NOISE_GROWTH = 2.0  # beyond it, most of the residual is the sound changing, not noise
_FARTHEST = 0.2  # from the path's pitch, as a share of it


@dataclass(frozen=True)
class BandwidthSelector:
    """A `length` in seconds fixes the window of every frame that has two periods in it; a lower
    frame gets a longer one. `p` fixes the harmonics, as far as they are below Nyquist."""

    scales: Scales
    lowest: float  # pitch
    length: float | None = None
    p: int | None = None

    @cached_property
    def lengths(self) -> np.ndarray:
        """A fixed length is reached through shorter ones, as each fit then starts the next."""
        shortest = _SHORTEST * self.scales.step_s
        if self.length is None:
            longest = max(_LONGEST * self.scales.step_s, _LOCAL_PERIODS / self.lowest)
            return shortest * 2 ** (np.arange(2 * math.log2(longest / shortest) + 0.99) / 2)
        below = max(0, math.floor(2 * math.log2(self.length / shortest)))
        above = max(0, math.ceil(2 * math.log2(FEWEST_PERIODS / (self.lowest * self.length))))
        return self.length * 2 ** (np.arange(-below, above + 1) / 2)

    def local_lengths(self, f0: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """The shorter windows for amplitudes and noise, which change faster than the pitch does.

        They depend on the pitch alone where they can, so that frames are comparable.
        """
        if self.length:
            return lengths
        enough = self.lengths.take(np.searchsorted(self.lengths, _LOCAL_PERIODS / f0), mode="clip")
        return np.minimum(lengths, enough)

    def fit(
        self, sound: Conditioned, times: np.ndarray, guesses: np.ndarray
    ) -> tuple[Shapes, np.ndarray]:
        """Each frame's shape and its window in seconds, NaN where none could be fitted.

        `guesses` are the shapes that the path suggests.
        """
        kept, lengths = Shapes.blank(len(times)), np.full(len(times), np.nan)
        starts, f0 = guesses.copy(), guesses[:, 0]
        climbing, least_noise = np.ones(len(times), bool), np.full(len(times), np.inf)
        periods = FEWEST_PERIODS if self.length else _CHOSEN_PERIODS
        most, step = min(self.p or _MOST_STEERING, _MOST_STEERING), self.scales.step_s
        for lead_in in _SHORTEST * step / np.array([4, 2]):
            if (rows := np.flatnonzero(2 * f0 * lead_in > _CAUGHT_PERIODS)).size:
                counts = harmonics_below(sound.top, starts[rows], lead_in, 1 + most // 8)
                prior = guesses[rows], _spreads(f0[rows], lead_in, step)
                new = refine_shapes(sound, times[rows], lead_in, starts[rows], prior, counts, False)
                good = np.abs(new.values[:, 0] / f0[rows] - 1) < _FARTHEST / 4
                starts[rows[good], 0] = new.values[good, 0]
        for rung in self.lengths.tolist():
            if not self.length and rung > 1.01 * _LONGEST * step:
                climbing &= f0 * rung < 2**0.5 * _LOCAL_PERIODS
            if not (rows := np.flatnonzero(climbing & (f0 * rung >= periods))).size:
                continue
            counts = harmonics_below(sound.top, starts[rows], rung, most)
            prior = guesses[rows], _spreads(f0[rows], rung, step)
            new = refine_shapes(sound, times[rows], rung, starts[rows], prior, counts, bool(self.p))
            good = np.abs(new.values[:, 0] / f0[rows] - 1) < _FARTHEST
            good &= np.isfinite(new.covariance).all(axis=(1, 2))
            if not self.length:
                suits = (new.misfit < _MISFIT) & (new.noise < _NOISE_GROWTH * least_noise[rows])
                is_first = np.isnan(lengths[rows])
                climbing[rows] = np.where(good, suits, is_first)
                good &= suits | is_first
            elif rung >= self.length:
                climbing[rows] = False
            rows, new = rows[good], new.take(good)
            least_noise[rows] = np.minimum(least_noise[rows], new.noise)
            # The envelope is eased so that it spans the same range over the longer window.
            starts[rows] = new.values * [1, 1, 1, 0.5**0.5, 0.5]
            if rung >= (self.length or 0):
                kept.put(rows, new)
                lengths[rows] = rung
        return kept, lengths


def _spreads(f0: np.ndarray, length: float, step: float) -> np.ndarray:
    """Wider than what voices do: 5% off the path, 7 octaves a second, or 13 dB at the ends."""
    pitch = f0[:, None] * [0.05, 0.05 / step, 0.02 / step**2]
    return np.hstack([pitch, np.broadcast_to([3 / length, 6 / length**2], (len(f0), 2))])
