"""What to track, and the checks that the request makes sense."""

import os
from dataclasses import dataclass

from chirplike.core import limits
from chirplike.core.settings import Settings
from chirplike.io.common.quantities import parse_span
from chirplike.models import AUTO, model_of
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath

DEFAULT_MODEL = "harmonic"


@dataclass(frozen=True)
class TrackSettings:
    """The options of `chirplike.track`, which documents them."""

    model: str = DEFAULT_MODEL
    f0_range: tuple[float, float] | None = None
    length: int | str | None = None
    hop: int | str | None = None
    p: int | None = None
    q: int | None = None
    start: int | str | None = None
    end: int | str | None = None
    hold: int | str | None = None
    segments: StrPath | None = None
    tier: int | str | None = None

    def __post_init__(self) -> None:
        if self.model == AUTO:
            raise InputError(
                "A track does not choose its model. Set model to harmonic for a voice, or to "
                "chirplet for calls."
            )
        if model_of(self.model).follows_ridges:
            raise InputError(
                "A track has no sweep model. Use describe for a sweep's law, or set model to "
                "chirplet for the contour of each call."
            )
        model_of(self.model).check(Settings(self.model, p=self.p, q=self.q))
        checked = Settings(self.model, p=self.p, f0_range=self.f0_range)
        object.__setattr__(self, "p", checked.p)
        object.__setattr__(self, "f0_range", checked.f0_range)
        if self.p == 0 and not self.q:
            raise InputError("p is 0, which leaves nothing to track. Raise it, or leave it out.")
        for name in ("length", "hop"):
            if (span := parse_span(name, getattr(self, name))) and not span.amount:
                raise InputError(f"{name} is 0. Give samples or a time, such as 10ms.")
        for name in ("start", "end", "hold"):
            parse_span(name, getattr(self, name))
        if self.f0_range and self.follows == "frames":
            raise InputError(
                f"f0_range does not apply to the {self.model} model frame by frame. Leave it out."
            )
        if self.hold is not None and self.follows != "calls":
            raise InputError(
                "hold joins the parts of a call, and applies to nothing else. Leave it out, or "
                "set model to chirplet, without length and hop."
            )
        if self.segments is not None:
            self._check_segments()

    def _check_segments(self) -> None:
        if not isinstance(self.segments, str | os.PathLike) or self.segments == "":
            raise InputError("segments must be the path of a file of labels, or auto.")
        if self.follows == "frames":
            raise InputError(
                f"segments does not apply to the {self.model} model frame by frame. Set model to "
                "harmonic for a voice, or to chirplet for calls, without length and hop."
            )

    def refuse_lone_tier(self) -> None:
        """Apart from the other checks, since a workflow's sheet may yet name the labels."""
        if self.tier is not None and self.segments is None:
            raise InputError(
                "tier chooses among labels, but none are given. Set segments to their file, or "
                "to auto."
            )

    @property
    def follows(self) -> str:
        """One of "voice", "calls" and "frames". Asking for frames rules out calls."""
        follows = model_of(self.model).follows
        framed = self.length is not None or self.hop is not None
        return "frames" if follows == "calls" and framed else follows

    def samples(self, name: str, rate: float) -> float | None:
        """`length`, `hop` or `hold`, unrounded, so that frames stay on round times at any rate."""
        span = parse_span(name, getattr(self, name))
        if span is None:
            return None
        samples = span.amount * rate if span.in_seconds else span.amount
        if samples < 1 and name != "hold":
            raise InputError(
                f"{name} is {getattr(self, name)!r}, under one sample at {rate:g} Hz. Raise it."
            )
        return min(samples, 2.0**53)

    def part(self, count: int, rate: float, file_rate: float, start_s: float = 0.0) -> range:
        """Which of `count` samples lie from `start` to `end`, which count as in the file."""

        def place(name: str, default: int) -> int:
            if (span := parse_span(name, getattr(self, name))) is None:
                return default
            seconds = span.amount if span.in_seconds else span.amount / file_rate
            return round(min(max((seconds - start_s) * rate, 0), count))

        part = range(place("start", 0), place("end", count))
        if len(part) < min(limits.MIN_SAMPLES, count):
            given = {name: getattr(self, name) for name in ("start", "end")}
            asked = " and ".join(f"{name} is {x!r}" for name, x in given.items() if x is not None)
            raise InputError(
                f"{asked}, which leaves {len(part)} samples of a signal from {start_s:g} to "
                f"{start_s + count / rate:g} s. Set start and end within it, with their unit, "
                "such as 1s and 5s."
            )
        return part


def band_below_nyquist(band: tuple[float, float], rate: float) -> tuple[float, float]:
    if band[1] > rate / 2:
        raise InputError(
            f"f0_range is {band[0]:g} to {band[1]:g} Hz, but a sample rate of {rate:g} Hz holds "
            f"nothing above {rate / 2:g} Hz. Lower f0_range, or check the sample rate."
        )
    return band
