"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from chirplike.io.common.faults import PathLike, check_bytes, opening, quoted
from chirplike.io.common.limits import MAX_TEXT_BYTES
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, issue

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DECLARATION = re.compile(rb"(?m)^\"?# *encoding *[:=] *([\w-]+)")
_MARKS = b"\xef\xbb\xbf\xff\xfe"  # the bytes of the marks of byte order


def decode_text(path: PathLike) -> str:
    with opening(path) as file:
        return decode_with_warning(file)


def decode_with_warning(file: Path, encoding: str | None = None) -> str:
    """As `decode_file`, with any remark as a `ChirplikeWarning`."""
    text, guess = decode_file(file, encoding)
    if guess:
        issue([Flag("encoding", f"{file.name}: {guess}")], stacklevel=3)
    return text


def head_text(head: bytes) -> str:
    """The first bytes of a file as text, good enough to recognise a format by."""
    return _decoded(head, ["utf-8"])[0]


def decode_file(file: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with "\\n" line ends, and a remark if its code page was assumed.

    `encoding`, or a line "# encoding: cp1251", is for text that is not UTF-8 and has no mark.
    """
    check_bytes(file.stat().st_size, MAX_TEXT_BYTES, "the text")
    data = file.read_bytes()
    declared = _DECLARATION.search(data[:4096])
    stated = encoding_option(encoding or (declared and declared[1].decode()))
    # UTF-16 without its mark would pass for UTF-8.
    tried = [stated] if stated and "utf" in stated else ["utf-8", stated or "cp1252"]
    text, used = _decoded(data, tried)
    if (control := _CONTROL_CHARACTER.search(text)) or (stated and used == "latin-1"):
        place = f"line {text.count(chr(10), 0, control.start()) + 1}" if control else "it"
        raise InputError(
            f"{place} holds binary data, so the file is damaged, of an unknown type or not in "
            f"{stated or 'UTF-8'}. Set encoding (--encoding), as to utf-16-le, or save it as UTF-8 "
            "text or, if it is a signal, as WAV, FLAC, .npy, .mat or .xlsx."
        )
    if stated or used.startswith("utf"):
        return text, None
    number, line = next(each for each in enumerate(text.split("\n"), 1) if not each[1].isascii())
    return text, (
        f"the text is not UTF-8 and was read as {used}, which makes line {number} {quoted(line)}; "
        "if that is wrong, set encoding (--encoding) to its code page, such as cp1251"
    )


def encoding_option(name: object) -> str | None:
    try:
        return codecs.lookup(str(name)).name if name else None
    except (LookupError, ValueError):
        raise InputError(
            f"encoding is {name!r}. Name a code page, such as cp1251, gbk or utf-16-le."
        ) from None


def _decoded(data: bytes, encodings: list[str]) -> tuple[str, str]:
    """By its mark, or else the first of these that fits. Latin-1 fits anything."""
    from bs4 import UnicodeDammit

    found = UnicodeDammit(
        data if data.strip(_MARKS) else b"\n", user_encodings=[*encodings, "latin-1"]
    )
    # Joined files carry marks inside, a terminal's log has colours, and DOS ends with Ctrl-Z.
    text = re.sub(r"\x1b\[[\d;]*m", "", str(found.unicode_markup).replace("\ufeff", ""))
    return re.sub(r"\r\r?\n|\r", "\n", text).rstrip("\x1a\0"), str(found.original_encoding)
