"""The section of a recording's page about the paper's two models."""

from pathlib import Path
from typing import Any

from chirplike.core.noise.residual_tests import (
    DRIFTING,
    LEVEL,
    STATIONARY,
    TITLES,
    UNCLEAR,
    p_value_text,
    stationarity,
)
from chirplike.models.fitting.result import FitResult
from chirplike.report.component_table import component_cells
from chirplike.report.finding import order_text
from chirplike.report.pages.html import render
from chirplike.report.pages.limits import at_limit
from chirplike.report.pages.players import Players, players
from chirplike.report.summary import criterion_name, window_text
from chirplike.support import bundle

# Differences of BIC below this are conventionally weak evidence.
_CLEAR_DIFFERENCE = 6
_LEVELS = {
    STATIONARY: "The residuals look stationary: they do not drift.",
    UNCLEAR: "The tests disagree on whether the residuals drift, so read the intervals with care.",
    DRIFTING: "The residuals drift, so the intervals cannot be trusted.",
}


def paper_fits_section(
    outcome: dict[str, Any], joint: list[FitResult], figures: Path, already_said: list[str]
) -> str:
    return render(
        "paper_fits.html",
        warnings=[text for text in _warnings(joint) if text not in already_said],
        window=window_text(joint[0]),
        notes=[text for text in joint[0].notes if not bundle.is_stand_in([text])],
        preference=_preference_text(outcome),
        models=[_model(fit, outcome["tests"]) for fit in joint],
        sounds=_players(joint),
        figures=figures,
    )


def _preference_text(outcome: dict[str, Any]) -> str:
    criterion, scores = criterion_name(outcome["criterion"]), outcome["scores"]
    model, margin = min(scores, key=scores.get), max(scores.values()) - min(scores.values())
    if at_limit(outcome["orders"], "joint_chirp", "joint_chirp_like"):
        return "an order is at its limit, so the models cannot be compared."
    if margin < _CLEAR_DIFFERENCE:
        return f"{criterion} hardly separates the models: the {model} model leads by {margin:.1f}."
    return f"{criterion} prefers the {model} model, by {margin:,.0f} (10 or more is strong)."


def _warnings(fits: list[FitResult]) -> list[str]:
    shared = [text for text in fits[0].warnings if all(text in fit.warnings for fit in fits)]
    return shared + [
        f"{fit.model.capitalize()} model. {text}"
        for fit in fits
        for text in fit.warnings
        if text not in shared
    ]


def _model(fit: FitResult, tests: list[dict[str, Any]]) -> dict[str, Any]:
    own = [test for test in tests if (test["model"], test["method"]) == (fit.model, fit.method)]
    return {
        "fit": fit,
        "order": order_text(fit),
        "components": component_cells(fit),
        "residuals": _residuals_text(stationarity(tests, fit.model, fit.method), own),
        "tests": "; ".join(
            f"{TITLES[test['test']]} {p_value_text(test['test'], test['p_value'])}" for test in own
        ),
    }


def _residuals_text(verdict: str | None, tests: list[dict[str, Any]]) -> str:
    if not verdict:
        return "The fit is exact, so there are no residuals to test."
    level = _LEVELS[verdict]
    if any(test["test"] == "ljung_box" and test["p_value"] < LEVEL for test in tests):
        return (
            f"{level} They are not white noise: the intervals allow for that, but the paper's BIC "
            "may then choose too many components."
        )
    return f"{level} They pass as white noise."


def _players(fits: list[FitResult]) -> Players | None:
    mean = fits[0].samples.mean()
    sounds = {"Original": fits[0].samples - mean}
    for fit in fits:
        title = fit.model.capitalize()
        sounds |= {f"{title} fit": fit.fitted - mean, f"{title} residual": fit.residuals}
    return players(sounds, fits[0].sample_rate)
