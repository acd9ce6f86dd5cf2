"""Warnings with codes, so that programs need not read their text. The manual explains each."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, get_args

from chirplike.support.errors import ChirplikeWarning

Code = Literal[
    # Of the file
    "damaged",
    "encoding",
    "column",
    "channel",
    "iq",
    "rate",
    "times",
    "left_out",
    "clipped",
    "silent",
    "labels",
    "no_labels",
    # Of a fit
    "empty",
    "order_limit",
    "unresolved",
    "imitation",
    "band_edge",
    "ambiguous",
    "outliers",
    "atypical",
    "misfit",
    "ignored",
    # Of a track
    "out_of_range",
    "octave",
    "echoes",
    "unmeasured",
    "doubtful_calls",
    "other",
]
CODES: tuple[Code, ...] = get_args(Code)


class Flag(str):
    """A warning's text, with its `code`."""

    code: Code

    def __new__(cls, code: Code, text: str) -> "Flag":
        flag = super().__new__(cls, text)
        flag.code = code
        return flag

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return Flag, (self.code, str(self))


@dataclass
class Remarks:
    """What the user is told: plain facts, and what needs a second look."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Flag] = field(default_factory=list)

    def warn(self, code: Code, text: str) -> None:
        self.warnings.append(Flag(code, text))


def as_flags(texts: Iterable[str]) -> tuple[Flag, ...]:
    """A user's own warnings are plain text."""
    return tuple(text if isinstance(text, Flag) else Flag("other", text) for text in texts)


def codes_of(texts: Iterable[str]) -> tuple[Code, ...]:
    return tuple(flag.code for flag in as_flags(texts))


def flags_from(codes: Iterable[Code], texts: Iterable[str]) -> tuple[Flag, ...]:
    return tuple(Flag(code, text) for code, text in zip(codes, texts, strict=True))


def as_cells(flags: Iterable[Flag]) -> dict[str, str]:
    """For a row of a table."""
    flags = list(flags)
    return {"warnings": " ".join(flags), "flags": " ".join(dict.fromkeys(codes_of(flags)))}


def issue(flags: Iterable[str], stacklevel: int = 2) -> None:
    """As Python's warnings. `stacklevel` counts from the caller."""
    for flag in as_flags(flags):
        warning = ChirplikeWarning(str(flag))
        warning.code = flag.code
        warnings.warn(warning, stacklevel=stacklevel + 1)
