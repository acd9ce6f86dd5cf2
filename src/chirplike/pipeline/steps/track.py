"""One recording, followed from end to end."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from chirplike.errors import InputError
from chirplike.pipeline.labels import NO_LABELS
from chirplike.pipeline.steps.provenance import provenance
from chirplike.reading.labels import AUTO_LABELS
from chirplike.show.track_summary import summary_row
from chirplike.support.naming import without_folders
from chirplike.tracking.entry import track_file
from chirplike.tracking.result import Track
from chirplike.tracking.settings import TrackSettings
from chirplike.tracking.table_files import write_rows


def tracked(source: dict[str, Any], threads: int) -> tuple[Track, dict[str, Any]]:
    """The `source` also has the `settings` of its track. Its segments and calls come as CSV."""
    path = Path(source["path"])
    reading = {k: v for k, v in source["options"].items() if k not in ("start", "length")}
    track, result = _with_any_labels(path, TrackSettings(**source["settings"]), reading, threads)
    for name in ("segments", "calls"):
        write_rows(text := io.StringIO(), track.tables[name])
        result[name] = text.getvalue()
    row = summary_row(track) | {"warnings": " ".join(track.warnings)}
    return track, result | {"row": row} | provenance(path, reading)


def _with_any_labels(
    path: Path, settings: TrackSettings, reading: dict[str, Any], threads: int
) -> tuple[Track, dict[str, Any]]:
    """The track, and the error of its labels. Bad or missing ones cost only their own rows."""
    labels, fault = settings.segments, {}
    if labels not in (None, AUTO_LABELS):
        try:
            return track_file(path, settings, reading, threads), {}
        except InputError as error:
            cause = without_folders(str(error).removeprefix(f"{path}: "), labels, path)
            fault = {"error": f"Tracked without its labels. {cause}"}
    track = track_file(path, replace(settings, segments=None, tier=None), reading, threads)
    if labels == AUTO_LABELS:
        track = replace(track, warnings=(NO_LABELS, *track.warnings))
    return track, fault
