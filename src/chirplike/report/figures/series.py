"""Panels that draw the samples against time, or against the phase of their cycle.

Of complex samples they draw I, the real part.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from chirplike.models.fitting.result import FitResult
from chirplike.report.figures.style import GREEN, model_style, tidy
from chirplike.report.finding import order_text
from chirplike.report.moments import own_times
from chirplike.report.scales import Scale
from chirplike.support.units import SECONDS_PER

_DATA = "#BBBBBB"
_POINTS = "#555555"
_MOST_AS_POINTS = 64
# A curve with more cycles than this would fill its panel with ink, so only its samples are drawn.
_MOST_CYCLES = 150
_CURVE_POINTS = 4000


def time_axis(fit: FitResult, t: np.ndarray | None = None) -> tuple[np.ndarray, str]:
    """Places on the axis for the times t, by default each sample's, and the axis's label."""
    t = fit.t if t is None else t
    if fit.axes and (own := own_times(fit, t)) is not None:
        return own, fit.axes.time_label or "Date"
    return elapsed_axis(fit, t)


def elapsed_axis(fit: FitResult, t: np.ndarray) -> tuple[np.ndarray, str]:
    if (scale := Scale.of(fit)).time_unit:
        return t / scale.samples, f"Time in the window ({scale.time_unit}s)"
    if not fit.rate:
        return t, "Time (samples)"
    return (1000 * t / fit.rate, "Time (ms)") if scale.is_brief else (t / fit.rate, "Time (s)")


def draw_outline(
    axes: Axes, fit: FitResult, outline: np.ndarray, ylabel: str = "Signal (data units)"
) -> None:
    """The whole file, from the minima and maxima (points, 2) of equal stretches."""
    assert fit.source
    start, length, total = (fit.source[key] for key in ("start", "length", "file_samples"))
    step, unit = 1.0, "samples"
    if rate := fit.source["file_rate"]:
        step, unit = (1000 / rate, "ms") if total < rate else (1 / rate, "s")
        if fit.time_unit:
            step, unit = 1 / rate / SECONDS_PER[fit.time_unit], f"{fit.time_unit}s"
    times = np.linspace(0, total * step, len(outline))
    axes.fill_between(times, *outline.T, color="#777777", linewidth=0.8, label="whole file")
    span = start * step, (start + length) * step
    axes.axvspan(*span, label="fitted window", facecolor=(GREEN, 0.2), edgecolor=GREEN)
    axes.margins(x=0)
    tidy(axes, f"Time in the file ({unit})", ylabel)


def tidy_time(axes: Axes, fit: FitResult, ylabel: str, title: str = "", ticks: int = 9) -> None:
    places, label = time_axis(fit)
    if places.dtype.kind == "M":
        locator = AutoDateLocator(minticks=2, maxticks=ticks)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    elif fit.axes:
        axes.ticklabel_format(axis="x", useOffset=bool(abs(places[0]) > 1e4 * np.ptp(places)))
        axes.locator_params("x", nbins=ticks - 2)
    tidy(axes, label, ylabel, title)


def draw_fits(axes: Axes, fits: Sequence[FitResult], with_data: bool = True) -> None:
    first = fits[0]
    if with_data:
        _draw_samples(axes, first, first.samples.real)
    for fit in fits:
        name, style = f"{fit.model}: {order_text(fit)}", model_style(fit.model)
        if not _as_points(fit):
            t = fit.sampling.instants
        elif _cycles(fit) <= _MOST_CYCLES:
            t = np.linspace(fit.sampling.first, fit.sampling.times[-1], _CURVE_POINTS)
        else:
            axes.plot(
                time_axis(fit)[0], fit.fitted.real, ".", ms=2, color=style["color"], label=name
            )
            continue
        axes.plot(time_axis(fit, t)[0], fit.signal_at(t).real, linewidth=1, label=name, **style)
    if with_data:
        _mark_outliers(axes, first, time_axis(first)[0], first.samples.real)
    axes.margins(x=0.01 * _as_points(first))
    tidy_time(axes, first, _value_label(first))


def draw_residuals(axes: Axes, fits: Sequence[FitResult], labelled: bool = True) -> None:
    for fit in fits:
        name, style = fit.model if labelled else None, model_style(fit.model)
        if _as_points(fit):
            _draw_points(axes, fit, time_axis(fit)[0], fit.residuals.real, style["color"], name)
        else:
            _draw_line(axes, fit, fit.residuals.real, linewidth=0.7, label=name, **style)
    _mark_outliers(axes, fits[0], time_axis(fits[0])[0], fits[0].residuals.real)
    axes.margins(x=0.01 * _as_points(fits[0]))
    tidy_time(
        axes, fits[0], "Residual of I" if fits[0].sampling.is_complex else "Residual (data units)"
    )


def can_fold(fit: FitResult) -> bool:
    if not fit.component_rows:
        return False
    family = fit.family_of(_folded(fit))
    return family.harmonics or (family.is_tone and not family.has_envelope)


def draw_folded(axes: Axes, fit: FitResult) -> None:
    """One cycle of the strongest component with its harmonics, after taking out all the rest."""
    alphas, sampling = fit.stacked("alpha")[:, 0], fit.sampling
    (own, h), alpha = fit.solution.rows[_folded(fit)], alphas[_folded(fit)]
    multiples = alphas / alpha
    # A harmonic drifts from its place by less than a radian over the window.
    drift = np.abs(multiples - np.rint(multiples)) * alpha * sampling.span
    members = (drift < 1) & (multiples > 0.5)

    def wave(t: np.ndarray) -> np.ndarray:
        return (fit.solution.wave_at(t, members) + (fit.constant or 0.0)).real

    def share(t: np.ndarray) -> np.ndarray:
        return h * (own.phase(t) - own.phase(sampling.times[:1])) / (2 * np.pi) % 1

    values = fit.residuals.real + wave(fit.t)
    _draw_points(axes, fit, share(fit.t), values, _POINTS, "data")
    t = sampling.middle + np.linspace(0, 2 * np.pi / alpha, 200, endpoint=False)
    t = t[np.argsort(share(t))]
    axes.plot(share(t), wave(t), linewidth=1.2, **model_style(fit.model))
    _mark_outliers(axes, fit, share(fit.t), values)
    axes.set_xlim(0, 1)
    scale = Scale.of(fit)
    period = scale.interval(fit.component_rows[_folded(fit)], "period")[0]
    title = f"Folded at {period:.6g} {scale.unit('period')}" + ", less the rest" * (
        not members.all()
    )
    tidy(axes, "Share of a cycle, from the first sample", _value_label(fit), title)


def _folded(fit: FitResult) -> int:
    return 0 if fit.pitch else int(fit.stacked("amplitude").argmax())


def _cycles(fit: FitResult) -> float:
    highest = np.abs(fit.solution.frequencies_at(fit.sampling.times[[0, -1]])).max(initial=0)
    return highest * fit.sampling.span / (2 * np.pi)


def _as_points(fit: FitResult) -> bool:
    return not fit.sampling.even or fit.errors is not None or fit.n <= _MOST_AS_POINTS


def _value_label(fit: FitResult) -> str:
    if fit.sampling.is_complex:
        return "I, the real part (data units)"
    return (fit.axes and fit.axes.value_label) or "Signal (data units)"


def _draw_samples(axes: Axes, fit: FitResult, values: np.ndarray) -> None:
    if _as_points(fit):
        _draw_points(axes, fit, time_axis(fit)[0], values, _POINTS, "data")
    else:
        _draw_line(axes, fit, values, color=_DATA, linewidth=3, label="data")


def _draw_line(axes: Axes, fit: FitResult, values: np.ndarray, **style: Any) -> None:
    """Broken at gaps, with a dot for a sample that has no neighbour."""
    used = fit.sampling.used[:: fit.sampling.parts]
    placed = np.where(used, fit.placing.placed(values)[:: fit.sampling.parts], np.nan)
    around = np.pad(used, 1)
    alone = np.flatnonzero(used & ~around[:-2] & ~around[2:]).tolist()
    dots: dict[str, Any] = {"marker": ".", "ms": 3, "markevery": alone} if alone else {}
    axes.plot(time_axis(fit, fit.sampling.instants)[0], placed, **style | dots)


def _draw_points(
    axes: Axes,
    fit: FitResult,
    places: np.ndarray,
    values: np.ndarray,
    colour: str,
    label: str | None,
) -> None:
    kept, many = fit.kept, fit.n > 1000
    errors = None if fit.errors is None else fit.errors[kept]
    if label and errors is not None:
        label += " with their stated errors"
    look: dict[str, Any] = {
        "ms": 1.5 if many else 4,
        "elinewidth": 0.5,
        "ecolor": _DATA,
        "zorder": 1.5,
    }
    axes.errorbar(
        places[kept],
        values[kept],
        errors,
        fmt=".",
        color=colour,
        label=label,
        rasterized=many,
        **look,
    )


def _mark_outliers(axes: Axes, fit: FitResult, places: np.ndarray, values: np.ndarray) -> None:
    """Those that were set aside. One that is off the scale is drawn at its edge."""
    if not fit.set_aside.any():
        return
    low, high = axes.get_ylim()
    shown = places[fit.outliers], values[fit.outliers].clip(low, high)
    label = "set aside (at the edge if off the scale)"
    axes.plot(*shown, "x", color="black", ms=3.5, mew=0.7, clip_on=False, label=label)
    axes.set_ylim(low, high)
