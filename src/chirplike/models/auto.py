"""Choose among all models: the simplest whose components are resolved and explain the signal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chirplike import models
from chirplike.core.components import LAMBDA1, Kind, in_full
from chirplike.core.samples import Samples
from chirplike.errors import InputError
from chirplike.estimate import shapes
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.growth import MENDING_LEVEL, MENDING_LEVEL_WITH_ENVELOPE
from chirplike.estimate.proposals import best_with_envelope
from chirplike.estimate.selection import Selection
from chirplike.estimate.significance import is_short
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings
from chirplike.models import voices

# A richer model gets no credit for precision beyond this share of the signal's energy: below it,
# every real signal departs from every model.
_PRECISION = 1e-3
# From so many steady tones on, growing each rival to that size would take most of the time.
_MANY_TONES = 8


def check(settings: Settings) -> None:
    if settings.p is not None or settings.q is not None:
        raise InputError("auto chooses the order too. Leave p and q out, or name a model.")
    if settings.method == "sequential":
        raise InputError(f"auto has no {settings.method} estimator. Leave method out.")


def select(
    samples: Samples,
    settings: Settings,
    sample_rate: float | None,
    names: Sequence[str] = models.NAMES,
) -> Selection:
    """The chosen fit among the models with those `names`, with a sentence that says why."""
    if settings.trend is None and settings.constant:
        settings = replace(settings, trend="auto")
    sampling = samples.sampling
    # Refuses too few samples.
    models.model_named(models.DEFAULT).settled(replace(settings, f0_range=None), sampling)
    name, description, ground = _choice(Problem(samples, settings), sample_rate, names)
    model, degree = models.model_named(name), description.terms - 1
    if description.size:
        description = model.deepened(description)
        trend = f" with a trend of degree {description.terms - 1}" * (description.terms > 1)
        reason = f"Chose the {name} model{trend}, because {ground}."
    else:
        reason = f"Nothing fits{f' but a trend of degree {degree}' * (degree > 0)}: {ground}."
    settled = model.settled(replace(settings, model=name, rates="auto", f0_range=None), sampling)
    return replace(description.selection(settled), reason=reason)


def _choice(
    problem: Problem, sample_rate: float | None, names: Sequence[str]
) -> tuple[str, Description, str]:
    sampling, found = problem.sampling, dict[str, Description]()

    def enter(name: str) -> Description:
        if (description := models.model_named(name).describe(problem, sample_rate)).size:
            found[name] = description
        return description

    if sampling.known:
        ground = "the known frequencies are those of steady tones"
        return models.DEFAULT, enter(models.DEFAULT), ground

    spare = sampling.distinct - problem.settings.terms - limits.SPARE_SAMPLES
    series_due = "harmonic" in names and models.model_named("harmonic").parameters(2, 0) <= spare
    is_slow = not voices.may_be_sound(sampling.highest, sample_rate)
    if series_due and not is_slow:
        series_due = False
        if voices.is_a_voice(series := enter("harmonic"), sample_rate):
            ground = "the signal lies on the multiples of one pitch, which stand clear of the noise"
            return "harmonic", series, ground

    tones = enter(models.DEFAULT)
    rivals = [name for name in names if name not in ("harmonic", models.DEFAULT)]
    if tones.size >= _MANY_TONES:
        rivals = _worth_growing(rivals, problem)
    for name in rivals:
        enter(name)
    settled = not rivals
    if series_due and not (settled and not shapes.lie_on_a_comb(tones)):
        enter("harmonic")
    # One line alone has no pitch to speak of.
    if "harmonic" in found and len(voices.evident_harmonics(found["harmonic"])) < 2:
        del found["harmonic"]
    if not found:
        ground = "no model has a component that stands out from the noise"
        return models.DEFAULT, problem.nothing, ground

    best, *others = _ranked(found)
    if best in rivals and not tones.size and (steadied := shapes.steadied(found[best])):
        # The search for tones missed what another found, and it may be tones all the same.
        found[models.DEFAULT] = steadied
        best, *others = _ranked(found)
    if best in ("harmonic", "chirplet") and _rings_down(found.get("damped"), found[best]):
        ground = f"the signal rings down, and the {best} model adds little but the tone's drift"
        return "damped", found["damped"], ground
    if best in rivals and _are_steady_tones(tones, found[best], is_slow):
        ground = f"the {best} model would only bend steady tones to stand in for their neighbours"
        return models.DEFAULT, tones, ground
    if settled and best == models.DEFAULT:
        ground = "the signal is many tones, of which the strongest neither sweeps nor fades"
    elif others:
        ground = _comparison(found[best], others[0], found[others[0]])
    else:
        ground = "no other model has a component that stands out from the noise"
    return best, found[best], ground


def _worth_growing(rivals: list[str], problem: Problem) -> list[str]:
    """Judged by what the strongest component does as a chirplet, which is free to do anything."""
    sampling = problem.sampling
    rates = best_with_envelope(problem.nothing.residuals, sampling, Kind.CHIRPLET, starts=1)
    if shapes.sweeps(rates, sampling):
        return rivals
    if shapes.is_level(rates, sampling):
        return []
    return ["damped"] if shapes.fades(rates, sampling) else rivals


def _rings_down(damped: Description | None, best: Description) -> bool:
    """A pendulum's frequency drifts as it fades, and following that only mends its shape."""
    sampling = best.problem.sampling
    if not damped or not all(shapes.fades(shapes.strongest(d), sampling) for d in (damped, best)):
        return False
    return damped.sse - best.sse < MENDING_LEVEL_WITH_ENVELOPE * best.trendless_energy()


def _are_steady_tones(tones: Description, rival: Description, is_slow: bool) -> bool:
    """A month of tides has more tones than it can part, so some seem to sweep, swell or fade."""
    whole, sampling = rival.trendless_energy(), rival.problem.sampling
    if tones.size < 3 or tones.sse - rival.sse > MENDING_LEVEL_WITH_ENVELOPE * whole:
        return False
    rows = in_full(rival.rates)[rival.energies > MENDING_LEVEL * rival.energies.max()]
    strongest = shapes.strongest(rival)
    if shapes.fades(strongest, sampling):
        return False
    if is_slow and rival.size >= 3:  # in nature, so many cycles are driven, and so steady
        return True
    if rival.kinds[0] == Kind.DAMPED:
        return bool(np.any(rows[:, LAMBDA1] > 0))
    halves, larger = rival.sse < tones.sse / 2, rival.parameters > tones.parameters
    if halves != larger:  # it does better with less, or little better with more
        return larger
    sweeps = any(shapes.sweeps(row, sampling) for row in rows)
    return shapes.is_level(strongest, sampling) and not sweeps


def _comparison(best: Description, name: str, rival: Description) -> str:
    def left(description: Description) -> str:
        share = max(description.sse / description.trendless_energy(), 1e-6)
        return f"{float(f'{100 * share:.2g}'):g}%"

    if left(best) == left(rival) and best.parameters < rival.parameters:
        return f"it is the simplest that fits: the next best, {name}, is larger and no better"
    sampling = best.problem.sampling
    weighted = "weighted " * bool(sampling.colour or np.ptp(sampling.roots[sampling.used]))
    return (
        f"it fits best for its size: with {best.parameters} parameters it leaves {left(best)} of "
        f"the {weighted}variance{' about the trend' * (best.terms > 1)}, where the next best, "
        f"{name}, leaves {left(rival)} with {rival.parameters}"
    )


def _ranked(found: dict[str, Description]) -> list[str]:
    """By BIC, with the noise as loud as it is around the components of the closest fit.

    All get the same trend for this, so that none wins by following red noise.
    """
    terms = max(description.terms for description in found.values())
    sse = {name: replace(description, terms=terms).sse for name, description in found.items()}
    closest = found[min(sse, key=sse.__getitem__)]
    problem = closest.problem
    noise = np.average(closest.noise, weights=closest.energies)
    noise += _PRECISION * closest.energies.sum() / problem.n
    misfits = {name: (sse[name] - min(sse.values())) / noise for name in found}
    if is_short(problem.sampling):  # the noise rests on few samples, so its tails are long
        spare = max(problem.n - closest.parameters, 1)
        misfits = {name: spare * np.log1p(misfit / spare) for name, misfit in misfits.items()}
    return sorted(found, key=lambda name: misfits[name] + found[name].penalty)
