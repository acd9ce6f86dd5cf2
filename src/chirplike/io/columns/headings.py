"""What a column's heading says about time, or about I and Q."""

import re
from itertools import permutations

from chirplike.io.common.quantities import SECONDS_PER_UNIT
from chirplike.support.units import SECONDS_PER

_TIME_WORDS = {"t", "time", "times", "timestamp", "elapsed", "zeit", "temps", "tiempo", "tempo"}
_INDEX_WORDS = {"index", "idx", "row", "frame", "no", "nr", "year", "date", "unnamed"}
_JULIAN_WORDS = {"jd", "mjd", "hjd", "bjd", "rjd", "bkjd", "btjd", "bmjd", "hmjd", "julian", "doy"}
_CALENDAR_WORDS = {"datetime", "datenum", "datum", "fecha", "quarter", "epoch"}
_PLAIN_WORDS = _TIME_WORDS - {"t", "tempo", "temps"} | {"day", "date", "datenum"}
_INSTRUMENT_WORDS = {"x", "axis", "value", "source", "ch"}  # as in "x-axis (second)"
_FILLERS = {"decimal", "dec", "frac", "fractional", "number", "of", "since", "start"}
_PARTS = {
    ("i", "q"),
    ("re", "im"),
    ("real", "imag"),
    ("real", "imaginary"),
    ("inphase", "quadrature"),
}
_BRACKETED_YEAR = re.compile(r"[(\[][ay][)\]]")
_DISTANCE = ["d"]  # alone, it heads a distance more often than days


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", name).lower())


def named_parts(names: list[str]) -> list[int] | None:
    """The places of I and Q, if one pair of names differs only in those words."""
    plain = [" ".join(words(name)).replace("in phase", "inphase").split() for name in names]
    pairs = [
        [first, second]
        for (first, one), (second, other) in permutations(enumerate(plain), 2)
        if len(one) == len(other)
        and [(a, b) in _PARTS for a, b in zip(one, other, strict=True) if a != b] == [True]
    ]
    return pairs[0] if len(pairs) == 1 else None


def is_time_name(name: str) -> bool:
    found = words(name)
    rest = [word for word in found if word not in _INSTRUMENT_WORDS]
    if len(rest) == 1 and rest[0] in SECONDS_PER_UNIT and (len(rest[0]) > 1 or found[0] == "x"):
        return SECONDS_PER_UNIT[rest[0]] < SECONDS_PER["day"]
    return bool((_TIME_WORDS | _JULIAN_WORDS).intersection(found))


def has_julian_name(name: str) -> bool:
    return bool(_JULIAN_WORDS.intersection(words(name)) - {"doy"})


def is_plain_time_name(name: str) -> bool:
    """Such as "time (s)" or "MJD", but not "reaction time", "T", "min" or "hr"."""
    found = set(words(name))
    spelled = {word for word in found if word in SECONDS_PER_UNIT and len(word) > 3}
    is_clear = bool(spelled or found & _PLAIN_WORDS) or re.match(r"t(?![a-z])", name) is not None
    is_bare = found <= {*_TIME_WORDS, *_PLAIN_WORDS, *SECONDS_PER_UNIT, *_FILLERS}
    has_other_unit = re.search(r"[(\[]", name) and not stated_unit(name)
    return (is_clear and is_bare and not has_other_unit) or has_julian_name(name)


def has_axis_name(name: str) -> bool:
    return is_time_name(name) or bool(_INDEX_WORDS.intersection(words(name)))


def has_calendar_name(name: str) -> bool:
    """Such as "day" or "month", which head labels as often as they head an axis."""
    found = [word for word in words(name) if word not in _FILLERS]
    return found not in ([], _DISTANCE) and all(
        word in _CALENDAR_WORDS or SECONDS_PER_UNIT.get(word, 0) >= SECONDS_PER["day"]
        for word in found
    )


def has_date_name(name: str) -> bool:
    return has_calendar_name(name) or "date" in words(name)


def stated_unit(name: str) -> float | None:
    """Seconds per unit. In "day of year" and "rain per day" the last word is not the unit."""
    found = words(re.sub(r"(?i)(?<![a-z])(of|per)[ _]+[a-z]+", "", " ".join(words(name))))
    units = [SECONDS_PER_UNIT[word] for word in found if word in SECONDS_PER_UNIT]
    # In "ms_day" the finer unit is the one that is counted.
    short = [unit for unit in units if unit < SECONDS_PER["day"]]
    if units and [name.strip().lower()] != _DISTANCE:
        return short[-1] if short else min(units)
    if _BRACKETED_YEAR.search(name):
        return SECONDS_PER["year"]
    if found == ["quarter"]:
        return SECONDS_PER["year"] / 4
    return SECONDS_PER["day"] if _JULIAN_WORDS.intersection(found) else None
