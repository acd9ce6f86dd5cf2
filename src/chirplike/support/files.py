"""Write files whole or not at all."""

import csv
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

StrPath = str | os.PathLike[str]

# A file's name need not be valid UTF-8, and must not cost the result.
_ENCODING: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace"}


@contextmanager
def whole_file(path: StrPath) -> Iterator[Path]:
    """A temporary path that replaces `path` only if the block finishes."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.stem[:80]}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial_files(folders: Iterable[Path]) -> None:
    """Clear away what a killed `whole_file` left."""
    for folder in folders:
        for path in folder.rglob(".*.[0-9]*.partial"):
            path.unlink(missing_ok=True)


def write_bytes(path: StrPath, content: bytes) -> None:
    with whole_file(path) as partial:
        partial.write_bytes(content)


def write_text(path: StrPath, text: str) -> None:
    write_bytes(path, text.encode(**_ENCODING))


def json_text(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def write_json(path: StrPath, document: Any) -> None:
    write_text(path, json_text(document))


def read_json(path: StrPath) -> Any:
    return json.loads(Path(path).read_bytes())


def write_csv(path: StrPath, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Missing cells and None are left empty."""
    with whole_file(path) as partial, partial.open("w", newline="", **_ENCODING) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_as_cell(row.get(name)) for name in columns] for row in rows)


def _as_cell(value: Any) -> Any:
    """Mark text that a spreadsheet would run as a formula with a leading apostrophe."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value
