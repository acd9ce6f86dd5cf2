"""The design of a study: its cells, and their random data."""

import hashlib
import itertools
import json
import math
from dataclasses import asdict, astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.rounding import rounding_floor
from chirplike.core.samples import even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.core.spectra import split
from chirplike.models import model_of
from chirplike.support.errors import InputError

# Nearer to a unit root, the noise needs a burn-in of more than 50,000 samples.
_MAX_AR_RADIUS = 0.999


@dataclass(frozen=True)
class Cell:
    """One signal, length and noise. Names play no part, so renaming changes no result."""

    components: tuple[tuple[float, float, float, float], ...]  # a, b, alpha, beta
    n: int
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    sigma2: float  # in each part, if it is complex
    is_complex: bool = False

    @classmethod
    def of(cls, signal: dict[str, Any], n: int, noise: dict[str, Any], sigma2: float) -> "Cell":
        """From the entries of a config."""
        components = tuple(
            (float(c["a"]), float(c["b"]), float(c.get("alpha", 0)), float(c.get("beta", 0)))
            for c in signal["components"]
        )
        ar, ma = (tuple(map(float, noise.get(key, ()))) for key in ("ar", "ma"))
        return cls(components, int(n), ar, ma, float(sigma2))

    def at_snr(self, snr_db: float, is_complex: bool) -> "Cell":
        """With the noise that lies so far below the first component's power."""
        (a, b, *_), weights = self.components[0], self.impulse_response
        sigma2 = (a * a + b * b) / 2 / math.fsum(weights**2) / 10 ** (snr_db / 10)
        # It names the random streams, which a last binary digit must not change.
        return replace(self, sigma2=float(f"{sigma2:.12g}"), is_complex=is_complex)

    @property
    def fields(self) -> dict[str, Any]:
        return asdict(self)

    @cached_property
    def key(self) -> str:
        named = astuple(self)[: None if self.is_complex else -1]
        return hashlib.sha256(json.dumps(named).encode()).hexdigest()[:12]

    @property
    def model(self) -> str:
        return (
            "chirp" if any(alpha and beta for *_, alpha, beta in self.components) else "chirp-like"
        )

    @property
    def scans_all_chirps(self) -> bool:
        return model_of(self.model).families[0].searches_rates and self.n <= limits.AUTO_ALL_RATES

    def problem(self, data: np.ndarray) -> Problem:
        """As in the paper, there is no constant."""
        rates = "all" if self.n <= limits.AUTO_ALL_RATES else "unaliased"
        settings = Settings(self.model, criterion="bic", constant=False, rates=rates)
        sampling = even_sampling(self.n).in_parts(1 + self.is_complex)
        return Problem(sampling, split(data), rounding_floor(np.atleast_2d(data)[0]), settings)

    @cached_property
    def truth(self) -> Solution:
        """Each component is of the model's first family that has all its rates."""
        components, families = [], model_of(self.model).families
        for *_, alpha, beta in self.components:
            rates = {name: rate for name, rate in (("alpha", alpha), ("beta", beta)) if rate}
            family = next(each for each in families if rates.keys() <= {*each.names})
            components.append(Component.of(family, **rates))
        blank = np.zeros(self.n, complex if self.is_complex else float)
        amplitudes = np.array(self.components)[:, :2].ravel()
        solution = Solution(self.problem(blank), tuple(components))
        return solution.having(coefficients=amplitudes, residuals=split(blank))

    @cached_property
    def families(self) -> dict[Family, list[int]]:
        """The places of each one's components."""
        own = [component.family for component in self.truth.components]
        return {family: [i for i, each in enumerate(own) if each is family] for family in own}

    @property
    def orders(self) -> tuple[int, int]:
        return self.truth.order

    @property
    def parameters(self) -> list[str]:
        """alpha1, beta1, alpha2, …: each component's free rates in turn."""
        names = [name for component in self.truth.components for name in component.family.names]
        return [f"{name}{names[: index + 1].count(name)}" for index, name in enumerate(names)]

    @cached_property
    def impulse_response(self) -> np.ndarray:
        """The a(j) of the noise as a linear process, until they are negligible."""
        response = [1.0, *self.ma]
        if self.ar:
            tail = np.log(1e-12) / np.log(max(ar_radius(self.ar), 0.5))
            response += [0.0] * (len(self.ar) + 2 * int(tail))
        for j in range(1, len(response)):
            response[j] += sum(phi * response[j - lag] for lag, phi in enumerate(self.ar[:j], 1))
        return np.array(response)

    def draw(self, seed: int, replicates: range) -> np.ndarray:
        """Data (B, n). A row's random stream depends only on the seed, the cell and its index."""
        signal = self.truth.wave_at(self.truth.sampling.instants)
        weights = np.sqrt(self.sigma2) * self.impulse_response
        streams = (np.random.default_rng([seed, int(self.key, 16), i]) for i in replicates)
        length = (self.n + len(weights) - 1) * self.truth.sampling.parts
        innovations = (self.truth.sampling.joined(s.standard_normal(length)) for s in streams)
        return signal + [np.convolve(each, weights, "valid") for each in innovations]


def ar_radius(ar: tuple[float, ...] | list[float]) -> float:
    """Below 1 if the autoregression X(t) = Σ ar[j]·X(t − 1 − j) + … is stationary."""
    return float(np.abs(np.roots([1.0, *(-phi for phi in ar)])).max(initial=0.0))


def labelled_cells(study: dict[str, Any]) -> list[tuple[dict[str, Any], Cell]]:
    """Every cell of a config's `simulation` section, with the columns that name it in tables."""
    axes = (study[axis] for axis in ("signals", "sizes", "noises", "sigma2"))
    return [
        (
            {"model": signal["name"], "n": int(n), "noise": noise["name"], "sigma2": float(sigma2)},
            Cell.of(signal, n, noise, sigma2),
        )
        for signal, n, noise, sigma2 in itertools.product(*axes)
    ]


def check_study(study: dict[str, Any]) -> None:
    """What the schema cannot say about a config's `simulation` section."""
    for axis in ("signals", "noises"):
        names = [entry["name"] for entry in study[axis]]
        if repeated := [name for name in names if names.count(name) > 1]:
            _refuse(axis, repeated[0], "is named twice. Give each its own name")
    for noise in study["noises"]:
        if ar_radius(noise.get("ar", [])) > _MAX_AR_RADIUS:
            reason = f"is not stationary, or nearly so. Keep its roots within {_MAX_AR_RADIUS}"
            _refuse("noises", noise["name"], reason)
    for signal in study["signals"]:
        cell = Cell.of(signal, min(study["sizes"]), {}, 1.0)
        rates = [component[2:] for component in cell.components]
        if not all(any(c[:2]) and any(c[2:]) for c in cell.components):
            reason = "has an empty component. Give each a nonzero a or b, and alpha or beta"
            _refuse("signals", signal["name"], reason)
        if len(set(rates)) < len(rates):
            _refuse("signals", signal["name"], "has two components at the same rate. Merge them")
        if model_of(cell.model).parameters(*cell.orders) >= cell.n:
            reason = f"has too many parameters for n = {cell.n}. Raise the smallest size"
            _refuse("signals", signal["name"], reason)


def _refuse(axis: str, name: str, reason: str) -> None:
    raise InputError(f"In simulation.{axis}, {name!r} {reason}.")
