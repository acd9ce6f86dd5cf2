"""What the comments of a text file or sheet say about its signal."""

import re
from dataclasses import dataclass, field

from chirplike.io.common.faults import quoted
from chirplike.io.common.quantities import parse_rate
from chirplike.io.tables.splitting import HASH_COMMENT, Line
from chirplike.support.errors import InputError

COMMENT = re.compile(rf"{HASH_COMMENT.pattern}|\s*(?:%|//)")

_SETTING = re.compile(r"([A-Za-z][A-Za-z_ ]{0,20}?)(?: ?[(\[]Hz[)\]])?\s*[:=]\s*(.*)")
_RATE_KEYS = ("samplerate", "samplingrate", "samplingfrequency", "fs")
_MARKS = {"comma": ",", ",": ",", "point": ".", ".": "."}


@dataclass
class Comments:
    lines: list[Line] = field(default_factory=list)
    settings: list[Line] = field(default_factory=list)  # those that mean nothing here
    notes: list[str] = field(default_factory=list)
    rate: float | None = None
    decimal: str | None = None
    _octave_variable_seen: bool = False

    def add(self, number: int, line: str) -> None:
        text = line.strip().lstrip("#%/").strip()
        setting = _SETTING.fullmatch(text)
        if not setting:
            self.lines.append((number, text))
            return
        key, value = re.sub("[_ ]", "", setting[1].lower()), setting[2]
        if key == "note":
            self.notes.append(value)
        elif key.removesuffix("hz") in _RATE_KEYS:
            # A spreadsheet pads every line, comments too, to the width of the table.
            self._set_rate(number, value.rstrip(",;\t "))
        elif key == "decimal":
            self.decimal = _MARKS.get(re.sub(r"(?<=.)[,;\s]+$", "", value.lower()))
            if self.decimal is None:
                raise InputError(f"line {number}: write '# decimal: comma' or '# decimal: point'.")
        elif key == "type" and re.search("matrix|scalar|range", value):
            # Octave puts its variables one under another, where they would pass for one signal.
            if self._octave_variable_seen:
                raise InputError(
                    f"line {number} begins a second Octave variable. Save with 'save -v7', "
                    "or save the signal alone."
                )
            self._octave_variable_seen = True
        else:
            self.settings.append((number, text))

    def _set_rate(self, number: int, value: str) -> None:
        rate = parse_rate(value)
        if rate is None:
            raise InputError(
                f"line {number}: {quoted(value)} is not a clear sample rate. "
                "Write it as in '# sample_rate: 10000'."
            )
        if self.rate not in (None, rate):
            raise InputError(f"line {number} gives a second sample rate. Keep only the right one.")
        self.rate = rate
