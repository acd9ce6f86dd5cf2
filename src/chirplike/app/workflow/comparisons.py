"""A corpus's main measures, by each of the sample sheet's columns that has few values.

A value is always one recording's: its segments or calls are not independent of each other.
"""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import normalize

from chirplike.app.workflow.row_tables import rows_of
from chirplike.report.figures.groups import Comparison
from chirplike.report.pages.report import Entry
from chirplike.support.files import as_cell

Values = dict[str, float]  # by the measure's title

# More rows than this no longer read as one figure.
_MOST_GROUPS = 12
_MOST_MEASURES = 3
_BLANK = "(blank)"
# Each column's title, and the factor to its unit. The first that have values are shown.
_OF_SEGMENTS = {
    "median_f0_hz": ("Pitch (Hz)", 1.0),
    "peak_hz": ("Peak frequency (kHz)", 1e-3),
    "duration_s": ("Duration (ms)", 1e3),
    "hnr_db": ("Harmonics-to-noise (dB)", 1.0),
    "slope_hz_per_s": ("Slope (kHz/ms)", 1e-6),
}
_OF_TRACKS = {
    "median_f0_hz": ("Pitch (Hz)", 1.0),
    "f0_sd_semitones": ("SD of pitch (semitones)", 1.0),
    "median_hnr_db": ("Harmonics-to-noise (dB)", 1.0),
    "median_peak_hz": ("Peak frequency (kHz)", 1e-3),
    "median_call_duration_s": ("Call duration (ms)", 1e3),
    "calls": ("Calls", 1.0),
    "median_explained_variance": ("Explained (%)", 100.0),
}
_OF_DESCRIPTIONS = {
    "f0_hz": ("Pitch (Hz)", 1.0),
    "hnr_db": ("Harmonics-to-noise (dB)", 1.0),
    "frequency_hz": ("Strongest frequency (Hz)", 1.0),
    "explained_variance": ("Explained (%)", 100.0),
}


def comparisons(entries: Sequence[Entry], segments: Sequence[str]) -> list[Comparison]:
    """`segments` has each entry's CSV, or is empty. Labels are a column like the sheet's."""
    values = [_medians(rows_of(table), _OF_SEGMENTS) for table in segments]
    source = "the median of one recording's labelled segments"
    if not any(values):
        values = [_medians([entry.track.get("row", {})], _OF_TRACKS) for entry in entries]
        source = "one whole recording"
    if not any(values):
        values = [_medians([e.description.get("row", {})], _OF_DESCRIPTIONS) for e in entries]
        source = "one recording's description"
    found = [
        _compared(heading, source, ((group, values[i]) for group in own for i in own[group]))
        for heading, own in sheet_groups(entries).items()
    ]
    return [each for each in (*found, _by_label(segments)) if each.measures]


def sheet_groups(entries: Sequence[Entry]) -> dict[str, dict[str, list[int]]]:
    """For each of the sheet's columns that has few values, the places of each value's entries."""
    found = {}
    for heading in dict.fromkeys(name for entry in entries for name in entry.extra):
        places = defaultdict(list)
        for place, entry in enumerate(entries):
            places[normalize("NFC", entry.extra.get(heading) or _BLANK)].append(place)
        if 1 < len(places) <= _MOST_GROUPS and heading.lower() != "segments":
            found[heading] = {group: places[group] for group in sorted(places, key=_in_order)}
    return found


def _by_label(segments: Sequence[str]) -> Comparison:
    counts = Counter(row["label"] for table in segments for row in rows_of(table))
    shown = dict(counts.most_common(_MOST_GROUPS)) if any(counts) else {}  # boxes may have no text
    points = []
    for table in segments:
        rows = defaultdict(list)
        for row in rows_of(table):
            if row["label"] in shown:
                rows[row["label"]].append(row)
        points += [(_text(label), _medians(own, _OF_SEGMENTS)) for label, own in rows.items()]
    source = "the median of one recording's segments with that label"
    if len(counts) > len(shown):
        source += f", for the {len(shown)} commonest of {len(counts):,} labels"
    return _compared("label", source, points)


def _text(cell: str) -> str:
    """Without the apostrophe that guards it in a table."""
    return (cell[1:] if as_cell(cell[1:]) == cell else cell) or _BLANK


def _medians(rows: Iterable[dict[str, Any]], columns: dict[str, tuple[str, float]]) -> Values:
    numbers = defaultdict(list)
    for row in rows:
        # A column of the labels' own may have the name of a measure of the other kind.
        names = list(row)
        for name in columns.keys() & names[: names.index("problem") if "problem" in row else None]:
            if row[name] not in ("", None):
                numbers[name].append(float(row[name]))
    return {
        title: factor * statistics.median(numbers[name])
        for name, (title, factor) in columns.items()
        if name in numbers
    }


def _compared(column: str, source: str, points: Iterable[tuple[str, Values]]) -> Comparison:
    points = sorted(points, key=lambda point: _in_order(point[0]))
    # The fullest recording first, so that the measures come in their usual order.
    fullest = sorted((values for _, values in points), key=len, reverse=True)
    titles = list(dict.fromkeys(title for values in fullest for title in values))
    measures: dict[str, dict[str, list[float]]] = {
        title: {group: [] for group, _ in points} for title in titles[:_MOST_MEASURES]
    }
    for group, values in points:
        for title in measures.keys() & values.keys():
            measures[title][group].append(values[title])
    return Comparison(column, source, measures)


def _in_order(group: str) -> tuple[bool, float, str]:
    """Numbers by their size, then text, then the blank."""
    is_number = group.replace(".", "", 1).removeprefix("-").isdecimal()
    return group == _BLANK, float(group) if is_number else float("inf"), group.casefold()
