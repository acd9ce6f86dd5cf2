"""Follow a voice: the pitch tracker's frames as tables and as sound."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from chirplike.errors import InputError
from chirplike.tracking.chunks import Chunk, Piece, shares
from chirplike.tracking.settings import TrackSettings, band_below_nyquist
from chirplike.tracking.signals import Signal
from chirplike.tracking.voice import DEFAULT_F0_RANGE, VoiceFrames, margin, track_voice

_HOP_S = 0.01
_MOST_FRAMES = 1000  # in a chunk
_MARGINS_PER_CHUNK = 12  # so that margins add a sixth to the work
_MOST_SAMPLES = 2**20  # in a chunk, or in one of its margins
_MEASURES = ("f0_hz", "glide_hz_per_s", "hnr_db")


class PitchFollower:
    def __init__(self, signal: Signal, settings: TrackSettings) -> None:
        self.rate, self.count, self.start_s = signal.rate, signal.count, signal.start_s
        self.variance, self.p = signal.variance, settings.p
        self.band = band_below_nyquist(settings.f0_range or DEFAULT_F0_RANGE, self.rate)
        self.hop = settings.samples("hop", self.rate) or max(_HOP_S * self.rate, 1.0)
        length = settings.samples("length", self.rate)
        self.length = None if length is None else round(length)
        if self.band[1] * self.count < 2 * self.rate:
            raise InputError(
                f"The signal lasts {self.count / self.rate:.3g} s, under two periods of any pitch "
                f"up to {self.band[1]:g} Hz. Raise f0_range, or give a longer signal."
            )
        if (self.length or 0) > self.count:
            raise InputError(
                f"length is {self.length:,} samples, but the signal has {self.count:,}. Lower it."
            )
        self.margin = margin(self.rate, self.band, self.length)
        if min(self.margin, self.count) > 4 * _MOST_SAMPLES:
            raise InputError(
                f"A pitch of {self.band[0]:g} Hz takes too many samples at {self.rate:g} Hz. "
                "Raise f0_range, or resample."
            )

    def used(self) -> dict[str, Any]:
        length_s = self.length and self.length / self.rate
        return {"f0_range": self.band, "length_s": length_s, "hop_s": self.hop / self.rate}

    def chunks(self) -> Iterator[Chunk]:
        span = min(_MARGINS_PER_CHUNK * self.margin, _MOST_SAMPLES)
        size = min(math.ceil(span / self.hop), _MOST_FRAMES)
        for own in shares(int((self.count - 1) / self.hop) + 1, size):
            start = math.floor(own[0] * self.hop) - self.margin
            stop = math.ceil(own[-1] * self.hop) + self.margin
            yield Chunk(max(start, 0), min(stop, self.count), own)

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece:
        numbers = np.array(chunk.own)
        options: dict[str, Any] = {"f0_range": self.band, "length": self.length, "p": self.p}
        voice = track_voice(
            samples,
            self.rate,
            numbers * self.hop,
            offset=chunk.start,
            power=self.variance,
            **options,
        )
        centres = numbers * self.hop - chunk.start
        voiced = voice.voiced & ~_touches_gap(samples, centres, voice.length_s * self.rate / 2)
        times = np.round(self.start_s + numbers * self.hop / self.rate, 12)
        piece = self._sound(voice, voiced, centres, len(samples))
        piece.tables["frames"] = _frame_rows(voice, voiced, times)
        piece.tables["components"] = _harmonic_rows(voice, voiced, numbers, times)
        return piece

    def _sound(
        self, voice: VoiceFrames, voiced: np.ndarray, centres: np.ndarray, count: int
    ) -> Piece:
        """Each frame fades into its neighbours, but reaches no further than its own window."""
        piece = Piece.silent(count)
        reaches = np.fmin(self.hop, voice.length_s * self.rate / 2)
        for frame, (centre, reach) in enumerate(zip(centres, reaches, strict=True)):
            first = max(math.floor(centre - reach) + 1, 0)
            offsets = np.arange(first, min(math.ceil(centre + reach), count)) - centre
            sound = voice.waveform(frame, offsets / self.rate) if voiced[frame] else 0 * offsets
            piece.blend(first, sound, np.cos(np.pi / 2 * offsets / reach) ** 2)
        return piece


def _touches_gap(samples: np.ndarray, centres: np.ndarray, reaches: np.ndarray) -> np.ndarray:
    gaps = np.flatnonzero(np.isnan(samples))
    return np.searchsorted(gaps, centres - reaches) < np.searchsorted(gaps, centres + reaches)


def _frame_rows(voice: VoiceFrames, voiced: np.ndarray, times: np.ndarray) -> dict[str, np.ndarray]:
    names = [*(name + suffix for name in _MEASURES for suffix in ("", "_se")), "length_s"]
    measured = {name: np.where(voiced, getattr(voice, name), np.nan) for name in names}
    return {"time_s": times, "voiced": voiced, **measured, "p": voice.p * voiced}


def _harmonic_rows(
    voice: VoiceFrames, voiced: np.ndarray, numbers: np.ndarray, times: np.ndarray
) -> dict[str, np.ndarray]:
    present = np.isfinite(voice.amplitudes) & voiced[:, None]
    frame, index = np.nonzero(present)
    return {
        "frame": numbers[frame],
        "time_s": times[frame],
        "harmonic": index + 1,
        "frequency_hz": (index + 1) * voice.f0_hz[frame],
        "frequency_hz_se": (index + 1) * voice.f0_hz_se[frame],
        "amplitude": voice.amplitudes[present],
        "amplitude_se": voice.amplitudes_se[present],
        "phase": voice.phases[present],
    }
