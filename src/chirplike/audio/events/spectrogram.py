"""The spectrogram in which sounds are found."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from chirplike.audio.events.background import BLOCK, buzz_level, steady_level

HOPS_PER_WINDOW = 4
Band = tuple[float, float]

_AT_ONCE = 2**16  # values, which stay in the cache
_MOST_GAIN = 30.0  # about the range of a microphone's response within its band


def powers(samples: np.ndarray, centres: range, window: int) -> np.ndarray:
    """Shape (frames, bins). Beyond the samples there are zeros."""
    taper = _taper(window)
    first, stop = centres[0] - window // 2, centres[-1] + window // 2
    part, inside = np.zeros(stop - first, np.float32), samples[max(first, 0) : stop]
    part[max(-first, 0) :][: len(inside)] = inside
    frames = as_strided(part, (len(centres), window), (centres.step * part.itemsize, part.itemsize))
    found, count = np.empty((len(frames), window // 2 + 1), np.float32), _AT_ONCE // window
    for done in range(0, len(frames), count):
        spectra = fft.rfft(frames[done : done + count] * taper)
        np.add(spectra.real**2, spectra.imag**2, out=found[done : done + count])
    return found


@cache
def _taper(window: int) -> np.ndarray:
    taper = np.hanning(window + 1)[:-1]
    return (taper / np.sqrt(taper @ taper)).astype(np.float32)


class Spectrogram:
    """`walls` are the places without a sample: any gaps, and one beyond each end."""

    def __init__(
        self, samples: np.ndarray, walls: np.ndarray, window: int, band: Band, rate: float
    ) -> None:
        self.window, self.hop = window, window // HOPS_PER_WINDOW
        # Frames are laid from the loudest sample, so that they move with the sound if it is cut.
        anchor, stride = int(samples.argmax()), BLOCK * self.hop
        centres = range(anchor % stride - stride, len(samples) + stride, self.hop)
        self.centres = centres[: len(centres) // BLOCK * BLOCK]
        self.power = powers(samples, self.centres, window)[:, :-1]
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
        self.bins = range(low, min(round(band[1] * window) + 1, window // 2))
        # Loudness counts in units of the background, since a microphone that favours low sounds
        # should not decide which is the louder. But where a filter has left no noise, what little
        # is there must not count for much.
        usual = np.quantile(self.background[self.bins.start : self.bins.stop], 0.75)
        self.unit = np.maximum(self.background, usual / _MOST_GAIN)
