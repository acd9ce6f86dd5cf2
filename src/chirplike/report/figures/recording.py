"""The figures of one recording, each with both models."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chirplike.models.fitting.result import FitResult
from chirplike.report.figures import panels, series, style
from chirplike.report.summary import criterion_name


def fits_figure(name: str, fits: Sequence[FitResult], with_data: bool = True) -> Figure:
    figure = style.new_figure(3.3)
    series.draw_fits(figure.subplots(), fits, with_data)
    return _finished(figure, name, fits, f"{fits[0].method} fits")


def waveform_figure(name: str, fit: FitResult, envelope: np.ndarray) -> Figure:
    """The whole file, from the minima and maxima (points, 2) of equal stretches."""
    figure = style.new_figure(2.7)
    series.draw_outline(figure.subplots(), fit, envelope)
    return _finished(figure, name, [fit], "the window")


def residuals_figure(name: str, fits: Sequence[FitResult]) -> Figure:
    figure = style.new_figure(4.8)
    axes = figure.subplot_mosaic("AA;BC")
    series.draw_residuals(axes["A"], fits)
    panels.draw_autocorrelation(axes["B"], fits)
    panels.draw_residual_spectra(axes["C"], fits)
    return _finished(figure, name, fits, f"{fits[0].method} residuals")


def components_figure(name: str, fits: Sequence[FitResult]) -> Figure:
    figure = style.new_figure(5.8)
    shown = panels.frequency_limits(fits)
    for fit, (left, right) in zip(fits, figure.subplots(len(fits), 2), strict=True):
        panels.draw_spectrum(left, fit, shown)
        left.set_title(f"{fit.model.capitalize()} model", loc="left", fontsize=10)
        panels.draw_time_frequency(right, fit, shown)
    return _finished(figure, name, fits, f"{fits[0].method} components")


def criterion_figure(
    name: str, sequential: Sequence[FitResult], joint: Sequence[FitResult]
) -> Figure:
    figure = style.new_figure(3.5)
    criterion = criterion_name(joint[0].criterion)
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, fits in ((left, sequential), (right, joint)):
        for fit in fits:
            _draw_scores(axes, fit)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        style.tidy(axes, "Components, p + q", "", f"{fits[0].method.capitalize()} estimator")
    left.set_ylabel(f"{criterion} (lower is better)")
    return _finished(figure, name, joint, criterion, columns=4)


def _draw_scores(axes: Axes, fit: FitResult) -> None:
    """The best score at each size, the chosen order and, for the paper's table, the rest of it."""
    line = style.model_style(fit.model)
    sizes = np.array([row["p"] + row["q"] for row in fit.solution.tried])
    scores = np.array([row["score"] for row in fit.solution.tried])
    distinct = np.unique(sizes)
    if fit.method == "sequential" and any(row["q"] for row in fit.solution.tried):
        axes.plot(sizes, scores, ".", color=line["color"], ms=2, alpha=0.5, label="other (p, q)")
        distinct = distinct[distinct <= max(row["p"] for row in fit.solution.tried)]
    axes.plot(distinct, [scores[sizes == size].min() for size in distinct], label=fit.model, **line)
    chosen = next(
        row["score"] for row in fit.solution.tried if (row["p"], row["q"]) == (fit.p, fit.q)
    )
    axes.plot(fit.p + fit.q, chosen, "o", color="black", fillstyle="none", label="chosen")


def _finished(
    figure: Figure, name: str, fits: Sequence[FitResult], subject: str, columns: int = 3
) -> Figure:
    style.legend_below(figure, columns)
    style.set_title(figure, name, subject, fits[0].notes)
    return figure
