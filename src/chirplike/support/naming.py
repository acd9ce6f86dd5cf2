"""Names for recordings: one to show, and one that is safe as a folder."""

import hashlib
import os
import re
import unicodedata
from pathlib import Path

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")


def folder_name(name: str) -> str:
    """The name itself if it is plain; otherwise its plain characters and a hash of the whole."""
    if _PLAIN.fullmatch(name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:40] or "recording"
    return f"{plain}-{hashlib.sha256(name.encode('utf-8', 'backslashreplace')).hexdigest()[:8]}"


def printable(name: str) -> str:
    """A file's name can hold control characters, or bytes that are not text at all."""
    return "".join(character if character.isprintable() else "?" for character in name)


def is_below(path: str | Path, folder: str | Path) -> bool:
    """By their absolute paths as written, whatever links lie on the way."""
    return os.path.abspath(path).startswith(os.path.join(os.path.abspath(folder), ""))  # noqa: PTH100, PTH118


def shown_path(path: str | Path, *folders: str | Path | None) -> str:
    """From the first of these folders that holds the file, or else its name alone.

    A copy of a study then has the same tables, and they name no folder above it.
    """
    base = next((folder for folder in folders if folder and is_below(path, folder)), None)
    return Path(os.path.relpath(path, base)).as_posix() if base else Path(path).name


def without_folders(message: str, *paths: str | os.PathLike[str] | None) -> str:
    """Name these files alone: tables and reports get passed on, and folders can be private."""
    for path in filter(None, paths):
        message = message.replace(str(path), Path(path).name)
    return message


def unused_name(path: Path, taken: set[str]) -> str:
    """The file's stem, told apart from earlier ones by its folder, which `taken` then records.

    Case is ignored, as some file systems do. Earlier names never change when a file is added.
    """
    stem, parent = printable(path.stem), printable(path.absolute().parent.name)
    name, number = stem, 0
    while name.casefold() in taken:
        number += 1
        name = f"{stem} ({parent})" if number == 1 else f"{stem} ({parent}, {number})"
    taken.add(name.casefold())
    return name
