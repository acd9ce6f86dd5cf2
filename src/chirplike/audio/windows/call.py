"""The short call that a record is about, if it has one."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy import fft

from chirplike.audio.events.search import Search
from chirplike.audio.events.sound import CALL, Sound, columns
from chirplike.core import limits
from chirplike.io.record import Record
from chirplike.io.window import Window

# The finder of calls thinks in seconds. It is given this rate, so that the true one has no say.
_NOMINAL_RATE = 48_000.0
_CHUNKS = 3  # of a long record that are searched: those with the loudest moments
_MOMENT = 1024  # samples
_HUM = 1 / 32  # of a call's lowest frequency. What is five octaves below it is no rival
_TRIED = 8  # calls that stand clearest of the background
HARMONICS = 30  # a voice's formants lie among so many of its lowest
_ONSET = 0.1  # of the highest sample: the 20 dB at which a call starts and ends


@dataclass(frozen=True)
class ShortCall:
    window: Window
    count: int  # of all the calls that were found
    fundamental: float  # in cycles per sample

    def centred(self, length: int, count: int) -> Window:
        """A window of that length around it, in a record of `count` samples."""
        start = self.window.start + (self.window.length - length) // 2
        return Window(min(max(start, 0), count - length), length, self.window.why)


def short_call(record: Record, steady: Window, hum: float | None = None) -> ShortCall | None:
    """The tonal call with most energy, unless there is more in a `steady` sound that is no call.

    Energy below the frequency `hum` does not count.
    """
    record = _heard_as_real(record) if record.source.is_complex else record
    search = Search(record.count, _NOMINAL_RATE, lower=())  # a lower sound fills a usual window
    calls = [s for s in search.judged(_heard(record, search)) if s.verdict == CALL]
    apart = compress(calls, ~_are_pulses(calls))
    tonal = [s for s in apart if _is_all_tone(s) and 2 * s.centre < record.ratio]
    clearest = sorted(heapq.nlargest(_TRIED, tonal, lambda s: s.evidence), key=lambda s: s.first)
    if not (windows := [_trimmed(record, sound, search, steady.length) for sound in clearest]):
        return None
    energies = [_energy(record, *each, hum) for each in zip(windows, clearest, strict=True)]
    call, window = clearest[np.argmax(energies)], windows[np.argmax(energies)]
    fits = 2 * limits.MIN_SAMPLES <= window.length * record.ratio <= limits.MAX_SAMPLES
    # For want of anything steady, the steady window may itself have settled on calls.
    is_on_calls = any(s.first < steady.stop and steady.start < s.stop for s in tonal)
    share = min(window.length / steady.length, 1.0) / 2 if is_on_calls else 1.0
    if not fits or max(energies) < share * _energy(record, steady, call, hum):
        return None
    return ShortCall(window, len(calls), call.fundamental)


def _heard_as_real(record: Record) -> Record:
    """With the same bursts. They are moved off 0 Hz, where a receiver is likeliest to put them."""
    source = record.source

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for block in source.blocks(start, stop):
            steps = np.arange(start, start := start + len(block))
            yield (block * np.exp(1j * steps)[:, None]).real

    return replace(record, source=replace(source, blocks=blocks, is_complex=False), given=None)


def _heard(record: Record, search: Search) -> list[list[Sound]]:
    def loudness(chunk: tuple[np.ndarray, int, range]) -> float:
        steps = np.nan_to_num(np.diff(chunk[0]))  # differences leave out hum and rumble
        return float(np.add.reduceat(steps**2, np.arange(0, len(steps), _MOMENT)).max())

    chunks = (
        (record.unresampled(Window(need.start, len(need))), need.start, own)
        for need, own in search.chunks()
    )
    loudest = sorted(heapq.nlargest(_CHUNKS, chunks, key=loudness), key=lambda chunk: chunk[1])
    return [search.heard(*chunk) for chunk in loudest]


def _is_all_tone(sound: Sound) -> bool:
    """A burst of noise may hold a ridge, but then most of its energy lies octaves above that."""
    top = sound.fundamental * (1 + np.flatnonzero(sound.shares).max(initial=0))
    return sound.is_clearly_tonal and sound.centre < 4 * max(top, sound.low)


def _are_pulses(sounds: list[Sound]) -> np.ndarray:
    """Which repeat so soon that their sound is a harmonic of that rate, as a low voice's do."""
    firsts, centres = columns(sounds, "first", "centre")
    spacings = np.diff(firsts, prepend=-np.inf, append=np.inf)
    return np.minimum(spacings[:-1], spacings[1:]) * centres < HARMONICS


def _trimmed(record: Record, call: Sound, search: Search, reach: int) -> Window:
    """To the sample, since no model fits the silence before an abrupt onset.

    A low sound may ring on for up to `reach` after the part that the search has seen.
    """
    first = max(call.first - 2 * search.window, 0)
    samples = record.unresampled(Window(first, min(call.stop + reach, record.count) - first))
    sizes, own = np.abs(_above(samples, call.low / 4)), slice(call.first - first, call.stop - first)
    noise = np.sqrt(call.background[round(call.low / 4 * search.window) :].mean())
    start, stop = own.start, own.stop
    if (peak := sizes[own].max()) > 8 * noise:
        loud = np.flatnonzero(sizes > max(_ONSET * peak, 4 * noise))
        runs = np.split(loud, np.flatnonzero(np.diff(loud) > search.window / 2) + 1)
        loud = np.concatenate([run for run in runs if run[0] < stop and run[-1] >= start])
        # The filter rings before an onset, and hum raises the samples, so both must be loud.
        raised = np.abs(samples[loud] - np.nanmean(samples[: loud[0] + 1]))
        start, stop = loud[np.argmax(raised >= _ONSET * np.nanmax(raised))], loud[-1] + 1
    return Window(first + int(start), int(stop - start), "as a short, loud call")


def _energy(record: Record, window: Window, call: Sound, hum: float | None) -> float:
    lowest = _HUM * call.low if hum is None else hum
    return float(np.sum(_above(record.unresampled(window), lowest) ** 2))


def _above(samples: np.ndarray, frequency: float) -> np.ndarray:
    """Without what is lower. Cosines need no padding, which would make a step of the hum."""
    known = np.isfinite(samples)
    spectrum = fft.dct(np.where(known, samples, samples[known].mean() if known.any() else 0))
    spectrum[: 1 + round(2 * frequency * len(samples))] = 0
    return fft.idct(spectrum)
