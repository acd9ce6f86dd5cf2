"""The recordings of a run, from the config's list, its globs and its sample sheet."""

import glob
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from chirplike import bundle
from chirplike.errors import InputError
from chirplike.naming import folder_name, unused_name
from chirplike.pipeline.config import explain, typed
from chirplike.reading import read_table

Entry = dict[str, Any]

_HASHED_BYTES = 100_000
_COLUMN_ALIASES = {"file": "path", "filename": "path", "recording": "name", "sample": "name"}


def list_recordings(config: dict[str, Any]) -> dict[str, Entry]:
    """Each recording's name, path and reading options, by the folder that holds its results."""
    entries = [match for entry in config["recordings"] for match in _expanded(entry)]
    if config["sample_sheet"]:
        if all(_is_bundled(entry["path"]) for entry in entries):
            entries = []
        entries += _sheet_entries(Path(config["sample_sheet"]))
    # A file that two globs both match is one recording.
    entries = list({repr(sorted(entry.items())): entry for entry in entries}.values())

    taken: set[str] = set()
    for name in (entry["name"] for entry in entries if "name" in entry):
        if name.casefold() in taken:
            raise InputError(f"Two recordings are named {name!r}. Give each its own name.")
        taken.add(name.casefold())
    recordings = {}
    for entry in entries:
        name = entry.get("name") or unused_name(Path(entry["path"]), taken)
        given = config["read"] | {k: v for k, v in entry.items() if k not in ("name", "path")}
        options = {key: value for key, value in sorted(given.items()) if value is not None}
        recordings[folder_name(name)] = {"name": name, "path": entry["path"], "options": options}
    return recordings


def reproduces_paper(config: dict[str, Any], recordings: dict[str, Entry]) -> bool:
    """`reproduce: auto` holds when the config lists a recording under one of the paper's names."""
    if config["reproduce"] != "auto":
        return config["reproduce"]
    listed = {entry["path"] for entry in config["recordings"]}
    return not recordings or any(
        recordings[name]["path"] in listed for name in bundle.PAPER_RECORDINGS if name in recordings
    )


def fingerprint(path: str) -> str:
    """Changes when the file does. Large files are judged by their size and time."""
    try:
        status = Path(path).stat()
        if status.st_size > _HASHED_BYTES or not Path(path).is_file():
            return f"{status.st_size} {status.st_mtime_ns} {os.access(path, os.R_OK)}"
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return "unreadable"


def _is_bundled(path: str) -> bool:
    return any(Path(path).match(f"data/vowels/{name}.txt") for name in bundle.PAPER_RECORDINGS)


def _expanded(entry: Entry) -> list[Entry]:
    path = Path(entry["path"])
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name its files, as in {path / '*.wav'}.")
    if path.exists():
        return [entry]
    # Folders that exist are meant literally, whatever characters they hold.
    base = next(parent for parent in path.parents if parent.is_dir())
    pattern = str(path.relative_to(base))
    matches = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207  (skips dot files)
    files = sorted(base / match for match in matches if (base / match).is_file())
    if not files:
        raise InputError(f"{path}: no such recording. Correct the path or the pattern.")
    if "name" in entry and len(files) > 1:
        raise InputError(f"{path} matches {len(files)} files but has one name. Leave name out.")
    return [entry | {"path": str(file)} for file in files]


def _sheet_entries(sheet: Path) -> Iterator[Entry]:
    """A file that is missing or bad fails later, alone; a mistake in the sheet stops the run."""
    schema = bundle.schema()["properties"]["recordings"]["items"]
    validator = Draft202012Validator(schema)
    table = read_table(sheet)
    if len(table) < 2:
        raise InputError(
            f"{sheet} lists no recordings. Add a header with path, and a row for each."
        )
    (header_line, header), *rows = table
    columns = ["_".join(cell.lower().split()) for cell in header]
    columns = [_COLUMN_ALIASES.get(column, column) for column in columns]
    # Any other column is refused, not skipped: "duration" might be meant as the length.
    notes = {column for column in columns if column.startswith("note")}
    for column in (column for column in columns if column and column not in notes):
        if column not in schema["properties"] or columns.count(column) > 1:
            raise InputError(
                f"{sheet}, line {header_line}: the column {column!r} is unknown or repeated. "
                f"Use each of these at most once: {', '.join(schema['properties'])}. "
                "To have a column ignored, begin its name with note."
            )
    for line, cells in rows:
        named = dict(zip(columns, cells, strict=False))
        if any(cell and (i >= len(columns) or not columns[i]) for i, cell in enumerate(cells)):
            raise InputError(
                f"{sheet}, line {line}: a cell has no column. Name it in the header, or quote the "
                "cell that holds the separator."
            )
        entry = typed(
            {column: cell for column, cell in named.items() if cell and column not in notes}, schema
        )
        if error := next(validator.iter_errors(entry), None):
            raise InputError(f"{sheet}, line {line}: {explain(error)}")
        yield entry | {"path": str(sheet.parent / Path(entry["path"]).expanduser())}
