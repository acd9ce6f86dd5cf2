"""Praat's TextGrid, long or short."""

import math
import re
from bisect import bisect_right
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple

from chirplike.io.common.faults import counted, listing, parsing, quoted
from chirplike.io.labels.label import Label, Labels, distinct_names
from chirplike.support.errors import InputError

REMEDY = "Open the TextGrid in Praat, and choose Save as text file."

_FROM_PRAAT = re.compile(r'\s*(?:#.*\s*)*(?:File type *= *)?"(?:ooTextFile|Praat chronological)')
# To Praat a file is its texts, numbers and flags. Comments, indices and all else are ornament.
_WORD = re.compile(r'"[^"]*(?:""[^"]*)*"|!.*|\[[^]\n"]*\]|[^\s="]+')
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
# Boundaries that were set apart on two tiers miss each other by a little. This is half of the
# shortest phone that an aligner gives.
_OVERHANG_S = 0.005


class _Tier(NamedTuple):
    name: str
    of_points: bool
    labels: list[Label]
    span: tuple[float, float]  # the whole grid's


def is_from_praat(text: str) -> bool:
    return bool(_FROM_PRAAT.match(text))


def tier_labels(text: str, wanted: int | str | None) -> Labels:
    """The tier's intervals or points that have a text, with those that enclose them."""
    tiers = _tiers(text)
    chosen = tiers[_place_of(wanted, tiers)]
    names = distinct_names((tier.name for tier in tiers), "tier")
    others = {
        name: sorted(tier.labels, key=attrgetter("start_s"))
        for name, tier in zip(names, tiers, strict=True)
        if tier is not chosen and not tier.of_points
    }
    rows = [
        replace(label, extra={name: _enclosing(label, each) for name, each in others.items()})
        for label in chosen.labels
        if label.text
    ]
    return Labels(rows, tuple(others), tier=chosen.name, span=chosen.span)


def _tiers(text: str) -> list[_Tier]:
    values = (word for word in _WORD.findall(text) if word[0] == '"' or _NUMBER.fullmatch(word))
    if list(islice(values, 2))[1:] != ['"TextGrid"']:
        raise InputError(f"this file of Praat's is no TextGrid in the long or short form. {REMEDY}")

    def take(kinds: str) -> list[Any]:
        """The next values: t for a text, and n for a number."""
        found = list(islice(values, len(kinds)))
        if "".join("t" if word[0] == '"' else "n" for word in found) != kinds:
            raise ValueError(f"it is cut short, or miscounts its entries, in tier {len(tiers) + 1}")
        return [w[1:-1].replace('""', '"').strip() if w[0] == '"' else float(w) for w in found]

    tiers: list[_Tier] = []
    with parsing("a TextGrid", REMEDY):
        start, end, count = take("nnn")
        for _ in range(int(count)):
            kind, name, _, _, entries = take("ttnnn")
            form = {"IntervalTier": "nnt", "TextTier": "nt"}[kind]
            labels = [_label(*take(form)) for _ in range(int(entries))]
            tiers.append(_Tier(name, kind == "TextTier", labels, (start, end)))
        if next(values, None):
            raise ValueError("there is more after its last tier")
    return tiers


def _label(*entry: Any) -> Label:
    start, end, text = entry[0], entry[-2], entry[-1]
    if not -math.inf < start <= end < math.inf:
        raise ValueError(f"{quoted(text)} runs from {start:g} to {end:g} s")
    return Label(text, start, end)


def _place_of(wanted: int | str | None, tiers: list[_Tier]) -> int:
    if wanted is None and len(tiers) == 1:
        return 0
    named = [place for place, tier in enumerate(tiers) if tier.name == str(wanted).strip()]
    if wanted is None:
        cause = f"it has {counted(len(tiers), 'tier')}"
    elif len(named) == 1:
        return named[0]
    elif named:
        cause = f"{len(named)} tiers are named {quoted(str(wanted))}"
    elif str(wanted).isdecimal() and 1 <= int(wanted) <= len(tiers):
        return int(wanted) - 1
    else:
        cause = f"it has no tier {quoted(str(wanted))}"
    choices = listing(f"{quoted(tier.name)} ({number})" for number, tier in enumerate(tiers, 1))
    raise InputError(f"{cause}. Set tier (--tier) to the name or number of one: {choices}.")


def _enclosing(label: Label, intervals: list[Label]) -> str:
    middle = (label.start_s + label.end_s) / 2
    if place := bisect_right(intervals, middle, key=attrgetter("start_s")):
        around = intervals[place - 1]
        if max(around.start_s - label.start_s, label.end_s - around.end_s) <= _OVERHANG_S:
            return around.text
    return ""
