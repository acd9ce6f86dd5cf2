"""A voice's measures within each label, from its frames."""

from collections.abc import Sequence

import numpy as np

from chirplike.audio.signals import Signal
from chirplike.audio.spool import BLOCK, Columns, Table
from chirplike.io.labels import Label

_STEPS = 10
_STEP_COLUMNS = tuple(f"f0_{step}_hz" for step in range(1, _STEPS + 1))
_MEASURES = (
    *("duration_s", "voiced_share", "median_f0_hz", "min_f0_hz", "max_f0_hz", "f0_slope_hz_per_s"),
    *_STEP_COLUMNS,
    *("hnr_db", "h1_h2_db", "intensity_db"),
)
_OF_FRAMES = ("time_s", "f0_hz", "hnr_db", "h1_h2_db", "intensity_db")
_ROUNDING_S = 1e-9  # an aligner's boundaries fall on the frames' centres


def measure_intervals(
    table: Table, hop_s: float, signal: Signal, labels: Sequence[Label]
) -> dict[str, np.ndarray]:
    """A row per label. `problem` says why measures are missing, or are of only a part."""
    frames = table.read(names=_OF_FRAMES)
    columns = {name: np.full(len(labels), np.nan) for name in _MEASURES}
    problems = []
    for index, label in enumerate(labels):
        measures, problem = _measured(label, frames, hop_s, signal)
        for name, value in (measures | {"duration_s": label.end_s - label.start_s}).items():
            columns[name][index] = value
        problems.append(problem)
    return columns | {"problem": np.array(problems, str)}


def _measured(
    label: Label, frames: Columns, hop_s: float, signal: Signal
) -> tuple[dict[str, float], str]:
    start, end = label.start_s, label.end_s
    first_s, last_s = signal.start_s, signal.start_s + signal.count / signal.rate
    is_point, (begins, ends) = start == end, signal.file_span
    if is_point:  # it gets the nearest frame
        start = min(start, frames["time_s"][-1]) - hop_s / 2
        end = start + hop_s
    if not (first_s <= label.start_s <= last_s if is_point else start < last_s and end > first_s):
        in_file = label.end_s > begins and label.start_s < ends
        return {}, f"outside the {'tracked part' if in_file else 'recording'}"

    own = slice(*np.searchsorted(frames["time_s"], [start - _ROUNDING_S, end - _ROUNDING_S]))
    is_silent, has_gap = _state_of_samples(signal, start, end)
    if end - start < hop_s - _ROUNDING_S:
        return {}, "too short"
    if is_silent:
        return ({}, "in a gap") if has_gap else ({"voiced_share": 0.0}, "silent")
    if own.start == own.stop:
        return {}, "too short"

    measures = _of_frames({name: values[own] for name, values in frames.items()})
    if is_point:
        if measures["voiced_share"]:
            (pitch,) = _pitch_at(np.array([label.start_s]), frames, hop_s)
            measures |= {f"{which}_f0_hz": pitch for which in ("median", "min", "max")}
    elif measures["voiced_share"]:
        steps = start + (end - start) * (np.arange(_STEPS) + 0.5) / _STEPS
        pitches = _pitch_at(steps, frames, hop_s)
        measures |= zip(_STEP_COLUMNS, pitches, strict=True)
        # The first and last steps of a short label lie beyond its frames.
        measures["min_f0_hz"] = np.fmin.reduce(pitches, initial=measures["min_f0_hz"])
        measures["max_f0_hz"] = np.fmax.reduce(pitches, initial=measures["max_f0_hz"])
    problems = {
        # A boundary at the end of a file is often rounded past it.
        "partly outside the recording": start < begins - hop_s or end > ends + hop_s,
        "partly outside the tracked part": start < first_s - hop_s or end > last_s + hop_s,
        "partly in a gap": has_gap,
        "unvoiced": not measures["voiced_share"],
        "only a point": is_point,
        "only one voiced frame": "f0_slope_hz_per_s" not in measures,
    }
    return measures, next((problem for problem, holds in problems.items() if holds), "")


def _state_of_samples(signal: Signal, start_s: float, end_s: float) -> tuple[bool, bool]:
    """Whether they are all alike, and whether any is missing. Frames also hear their neighbours."""
    first, stop = (
        round(min(max((time - signal.start_s) * signal.rate, 0), signal.count))
        for time in (start_s, end_s)
    )
    least, most, has_gap = np.inf, -np.inf, False
    for start in range(first, stop, BLOCK):
        block = signal.samples.read(start, min(start + BLOCK, stop))
        least, most = np.fmin.reduce(block, initial=least), np.fmax.reduce(block, initial=most)
        has_gap |= bool(np.isnan(block).any())
    return not least < most, has_gap


def _of_frames(frames: Columns) -> dict[str, float]:
    known = {name: values[np.isfinite(values)] for name, values in frames.items()}
    f0, times = known["f0_hz"], frames["time_s"][np.isfinite(frames["f0_hz"])]
    measures = {"voiced_share": len(f0) / len(frames["f0_hz"])}
    measures |= {x: np.median(known[x]) for x in ("hnr_db", "h1_h2_db") if known[x].size}
    if known["intensity_db"].size:  # the mean of the power, which is Praat's default too
        measures["intensity_db"] = 10 * np.log10(np.mean(10 ** (known["intensity_db"] / 10)))
    if f0.size:
        measures |= {"median_f0_hz": np.median(f0), "min_f0_hz": f0.min(), "max_f0_hz": f0.max()}
    if f0.size > 1:
        measures["f0_slope_hz_per_s"] = np.polyfit(times - times[0], f0, 1)[0]
    return measures


def _pitch_at(times: np.ndarray, frames: Columns, hop_s: float) -> np.ndarray:
    """Between two frames if both are voiced, and else the nearer one's. No pause is bridged."""
    f0, places = frames["f0_hz"], (times - frames["time_s"][0]) / hop_s
    before, after, nearer = (
        f0[rounded(places).clip(0, len(f0) - 1).astype(int)]
        for rounded in (np.floor, np.ceil, np.rint)
    )
    between = before + (after - before) * (places % 1)
    pitch = np.where(np.isnan(between), nearer, between)
    return np.where((places >= -0.5) & (places <= len(f0)), pitch, np.nan)
