"""The period of a record at places along it, from which its most typical part is taken."""

from dataclasses import dataclass

import numpy as np

from chirplike.api.extent.outline import Outline
from chirplike.io.record import Record
from chirplike.io.window import Window

_PROBES = 24  # they tell a share of a half within a fifth
# Each lag is judged in the shortest of these that holds it four times, so a pitch may move.
_SIZES = (512, 2048, 8192, 32_768)
_FINE = 4  # lags to a sample, since a period may be as short as two
_PERIODIC = 0.7  # at most this share of the power does not repeat; noise leaves more
_AS_GOOD = 0.05  # a dip so near the deepest is the period, and the deepest a multiple of it
_CYCLES = 8  # they part the harmonics well, and are too few for a voice's pitch to bend much


@dataclass(frozen=True)
class Survey:
    within: Window
    places: np.ndarray  # of the probes' middles
    periods: np.ndarray  # in samples of the file
    noise: np.ndarray  # the share of the power that does not repeat
    unrest: np.ndarray  # the same over all of a part there, which an onset raises
    least: int  # samples of the file in the shortest part

    @classmethod
    def of(cls, record: Record, outline: Outline, within: Window) -> "Survey":
        least = -int(-_SIZES[0] // record.ratio)
        loud = outline.loud_places(within, least)
        places = loud[np.unique(((np.arange(_PROBES) + 0.5) * len(loud) / _PROBES).astype(int))]
        found = [period_at(record, int(place), within) for place in places]
        periods, noise, unrest = np.transpose(found)
        return cls(within, places, periods, noise, unrest, least)

    @property
    def periodic(self) -> np.ndarray:
        return self.noise < _PERIODIC

    @property
    def is_level(self) -> bool:
        """Whether every place has one period, as far as the lags resolve it."""
        return bool(np.ptp(self.periods) <= self.periods.min() / 100 + 1 / _FINE)

    def typical(self, length: int | None = None, noisier_than: float = 1 / 3) -> Window:
        """Near the median period, and `noisier_than` that share of the places: no onset, then."""
        (own,), within = np.nonzero(self.periodic), self.within
        own = own if own.size else np.arange(len(self.places))
        # A hiss or a formant has a period too, but one that the noise makes less sure.
        trust = np.log(1.01 / np.clip(self.noise[own], _AS_GOOD, 1))
        period = _quantiles(self.periods[own], trust) - 1 / 2
        noise = _quantiles(self.unrest[own], np.ones(len(own))) - noisier_than
        best = own[np.argmin(2 * np.abs(period) + np.abs(noise))]
        cycles = _CYCLES * self.periods[best] if self.periodic[best] else 4 * self.least
        # A slow period gets half as many, since a search takes longer than its samples suggest.
        most = max(self.least * _SIZES[2] // _SIZES[0], cycles / 2)
        length = min(length or int(np.clip(cycles, self.least, most)), within.length)
        start = within.start if within.fixed else _centred(int(self.places[best]), length, within)
        return Window(start, length, "as the most typical part", within.fixed)


def _quantiles(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return weights @ (1 + np.sign(values - values[:, None])) / 2 / weights.sum()


def _centred(place: int, length: int, within: Window) -> int:
    return min(max(place - length // 2, within.start), within.stop - length)


def period_at(record: Record, place: int, within: Window) -> tuple[float, float, float]:
    """By the normalised difference of de Cheveigné and Kawahara, which red noise does not fool."""
    ratio = float(record.ratio)
    length = min(int(_SIZES[-1] / ratio), within.length)
    start = _centred(place, length, within)
    values = record.samples(Window(start, length)).real  # I has the period of I and Q
    if not np.ptp(values[np.isfinite(values)] if np.isfinite(values).any() else 0):
        return 1.0, 1.0, 1.0
    values, curve = np.nan_to_num(values - np.nanmean(values)), np.ones(0)
    for size in np.unique(np.minimum(_SIZES, len(values))):
        first = _centred(int((place - start) * ratio), size, Window(0, len(values)))
        curve = np.append(curve, _differences(values[first : first + size])[len(curve) :])
    lag = int(np.argmax(curve <= curve.min() + _AS_GOOD))
    lag += int(curve[lag : lag + lag // 4 + 1].argmin())
    period = (lag + 1) / _FINE
    size = min(max(int(_CYCLES * period), _SIZES[0]), len(values))
    first = _centred(int((place - start) * ratio), size, Window(0, len(values)))
    over_a_part = _differences(values[first : first + size])[lag * 9 // 10 : lag * 11 // 10 + 1]
    return period / ratio, float(curve[lag]), float(over_a_part.min(initial=1.0))


def _differences(values: np.ndarray) -> np.ndarray:
    """Mean squares at lags of up to a quarter of the length, over their mean at shorter lags."""
    values = (values - values.mean()) / (np.abs(values).max() + 1e-300)
    n, steps = len(values), np.arange(1, _FINE * (len(values) // 4) + 1)
    sums = _FINE * np.fft.irfft(np.abs(np.fft.rfft(values, 2 * n)) ** 2, 2 * _FINE * n)[steps]
    energy, lags = np.append(0.0, np.cumsum(values**2)), steps / _FINE
    early, late = np.interp([n - lags, lags], np.arange(n + 1), energy)
    squares = np.maximum(early + energy[n] - late - 2 * sums, 0) / (n - lags) + 1e-300
    return np.where(lags < 2, 1.0, squares * steps / np.cumsum(squares))
