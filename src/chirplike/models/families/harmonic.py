"""For voices and instruments: p harmonics of one pitch that may glide and curve.

The harmonics share one envelope. A free slope on each would leave the pitch undetermined.
"""

import math

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.laws import Exponential, Polynomial
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.harmonic_series import (
    best_series,
    harmonic_series,
    prominent,
    with_faint_harmonics,
)
from chirplike.models.model import Model
from chirplike.models.select.ridges import cycles
from chirplike.models.select.trends import nothing
from chirplike.support.errors import InputError

# With fewer periods in the window, harmonics lie so close that they can imitate anything.
_FEWEST_PERIODS = 2.5
_FEWEST_IF_ASKED = 1.5  # a given range rules the imitations out, and one period must still repeat
_SHAPES = 3**3  # refinement reaches about 3 cells each of curvature, swell and bulge


class _Series(Family):
    shown = ("alpha", "amplitude")

    def reported_origin(self, component: Component, sampling: Sampling) -> float:
        return sampling.middle

    def alone(self, start: Solution) -> Solution | None:
        """One line has no pitch to speak of, and nor has a sound of under two periods."""
        found = harmonic_series(self, start.problem, *_pitch_range(start.problem))
        if not found.size or prominent(found, found.noise).sum() < 2 or cycles(found)[0] < 2:
            return None
        return with_faint_harmonics(found)

    def trials(self, component: Component, problem: Problem) -> float:
        # H harmonics turn about H times as fast as the pitch, which has 1/H of the band.
        sampling, top = problem.sampling, abs(component.parameter("alpha")) * component.harmonics
        glides = max(float(top) * sampling.sweep_reach / sampling.span, 1.0)
        return sampling.frequency_cells * glides * _SHAPES


def _starts(problem: Problem) -> Component:
    best = best_series(HARMONIC, nothing(problem), *_pitch_range(problem))[0]
    return best.components[0][None]


HARMONIC: Family = _Series("harmonic", Polynomial(3), Exponential(2), True, search=_starts)


class _OneSeries(Model):
    follows = "voice"

    def check(self, settings: Settings) -> None:
        if len(settings.known) > 1:
            raise InputError(
                "The harmonic model has one pitch. Give only that as known, or set model to "
                "chirp-like."
            )
        if settings.band and settings.f0_range:
            raise InputError("band and f0_range both confine the pitch. Leave one of them out.")
        super().check(settings)

    def selected(self, problem: Problem) -> Solution:
        loud = harmonic_series(HARMONIC, problem, *_pitch_range(problem))
        return with_faint_harmonics(loud) if loud.size and problem.settings.p is None else loud


def _pitch_range(problem: Problem) -> tuple[float, float]:
    """In radians per sample. All p harmonics, or at least one, stay below the Nyquist frequency."""
    sampling, p, given = problem.sampling, problem.settings.p, problem.settings.f0_range
    sample_rate = problem.rate
    per_period, band = 2 * math.pi / sampling.span, sampling.band
    band = band and (max(band[0], -band[1], 0), max(band[1], -band[0]))  # without its sign
    if sampling.known:
        return sampling.known[0], sampling.known[0]
    low = per_period * (_FEWEST_IF_ASKED if given or band else _FEWEST_PERIODS)
    high = (sampling.highest - per_period) / (p or 1)
    if high <= low:
        if (p or 1) == 1:
            raise InputError("This window is too short to show a pitch. Lengthen it.")
        raise InputError(f"{p} harmonics do not fit in this window. Lower p, or lengthen it.")
    factor, unit = (sample_rate / (2 * math.pi), "Hz") if sample_rate else (1.0, "rad/sample")
    name, given = ("band", (band[0] * factor, band[1] * factor)) if band else ("f0_range", given)
    if not given:
        return low, high
    if given[0] >= high * factor or given[1] <= low * factor:
        raise InputError(
            f"{name} is {given[0]:g} to {given[1]:g} {unit}, but this window can show a pitch "
            f"only from {low * factor:.4g} to {high * factor:.4g} {unit}. "
            + (f"Change {name} or the length." if sample_rate else "For Hz, set sample_rate.")
        )
    return max(low, given[0] / factor), min(high, given[1] / factor)


MODEL = _OneSeries(HARMONIC)
