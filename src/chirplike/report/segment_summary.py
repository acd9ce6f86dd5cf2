"""A track's labels and their measures, in words and as the first rows of a table."""

from collections import Counter

from chirplike.audio.result import TrackResult
from chirplike.report.numbers import aligned
from chirplike.support.naming import printable

_ROWS_SHOWN = 8
_PROBLEMS_NAMED = 4
_LONGEST_LABEL = 20
# Column → its heading, the factor to that unit, and its format.
_PLACE = {"segment_start_s": ("start (s)", 1.0, ".3f"), "segment_end_s": ("end (s)", 1.0, ".3f")}
_CELLS = {
    "voice": {
        "voiced_share": ("voiced", 1.0, ".0%"),
        "median_f0_hz": ("pitch (Hz)", 1.0, ".1f"),
        "f0_slope_hz_per_s": ("slope (Hz/s)", 1.0, "z.0f"),
        "hnr_db": ("HNR (dB)", 1.0, "z.1f"),
    },
    "calls": {
        "duration_s": ("duration (ms)", 1e3, ".4g"),
        "peak_hz": ("peak (kHz)", 1e-3, ".4g"),
        "snr_db": ("SNR (dB)", 1.0, "z.0f"),
    },
}


def segment_lines(track: TrackResult) -> list[str]:
    """For a summary. There are none unless labels were given."""
    table = track.tables["segments"]
    if not table.columns:
        return []
    problems = Counter(filter(None, table["problem"].tolist()))
    line = f"Labels: {len(table):,}, of which {len(table) - problems.total():,} measured in full"
    if problems:
        named = [f"{what}: {count:,}" for what, count in problems.most_common(_PROBLEMS_NAMED)]
        named += ["…"] * (len(problems) > _PROBLEMS_NAMED)
        line += f" and {problems.total():,} with a problem ({'; '.join(named)})"
    if not len(table):
        return ["Labels: none"]
    lines = [line, "", *aligned(_cells(track))]
    if len(table) > _ROWS_SHOWN:
        lines.append(f"… and {len(table) - _ROWS_SHOWN:,} more.")
    return [*lines, ""]


def _cells(track: TrackResult) -> list[list[str]]:
    """A header, then the first labels with their main measures."""
    rows, shown = track.tables["segments"].read(0, _ROWS_SHOWN), _PLACE | _CELLS[track.follows]
    cells = [["label", *(heading for heading, _, _ in shown.values()), "problem"]]
    for index, label in enumerate(rows["label"].tolist()):
        values = [(factor * rows[name][index], form) for name, (_, factor, form) in shown.items()]
        numbers = [format(value, form) if value == value else "" for value, form in values]
        short = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
        doubts = rows["doubts"][index] if track.follows == "calls" else ""
        remark = rows["problem"][index] or (doubts and f"doubts: {doubts}")
        cells.append([printable(short), *numbers, str(remark)])
    return cells
