"""One recording, followed from end to end."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from chirplike.api.results import Track
from chirplike.api.track import track_file
from chirplike.app.workflow.steps.provenance import provenance
from chirplike.audio.settings import TrackSettings
from chirplike.io.labels import AUTO_LABELS
from chirplike.report.table_files import write_rows
from chirplike.report.track_summary import summary_row
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag
from chirplike.support.naming import without_folders

_NO_LABELS = Flag("no_labels", "No labels were found for it, so it has no rows in segments.csv.")


def tracked(source: dict[str, Any], threads: int) -> tuple[Track, dict[str, Any]]:
    """The `source` also has the `settings` of its track. Its segments and calls come as CSV."""
    path = Path(source["path"])
    reading = {k: v for k, v in source["options"].items() if k not in ("start", "length")}
    track, result = _with_any_labels(path, TrackSettings(**source["settings"]), reading, threads)
    for name in ("segments", "calls"):
        write_rows(text := io.StringIO(), track.tables[name])
        result[name] = text.getvalue()
    row = summary_row(track)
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
            cause = without_folders(
                error.cause if error.file == str(path) else str(error), labels, path
            )
            fault = {"error": f"Tracked without its labels. {cause}"}
    track = track_file(path, replace(settings, segments=None, tier=None), reading, threads)
    if labels == AUTO_LABELS:
        track = replace(track, warnings=(_NO_LABELS, *track.warnings))
    return track, fault
