"""CSV from Rigol oscilloscopes, in the three layouts of their families."""

import re
from pathlib import Path

from chirplike.errors import InputError
from chirplike.reading.common.decoding import head_text
from chirplike.reading.common.quantities import parse_rate
from chirplike.reading.common.source import Format, Remarks, Selection, Source
from chirplike.reading.described.stated_table import stated_lines, stated_source
from chirplike.reading.tables.splitting import split_lines

# "X,CH1,Start,Increment" over "Sequence,Volt,-0.025,0.000125"; "X,CH1" over "Second,Volt";
# or the one line "CH1V,t0 = -2, tInc = 2e-06".
_TWO_LINES = re.compile(r"X?([,;\t])(CH|D\d|MATH).*\n\s*(Sequence|Counter|Second)\1", re.IGNORECASE)
_ONE_LINE = re.compile(r".*CH\d.*([,;\t]) ?t0 ?=.*tInc ?=")


def open_rigol(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, selection, remarks)
    header = _header("\n".join(line for _, line in lines[:2]))
    rows = split_lines(lines, header[1] if header else ",")
    names = list(rows[0][1]) if rows else []
    while names and not names[-1]:
        names.pop()
    if header and header.re is _TWO_LINES:
        units = dict(zip(names, rows[1][1], strict=False))
        is_timed = rows[1][1][0].lower() == "second"
        step = None if is_timed else units.get("Increment", "")
        channels = [name for name in names[1:] if name not in ("Start", "Increment")]
        names = [f"{name} ({units[name]})" if units.get(name) else name for name in channels]
        names, body = ["X (Second)" if is_timed else "X (index)", *names], rows[2:]
    else:
        step = next((name.partition("=")[2] for name in names if name.startswith("tInc")), "")
        names = [re.sub(r"^(CH\d)V$", r"\1 (V)", name) for name in names if "=" not in name]
        body = rows[1:]
    if step is not None:
        seconds = parse_rate(step.removesuffix("s"))
        if seconds is None:
            raise InputError("the Rigol header gives no time between samples. Save it again.")
        comments.rate = float(f"{1 / seconds:.12g}")
        remarks.notes.append(f"Rigol's increment of {seconds:g} s gives {comments.rate:.10g} Hz")
    return stated_source(names, [row for row in body if any(row[1])], comments, selection, remarks)


def _header(text: str) -> re.Match[str] | None:
    return _TWO_LINES.match(text) or _ONE_LINE.match(text[:300])


FORMAT = Format(lambda head, _: _header(head_text(head)) is not None, open_rigol)
