"""Find a short call that is much louder than the steadiest stretch of a recording."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.reading.window.edges import first_loud_sample, loud_run

FEWEST_SAMPLES = 16  # in fewer, a spectrum cannot tell a tone from a click
_LOUDER = 10  # in power: a call stands 10 dB above the steady stretch
_EDGE = 0.01  # and ends 20 dB below its own peak, which leaves out most echoes
_CANDIDATES = 8  # so that a few louder bumps do not hide it
# Spectral flatness is 0.56 for white noise, 1 for a click, and under 0.15 for ten harmonics.
_MAX_FLATNESS = 0.2
LOWEST_AUDIO_RATE = 8000
_HIGHEST_VOICE_RATE = 96_000


@dataclass(frozen=True)
class Call:
    start: int
    length: int
    rise: float  # the share of its length that comes before its peak
    energy: float
    is_isolated: bool  # unlike one pulse of a low voice, or part of a longer sound


class CallFinder:
    """Notes the loudness of each quarter window as the samples stream by, then looks closer."""

    def __init__(self, window: int, rate: float | None) -> None:
        self._window = window
        # Taking a line out of every 2 ms takes 25 dB off a 100 Hz hum, and little above 400 Hz.
        # Ultrasound gets shorter pieces. A series that is not sound has no hum to take out.
        audio = rate and rate >= LOWEST_AUDIO_RATE
        self._piece = min(round(0.002 * rate), 128) if rate and audio else 128
        self._is_ultrasonic = bool(rate and rate > _HIGHEST_VOICE_RATE)
        self._smoothing = self._piece if audio else 16
        self._quarter = max(window // 4 // self._piece, 1) * self._piece
        self._energies: list[np.ndarray] = []
        self._variances: list[np.ndarray] = []

    def listening_to(self, blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The same blocks."""
        pending = np.empty(0)
        for block in blocks:
            pending = np.concatenate([pending, block])
            whole = len(pending) // self._quarter * self._quarter
            self._variances.append(pending[:whole].reshape(-1, self._quarter).var(axis=1))
            quarters = self._without_hum(pending[:whole]).reshape(-1, self._quarter)
            self._energies.append(np.einsum("ij,ij->i", quarters, quarters))
            pending = pending[whole:]
            yield block
        self._energies.append(np.sum(self._without_hum(pending) ** 2, keepdims=True))

    def loudest(
        self, load: Callable[[int, int], np.ndarray], steady_start: int, shortest: int, band: float
    ) -> Call | None:
        """The call with most energy, if that is more than the steady window has.

        It lasts at least `shortest` samples, and lies in the lowest share `band` of the spectrum.
        """
        energies = np.concatenate(self._energies)
        steady_stop = steady_start + self._window
        steady = slice(-(-steady_start // self._quarter), steady_stop // self._quarter)
        if steady.start >= steady.stop:
            return None
        background = self._power_of(steady, energies)
        # A call with a window's energy puts at least half of it into one quarter.
        peaks = _highest_peaks(energies, 2 * energies[steady].min())
        calls = []
        # In the order of the file, since a decoder cannot go back.
        for peak in sorted({*peaks, steady.start + int(energies[steady].argmax())}):
            start = max(peak - 5, 0) * self._quarter
            samples = load(start, (peak + 6) * self._quarter)
            call = self._call_in(samples, start, peak * self._quarter - start, background, band)
            if call and call.length >= shortest:
                calls.append(call)

        # For want of anything steady, the steady window may itself have settled on a call.
        is_on_call = any(
            call.is_isolated and steady_start < call.start + call.length / 2 < steady_stop
            for call in calls
        )

        def outweighs_steady(call: Call) -> bool:
            if not call.is_isolated:
                return call.energy > _LOUDER * background * self._window
            needed = background * max(self._window, _LOUDER * call.length)
            return is_on_call or call.energy > needed

        return max(filter(outweighs_steady, calls), key=lambda call: call.energy, default=None)

    def _power_of(self, quarters: slice, energies: np.ndarray) -> float:
        """Per sample, with some of what was taken for hum put back, in case it was a low voice."""
        power = np.median(energies[quarters]) / self._quarter
        variances = np.concatenate(self._variances)
        with_hum = np.median(variances[quarters])
        # Hum is always there. 20 dB restores a tone of 130 Hz, and is too little for a gust.
        comes_and_goes = with_hum > 100 * np.quantile(variances, 0.1)
        most = 100 if comes_and_goes else 1 if self._is_ultrasonic else 10
        return float(min(with_hum, most * power))

    def _call_in(
        self, samples: np.ndarray, offset: int, quarter: int, background: float, band: float
    ) -> Call | None:
        """The loud, tonal sound that peaks in the quarter window from sample `quarter`."""
        sound = self._without_hum(samples)
        power = np.convolve(sound**2, np.ones(self._smoothing) / self._smoothing, "same")
        peak = quarter + int(power[quarter : quarter + self._quarter].argmax())
        # The steady window may lie on this very sound, and is then no measure of the silence.
        floor = min(background, np.median(power))
        start, stop = loud_run(power, peak, max(_EDGE * power[peak], 3 * floor))
        reach = self._smoothing
        start, stop = (
            first_loud_sample(samples, sound, start, reach),
            len(sound) - first_loud_sample(samples[::-1], sound[::-1], len(sound) - stop, reach),
        )
        totals = np.cumsum(np.r_[0, sound**2])
        is_short = stop - start <= self._window
        if not is_short:
            sums = totals[start + self._window : stop + 1] - totals[start : stop + 1 - self._window]
            start += int(sums.argmax())
            stop = start + self._window
        if stop - start < FEWEST_SAMPLES or not _is_tonal(sound[start:stop], band):
            return None

        energy = float(totals[stop] - totals[start])
        margin = 3 * self._quarter // 2  # 19 ms, a period of the lowest voices
        around = totals[min(stop + margin, len(sound))] - totals[max(start - margin, 0)] - energy
        is_isolated = is_short and around < energy * min(
            0.25, 2 * margin / (stop - start) / _LOUDER
        )
        rise = float(np.clip((peak - reach - start) / (stop - start), 0, 1))
        return Call(offset + start, stop - start, rise, energy, is_isolated)

    def _without_hum(self, samples: np.ndarray) -> np.ndarray:
        """Each piece less its straight line. What does not fill a piece becomes zeros."""
        whole = len(samples) // self._piece * self._piece
        lines = np.linalg.qr(np.vander(np.arange(self._piece), 2)).Q
        pieces = samples[:whole].reshape(-1, self._piece)
        sound = np.zeros(len(samples))
        np.subtract(pieces, pieces @ lines @ lines.T, out=sound[:whole].reshape(pieces.shape))
        return sound


def _highest_peaks(energies: np.ndarray, threshold: float) -> list[int]:
    """The highest local maxima above the threshold."""
    padded = np.r_[0, energies, 0]
    is_peak = (energies > threshold) & (energies > padded[:-2]) & (energies >= padded[2:])
    peaks = np.flatnonzero(is_peak)
    return peaks[np.argsort(-energies[peaks], kind="stable")[:_CANDIDATES]].tolist()


def _is_tonal(sound: np.ndarray, band: float) -> bool:
    """Whether short frames have peaked spectra, as a sweep's do and a click's or hiss's do not."""
    size = min(len(sound) // 2, 256)
    frames = sliding_window_view(sound, size)[:: size // 4] * np.hanning(size)
    power = np.abs(np.fft.rfft(frames)) ** 2
    mean = power.mean(axis=1, keepdims=True)
    # The floor keeps a band that a codec has emptied from making everything look peaked.
    geometric = np.exp(np.log(np.maximum(power, 0.05 * mean + 1e-300)).mean(axis=1))
    in_band = power[:, : round(band * power.shape[1])].sum() > power.sum() / 2
    return bool(in_band and geometric.sum() < _MAX_FLATNESS * mean.sum())
