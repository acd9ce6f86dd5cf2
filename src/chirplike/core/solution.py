"""A fit, from its first guess to the saved file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from chirplike.core.component import Component, stacked
from chirplike.core.design import detrended, harmonic_numbers, jacobian, powers_of_time, waveform
from chirplike.core.noise.floor import NoiseFloor, is_short
from chirplike.core.objective import LinearFit
from chirplike.core.problem import Problem
from chirplike.core.samples import Sampling
from chirplike.core.settings import Settings
from chirplike.core.spectra import split
from chirplike.core.uncertainty.covariance import uncertainty
from chirplike.core.uncertainty.sandwich import Uncertainty
from chirplike.support.flags import Flag

Order = tuple[int, int]
_SIDEBANDS = 6  # they reach three bins to either side


@dataclass(frozen=True, eq=False)
class Solution:
    """Components of any families and a trend, under the noise model in `sampling`.

    The amplitudes are those of least squares, unless `having` gave others. They, the residuals and
    the covariance are in units of `problem.scale`. `replace` solves them afresh.
    """

    problem: Problem
    components: tuple[Component, ...] = ()
    terms: int = 0  # the real coefficients of the polynomial trend: 1 for a real constant
    tried: tuple[dict[str, float], ...] = ()  # p, q, sse and score of each order
    at_limit: bool = False  # whether more components were wanted than allowed
    misfit: float = 0.0  # the share of their ridges' energy that the components do not follow
    reason: str | None = None  # why its model was chosen
    flags: tuple[Flag, ...] = ()
    unweighted: "Solution | None" = None  # of a robust fit: the same without the noise's weights

    def having(self, **known: Any) -> "Solution":
        """With fields that leave the fit as it is, or with results that are already worked out."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self) | known)
        return copy

    def asked(self, settings: Settings) -> "Solution":
        """The same fit, as the answer to other settings."""
        return self.having(problem=replace(self.problem, settings=settings))

    def of(self, components: Sequence[Component]) -> "Solution":
        remarks = self.tried, self.at_limit, self.misfit, self.reason, self.flags
        return Solution(self.problem, tuple(components), self.terms, *remarks)

    def plus(self, component: Component) -> "Solution":
        return self.of([*self.components, component])

    def without(self, index: int) -> "Solution":
        return self.of([*self.components[:index], *self.components[index + 1 :]])

    def in_order(self, order: Sequence[int] | np.ndarray) -> "Solution":
        """The same fit, with its components listed so."""
        pairs = np.arange(2 * self.size).reshape(-1, 2)
        rows = np.argsort(np.argsort(order)[self.owners], kind="stable")
        places = np.append(pairs[rows], 2 * self.size + np.arange(self.terms))
        listed = self.of([self.components[index] for index in order])
        return listed.having(coefficients=self.coefficients[..., places], residuals=self.residuals)

    def __getitem__(self, index: Any) -> "Solution":
        """Some signals of a batch."""
        own = tuple(component[index] for component in self.components)
        solved = {"coefficients": self.coefficients[index], "residuals": self.residuals[index]}
        return replace(self, problem=self.problem[index], components=own).having(**solved)

    # What it consists of. Each harmonic is a row of its own.

    @property
    def sampling(self) -> Sampling:
        return self.problem.sampling

    @property
    def settings(self) -> Settings:
        return self.problem.settings

    @cached_property
    def stacks(self) -> list[Component]:
        return stacked(self.components)

    @cached_property
    def owners(self) -> np.ndarray:
        """Each row's place in `components`."""
        counts = np.array([component.harmonics for component in self.components], int)
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def rows(self) -> list[tuple[Component, int]]:
        """Each row's component and harmonic number."""
        return [(c, h + 1) for c in self.components for h in range(c.harmonics)]

    @property
    def size(self) -> int:
        return len(self.owners)

    @property
    def degree(self) -> int:
        """Of the trend; −1 without a constant."""
        return self.terms // self.sampling.parts - 1

    @property
    def order(self) -> Order:
        q = sum(c.harmonics for c in self.components if c.family.order == "q")
        return self.size - q, q

    @property
    def free(self) -> np.ndarray:
        """Which rows were searched for, rather than known."""
        return np.array([not component.held for component, _ in self.rows], bool)

    @property
    def at_rest(self) -> np.ndarray:
        return np.array([component.at_rest for component, _ in self.rows], bool)

    @property
    def parameters(self) -> int:
        return sum(component.parameters for component in self.components) + self.terms

    def frequencies_at(self, t: np.ndarray) -> np.ndarray:
        """Each row's, in radians per unit of t: (size, len(t))."""
        parts = [x.frequency(t)[:, None] * harmonic_numbers(x.harmonics) for x in self.stacks]
        return np.vstack([np.empty((0, len(t))), *map(np.concatenate, parts)])

    def envelopes_at(self, t: np.ndarray | None = None) -> np.ndarray:
        parts = [stack.envelope(self.sampling, t) for stack in self.stacks]
        return np.vstack([np.empty((0, self.sampling.n if t is None else len(t))), *parts])[
            self.owners
        ]

    # The linear part.

    @cached_property
    def linear(self) -> LinearFit:
        return LinearFit.at(self.problem.signal, self.sampling, self.stacks, self.terms)

    @cached_property
    def coefficients(self) -> np.ndarray:
        """Of the design's rows."""
        return self.linear.coefficients

    @cached_property
    def residuals(self) -> np.ndarray:
        """Whitened."""
        return self.linear.residuals

    @cached_property
    def objective(self) -> np.ndarray:
        return self.linear.objective(self.problem.floor)

    @property
    def sse(self) -> Any:
        return np.vecdot(self.residuals, self.residuals)

    @property
    def amplitudes(self) -> np.ndarray:
        """(a, b) of each row."""
        pairs = self.coefficients[..., : 2 * self.size]
        return pairs.reshape(*pairs.shape[:-1], self.size, 2)

    @property
    def trend(self) -> np.ndarray:
        """The coefficients of `powers_of_time`, in the data's units."""
        scaled = self.problem.scale * self.sampling.joined(self.coefficients[2 * self.size :])
        return scaled + self.problem.offset * (np.arange(len(scaled)) == 0)

    def wave_at(self, t: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        """The sum of those rows, in the data's units."""
        amplitudes = np.zeros(self.amplitudes.shape)
        amplitudes[rows] = self.problem.scale * self.amplitudes[rows]
        return waveform(self.components, amplitudes, t, self.sampling)

    def signal_at(self, t: np.ndarray) -> np.ndarray:
        return self.wave_at(t) + self.trend @ powers_of_time(t, self.sampling, self.degree + 1)

    @cached_property
    def errors(self) -> np.ndarray:
        """The residuals in the data's units, and not whitened."""
        return self.problem.samples.values - split(self.signal_at(self.sampling.instants))

    def jacobian(self, t: np.ndarray | None = None) -> np.ndarray:
        return jacobian(self.stacks, self.amplitudes, self.sampling, self.terms, t)

    # How much each row of one signal matters.

    @property
    def energies(self) -> np.ndarray:
        return self.linear.energies

    @property
    def loudness(self) -> np.ndarray:
        """The energies as they would be without weights."""
        pairs = self.linear.raw[: 2 * self.size].reshape(self.size, 2 * self.sampling.n)
        return (self.amplitudes**2).sum(axis=1) * np.vecdot(pairs, pairs) / 2

    @property
    def strengths(self) -> np.ndarray:
        """The loudness of each component, with all its harmonics."""
        return np.bincount(self.owners, self.loudness)

    @property
    def gains(self) -> np.ndarray:
        """About how much the sum of squares would rise without each row."""
        return self.energies / self.linear.inflation

    @cached_property
    def waves(self) -> np.ndarray:
        """Each row's whitened samples: (size, n)."""
        pairs = self.linear.design[: 2 * self.size].reshape(self.size, 2, self.sampling.n)
        return (self.linear.amplitudes[:, None] @ pairs)[:, 0]

    @cached_property
    def frequencies(self) -> np.ndarray:
        return self.frequencies_at(self.sampling.times)

    def trendless_energy(self) -> float:
        """The signal's sum of squares about a trend of this degree."""
        rest = detrended(self.problem.signal, self.sampling, self.terms)
        return float(rest @ rest)

    # The noise.

    @cached_property
    def noise_floor(self) -> NoiseFloor:
        return NoiseFloor(self.residuals, self.sampling, self.problem.floor)

    @cached_property
    def noise(self) -> np.ndarray:
        """The variance of the noise around each row."""
        if is_short(self.sampling):
            spare = max(self.problem.n - self.parameters, 1)
            return np.full(self.size, max(self.sse, self.problem.floor) / spare)
        return self.noise_floor.variance_for(self.waves, self.frequencies)

    @cached_property
    def sidebands(self) -> np.ndarray:
        """The residual's variance along slow changes of each row's size and phase: (size, 6).

        Column k is for a cosine of k + 1 half-cycles over the row's energy.
        """
        pairs = self.linear.design[: 2 * self.size].reshape(self.size, 2, self.sampling.n)
        found, first = np.empty((self.size, _SIDEBANDS)), 0
        for stack in self.stacks:
            shapes = stack.envelope(self.sampling) if stack.family.has_envelope else np.ones((1, 1))
            energy = (shapes * self.sampling.roots) ** 2
            slow = np.cos(
                np.pi * (energy.cumsum(axis=1) - energy / 2) / energy.sum(axis=1)[:, None]
            )
            cosines = np.polynomial.chebyshev.chebvander(slow, _SIDEBANDS)[..., 1:]
            rows = slice(first, first := first + len(stack.theta) * stack.harmonics)
            own = pairs[rows].reshape(len(stack.theta), -1, self.sampling.n)
            sums, norms = (own * self.residuals) @ cosines, own**2 @ cosines**2
            found[rows] = (sums**2 / (norms + 1e-300)).reshape(-1, 2, _SIDEBANDS).mean(axis=1)
        return found

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """The paper's criteria take the model to be exact, so under them no tone wanders."""
        fit = self.components, self.amplitudes, self.residuals, self.sampling, self.terms
        return uncertainty(*fit, wandering=self.settings.criterion == "test")
