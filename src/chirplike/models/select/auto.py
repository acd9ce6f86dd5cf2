"""Choose among all models: the simplest whose components are resolved and explain the signal."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from chirplike import models
from chirplike.core import limits
from chirplike.core.noise.floor import is_short
from chirplike.core.problem import Problem
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.chirplet import strongest_chirplet
from chirplike.models.model import Model
from chirplike.models.select import shapes, voices
from chirplike.models.select.criterion import penalty
from chirplike.models.select.finishing import finished
from chirplike.models.select.growth import (
    MENDING_LEVEL,
    MENDING_LEVEL_WITH_ENVELOPE,
    Grown,
    confirmed,
)
from chirplike.models.select.trends import nothing
from chirplike.support.errors import InputError

# A richer model gets no credit for precision beyond this share of the signal's energy: below it,
# every real signal departs from every model.
_PRECISION = 1e-3
# From so many steady tones on, growing each rival to that size would take most of the time.
_MANY_TONES = 8


class Auto(Model):
    """The first of its `members` is that of steady tones."""

    def __init__(self, members: Sequence[Model]) -> None:
        super().__init__(*(each for model in members for each in model.families), name=models.AUTO)
        self.members = members

    def check(self, settings: Settings) -> None:
        if settings.p is not None or settings.q is not None:
            raise InputError("auto chooses the order too. Leave p and q out, or name a model.")
        if settings.method == "sequential":
            raise InputError(f"auto has no {settings.method} estimator. Leave method out.")

    def select(self, samples: Samples, settings: Settings, sample_rate: float | None) -> Solution:
        """The chosen fit, with a sentence that says why."""
        if settings.trend is None and settings.constant:
            settings = replace(settings, trend="auto")
        settings, sampling = replace(settings, criterion=None), samples.sampling
        self.members[0].settled(replace(settings, f0_range=None), sampling)  # refuses too few
        model, (chosen, deeper), ground = self._choice(Problem.of(samples, settings), sample_rate)
        if chosen.size:
            chosen = deeper()
            trend = f" with a trend of degree {chosen.terms - 1}" * (chosen.terms > 1)
            reason = f"Chose the {model.name} model{trend}, because {ground}."
        else:
            degree = chosen.terms - 1
            reason = f"Nothing fits{f' but a trend of degree {degree}' * (degree > 0)}: {ground}."
        settings = replace(settings, model=model.name, rates="auto", f0_range=None)
        return finished(chosen, model.settled(settings, sampling)).having(reason=reason)

    def _choice(self, problem: Problem, sample_rate: float | None) -> tuple[Model, Grown, str]:
        sampling, (steady, *others) = problem.sampling, self.members
        grown: dict[Model, Grown] = {}
        found: dict[Model, Solution] = {}

        def enter(model: Model) -> Solution:
            grown[model] = model.describe(problem, sample_rate)
            if (loud := grown[model].loud).size:
                found[model] = loud
            return loud

        if sampling.known:
            enter(steady)
            return steady, grown[steady], "the known frequencies are those of steady tones"
        spare = sampling.distinct - problem.settings.terms - limits.SPARE_SAMPLES
        pitched = [model for model in others if model.has_pitch and model.parameters(2, 0) <= spare]
        is_slow = not voices.may_be_sound(sampling.highest, sample_rate)
        for model in () if is_slow else pitched:
            if voices.is_a_voice(enter(model), sample_rate):
                ground = (
                    "the signal lies on the multiples of one pitch, which stand clear of the noise"
                )
                return model, grown[model], ground

        tones, rivals = enter(steady), [model for model in others if not model.has_pitch]
        if tones.size >= _MANY_TONES:
            rivals = _worth_growing(rivals, problem)
        for model in rivals:
            enter(model)
        for model in pitched:
            if is_slow and (rivals or shapes.lie_on_a_comb(tones)):
                enter(model)
            # One line alone has no pitch to speak of.
            if model in found and len(voices.evident_harmonics(found[model])) < 2:
                del found[model]
        if not found:
            ground = "no model has a component that stands out from the noise"
            return steady, grown[steady]._replace(loud=nothing(problem)), ground

        best, *others = _ranked(found)
        if best in rivals and not tones.size and (steadied := shapes.steadied(found[best])):
            # The search for tones missed what another found, and it may be tones all the same.
            found[steady], grown[steady] = steadied, Grown(steadied, lambda: confirmed(steadied))
            best, *others = _ranked(found)
        family = best.families[0]
        for model in found if family.has_envelope and not family.is_tone else ():
            if shapes.can_ring(model.families[0]) and _rings_down(found[model], found[best]):
                ground = (
                    f"the signal rings down, and the {best.name} model adds little but the "
                    "tone's drift"
                )
                return model, grown[model], ground
        if best in rivals and _are_steady_tones(tones, found[best], is_slow):
            ground = (
                f"the {best.name} model would only bend steady tones to stand in for their "
                "neighbours"
            )
            return steady, grown[steady], ground
        if not rivals and best is steady:
            ground = "the signal is many tones, of which the strongest neither sweeps nor fades"
        elif others:
            ground = _comparison(found[best], others[0].name, found[others[0]])
        else:
            ground = "no other model has a component that stands out from the noise"
        return best, grown[best], ground


def _worth_growing(rivals: list[Model], problem: Problem) -> list[Model]:
    sampling = problem.sampling
    (strongest,) = strongest_chirplet(problem.on(nothing(problem).residuals)).components
    if shapes.sweeps(strongest, sampling):
        return rivals
    if shapes.is_level(strongest, sampling):
        return []
    ringing = [model for model in rivals if shapes.can_ring(model.families[0])]
    return ringing if shapes.fades(strongest, sampling) else rivals


def _rings_down(damped: Solution, best: Solution) -> bool:
    """A pendulum's frequency drifts as it fades, and following that only mends its shape."""
    sampling = best.sampling
    if not all(shapes.fades(shapes.strongest(d), sampling) for d in (damped, best)):
        return False
    return damped.sse - best.sse < MENDING_LEVEL_WITH_ENVELOPE * best.trendless_energy()


def _are_steady_tones(tones: Solution, rival: Solution, is_slow: bool) -> bool:
    """A month of tides has more tones than it can part, so some seem to sweep, swell or fade."""
    whole, sampling = rival.trendless_energy(), rival.sampling
    if tones.size < 3 or tones.sse - rival.sse > MENDING_LEVEL_WITH_ENVELOPE * whole:
        return False
    rows = list(compress(rival.components, rival.energies > MENDING_LEVEL * rival.energies.max()))
    strongest = shapes.strongest(rival)
    if shapes.fades(strongest, sampling):
        return False
    if is_slow and rival.size >= 3:  # in nature, so many cycles are driven, and so steady
        return True
    if shapes.can_ring(strongest.family):
        return any(row.parameter("lambda1") > 0 for row in rows)
    halves, larger = rival.sse < tones.sse / 2, rival.parameters > tones.parameters
    if halves != larger:  # it does better with less, or little better with more
        return larger
    sweeps = any(shapes.sweeps(row, sampling) for row in rows)
    return shapes.is_level(strongest, sampling) and not sweeps


def _comparison(best: Solution, name: str, rival: Solution) -> str:
    def left(solution: Solution) -> str:
        share = max(solution.sse / solution.trendless_energy(), 1e-6)
        return f"{float(f'{100 * share:.2g}'):g}%"

    if left(best) == left(rival) and best.parameters < rival.parameters:
        return f"it is the simplest that fits: the next best, {name}, is larger and no better"
    sampling = best.sampling
    weighted = "weighted " * bool(sampling.colour or np.ptp(sampling.roots[sampling.used]))
    return (
        f"it fits best for its size: with {best.parameters} parameters it leaves {left(best)} of "
        f"the {weighted}variance{' about the trend' * (best.terms > 1)}, where the next best, "
        f"{name}, leaves {left(rival)} with {rival.parameters}"
    )


def _ranked(found: dict[Model, Solution]) -> list[Model]:
    """By BIC, with the noise as loud as it is around the components of the closest fit.

    All get the same trend for this, so that none wins by following red noise.
    """
    terms = max(solution.terms for solution in found.values())
    sse = {model: replace(solution, terms=terms).sse for model, solution in found.items()}
    closest = found[min(sse, key=sse.__getitem__)]
    problem = closest.problem
    noise = np.average(closest.noise, weights=closest.energies)
    noise += _PRECISION * closest.energies.sum() / problem.n
    misfits = {model: (sse[model] - min(sse.values())) / noise for model in found}
    if is_short(problem.sampling):  # the noise rests on few samples, so its tails are long
        spare = max(problem.n - closest.parameters, 1)
        misfits = {model: spare * np.log1p(misfit / spare) for model, misfit in misfits.items()}
    return sorted(found, key=lambda model: misfits[model] + penalty(found[model]))


MODEL = Auto([models.model_of(name) for name in models.NAMES])
