"""Moments in the file's own time: where phase is measured, and when a slow cycle peaks."""

import math

import numpy as np

from chirplike.core.components import ORIGIN, RATE_POWERS, Kind, at_rest, frequencies, phases
from chirplike.infer.covariance import layout
from chirplike.infer.sandwich import t_quantile
from chirplike.models import model_named
from chirplike.results.fit import Fit
from chirplike.show.component_table import Line
from chirplike.show.numbers import with_error
from chirplike.show.scales import Scale

_PEAKS_SHOWN = 3
_CYCLES = ("sinusoid", "damped", "harmonic")  # kinds whose peaks come round again


def own_times(fit: Fit, t: np.ndarray) -> np.ndarray | None:
    """The file's own numbers or dates for the times t. None if it has no column of times."""
    if not (fit.rate and fit.axes and (fit.axes.time_label or fit.axes.dated)):
        return None
    elapsed = (t - fit.sampling.first) / fit.rate
    numbers = fit.axes.first_time + elapsed / fit.axes.seconds_per_unit
    return np.rint(1e6 * numbers).astype("M8[us]") if fit.axes.dated else numbers


def origin_text(fit: Fit) -> str:
    """Where t is 0."""
    return "one sample before the window" if fit.sampling.even else "at the first sample"


def timing_lines(fit: Fit, table: list[Line]) -> list[str]:
    resolved = sorted((line for line in table if line.resolved), key=lambda line: -line.energy)
    cycles = [line.members[0] for line in resolved]
    cycles = [index for index in cycles if fit.component_rows[index]["kind"] in _CYCLES]
    cycles = [index for index in cycles if not at_rest(fit.component_rates[index])]
    lines = []
    if resolved and "phase" in model_named(fit.model).shown:
        origin = float(fit.component_rates[0, ORIGIN])
        where = "at the first sample" if origin == fit.sampling.first else origin_text(fit)
        lines.append(f"Phase is the lag of a cosine, measured {where}{_at(fit, origin)}.")
        if cycles and origin != fit.sampling.first and not Scale.of(fit).time_unit:
            lag = with_error(*_lag(fit, cycles[0], fit.sampling.first))
            lines[0] += f" At the first sample, that of component {cycles[0]} is {lag}."
    if resolved and "centre" in model_named(fit.model).shown and fit.axes:
        index = resolved[0].members[0]
        if own := _at(fit, fit.component_rows[index]["centre"]):
            lines.append(
                f"Component {index} is centred at {own[2:-1]}; the table counts from the first row."
            )
    if Scale.of(fit).time_unit:
        shown = [0] if fit.pitch else sorted(cycles[:_PEAKS_SHOWN])
        lines += [_peak_line(fit, index) for index in shown]
    return lines


def _peak_line(fit: Fit, index: int) -> str:
    scale, first = Scale.of(fit), fit.sampling.first

    def speed(t: float) -> float:
        return max(float(frequencies(fit.component_rates[index], np.array([t]))[0]), 1e-100)

    t = first + _lag(fit, index, first)[0] % (2 * math.pi) / speed(first)
    t += _lag(fit, index, t)[0] / speed(t)  # for a glide
    delay = with_error(
        (t - first) / scale.samples, _lag(fit, index, t)[1] / speed(t) / scale.samples
    )
    return (
        f"Component {index} first peaks {delay} {scale.time_unit}s after the first sample"
        f"{_at(fit, t)}."
    )


def _lag(fit: Fit, index: int, t: float) -> tuple[float, float]:
    """How far in radians a component is from a peak at t, and half the 95% interval's width."""
    row, rates, estimate = fit.component_rows[index], fit.component_rates[index], fit.estimate
    lag = math.remainder(row["phase"] - float(phases(rates, np.array([t]))[0]), 2 * math.pi)
    kind = Kind[row["kind"].upper()]
    places = layout(estimate.kinds, fit.terms, estimate.harmonics)[index][: 2 + kind.phase_rates]
    by_amplitudes = np.array([-row["b"], row["a"]]) * fit.unit / (row["amplitude"] ** 2 + 1e-300)
    by_rates = -((t - rates[ORIGIN]) ** RATE_POWERS[list(kind.free[: kind.phase_rates])])
    slopes = np.append(by_amplitudes, by_rates)
    variance = slopes @ fit.uncertainty.covariance[0][np.ix_(places, places)] @ slopes
    return lag, math.sqrt(abs(variance)) * float(t_quantile(0.95, row["dof"]))


def _at(fit: Fit, t: float) -> str:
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
