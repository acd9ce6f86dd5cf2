"""Which columns of a table of labels hold its times, bands, texts and recordings."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from chirplike.io.columns.headings import words
from chirplike.io.common.quantities import SECONDS_PER_UNIT
from chirplike.io.tables.numerals import is_number

# Each list begins with the surest name: Raven's "Max Freq" is a peak, and not the band's top.
_TIMES = {
    "start": ("segment start", "begin", "start", "onset", "beg", "tmin", "xmin", "from", "min"),
    "end": ("segment end", "end", "stop", "offset", "tmax", "xmax", "finish", "to", "max"),
    "duration": ("duration", "dur", "delta", "length"),
    "offset": ("file offset",),
}
_FREQUENCIES = {
    "low": ("segment low", "low", "lower", "lowest", "bottom", "flow", "fmin", "min", "minimum"),
    "high": ("segment high", "high", "upper", "highest", "top", "fhigh", "fmax", "max", "maximum"),
}
_TEXTS = {
    "label": (
        *("label", "labels", "annotation", "text", "common name", "species", "call type"),
        *("syllable", "phone", "word", "name", "class", "type", "tag"),
    ),
    "file": (
        *("begin path", "begin file", "path", "audio path", "notated path", "file path"),
        *("filepath", "file", "filename", "file name", "sound file", "sound files"),
        *("audio file", "wav", "recording"),
    ),
    "selection": ("selection",),
    "view": ("view",),
    "channel": ("channel",),
}
_TIME_WORDS, _FREQUENCY_WORDS = {"time", "times", "t"}, {"freq", "frequency", "f"}
_HERTZ_PER_UNIT = {"hz": 1.0, "khz": 1e3}
# "min" is more often a minimum, and the longer units head dates.
_SECONDS_PER_UNIT = {unit: x for unit, x in SECONDS_PER_UNIT.items() if x <= 60 and unit != "min"}
_BOTH_WAYS = ("min", "max", "minimum", "maximum")  # need a word or unit that says of what


class Field(NamedTuple):
    place: int
    unit: float = 1.0  # in seconds or Hz


def columns_by_role(headings: list[str]) -> dict[str, Field]:
    """The keys are those of `_TIMES`, `_FREQUENCIES` and `_TEXTS` that some column answers to."""
    spelled = [_words(heading) for heading in headings]
    times = _named(spelled, _TIME_WORDS, _SECONDS_PER_UNIT | {"(min)": 60.0})
    frequencies = _named(spelled, _FREQUENCY_WORDS, _HERTZ_PER_UNIT)
    texts = _named(spelled, set(), {})
    roles = {
        role: found[name]
        for table, found in ((_TIMES, times), (_FREQUENCIES, frequencies), (_TEXTS, texts))
        for role, names in table.items()
        for name in reversed(names)
        if name in found
    }
    if "start" not in roles and (start := roles.get("offset") or times.get("offset")):
        # Alone, an offset is from the start of the file, as in BirdNET's table for Kaleidoscope.
        roles = {role: c for role, c in roles.items() if role not in ("offset", "end")}
        roles["start"] = start
    unused = ["duration"] * ("end" in roles)
    unused += ["low", "high"] * (not {"low", "high"} <= roles.keys())
    return {role: column for role, column in roles.items() if role not in unused}


def has_times(cells: list[str]) -> bool:
    return len(cells) > 1 and is_number(cells[0]) and is_number(cells[1])


def is_header(cells: list[str]) -> bool:
    if has_times(cells):
        return False  # a label, whatever its text says
    roles = columns_by_role(cells)
    return "start" in roles and ("end" in roles or "duration" in roles)


def _words(heading: str) -> list[str]:
    """A number is part of a name: "Time 5% (s)" and "f0_min_hz" are measures."""
    if any(map(str.isdigit, heading)):
        return []
    found = words(heading.replace("kHz", " khz").replace("KHz", " khz"))
    return [*found[:-1], "(min)"] if found[1:][-1:] == ["min"] and _is_edge(found) else found


def _is_edge(found: Iterable[str]) -> bool:
    return any(word in names for names in _TIMES.values() for word in found if word != "min")


def _named(
    spelled: list[list[str]], fillers: set[str], units: Mapping[str, float]
) -> dict[str, Field]:
    """Each heading without its unit and fillers. Of two that are then alike, the first counts."""
    found: dict[str, Field] = {}
    for place, heading in enumerate(spelled):
        rest = [word for word in heading if word not in {*fillers, *units, "in"}]
        if (name := " ".join(rest)) not in _BOTH_WAYS or rest != heading:
            unit = next((units[word] for word in heading if word in units), 1.0)
            found.setdefault(name, Field(place, unit))
    return found
