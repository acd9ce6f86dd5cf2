"""Choose among all models: the simplest whose components are resolved and explain the signal."""

import math
from dataclasses import replace

import numpy as np

from chirplike import models
from chirplike.core.components import DURATION_IN_DEVIATIONS, energy_moments
from chirplike.core.samples import Samples
from chirplike.errors import InputError
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.harmonics import pitch, prominent
from chirplike.estimate.selection import Selection
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings
from chirplike.search.gridded import Gridded

# A richer model gets no credit for precision beyond this share of the signal's energy.
_PRECISION = 1e-3
_HIGHEST_VOICE_HZ = 4200  # the top of a piano
# The share that a series must explain: few lines agree by chance more easily than many.
_MANY_LINES, _SHARE_OF_MANY, _SHARE_OF_FEW = 5, 0.5, 0.85
_JITTER = 0.03  # how far a voice spreads a harmonic, as a share of its frequency
_STRAY_SHARE = 0.1
_SKIRT = 10**-2.5  # a line this far below the strongest may be only the skirt of a broad one


def check(settings: Settings) -> None:
    if settings.p is not None or settings.q is not None:
        raise InputError("auto chooses the order too. Leave p and q out, or name a model.")
    if settings.method == "sequential":
        raise InputError(f"auto has no {settings.method} estimator. Leave method out.")


def select(samples: Samples, settings: Settings, sample_rate: float | None) -> Selection:
    """The chosen fit, with a sentence that says why."""
    check(settings)
    if settings.trend is None and settings.constant:
        settings = replace(settings, trend="auto")
    sampling, default = samples.sampling, models.model_named(models.DEFAULT)
    default.settled(replace(settings, f0_range=None), sampling)  # refuses too few samples
    problem = Problem(samples, settings)

    def selected(name: str, description: Description, reason: str) -> Selection:
        own = replace(settings, model=name, rates="auto", f0_range=None)
        settled = models.model_named(name).settled(own, sampling)
        return replace(description.selection(settled), reason=reason)

    if sampling.known:
        tones = default.describe(problem, sample_rate)
        ground = "the known frequencies are those of steady tones"
        return selected(default.name, tones, _reason(default.name, tones, ground))

    harmonic, series = models.model_named("harmonic"), problem.nothing
    if harmonic.parameters(2, 0) <= sampling.distinct - settings.terms - limits.SPARE_SAMPLES:
        series = harmonic.describe(problem, sample_rate)
    numbers = _evident_harmonics(series)
    lines = len(numbers)
    if lines > 1 and _is_a_voice(series, numbers, sample_rate):
        ground = "the signal lies on the multiples of one pitch, which stand clear of the noise"
        return selected("harmonic", series, _reason("harmonic", series, ground))

    # One line alone has no pitch to speak of.
    found = {"harmonic": series} if lines > 1 else {}
    for name in models.NAMES:
        if name != "harmonic":
            found[name] = models.model_named(name).describe(problem, sample_rate)
    found = {name: description for name, description in found.items() if description.size}
    if not found:
        trend = f" but a trend of degree {problem.nothing.terms - 1}" * (problem.nothing.terms > 1)
        reason = f"Nothing fits{trend}: no model has a component that stands out from the noise."
        return selected(models.DEFAULT, problem.nothing, reason)
    best, *others = _ranked(found)
    ground = "no other model has a component that stands out from the noise"
    if others:
        ground = _comparison(found[best], others[0], found[others[0]])
    return selected(best, found[best], _reason(best, found[best], ground))


def _reason(name: str, description: Description, ground: str) -> str:
    trend = f" with a trend of degree {description.terms - 1}" * (description.terms > 1)
    return f"Chose the {name} model{trend}, because {ground}."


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


def _evident_harmonics(series: Description) -> np.ndarray:
    """The numbers of those that stand out. A sound that does not last two periods has none."""
    if not series.size:
        return np.zeros(0, int)
    duration = DURATION_IN_DEVIATIONS * energy_moments(series.rates, series.problem.sampling)[1][0]
    periodic = pitch(series) * duration >= 2 * (2 * math.pi)
    return np.flatnonzero(periodic & prominent(series, series.noise)) + 1


def _is_a_voice(series: Description, numbers: np.ndarray, sample_rate: float | None) -> bool:
    """Whether the series is evident enough to need no contest.

    A contest would be lost: a chirplet for each harmonic follows a real voice's jitter better,
    but says less.
    """
    if sample_rate and pitch(series) * sample_rate / (2 * math.pi) > _HIGHEST_VOICE_HZ:
        return False
    # A low enough pitch has a harmonic near any few tones, but not at low or adjacent numbers.
    strong = numbers[series.energies[numbers - 1] > _SKIRT * series.energies.max()]
    adjacent = np.sum(np.diff(strong) == 1)
    lowest_two = numbers[1] == 2 and series.energies.argmax() < 2
    dense = lowest_two or np.sum(strong <= 6) > 2 or adjacent > 2
    share = _SHARE_OF_MANY if adjacent > 1 or len(strong) >= _MANY_LINES else _SHARE_OF_FEW
    explained = series.sse < (1 - share) * series.trendless_energy()
    return bool(dense and explained and not _has_stray_tone(series))


def _has_stray_tone(series: Description) -> bool:
    """Whether the residual holds a strong tone away from the harmonics. Rumble is below them."""
    sampling = series.problem.sampling
    rest = Gridded.of(series.residuals, sampling, whole_band=True)
    energies = 2 * np.abs(np.fft.rfft(rest.values, 4 * len(rest.values))) ** 2 / rest.weights.sum()
    numbers = np.linspace(0, np.pi / rest.step, len(energies)) / pitch(series)
    reach = np.maximum(_JITTER * numbers, 3 * np.pi / (sampling.span * pitch(series)))
    stray = (np.abs(numbers - np.rint(numbers)) > np.minimum(reach, 0.4)) & (numbers > 0.5)
    return bool(energies[stray].max(initial=0) > _STRAY_SHARE * series.energies.sum())


def _ranked(found: dict[str, Description]) -> list[str]:
    """By BIC, with the noise as loud as it is around the components of the closest fit.

    All get the same trend for this, so that none wins by following red noise.
    """
    terms = max(description.terms for description in found.values())
    sse = {name: replace(description, terms=terms).sse for name, description in found.items()}
    closest = found[min(sse, key=sse.__getitem__)]
    noise = np.average(closest.noise, weights=closest.energies)
    noise += _PRECISION * closest.energies.sum() / closest.problem.n
    return sorted(found, key=lambda name: sse[name] / noise + found[name].penalty)
