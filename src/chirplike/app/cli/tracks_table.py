"""`tracks.csv`, which gathers the rows of every `track` into one --out."""

import csv
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from chirplike.app.cli.out_folders import Place, warn
from chirplike.report.track_summary import ROW_COLUMNS
from chirplike.support.files import StrPath, read_csv, write_csv
from chirplike.support.locks import taking_turns
from chirplike.support.naming import is_below, printable, shown_path, without_folders
from chirplike.support.outputs import Identity, writing

_NAME = "tracks.csv"
_COLUMNS = ("recording", *ROW_COLUMNS, "error", "folder", "path", "warnings", "flags")

Row = dict[str, Any]


def row_for(
    path: Path, place: Place, measures: Row | None, error: str, labels: StrPath | None
) -> Row:
    """A way that leaves the working folder would name those above it, which can be private."""
    is_near = is_below(path, ".") and is_below(place.folder, ".")
    way = place.source if is_near else shown_path(path, ".")
    label = {"recording": place.name, "path": printable(way)}
    if measures is None:
        return label | {"error": printable(without_folders(error, path, labels)), "folder": ""}
    return label | measures | {"folder": place.folder.name}


def add_rows(out: Path, rows: list[Row], inputs: Collection[Identity]) -> None:
    """A file's row replaces those of its failures, and that of the results that it overwrote."""
    folders, paths = {row["folder"] for row in rows} - {""}, {row["path"] for row in rows}
    with taking_turns(out), writing(warn, inputs) as outputs:
        earlier = _earlier_rows(out / _NAME)
        columns = dict.fromkeys([*_COLUMNS, *(earlier[0] if earlier else ())])
        kept = [
            row
            for row in earlier
            if not (row["folder"] in folders if row["folder"] else row["path"] in paths)
        ]
        write_csv(outputs.file(out / _NAME), list(columns), kept + rows)


def _earlier_rows(table: Path) -> list[Row]:
    """None from a table of another kind, which is then moved aside like any file of the user's."""
    with suppress(OSError, UnicodeError, csv.Error):
        return [row for row in read_csv(table) if row.keys() >= {"folder", "path"}]
    return []
