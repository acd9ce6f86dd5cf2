"""CSV from those Tektronix oscilloscopes that put their settings beside the samples.

Each channel takes six columns: a setting's name, value and unit, the time, the sample, and a gap.
"""

import re
from pathlib import Path

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import stated_lines, stated_source
from chirplike.io.tables.splitting import split_lines
from chirplike.support.flags import Remarks

_MARK = re.compile(r'^"?Record Length"?([,;\t])(?:(?:(?!\1).)*\1){2}[ "]*[-+]?\d', re.MULTILINE)
_COLUMNS_PER_CHANNEL, _TIME, _SAMPLE = 6, 3, 4
_SETTING_ROWS = 30


def open_tektronix(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, selection, remarks)
    marks = ((index, mark) for index, (_, line) in enumerate(lines) if (mark := _MARK.match(line)))
    first, separator = next(((index, mark[1]) for index, mark in marks), (len(lines), ","))
    rows = [row for row in split_lines(lines[first:], separator) if any(row[1])]
    top = [cells for _, cells in rows[:_SETTING_ROWS]]
    names: list[str] = []
    for start in range(0, len(top[0]) - _SAMPLE if top else 0, _COLUMNS_PER_CHANNEL):
        settings = {cells[start]: cells[start + 1] for cells in top if len(cells) > start + 1}
        time = f"time ({settings.get('Horizontal Units') or 's'})"
        names += ["", "", "", time, settings.get("Source", ""), ""]
    rows = [
        (number, [c * (i % _COLUMNS_PER_CHANNEL >= _TIME) for i, c in enumerate(cells)])
        for number, cells in rows
    ]
    source = stated_source(names, rows, comments, selection, remarks)
    remarks.notes.append("skipped the Tektronix settings beside the samples")
    if re.fullmatch(r"\d+(\.\d+)?([eE]\+?\d\d?)?", top[0][1]) and float(top[0][1]) != len(rows):
        remarks.warn(
            "damaged",
            f"the record length is {float(top[0][1]):,.0f} but the file holds {len(rows):,} "
            "samples; used those",
        )
    return source


FORMAT = Format(lambda head, _: bool(_MARK.search(head_text(head))), open_tektronix)
