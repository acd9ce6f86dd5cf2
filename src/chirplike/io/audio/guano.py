"""The true rate of a time-expanded bat recording, from its GUANO metadata."""

import re
from pathlib import Path

from chirplike.io.audio.wav_header import find_chunk
from chirplike.io.common.faults import quoted
from chirplike.io.common.quantities import parse_rate
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_FIELD = re.compile(r"^\s*(TE|Samplerate)\s*:(.*)", re.MULTILINE)


def true_rate(file: Path, header_rate: float, remarks: Remarks) -> float:
    """By the specification, Samplerate is the header's rate times the expansion TE."""
    text = find_chunk(file, b"guan").decode(errors="replace").replace("\0", " ")
    fields = {key: value.strip() for key, value in _FIELD.findall(text)}
    expansion = parse_rate(fields.get("TE") or 1)
    if expansion is None:
        raise InputError(
            f"its GUANO metadata give the time expansion as {quoted(fields['TE'])}, which is no "
            "factor. Correct the field TE, or export the sound without metadata."
        )
    stated = parse_rate(fields.get("Samplerate"))
    rate = header_rate * expansion
    if stated and abs(stated - rate) < expansion:  # the header holds a whole number
        rate = stated
    elif stated:
        rate = header_rate if stated == header_rate else rate
        remarks.warn(
            "rate",
            f"its GUANO metadata (Samplerate {stated:.10g}, TE {expansion:g}) disagree with the "
            f"header's {header_rate:.10g} Hz; used {rate:.10g} Hz; if that is wrong, set the "
            "sample rate",
        )
    if rate != header_rate:
        remarks.notes.append(
            f"undid the {expansion:g}-fold time expansion in the GUANO metadata: the rate is "
            f"{rate:.10g} Hz, not the header's {header_rate:.10g} Hz, and times are real times"
        )
    return rate
