"""Choose among all models: the simplest whose components are resolved and explain the signal."""

import math
from dataclasses import replace

import numpy as np

from chirplike import models
from chirplike.errors import InputError
from chirplike.estimate.description import Description, Problem
from chirplike.estimate.harmonics import pitch, prominent
from chirplike.estimate.orders import Selection
from chirplike.settings import Settings

# A richer model gets no credit for precision beyond this share of the signal's energy.
_PRECISION = 1e-3
_HIGHEST_VOICE_HZ = 4200  # the top of a piano
_VOICE_LINES = 3
_VOICE_SHARE = 0.5
_STRAY_SHARE = 0.1


def check(settings: Settings) -> None:
    if settings.p is not None or settings.q is not None:
        raise InputError("auto chooses the order too. Leave p and q out, or name a model.")
    if settings.method != "joint":
        raise InputError(f"auto has no {settings.method} estimator. Leave method out.")


def choose(y: np.ndarray, settings: Settings, sample_rate: float | None) -> tuple[Selection, str]:
    """The chosen fit, and a sentence that says why."""
    check(settings)
    if settings.trend is None and settings.constant:
        settings = replace(settings, trend="auto")
    problem = Problem(y, settings)

    def selected(name: str, description: Description) -> Selection:
        own = replace(settings, model=name, rates="auto", f0_range=None)
        return description.selection(models.model_named(name).settled(own, len(y)))

    series = models.model_named("harmonic").describe(problem, sample_rate)
    lines = int(prominent(series).sum()) if series.size else 0
    if lines >= _VOICE_LINES and _is_a_voice(series, sample_rate):
        ground = f"{lines} harmonics of one pitch stand out from the noise"
        return selected("harmonic", series), _reason("harmonic", series, ground)

    # One line alone has no pitch to speak of.
    found = {"harmonic": series} if lines > 1 else {}
    for name in models.NAMES:
        if name != "harmonic":
            found[name] = models.model_named(name).describe(problem, sample_rate)
    found = {name: description for name, description in found.items() if description.size}
    if not found:
        trend = f" but a trend of degree {problem.nothing.terms - 1}" * (problem.nothing.terms > 1)
        reason = f"Nothing fits{trend}: no model has a component that stands out from the noise."
        return selected(models.DEFAULT, problem.nothing), reason
    best, *others = _ranked(found)
    ground = "no other model has a component that stands out from the noise"
    if others:
        ground = (
            f"it fits best for its size: it leaves {_account(found[best])}, and the next best, "
            f"{others[0]}, leaves {_account(found[others[0]])}"
        )
    return selected(best, found[best]), _reason(best, found[best], ground)


def _reason(name: str, description: Description, ground: str) -> str:
    trend = f" with a trend of degree {description.terms - 1}" * (description.terms > 1)
    return f"Chose the {name} model{trend}, because {ground}."


def _account(description: Description) -> str:
    share = max(description.sse / description.trendless_energy(), 1e-6)
    return (
        f"{float(f'{100 * share:.2g}'):g}% of the variance with {description.parameters} parameters"
    )


def _is_a_voice(series: Description, sample_rate: float | None) -> bool:
    """Whether the series is evident enough to need no contest.

    A contest would be lost: a chirplet for each harmonic follows a real voice's jitter better,
    but says less.
    """
    if sample_rate and pitch(series) * sample_rate / (2 * math.pi) > _HIGHEST_VOICE_HZ:
        return False
    numbers = np.flatnonzero(prominent(series)) + 1
    # A low enough pitch has a harmonic near any few tones, but not at neighbouring numbers.
    neighbours = np.sum(np.diff(numbers) == 1) >= 2 or numbers[_VOICE_LINES - 1] <= 2 * _VOICE_LINES
    explained = series.sse < (1 - _VOICE_SHARE) * series.trendless_energy()
    return bool(neighbours and explained and not _has_stray_tone(series))


def _has_stray_tone(series: Description) -> bool:
    """Whether the residual holds a strong tone away from the harmonics. Rumble is below them."""
    n = series.problem.n
    energies = 2 * np.abs(np.fft.rfft(series.residuals, 4 * n)) ** 2 / n
    numbers = np.linspace(0, np.pi, len(energies)) / pitch(series)
    stray = (np.abs(numbers - np.rint(numbers)) > 0.25) & (numbers > 0.5)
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
