"""One recording's part of the report, as a page of its own."""

from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from chirplike.infer.residual_tests import LEVEL, TITLES, p_value_text
from chirplike.results.doubts import AT_LIMIT
from chirplike.results.fit import Fit
from chirplike.show.component_table import component_cells
from chirplike.show.finding import order_text
from chirplike.show.pages.html import AUDIBLE_RATES, audio_uri, render
from chirplike.show.summary import criterion_name, window_text

# Differences of BIC below this are conventionally weak evidence.
_CLEAR_DIFFERENCE = 6


def recording_page(name: str, outcome: dict[str, Any], joint: list[Fit], figures: Path) -> str:
    if "error" in outcome:
        return render("recording.html", name=name, error=outcome["error"])
    return render(
        "recording.html",
        name=name,
        error=None,
        window=window_text(joint[0]),
        notes=joint[0].notes,
        warnings=_warnings(joint),
        preference=preference_text(outcome),
        models=[_model(fit, outcome["tests"]) for fit in joint],
        players=_players(joint),
        figures=figures,
    )


def section_of(page: Path) -> Markup:
    """The content of a page written by `recording_page`, to be placed in the report."""
    text = page.read_text(encoding="utf-8")
    return Markup(text[text.index("<article>") : text.rindex("</main>")])


def preferred_model(outcome: dict[str, Any]) -> tuple[str, float]:
    """The model whose joint fit scores better, and by how much."""
    scores = outcome["scores"]
    return min(scores, key=scores.get), max(scores.values()) - min(scores.values())


def preference_text(outcome: dict[str, Any]) -> str:
    criterion, (model, margin) = criterion_name(outcome["criterion"]), preferred_model(outcome)
    if any(warning.startswith(AT_LIMIT) for warning in outcome["warnings"]):
        return (
            f"{criterion} prefers the {model} model, by {margin:,.0f}, but an order is at its "
            "limit, so this is weak evidence."
        )
    if margin < _CLEAR_DIFFERENCE:
        return f"{criterion} hardly separates the models: the {model} model leads by {margin:.1f}."
    return f"{criterion} prefers the {model} model, by {margin:,.0f} (10 or more is strong)."


def _warnings(fits: list[Fit]) -> list[str]:
    shared = [text for text in fits[0].warnings if all(text in fit.warnings for fit in fits)]
    return shared + [
        f"{fit.model.capitalize()} model. {text}"
        for fit in fits
        for text in fit.warnings
        if text not in shared
    ]


def _model(fit: Fit, tests: list[dict[str, Any]]) -> dict[str, Any]:
    own = [test for test in tests if (test["model"], test["method"]) == (fit.model, fit.method)]
    return {
        "fit": fit,
        "order": order_text(fit.model, fit.p, fit.q),
        "components": component_cells(fit),
        "residuals": _residuals_text({test["test"]: test["p_value"] < LEVEL for test in own}),
        "tests": "; ".join(
            f"{TITLES[test['test']]} {p_value_text(test['test'], test['p_value'])}" for test in own
        ),
    }


def _residuals_text(rejected: dict[str, bool]) -> str:
    if not rejected:
        return "The fit is exact, so there are no residuals to test."
    votes = [rejected["adf"], rejected["adf_selected_lags"], not rejected["kpss"]]
    if all(votes):
        level = "The residuals look stationary: they do not drift."
    elif any(votes):
        level = (
            "The tests disagree on whether the residuals drift, so read the intervals with care."
        )
    else:
        level = "The residuals drift, so the intervals cannot be trusted."
    if rejected["ljung_box"]:
        return (
            f"{level} They are not white noise: the intervals allow for that, but the paper's BIC "
            "may then choose too many components."
        )
    return f"{level} They pass as white noise."


def _players(fits: list[Fit]) -> dict[str, str]:
    rate, mean = fits[0].sample_rate, fits[0].samples.mean()
    if not rate or not AUDIBLE_RATES[0] <= rate <= AUDIBLE_RATES[1]:
        return {}
    sounds = {"Original": fits[0].samples - mean}
    for fit in fits:
        title = fit.model.capitalize()
        sounds |= {f"{title} fit": fit.fitted - mean, f"{title} residual": fit.residuals}
    gain = 0.7 / max(np.abs(sound).max() for sound in sounds.values())
    return {title: audio_uri(gain * sound, rate) for title, sound in sounds.items()}
