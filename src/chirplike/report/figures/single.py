"""The figure of one fit."""

from matplotlib.figure import Figure

from chirplike.models.fitting.result import FitResult
from chirplike.report.figures import panels, series, style, sweeps

HEIGHT = 7.5


def overview(fit: FitResult, figure: Figure | None = None) -> Figure:
    """Draw on `figure`, or on a new one that `pyplot.show` knows of."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(style.WIDTH, HEIGHT), layout="constrained")
    if any(own.family.follows_ridges for own in fit.solution.components):
        _draw_sweeps(fit, figure)
    else:
        _draw_waves(fit, figure)
    style.legend_below(figure, columns=2 if fit.outline is None else 3)
    style.set_title(
        figure, fit.source["name"] if fit.source else "", f"{fit.method} fit", fit.notes
    )
    return figure


def _draw_sweeps(fit: FitResult, figure: Figure) -> None:
    has_outline = fit.outline is not None
    axes = figure.subplots(2 + has_outline, height_ratios=[1] * has_outline + [3, 3])
    if fit.outline is not None:
        series.draw_outline(axes[0], fit, fit.outline, "Signal")
    sweeps.draw(axes[-2], axes[-1], fit)


def _draw_waves(fit: FitResult, figure: Figure) -> None:
    if fit.outline is None:
        axes = figure.subplot_mosaic("AA;BB;CD", height_ratios=[3, 2, 3])
    else:
        axes = figure.subplot_mosaic("FF;AA;BB;CD", height_ratios=[1, 3, 2, 3])
        series.draw_outline(axes["F"], fit, fit.outline, "Signal")
    shown = panels.frequency_limits([fit])
    series.draw_fits(axes["A"], [fit])
    series.draw_residuals(axes["B"], [fit], labelled=False)
    if fit.unfiltered and fit.component_rows:
        panels.draw_line(axes["C"], fit)
    else:
        panels.draw_spectrum(axes["C"], fit, shown)
    if not fit.sampling.even and series.can_fold(fit):
        series.draw_folded(axes["D"], fit)
    else:
        panels.draw_time_frequency(axes["D"], fit, shown)
