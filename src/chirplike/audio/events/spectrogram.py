"""The spectrogram in which sounds are found."""

import numpy as np

from chirplike.audio.events.background import BLOCK, buzz_level, steady_level
from chirplike.models.ridges.follower import HOPS_PER_WINDOW, powers

Band = tuple[float, float]

_MOST_GAIN = 30.0  # about the range of a microphone's response within its band


class Spectrogram:
    """`walls` are the places without a sample: any gaps, and one beyond each end.

    With the background that a shorter window has `known`, it ends an octave above its band.
    """

    def __init__(
        self,
        samples: np.ndarray,
        walls: np.ndarray,
        window: int,
        band: Band,
        rate: float,
        known: np.ndarray | None = None,
    ) -> None:
        self.window, self.hop = window, window // HOPS_PER_WINDOW
        # Frames are laid from the loudest sample, so that they move with the sound if it is cut.
        anchor, stride = int(samples.argmax()), BLOCK * self.hop
        centres = range(anchor % stride - stride, len(samples) + stride, self.hop)
        self.centres = centres[: len(centres) // BLOCK * BLOCK]
        kept = window // 2 if known is None else round(2 * band[1] * window)
        self.power = powers(samples, self.centres, window, kept=kept)
        # A wall cuts hum and rumble short, which would sound like a click.
        sides = (
            np.arange(len(self.centres)) * self.hop
            + centres.start
            + [[-window // 2], [window // 2]]
        )
        before, after = np.searchsorted(walls, sides)
        is_whole = (before == after) & (before > 0) & (before < len(walls))
        self.power[~is_whole] = 0
        self.background = np.maximum(
            steady_level(self.power, is_whole, centres.index(anchor)),
            buzz_level(self.power, rate / self.hop),
        )
        low = min(max(round(band[0] * window), 1), window // 2 - 1)
        self.bins = range(low, min(round(band[1] * window) + (known is None), window // 2))
        # Loudness counts in units of the background, since a microphone that favours low sounds
        # should not decide which is the louder. But where a filter has left no noise, what little
        # is there must not count for much.
        usual = np.quantile(self.background[self.bins.start : self.bins.stop], 0.75)
        self.unit = np.maximum(self.background, usual / _MOST_GAIN)
        self.whole = self.unit  # in all bins
        if known is not None:
            self.whole = np.r_[self.unit, known.repeat(window // 2 // len(known))[kept:]]
