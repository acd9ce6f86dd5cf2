"""From a recording to a track."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

from chirplike.api.results import Track
from chirplike.audio import signals, streaming
from chirplike.audio.calls import CallFollower
from chirplike.audio.calls.selections import measure_selections
from chirplike.audio.chunks import Follower
from chirplike.audio.frames.follower import FrameFollower
from chirplike.audio.pitch.segments import measure_intervals
from chirplike.audio.segments import labels_for, segment_table
from chirplike.audio.settings import DEFAULT_MODEL, TrackSettings
from chirplike.audio.spool import Columns, Table
from chirplike.core.recording import Recording
from chirplike.core.settings import checked_sample_rate
from chirplike.io.labels import Label
from chirplike.io.stream import open_stream
from chirplike.support.errors import ChirplikeWarning, named_in_errors
from chirplike.support.files import StrPath
from chirplike.support.flags import Remarks, issue
from chirplike.support.threads import available_cpus


def track(
    y: Any,
    model: str = DEFAULT_MODEL,
    sample_rate: float | None = None,
    f0_range: tuple[float, float] | None = None,
    length: int | str | None = None,
    hop: int | str | None = None,
    p: int | None = None,
    *,
    q: int | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    hold: int | str | None = None,
    segments: StrPath | None = None,
    tier: int | str | None = None,
    **reading: Any,
) -> Track:
    """Follow a whole recording: a voice's pitch, every call, or any model frame by frame.

    Parameters
    ----------
    y : array-like, Recording or path-like
        Evenly spaced samples, or a file, which is then streamed.
    model : str
        "harmonic" follows a voice and "chirplet" finds calls. The others are fitted frame by
        frame, and so is "chirplet" if `length` or `hop` is given.
    sample_rate : float, optional
        In Hz. Needed unless the recording brings its own.
    f0_range : (float, float), optional
        In Hz: a voice's lowest and highest pitch, which is otherwise found within 25 to 4,200, or
        the band in which to look for calls.
    length, hop : int or str, optional
        Of the frames, in samples or as a time such as "20ms". A voice is measured every 10 ms,
        in a window that the data choose. Other frames last 20 ms and overlap by half.
    p, q : int, optional
        The orders, as in `fit`. By default each frame chooses its own. With `p`, each call is
        also fitted with so many chirplets, which then give `components` and `fitted`.
    start, end : int or str, optional
        The part to follow, in samples or as times such as "1.5s", from the start of the file.
    hold : int or str, optional
        For calls: the longest break within one call, in samples or as a time such as "10ms".
        By default it follows the calls' own length.
    segments : path-like or "auto", optional
        Labels to measure, for `Track.segments`: a TextGrid, a Raven selection table, Audacity's
        labels or a table of starts and ends. "auto" takes the file of that name beside `y`, and a
        folder the one in it.
    tier : str or int, optional
        The TextGrid's tier, by name or from 1. Needed if it has several.
    **reading
        For a file: `channel`, `column`, `time` and the other options of `read`.

    Raises
    ------
    InputError
        A ValueError that names the cause and the remedy.

    Examples
    --------
    >>> track("sentence.wav").frames[["time_s", "f0_hz", "f0_hz_se"]]  # doctest: +SKIP
    >>> track("bats.wav", model="chirplet").calls  # doctest: +SKIP
    """
    settings = TrackSettings(model, f0_range, length, hop, p, q, start, end, hold, segments, tier)
    settings.refuse_lone_tier()
    if isinstance(y, str | os.PathLike):
        result = track_file(y, settings, {**reading, "sample_rate": sample_rate}, progress=True)
    elif reading:
        raise TypeError(f"track() takes no {', '.join(reading)} for samples that are already read")
    else:
        with named_in_errors(y.name if isinstance(y, Recording) else ""):
            signal = signals.from_memory(y, checked_sample_rate(sample_rate), settings)
            result = _follow(signal, settings, None, progress=True)
    issue(result.warnings[len(y.warnings) if isinstance(y, Recording) else 0 :])
    return result


def track_file(
    path: StrPath,
    settings: TrackSettings,
    reading: Mapping[str, Any],
    cores: int | None = None,
    progress: bool = False,
) -> Track:
    """As `track`, but warnings are only recorded in the result."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChirplikeWarning)
        with open_stream(path, gaps=True, **reading) as stream, named_in_errors(str(path)):
            signal = signals.from_stream(stream, settings)
    with named_in_errors(str(path)):
        channel, encoding = stream.source.channel, reading.get("encoding")
        return _follow(signal, settings, cores, progress, path, channel, encoding)


def _follow(
    signal: signals.Signal,
    settings: TrackSettings,
    cores: int | None,
    progress: bool,
    path: StrPath | None = None,
    channel: int | None = None,
    encoding: str | None = None,
) -> Track:
    cores, of_labels = cores or available_cpus(), Remarks()
    # A fault in them shows before the work.
    labels = labels_for(signal, settings, path, channel, encoding, of_labels)
    follower = _follower(signal, settings)
    tables, fitted, remarks = streaming.run(follower, signal, cores, progress)
    if labels is not None:
        measures = _measures(follower, signal, tables, labels.rows, cores)
        tables["segments"] = segment_table(labels, measures)
    return Track(
        model=settings.model,
        follows=settings.follows,
        sample_rate=signal.rate,
        name=signal.name,
        start_s=signal.start_s,
        p=settings.p,
        notes=(*signal.notes, *remarks.notes, *of_labels.notes),
        warnings=(*signal.warnings, *remarks.warnings, *of_labels.warnings),
        tables=tables,
        channel=channel,
        expansion=signal.expansion,
        waves={"samples": signal.samples, "fitted": fitted},
        **follower.used(),
    )


def _follower(signal: signals.Signal, settings: TrackSettings) -> Follower:
    if settings.follows != "voice":
        return (CallFollower if settings.follows == "calls" else FrameFollower)(signal, settings)
    from chirplike.audio.pitch.follower import PitchFollower  # Numba is slow to import

    return PitchFollower(signal, settings)


def _measures(
    follower: Follower,
    signal: signals.Signal,
    tables: dict[str, Table],
    labels: list[Label],
    cores: int,
) -> Columns:
    if isinstance(follower, CallFollower):
        return measure_selections(follower.search, signal, labels, tables["calls"].read(), cores)
    return measure_intervals(tables["frames"], follower.used()["hop_s"], signal, labels)
