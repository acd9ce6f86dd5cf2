"""Each row's estimates and standard errors, per sample and in physical units."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from chirplike.core.component import Component
from chirplike.core.design import layout
from chirplike.core.family import Family
from chirplike.core.moves import scaled_slopes
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution

Quantities = dict[str, tuple[float, float]]  # value and standard error

# A quantity per sample → its name in physical units, and the factor and the power of the sample
# rate that convert it.
PHYSICAL = {
    "alpha": ("frequency_hz", 1 / (2 * math.pi), 1),
    "beta": ("sweep_hz_per_s", 1 / math.pi, 2),
    "gamma": ("curvature_hz_per_s2", 3 / math.pi, 3),
    "centre": ("centre_s", 1.0, -1),
    "centre_frequency": ("centre_hz", 1 / (2 * math.pi), 1),
    "start_frequency": ("start_hz", 1 / (2 * math.pi), 1),
    "end_frequency": ("end_hz", 1 / (2 * math.pi), 1),
    "duration": ("duration_s", 1.0, -1),
    "decay": ("decay_per_s", 1.0, 1),
}
_PAPERS = ("a", "b", "alpha", "beta")
ENDS = ("start_frequency", "end_frequency")


def columns(physical: bool, families: Iterable[Family] = ()) -> list[str]:
    """The paper's families all have the same ones, and the others add to them."""

    def with_errors(*names: str) -> list[str]:
        own = [name for name in _with_units(names, physical) if name not in _PAPERS]
        return [column for name in own for column in (name, f"{name}_se")]

    names = ["kind", *_PAPERS, *(f"{name}_se" for name in _PAPERS)]
    names += [*with_errors("amplitude", "phase", "alpha", "beta"), "dof"]
    for family in families:
        if own := with_errors(*(name for name in family.columns if name not in _PAPERS)):
            names += [*own, "origin"]
    return list(dict.fromkeys(names))


def free_quantities(family: Family, physical: bool) -> list[str]:
    """The columns that are estimated for this family, rather than pinned to zero."""
    return _with_units(["a", "b", *family.names, "amplitude", "phase", *family.derived], physical)


def _with_units(names: Iterable[str], physical: bool) -> list[str]:
    return [*names, *(PHYSICAL[name][0] for name in names if physical and name in PHYSICAL)]


@cache
def _columns_of(family: Family, physical: bool) -> list[str]:
    return columns(physical, [family])


def component_rows(
    solution: Solution, sample_rate: float | None, start_s: float = 0.0
) -> list[dict[str, Any]]:
    """`sample_rate` is the units of t in a second, and `start_s` the first sample's time."""
    rows: list[dict[str, Any]] = []
    sampling, errors, amplitudes = solution.sampling, solution.uncertainty, solution.amplitudes
    places = layout(solution.components, solution.terms)
    for index, (component, h) in enumerate(solution.rows):
        family, covariance = component.family, errors.covariance[places[index]][:, places[index]]
        if h == 1:
            fundamental = _of_laws(component, covariance[2:, 2:], sampling)
        quantities = _of_amplitudes(amplitudes[index], covariance[:2, :2], solution.problem.scale)
        for name, (value, error) in fundamental.items():
            times = h if name in ("alpha", "beta", "gamma", "centre_frequency") else 1
            quantities[name] = value, error = times * value, times * error
            if sample_rate and name in PHYSICAL:
                physical, factor, power = PHYSICAL[name]
                factor *= sample_rate**power
                zero = start_s - factor * sampling.first if name == "centre" else 0.0
                quantities[physical] = zero + value * factor, error * factor
        row = {"kind": family.name, "dof": float(errors.dof[index])}
        row["origin"] = float(component.origin)
        for name, (value, error) in quantities.items():
            row[name], row[f"{name}_se"] = float(value), float(error)
        rows.append({name: row[name] for name in _columns_of(family, bool(sample_rate))})
    return rows


def end_columns(physical: bool) -> list[str]:
    names = [PHYSICAL[name][0] if physical else name for name in ENDS]
    return [name + suffix for name in names for suffix in ("", "_se")]


def with_ends(
    rows: list[dict[str, Any]], solution: Solution, sample_rate: float | None
) -> list[dict[str, Any]]:
    """With each one's frequency at the first and the last sample."""
    sampling, covariance = solution.sampling, solution.uncertainty.covariance
    ends, factor = (
        np.array([sampling.first, sampling.times[-1]]),
        (sample_rate or math.tau) / math.tau,
    )
    found = []
    for row, (own, h), places in zip(
        rows, solution.rows, layout(solution.components, solution.terms), strict=True
    ):
        steps = 1e-5 / scaled_slopes(own, sampling)[1]
        up, down = (own.at(own.theta + sign * np.diag(steps)).frequency(ends) for sign in (1, -1))
        slopes, its = (up - down) / (2 * steps[:, None]), places[2:]
        errors = np.abs(np.vecdot(slopes.T @ covariance[np.ix_(its, its)], slopes.T)) ** 0.5
        cells = h * factor * np.column_stack([own.frequency(ends), errors]).ravel()
        found.append(row | dict(zip(end_columns(bool(sample_rate)), cells.tolist(), strict=True)))
    return found


def trend_table(solution: Solution) -> list[dict[str, Any]]:
    """From degree 0: the coefficient of (t − middle)^degree, its error and its freedom."""
    errors, size = solution.uncertainty, solution.size
    se = solution.problem.scale * np.sqrt(
        errors.covariance.diagonal()[2 * size :][: solution.terms]
    )
    factors = (2 / solution.sampling.span) ** np.arange(solution.terms)
    cells = zip(solution.trend * factors, se * factors, errors.dof[size:], strict=True)
    return [
        {"degree": degree, "coefficient": float(value), "se": float(error), "dof": float(dof)}
        for degree, (value, error, dof) in enumerate(cells)
    ]


def parameter_units(solution: Solution) -> dict[str, float]:
    """Each parameter's label, and the factor from the solution's units to the tables'."""
    scale, per_t = solution.problem.scale, 2 / solution.sampling.span
    units = {f"{name}[{index}]": scale for index in range(solution.size) for name in "ab"}
    for degree in range(solution.terms):
        units[f"trend{degree}" if degree else "constant"] = scale * per_t**degree
    for index, (component, h) in enumerate(solution.rows):
        units |= {f"{name}[{index}]": 1.0 for name in component.family.names if h == 1}
    return units


def covariance_table(solution: Solution) -> np.ndarray:
    """In the units of the tables, and exactly symmetric."""
    factors = np.array([*parameter_units(solution).values()])
    lower = np.tril(np.nan_to_num(solution.uncertainty.covariance * factors * factors[:, None]))
    return lower + np.tril(lower, -1).T


def _of_amplitudes(pair: np.ndarray, covariance: np.ndarray, unit: float) -> Quantities:
    a, b = pair
    se = np.sqrt(np.abs(covariance.diagonal()))
    amplitude, phase = math.hypot(a, b), math.atan2(b, a)
    turn = np.array([[math.cos(phase), math.sin(phase)], [-math.sin(phase), math.cos(phase)]])
    radial, tangential = np.sqrt(np.abs((turn @ covariance @ turn.T).diagonal()))
    return {
        "a": (a * unit, se[0] * unit),
        "b": (b * unit, se[1] * unit),
        "amplitude": (amplitude * unit, radial * unit),
        "phase": (phase, tangential / max(amplitude, 1e-100)),
    }


def _of_laws(component: Component, covariance: np.ndarray, sampling: Sampling) -> Quantities:
    family, theta = component.family, component.theta
    values = dict(zip(family.names, theta, strict=True))
    errors = dict(zip(family.names, np.sqrt(np.abs(covariance.diagonal())), strict=True))
    if family.derived:
        # The delta method, by central differences: the energy's moments have no closed form.
        steps = 1e-5 / scaled_slopes(component, sampling)[1]
        moved = theta + np.vstack([np.diag(steps), -np.diag(steps), 0 * steps])
        for name, found in family.derive(component.at(moved), sampling).items():
            gradient = (found[: len(steps)] - found[len(steps) : -1]) / (2 * steps)
            values.setdefault(name, found[-1])
            errors[name] = math.sqrt(abs(gradient @ covariance @ gradient))
    names = ("alpha", "beta", *family.columns)
    return {name: (values.get(name, 0.0), errors.get(name, 0.0)) for name in names}
