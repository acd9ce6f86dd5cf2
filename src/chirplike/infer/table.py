"""Each component's estimates and standard errors, per sample and in physical units."""

import math
from typing import Any

import numpy as np

from chirplike.core.components import (
    ALPHA,
    BETA,
    DURATION_IN_DEVIATIONS,
    LAMBDA1,
    ORIGIN,
    RATE_NAMES,
    RATE_POWERS,
    Estimate,
    Kind,
    about,
    energy_moments,
    in_full,
)
from chirplike.core.samples import Sampling
from chirplike.infer.covariance import layout
from chirplike.infer.sandwich import Uncertainty

Quantities = dict[str, tuple[float, float]]  # value and standard error

# A quantity per sample → its name in physical units, and the factor and the power of the sample
# rate that convert it.
PHYSICAL = {
    "alpha": ("frequency_hz", 1 / (2 * math.pi), 1),
    "beta": ("sweep_hz_per_s", 1 / math.pi, 2),
    "gamma": ("curvature_hz_per_s2", 3 / math.pi, 3),
    "centre": ("centre_s", 1.0, -1),
    "centre_frequency": ("centre_hz", 1 / (2 * math.pi), 1),
    "duration": ("duration_s", 1.0, -1),
    "decay": ("decay_per_s", 1.0, 1),
}
_PAPERS = ("a", "b", "alpha", "beta")
_OF_ENVELOPE = ("centre", "centre_frequency", "duration", "decay")


def columns(physical: bool, kind: Kind = Kind.SINUSOID) -> list[str]:
    """The paper's kinds all have the same ones, and the others add to them."""

    def with_errors(*names: str) -> list[str]:
        units = [PHYSICAL[name][0] for name in names if physical and name in PHYSICAL]
        own = [name for name in (*names, *units) if name not in _PAPERS]
        return [column for name in own for column in (name, f"{name}_se")]

    names = ["kind", *_PAPERS, *(f"{name}_se" for name in _PAPERS)]
    names += [*with_errors("amplitude", "phase", "alpha", "beta"), "dof"]
    if kind.has_envelope:
        names += [*with_errors(*_derived(kind), "gamma", "lambda1", "lambda2"), "origin"]
    return names


def free_quantities(kind: Kind, physical: bool) -> list[str]:
    """The columns that are estimated for this kind, rather than pinned to zero."""
    rates, derived = [RATE_NAMES[index] for index in kind.free], _derived(kind)
    units = [PHYSICAL[name][0] for name in (*rates, *derived) if physical and name in PHYSICAL]
    return ["a", "b", *rates, "amplitude", "phase", *derived, *units]


def component_rows(
    estimate: Estimate,
    errors: Uncertainty,
    terms: int,
    unit: float,
    sample_rate: float | None,
    start_s: float = 0.0,
) -> list[dict[str, Any]]:
    """One row per component of a single estimate whose amplitudes are in multiples of `unit`.

    `sample_rate` is the units of t in a second, and `start_s` the first sample's time in its file.
    """
    rows, harmonics, sampling = [], estimate.harmonics, estimate.sampling
    all_rates = in_full(estimate.rates[0])
    for index, places in enumerate(layout(estimate.kinds, terms, harmonics)):
        own, h = index // harmonics, index % harmonics + 1
        kind = Kind(estimate.kinds[0, own])
        covariance = errors.covariance[0][np.ix_(places, places)]
        if h == 1:
            fundamental = _of_rates(kind, all_rates[own], covariance[2:, 2:], sampling)
        quantities = _of_amplitudes(estimate.amplitudes[0, index], covariance[:2, :2], unit)
        for name, (value, error) in fundamental.items():
            times = h if name in ("alpha", "beta", "gamma", "centre_frequency") else 1
            quantities[name] = value, error = times * value, times * error
            if sample_rate and name in PHYSICAL:
                physical, factor, power = PHYSICAL[name]
                factor *= sample_rate**power
                zero = start_s - factor * sampling.first if name == "centre" else 0.0
                quantities[physical] = zero + value * factor, error * factor

        row: dict[str, Any] = {"kind": kind.label, "dof": float(errors.dof[0, index])}
        row["origin"] = float(all_rates[own, ORIGIN])
        for name, (value, error) in quantities.items():
            row[name], row[f"{name}_se"] = float(value), float(error)
        rows.append(row)
    names = columns(bool(sample_rate), kind) if rows else []
    return [{name: row[name] for name in names} for row in rows]


def _derived(kind: Kind) -> tuple[str, ...]:
    if not kind.has_envelope:
        return ()
    return (*_OF_ENVELOPE, "q_factor") if kind is Kind.DAMPED else _OF_ENVELOPE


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


def _of_rates(
    kind: Kind, rates: np.ndarray, covariance: np.ndarray, sampling: Sampling
) -> Quantities:
    se = np.zeros(len(rates))
    se[list(kind.free)] = np.sqrt(np.abs(covariance.diagonal()))
    reported = RATE_NAMES[: ORIGIN if kind.has_envelope else 2]
    found = {name: (rates[position], se[position]) for position, name in enumerate(reported)}
    if not kind.has_envelope:
        return found

    # The delta method, by central differences: the energy's moments have no closed form.
    free = list(kind.free)
    sizes = (
        1e-5 / max(float(energy_moments(rates, sampling)[1]), sampling.step) ** RATE_POWERS[free]
    )
    steps = sizes[:, None] * np.eye(len(rates))[free]
    ahead, behind = (_envelope_values(rates + step, sampling) for step in (steps, -steps))
    slopes = (ahead - behind) / (2 * sizes)
    names = (*_OF_ENVELOPE, "centre_beta")
    values = dict(zip(names, _envelope_values(rates[None], sampling)[:, 0], strict=True))
    gradients = dict(zip(names, slopes, strict=True))
    if kind is Kind.CHIRPLET:
        # Its rates are those at its centre, whose place is uncertain too.
        values |= {"alpha": rates[ALPHA], "beta": rates[BETA]}
        gradients |= {"alpha": gradients["centre_frequency"], "beta": gradients["centre_beta"]}
    if kind is Kind.DAMPED:
        decay = math.copysign(max(abs(values["decay"]), 1e-50), values["decay"])
        values["q_factor"] = q = rates[ALPHA] / (2 * decay)
        gradients["q_factor"] = np.array([0.5, q]) / decay
    for name, gradient in gradients.items():
        found[name] = values[name], math.sqrt(abs(gradient @ covariance @ gradient))
    return found


def _envelope_values(rates: np.ndarray, sampling: Sampling) -> np.ndarray:
    """Those of _OF_ENVELOPE, then β at the centre, for each of m rows of rates: shape (5, m)."""
    centre, deviation = energy_moments(rates, sampling)
    there, duration = about(rates, centre), DURATION_IN_DEVIATIONS * deviation
    return np.stack([centre, there[:, ALPHA], duration, -rates[:, LAMBDA1], there[:, BETA]])
