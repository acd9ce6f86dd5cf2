"""Follow steady tones under a louder sound, through the moments in which that sound pauses."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

OVERLAP = 4
_HIGHEST = 5000.0  # Hz; the network hears nothing above
_ROUNDS = 4  # of weighting; more change little
_DRIFT_S = 0.5  # in which the mains' tenth multiple keeps its phase
_LOUDEST = 2**0.5  # times its usual amplitude, beyond which a tone has company
_MOST_MISSED = 0.35  # of a tone's amplitude, by its slow course; noise or a voice misses by 0.7


def powers_of(amplitudes: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(amplitudes) ** 2, axis=1) / 2


class Stft:
    """`spectra` is (bins, frames). A knot lies at the start of each hop."""

    def __init__(self, samples: np.ndarray, rate: float, hop: int, speed: float) -> None:
        window = signal.get_window("hann", OVERLAP * hop).astype(np.float32)
        frames = sliding_window_view(samples, len(window))[::hop]
        self.bin_hz, self.hop_s = rate / len(window), hop / rate
        self.top = min(_HIGHEST * speed, 0.45 * rate)
        self.drift_frames = _DRIFT_S / speed / self.hop_s
        spectra = fft.rfft(frames * (2 * window / window.sum()))
        self.spectra = spectra[:, : int(self.top / self.bin_hz) + 2].T

    def finely(self, bins: np.ndarray) -> np.ndarray:
        """Each tone's frequency, by how fast its bin turns in the frames where it is quiet."""
        values = self._values(bins * self.bin_hz)
        size = fft.next_fast_len(16 * values.shape[1])
        offsets = fft.fftfreq(size, 1 / OVERLAP)
        heights = np.abs(fft.fft(values * _weights(values, 0) ** 2, size))
        return self.bin_hz * (bins + offsets[(heights * (np.abs(offsets) < 0.75)).argmax(axis=1)])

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
