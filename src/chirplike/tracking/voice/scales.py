"""The times and frequencies that the tracker works at.

They are those of speech for any range of pitch that a voice could have, so narrowing the range
changes nothing else. Ranges far below or above it scale them.
"""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Scales:
    low: float  # Hz
    high: float
    first_band: float  # centres of the lowest and the highest band that candidates come from
    last_band: float
    ratio: Fraction  # of the working rate to the recording's
    rate: float  # the working rate: 10 kHz for speech
    step: int  # working samples between the frames of the path: 5 ms for speech

    @classmethod
    def of(cls, sample_rate: float, f0_range: tuple[float, float]) -> "Scales":
        low, high = f0_range
        first_band = min(max(187.5, low), 4 * low)
        last_band = min(max(16 * first_band, 4 * high), sample_rate / 2)
        wanted = max(last_band / 0.3, 10 * high) / sample_rate
        ratio = Fraction(wanted).limit_denominator(max(32, int(4 / wanted)))
        rate = sample_rate * float(ratio)
        step = round(rate * min(max(0.005, 0.25 / low), 2 / low))
        return cls(low, high, first_band, last_band, ratio, rate, step)

    @property
    def step_s(self) -> float:
        return self.step / self.rate

    @property
    def stride(self) -> int:
        """Samples of the recording after which they and the path's frames line up again."""
        return (self.step / self.ratio).numerator
