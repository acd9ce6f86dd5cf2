"""The section that a recording's page leads with: the recording in the model that suits it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from chirplike.models.fitting.result import FitResult
from chirplike.report.component_table import component_cells, lines_of
from chirplike.report.figures import single, style
from chirplike.report.figures.recording import waveform_figure
from chirplike.report.figures.series import can_fold
from chirplike.report.finding import finding, order_text
from chirplike.report.moments import timing_lines
from chirplike.report.pages.html import render
from chirplike.report.pages.players import players
from chirplike.report.summary import window_text


def draw_description(name: str, fit: FitResult, outline: np.ndarray | None, folder: Path) -> None:
    """The fit and, given the file's outline, the window's place in it."""
    figure = single.overview(replace(fit, outline=None), style.new_figure(single.HEIGHT))
    style.set_title(figure, name, f"{fit.model} model", fit.notes)
    style.save(figure, [folder / "fit.png", folder / "fit.pdf"])
    if outline is not None:
        style.save(waveform_figure(name, fit, outline), [folder / "window.png"])


def description_section(fit: FitResult, figures: Path) -> str:
    mean = np.nanmean(fit.samples)
    sounds = {"Original": fit.samples - mean, "Fit": fit.fitted - mean, "Residual": fit.residuals}
    sounds = {title: fit.placing.placed(sound) for title, sound in sounds.items()}
    return render(
        "description.html",
        fit=fit,
        finding=finding(fit),
        window=window_text(fit),
        is_excerpt=fit.outline is not None,
        order=order_text(fit),
        cells=component_cells(fit, tested=True),
        timing=timing_lines(fit, lines_of(fit)),
        folded=not fit.sampling.even and can_fold(fit),
        sounds=None if fit.sampling.is_complex else players(sounds, fit.sample_rate),
        figures=figures,
    )
