"""Parse the numbers that options and comments give: rates, times and counts."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from numbers import Real
from zoneinfo import ZoneInfo

from chirplike.support.errors import InputError
from chirplike.support.units import SECONDS_PER

SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
    "d": SECONDS_PER["day"],
    **dict.fromkeys(("yr", "yrs"), SECONDS_PER["year"]),
    **{
        unit + plural: SECONDS_PER[unit]
        for unit in ("day", "week", "month", "year")
        for plural in ("", "s")
    },
}
_RATE_TOLERANCE = 1e-4
_HERTZ_PER_UNIT = {"": 1.0, "hz": 1.0, "k": 1e3, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_QUANTITY = re.compile(r"\+?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*([^\W\d]*)")
_PER_UNIT = re.compile(r"([^/ ]+) ?(?:/|per) ?(\w+)")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(?!\d)")


@dataclass(frozen=True)
class Span:
    """A start or length as the user gave it."""

    option: str
    amount: float
    in_seconds: bool

    def samples(self, rate: float | None) -> int:
        if not self.in_seconds:
            return int(self.amount)
        if rate is None:
            raise InputError(
                f"{self.option} is a time, but the file gives no sample rate. "
                f"Set the sample rate, or give {self.option} in samples."
            )
        return round(min(self.amount * rate, 2.0**62))


def parse_span(option: str, value: object) -> Span | None:
    if value is None:
        return None
    amount, unit = _split(value)
    if unit in SECONDS_PER_UNIT and math.isfinite(amount):
        return Span(option, amount * SECONDS_PER_UNIT[unit], in_seconds=True)
    if unit in ("", "sample", "samples") and amount.is_integer():
        return Span(option, amount, in_seconds=False)
    raise InputError(
        f"{option} is {value!r}. Give a whole number of samples, such as 2048, or a time with "
        "its unit, such as 0.5s or 50ms; neither may be negative."
    )


def parse_rate(value: object) -> float | None:
    """Hz from 8000, "8000", "8 kHz" or "12/year"; None for anything else."""
    if per := _PER_UNIT.fullmatch(str(value).strip().lower()):
        count, unit = _split(per[1])
        rate = count / SECONDS_PER_UNIT.get(per[2], math.nan)
        return rate if 0 < rate < math.inf and not unit else None
    amount, unit = _split(value)
    if "mHz" in str(value):
        return None
    rate = float(f"{amount * _HERTZ_PER_UNIT.get(unit, math.nan):.15g}") if unit else amount
    return rate if 0 < rate < math.inf else None


def rate_option(option: str, value: object) -> float | None:
    if value is None:
        return None
    rate = parse_rate(value)
    if rate is None:
        raise InputError(
            f"{option} is {value!r}. Give a positive rate in Hz, such as 8000 (or 12/year)."
        )
    return rate


def signed(value: object) -> tuple[int, object]:
    """Its sign, and the rest of it."""
    text = str(value).strip()
    return (-1, text[1:]) if text.startswith(("-", "\N{MINUS SIGN}")) else (1, value)


def centre_option(option: str, value: object) -> float | None:
    if value is None:
        return None
    sign, size = signed(value)
    if (hertz := parse_rate(size)) is None and _split(size)[0] != 0:
        raise InputError(f"{option} is {value!r}. Give a frequency in Hz, or such as 433.92MHz.")
    return sign * (hertz or 0.0)


def rates_differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=_RATE_TOLERANCE)


def unit_option(option: str, value: object) -> float | None:
    """Seconds per unit."""
    if value is None:
        return None
    if seconds := SECONDS_PER_UNIT.get(str(value).strip().lower()):
        return seconds
    raise InputError(
        f"{option} is {value!r}. Give one of: ns, us, ms, s, min, hour, day, week, month, year."
    )


def zone_option(option: str, value: object) -> tzinfo:
    text = str(value).strip()
    try:
        if text[:1] in "+-":
            return timezone(datetime.strptime(text, "%z").utcoffset() or timedelta())
        return ZoneInfo("UTC" if text.lower() == "utc" else text)
    except (ValueError, KeyError, OSError):
        raise InputError(
            f"{option} is {value!r}. Give a zone such as Europe/Paris, UTC or +01:00."
        ) from None


def count_option(option: str, value: object) -> int | None:
    if value is None:
        return None
    amount, unit = _split(value)
    if unit or not amount.is_integer() or amount < 1:
        raise InputError(f"{option} is {value!r}. Give a whole number, counting from 1.")
    return int(amount)


def _split(value: object) -> tuple[float, str]:
    """A non-negative amount, or NaN, and its unit."""
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}(?!\d))", "", str(value).strip().lower())
    if isinstance(value, Real) and not isinstance(value, bool | int):
        text = repr(float(value) + 0.0)
    match = _QUANTITY.fullmatch(text)
    if not match or _MAY_BE_THOUSANDS.match(text):
        return math.nan, ""
    return float(match[1].replace(",", ".")), match[2]
