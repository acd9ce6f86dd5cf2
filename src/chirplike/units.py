"""The units of time in which a slow series is described."""

_DAY = 86_400.0

# The year is the Julian year of astronomy, and the month a twelfth of it.
SECONDS_PER = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": _DAY,
    "week": 7 * _DAY,
    "month": 365.25 * _DAY / 12,
    "year": 365.25 * _DAY,
}


def duration(seconds: float, unit: str) -> str:
    """Such as "12.42 hours" or "1 year"."""
    amount = f"{seconds / SECONDS_PER[unit]:.6g}"
    return f"{amount} {unit}{'' if amount == '1' else 's'}"
