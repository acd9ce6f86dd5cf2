"""A fit in words, for the terminal and the report."""

from typing import Any

import numpy as np

from chirplike.core.noise.residual_tests import TITLES, p_value_text
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.fitting.result import FitResult
from chirplike.report.component_table import Line, component_cells, is_trend, lines_of
from chirplike.report.finding import better_option, finding, order_text
from chirplike.report.moments import timing_lines
from chirplike.report.numbers import aligned, counted, from_to, percent, with_error
from chirplike.report.scales import Scale
from chirplike.support import units

_RATES = {"all": "all rates", "unaliased": "only rates at which a sweep can stay unaliased"}
_CRITERIA = {"bic": "BIC", "ar-bic": "AR-BIC"}


def criterion_name(criterion: str) -> str:
    return _CRITERIA[criterion]


def window_text(fit: FitResult) -> str:
    places, unit = len(fit.sampling.instants), Scale.of(fit).time_unit
    text = counted(places, "complex " * fit.sampling.is_complex + "sample")
    if fit.unfiltered:
        lasts = units.duration(fit.sampling.times[-1], unit or "second")
        text = f"{lasts}, filtered and thinned to {text}"
    elif fit.step:
        text += f" at uneven times over {units.duration(fit.sampling.times[-1], unit or 'second')}"
    elif fit.sample_rate and unit:
        step, length = 1 / fit.sample_rate, units.duration(places / fit.sample_rate, unit)
        text += f" with {units.step_phrase(step)} ({length})"
    elif fit.sample_rate:
        seconds = places / fit.sample_rate
        length = f"{1000 * seconds:,.5g} ms" if seconds < 1 else f"{seconds:,.6g} s"
        text += f" at {fit.sample_rate:,.6g} Hz ({length})"
    if fit.centre is not None:
        text += f" around {fit.centre:,.12g} Hz"
    if missing := places - int(np.isfinite(fit.samples).sum()):
        text += f", {missing:,} of them missing"
    if fit.source and fit.source["length"] < fit.source["file_samples"]:
        start, rate = fit.source["start"], fit.source["file_rate"]
        text += f", from sample {start:,}"
        if rate:
            text += (
                f" ({units.duration(start / rate, unit)})" if unit else f" ({start / rate:.3f} s)"
            )
    return text


def summary(fit: FitResult, most_components: int | None = None) -> str:
    name, table = (fit.source or {}).get("name"), lines_of(fit)
    firsts = [better_option(fit), finding(fit)][:: -1 if fit.is_rough else 1]
    opening = [text for text in (*firsts, fit.reason) if text]
    lines = [
        f"{name}: {opening[0]}" if name else opening[0],
        *opening[1:],
        "",
        f"Model: {fit.model} model, {fit.method} estimator",
        f"Data: {window_text(fit)}",
        f"Order: {order_text(fit)}{_how_chosen(fit)}",
        *([f"Searched: {searched}"] if (searched := _searched(fit)) else []),
        f"Explained variance: {percent(fit.explained_variance)}"
        f"   SSE: {fit.sse:.4g}   BIC: {fit.bic:.1f}",
    ]
    if table:
        lines += ["", *_component_lines(fit, table, most_components), ""]
    lines += [*_trend_lines(fit, table), *timing_lines(fit, table * (not fit.is_rough))]
    if not (is_rough := Scale.of(fit).is_rough):
        lines.append("± gives 95% intervals that allow for the noise's colour and changing level.")
    if table and not (fit.pitch or is_rough):
        lines.append("A false alarm is the chance that noise alone gives so strong a component.")
    if fit.method == "sequential":
        lines.append(
            "These intervals leave out the sequential estimator's bias, which can be many times "
            "their width. Publish the joint estimates."
        )
    lines += [f"Note: {note}" for note in fit.notes]
    lines += [f"Warning: {warning}" for warning in fit.warnings]
    return "\n".join(lines)


def tests_text(fit: FitResult) -> str:
    if fit.untested_because:
        return f"Residual tests: none, because {fit.untested_because}."
    rows = [
        [f"  {TITLES[test.test]}", p_value_text(test.test, test.p_value), test.conclusion]
        for test in fit.test_results
    ]
    return "\n".join(
        [f"Residual tests{', after weighting' * (not fit.sampling.is_level)}:", *aligned(rows)]
    )


def _searched(fit: FitResult) -> str:
    parts = [_RATES[fit.rates]] if fit.families[0].searches_rates else []
    all_known = (
        fit.sampling.known
        and len(fit.solution.tried) < 2
        and fit.p + fit.q == len(fit.sampling.known)
    )
    if (fit.sampling.band or fit.step) and not (all_known or fit.unfiltered):
        scale = Scale.of(fit)
        low, high = (scale.frequency(alpha / (2 * np.pi)) for alpha in fit.sampling.searched)
        band = f"{from_to(low, high)} {scale.unit('alpha')}"
        if fit.centre:
            band += f" ({from_to(fit.centre + low, fit.centre + high)} Hz with the centre)"
        if scale.time_unit and low > 0:
            band = f"periods of {from_to(1 / high, 1 / low)} {scale.time_unit}s"
        parts.insert(0, band if fit.sampling.band else f"{band}; band sets another range")
    return "; ".join(parts)


def _how_chosen(fit: FitResult) -> str:
    if len(fit.solution.tried) < 2:
        return ""
    if fit.is_tested:
        return ", all that are resolved"
    return f", chosen by {criterion_name(fit.criterion)}"


def _component_lines(fit: FitResult, table: list[Line], most: int | None) -> list[str]:
    strongest = sorted(table, key=lambda line: -line.energy)[:most]
    lines = aligned(component_cells(fit, [line for line in table if line in strongest], True))
    if hidden := len(table) - len(strongest):
        lines.append(f"… and {hidden} weaker; --out and --json give them all.")
    return lines


def _trend_lines(fit: FitResult, table: list[Line]) -> list[str]:
    if fit.constant is None or fit.constant_se is None or not fit.constant_dof:
        return []
    if any(is_trend(fit, line) for line in table):
        return ["Constant: part of the unresolved trend"]
    level = _term(fit.trend_terms[0], 1.0)
    if not fit.trend:
        return [f"Constant: {level}"]
    scale, terms = Scale.of(fit), [level]
    for row, power in zip(fit.trend_rows, ["", *"²³⁴⁵"], strict=False):
        terms.append(f"({_term(row, scale.samples ** row['degree'])})·τ{power}")
    unit = scale.time_unit or ("second" if fit.rate else "sample")
    return [f"Trend: {' + '.join(terms)}, with τ in {unit}s from the middle of the window"]


def _term(row: dict[str, Any], factor: float) -> str:
    value, width = (
        factor * row["coefficient"],
        factor * row["se"] * float(t_quantile(0.95, row["dof"])),
    )
    text = with_error(value.real, width.real)
    return (
        f"{text} + ({with_error(value.imag, width.imag)})i" if isinstance(value, complex) else text
    )
