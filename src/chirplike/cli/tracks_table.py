"""`tracks.csv`, which gathers the rows of every `track` into one --out."""

import csv
from pathlib import Path
from typing import Any

from chirplike.cli.out_folders import Place, backup_of
from chirplike.errors import InputError
from chirplike.show.track_summary import ROW_COLUMNS
from chirplike.support.files import read_csv, remove_partial_files, write_csv
from chirplike.support.locks import taking_turns
from chirplike.support.naming import folder_name, printable

_NAME = "tracks.csv"
_COLUMNS = ("recording", *ROW_COLUMNS, "error", "folder", "path")

Row = dict[str, Any]


def row_for(place: Place, measures: Row | None, error: str) -> Row:
    label = {"recording": place.name, "path": printable(place.source)}
    if measures is None:
        return label | {"error": printable(error), "folder": ""}
    return label | measures | {"folder": place.folder.name}


def earlier_rows(out: Path) -> list[Row]:
    table = out / _NAME
    try:
        rows = list(read_csv(table)) if table.exists() else []
        if rows and "recording" not in rows[0]:
            raise csv.Error("it has no column 'recording'")
    except (UnicodeError, csv.Error) as error:
        raise InputError(
            f"{table} cannot be added to ({error}). Save it as UTF-8 with commas, move it away, "
            "or choose another --out."
        ) from None
    return rows


def add_rows(out: Path, rows: list[Row]) -> None:
    """A file's row replaces those of its failures, and that of the results that it overwrote."""
    replaced = {(row["path"], folder) for row in rows for folder in (row["folder"], "")}
    with taking_turns(out):
        earlier = earlier_rows(out)
        columns = dict.fromkeys([*_COLUMNS, *(earlier[0] if earlier else ())])
        kept = [
            row if row.get("path") else _after_its_results(row, out)
            for row in earlier
            if (row.get("path"), row.get("folder")) not in replaced
        ]
        remove_partial_files(out)
        write_csv(out / _NAME, list(columns), kept + rows)


def _after_its_results(row: Row, out: Path) -> Row:
    """A row of version 0.2 names no file, and its results may since have moved to a backup."""
    backup = backup_of(out / folder_name(str(row["recording"])))
    if row.get("error") or not backup.exists():
        return row
    return row | {"recording": f"{row['recording']}{backup.suffix}", "folder": backup.name}
