"""Find the title, header and body among the rows of a text file or sheet."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest

from chirplike.io.common.faults import check_cells, quoted
from chirplike.io.common.limits import MAX_COLUMNS, SHRINK_REMEDY
from chirplike.io.common.quantities import SECONDS_PER_UNIT
from chirplike.io.tables.numerals import is_number, is_value
from chirplike.io.tables.splitting import SPACES, SUMMARY, Line, Row, split_line
from chirplike.support.errors import InputError

_PROBE_ROWS = 400
_LONG_ROW = 16  # cells: in fewer rows than this, they are signals and not columns
_UNIT = re.compile(r"-+|[(\[].*[)\]]|[^\W\d]{0,2}(?<!NA)")
_BRACKETED = re.compile(r"[(\[].*[)\]]")


@dataclass(frozen=True)
class Layout:
    """Columns of cells. `place(i)` says where their i-th cells are, `lines` on which lines."""

    names: list[str]
    columns: list[list[str]]
    place: Callable[[int], str]
    lines: list[int]
    titles: list[Line] = field(default_factory=list)  # above the columns, and not their names


def find_layout(rows: list[Row], comments: list[Line], separator: str | None) -> Layout:
    """Lay out a table. `separator` is None for a sheet, whose rows may be of any width."""
    probe = [row for row in rows[:: max(1, len(rows) // _PROBE_ROWS)] if any(map(is_value, row[1]))]
    if not probe:
        example = f" (line {rows[-1][0]} has {quoted(' '.join(rows[-1][1]))})" if rows else ""
        raise InputError(
            f"there are no numbers in the file{example}. "
            "Save plain numbers without units, one a line or in columns."
        )
    if len(rows) <= _PROBE_ROWS and (across := _long_rows(probe)):
        return _transposed(across, rows[: rows.index(across[0])])

    width = Counter(len(cells) for _, cells in reversed(probe)).most_common(1)[0][0]
    if width > MAX_COLUMNS:
        raise InputError(f"the table is over the limit of {MAX_COLUMNS:,} columns. {SHRINK_REMEDY}")
    numeric = _numeric_columns([cells for _, cells in probe], width)
    first = _first_data_row(rows, numeric, width)
    body, summaries = rows[first:], []
    while width > 1 and len(body) > 1 and SUMMARY.fullmatch(next(filter(None, body[-1][1]), "")):
        summaries.append(body.pop())
    if separator is not None:
        _check_widths(body, numeric, width, separator)
    else:
        width = max(len(cells) for _, cells in body)
    check_cells(width * len(body))

    above = [cells for _, cells in rows[:first] if any(cell.strip("-=") for cell in cells)]
    if not above and separator is not None and width > 1:
        # numpy.savetxt writes the header as a comment.
        commented = [split_line(text, separator) for line, text in comments if line < body[0][0]]
        above = [cells for cells in commented[-1:] if len(_rejoined(cells)) == width]
    columns = [[cells[i] if i < len(cells) else "" for _, cells in body] for i in range(width)]
    lines = [line for line, _ in body]
    names = _names(above, columns, separator)
    # The name of a lone column may as well be a title.
    heading = " ".join(names) if width > 1 else ""
    titles = [row for row in rows[:first] if any(c.strip("()[]") not in heading for c in row[1])]
    titles += summaries
    return Layout(names, columns, lambda index: f"line {lines[index]}", lines, _as_lines(titles))


def flattened(rows: list[Row]) -> Layout:
    """One signal from values that run on from line to line, as R's write() saves them."""
    first = next((i for i, (_, cells) in enumerate(rows) if is_value(cells[0])), 0)
    lines = [line for line, cells in rows[first:] for _ in _trimmed(cells)]
    values = [cell for _, cells in rows[first:] for cell in _trimmed(cells)]
    return Layout([""], [values], lambda index: f"line {lines[index]}", [], _as_lines(rows[:first]))


def _as_lines(rows: list[Row]) -> list[Line]:
    return [(line, " ".join(filter(None, cells))) for line, cells in rows]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _long_rows(rows: list[Row]) -> list[Row]:
    """The rows of a table whose signals run across the page, else nothing."""
    numeric = [row for row in rows if sum(map(is_number, row[1][:_PROBE_ROWS])) > 1]
    # A short row that begins with a word is a title; any other row with a value is data.
    data = [
        row for row in rows if is_value(row[1][0]) or (row in numeric and len(row[1]) >= _LONG_ROW)
    ]
    if len(data) == 1 and data == numeric == rows:
        return data
    if 0 < len(data) < _LONG_ROW and all(len(cells) >= _LONG_ROW for _, cells in data):
        return data
    return []


def _transposed(rows: list[Row], above: list[Row]) -> Layout:
    # Row names come first, and so does the number that R gives a row, under no heading.
    headings = sum(map(bool, above[-1][1])) if above else 0
    is_numbered = headings > 2 and headings == len(_trimmed(rows[0][1])) - 1
    labelled = is_numbered or any(not is_value(cells[0]) for _, cells in rows)
    series = [_trimmed(cells)[labelled:] for _, cells in rows]
    length = max(map(len, series))
    where = f"line {rows[0][0]}, " if len(rows) == 1 else ""
    return Layout(
        names=[cells[0] if labelled else "" for _, cells in rows],
        columns=[cells + [""] * (length - len(cells)) for cells in series],
        place=lambda index: f"{where}value {index + 1}",
        lines=[],
        titles=_as_lines([row for row in above if len(row[1]) < length]),
    )


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    columns = list(zip_longest(*(cells[:width] for cells in rows), fillvalue=""))
    return [
        index
        for index, cells in enumerate(columns)
        if 2 * sum(map(is_value, cells)) > sum(map(bool, cells))
    ]


def _first_data_row(rows: list[Row], numeric: list[int], width: int) -> int:
    """Index of the first row of samples. A doubtful row is refused, never dropped."""
    doubtful: int | None = None
    for index, (_, cells) in enumerate(rows):
        expected = [cells[i] for i in numeric if i < len(cells) and cells[i]]
        values = sum(map(is_value, expected))
        is_title = len(cells) != width and _is_prose(cells)
        if cells == [""] and width == 1 and index and _blanks_lead_to_value(rows, index):
            return index
        is_units = index > 0 and width > 1 and all(map(_UNIT.fullmatch, cells))
        if is_title or is_units or (index == 0 and _is_numbered_header(rows)):
            continue
        is_dated_gap = not expected and _shares_a_date(cells, rows[-1][1])
        if (values and values == len(expected)) or is_dated_gap:
            if doubtful is None:
                return index
            break
        if not values and not _shares_a_date(cells, rows[-1][1]):
            # "Rate,1000" above a full header is a setting; "0.1,oops" above one is still data.
            if doubtful is not None and not is_value(rows[doubtful][1][0]):
                doubtful = None if len(expected) == len(numeric) else doubtful
        elif doubtful is None:
            doubtful = index
    if doubtful is None:
        raise InputError(
            "no line holds only numbers. Save plain numbers, one a line or in columns."
        )
    line, cells = rows[doubtful]
    raise InputError(
        f"line {line} ({quoted(' '.join(cells))}) mixes numbers and text, so it is neither a "
        "header nor samples. Correct it, or begin it with # to skip it."
    )


def _shares_a_date(cells: list[str], last: list[str]) -> bool:
    """Whether a row has a date or time like the last row's, which makes it one of samples."""
    shapes = [
        [re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", c)) for c in row] for row in (cells, last)
    ]
    return len(cells) == len(last) and any(
        one == other and re.search(r"0[-/:]|[-/]0|0\.0\.|a 0", one)
        for one, other in zip(*shapes, strict=True)
    )


def _is_prose(cells: list[str]) -> bool:
    """A title may begin with "2024" or "440", but "0.5 no signal" is a faulty row of samples."""
    if is_number(cells[0]) and not (cells[0].isdigit() and len(cells[0]) > 1):
        return False
    return any(sum(map(str.isalpha, cell)) > 1 and not is_value(cell) for cell in cells)


def _blanks_lead_to_value(rows: list[Row], index: int) -> bool:
    """Whether empty cells are missing first samples, and not space under a title."""
    following = (cells[0] for _, cells in rows[index : index + _PROBE_ROWS] if cells[0])
    return is_value(next(following, "0"))


def _is_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row is the ",0,1" or "0,1,2" that pandas gives unnamed columns."""
    cells = rows[0][1]
    has_index = not cells[0]
    names = cells[has_index:]
    if len(rows) < 2 or names != [str(number) for number in range(len(names))]:
        return False
    if has_index:
        return rows[1][1][0] == "0"
    return len(names) > 2 and not any(cell.lstrip("-").isdigit() for cell in rows[1][1])


def _check_widths(body: list[Row], numeric: list[int], width: int, separator: str) -> None:
    needed = max(numeric, default=0) + 1
    for line, cells in body:
        # Words after the last column are a note. A number there may be a shifted cell.
        is_note = width > 1 and separator != SPACES and not any(map(is_value, cells[width:]))
        if len(cells) < needed or (any(cells[width:]) and not is_note):
            wrapped = " If one signal runs on from line to line, set column to 'all'."
            raise InputError(
                f"line {line} ({quoted(separator.join(cells))}) has {len(cells)} cells where "
                f"other lines have {width}. Correct it, write NaN for a missing value, or begin "
                "it with # to skip it."
                + (wrapped if line == body[-1][0] and all(map(is_number, cells)) else "")
            )


def _rejoined(cells: list[str]) -> list[str]:
    """Put "time (s)" together again after a split at spaces."""
    names: list[str] = []
    for cell in cells:
        if names and _BRACKETED.fullmatch(cell) and not _BRACKETED.fullmatch(names[-1]):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _names(above: list[list[str]], columns: list[list[str]], separator: str | None) -> list[str]:
    width = len(columns)
    if not above:
        return [""] * width
    names = above[-1]
    if separator == SPACES:
        if width == 1:
            return [" ".join(names)]
        names = _rejoined(names)
    if len(above) > 1 and len(above[-2]) == len(names) > 1 and _is_units_row(names, above[-2]):
        names = [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name
            for name, unit in zip(above[-2], names, strict=True)
        ]
    # R's write.table gives its column of row names no heading.
    first = columns[0][:2]
    has_row_names = all(cell.isdigit() or not is_value(cell) for cell in first)
    if len(names) == width - 1 and separator is not None and has_row_names:
        return ["", *names]
    if any(names[width:]) and separator == SPACES:
        return [""] * width
    return (names + [""] * width)[:width]


def _is_units_row(cells: list[str], previous: list[str]) -> bool:
    return sum(map(bool, previous)) > 1 and (
        all(_BRACKETED.fullmatch(cell) for cell in cells if cell.strip("-"))
        or cells[0].lower() in SECONDS_PER_UNIT
        or cells[1].lower() in SECONDS_PER_UNIT.keys() - {"d"}  # "t, d" are names
    )
