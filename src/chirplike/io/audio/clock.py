"""When a recording began, by the recorder's clock."""

import mmap
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from pathlib import Path

from chirplike.io.audio.wav_header import find_chunk
from chirplike.support.errors import InputError

_GUANO = re.compile(r"^\s*Timestamp\s*:\s*(\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*)", re.MULTILINE)
# The day comes first. The oldest firmware names no zone and keeps UTC; some pad minutes by a space.
_AUDIOMOTH = re.compile(
    r"Recorded at (\d\d:\d\d:\d\d \d\d/\d\d/\d{4}) (?:\(UTC(?:([-+])(\d+)(?:: ?(\d+))?)?\) )?"
    r"(?:by|during) "
)
# EBU Tech 3285 allows any of several separators in these 18 characters.
_BEXT_PLACE = slice(320, 338)
_BEXT = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)")
# The year first and in full: any other order can be read in two ways.
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)[-_T $]?(\d\d)([-_.:]?)(\d\d)\6(\d\d)(?!\d)"
    r"(?:[._](\d{3})(?!\d))?(Z(?![A-Za-z])|[+-](?:0\d|1[0-4]):?(?:00|30|45)(?!\d))?"
)
# An AudioMoth that records on a trigger packs each silence into 256 samples: its length in 32 of
# ±1, and then zeros.
_PACKED_SILENCE = re.compile(rb"(?:\x01\x00|\xff\xff){32}\x00{448}")
# A clock that was never set starts from 1970 or 1980. No recorder of files is that old.
_FIRST_YEAR = 1990


def start_time(file: Path, zone: tzinfo | None = None) -> tuple[datetime, str] | None:
    """The time of the first sample, in the recorder's zone or else in `zone`, and what gave it."""
    for source, read in _SOURCES.items():
        with suppress(ValueError):  # no such date
            if (time := read(file)) and time.year >= _FIRST_YEAR:
                return time.replace(tzinfo=time.tzinfo or zone), source
    return None


def refuse_packed_silence(file: Path) -> None:
    """Only a file whose name or comment tells of a trigger is searched."""
    if file.stem.endswith("T") or re.search("AudioMoth.*(threshold|trigger)", _text(file, b"LIST")):
        with file.open("rb") as f, mmap.mmap(f.fileno(), 0, access=mmap.ACCESS_READ) as content:
            is_packed = bool(_PACKED_SILENCE.search(content))
        if is_packed:
            raise InputError(
                "an AudioMoth's trigger has cut its silences out, so its times would be wrong. "
                "Expand it first, with the AudioMoth Configuration App (Process, Expand)."
            )


def _text(file: Path, chunk: bytes) -> str:
    return find_chunk(file, chunk).decode("latin-1").replace("\0", " ")


def _from_guano(file: Path) -> datetime | None:
    match = _GUANO.search(_text(file, b"guan"))
    # Wildlife Acoustics writes an offset as +1:00.
    return match and datetime.fromisoformat(re.sub(r"([+-])(\d:)", r"\g<1>0\2", match[1].strip()))


def _from_audiomoth(file: Path) -> datetime | None:
    if not (match := _AUDIOMOTH.search(_text(file, b"LIST"))):
        return None
    time, sign, hours, minutes = match.groups("0")
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    zone = timezone(-offset if sign == "-" else offset)
    return datetime.strptime(time, "%H:%M:%S %d/%m/%Y").replace(tzinfo=zone)


def _from_name(file: Path) -> datetime | None:
    if not (match := _IN_NAME.search(file.stem)):
        return None
    time = _from_fields(match.group(1, 3, 4, 5, 7, 8))
    # Outside ISO's own form, what follows a hyphen is a counter.
    is_zoned = match[10] and (match[10][0] != "-" or "T" in match[0])
    zone = datetime.strptime(match[10], "%z").tzinfo if is_zoned else None
    return time.replace(microsecond=1000 * int(match[9] or 0), tzinfo=zone)


def _from_bext(file: Path) -> datetime | None:
    match = _BEXT.fullmatch(_text(file, b"bext")[_BEXT_PLACE])
    return _from_fields(match.groups()) if match else None


def _from_fields(fields: tuple[str, ...]) -> datetime:
    return datetime.strptime(" ".join(fields), "%Y %m %d %H %M %S")


# The name goes before bext, in which an editor may put the time of its export.
_SOURCES: dict[str, Callable[[Path], datetime | None]] = {
    "GUANO": _from_guano,
    "AudioMoth": _from_audiomoth,
    "name": _from_name,
    "BWF": _from_bext,
}
