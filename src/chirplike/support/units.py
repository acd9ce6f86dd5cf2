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


def unit_for_step(seconds: float) -> str | None:
    """The unit that suits a series with this step; None if that is seconds."""
    shortest_steps = {"year": 28 * _DAY, "day": _DAY / 2, "hour": 600.0, "minute": 60.0}
    return next((unit for unit, step in shortest_steps.items() if seconds >= 0.999 * step), None)


def unit_for_span(unit: str | None, seconds: float) -> str | None:
    """A record of days may have a step of minutes, but its cycles are told in hours."""
    return "hour" if unit == "minute" and seconds >= _DAY else unit


def step_phrase(seconds: float) -> str:
    """Such as "a step of 30 minutes"."""
    fitting = [unit for unit, size in SECONDS_PER.items() if seconds >= 0.999 * size]
    whole = [unit for unit in fitting[1:] if round(seconds / SECONDS_PER[unit], 6).is_integer()]
    return f"a step of {duration(seconds, (whole or fitting or ['second'])[-1])}"
