"""A solution's place in a record, from which it can be carried to another."""

from dataclasses import dataclass, replace

import numpy as np

from chirplike.api.extent.survey import Survey
from chirplike.audio.windows.call import ShortCall
from chirplike.core.family import Family
from chirplike.core.objective import CROWDED
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.solution import Solution
from chirplike.io.window import Window
from chirplike.models.fitting.preparation import Prepared
from chirplike.models.select import shapes
from chirplike.models.select.candidates import vague
from chirplike.models.select.criterion import FEW, order_row
from chirplike.models.select.finishing import finished, refined
from chirplike.models.select.ridges import MISFIT
from chirplike.models.select.trends import nothing
from chirplike.models.sweeps.trains import Train


@dataclass(frozen=True)
class Stretch:
    window: Window
    ready: Prepared
    solution: Solution
    pace: float  # samples of the file to a unit of t
    unfiltered: tuple[float, float] | None = None  # as in `FitResult`
    survey: Survey | None = None  # of the record, if a part of it was sought
    call: ShortCall | None = None  # if it is one
    is_a_sample: bool = False  # of a record that no description holds for
    train: Train | None = None  # in the record, if this is one of its pulses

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
        values = self.solution.sampling.joined(self.solution.problem.samples.kept)
        return float(residuals @ residuals) / len(values), float(values.var())

    @property
    def left(self) -> float:
        """The share of the variance that is not explained."""
        left, total = self.variances
        return left / total

    @property
    def holds(self) -> bool:
        own = self.solution
        return self.size > 0 and own.misfit <= MISFIT and not own.at_limit and self._is_distinct

    @property
    def _is_distinct(self) -> bool:
        """Of the strongest component."""
        return bool(self.solution.linear.inflation[self.solution.energies.argmax()] <= CROWDED)

    @property
    def is_a_series(self) -> bool:
        return self.size > 0 and self.family.harmonics

    @property
    def is_a_voice(self) -> bool:
        return self.is_a_series and self.left < 1 / 2 and len(self.solution.components) <= FEW

    @property
    def rings_down(self) -> bool:
        can_ring = self.size > 0 and shapes.can_ring(shapes.strongest(self.solution).family)
        return (
            can_ring
            and self._is_distinct
            and shapes.fades(shapes.strongest(self.solution), self.solution.sampling)
            and not vague(self.solution).all()
        )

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
