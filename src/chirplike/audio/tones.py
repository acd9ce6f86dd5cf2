"""Follow steady tones under a louder sound, through the moments in which that sound pauses."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

OVERLAP = 4
_ROUNDS = 4  # of weighting; more change little
_LOUDEST = 2**0.5  # times its usual amplitude, beyond which a tone has company
_MOST_MISSED = 0.35  # of a tone's amplitude, by its slow course; noise or a voice misses by 0.7


def powers_of(amplitudes: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(amplitudes) ** 2, axis=1) / 2


@dataclass(frozen=True)
class Hum:
    """Positions count samples from the start of the stretch in which it was found."""

    hz: np.ndarray
    amplitudes: np.ndarray  # (tones, knots), complex; the first knot is at 0
    hop: int  # samples between knots
    rate: float

    @property
    def powers(self) -> np.ndarray:
        return powers_of(self.amplitudes)

    def sound(self, start: int, stop: int) -> np.ndarray:
        """The amplitudes change linearly from knot to knot."""
        if not self.hz.size:
            return np.zeros(stop - start)
        knots, within = np.arange(start // self.hop, stop // self.hop + 1), np.arange(self.hop)
        turns = 2j * np.pi * self.hz / self.rate
        waves, phases = np.exp(turns[:, None] * within), np.exp(knots[:, None] * self.hop * turns)
        first, last = (
            (self.amplitudes.T.take(knots + i, axis=0, mode="clip") * phases @ waves).real
            for i in (0, 1)
        )
        whole_hops = (first + (last - first) * (within / self.hop)).ravel()
        return whole_hops[start % self.hop :][: stop - start]


class Stft:
    """`spectra` is (bins, frames). A knot lies at the start of each hop.

    Tones lie up to `top`, and keep their phase for `drift_s`.
    """

    def __init__(
        self, samples: np.ndarray, rate: float, hop: int, top: float, drift_s: float
    ) -> None:
        window = np.hanning(OVERLAP * hop + 1)[:-1].astype(np.float32)
        frames = sliding_window_view(samples, len(window))[::hop]
        self.bin_hz, self.hop_s = rate / len(window), hop / rate
        self.top, self.drift_frames = top, drift_s / self.hop_s
        spectra = fft.rfft(frames * (2 * window / window.sum()))
        self.spectra = spectra[:, : int(self.top / self.bin_hz) + 2].T

    def finely(self, bins: np.ndarray) -> np.ndarray:
        """Each tone's frequency, by how fast its bin turns in the frames where it is quiet."""
        values = self._values(bins * self.bin_hz)
        size = fft.next_fast_len(16 * values.shape[1])
        offsets = fft.fftfreq(size, 1 / OVERLAP)
        heights = np.abs(fft.fft(values * _weights(values, 0) ** 2, size))
        best = (heights * (np.abs(offsets) < 0.75)).argmax(axis=1)
        left, top, right = (heights[np.arange(len(bins)), (best + i) % size] for i in (-1, 0, 1))
        between = ((right - left) / (4 * top - 2 * left - 2 * right + 1e-30)).clip(-0.5, 0.5)
        return self.bin_hz * (bins + offsets[best] + between * offsets[1])

    def followed(self, hz: np.ndarray, faintest: float) -> tuple[np.ndarray, np.ndarray]:
        """Those of the tones that are there and steady, and their amplitudes at each knot."""

        def summed(series: np.ndarray) -> np.ndarray:
            padded = np.pad(series, [(0, 0), (OVERLAP // 2,) * 2])
            return ndimage.gaussian_filter1d(padded, self.drift_frames, mode="constant")

        misses = values = self._values(hz)
        usual: np.ndarray | float = 0.0
        for _ in range(_ROUNDS):  # a frame counts the less, the more else it holds
            weights = _weights(misses, usual)
            amplitudes = summed(values * weights) / summed(weights)
            # A note that is held right on a tone would else be taken out with it.
            usual = np.average(np.abs(values), axis=1, weights=weights)[:, None] + 1e-30
            amplitudes /= np.maximum(np.abs(amplitudes) / (_LOUDEST * usual), 1)
            misses = values - amplitudes[:, OVERLAP // 2 : -OVERLAP // 2]
        missed = np.average(np.abs(misses) / usual, axis=1, weights=weights)
        kept = (missed < _MOST_MISSED) & (powers_of(amplitudes) > faintest)
        return hz[kept], amplitudes[kept]

    def _values(self, hz: np.ndarray) -> np.ndarray:
        """The amplitude in each frame, with the phase that it implies at the first sample."""
        bins = np.rint(hz / self.bin_hz).astype(int)
        offsets = (hz / self.bin_hz - bins)[:, None]
        cycles = hz[:, None] * self.hop_s * np.arange(self.spectra.shape[1]) + offsets / 2
        gains = np.sinc(offsets) / (1 - offsets**2)  # of Hann's window
        return self.spectra[bins] * np.exp(-2j * np.pi * cycles) / gains


def _weights(misses: np.ndarray, amplitudes: np.ndarray | float) -> np.ndarray:
    """One over the power of the misses nearby. Under a tenth of the amplitude, all are as good."""
    nearby = ndimage.uniform_filter1d(np.abs(misses) ** 2, OVERLAP + 1, mode="mirror")
    return 1 / (np.abs(nearby) + (amplitudes / 10) ** 2 + 1e-20)
