"""The recordings of a run, from the config's list, its folders and globs, and its sample sheet."""

import hashlib
import os
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import normalize

from jsonschema import Draft202012Validator

from chirplike.app.workflow.config import explain, typed
from chirplike.app.workflow.folders import recordings_in
from chirplike.app.workflow.labels import LABEL_KEYS, check_labels, sheet_labels
from chirplike.app.workflow.sheet_columns import (
    AMBIGUOUS,
    option_columns,
    plain_name,
    refuse_thousands,
)
from chirplike.app.workflow.sheet_notes import SheetRow, obeyed_keys
from chirplike.io.iq.sigmf_file import DATA, META
from chirplike.io.tables.records import read_table
from chirplike.support import bundle
from chirplike.support.errors import InputError
from chirplike.support.naming import folder_name, is_below, printable, shown_path, unused_name
from chirplike.support.patterns import matching_files

Entry = dict[str, Any]

_HASHED_BYTES = 100_000
_NOT_OPTIONS = ("name", "path", "extra", "below", "base", *LABEL_KEYS)


def list_recordings(
    config: dict[str, Any], earlier: Mapping[str, Entry] | None = None, here: str = "."
) -> dict[str, Entry]:
    """Each recording's name, path and reading options, by the folder that holds its results.

    The entries of a sheet with columns of its own also have `extra`: those cells by heading.
    Those with labels of their own have `labels`. Those found in a folder have their path `below`
    it, and keep the names that they have in `earlier`, the recordings of the last run.
    `shown` is the path for the tables of a run that was started `here`.
    """
    results = Path(config.get("results", "results"))
    sheet = config["sample_sheet"] and Path(config["sample_sheet"])
    entries = [
        match for entry in config["recordings"] for match in _expanded(entry, results, sheet)
    ]
    if sheet:
        if all(_is_bundled(entry["path"]) for entry in entries):
            entries = []
        encoding = config.get("sample_sheet_encoding") or config["read"].get("encoding")
        for row in _sheet_entries(sheet, encoding, config["read"]):
            is_folder = os.path.isdir(row["path"])  # noqa: PTH112  (as in `matching_files`)
            entries += _found_in(row, results, sheet, sheet.parent) if is_folder else [row]
    entries = _each_found_once(entries)
    # A file that two globs both match is one recording.
    entries = list(
        {repr(sorted((e | {"extra": 0, "base": 0}).items())): e for e in entries}.values()
    )

    taken: set[str] = set()
    for name in (entry["name"] for entry in entries if "name" in entry):
        if name.casefold() in taken:
            raise InputError(f"Two recordings are named {name!r}. Give each its own name.")
        taken.add(name.casefold())
    _keep_names(entries, earlier or {}, taken)
    recordings = {}
    for entry in entries:
        name = entry.get("name") or _new_name(entry, taken)
        given = config["read"] | {k: v for k, v in entry.items() if k not in _NOT_OPTIONS}
        options = {key: value for key, value in sorted(given.items()) if value is not None}
        own = {"name": name, "path": entry["path"], "options": options}
        own["shown"] = shown_path(entry["path"], here, entry.get("base"))
        if labels := {key: entry[key] for key in LABEL_KEYS if entry.get(key) is not None}:
            own["labels"] = labels
        recordings[folder_name(name)] = own | {
            k: entry[k] for k in ("extra", "below") if k in entry
        }
    check_labels(list(recordings.values()), config.get("track", {}))
    return recordings


def _each_found_once(entries: list[Entry]) -> list[Entry]:
    """A file that is listed, as by a sheet, is not also found. Of two folders, the later counts."""
    listed = [entry for entry in entries if "below" not in entry]
    if len(listed) == len(entries):
        return entries
    real_folder = cache(os.path.realpath)

    def place(path: str) -> str:
        """macOS may spell an accent in a file's name otherwise than a sheet does."""
        folder, name = os.path.split(path)
        return normalize("NFC", f"{real_folder(folder)}/{name}")

    found = {place(entry["path"]): entry for entry in entries if "below" in entry}
    for entry in listed:
        for path in (entry["path"], entry.get("segments")):
            found.pop(place(path or ""), None)
    return [*listed, *found.values()]


def _keep_names(entries: list[Entry], earlier: Mapping[str, Entry], taken: set[str]) -> None:
    """Or a new file that sorts first would take the name of its namesake, and refit it."""
    names = {entry["path"]: entry["name"] for entry in earlier.values() if "below" in entry}
    for entry in entries:
        if "below" in entry and (name := names.get(entry["path"])) and name.casefold() not in taken:
            entry["name"] = name
            taken.add(name.casefold())


def _new_name(entry: Entry, taken: set[str]) -> str:
    """A file that was found is named by its path below the folder, with more of it if need be."""
    if below := entry.get("below"):
        folder = Path(os.path.normpath(entry["path"].removesuffix(below))).name
        stem = below.rpartition(".")[0]
        for name in map(printable, (stem, f"{folder}/{stem}", below, f"{folder}/{below}")):
            if name.casefold() not in taken:
                taken.add(name.casefold())
                return name
    return unused_name(Path(entry["path"]), taken)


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
    stem, suffix = os.path.splitext(path)  # noqa: PTH122
    return " ".join(
        map(_fingerprint, [stem + META, stem + DATA] if suffix in (META, DATA) else [path])
    )


def _fingerprint(path: str) -> str:
    try:
        status = Path(path).stat()
        if status.st_size > _HASHED_BYTES or not Path(path).is_file():
            return f"{status.st_size} {status.st_mtime_ns} {os.access(path, os.R_OK)}"
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except (OSError, ValueError):
        return "unreadable"


def as_inputs(*paths: str | None) -> list[str]:
    """Those that Snakemake can take. Any other would stop the whole run, and not only its own job.

    It reads braces as wildcards, and refuses a file whose time lies in the future.
    """
    plain = (path for path in paths if path and path.isprintable() and not {*path} & {*"{}"})
    files = (path for path in plain if os.path.isfile(path) and os.access(path, os.R_OK))  # noqa: PTH113
    return [path for path in files if Path(path).stat().st_mtime <= time.time()]


def _is_bundled(path: str) -> bool:
    return any(Path(path).match(f"data/vowels/{name}.txt") for name in bundle.PAPER_RECORDINGS)


def _found_in(
    entry: Entry, results: Path, sheet: Path | None, base: Path | None = None
) -> list[Entry]:
    root = Path(entry["path"])
    if "name" in entry:
        raise InputError(f"{root} is a folder but has one name. Leave name out.")
    # A sheet's rows are named as it gives them.
    depth = len((base if base and root.is_relative_to(base) else root).parts)
    if not is_below(root, entry.get("base", root)):
        entry = entry | {"base": os.path.dirname(os.path.normpath(root))}  # noqa: PTH120
    return [
        entry | {"path": str(path), "below": "/".join(path.parts[depth:])}
        for path in recordings_in(root, results, sheet)
    ]


def _expanded(entry: Entry, results: Path, sheet: Path | None) -> list[Entry]:
    path = Path(entry["path"])
    if path.is_dir():
        return _found_in(entry, results, sheet)
    files = matching_files(path)
    if files == [path]:
        return [entry]
    if not files:
        raise InputError(f"{path}: no such recording. Correct the path or the pattern.")
    if "name" in entry and len(files) > 1:
        raise InputError(f"{path} matches {len(files)} files but has one name. Leave name out.")
    base = next(folder for folder in path.parents if folder.is_dir()).parent
    return [entry | {"path": str(file), "base": str(base)} for file in files]


def _sheet_entries(sheet: Path, encoding: str | None, defaults: Entry) -> list[Entry]:
    """A file that is missing or bad fails later, alone; a mistake in the sheet stops the run."""
    schema = bundle.schema()["properties"]["recordings"]["items"]
    validator = Draft202012Validator(schema)

    def checked(options: Entry, line: int) -> Entry:
        entry = typed(options, schema)
        if error := next(validator.iter_errors(entry), None):
            raise InputError(f"{sheet}, line {line}: {explain(error)}")
        return entry

    table = read_table(sheet, ("path", "file", "filename"), encoding)
    if len(table) < 2:
        raise InputError(
            f"{sheet} lists no recordings. Add a header with path, and a row for each."
        )
    (header_line, header), *rows = table
    known = [key for key in schema["properties"] if key not in LABEL_KEYS]
    keys = option_columns(header, known, f"{sheet}, line {header_line}")
    entries, extras, trials = [], [], []
    for line, cells in rows:
        options, extra, ambiguous = _sorted_cells(header, keys, cells, f"{sheet}, line {line}")
        entry = checked(options, line)
        entry["path"] = str(sheet.parent / Path(entry["path"]).expanduser())
        entries.append(entry | {"base": str(sheet.parent)})
        extras.append({"extra": extra} if extra else {})
        trials.append(SheetRow(entry["path"], defaults | entry, ambiguous))
    obeyed = obeyed_keys(trials, f"{sheet}, line {header_line}")
    for entry, extra, trial, (line, _) in zip(entries, extras, trials, rows, strict=True):
        if more := {key: cell for key, cell in trial.cells.items() if key in obeyed}:
            entry |= checked(more | {"path": entry["path"]}, line)
        entry |= extra
    labels = sheet_labels([extra.get("extra", {}) for extra in extras], sheet)
    for entry, own in zip(entries, labels, strict=True):
        entry |= typed(own, schema)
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
    refuse_thousands(options, where)
    return options, extra, ambiguous
