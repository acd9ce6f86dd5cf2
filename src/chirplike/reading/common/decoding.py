"""The one place where bytes become text."""

import codecs
import re
import warnings
from pathlib import Path

from chirplike.errors import ChirplikeWarning, InputError
from chirplike.reading.common.faults import PathLike, check_bytes, opening, quoted
from chirplike.reading.common.limits import MAX_TEXT_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("cp850", "mac_roman", "koi8_r", "cp932", "gb18030", "cp949", "big5"),
]
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Western text has accents here and there. Other scripts give long runs of high bytes, and
# other Latin code pages give these rare characters when taken for Windows-1252.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81-\x83\x86-\x90\x9a\x9d\x9e]")
_DECLARATION = re.compile(rb"(?im)^\"?# *(?:en)?coding *[:=] *([\w-]+)")
_PROBE_BYTES = 4096


def decode_text(path: PathLike) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with "\\n" line ends.

    A legacy code page can only be guessed, so a `ChirplikeWarning` shows the guess.
    """
    with opening(path) as file:
        text, guess = decode_file(file)
    if guess:
        warnings.warn(f"{file.name}: {guess}", ChirplikeWarning, stacklevel=2)
    return text


def head_text(head: bytes) -> str:
    """The first bytes of a file as text, good enough to recognise a format by."""
    text = head.decode(_marked_encoding(head) or "utf-8", errors="replace")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff"))


def decode_file(file: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a remark if its encoding was guessed.

    `encoding`, or a line "# encoding: cp1251", names the code page of a file that is not Unicode.
    """
    check_bytes(file.stat().st_size, MAX_TEXT_BYTES, "the text")
    data = file.read_bytes()
    marked = _marked_encoding(data)
    try:
        return _tidy(data.decode(marked or "utf-8")), None
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(
                f"byte {error.start:,} is not valid {marked.upper()}, so the file is damaged or "
                "not text. Save it again as UTF-8."
            ) from error
        line_number = len(data[: error.start + 1].splitlines())

    declared = _DECLARATION.search(data[:_PROBE_BYTES])
    if stated := encoding or (declared and declared[1].decode()):
        return _decode_as(data, stated), None
    if _is_damaged_utf8(data):
        raise InputError(
            f"line {line_number} has a byte that is not UTF-8, though the rest is. "
            "Retype that line, and save the file as UTF-8."
        )
    code_page = _guess_code_page(data)
    text = _tidy(data.decode(code_page, errors="replace"))
    line = text.split("\n", line_number)[line_number - 1]
    return text, (
        f"the text is not UTF-8 and was read as {code_page}, which makes line {line_number} "
        f"{quoted(line)}; if that is wrong, save the file as UTF-8, or name its code page "
        "in a first line such as '# encoding: cp1251'"
    )


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return _tidy(data.decode(encoding))
    except (LookupError, UnicodeError):
        raise InputError(
            f"the text cannot be read as {quoted(encoding)}. Name its code page, such as cp1251, "
            "gbk or cp949, or save the file as UTF-8."
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    probe = data[:_PROBE_BYTES]
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_damaged_utf8(data: bytes) -> bool:
    """Legacy code pages seldom form valid UTF-8 sequences by chance."""
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    return valid >= 2 * invalid


def _guess_code_page(data: bytes) -> str:
    # Only the lines with high bytes tell anything; digits would drown them.
    lines = data[: 256 * _PROBE_BYTES].splitlines()
    evidence = b"\n".join([line for line in lines if not line.isascii()][:100])
    if not _NOT_WESTERN.search(evidence) or b"\0" in evidence:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(evidence, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _tidy(text: str) -> str:
    # Joined files carry byte-order marks inside, and DOS programs end with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a\0")
    if control := _CONTROL_CHARACTER.search(text):
        line_number = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"line {line_number} holds binary data, so the file is damaged or of an unknown "
            "type. Save it as UTF-8 text or, if it is a signal, as WAV, FLAC, .npy, .mat or .xlsx."
        )
    return text
