"""The steps that text formats share once their own rules have named the columns."""

from collections.abc import Callable
from pathlib import Path

from chirplike.io.common.faults import check_cells, warn_if_cut_short
from chirplike.io.common.source import Selection, Source
from chirplike.io.tables.comments import Comments
from chirplike.io.tables.header_and_body import Layout
from chirplike.io.tables.splitting import SPACES, Line, Row, split_lines
from chirplike.io.tables.table_signal import layout_source
from chirplike.io.tables.text_file import content_lines, read_text
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks


def stated_lines(file: Path, selection: Selection, remarks: Remarks) -> tuple[list[Line], Comments]:
    """The lines of a file whose writer ends every line, without empty ones and comments."""
    selection.refuse_variable()
    text = read_text(file, selection, remarks)
    warn_if_cut_short(text, remarks.warnings)
    return content_lines(text)[:2]


def stated_source(
    names: list[str], rows: list[Row], comments: Comments, selection: Selection, remarks: Remarks
) -> Source:
    if not rows:
        raise InputError("the file has a header but no samples. Export it again.")
    width = len(names)
    check_cells(width * len(rows))
    for number, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {number} has more cells than the header has columns, so the file is "
                "damaged. Correct the line, or export it again."
            )
    columns = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(width)]
    layout = Layout(names, columns, lambda index: f"line {rows[index][0]}", [])
    return layout_source(layout, comments, selection, remarks, is_sheet=False)


def printout_source(
    file: Path,
    value_lines: Callable[[list[Line]], list[Line]],
    selection: Selection,
    remarks: Remarks,
) -> Source:
    """One signal that runs on through the lines that `value_lines` picks out."""
    selection.refuse_variable()
    lines, comments, _ = content_lines(read_text(file, selection, remarks))
    rows = split_lines(value_lines(lines), SPACES)
    values = [(number, [cell]) for number, cells in rows for cell in cells]
    if selection.column == "all":
        selection = Selection()
    return stated_source([""], values, comments, selection, remarks)
