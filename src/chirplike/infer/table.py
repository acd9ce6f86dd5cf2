"""Each component's estimates and standard errors, in the paper's units and in physical ones."""

import math
from typing import Any

import numpy as np

from chirplike.components import RATE_NAMES, Estimate, Kind
from chirplike.infer.covariance import layout
from chirplike.infer.sandwich import Uncertainty

_VALUES = ("a", "b", "alpha", "beta")
_PHYSICAL = {"alpha": "frequency_hz", "beta": "sweep_hz_per_s"}


def columns(physical: bool) -> list[str]:
    derived = ["amplitude", "phase", *(_PHYSICAL.values() if physical else ())]
    return [
        "kind",
        *_VALUES,
        *(f"{name}_se" for name in _VALUES),
        *(column for name in derived for column in (name, f"{name}_se")),
        "dof",
    ]


def free_quantities(kind: Kind, physical: bool) -> list[str]:
    """The columns that are estimated for this kind, rather than pinned to zero."""
    rates = [RATE_NAMES[index] for index in kind.free]
    return ["a", "b", *rates, "amplitude", "phase", *(_PHYSICAL[r] for r in rates if physical)]


def component_rows(
    estimate: Estimate, errors: Uncertainty, constant: bool, unit: float, sample_rate: float | None
) -> list[dict[str, Any]]:
    """One row per component of a single estimate whose amplitudes are in multiples of `unit`."""
    rows = []
    for index, places in enumerate(layout(estimate.kinds, constant)):
        kind = Kind(estimate.kinds[0, index])
        covariance = errors.covariance[0][np.ix_(places, places)]
        se = np.sqrt(np.abs(covariance.diagonal()))
        rate_se = np.zeros(2)
        rate_se[list(kind.free)] = se[2:]

        a, b = estimate.amplitudes[0, index]
        amplitude, phase = math.hypot(a, b), math.atan2(b, a)
        turn = np.array([[math.cos(phase), math.sin(phase)], [-math.sin(phase), math.cos(phase)]])
        radial, tangential = np.sqrt(np.abs((turn @ covariance[:2, :2] @ turn.T).diagonal()))
        quantities = {
            "a": (a * unit, se[0] * unit),
            "b": (b * unit, se[1] * unit),
            "amplitude": (amplitude * unit, radial * unit),
            "phase": (phase, tangential / max(amplitude, 1e-100)),
        }
        for position, name in enumerate(RATE_NAMES):
            value, error = estimate.rates[0, index, position], rate_se[position]
            quantities[name] = value, error
            if sample_rate:
                factor = (sample_rate / (2 * math.pi), sample_rate**2 / math.pi)[position]
                quantities[_PHYSICAL[name]] = value * factor, error * factor

        row: dict[str, Any] = {"kind": kind.label, "dof": float(errors.dof[0, index])}
        for name, (value, error) in quantities.items():
            row[name], row[f"{name}_se"] = float(value), float(error)
        rows.append({name: row[name] for name in columns(bool(sample_rate))})
    return rows
