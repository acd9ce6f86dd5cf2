"""Which columns of a sample sheet are options, and which are the researcher's own."""

import re
import warnings
from collections.abc import Collection

from chirplike.support.errors import ChirplikeWarning, InputError

_ALIASES = {"file": "path", "filename": "path", "recording": "name", "sample": "name"}
_ALIASES |= {"time_column": "time", "error_column": "error"}
# These also head a researcher's own columns, such as a time of day, and so do words near them.
AMBIGUOUS = ("time", "time_unit", "error", "timezone", "series", "encoding", "iq", "centre")
_UNIT_SUFFIX = re.compile(r"(s|ms|sec|secs|seconds|samples|time|hz|khz|number|no)$")
# These are carried along like any other, but their writer may expect them to be obeyed.
_SYNONYMS = {
    **dict.fromkeys(("duration", "end", "stop", "offset"), "length"),
    **dict.fromkeys(("onset", "begin"), "start"),
    **dict.fromkeys(("fs", "sr", "rate", "samplingrate", "samplingfrequency"), "sample_rate"),
}


def option_columns(header: list[str], keys: Collection[str], where: str) -> list[str | None]:
    """Each column's key, or None for an extra column. `where` begins any message."""
    names = list(map(plain_name, header))
    # Beside a time_column, a column headed time is the researcher's.
    claimed = {_ALIASES.get(name) for name in names}.intersection(AMBIGUOUS)
    names = [f"note_{name}" if name in claimed else name for name in names]
    names = [name if _ALIASES.get(name) in names else _ALIASES.get(name, name) for name in names]
    unset = [key for key in keys if key not in (*names, *AMBIGUOUS)]
    for cell, name in zip(header, names, strict=True):
        if name and names.count(name) > 1 and not name.startswith("note"):
            raise InputError(f"{where}: the column {name!r} is repeated. Keep or rename one.")
        if name in keys or name.startswith("note"):
            continue
        letters = re.sub(r"[\W_]", "", name)
        spellings = (letters, _UNIT_SUFFIX.sub("", letters))
        if meant := next((key for key in unset if _is_near(spellings, key)), None):
            raise InputError(
                f"{where}: the column {cell!r} is unknown, but close to {meant!r}. Correct it or, "
                "if it is a column of your own, begin its name with note."
            )
        if meant := next((_SYNONYMS[s] for s in spellings if _SYNONYMS.get(s) in unset), None):
            warnings.warn(
                f"{where}: the column {cell!r} is copied to the tables but sets nothing; the "
                f"column that does is {meant!r}",
                ChirplikeWarning,
                stacklevel=2,
            )
    return [name if name in keys else None for name in names]


def plain_name(heading: str) -> str:
    return "_".join(heading.lower().split())


def refuse_thousands(options: dict[str, str], where: str) -> None:
    """A German spreadsheet writes 8000 as "8.000", which is also a valid 8."""
    for key in ("start", "length", "sample_rate", "resample"):
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell := options.get(key, "")):
            raise InputError(
                f"{where}: the {key} {cell!r} may have a decimal mark or a thousands separator. "
                f"Write {cell}0 or {cell[:-4]}{cell[-3:]}."
            )


def _is_near(spellings: tuple[str, str], key: str) -> bool:
    """The key with a unit, or with one letter added, dropped, changed or swapped."""
    key, (letters, without_unit) = key.replace("_", ""), spellings
    if key in (letters, without_unit):
        return True
    if len(letters) == len(key) and sorted(letters) != sorted(key):
        # One changed letter makes another word of "name", "start" or "sample_rate" (a date).
        changed = sum(a != b for a, b in zip(letters, key, strict=True))
        return changed == 1 and len(key) > 5 and not letters.endswith("date")
    return not _shortened(letters).isdisjoint(_shortened(key))


def _shortened(word: str) -> set[str]:
    return {word, *(word[:index] + word[index + 1 :] for index in range(len(word)))}
