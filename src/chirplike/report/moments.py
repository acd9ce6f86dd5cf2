"""Moments in the file's own time: where phase is measured, and when a slow cycle peaks."""

import math

import numpy as np

from chirplike.core.design import layout
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.fitting.result import FitResult
from chirplike.report.component_table import Line
from chirplike.report.numbers import with_error
from chirplike.report.scales import Scale

_PEAKS_SHOWN = 3


def own_times(fit: FitResult, t: np.ndarray) -> np.ndarray | None:
    """The file's own numbers or dates for the times t. None if it has no column of times."""
    if not (fit.rate and fit.axes and (fit.axes.time_label or fit.axes.dated)):
        return None
    elapsed = (t - fit.sampling.first) / fit.rate
    numbers = fit.axes.first_time + elapsed / fit.axes.seconds_per_unit
    return np.rint(1e6 * numbers).astype("M8[us]") if fit.axes.dated else numbers


def origin_text(fit: FitResult) -> str:
    """Where t is 0."""
    return "one sample before the window" if fit.sampling.even else "at the first sample"


def timing_lines(fit: FitResult, table: list[Line]) -> list[str]:
    resolved = sorted((line for line in table if line.resolved), key=lambda line: -line.energy)
    rows = {line.members[0]: fit.solution.rows[line.members[0]][0] for line in resolved}
    # Those whose peaks come round again.
    cycles = [
        i for i, c in rows.items() if (c.family.is_tone or c.family.harmonics) and not c.at_rest
    ]
    lines = []
    if origins := [float(own.origin) for own in rows.values() if "phase" in own.family.shown]:
        origin = origins[0]
        places = {0.0: origin_text(fit), fit.sampling.first: "at the first sample"}
        where = "at each component's origin"
        if origin in places and len(set(origins)) == 1:
            where = places[origin] + _at(fit, origin)
        lines.append(f"Phase is the lag of a cosine, measured {where}.")
        if cycles and origin != fit.sampling.first and not Scale.of(fit).time_unit:
            lag = with_error(*_lag(fit, cycles[0], fit.sampling.first))
            lines[0] += f" At the first sample, that of component {cycles[0]} is {lag}."
    centred = [index for index, own in rows.items() if "centre" in own.family.shown]
    for index in centred[:1]:
        if own := _at(fit, fit.component_rows[index]["centre"]):
            lines.append(
                f"Component {index} is centred at {own[2:-1]}; the table counts from the first row."
            )
    if Scale.of(fit).time_unit and not fit.sampling.is_complex:
        shown = [0] if fit.pitch else sorted(cycles[:_PEAKS_SHOWN])
        lines += [_peak_line(fit, index) for index in shown]
    return lines


def _peak_line(fit: FitResult, index: int) -> str:
    scale, first = Scale.of(fit), fit.sampling.first

    def speed(t: float) -> float:
        return max(float(fit.solution.frequencies_at(np.array([t]))[index, 0]), 1e-100)

    t = first + _lag(fit, index, first)[0] % (2 * math.pi) / speed(first)
    t += _lag(fit, index, t)[0] / speed(t)  # for a glide
    delay = with_error(
        (t - first) / scale.samples, _lag(fit, index, t)[1] / speed(t) / scale.samples
    )
    return (
        f"Component {index} first peaks {delay} {scale.time_unit}s after the first sample"
        f"{_at(fit, t)}."
    )


def _lag(fit: FitResult, index: int, t: float) -> tuple[float, float]:
    """How far in radians a component is from a peak at t, and half the 95% interval's width."""
    row, solution, times = fit.component_rows[index], fit.solution, np.array([t])
    own, h = solution.rows[index]
    lag = math.remainder(row["phase"] - h * float(own.phase(times)[0]), 2 * math.pi)
    by_amplitudes = np.array([-row["b"], row["a"]]) / (row["amplitude"] ** 2 + 1e-300)
    by_phase = -h * own.family.phase.jacobian(own.phase_theta, own.tau(times))[:, 0]
    slopes = np.append(by_amplitudes * solution.problem.scale, by_phase)
    places = layout(solution.components, solution.terms)[index][: len(slopes)]
    variance = slopes @ solution.uncertainty.covariance[np.ix_(places, places)] @ slopes
    return lag, math.sqrt(abs(variance)) * float(t_quantile(0.95, row["dof"]))


def _at(fit: FitResult, t: float) -> str:
    """Such as " (MJD = 58002.75)"."""
    if (own := own_times(fit, np.array([t]))) is None or not fit.axes:
        return ""
    if fit.axes.dated:
        unit = "m" if fit.time_unit in ("hour", "day", "week", "month", "year") else "auto"
        return f" ({np.datetime_as_string(own[0], unit).replace('T', ' ')})"  # type: ignore[call-overload]
    # To a thousandth of a step, which is finer than any interval that is worth quoting.
    step = fit.sampling.step / (fit.rate or 1.0) / fit.axes.seconds_per_unit
    return (
        f" ({fit.axes.time_label} = {round(own[0], 3 - math.floor(math.log10(step))) + 0.0:.15g})"
    )
