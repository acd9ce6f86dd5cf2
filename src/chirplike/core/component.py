"""A component: envelope·(a·cos φ + b·sin φ), and perhaps the same at 2φ, 3φ and so on.

Its family's laws give φ and the envelope at τ = t − origin. The envelope is scaled to peak at 1
within the window. Each harmonic is a row, with its own amplitudes (a, b). Those are linear, and
belong to the `Solution`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from chirplike.core.family import Family
from chirplike.core.laws import LEAST_LOG_ENVELOPE
from chirplike.core.samples import Sampling


@dataclass(frozen=True, eq=False)
class Component:
    """Leading axes of `theta` and `origin` hold many alike: starts, signals or a stack."""

    family: Family
    theta: np.ndarray  # (..., d), as in `family.names`
    origin: Any = 0.0  # (...)
    harmonics: int = 1
    held: bool = False  # whether the phase is known, and so never moved

    def __post_init__(self) -> None:
        object.__setattr__(self, "theta", theta := np.asarray(self.theta, float))
        if getattr(self.origin, "shape", None) != theta.shape[:-1]:
            object.__setattr__(self, "origin", np.full(theta.shape[:-1], self.origin, float))

    @classmethod
    def of(cls, family: Family, origin: Any = 0.0, **values: Any) -> "Component":
        """From the parameters that are not zero."""
        columns = np.broadcast_arrays(origin, *(values.pop(name, 0.0) for name in family.names))
        assert not values
        return cls(family, np.stack(columns[1:], axis=-1), origin)

    def __getitem__(self, index: Any) -> "Component":
        theta, origin = self.theta[index], self.origin[index]
        return Component(self.family, theta, origin, self.harmonics, self.held)

    def at(self, theta: np.ndarray) -> "Component":
        return Component(self.family, theta, self.origin, self.harmonics, self.held)

    def parameter(self, name: str) -> np.ndarray:
        """Zero if the laws have none of that name."""
        return self.theta @ np.equal(self.family.names, name)

    def having(self, **values: Any) -> "Component":
        theta = self.theta.copy()
        for name, value in values.items():
            theta[..., self.family.names.index(name)] = value
        return self.at(theta)

    @property
    def phase_theta(self) -> np.ndarray:
        return self.theta[..., : len(self.family.phase.names)]

    @property
    def envelope_theta(self) -> np.ndarray:
        return self.theta[..., len(self.family.phase.names) :]

    @property
    def free(self) -> range:
        """The places in theta that are estimated."""
        return range(self.held * len(self.family.phase.names), len(self.family.names))

    @property
    def at_rest(self) -> bool:
        """Whether it is a baseline: an envelope at exactly 0 Hz, which has no b."""
        return self.held and not self.phase_theta.any()

    @property
    def parameters(self) -> int:
        return len(self.free) + self.family.measured + (2 - self.at_rest) * self.harmonics

    def tau(self, t: np.ndarray) -> np.ndarray:
        return t - self.origin[..., None]

    def phase(self, t: np.ndarray) -> np.ndarray:
        return self.family.phase.value(self.phase_theta, self.tau(t))

    def frequency(self, t: np.ndarray) -> np.ndarray:
        """dφ/dt, in radians per unit of t."""
        return self.family.phase.slope(self.phase_theta, self.tau(t))

    def envelope(self, sampling: Sampling, t: np.ndarray | None = None) -> np.ndarray:
        """At the times t, by default those of the samples."""
        times = sampling.times if t is None else t
        if not self.family.has_envelope:
            return np.ones((*self.origin.shape, len(times)))
        logarithm = self._log_envelope(times)
        if t is None and sampling.even:
            logarithm -= logarithm.max(axis=-1, keepdims=True)
        else:
            logarithm -= self._log_envelope(self.peak_time(sampling))
        return np.exp(np.maximum(logarithm, LEAST_LOG_ENVELOPE))

    def jacobian(self, t: np.ndarray) -> np.ndarray:
        """Of the phase and then of the envelope's logarithm, by their parameters: (..., d, n)."""
        family, tau = self.family, self.tau(t)
        of_phase = family.phase.jacobian(self.phase_theta, tau)
        return np.concatenate(
            [of_phase, family.envelope.log_jacobian(self.envelope_theta, tau)], -2
        )

    def times(self, sampling: Sampling, count: int) -> np.ndarray:
        """So many, evenly from its start to its end."""
        first, last = self.family.ends(self, sampling)[0]
        return np.linspace(first, last, count)

    def peak_time(self, sampling: Sampling) -> np.ndarray:
        """Where in the window the envelope is highest, (..., 1). On a grid, that is at a sample."""
        summit, ends = self.family.envelope.summit(self.envelope_theta), sampling.times[[0, -1]]
        if summit is None:
            return sampling.window[self._log_envelope(sampling.window).argmax(-1, keepdims=True)]
        summit = summit + self.origin
        candidates = np.empty((*self.origin.shape, 3))
        candidates[..., :2] = ends
        candidates[..., 2] = np.clip(np.rint(summit) if sampling.even else summit, *ends)
        highest = self._log_envelope(candidates).argmax(axis=-1, keepdims=True)
        return np.take_along_axis(candidates, highest, -1)

    def moments(self, sampling: Sampling) -> tuple[np.ndarray, np.ndarray]:
        """The time at which the envelope's energy is centred, and its standard deviation."""
        t = sampling.window
        energy = self.envelope(sampling, None if sampling.even else t) ** 2
        energy /= energy.sum(axis=-1, keepdims=True)
        centre = energy @ t
        return centre, np.sqrt(np.vecdot(energy, (t - centre[..., None]) ** 2))

    def main_frequency(self, sampling: Sampling) -> np.ndarray:
        """The one that a band confines: at an envelope's origin, or else in mid-window."""
        there = self.origin[..., None] if self.family.has_envelope else np.array([sampling.middle])
        return self.frequency(there)[..., 0]

    def about(self, origin: Any) -> "Component":
        """The same frequencies and envelope from another origin, if the laws allow that."""
        shift = np.asarray(origin - self.origin)
        phase = self.family.phase.about(self.phase_theta, shift)
        envelope = self.family.envelope.about(self.envelope_theta, shift)
        if phase is None or envelope is None:
            return self
        return replace(self, theta=np.concatenate([phase, envelope], -1), origin=origin)

    def retimed(self, factor: float, delay: float) -> "Component":
        """For the times factor·t + delay."""
        phase = self.family.phase.stretched(self.phase_theta, factor)
        envelope = self.family.envelope.stretched(self.envelope_theta, factor)
        theta = np.concatenate([phase, envelope], -1)
        return replace(self, theta=theta, origin=factor * self.origin + delay)

    def mirrored(self, where: Any = True) -> "Component":
        """With minus its phase, which gives the same samples once b is negated too."""
        if (negated := self.family.phase.negated(self.phase_theta)) is None:
            return self
        phase = np.where(np.asarray(where)[..., None], negated, self.phase_theta)
        return self.at(np.concatenate([phase, self.envelope_theta], -1))

    def _log_envelope(self, t: np.ndarray) -> np.ndarray:
        return self.family.envelope.log_value(self.envelope_theta, self.tau(t))


def likeness(component: Component) -> tuple[Family, int, bool]:
    """Components that agree in this can be stacked."""
    return component.family, component.harmonics, component.held


def stacked(components: Iterable[Component]) -> list[Component]:
    """Each run of like ones as one stack, with theta (..., k, d). Arithmetic is done on these."""
    stacks = []
    for (family, harmonics, held), group in groupby(components, likeness):
        run = list(group)
        theta = np.array([component.theta for component in run]).swapaxes(0, -2)
        origin = np.array([component.origin for component in run]).T
        stacks.append(Component(family, theta, origin, harmonics, held))
    return stacks


def unstacked(stacks: Iterable[Component]) -> list[Component]:
    return [
        Component(stack.family, theta, origin, stack.harmonics, stack.held)
        for stack in stacks
        for theta, origin in zip(stack.theta.swapaxes(0, -2), stack.origin.T, strict=True)
    ]


def joined(starts: Sequence[Component]) -> Component:
    """Several sets of starts of one family as one."""
    theta = np.vstack([start.theta for start in starts])
    return Component(starts[0].family, theta, np.hstack([start.origin for start in starts]))
