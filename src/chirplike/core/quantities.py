"""Each row's estimates and standard errors, per sample and in physical units."""

import math
from collections.abc import Iterable
from functools import lru_cache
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
    "octaves": ("octaves_per_s", 1.0, 1),
    "peak_frequency": ("peak_hz", 1 / (2 * math.pi), 1),
    **{name: (f"{name}_s", 1.0, -1) for name in ("start", "end", "closest", "peak")},
    **{
        name: (f"{name}_hz", 1 / (2 * math.pi), 1)
        for name in ("modulation", "deviation", "rest", "lowest", "highest")
    },
}
_MOMENTS = ("centre", "start", "end", "closest", "peak")  # in seconds from the file's start
# Those that are h times as large for harmonic h.
_OF_A_HARMONIC = (
    *("alpha", "beta", "gamma", "centre_frequency", "peak_frequency"),
    *("deviation", "rest", "lowest", "highest"),
)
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
    free = [name for name in family.names if name in (*_PAPERS, *family.columns)]
    names = ["a", "b", *free, "amplitude", "phase", *family.derived]
    return _with_units(dict.fromkeys(names), physical)


def _with_units(names: Iterable[str], physical: bool) -> list[str]:
    return [*names, *(PHYSICAL[name][0] for name in names if physical and name in PHYSICAL)]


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
            times = h if name in _OF_A_HARMONIC else 1
            quantities[name] = times * value, times * error
        quantities |= _in_units(quantities, sampling, sample_rate, start_s)
        row = {"kind": family.name, "dof": float(errors.dof[index])}
        row["origin"] = float(component.origin)
        for name, (value, error) in quantities.items():
            row[name], row[f"{name}_se"] = float(value), float(error)
        rows.append({name: row[name] for name in columns(bool(sample_rate), [family])})
    return rows


def _in_units(
    quantities: Quantities, sampling: Sampling, sample_rate: float | None, start_s: float
) -> Quantities:
    found = {}
    for name, (value, error) in quantities.items():
        if sample_rate and name in PHYSICAL:
            physical, factor, power = PHYSICAL[name]
            factor *= sample_rate**power
            zero = start_s - factor * sampling.first if name in _MOMENTS else 0.0
            found[physical] = zero + value * factor, error * factor
    return found


def end_columns(physical: bool, has_law: bool = False) -> list[str]:
    names = [PHYSICAL[x][0] if physical else x for x in (*ENDS, *("start", "end") * has_law)]
    return [*(name + suffix for name in names for suffix in ("", "_se")), *["law"] * has_law]


def with_ends(
    rows: list[dict[str, Any]], solution: Solution, sample_rate: float | None, start_s: float
) -> list[dict[str, Any]]:
    """With each one's frequency at its first and its last sample, and a sweep's law and times."""
    found, sampling = [], solution.sampling
    for index, (row, (own, _)) in enumerate(zip(rows, solution.rows, strict=True)):
        times, doubts = own.family.ends(own, sampling)
        ends, errors = frequency_at(solution, index, times)
        # Where an edge is uncertain, so is the frequency there.
        moved = frequency_at(solution, index, times + doubts * [1, -1])[0]
        cells = zip([*ends, *times], [*np.hypot(errors, moved - ends), *doubts], strict=True)
        quantities = dict(zip((*ENDS, "start", "end"), cells, strict=True))
        added: dict[str, Any] = {"law": own.family.law}
        for name, pair in (
            quantities | _in_units(quantities, sampling, sample_rate, start_s)
        ).items():
            added[name], added[f"{name}_se"] = map(float, pair)
        names = end_columns(bool(sample_rate), bool(own.family.law))
        found.append(row | {name: added[name] for name in names})
    return found


def frequency_at(solution: Solution, row: int, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In radians per unit of t, and its standard error."""
    (own, h), its = solution.rows[row], layout(solution.components, solution.terms)[row][2:]
    steps = _steps(own, solution.sampling)
    up, down = (own.at(own.theta + sign * np.diag(steps)).frequency(t) for sign in (1, -1))
    slopes = ((up - down) / (2 * steps[:, None])).T
    variances = np.abs(
        np.vecdot(slopes @ solution.uncertainty.covariance[np.ix_(its, its)], slopes)
    )
    # The error of a measured frequency includes that of the line through it.
    errors = np.maximum(variances**0.5, own.family.frequency_error(own.tau(t)))
    return h * own.frequency(t), h * errors


@lru_cache(maxsize=8)
def _steps(component: Component, sampling: Sampling) -> np.ndarray:
    """For the delta method, by central differences: the energy's moments have no closed form."""
    return 1e-5 / scaled_slopes(component, sampling)[1]


def trend_table(solution: Solution) -> list[dict[str, Any]]:
    """From degree 0: the coefficient of (t − middle)^degree, its error and its freedom.

    A complex one's error has those of its two parts.
    """
    errors, size, sampling = solution.uncertainty, solution.size, solution.sampling
    variances = errors.covariance.diagonal()[2 * size :][: solution.terms]
    se = solution.problem.scale * sampling.joined(np.sqrt(variances))
    factors = (2 / sampling.span) ** np.arange(len(se))
    cells = zip(
        solution.trend * factors, se * factors, errors.dof[size :: sampling.parts], strict=True
    )
    return [
        {"degree": degree, "coefficient": value.item(), "se": error.item(), "dof": float(dof)}
        for degree, (value, error, dof) in enumerate(cells)
    ]


def trend_names(degree: int, sampling: Sampling) -> list[str]:
    name = f"trend{degree}" if degree else "constant"
    return [f"{name}.real", f"{name}.imag"] if sampling.is_complex else [name]


def parameter_units(solution: Solution) -> dict[str, float]:
    """Each parameter's label, and the factor from the solution's units to the tables'."""
    scale, per_t = solution.problem.scale, 2 / solution.sampling.span
    units = {f"{name}[{index}]": scale for index in range(solution.size) for name in "ab"}
    for degree in range(solution.degree + 1):
        units |= dict.fromkeys(trend_names(degree, solution.sampling), scale * per_t**degree)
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
        steps, least = _steps(component, sampling), family.own_errors(component, sampling)
        moved = theta + np.vstack([np.diag(steps), -np.diag(steps), 0 * steps])
        for name, found in family.derive(component.at(moved), sampling).items():
            gradient = (found[: len(steps)] - found[len(steps) : -1]) / (2 * steps)
            values.setdefault(name, found[-1])
            errors[name] = max(math.sqrt(abs(gradient @ covariance @ gradient)), least.get(name, 0))
    names = ("alpha", "beta", *family.columns)
    return {name: (values.get(name, 0.0), errors.get(name, 0.0)) for name in names}
