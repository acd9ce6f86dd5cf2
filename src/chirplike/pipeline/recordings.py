"""The recordings of a run, from the config's list, its globs and its sample sheet."""

import hashlib
import os
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from chirplike.errors import InputError
from chirplike.pipeline.config import explain, typed
from chirplike.pipeline.sheet_columns import (
    AMBIGUOUS,
    option_columns,
    plain_name,
    warn_of_thousands,
)
from chirplike.pipeline.sheet_notes import SheetRow, obeyed_keys
from chirplike.reading import read_table
from chirplike.support import bundle
from chirplike.support.naming import folder_name, unused_name
from chirplike.support.patterns import matching_files

Entry = dict[str, Any]

_HASHED_BYTES = 100_000
_NOT_OPTIONS = ("name", "path", "extra")


def list_recordings(config: dict[str, Any]) -> dict[str, Entry]:
    """Each recording's name, path and reading options, by the folder that holds its results.

    The entries of a sheet with columns of its own also have `extra`: those cells by heading.
    """
    entries = [match for entry in config["recordings"] for match in _expanded(entry)]
    if config["sample_sheet"]:
        if all(_is_bundled(entry["path"]) for entry in entries):
            entries = []
        entries += _sheet_entries(
            Path(config["sample_sheet"]), config.get("sample_sheet_encoding"), config["read"]
        )
    # A file that two globs both match is one recording.
    entries = list({repr(sorted((e | {"extra": 0}).items())): e for e in entries}.values())

    taken: set[str] = set()
    for name in (entry["name"] for entry in entries if "name" in entry):
        if name.casefold() in taken:
            raise InputError(f"Two recordings are named {name!r}. Give each its own name.")
        taken.add(name.casefold())
    recordings = {}
    for entry in entries:
        name = entry.get("name") or unused_name(Path(entry["path"]), taken)
        given = config["read"] | {k: v for k, v in entry.items() if k not in _NOT_OPTIONS}
        options = {key: value for key, value in sorted(given.items()) if value is not None}
        recordings[folder_name(name)] = {"name": name, "path": entry["path"], "options": options}
        if "extra" in entry:
            recordings[folder_name(name)]["extra"] = entry["extra"]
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
    files = matching_files(path)
    if files == [path]:
        return [entry]
    if not files:
        raise InputError(f"{path}: no such recording. Correct the path or the pattern.")
    if "name" in entry and len(files) > 1:
        raise InputError(f"{path} matches {len(files)} files but has one name. Leave name out.")
    return [entry | {"path": str(file)} for file in files]


def _sheet_entries(sheet: Path, encoding: str | None, defaults: Entry) -> list[Entry]:
    """A file that is missing or bad fails later, alone; a mistake in the sheet stops the run."""
    schema = bundle.schema()["properties"]["recordings"]["items"]
    validator = Draft202012Validator(schema)

    def checked(options: Entry, line: int) -> Entry:
        entry = typed(options, schema)
        if error := next(validator.iter_errors(entry), None):
            raise InputError(f"{sheet}, line {line}: {explain(error)}")
        return entry

    table = read_table(sheet, encoding)
    if len(table) < 2:
        raise InputError(
            f"{sheet} lists no recordings. Add a header with path, and a row for each."
        )
    (header_line, header), *rows = table
    keys = option_columns(header, schema["properties"], f"{sheet}, line {header_line}")
    entries, extras, trials = [], [], []
    for line, cells in rows:
        options, extra, ambiguous = _sorted_cells(header, keys, cells, f"{sheet}, line {line}")
        entry = checked(options, line)
        entry["path"] = str(sheet.parent / Path(entry["path"]).expanduser())
        entries.append(entry)
        extras.append({"extra": extra} if extra else {})
        trials.append(SheetRow(entry["path"], defaults | entry, ambiguous))
    obeyed = obeyed_keys(trials, f"{sheet}, line {header_line}")
    for entry, extra, trial, (line, _) in zip(entries, extras, trials, rows, strict=True):
        if more := {key: cell for key, cell in trial.cells.items() if key in obeyed}:
            entry |= checked(more | {"path": entry["path"]}, line)
        entry |= extra
    return entries


def _sorted_cells(
    header: list[str], keys: list[str | None], cells: list[str], where: str
) -> tuple[Entry, Entry, Entry]:
    """A row's options, its extra cells, and those among the extra ones that may be options."""
    options, extra, ambiguous = {}, dict[str, str](), {}
    for heading, key, cell in zip(header, keys, cells, strict=True):
        if cell and not heading:
            raise InputError(
                f"{where}: a cell has no column. Name it in the header, or quote the cell that "
                "holds the separator."
            )
        if key is None or plain_name(heading) in AMBIGUOUS:  # notes may share a heading
            extra[heading] = "; ".join(filter(None, (extra.get(heading), cell)))
            if key and cell:
                ambiguous[key] = cell
        elif cell:
            options[key] = cell
    warn_of_thousands(options, where)
    return options, extra, ambiguous
