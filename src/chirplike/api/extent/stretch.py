"""A solution's place in a record, from which it can be carried to another."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.solution import Solution
from chirplike.io.window import Window
from chirplike.models.families.harmonic_series import pitch
from chirplike.models.fitting.preparation import Prepared
from chirplike.models.select import shapes
from chirplike.models.select.criterion import order_row
from chirplike.models.select.finishing import finished, refined
from chirplike.models.select.trends import nothing
from chirplike.models.select.voices import may_be_sound


@dataclass(frozen=True)
class Stretch:
    window: Window
    ready: Prepared
    solution: Solution
    pace: float  # samples of the file to a unit of t
    unfiltered: tuple[float, float] | None = None  # as in `FitResult`

    @property
    def size(self) -> int:
        return self.solution.size

    @property
    def family(self) -> Family:
        """Of its first component."""
        return self.solution.components[0].family

    @property
    def zero(self) -> float:
        """The place in the file at which t is 0."""
        return self.window.start - self.pace * self.solution.sampling.first

    @property
    def variances(self) -> tuple[float, float]:
        """Of the residual, and of the signal."""
        if self.unfiltered:
            return self.unfiltered
        residuals = self.solution.errors[self.solution.sampling.used]
        return float(np.mean(residuals**2)), float(self.solution.problem.samples.kept.var())

    @property
    def is_a_voice(self) -> bool:
        is_series = self.size > 0 and self.family.harmonics
        return is_series and may_be_sound(pitch(self.solution), self.ready.rate)

    @property
    def is_a_call(self) -> bool:
        """A sweep that swells and fades within its window."""
        if not (self.size and shapes.can_be_a_call(self.family)):
            return False
        own = shapes.strongest(self.solution), self.solution.sampling
        return shapes.sweeps(*own) and not shapes.is_level(*own)

    @property
    def rings_down(self) -> bool:
        can_ring = self.size > 0 and shapes.can_ring(self.family)
        return can_ring and shapes.fades(shapes.strongest(self.solution), self.solution.sampling)

    def with_note(self, note: str) -> "Stretch":
        noted = replace(self.ready.recording, notes=(*self.ready.recording.notes, note))
        return replace(self, ready=replace(self.ready, recording=noted))

    def wave_at(self, places: np.ndarray) -> np.ndarray:
        """The components' sum at those samples of the file."""
        return self.solution.wave_at((places - self.zero) / self.pace)

    def refined_on(self, samples: Samples, start: int, pace: float) -> Solution:
        """These components on samples that begin at that `start` in the file."""
        old, zero = self.solution, start - pace * samples.sampling.first
        moved = [c.retimed(self.pace / pace, (self.zero - zero) / pace) for c in old.components]
        moved = [c if c.family.has_envelope else c.about(0.0) for c in moved]
        for alpha in samples.sampling.known if moved else ():  # converting has rounded them
            nearest = np.argmin([abs(c.parameter("alpha") - alpha) for c in moved])
            moved[nearest] = replace(moved[nearest].having(alpha=alpha), held=True)
        problem = Problem.of(samples, old.settings)
        tried = (order_row(nothing(problem)),) * (len(old.tried) > 1)
        carried = replace(old, problem=problem, components=tuple(moved), tried=tried)
        return finished(refined(carried), old.settings)
