"""Turn cells into numbers, whichever decimal mark and digit grouping they use."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from chirplike.io.common.faults import quoted
from chirplike.io.tables.splitting import SPREADSHEET_ERROR
from chirplike.support.errors import InputError

_EXPONENT = r"(?:[eEdD][+\-−]?\d+)?"
_GROUPERS = " '’\u00a0\u2009\u202f"


def _number_pattern(mark: str, groupers: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groupers}]\d{{3}})+)"
    plain = rf"'?[+\-−–－]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"
    decimal = rf"{whole}[{mark}]\d+"
    return re.compile(rf"{plain}|\({decimal}\)|{decimal}-")  # as accountants write a negative one


_NUMBER = {".": _number_pattern(".．", "," + _GROUPERS), ",": _number_pattern(",", "." + _GROUPERS)}
_SPELLING = dict(zip("−–－．dD", "---.ee", strict=True)) | dict.fromkeys(_GROUPERS)
_TO_PYTHON = {
    ".": str.maketrans({**_SPELLING, ",": None}),
    ",": str.maketrans({**_SPELLING, ".": None, ",": "."}),
}
_MISSING = re.compile(
    r"[+-]?(?:nan|nat|na|<na>|n/a|n\.a\.|null|none|missing|inf|infinity|\?|[-–—]|\.|"
    rf"{SPREADSHEET_ERROR})?",
    re.IGNORECASE,
)
_COMPLEX = re.compile(r"\(?[+-]?[\d.][\d.eE+\- ]*[ij]\)?")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:\.\d+)?)")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?!\d)")


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_complex(cell: str) -> bool:
    return bool(_COMPLEX.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell is meant as a value, even a missing or mistyped one, and not as a name."""
    if is_number(cell) or is_complex(cell) or (cell and is_missing(cell)):
        return True
    if _DATE.match(cell) or _CLOCK.match(cell) or sum(map(str.isalpha, cell[:100])) > 1:
        return False
    return bool(re.match(r"[+\-−<>~]?(?:[.,]?\d|\w[.,]\d\d)", cell))


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell or "．" in cell:
            marks = [mark for mark, number in _NUMBER.items() if number.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def decimal_mark(cells: Sequence[str], fallback: str | None, place: Callable[[int], str]) -> str:
    """A column's decimal mark. `fallback` settles "1,234" when the column itself cannot."""
    if mark := proven_mark(cells) or fallback:
        return mark
    # "1.234" is an ordinary decimal, unless it stands among whole numbers such as "987".
    among_hundreds = any(
        len(digits := cell.lstrip("+-")) == 3 and digits.isdigit() for cell in cells
    )
    for index, cell in enumerate(cells):
        if ("," in cell or ("." in cell and among_hundreds)) and is_number(cell):
            raise InputError(
                f"{place(index)}: {quoted(cell)} may have a decimal mark or a thousands "
                "separator. Add the line '# decimal: comma' or '# decimal: point' at the top."
            )
    return "."


def to_numbers(cells: Sequence[str], mark: str) -> np.ndarray:
    """The cells as float64, with NaN for each that is not a number."""
    is_valid, spelling = _NUMBER[mark].fullmatch, _TO_PYTHON[mark]
    signed = (f"-{c.strip('()-')}" if c[-1:] in ")-" and is_valid(c) else c for c in cells)
    return np.array([float(c.translate(spelling)) if is_valid(c) else np.nan for c in signed])
