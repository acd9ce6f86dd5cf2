"""Excel workbooks."""

import datetime
import warnings
import zipfile
from pathlib import Path
from typing import Any

from chirplike.io.common.faults import check_bytes, check_cells, listing, parsing
from chirplike.io.common.limits import MAX_TEXT_BYTES
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.tables.comments import COMMENT, Comments
from chirplike.io.tables.numerals import is_number
from chirplike.io.tables.splitting import Row
from chirplike.io.tables.table_signal import grid_source
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_REMEDY = "Save it as .xlsx without a password, or as CSV."
_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


def is_spreadsheet(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(4) in (_ZIP_MARK, _OLD_EXCEL_MARK)


def open_spreadsheet(file: Path, selection: Selection, remarks: Remarks) -> Source:
    sheets = sheet_rows(file, wanted=selection.variable)
    counts = {
        name: sum(is_number(cell) for _, cells in rows[:100] for cell in cells)
        for name, rows in sheets.items()
    }
    # A cover sheet may hold a number or two.
    names = [name for name, count in counts.items() if count >= min(8, max(counts.values()))]
    if not any(counts.values()):
        raise InputError(
            "no numbers were found. If the cells are formulas, open the workbook in a "
            "spreadsheet program and save it, so that their values are stored."
        )
    if len(names) > 1:
        raise InputError(
            f"{len(names)} sheets hold numbers. Set variable to one of: {listing(names)}."
        )
    remarks.notes.append(f"used sheet {names[0]!r}")
    rows, comments = [], Comments()
    for number, cells in sheets[names[0]]:
        if COMMENT.match(cells[0]):
            comments.add(number, " ".join(cells))
        else:
            rows.append((number, cells))
    return grid_source(rows, comments, None, selection, remarks)


def sheet_rows(
    file: Path, *, wanted: str | None = None, first_only: bool = False
) -> dict[str, list[Row]]:
    """The non-empty rows, as text, of the wanted sheet or of each visible sheet that has any."""
    import openpyxl

    with (
        file.open("rb") as stream,
        parsing("an .xlsx workbook", _REMEDY),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        _check_archive(zipfile.ZipFile(stream))
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        if wanted is None:
            chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        else:
            chosen = [s for s in book.worksheets if s.title.casefold() == wanted.casefold()]
            if not chosen:
                raise InputError(
                    f"there is no sheet {wanted!r}. "
                    f"Set variable to one of: {listing(book.sheetnames)}."
                )
        sheets, cell_count = {}, 0
        for sheet in chosen:
            rows, cell_count = _rows(sheet, cell_count)
            if rows:
                sheets[sheet.title] = rows
                if first_only:
                    break
    return sheets


def _check_archive(archive: zipfile.ZipFile) -> None:
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError(
            "this is an archive (such as .zip, .npz or .ods), not an .xlsx workbook. "
            "Unpack it, or save the data as CSV, .xlsx or .npy."
        )
    # zipfile never unpacks more than the sizes that the archive declares.
    unpacked = sum(member.file_size for member in archive.infolist())
    check_bytes(unpacked, MAX_TEXT_BYTES, "the unpacked workbook")


def _rows(sheet: Any, cell_count: int) -> tuple[list[Row], int]:
    sheet.reset_dimensions()  # the stated extent is often wrong, and would cut rows off
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cell_count += len(values) or 1
        check_cells(cell_count)
        cells = [_as_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    width = max((len(cells) for _, cells in rows), default=0)
    check_cells(width * len(rows))
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows], cell_count


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value).strip()


FORMAT = Format(lambda head, _: head.startswith((_ZIP_MARK, _OLD_EXCEL_MARK)), open_spreadsheet)
