"""How the samples were weighted, and which stand out, in words."""

import math

import numpy as np

from chirplike.core.noise.outliers import DOMINANT_SHARE, clipping_levels, share_of_outliers
from chirplike.core.recording import Recording
from chirplike.core.spectra import split
from chirplike.models.fitting.result import FitResult
from chirplike.support.flags import Flag, as_flags

_NAMED = 5


def domination(fit: FitResult) -> list[Flag]:
    solution = fit.solution
    if fit.method == "robust" or fit.set_aside.any():
        return []
    residuals = solution.residuals[fit.sampling.used]
    share = share_of_outliers(residuals, solution.parameters, solution.problem.floor)
    if share < DOMINANT_SHARE:
        return []
    verb, they = ("holds", "It") if len(fit.outliers) == 1 else ("hold", "They")
    text = (
        f"A few samples dominate the fit: {_named(fit)} {verb} {math.floor(100 * share)}% of its "
        f"sum of squares. {they} can hide a component or shift it. Set method to robust, which "
        "sets such samples aside."
    )
    return [Flag("outliers", text)]


def reading_flags(fit: FitResult, recording: Recording) -> list[Flag]:
    """The recording's, but for that of clipping once the clipped samples are set aside."""
    flags = as_flags(recording.warnings)
    levels = clipping_levels(split(fit.samples[~np.isnan(fit.samples)]))
    clipped = np.isin(split(fit.samples), levels).reshape(fit.n, -1).any(axis=1)
    dealt_with = clipped.any() and not fit.kept[clipped].any()
    return [flag for flag in flags if not (dealt_with and flag.code == "clipped")]


def weighing_notes(fit: FitResult) -> list[str]:
    notes = []
    if fit.method == "robust" or fit.set_aside.any():
        count = len(fit.outliers)
        aside = (
            f"{count:,} of {count + int(fit.kept.sum()):,} as outlying or clipped: {_named(fit)}"
        )
        notes.append(f"set aside {aside}" if count else "no sample was set aside")
    if fit.method == "robust":
        notes.append(_noise_note(fit))
    if fit.sampling.is_filtered:
        notes.append(
            "the stronger lines outside the band were filtered out, and count as unexplained"
        )
    if fit.error_scale:
        notes.append(
            f"the stated errors are used as relative weights; the residuals scatter "
            f"{fit.error_scale:.2f} times as much, and the intervals follow the residuals"
        )
    return notes


def _noise_note(fit: FitResult) -> str:
    weights = np.ones(fit.n) if fit.weights is None else fit.weights
    own = (weights if fit.errors is None else weights * fit.errors**2)[fit.kept]
    parts = []
    if (decibels := 10 * math.log10(own.max() / own.min())) > 0.01:
        parts.append(f"its level, which varies by {decibels:.0f} dB")
    if colour := fit.sampling.colour:
        lags = len(colour.reflections)
        parts.append(f"its colour, as AR({lags})" if lags else "its correlation over time")
    if not parts:
        return "the noise looks white and steady"
    return f"the noise is weighted by {', and by '.join(parts)}"


def _named(fit: FitResult) -> str:
    """The worst few, counted from 0 in the file as `start` is, with their values."""
    worst = np.sort(fit.outliers[np.argsort(-np.abs(fit.residuals[fit.outliers]))[:_NAMED]])
    start, stride = 0, 1.0
    if fit.source:
        start, stride = fit.source["start"], fit.source["length"] / fit.n or 1.0
    names = [f"{start + round(index * stride)} ({fit.samples[index]:.6g})" for index in worst]
    more = len(fit.outliers) - len(worst)
    return f"sample{'s' * (len(worst) > 1)} {', '.join(names)}" + f" and {more:,} more" * bool(more)
