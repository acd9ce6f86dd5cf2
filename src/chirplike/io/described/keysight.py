"""CSV from Keysight Infiniium oscilloscopes: rows of settings, with a value for each channel.

The samples below are values alone, one column of times and then values, or times and values in
pairs. InfiniiVision's CSV is a plain table, and needs no rules of its own.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirplike.io.columns.choice import chosen_column
from chirplike.io.columns.column import Column
from chirplike.io.common.decoding import head_text
from chirplike.io.common.faults import quoted
from chirplike.io.common.quantities import SECONDS_PER_UNIT, parse_rate
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import stated_lines, stated_source
from chirplike.io.tables.splitting import Row, split_lines
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_REMEDY = "Save it again from the oscilloscope."
_STEP_LINE = re.compile(r'^[ "]*XInc:[ "]*([,;\t]|(?=\d))', re.MULTILINE | re.IGNORECASE)
_LAST_HEADER_ROW = re.compile(r"data:|time tags", re.IGNORECASE)


def open_keysight(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, selection, remarks)
    separator = next((mark[1] for _, line in lines if (mark := _STEP_LINE.match(line))), ",")
    if not separator:  # Keysight's converter of binary files writes "XInc:1e-05"
        lines = [(number, line.replace(":", ":,", 1)) for number, line in lines]
    rows = split_lines(lines, separator or ",")
    last = next((i for i, (_, cells) in enumerate(rows) if _LAST_HEADER_ROW.match(cells[0])), None)
    if last is None:
        raise InputError(f"the Keysight header has no line 'Data:' or 'Time Tags'. {_REMEDY}")
    header, body = [cells for _, cells in rows[:last]], rows[last + 1 :]
    # Some firmware calls both axes' units "Units", and that of time comes first.
    settings = {cells[0].rstrip(": ").lower(): cells[1:] for cells in reversed(header)}
    count = sum(map(bool, settings.get("xinc", [])))
    if not count or not any(any(cells) for _, cells in body):
        raise InputError(f"the Keysight file has no XInc or no samples. {_REMEDY}")
    titles = next((cells[1:] for cells in header if not cells[0] and any(cells)), [])
    titles = (titles + [""] * count)[:count]
    places = _places(body, count)
    channels = [
        Column(value + 1, title, np.arange(2.0))
        for (value, _), title in zip(places, titles, strict=True)
    ]
    chosen = channels.index(chosen_column(channels, channels, selection, remarks))

    def setting(name: str) -> str:
        return "".join(settings.get(name, [])[chosen : chosen + 1])

    unit = setting("xunits") or setting("units") or "second"
    if unit.lower() not in SECONDS_PER_UNIT:
        raise InputError(f"its X unit is {quoted(unit)}, so it is no waveform. Save a channel.")
    step = parse_rate(setting("xinc"))
    if step is None:
        raise InputError(f"XInc is {quoted(setting('xinc'))}, which is no time step. {_REMEDY}")
    comments.rate = float(f"{1 / step / SECONDS_PER_UNIT[unit.lower()]:.12g}")
    remarks.notes.append(f"Keysight's XInc of {step:g} s gives {comments.rate:.10g} Hz")

    value, time = places[chosen]
    body = _only_columns(body, places[chosen])
    points = setting("points")
    if points.isdecimal() and points != str(len(body)):
        remarks.warn(
            "damaged",
            f"the header gives {points} points but the file holds {len(body):,}; used those",
        )
    name = f"{titles[chosen]} ({setting('yunits')})" if setting("yunits") else titles[chosen]
    names = [{value: name, time: f"time ({unit})"}.get(i, "") for i in range(value + 1)]
    selection = replace(selection, channel=None, column=value + 1)
    return stated_source(names, body, comments, selection, remarks)


def _places(body: list[Row], count: int) -> list[tuple[int, int]]:
    """For each channel, the index of its values and of its times, or -1 if it has none."""
    width = max(index + 1 for _, cells in body for index, cell in enumerate(cells) if cell)
    if width == count and any(cells[0] for _, cells in body):
        return [(index, -1) for index in range(count)]
    if width == count + 1:
        return [(index + 1, 0) for index in range(count)]
    if width == 2 * count:
        return [(2 * index + 1, 2 * index) for index in range(count)]
    raise InputError(f"{width} columns of samples do not suit {count} channels. {_REMEDY}")


def _only_columns(body: list[Row], kept: tuple[int, int]) -> list[Row]:
    """With the other cells emptied, so that columns keep their numbers. Channels may end early."""
    rows = [
        (number, [cell if i in kept else "" for i, cell in enumerate(cells[: max(kept) + 1])])
        for number, cells in body
    ]
    filled = [index for index, (_, cells) in enumerate(rows) if any(cells)]
    return rows[filled[0] : filled[-1] + 1] if filled else []


def _recognises(head: bytes, _: str) -> bool:
    text = head_text(head)
    return bool(_STEP_LINE.search(text)) and "xorg:" in text.lower()


FORMAT = Format(_recognises, open_keysight)
