"""Read a file of labels, whose format is told from its content."""

from pathlib import Path

from chirplike.io.common.decoding import decode_file
from chirplike.io.common.faults import PathLike, opening
from chirplike.io.common.source import HEAD_BYTES
from chirplike.io.labels import audacity, rows, textgrid
from chirplike.io.labels.label import Labels
from chirplike.io.labels.table import table_labels
from chirplike.io.tables.workbook import is_spreadsheet, sheet_rows
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks


def read_labels(
    path: PathLike,
    remarks: Remarks,
    tier: int | str | None = None,
    recording: PathLike = "",
    channel: int | None = None,
    encoding: str | None = None,
) -> Labels:
    """In the recording's own time. A table may hold those of other recordings and channels too."""
    own = Remarks()
    with opening(path) as file:
        found = _table_or_tier(file, tier, encoding, own)
        if isinstance(found, rows.Cells):
            if tier is not None:
                own.notes.append("only a TextGrid has tiers, so tier was not used")
            found = table_labels(found, str(recording), channel, own)
    remarks.notes += [f"{file.name}: {note}" for note in own.notes]
    remarks.warnings += [Flag(flag.code, f"{file.name}: {flag}") for flag in own.warnings]
    return found


def _table_or_tier(
    file: Path, tier: int | str | None, encoding: str | None, remarks: Remarks
) -> rows.Cells | Labels:
    if is_spreadsheet(file):
        sheet = next(iter(sheet_rows(file, first_only=True).values()), [])
        return rows.under_header(sheet, ".") or audacity.cells_of(sheet, ".")
    with file.open("rb") as stream:
        if stream.read(HEAD_BYTES).startswith(b"ooBinaryFile"):
            raise InputError(f"this is Praat's binary form. {textgrid.REMEDY}")
    text, guess = decode_file(file, encoding)
    if guess:
        remarks.warn("encoding", guess)
    if textgrid.is_from_praat(text):
        return textgrid.tier_labels(text, tier)
    return rows.headed_text(text) or audacity.bare_text(text)
