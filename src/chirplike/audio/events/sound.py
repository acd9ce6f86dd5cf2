"""What is known of one sound before it is measured."""

from dataclasses import dataclass, field, replace

import numpy as np

from chirplike.audio.events.spectrogram import Band
from chirplike.audio.events.trace import Trace
from chirplike.audio.tones import Hum

CALL, ECHO, CLICK, FAINT, NOISE = "call", "echo", "click", "faint", "noise"
CUT, DISTANT, LONG, OUTSIDE = "cut off", "distant", "too long", "outside"
# Contrasts of a ridge. The strongest cells of a noise reach about half of the first.
_TONAL, _CLEARLY_TONAL = 15.0, 30.0


@dataclass(frozen=True, slots=True)
class Sound:
    first: int  # its times and its band hold what is within 20 dB of its loudest
    stop: int
    low: float
    high: float
    centre: float  # the mean frequency of its energy
    level: float  # its greatest power, over the background's in one cell
    snr: float  # the power of its strongest cell over the background
    evidence: float  # its energy over the background's in one cell
    background: np.ndarray = field(repr=False, compare=False)  # in each bin of the search
    verdict: str = CALL
    is_cut: bool = False  # by a gap or an end of the samples
    hum: Hum | None = field(default=None, repr=False, compare=False)  # that was taken out
    origin: int = 0  # of the samples in which it was found
    foot: float = 0.0  # of the band in which it was found
    is_at_edge: bool = True  # of that band
    # The rest is known once it has had a close look. Times in it count from `first`.
    is_seen: bool = False
    pulses: tuple[tuple[float, float], ...] = ()  # the centre and the length of each
    trace: Trace | None = field(default=None, repr=False, compare=False)
    contrast: float = 0.0  # of its ridge over what lies beside it
    fundamental: float = 0.0  # in the middle of its ridge
    shares: tuple[float, ...] = ()  # of the energy, in each harmonic
    harmonic: int = 0  # the one to follow, if it is tonal

    @property
    def length(self) -> int:
        return self.stop - self.first

    @property
    def span(self) -> range:
        return range(self.first, self.stop)

    @property
    def band(self) -> Band:
        return self.low, self.high

    @property
    def has_ridge(self) -> bool:
        return self.contrast > _TONAL / 2

    @property
    def is_tonal(self) -> bool:
        return self.contrast > _TONAL

    @property
    def is_clearly_tonal(self) -> bool:
        return self.contrast > _CLEARLY_TONAL

    def gap(self, other: "Sound") -> int:
        """The break between them, which is negative if they overlap."""
        return max(self.first - other.stop, other.first - self.stop)

    def apart(self, other: "Sound") -> float:
        """The foot of the higher band over the top of the lower: under 1 if they meet."""
        return max(self.low / other.high, other.low / self.high)

    def moved(self, by: int) -> "Sound":
        return (
            replace(self, first=self.first + by, stop=self.stop + by, origin=self.origin + by)
            if by
            else self
        )

    def joined(self, other: "Sound") -> "Sound":
        one, later = sorted((self, other), key=lambda sound: sound.first)
        pulses = ((centre + later.first - one.first, length) for centre, length in later.pulses)
        return replace(
            self if self.evidence >= other.evidence else other,
            first=min(self.first, other.first),
            stop=max(self.stop, other.stop),
            low=min(self.low, other.low),
            high=max(self.high, other.high),
            snr=max(self.snr, other.snr),
            is_seen=False,
            pulses=one.pulses + tuple(pulse for pulse in pulses if pulse[0] > one.length),
            trace=None,
        )


def columns(sounds: list[Sound], *names: str) -> list[np.ndarray]:
    return [np.array([getattr(sound, name) for sound in sounds], float) for name in names]
