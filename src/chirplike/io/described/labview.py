"""LabVIEW Measurement files (.lvm): a file header, then segments with a header each.

The package lvm_read is not used: it reads a damaged cell as NaN and keeps no line numbers.
"""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from chirplike.io.columns.choice import chosen_column
from chirplike.io.columns.column import Column
from chirplike.io.common.decoding import head_text
from chirplike.io.common.faults import listing, quoted
from chirplike.io.common.quantities import count_option, parse_rate, rates_differ
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import stated_lines, stated_source
from chirplike.io.tables.splitting import Row, split_lines
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks

_REMEDY = "Write it again from LabVIEW."
_MARK = re.compile(r'\s*"?LabVIEW Measurement"?\s*?([\t,;\n])')
_SEGMENT_TAGS = {"Channels", "Notes", "Test_Name", "Test_Numbers", "Test_Series", "UUT_Name"}
_ESCAPE = re.compile(r"\\([0-9A-Fa-f]{2})")


@dataclass
class _Segment:
    tags: dict[str, list[str]] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def open_labview(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, replace(selection, variable=None), remarks)
    top = "\n".join(line for _, line in lines[:20])
    declared = re.search(r"^Separator([\t,;])", top, re.MULTILINE)
    segments = _chosen(_segments(split_lines(lines, declared[1] if declared else "\t")), selection)
    first = segments[0]
    rows = [row for segment in segments for row in segment.rows]
    if mark := re.search(r"^Decimal_Separator.([.,])", top, re.MULTILINE):
        comments.decimal = comments.decimal or mark[1]
    names = [_ESCAPE.sub(lambda code: chr(int(code[1], 16)), name) for name in first.names]
    width = names.index("Comment") if "Comment" in names else len(names)
    rows = [(number, cells[:width]) for number, cells in rows]
    dimension = next(filter(None, first.tags.get("X_Dimension", [])[1:]), "Time")

    # Channels may differ in rate and length, so only the chosen one's X column counts.
    names = ["" if name == "X_Value" else name for name in names[:width]]
    filled = {index for _, cells in rows for index, cell in enumerate(cells) if cell}
    channels = [
        Column(i + 1, name, np.empty(0)) for i, name in enumerate(names) if name and i in filled
    ]
    if not channels:
        raise InputError(f"no channel holds samples. {_REMEDY}")
    chosen = chosen_column(channels, channels, selection, remarks).number - 1
    own_x = max(i for i in range(chosen) if first.names[i] == "X_Value")
    names[own_x] = "X_Value (s)" if dimension == "Time" else f"X_Value ({dimension})"
    # A shared X column is the first channel's, and a slower channel's packets are padded.
    is_apart = (
        all(
            _tag(first, tag, chosen) != _tag(first, tag, own_x + 1)
            for tag in ("Samples", "Delta_X")
        )
        and first.names.count("X_Value") == 1
    )
    kept = (chosen,) if is_apart else (own_x, chosen)
    rows = [
        (number, [cell if i in kept else "" for i, cell in enumerate(cells)])
        for number, cells in rows
    ]
    rows = [row for row in rows if any(row[1]) or not is_apart]
    has_times = any(rows[0][1][own_x : own_x + 1])
    while len(rows) > 1 and not any(rows[-1][1]):
        rows.pop()
    selection = replace(selection, channel=None, column=chosen + 1, variable=None)
    source = stated_source(names, rows, comments, selection, remarks)

    packet = _tag(first, "Samples", chosen)
    if packet.isdecimal() and len(packet) < 10 and int(packet) and len(rows) % int(packet):
        remarks.warn(
            "damaged",
            f"the header gives {int(packet):,} samples at a time but the file holds "
            f"{len(rows):,}, so it may be cut short",
        )
    if len(segments) > 1:
        (remarks.notes if has_times else remarks.warnings).append(
            Flag(
                "times",
                f"joined {len(segments)} segments; if they do not follow one another without a "
                "pause, set variable to a segment's number",
            )
        )
    if dimension != "Time":
        remarks.warn("times", f"the X dimension is {quoted(dimension)}, not time")
    elif not source.rate and source.times is None:
        step = _tag(first, "Delta_X", chosen)
        return source.at_rate(selection.sample_rate or _rate_from_step(step, packet, remarks))
    return source


def _segments(rows: list[Row]) -> list[_Segment]:
    segments, is_special = [_Segment()], False
    for number, cells in rows:
        tag, segment = cells[0], segments[-1]
        if tag in ("***Start_Special***", "***End_Special***"):
            is_special = tag == "***Start_Special***"
        elif is_special or not any(cells):
            continue
        elif segment.names and tag not in (*_SEGMENT_TAGS, "X_Value", "LabVIEW Measurement"):
            segment.rows.append((number, cells))
        else:
            if segment.names:
                segments.append(segment := _Segment(dict(segment.tags)))
            if tag == "X_Value":
                segment.names = [cell for cell in cells if cell]
            else:
                segment.tags[tag] = cells
    if is_special:
        raise InputError(f"a special block is not closed, so the file is damaged. {_REMEDY}")
    return [segment for segment in segments if segment.rows and len(segment.names) > 1]


def _chosen(segments: list[_Segment], selection: Selection) -> list[_Segment]:
    if not segments:
        raise InputError(f"there are no samples under a line that begins with X_Value. {_REMEDY}")
    wanted = count_option("variable (the segment)", selection.variable)
    choices = f"Set variable to one of: {listing(range(1, len(segments) + 1))}."
    if wanted and wanted > len(segments):
        raise InputError(f"there is no segment {wanted}. {choices}")
    if wanted:
        return [segments[wanted - 1]]
    if len({(*s.names, *s.tags.get("Delta_X", ())) for s in segments}) > 1:
        raise InputError(f"its segments differ in their channels or rates. {choices}")
    return segments


def _tag(segment: _Segment, name: str, column: int) -> str:
    return "".join(segment.tags.get(name, [])[column : column + 1])


def _rate_from_step(step: str, packet: str, remarks: Remarks) -> float:
    """LabVIEW rounds Delta_X to six decimals, and writes 1 where it knows of no timing."""
    step = step.replace(",", ".")
    seconds = parse_rate(step) if re.fullmatch(r"[\d.]+([Ee][+-]?\d{1,2})?", step) else None
    if seconds is None:
        raise InputError(f"there are no times, and Delta_X is {quoted(step)}. {_REMEDY}")
    rate = float(f"{1 / seconds:.7g}")
    remarks.notes.append(f"Delta_X of {step} s gives a sample rate of {rate:.10g} Hz")
    half_digit = 0.5 * 10.0 ** int(Decimal(step).as_tuple().exponent)
    if seconds == 1 and packet == "1":
        raise InputError(
            "Delta_X is LabVIEW's default of 1 s. Set the sample rate (--sample-rate)."
        )
    if rate != float(f"{rate:.3g}") and rates_differ(seconds, seconds + half_digit):
        raise InputError(
            f"Delta_X is rounded, so the rate lies between {1 / (seconds + half_digit):.6g} and "
            f"{1 / (seconds - half_digit):.6g} Hz. Set the sample rate (--sample-rate)."
        )
    return rate


FORMAT = Format(lambda head, _: bool(_MARK.match(head_text(head))), open_labview)
