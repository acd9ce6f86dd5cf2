"""Names for recordings: one to show, and one that is safe as a folder."""

import hashlib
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
