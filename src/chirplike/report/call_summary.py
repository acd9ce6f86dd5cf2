"""A track's calls and other sounds, in words and as the first rows of a table."""

from collections import Counter

import numpy as np

from chirplike.audio.calls.quality import MEANINGS
from chirplike.audio.events.sound import CALL, OUTSIDE
from chirplike.audio.result import TrackResult
from chirplike.report.numbers import aligned, with_error

_CALLS_SHOWN, _TRILLS_SHOWN = 12, 3
_IN_KHZ = 10_000.0  # from this frequency on, people speak of kHz and of kHz per ms


def call_lines(track: TrackResult) -> list[str]:
    count = len(track.tables["calls"])
    if not count:
        sounds = track.tables["sounds"]
        is_any = len(sounds) and (sounds["verdict"] != OUTSIDE).any()
        why = "is among the sounds" if is_any else "stands out from the background"
        return [
            f"Calls: none {why}. For a clip that one call fills, use fit.",
            *_sound_lines(track),
        ]
    calls = track.tables["calls"].read(0, _CALLS_SHOWN)
    harsh = count - int(track.tables["calls"]["tonal"].sum())
    lines = [f"Calls: {count:,}" + f", of which {harsh:,} not tonal" * bool(harsh)]
    lines += [*_trill_lines(track), *_sound_lines(track), "", *aligned(_cells(calls))]
    if count > _CALLS_SHOWN:
        lines.append(f"… and {count - _CALLS_SHOWN:,} more.")
    lines += ["", "± gives 95% intervals. A call starts and ends 20 dB below its peak."]
    if np.isnan(calls["start_hz"]).any():
        lines.append("– The call is not tonal, so it has no contour. It is measured by its energy.")
    raised = {name for names in calls["doubts"].tolist() for name in names.split()}
    return lines + [f"{name}: {meaning}." for name, meaning in MEANINGS.items() if name in raised]


def _trill_lines(track: TrackResult) -> list[str]:
    calls = track.tables["calls"]
    if "trill" not in calls.columns:  # as in older saved tracks
        return []
    numbers, firsts = np.unique(calls["trill"], return_index=True)
    firsts = firsts[np.isfinite(numbers)]
    names = "start_s", "pulses", "pulse_rate_hz", "pulse_rate_hz_se"
    lines = [
        f"Trill from {start_s:.6g} s: {pulses:.0f} pulses, {with_error(hz, 1.96 * se)} a second"
        for start_s, pulses, hz, se in zip(
            *(calls[x][firsts[:_TRILLS_SHOWN]] for x in names), strict=True
        )
    ]
    more = len(firsts) - _TRILLS_SHOWN
    return lines + [f"… and {more:,} more trills."] * (more > 0)


def _sound_lines(track: TrackResult) -> list[str]:
    sounds = track.tables["sounds"]
    verdicts = sounds["verdict"].tolist() if len(sounds) else []
    others = Counter(verdict for verdict in verdicts if verdict != CALL)
    listed = ", ".join(f"{verdict} {count:,}" for verdict, count in others.most_common())
    return [f"Other sounds: {f'{others.total():,} ({listed})' if others else 'none'}"]


def _cells(calls: dict[str, np.ndarray]) -> list[list[str]]:
    """A header, then the measures ± the half-width of their 95% intervals."""
    is_high = np.median(calls["peak_hz"]) >= _IN_KHZ
    hz, per_hz = ("kHz", 1e-3) if is_high else ("Hz", 1.0)
    shown = {
        "start_s": ("start (s)", 1.0),
        "duration_s": ("duration (ms)", 1e3),
        "start_hz": (f"from ({hz})", per_hz),
        "end_hz": (f"to ({hz})", per_hz),
        "peak_hz": (f"peak ({hz})", per_hz),
        "slope_hz_per_s": (f"slope ({'kHz/ms' if is_high else 'Hz/s'})", per_hz**2),
    }
    columns = {"#": [str(number) for number in calls["call"]]}
    for name, (heading, factor) in shown.items():
        pairs = zip(factor * calls[name], factor * 1.96 * calls[f"{name}_se"], strict=True)
        columns[heading] = [with_error(*pair) if pair[0] == pair[0] else "–" for pair in pairs]
    columns["SNR (dB)"] = [f"{snr:.0f}" for snr in calls["snr_db"]]
    if (calls["harmonic"] > 1).any():
        pairs = zip(calls["harmonic"], per_hz * calls["fundamental_hz"], strict=True)
        columns["harmonic"] = [f"{n:.0f} of {f0:.4g} {hz}" if n == n else "–" for n, f0 in pairs]
    if any(calls["doubts"].tolist()):
        columns["doubts"] = calls["doubts"].tolist()
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
