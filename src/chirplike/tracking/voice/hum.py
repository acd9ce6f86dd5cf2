"""Steady tones behind a voice, such as the mains' hum: find them, and follow their drift.

A tone is hum if it is there in the quiet moments, and no stronger in the loud ones. The partials
of a held or a dying note are what makes the loud moments loud, so they stay.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from chirplike.tracking.voice.scales import Scales

# Tones are sought in windows of 0.2 s, which show the floor between the multiples of 50 Hz. A third
# of that still parts those multiples, and fits into a consonant.
_WINDOW_STEPS, _SHORTER, _OVERLAP = 20, 3, 4
_FEWEST_FRAMES = 3 * _OVERLAP  # of fewer, the lower quartile is too uncertain
_HIGHEST = 5000.0  # Hz; the network hears nothing above
_LOBE, _AROUND = 2, 6  # bins on each side: of a tone's own peak, and of its surroundings
_STANDS_OUT = 10.0  # noise's lower quartile is hardly ever so far above its neighbours'
_SAME = 2.0  # powers within this factor are alike
_FAINTEST = 10**-5.5  # of the file's power; below it, a tone changes no measure of a voice
_WORTH_TAKING = 10  # times that, for all tones together
_ROUNDS = 4  # of weighting; more change little
_DRIFT_S = 0.5  # in which the mains' tenth multiple keeps its phase
_MOST_MISSED = 0.35  # of a tone's amplitude, by its slow course; noise or a voice misses by 0.7
_MAINS, TOLERANCE = (50, 60), 0.005  # grids hold their frequency better than this


@dataclass(frozen=True)
class Hum:
    """Positions count samples from the start of the stretch in which it was found."""

    hz: np.ndarray
    amplitudes: np.ndarray  # (tones, knots), complex; the first knot is at 0
    hop: int  # samples between knots
    rate: float

    @property
    def powers(self) -> np.ndarray:
        return _powers(self.amplitudes)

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
        return (first + (last - first) * (within / self.hop)).ravel()[start % self.hop :][
            : stop - start
        ]


def find_hum(samples: np.ndarray, rate: float, scales: Scales, file_power: float) -> Hum:
    """The samples are finite and centred."""
    short = fft.next_fast_len(round(_WINDOW_STEPS * scales.step / _SHORTER / _OVERLAP) or 1, True)
    hop, unit = _SHORTER * short, np.abs(samples).max(initial=0)
    nothing = Hum(np.zeros(0), np.zeros((0, 1), complex), hop, rate)
    if len(samples) < (_OVERLAP + _FEWEST_FRAMES) * hop or not unit or short < _AROUND:
        return nothing
    samples, faintest = (samples / unit).astype(np.float32), _FAINTEST * file_power / unit / unit
    frames = _Frames(samples, rate, hop, scales.speed)
    if not (bins := _steady_bins(np.abs(frames.spectra) ** 2 / 2, faintest)).size:
        return nothing
    hz, amplitudes = frames.followed(frames.finely(bins), faintest)
    # A voice may hide most of the mains' multiples, but one that is heard tells where all lie.
    if (mains := mains_of(hz, _powers(amplitudes))) and mains > _SHORTER**2 * frames.bin_hz:
        strongest = hz[np.argmax(_powers(amplitudes) * is_multiple(hz, mains))]
        spacing = strongest / np.rint(strongest / mains)
        hidden = spacing * np.arange(1, frames.top // spacing)
        hidden = hidden[np.abs(hidden[:, None] - hz).min(axis=1) > spacing / 2]
        hidden, more = _Frames(samples, rate, short, scales.speed).followed(hidden, faintest)
        knots = more.take(_SHORTER * np.arange(amplitudes.shape[1]), axis=1, mode="clip")
        hz, amplitudes = np.r_[hz, hidden], np.vstack([amplitudes, knots])
    if _powers(amplitudes).sum() < _WORTH_TAKING * faintest:
        return nothing
    return Hum(hz, unit * amplitudes, hop, rate)


def mains_of(hz: np.ndarray, powers: np.ndarray) -> int | None:
    """50 or 60, if its multiples hold most of the tones' power."""
    shares = [powers @ is_multiple(hz, mains) for mains in _MAINS]
    return _MAINS[np.argmax(shares)] if max(shares) > powers.sum() / 2 else None


def is_multiple(hz: np.ndarray, mains: int) -> np.ndarray:
    return np.abs(hz - mains * np.rint(hz / mains)) < np.minimum(TOLERANCE * hz, mains / 20)


def _powers(amplitudes: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(amplitudes) ** 2, axis=1) / 2


def _steady_bins(powers: np.ndarray, faintest: float) -> np.ndarray:
    """The bins that may hold hum. `powers` is (bins, frames)."""
    powers[:_LOBE] = 0  # an offset's own lobe
    order, quartile = np.argsort(powers.sum(axis=0)), powers.shape[1] // 4
    softest, loudest = (powers[:, rows].mean(axis=1) for rows in np.array_split(order, 8)[::7])
    quiet = np.minimum(np.partition(powers, quartile)[:, quartile], softest)
    peaks = quiet == ndimage.maximum_filter1d(quiet, 2 * _LOBE + 1)
    peaks &= quiet > np.maximum(_STANDS_OUT * _usual_around(quiet), faintest)
    peaks[: 2 * _LOBE] = peaks[-_LOBE:] = False
    gained = np.maximum(loudest - quiet, 0)
    peaks &= gained < _SAME * quiet + _STANDS_OUT * _usual_around(gained)
    # Something else must come and go over the tones, or they are the sound itself.
    apart = ~ndimage.binary_dilation(peaks, iterations=_LOBE)
    others = loudest[apart].sum()
    return np.flatnonzero(peaks & (others > max(_SAME * softest[apart].sum(), softest.sum())))


class _Frames:
    """A spectrogram, (bins, frames)."""

    def __init__(self, samples: np.ndarray, rate: float, hop: int, speed: float) -> None:
        window = signal.get_window("hann", _OVERLAP * hop).astype(np.float32)
        frames = sliding_window_view(samples, len(window))[::hop]
        self.bin_hz, self.hop_s = rate / len(window), hop / rate
        self.top, self.drift_frames = (
            min(_HIGHEST * speed, 0.45 * rate),
            _DRIFT_S / speed / self.hop_s,
        )
        spectra = fft.rfft(frames * (2 * window / window.sum()))
        self.spectra = spectra[:, : int(self.top / self.bin_hz) + 2].T

    def finely(self, bins: np.ndarray) -> np.ndarray:
        """Each tone's frequency, by how fast its bin turns in the frames where it is quiet."""
        values = self._values(bins * self.bin_hz)
        size = fft.next_fast_len(16 * values.shape[1])
        offsets = fft.fftfreq(size, 1 / _OVERLAP)
        heights = np.abs(fft.fft(values * _weights(values, 0) ** 2, size))
        return self.bin_hz * (bins + offsets[(heights * (np.abs(offsets) < 0.75)).argmax(axis=1)])

    def followed(self, hz: np.ndarray, faintest: float) -> tuple[np.ndarray, np.ndarray]:
        """Those of the tones that are there and steady, and their amplitudes at each knot."""

        def summed(series: np.ndarray) -> np.ndarray:
            padded = np.pad(series, [(0, 0), (_OVERLAP // 2,) * 2])
            return ndimage.gaussian_filter1d(padded, self.drift_frames, mode="constant")

        misses = values = self._values(hz)
        usual: np.ndarray | float = 0.0
        for _ in range(_ROUNDS):  # a frame counts the less, the more else it holds
            weights = _weights(misses, usual)
            amplitudes = summed(values * weights) / summed(weights)
            # A note that is held right on a tone would else be taken out with it.
            usual = np.average(np.abs(values), axis=1, weights=weights)[:, None] + 1e-30
            amplitudes /= np.maximum(np.abs(amplitudes) / (_SAME**0.5 * usual), 1)
            misses = values - amplitudes[:, _OVERLAP // 2 : -_OVERLAP // 2]
        missed = np.average(np.abs(misses) / usual, axis=1, weights=weights)
        kept = (missed < _MOST_MISSED) & (_powers(amplitudes) > faintest)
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
    nearby = ndimage.uniform_filter1d(np.abs(misses) ** 2, _OVERLAP + 1, mode="mirror")
    return 1 / (np.abs(nearby) + (amplitudes / 10) ** 2 + 1e-20)


def _usual_around(powers: np.ndarray) -> np.ndarray:
    """The lower tercile, as the lobes of a buzz fill half of the bins."""
    return ndimage.percentile_filter(powers, 33, 2 * _AROUND + 1, mode="mirror")
