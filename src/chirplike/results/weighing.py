"""How the samples were weighted, and which stand out, in words."""

import math
from typing import TYPE_CHECKING

import numpy as np

from chirplike.estimate.criteria import rounding_floor
from chirplike.estimate.outliers import DOMINANT_SHARE, clipping_levels, outlying, share_of_outliers
from chirplike.inputs.recording import is_clipping_warning

if TYPE_CHECKING:
    from chirplike.results.fit import Fit

DOMINATED = "A few samples dominate the fit"
_NAMED = 5


def outliers_of(fit: "Fit") -> np.ndarray:
    present = np.flatnonzero(~np.isnan(fit.samples))
    if fit.method == "robust":
        return np.setdiff1d(present, np.flatnonzero(fit.kept))
    in_order = present[np.argsort(fit.t[present], kind="stable")]
    scaled = fit.estimate.residuals[0, fit.sampling.used] * fit.unit
    return np.sort(in_order[outlying(scaled, fit.parameters, rounding_floor(fit.samples[present]))])


def domination_warnings(fit: "Fit") -> list[str]:
    if fit.method == "robust":
        return []
    scaled = fit.estimate.residuals[0, fit.sampling.used] * fit.unit
    share = share_of_outliers(scaled, fit.parameters, rounding_floor(fit.samples[fit.kept]))
    if share < DOMINANT_SHARE:
        return []
    verb, they = ("holds", "It") if len(fit.outliers) == 1 else ("hold", "They")
    return [
        f"{DOMINATED}: {_named(fit)} {verb} {math.floor(100 * share)}% of its sum of squares. "
        f"{they} can hide a component or shift it. Set method to robust, which sets such samples "
        "aside."
    ]


def reading_warnings(fit: "Fit") -> list[str]:
    """The recording's, but for that of clipping once the clipped samples are set aside."""
    if fit.method != "robust":
        return list(fit.warnings)
    clipped = np.isin(fit.samples, clipping_levels(fit.samples[~np.isnan(fit.samples)]))
    dealt_with = clipped.any() and not fit.kept[clipped].any()
    return [text for text in fit.warnings if not (dealt_with and is_clipping_warning(text))]


def weighing_notes(fit: "Fit") -> list[str]:
    notes = []
    if fit.method == "robust":
        count = len(fit.outliers)
        aside = f"{count:,} of {count + fit.sampling.count:,} as outlying or clipped: {_named(fit)}"
        notes.append(f"set aside {aside}" if count else "no sample was set aside")
        notes.append(_noise_note(fit))
    if fit.error_scale:
        notes.append(
            f"the stated errors are used as relative weights; the residuals scatter "
            f"{fit.error_scale:.2f} times as much, and the intervals follow the residuals"
        )
    return notes


def _noise_note(fit: "Fit") -> str:
    weights = np.ones(fit.n) if fit.weights is None else fit.weights
    own = (weights if fit.errors is None else weights * fit.errors**2)[fit.kept]
    parts = []
    if (decibels := 10 * math.log10(own.max() / own.min())) > 0.01:
        parts.append(f"its level, which varies by {decibels:.0f} dB")
    if fit.colour:
        lags = len(fit.colour.reflections)
        parts.append(f"its colour, as AR({lags})" if lags else "its correlation over time")
    if not parts:
        return "the noise looks white and steady"
    return f"the noise is weighted by {', and by '.join(parts)}"


def _named(fit: "Fit") -> str:
    """The worst few, counted from 0 in the file as `start` is, with their values."""
    worst = np.sort(fit.outliers[np.argsort(-np.abs(fit.residuals[fit.outliers]))[:_NAMED]])
    start, stride = 0, 1.0
    if fit.source:
        start, stride = fit.source["start"], fit.source["length"] / fit.n or 1.0
    names = [f"{start + round(index * stride)} ({fit.samples[index]:.6g})" for index in worst]
    more = len(fit.outliers) - len(worst)
    return f"sample{'s' * (len(worst) > 1)} {', '.join(names)}" + f" and {more:,} more" * bool(more)
