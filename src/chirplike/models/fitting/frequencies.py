"""The frequencies that a user names: a band's ends, and those that are known."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from chirplike.io.common.quantities import parse_rate, parse_span, signed
from chirplike.support.errors import InputError


@dataclass(frozen=True)
class Frequency:
    option: str
    text: str  # as it was given
    amount: float  # in Hz, or for a bare number without a sample rate in radians per sample
    unit: str  # "bare", "Hz", or "per sample" for cycles per sample

    @classmethod
    def parsed(cls, option: str, value: Any) -> "Frequency":
        text = str(value).strip()
        sign, size = signed(value)
        if rate := parse_rate(size):
            return cls(option, text, sign * rate, "bare" if text[-1] in "0123456789." else "Hz")
        with suppress(InputError):
            if (span := parse_span(option, size)) and span.amount:
                return cls(
                    option, text, sign / span.amount, "Hz" if span.in_seconds else "per sample"
                )
            if option == "band" and span and not span.in_seconds:
                return cls(option, text, 0.0, "bare")
        raise InputError(
            f"{option} has {value!r}. Give a period with its unit, such as 24h or 3days, or a "
            "frequency, such as 50 (Hz) or 2/day. On the command line, put the files first."
        )

    def radians(self, rate: float | None, even: bool) -> float:
        """Per unit of t, of which there are `rate` in a second."""
        if self.unit == "per sample" and not even:
            raise InputError(
                f"{self.option} has {self.text}, but the times are uneven. Give a time instead."
            )
        if self.unit == "Hz" and not rate:
            raise InputError(
                f"{self.option} has {self.text}, but the signal has no sample rate. Set "
                "sample_rate or time_unit, or give a period such as 12samples."
            )
        if self.unit == "per sample":
            return 2 * math.pi * self.amount
        return 2 * math.pi * self.amount / rate if rate else self.amount
