"""Numbers rounded to what their errors justify."""

import math


def with_error(value: float, error: float) -> str:
    """Such as "243.17 ± 0.52": two digits of the error, and the value to the same place."""
    if not 0 < error < math.inf:
        return f"{value:.10g}"
    size = math.floor(math.log10(max(abs(value), error)))
    place = max(math.floor(math.log10(float(f"{error:.1e}"))) - 1, size - 12)
    exponent = 0 if -4 < size < 7 else size
    digits = max(exponent - place, 0)
    pair = " ± ".join(f"{round(x, -place) / 10.0**exponent:z.{digits}f}" for x in (value, error))
    return f"({pair})e{exponent}" if exponent else pair


def roughly(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):z.{max(digits, 7)}g}"


def from_to(low: float, high: float) -> str:
    """With enough digits that the two differ."""
    digits = (
        4 if low >= high else max(4, 2 + math.floor(math.log10(max(high, -low) / (high - low))))
    )
    return " to ".join(dict.fromkeys(roughly(x, min(digits, 9)) for x in (low, high)))


def percent(share: float) -> str:
    """With enough digits that an imperfect fit does not read as 100%."""
    if 1 - share < 1e-7:
        return "> 99.99999%"
    digits = max(1, -math.floor(math.log10(1 - share)) - 1)
    return f"{share:z.{digits}%}"


def aligned(cells: list[list[str]]) -> list[str]:
    """Rows of a table as lines."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
