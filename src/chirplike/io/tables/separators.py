"""Find what separates the numbers in a text file.

A sniffer of CSV dialects would split one column of decimal commas, and knows no runs of spaces.
"""

import re

import numpy as np

from chirplike.io.common.faults import quoted
from chirplike.io.tables.numerals import is_number, is_value, to_numbers
from chirplike.io.tables.splitting import DELIMITERS, SPACES, Line, split_line
from chirplike.support.errors import InputError

_QUOTED = re.compile(r'"[^"]*"')
_ANY_SEPARATOR = re.compile(r'[\s;|,"]+')
_COMMA_DECIMAL = re.compile(
    r"[+\-−]?(?:\d{1,3}(?:[.'’\u00a0\u202f]\d{3})+|\d+),\d+(?:[eE][+\-−]?\d+)?"
)
_COMMA_DECIMALS_IN_A_ROW = re.compile(r"-?\d+,\d+(?:,-?\d+,\d+)+")
# Nobody writes whole numbers as "-0" or "05", or as "5e-3".
_NOT_TWO_INTEGERS = re.compile(r"^[\-−]0,|,0\d|,\d+[eE]")
_PROBE_LINES = 1000
_PROBE_CHARACTERS = 2000


def detect_separator(lines: list[Line], decimal: str | None) -> str:
    """The separator of the lines that hold numbers. `decimal` is a declared decimal mark."""
    probe = [(number, _clipped(line)) for number, line in lines[:_PROBE_LINES]]
    bare = [(number, _QUOTED.sub("0", line).strip()) for number, line in probe]

    # Lines count by their values, so that a title does not outvote one long row.
    weighted = [(line, sum(map(is_value, _ANY_SEPARATOR.split(line)))) for _, line in bare]

    def is_usual(separator: str) -> bool:
        return sum(weight if separator in line else -weight for line, weight in weighted) > 0

    for separator in DELIMITERS[:-1]:
        # A tab beside a comma or semicolon only lines the columns up.
        if is_usual(separator) and not (separator == "\t" and (is_usual(",\t") or is_usual(";\t"))):
            return separator
    # What is left is whether commas are decimal marks, which a title says nothing about.
    data = [each for each, (_, line) in zip(bare, probe, strict=True) if _holds_numbers(line)]
    if not data:
        return "," if is_usual(",") else SPACES
    with_commas = [(number, line) for number, line in data if "," in line]
    if not with_commas or decimal == ",":
        return SPACES
    above = [line for number, line in probe if number < data[0][0]]
    if _commas_are_in_numbers(with_commas, above[-1] if above else None, is_usual(","), decimal):
        return SPACES
    _refuse_commas_in_both_roles(with_commas)
    return "," if is_usual(",") else SPACES


def _refuse_commas_in_both_roles(lines: list[Line]) -> None:
    """Split at commas, "0,001,-0,05" would pass for four whole numbers."""
    if not all(_COMMA_DECIMALS_IN_A_ROW.fullmatch(line) for _, line in lines):
        return
    for number, line in lines:
        if any(map(_NOT_TWO_INTEGERS.search, _COMMA_DECIMAL.findall(line))):
            raise InputError(
                f"line {number}: {quoted(line)} seems to use commas both as decimal marks and "
                "between columns. Export it with semicolons or tabs between columns or, if these "
                "are whole numbers, add the first line 'sep=,'."
            )


def _clipped(line: str) -> str:
    """The start of a long row, cut between two values."""
    if len(line) <= _PROBE_CHARACTERS:
        return line
    return re.sub(r"[\s;|][^\s;|]{0,40}$", "", line[:_PROBE_CHARACTERS])


def _holds_numbers(line: str) -> bool:
    """Whether a line may be data: it has a number, and is no title such as "Take 2, left"."""
    tokens = [token for token in _ANY_SEPARATOR.split(line) if token]
    values = sum(map(is_value, tokens))
    return values > 0 and (
        2 * values > len(tokens)
        or is_value(tokens[-1])
        or any(is_number(token) and "." in token for token in tokens)
        or is_number(tokens[0])
    )


def _commas_are_in_numbers(
    lines: list[Line], header: str | None, on_most_lines: bool, decimal: str | None
) -> bool:
    """Tell "12,5" the number from "12,5" the two columns."""
    tokens = [token for _, line in lines for token in split_line(line, SPACES) if "," in token]
    numeric = [token for token in tokens if not re.search(r"[^\W\deE]", token)]
    decimals = [token for token in numeric if _COMMA_DECIMAL.fullmatch(token)]
    # Two columns of whole numbers, the second at times negative, also match now and then.
    if not decimals or any(re.search(r",[+\-−]|,.*[.,]|^,", token) for token in numeric):
        return False
    if 10 * len(decimals) < 9 * len(numeric):
        return False
    if not on_most_lines or any(_NOT_TWO_INTEGERS.search(token) for token in decimals):
        return True
    if len(split_line(lines[-1][1], SPACES)) > 1 and is_number(lines[-1][1].split()[0]):
        return True

    before_comma = [token.partition(",")[0] for token in decimals]
    steps = np.diff(to_numbers(before_comma, "."))
    if (len(steps) > 1 and np.all(steps > 0)) or decimal == ".":  # an index, then the samples
        return False
    if header is not None:
        return len(split_line(header, ",")) != 2
    if set(before_comma) == {"0"}:
        return True
    number, line = lines[0]
    raise InputError(
        f"line {number}: {quoted(line)} may be one number or two columns. At the top, add the "
        "line '# decimal: comma' for one number, or 'sep=,' for two columns."
    )
