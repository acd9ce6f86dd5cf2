"""One stretch of a record with its components, which can be carried to another."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chirplike.core.components import (
    ALPHA,
    ORIGIN,
    Kind,
    about,
    in_full,
    stretched,
    waveform,
)
from chirplike.estimate import shapes
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.harmonics import pitch
from chirplike.estimate.selection import Selection
from chirplike.fitting.preparation import Prepared
from chirplike.models.voices import may_be_sound
from chirplike.reading.window.choice import Window


@dataclass(frozen=True)
class Stretch:
    window: Window
    ready: Prepared
    selection: Selection
    pace: float  # samples of the file to a unit of t
    unfiltered: tuple[float, float] | None = None  # as in `Fit`

    @property
    def size(self) -> int:
        return len(self.selection.amplitudes)

    @property
    def kind(self) -> Kind | None:
        return Kind(self.selection.kinds[0]) if self.size else None

    @property
    def zero(self) -> float:
        """The place in the file at which t is 0."""
        return self.window.start - self.pace * self.ready.samples.sampling.first

    @cached_property
    def description(self) -> Description:
        problem = Problem(self.ready.samples, self.selection.settings)
        return Description.of(problem, self.selection.kinds, self.selection.arrays[0], self.size)

    @property
    def variances(self) -> tuple[float, float]:
        """Of the residual, and of the signal."""
        if self.unfiltered:
            return self.unfiltered
        samples = self.ready.samples
        residuals = self.selection.trend_and_residuals(samples)[1][samples.sampling.used]
        return float(np.mean(residuals**2)), float(samples.kept.var())

    @property
    def is_a_voice(self) -> bool:
        return self.kind is Kind.HARMONIC and may_be_sound(pitch(self.description), self.ready.rate)

    @property
    def is_a_call(self) -> bool:
        """A sweep that swells and fades within its window."""
        if self.kind is not Kind.CHIRPLET:
            return False
        own = shapes.strongest(self.description), self.ready.samples.sampling
        return shapes.sweeps(*own) and not shapes.is_level(*own)

    @property
    def rings_down(self) -> bool:
        sampling = self.ready.samples.sampling
        return self.kind is Kind.DAMPED and shapes.fades(
            shapes.strongest(self.description), sampling
        )

    def with_note(self, note: str) -> "Stretch":
        noted = replace(self.ready.recording, notes=(*self.ready.recording.notes, note))
        return replace(self, ready=replace(self.ready, recording=noted))

    def wave_at(self, places: np.ndarray) -> np.ndarray:
        """The components' sum at those samples of the file."""
        t = (places - self.zero) / self.pace
        return waveform(*self.selection.arrays, t, self.ready.samples.sampling)

    def rates_for(self, zero: float, pace: float) -> np.ndarray:
        """For another stretch's t."""
        rates = self.selection.arrays[0]
        moved = stretched(in_full(rates), self.pace / pace)
        moved[:, ORIGIN] += (self.zero - zero) / pace
        return moved if rates.shape[1] > 2 else about(moved, 0.0)[:, :2]

    def refined_on(self, target: "Stretch") -> Selection:
        """These components on the target's samples."""
        old, samples = self.selection, target.ready.samples
        rates, known = self.rates_for(target.zero, target.pace), np.array(samples.sampling.known)
        for alpha in known if self.size else ():  # converting has rounded them
            rates[np.abs(rates[:, ALPHA] - alpha).argmin(), ALPHA] = alpha
        start = Description.of(Problem(samples, old.settings), old.kinds, rates, self.size)
        tried = [start.problem.nothing.row] * (len(old.table) > 1)
        start = replace(start, tried=tried, at_limit=old.at_limit).refined()
        return replace(start.selection(old.settings), reason=old.reason)
