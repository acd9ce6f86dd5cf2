"""Titles and comments hold no samples, but a rate in them is used or pointed out."""

import re

from chirplike.io.common.faults import quoted
from chirplike.io.common.quantities import parse_rate, rates_differ
from chirplike.io.tables.splitting import Line
from chirplike.support.flags import Remarks

_PLAIN_RATE = re.compile(
    r"\W*sampl(?:e|ing)[ _]?(?:rate|frequency)(?:[ _]?[(\[]?hz[)\]]?)?[\s:=,;]+"
    r"([\d.e+]+ ?(?:[km]?hz)?)[\s.,;]*",
    re.IGNORECASE,
)
_ABOUT_TIMING = re.compile(
    r"\d ?[kM]?(Hz|S(a|amples)?/s)|(?<![a-z])(s?rate|sampl(ing|e ?(rate|period))|interval|"
    r"increment|dt|delta|time ?step)(?![a-z]).*\d",
    re.IGNORECASE,
)
_LONGEST_LINE = 300


def note_titles(titles: list[Line], remarks: Remarks) -> None:
    if numbered := [line for line in titles if re.search(r"\d", line[1])]:
        more = f", and {len(numbered) - 1} more with numbers" if len(numbered) > 1 else ""
        remarks.notes.append(f"skipped line {numbered[0][0]}, {quoted(numbered[0][1])}{more}")


def rate_in(skipped: list[Line], known: float | None, remarks: Remarks) -> float | None:
    """The rate that these lines plainly state, if the file gives no other."""
    lines = [(number, text[:_LONGEST_LINE]) for number, text in sorted(skipped)]
    stated = {
        rate: number
        for number, text in lines
        if (match := _PLAIN_RATE.fullmatch(text)) and (rate := parse_rate(match[1]))
    }
    if known:
        if stated and rates_differ(first := next(iter(stated)), known):
            remarks.warn(
                "rate",
                f"line {stated[first]} states {first:.10g} Hz, but the rest of the file gives "
                f"{known:.10g} Hz, which is used",
            )
    elif len(stated) == 1:
        rate, number = stated.popitem()
        remarks.notes.append(f"line {number} gives a sample rate of {rate:.10g} Hz")
        return rate
    elif hint := next((line for line in lines if _ABOUT_TIMING.search(line[1])), None):
        remarks.warn(
            "rate",
            f"took no sample rate from line {hint[0]}, {quoted(hint[1])}; if it gives one, set "
            "the sample rate",
        )
    return None
