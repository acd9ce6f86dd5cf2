"""A fit's intervals and covariances, as tables."""

from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.core.components import RATE_NAMES, Kind
from chirplike.core.design import jacobian
from chirplike.errors import InputError
from chirplike.infer import table
from chirplike.infer.asymptotic import asymptotic_covariance
from chirplike.infer.covariance import layout
from chirplike.infer.sandwich import t_quantile

if TYPE_CHECKING:
    from pandas import DataFrame

    from chirplike.results.fit import Fit


def of_signal(fit: "Fit", t: np.ndarray, level: float) -> "DataFrame":
    errors = fit.uncertainty
    slopes = jacobian(fit.estimate, fit.terms, t)[0]
    se = fit.unit * np.sqrt(np.abs((slopes * (errors.covariance[0] @ slopes)).sum(axis=0)))
    half = se * t_quantile(_checked(level), errors.dof.min(initial=fit.n))
    estimate = fit.signal_at(t)
    columns = np.column_stack([estimate, estimate - half, estimate + half])
    return frame_of(columns, ["estimate", "lower", "upper"])


def of_parameters(fit: "Fit", level: float) -> "DataFrame":
    rows: list[tuple[Any, ...]] = [
        (index, row["kind"], name, row[name], row[f"{name}_se"], row["dof"])
        for index, row in enumerate(fit.component_rows)
        for name in table.free_quantities(Kind[row["kind"].upper()], bool(fit.rate))
    ]
    if fit.constant is not None:
        rows.append((-1, "constant", "constant", fit.constant, fit.constant_se, fit.constant_dof))
    rows += [
        (-1, "trend", f"trend{row['degree']}", row["coefficient"], row["se"], row["dof"])
        for row in fit.trend_rows
    ]
    frame = frame_of(rows, ["component", "kind", "parameter", "estimate", "se", "dof"])
    half = frame["se"] * t_quantile(_checked(level), frame.pop("dof").to_numpy(float))
    return frame.assign(lower=frame["estimate"] - half, upper=frame["estimate"] + half)


def covariance(fit: "Fit", asymptotic: bool) -> "DataFrame":
    estimate, terms, unit = fit.estimate, fit.terms, fit.unit
    harmonics, waves = estimate.harmonics, 2 * len(fit.component_rows)
    kinds = [Kind(kind) for kind in estimate.kinds[0]]
    names = [f"{name}[{index}]" for index in range(waves // 2) for name in "ab"]
    names += ["constant", *(f"trend{row['degree']}" for row in fit.trend_rows)][:terms]
    names += [f"{RATE_NAMES[at]}[{i}]" for i, kind in enumerate(kinds) for at in kind.free]
    if not asymptotic:
        matrix, units = fit.uncertainty.covariance[0], np.ones(len(names))
        units[:waves] = unit
        units[waves:][:terms] = unit * (2 / fit.sampling.span) ** np.arange(terms)
        return frame_of(matrix * np.outer(units, units), names).set_axis(names)

    if fit.trend or fit.kind.has_envelope or fit.known or not fit.sampling.plain:
        raise InputError(
            "The paper's asymptotic covariance covers only its own two models, on even samples "
            "of equal weight, with no trend and nothing known. Leave asymptotic out."
        )
    variance = fit.sse / (fit.n - len(names))
    matrix = np.eye(len(names)) * variance / fit.n
    places = layout(estimate.kinds, terms, harmonics)
    for kind, (a, b), block in zip(kinds, fit.stacked("a", "b"), places, strict=True):
        matrix[np.ix_(block, block)] = asymptotic_covariance(kind, a, b, fit.n, variance)
    return frame_of(matrix, names).set_axis(names)


def _checked(level: float) -> float:
    if not 0.5 <= level < 1:
        raise InputError(f"level is {level!r}. Give the coverage, such as 0.95.")
    return level


def frame_of(rows: Any, columns: list[str]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)
