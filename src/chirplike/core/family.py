"""A kind of component: its laws, its search and its count of trials."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.core.laws import STEADY, Law, Polynomial
from chirplike.core.samples import Sampling
from chirplike.core.settings import Settings

if TYPE_CHECKING:
    from chirplike.core.component import Component
    from chirplike.core.problem import Problem
    from chirplike.core.solution import Solution

# By name, for saved fits. A family is entered when it is made.
FAMILIES: dict[str, "Family"] = {}
# A steady tone lasts this many standard deviations of its energy. For a Gaussian envelope it is
# within 4% of the width at half the peak.
DURATION_IN_DEVIATIONS = math.sqrt(12)


@dataclass(frozen=True, eq=False)
class Family:
    """Its methods have defaults that suit any laws, and a family may know better."""

    name: str  # in the column `kind`
    phase: Law = field(repr=False)
    envelope: Law = field(default=STEADY, repr=False)
    harmonics: bool = field(default=False, repr=False)
    # Starts for the best component of a problem's signal, along their first axis. None if it
    # `follows_ridges`, and is sought by `along_ridges`.
    search: Callable[["Problem"], "Component"] | None = field(kw_only=True, repr=False)

    order = "p"  # or "q": which of the paper's orders counts it
    told_by_ends = False  # whether its frequency is given at the first and the last sample
    searches_rates = False  # whether the setting `rates` applies
    law = ""  # in the column `law`, for a family whose components are sweeps
    measured = 0  # parameters that the search measures, and refinement leaves as they are
    swells = False  # whether its amplitude changes by a measured gain
    is_exact = True  # whether its laws alone give its phase

    def __post_init__(self) -> None:
        FAMILIES[self.name] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name, type(self).__module__)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of theta: the phase's, and then the envelope's."""
        return (*self.phase.names, *self.envelope.names)

    @property
    def parameters(self) -> int:
        """Of a component without harmonics."""
        return 2 + len(self.names) + self.measured

    @property
    def follows_ridges(self) -> bool:
        return self.search is None

    @property
    def has_envelope(self) -> bool:
        return bool(self.envelope.names)

    @property
    def is_tone(self) -> bool:
        """Whether its frequency never changes."""
        return self.phase.names == ("alpha",)

    @property
    def sweeps(self) -> bool:
        """Whether it can sweep from any frequency, and so has none that could be known."""
        return len(self.phase.names) > 1 and not self.harmonics

    @property
    def noun(self) -> str:
        return self.name

    @property
    def shown(self) -> tuple[str, ...]:
        """What a summary tabulates."""
        sweep = ("beta",) * (not self.is_tone)
        if self.has_envelope:
            return ("centre", "duration", "centre_frequency", *sweep, "amplitude")
        return ("alpha", *sweep, "amplitude", "phase")

    @cached_property
    def derived(self) -> tuple[str, ...]:
        """What `derive` gives. A polynomial that lacks α or β has them pinned to zero."""
        lacking = [name for name in ("alpha", "beta") if name not in self.names]
        return (
            *(() if isinstance(self.phase, Polynomial) else lacking),
            *(("centre", "centre_frequency", "duration") * self.has_envelope),
            *self.phase.derived,
            *self.envelope.derived,
        )

    @property
    def columns(self) -> tuple[str, ...]:
        """Its quantities in a table. One that is neither free nor derived is zero."""
        return (*self.derived, *self.names)

    def derive(self, component: "Component", sampling: Sampling) -> dict[str, np.ndarray]:
        """For a batch of small changes to a component, and last the component itself.

        The changes give each its error, which then also serves a parameter of the same name.
        """
        laws = (self.phase, component.phase_theta), (self.envelope, component.envelope_theta)
        values = {
            name: value
            for law, theta in laws
            for name, value in zip(law.derived, law.derive(theta), strict=True)
        }
        around = component.origin[..., None] + sampling.step * np.array([-1.0, 0.0, 1.0])
        before, values["alpha"], after = np.moveaxis(component.frequency(around), -1, 0)
        values["beta"] = (after - before) / (4 * sampling.step)
        if self.has_envelope:
            values["centre"], deviation = component.moments(sampling)
            values["centre_frequency"] = component.frequency(values["centre"][..., None])[..., 0]
            values["duration"] = DURATION_IN_DEVIATIONS * deviation
        return {name: values[name] for name in self.derived if name in values}

    def reported_origin(self, component: "Component", sampling: Sampling) -> Any:
        """Where the energy is, or else where the search put it."""
        return component.moments(sampling)[0] if self.has_envelope else component.origin

    def unaliased(self, theta: np.ndarray) -> np.ndarray:
        """Of the parameters that give the same samples on an even grid, the ones to report."""
        is_frequency = np.equal(self.names, "alpha")
        return theta - 2 * np.pi * np.round(theta / (2 * np.pi)) * is_frequency

    def trials(self, component: "Component", problem: "Problem") -> float:
        """The volume of the search, in changes that turn the wave by one radian r.m.s.

        By default, each parameter besides the frequency has a cell for each doubling.
        """
        sampling = problem.sampling
        return sampling.frequency_cells * math.log2(sampling.count) ** (len(self.names) - 1)

    def rates(self, settings: Settings, sampling: Sampling) -> str:
        """Which it searches, if `searches_rates`."""
        return "all"

    def companion(self, current: "Solution") -> "Solution | None":
        """The fit with a further component that no search would find, if that is due."""
        return None

    def alone(self, start: "Solution") -> "Solution | None":
        """Of a family with harmonics: the best series, if it stands out."""
        raise NotImplementedError

    def along_ridges(
        self, start: "Solution", is_alone: bool, hint: "Component | None"
    ) -> "Solution":
        """Of a family that `follows_ridges`: all its components, the first along any `hint`.

        `is_alone` if no other family is searched.
        """
        raise NotImplementedError

    def as_polynomials(self, component: "Component", sampling: Sampling) -> "Component":
        """A like one from which other families can start, if there is one."""
        return component

    def ends(self, component: "Component", sampling: Sampling) -> tuple[np.ndarray, np.ndarray]:
        """The times of its first and its last sample, and their errors."""
        return sampling.times[[0, -1]], np.zeros(2)

    # What a search has measured is as uncertain as it says, besides the errors of theta.

    def added_covariance(self, a: float, b: float) -> np.ndarray:
        """To that of a row's a, b and theta."""
        return np.zeros((2 + len(self.names),) * 2)

    def frequency_error(self, tau: Any) -> Any:
        return np.zeros(np.shape(tau))

    def own_errors(self, component: "Component", sampling: Sampling) -> dict[str, float]:
        """Of what `derive` gives."""
        return {}

    @property
    def form(self) -> dict[str, Any]:
        """What a saved fit needs for `shaped` to make it again."""
        return {}

    def shaped(self, form: dict[str, Any], harmonics: bool) -> "Family":
        return self

    def prior(self, starts: "Component", sampling: Sampling) -> Any:
        """−2·ln of each one's odds, to decide between those that fit alike."""
        return 0.0


def _named(name: str, module: str) -> Family:
    """For a process that has yet to import the family."""
    __import__(module)
    return FAMILIES[name]
