"""Which labels belong to a recording."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from chirplike.io.labels import AUTO_LABELS, labels_of
from chirplike.support.errors import ChirplikeWarning, InputError

LABEL_KEYS = ("segments", "tier")
_SURELY_LABELS = (".textgrid", ".selections.txt")


def track_settings(entry: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """With the recording's own labels. `segments` stays "auto" only if none were found."""
    settings = {**shared, **entry.get("labels", {})}
    if settings.get("segments"):
        settings["segments"] = str(labels_of(entry["path"], settings["segments"]) or AUTO_LABELS)
    else:
        settings["tier"] = None
    return {key: value for key, value in settings.items() if value is not None}


def anchored(segments: str, folder: Path) -> str:
    if segments.strip().lower() == AUTO_LABELS:
        return AUTO_LABELS
    return str(folder.absolute() / Path(segments).expanduser())


def check_labels(entries: Sequence[Mapping[str, Any]], shared: Mapping[str, Any]) -> None:
    segments = shared.get("segments")
    if segments not in (None, AUTO_LABELS) and not Path(segments).exists():
        raise InputError(
            f"{segments}: no such file or folder of labels. Correct segments, or write auto."
        )
    named = any("segments" in entry.get("labels", {}) for entry in entries)
    if shared.get("tier") is not None and not (segments or named):
        raise InputError(
            "tier chooses among labels, but none are given. Add --segments auto, or a column "
            "segments to the sample sheet."
        )


def sheet_labels(rows: Sequence[Mapping[str, str]], sheet: Path) -> list[dict[str, str]]:
    """Each row's label options, from its own columns, where they also stay.

    A column headed segments may be the researcher's, such as a count. It is an option if it names
    files.
    """
    columns = {heading: [row.get(heading, "") for row in rows] for heading in rows[0]}
    options: dict[str, list[str]] = {}
    for heading, cells in columns.items():
        key = heading.strip().lower()
        if key == "tier" or (
            key == "segments" and any(_names_labels(c, sheet.parent) for c in filter(None, cells))
        ):
            options[key] = cells
    for heading, cells in columns.items():
        if "segments" not in options and any(c.lower().endswith(_SURELY_LABELS) for c in cells):
            warnings.warn(
                f"{sheet}: the column {heading!r} is copied to the tables but sets nothing; the "
                "column that names labels is 'segments'",
                ChirplikeWarning,
                stacklevel=2,
            )
    return [
        {
            key: anchored(cells[index], sheet.parent) if key == "segments" else cells[index]
            for key, cells in options.items()
            if cells[index]
        }
        for index in range(len(rows))
    ]


def _names_labels(cell: str, folder: Path) -> bool:
    return (
        cell.lower() == AUTO_LABELS or Path(cell).suffix[1:].isalpha() or (folder / cell).is_dir()
    )
