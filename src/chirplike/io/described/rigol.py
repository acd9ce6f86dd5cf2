"""CSV from Rigol oscilloscopes, in the three layouts of their families."""

import re
from pathlib import Path

from chirplike.io.common.decoding import head_text
from chirplike.io.common.faults import quoted
from chirplike.io.common.quantities import parse_rate
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import stated_lines, stated_source
from chirplike.io.tables.comments import COMMENT
from chirplike.io.tables.splitting import split_lines
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

# "X,CH1,Start,Increment" over "Sequence,Volt,-0.025,0.000125"; "X,CH1" over "Second,Volt";
# or the one line "CH1V,t0 = -2, tInc = 2e-06".
_TWO_LINES = re.compile(r"x?([,;\t])(ch|d\d|math).*\n(sequence|counter|second)\1")
_ONE_LINE = re.compile(r".*ch\d.*([,;\t])t0=.*tinc=")
_PROBE_LINES = 10


def open_rigol(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, selection, remarks)
    found = _find_header([line for _, line in lines[:_PROBE_LINES]])
    if found is None:
        raise InputError("the Rigol header is damaged. Save it again.")
    first, header = found
    remarks.notes += [f"skipped line {number}, {quoted(line)}" for number, line in lines[:first]]
    rows = split_lines(lines[first:], header[1])
    names = list(rows[0][1])
    while names and not names[-1]:
        names.pop()
    if header.re is _TWO_LINES:
        units = dict(zip(map(str.lower, names), rows[1][1], strict=False))
        is_timed = rows[1][1][0].lower() == "second"
        step = None if is_timed else units.get("increment", "")
        channels = [name for name in names[1:] if name.lower() not in ("start", "increment")]
        names = [
            f"{name} ({unit})" if (unit := units.get(name.lower())) else name for name in channels
        ]
        names, body = ["X (Second)" if is_timed else "X (index)", *names], rows[2:]
    else:
        step = next(
            (name.partition("=")[2] for name in names if name.lower().startswith("tinc")), ""
        )
        names = [re.sub(r"^(CH\d)V$", r"\1 (V)", name) for name in names if "=" not in name]
        body = rows[1:]
    if step is not None:
        seconds = parse_rate(step.removesuffix("s"))
        if seconds is None:
            raise InputError("the Rigol header gives no time between samples. Save it again.")
        comments.rate = float(f"{1 / seconds:.12g}")
        remarks.notes.append(f"Rigol's increment of {seconds:g} s gives {comments.rate:.10g} Hz")
    return stated_source(names, [row for row in body if any(row[1])], comments, selection, remarks)


def _find_header(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    """A spreadsheet may have added quotes, spaces or a title."""
    bare = [re.sub('[" ]', "", line[:300].lower()) for line in lines if line.strip()]
    for index in range(len(bare)):
        text = "\n".join(bare[index : index + 2])
        if match := _TWO_LINES.match(text) or _ONE_LINE.match(text):
            return index, match
    return None


def _recognises(head: bytes, _: str) -> bool:
    return (
        _find_header(
            [
                line
                for line in head_text(head).splitlines()[:_PROBE_LINES]
                if not COMMENT.match(line)
            ]
        )
        is not None
    )


FORMAT = Format(_recognises, open_rigol)
