"""A track in words, and as one row of a table."""

import math
from typing import Any

import numpy as np

from chirplike.audio.result import TrackResult
from chirplike.report.call_summary import call_lines
from chirplike.report.numbers import counted, percent
from chirplike.report.segment_summary import segment_lines
from chirplike.support.flags import as_cells
from chirplike.support.naming import printable

ROW_COLUMNS = (
    "model",
    "duration_s",
    "frames",
    "voiced_s",
    "median_f0_hz",
    "f0_5th_percentile_hz",
    "f0_95th_percentile_hz",
    "f0_sd_semitones",
    "median_f0_hz_se",
    "median_hnr_db",
    "calls",
    "median_call_duration_s",
    "median_call_interval_s",
    "median_start_hz",
    "median_end_hz",
    "median_peak_hz",
    "median_p",
    "median_explained_variance",
    "resynthesis_db",
)
_MOST_LEFT = 0.25  # of the variance; speech that is tracked well leaves a tenth or less


def summary_row(track: TrackResult) -> dict[str, Any]:
    """The same columns for every model, with None in those that do not apply."""
    own = {"voice": _voice_row, "calls": _calls_row, "frames": _frames_row}[track.follows](track)
    shared = {"model": track.model, "duration_s": track.duration_s}
    last = {"resynthesis_db": track.resynthesis_db} | as_cells(track.warnings)
    return dict.fromkeys(ROW_COLUMNS) | shared | own | last


def summary(track: TrackResult) -> str:
    row = summary_row(track)
    subject, own_lines = {
        "voice": ("pitch", _voice_lines),
        "calls": ("calls", lambda track, _: call_lines(track)),
        "frames": ("frame by frame", _frames_lines),
    }[track.follows]
    data = f"Data: {track.duration_s:,.6g} s at {track.sample_rate:,.7g} Hz"
    lines = [
        f"{printable(track.name) + ': ' if track.name else ''}{track.model} model, {subject}",
        data + (f", from {track.start_s:g} s" if track.start_s else ""),
    ]
    if track.f0_range:
        lines.append("Searched: {:,.6g} to {:,.6g} Hz".format(*track.f0_range))
    labels = segment_lines(track)
    lines += own_lines(track, row) + [""] * bool(labels) + labels
    if row["resynthesis_db"]:
        lines += _resynthesis_lines(track, row["resynthesis_db"])
    lines += [f"Note: {note}" for note in track.notes]
    lines += [f"Warning: {warning}" for warning in track.warnings]
    return "\n".join(lines)


def _resynthesis_lines(track: TrackResult, decibels: float) -> list[str]:
    lines = [f"Resynthesis: the signal is {decibels:.1f} dB above the residual"]
    left = 10 ** (-decibels / 10)
    # Between calls there is only the background, which no model is meant to rebuild.
    if left > _MOST_LEFT and track.follows != "calls":
        share = "all" if left > 0.995 else f"{left:.0%}"
        lines.append(
            f"The model does not fit much of this sound: it leaves {share} of the variance. That "
            "may be noise, loud consonants, a very rough voice or several sounds at once; listen "
            "to the residual."
        )
    return lines


def _median(values: np.ndarray) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else None


def _voice_row(track: TrackResult) -> dict[str, Any]:
    frames = track.tables["frames"]
    f0 = frames["f0_hz"][frames["voiced"]]
    row = {"frames": len(frames), "voiced_s": len(f0) * (track.hop_s or 0)}
    if not f0.size:
        return row
    return row | {
        **{f"median_{name}": _median(frames[name]) for name in ("f0_hz", "f0_hz_se", "hnr_db")},
        **{f"f0_{rank}th_percentile_hz": float(np.percentile(f0, rank)) for rank in (5, 95)},
        "f0_sd_semitones": float(12 * np.log2(f0).std()),
    }


def _voice_lines(track: TrackResult, row: dict[str, Any]) -> list[str]:
    share = track.tables["frames"]["voiced"].mean()
    lines = [f"{_frames_text(track)}, {share:.0%} voiced ({row['voiced_s']:,.2f} s)"]
    if not share:
        return [*lines, "No voice was found. Check f0_range or, for calls, set model to chirplet."]
    decimals = max(2 - math.floor(math.log10(row["median_f0_hz"])), 1)  # three digits at least
    median, low, high = (
        f"{row[x]:,.{decimals}f}"
        for x in ("median_f0_hz", "f0_5th_percentile_hz", "f0_95th_percentile_hz")
    )
    return [
        *lines,
        f"Pitch: median {median} Hz; 90% of the voiced frames lie between {low} and {high} Hz",
        f"Standard error of a frame's pitch: median {row['median_f0_hz_se']:.2g} Hz",
        f"Harmonics-to-noise ratio: median {row['median_hnr_db']:.1f} dB",
    ]


def _calls_row(track: TrackResult) -> dict[str, Any]:
    calls = track.tables["calls"]
    whole = ~calls["cut_off"]
    return {
        "calls": len(calls),
        "median_call_duration_s": _median(calls["duration_s"][whole]),
        "median_call_interval_s": _median(np.diff(calls["start_s"][whole])),
        **{f"median_{x}": _median(calls[x][whole]) for x in ("start_hz", "end_hz", "peak_hz")},
    }


def _frames_row(track: TrackResult) -> dict[str, Any]:
    frames = track.tables["frames"]
    explained = frames["explained_variance"]
    return {
        "frames": len(frames),
        "median_p": _median(frames["p"][np.isfinite(explained)]),
        "median_explained_variance": _median(explained),
    }


def _frames_lines(track: TrackResult, row: dict[str, Any]) -> list[str]:
    fitted = np.isfinite(track.tables["frames"]["explained_variance"]).sum()
    lines = [f"{_frames_text(track)}, {fitted:,} fitted"]
    if not fitted:
        return lines
    order = f"chosen in each frame, median p = {row['median_p']:g}"
    return [
        *lines,
        f"Order: {order if track.p is None else f'p = {track.p}'}; "
        f"{counted(len(track.tables['components']), 'component')} in all",
        f"Explained variance: median {percent(row['median_explained_variance'])}",
    ]


def _frames_text(track: TrackResult) -> str:
    length = f" of {_time_text(track.length_s)}" if track.length_s else ""
    return f"Frames: {len(track.tables['frames']):,}{length}, every {_time_text(track.hop_s or 0)}"


def _time_text(seconds: float) -> str:
    return f"{1000 * seconds:.4g} ms" if seconds < 1 else f"{seconds:,.6g} s"
