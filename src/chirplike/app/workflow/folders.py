"""The recordings in a folder and below it."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import HEAD_BYTES
from chirplike.io.iq.sigmf_file import DATA, META
from chirplike.io.labels.beside import ENDINGS
from chirplike.io.registry import FORMATS
from chirplike.report.numbers import counted
from chirplike.support.bundle import OUTPUT_FOLDERS
from chirplike.support.errors import ChirplikeWarning, InputError
from chirplike.support.naming import printable
from chirplike.support.outputs import written_in

_SOUNDS = {suffix for form in FORMATS for suffix in form.suffixes} - {".npy", ".mat"}
_SOUNDS |= {".aac", ".webm", ".amr", ".wma", ".sound"}
_ARRAYS = {".npy", ".mat", ".lvm"}
# These hold labels, transcripts and notes as often as signals.
_TABLES = {".txt", ".csv", ".tsv", ".dat", ".asc", ".xlsx"}
_OF_LABELS = re.compile(r"[._]labels\.|\.selections?\.")
# The headings of Raven's or a plain table, or a line of Audacity's: two times and a word.
_LABEL_LINE = re.compile(
    r"^.*\b(begin|start|onset|tmin).*[\s,;\"_](end|stop|offset|tmax)(\b|_)(?!.*\d)"
    r"|^[\d.,]+\t[\d.,]+\t(?!nan|inf|na$)([^\d\s.+-].*)?$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+\"\[(]*(\.?\d|nan)", re.IGNORECASE)
# Ours holds only pages, and the user's recordings may well be in a folder of that name.
_OUTPUT_FOLDERS = set(OUTPUT_FOLDERS) - {"recordings"}
_NAMED = 3


def recordings_in(root: Path, results: Path, sheet: Path | None = None) -> list[Path]:
    """In the order of their paths. Tables that do not look like signals are named in a warning."""
    found, doubtful, left_out = list[Path](), list[Path](), list[Path]()
    for folder, names in _walk(root, results.resolve(), set()):
        for name in _without_labels(names):
            is_table = _suffix(name) in _TABLES
            (doubtful if is_table else found).append(folder / name)
    has_sounds = any(_suffix(path.name) in _SOUNDS for path in found)
    for path in doubtful:
        if sheet and path.name == sheet.name and path.resolve() == sheet.resolve():
            continue
        # A workbook cannot be judged by its first bytes. Among sounds it is a list of them.
        is_signal = not has_sounds if _suffix(path.name) == ".xlsx" else _holds_signal(path)
        (found if is_signal else left_out).append(path)
    if left_out:
        shown = ", ".join(printable(str(path.relative_to(root))) for path in left_out[:_NAMED])
        warnings.warn(
            f"{root}: left out {counted(len(left_out), 'file')} with text or labels rather than a "
            f"signal ({shown}{', ...' * (len(left_out) > _NAMED)}); name any that is a recording",
            ChirplikeWarning,
            stacklevel=2,
        )
    if not found:
        raise InputError(
            f"{root} holds no sound or data file that has a usual ending, such as .wav or .csv. "
            "Check the folder, or name the files."
        )
    return sorted(found, key=lambda path: path.parts)


def _walk(folder: Path, results: Path, seen: set[Path]) -> Iterator[tuple[Path, list[str]]]:
    """Each folder with its visible files, but for ours. Links lead to no folder twice."""
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith(".")]
    except OSError as error:
        message = f"{folder}: left out, since it cannot be listed ({error.strerror})"
        warnings.warn(message, ChirplikeWarning, stacklevel=2)
        return
    below = {entry.name for entry in entries if os.path.isdir(entry)}  # noqa: PTH112
    yield folder, sorted({entry.name for entry in entries} - below - set(written_in(folder)))
    # The results may have been sent into the very folder that is searched.
    ours = _OUTPUT_FOLDERS if real == results or _holds_results(folder) else ()
    for path in sorted((folder / name for name in below.difference(ours)), key=_links_last):
        if path.resolve() != results and not _holds_results(path):
            yield from _walk(path, results, seen)


def _links_last(path: Path) -> tuple[bool, Path]:
    return path.is_symlink(), path


def _holds_results(folder: Path) -> bool:
    """Those of an earlier run, or of `track --out`, whose sounds would pass for recordings."""
    return any(os.path.exists(folder / mark) for mark in ("work/jobs.lock", "track.npz"))  # noqa: PTH110


def _without_labels(names: list[str]) -> Iterator[str]:
    """A table that is named after a sound or an array is its labels or its transcript."""
    signals = {name for name in names if _suffix(name) in _SOUNDS | _ARRAYS}
    owners = signals | {name.rpartition(".")[0] for name in signals}
    for name in names:
        if name in signals:  # a SigMF pair is one recording
            yield from [name] * (name.removesuffix(DATA) + META not in signals)
        elif _suffix(name) in _TABLES and not _OF_LABELS.search(name.lower()):
            stems = (name.removesuffix(ending) for ending in ENDINGS if name.endswith(ending))
            if owners.isdisjoint(stems):
                yield name


def _suffix(name: str) -> str:
    return name[name.rfind(".") :].lower() if "." in name else ""


def _holds_signal(path: Path) -> bool:
    """Whether it begins as a known format does, or else goes on mostly in numbers."""
    with suppress(OSError):
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        lines = head_text(head).strip("\n").split("\n")
        if _LABEL_LINE.match(lines[0][:500]):
            return False
        # The end of the head is past any titles, and a few lines of it tell enough.
        cells = re.findall(r"[^\s,;]+", " ".join(lines[-10:])[-1000:])
        if 2 * sum(bool(_NUMBER.match(cell)) for cell in cells) >= len(cells) > 0:
            return True
        return any(form.recognises(head, _suffix(path.name)) for form in FORMATS)
    return True  # its job will say what is wrong
