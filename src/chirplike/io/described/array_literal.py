"""An array as source code writes it: "c(1, 2)", "[1, 2]" or "x = [1 2; 3 4];"."""

import re
from functools import partial

from chirplike.io.common.decoding import head_text
from chirplike.io.common.faults import check_cells
from chirplike.io.common.source import Format
from chirplike.io.tables.splitting import SPACES, Line, split_line
from chirplike.io.tables.text_file import open_text

_START = re.compile(r"\s*(?:[\w.]+\s*(?:=|<-)\s*)?(?:(?:np\.)?array\()?(c\(|\[)(?!,|\d+,?\])")
_END = re.compile(r"[\])]{1,2}'?;?$")


def _inside(lines: list[Line]) -> list[Line]:
    """A row a line. Other text that begins with a bracket, such as "[ms] [V]", stays as it is."""
    start = _START.match(lines[0][1])
    if not (start and _END.search(lines[-1][1].rstrip())):
        return lines
    lines = [(lines[0][0], lines[0][1][start.end() :]), *lines[1:]]
    lines[-1] = (lines[-1][0], _END.sub("", lines[-1][1].rstrip()))
    lines = [(number, line.strip()) for number, line in lines if line.strip()]
    check_cells(sum(line.count(",") + line.count(";") for _, line in lines))
    is_wrapped_vector = not any(";" in line for _, line in lines) and (
        start[1] == "c(" or all(line.endswith((",", "...")) for _, line in lines[:-1])
    )
    rows: list[Line] = []
    for number, line in lines:
        spaced = line.replace(",", " ")
        if is_wrapped_vector:
            spaced = spaced.removesuffix("...") if len(lines) > 1 else spaced
            rows += [(number, cell) for cell in split_line(spaced, SPACES)]
            check_cells(len(rows))
        else:
            rows += [(number, row) for row in spaced.split(";") if row.strip()]
    return rows


FORMAT = Format(
    lambda head, _: any(map(_START.match, head_text(head).splitlines())),
    partial(open_text, undecorated=_inside),
)
