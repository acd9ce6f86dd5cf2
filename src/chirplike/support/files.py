"""Write files whole or not at all."""

import csv
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

StrPath = str | os.PathLike[str]

# A file's name need not be valid UTF-8, and must not cost the result.
_ENCODING: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace"}
# Text that a spreadsheet would run, or that would pass for such text behind its apostrophe.
_FORMULA = re.compile(r"'*[-=+@\t\r]")
# The beginning and the end of the name of whatever is still being written.
PARTIAL = ".chirplike-", ".partial"


@contextmanager
def whole_file(path: StrPath) -> Iterator[Path]:
    """A temporary path that replaces `path` only if the block finishes."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f"{target.stem[:50]}.{os.getpid()}".join(PARTIAL))
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial_files(folder: Path, *, below: bool = False) -> None:
    """Clear away what a killed writer left in `folder`, and perhaps `below` it."""
    for path in list((folder.rglob if below else folder.glob)("*".join(PARTIAL))):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def write_bytes(path: StrPath, content: bytes) -> None:
    with whole_file(path) as partial:
        partial.write_bytes(content)


def write_text(path: StrPath, text: str) -> None:
    write_bytes(path, text.encode(**_ENCODING))


def json_text(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_json(path: StrPath, document: Any) -> None:
    write_text(path, json_text(document))


def read_json(path: StrPath) -> Any:
    return json.loads(Path(path).read_bytes())


def write_csv(path: StrPath, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Missing cells and None are left empty."""
    with whole_file(path) as partial, partial.open("w", newline="", **_ENCODING) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([as_cell(row.get(name)) for name in columns] for row in rows)


def read_csv(path: StrPath) -> Iterator[dict[str, Any]]:
    """The rows of `write_csv`, which would write them back as they were.

    Cells are text without the guarding apostrophe, but negative numbers, having none, are numbers.
    """
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file, restval=""):
            if None in row:
                raise csv.Error("a row has more cells than the header")
            yield {name: _from_cell(cell) for name, cell in row.items()}


def as_cell(value: Any) -> Any:
    """Mark text that a spreadsheet would run as a formula with a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _from_cell(cell: str) -> Any:
    if cell.startswith("-"):
        with suppress(ValueError):
            return int(cell) if cell[1:].isdecimal() else float(cell)
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
