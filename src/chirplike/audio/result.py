"""The result of following a whole recording."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chirplike.audio.spool import Spool, Table, variance_of
from chirplike.support.flags import Flag, codes_of

TABLES = ("frames", "components", "calls", "sounds", "segments")


@dataclass(frozen=True, eq=False)
class TrackResult:
    """`chirplike.Track` documents the fields."""

    model: str
    follows: str
    sample_rate: float
    name: str
    start_s: float
    p: int | None
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[Flag, ...] = field(repr=False)
    tables: dict[str, Table] = field(repr=False)
    waves: dict[str, Spool] = field(repr=False)
    f0_range: tuple[float, float] | None = None
    length_s: float | None = None
    hop_s: float | None = None
    channel: int | None = None
    hold_s: float | None = None
    expansion: float = 1.0

    @property
    def flags(self) -> tuple[str, ...]:
        return codes_of(self.warnings)

    @property
    def n(self) -> int:
        return len(self.waves["samples"])

    @property
    def duration_s(self) -> float:
        return self.n / self.sample_rate

    @property
    def samples(self) -> np.ndarray:
        return self.waves["samples"].read().astype(float)

    @property
    def fitted(self) -> np.ndarray:
        """The sound rebuilt from the fits, sample for sample with the input."""
        return self.waves["fitted"].read().astype(float)

    @property
    def residuals(self) -> np.ndarray:
        return self.samples - self.fitted

    @cached_property
    def resynthesis_db(self) -> float | None:
        """The variance of the signal over that of the residuals; None for silence."""
        signal, error = (variance_of(self.blocks(name)) for name in ("samples", "residuals"))
        return float(10 * np.log10(signal / max(error, 1e-30 * signal))) if signal else None

    def blocks(self, sound: str) -> Iterator[np.ndarray]:
        """The "samples", "fitted" or "residuals", a stretch at a time."""
        if sound == "residuals":
            return map(np.subtract, self.blocks("samples"), self.blocks("fitted"))
        return (block.astype(float) for block in self.waves[sound].blocks())
