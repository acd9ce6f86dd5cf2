"""A fit's intervals and covariances, as tables."""

from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.core.design import layout
from chirplike.core.quantities import free_quantities, frequency_at, parameter_units, trend_names
from chirplike.core.spectra import split
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.fitting.result import FitResult
from chirplike.models.paper.asymptotic import asymptotic_covariance
from chirplike.models.scans.family import ScannedFamily
from chirplike.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def of_signal(fit: FitResult, t: np.ndarray, level: float) -> "DataFrame":
    errors, slopes = fit.solution.uncertainty, fit.solution.jacobian(t)
    variances = np.abs((slopes * (errors.covariance @ slopes)).sum(axis=0))
    quantile = t_quantile(_checked(level), errors.dof.min(initial=fit.n))
    estimate, half = fit.signal_at(t), fit.sampling.joined(np.sqrt(variances))
    half *= fit.solution.problem.scale * quantile
    columns = np.column_stack([estimate, estimate - half, estimate + half])
    return frame_of(columns, ["estimate", "lower", "upper"])


def instantaneous(fit: FitResult, seconds: np.ndarray) -> "DataFrame":
    rate, solution = fit.rate or 1.0, fit.solution
    t = fit.sampling.first + (seconds - fit.start_s) * rate
    amplitudes, parts = fit.stacked("amplitude") * solution.envelopes_at(t), [np.empty((0, 5))]
    for row, (own, _) in enumerate(solution.rows):
        (first, last), errors = own.family.ends(own, fit.sampling)
        is_off = ((t < first - 0.5) & (errors[0] > 0)) | ((t > last + 0.5) & (errors[1] > 0))
        hertz = np.where(is_off, np.nan, frequency_at(solution, row, t)) * rate / (2 * np.pi)
        parts.append(np.column_stack([0 * t + row, seconds, *hertz, amplitudes[row] * ~is_off]))
    columns = ["component", "time_s", "frequency_hz", "frequency_hz_se", "amplitude"]
    return frame_of(np.vstack(parts), columns).astype({"component": int})


def of_parameters(fit: FitResult, level: float) -> "DataFrame":
    rows: list[tuple[Any, ...]] = [
        (index, row["kind"], name, row[name], row[f"{name}_se"], row["dof"])
        for index, row in enumerate(fit.component_rows)
        for name in free_quantities(fit.family_of(index), bool(fit.rate))
    ]
    for term in fit.trend_terms:
        parts = (split(np.array([term[key]])) for key in ("coefficient", "se"))
        for name, *cells in zip(trend_names(term["degree"], fit.sampling), *parts, strict=True):
            rows.append((-1, "trend" if term["degree"] else "constant", name, *cells, term["dof"]))
    frame = frame_of(rows, ["component", "kind", "parameter", "estimate", "se", "dof"])
    half = frame["se"] * t_quantile(_checked(level), frame.pop("dof").to_numpy(float))
    return frame.assign(lower=frame["estimate"] - half, upper=frame["estimate"] + half)


def covariance(fit: FitResult, asymptotic: bool) -> "DataFrame":
    solution, names = fit.solution, list(parameter_units(fit.solution))
    if not asymptotic:
        return frame_of(fit.covariance_table.copy(), names).set_axis(names)
    is_papers = all(isinstance(family, ScannedFamily) for family in fit.families)
    if fit.trend or not is_papers or fit.sampling.known or not fit.sampling.plain:
        raise InputError(
            "The paper's asymptotic covariance covers only its own two models, on even, real "
            "samples of equal weight, with no trend and nothing known. Leave asymptotic out."
        )
    variance = fit.sse / (fit.n - solution.parameters)
    matrix = np.eye(len(names)) * variance / fit.n
    places = layout(solution.components, solution.terms)
    for own, (a, b), block in zip(solution.components, fit.stacked("a", "b"), places, strict=True):
        matrix[np.ix_(block, block)] = asymptotic_covariance(own.family, a, b, fit.n, variance)
    return frame_of(matrix, names).set_axis(names)


def _checked(level: float) -> float:
    if not 0.5 <= level < 1:
        raise InputError(f"level is {level!r}. Give the coverage, such as 0.95.")
    return level


def frame_of(rows: Any, columns: list[str]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)
