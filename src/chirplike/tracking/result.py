"""The result of following a whole recording."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from chirplike.support.files import StrPath
from chirplike.tracking import storage
from chirplike.tracking.spool import Spool, Table, variance_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

TABLES = storage.TABLES


@dataclass(frozen=True, eq=False)
class Track:
    """A recording followed from end to end, from `chirplike.track` or `chirplike.load`.

    Long tables and sounds stay in temporary files until they are asked for.

    Attributes
    ----------
    model : str
    follows : {"voice", "calls", "frames"}
    sample_rate : float
    name : str
        The file's base name, if there was a file.
    start_s : float
        The time of the first sample. All times count from the start of the file.
    f0_range : (float, float) or None
        The frequencies that were searched: for a voice, those that were given or else found.
    length_s, hop_s : float or None
        Of the frames. A voice's length is None if each frame chose its own.
    p : int or None
        The order, if it was fixed.
    channel : int or None
        From 1, if one channel of a file was chosen, by you or as the strongest.
    hold_s : float or None
        For calls, the longest break within one call, if `hold` was given.
    expansion : float
        The real rate over the one in the file's header, as GUANO metadata or `sample_rate` gave
        it. A track is in real time; an editor shows the file so many times longer and lower.
    notes, warnings : tuple of str
    """

    model: str
    follows: str
    sample_rate: float
    name: str
    start_s: float
    p: int | None
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    tables: dict[str, Table] = field(repr=False)
    waves: dict[str, Spool] = field(repr=False)
    f0_range: tuple[float, float] | None = None
    length_s: float | None = None
    hop_s: float | None = None
    channel: int | None = None
    hold_s: float | None = None
    expansion: float = 1.0

    @property
    def n(self) -> int:
        return len(self.waves["samples"])

    @property
    def duration_s(self) -> float:
        return self.n / self.sample_rate

    @cached_property
    def frames(self) -> "DataFrame":
        """A row per frame or, for calls, per point of the tonal ones' contours."""
        return self._frame("frames")

    @cached_property
    def components(self) -> "DataFrame":
        """A row per component of each frame or call."""
        return self._frame("components")

    @cached_property
    def calls(self) -> "DataFrame":
        """A row per call, with its `doubts`; empty unless calls were followed."""
        return self._frame("calls")

    @cached_property
    def sounds(self) -> "DataFrame":
        """A row per sound above the background, with its verdict; only if calls were followed."""
        return self._frame("sounds")

    @cached_property
    def segments(self) -> "DataFrame":
        """A row per label; empty unless `segments` was given."""
        return self._frame("segments")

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

    def summary(self) -> str:
        """What was found, in words."""
        from chirplike.show.track_summary import summary

        return summary(self)

    def plot(self) -> "Figure":
        """The spectrogram with the track or the calls over it, as a Matplotlib figure."""
        from chirplike.show.figures.track import picture

        return picture(self)

    def save(self, path: StrPath) -> None:
        """Write the whole track, sound included, for `chirplike.load`. The form is NumPy's .npz."""
        storage.write(path, self)

    def _frame(self, table: str) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.tables[table].read(), copy=False)


def load_track(path: StrPath) -> Track:
    return Track(**storage.read_fields(path))
