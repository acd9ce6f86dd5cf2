"""A sweep while it is measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirplike.models.ridges.follower import Ridge
from chirplike.models.sweeps.shape import SMOOTH, Course, Gate, Shape
from chirplike.models.sweeps.wave import cycle_of


@dataclass(frozen=True)
class Found:
    shape: Shape
    theta: np.ndarray
    origin: float
    amplitudes: np.ndarray  # complex, of each harmonic
    span: range
    window: int
    parts: int  # of a sample
    is_steady: bool = False
    holds: bool = True  # as in `Named`
    noise: tuple[float, ...] = ()  # its variance at the start, where the energy is, and at the end

    @property
    def parameters(self) -> int:
        return len(self.theta) + 2 * len(self.amplitudes) + self.shape.parameters

    @property
    def all_parameters(self) -> float:
        """With those of its curves in full."""
        return self.parameters + sum(self.shape.freedom) / 2

    @cached_property
    def energy(self) -> float:
        return float(np.sum(np.abs(self.wave()) ** 2))

    def moves(self, number: float = 1.0) -> bool:
        """Whether that harmonic strays from a steady tone by a quarter of a radian r.m.s."""
        t = np.linspace(self.span.start + 1, self.span.stop, 256)
        tau, sizes = t - self.origin, self.size(t) + 1e-150
        phase = (
            self.phase(t)
            if self.shape.law == SMOOTH
            else Course(self.shape).law.value(self.theta, tau)
        )
        left = phase - np.polyval(np.polyfit(tau, phase, 1, w=sizes), tau)
        return bool(number**2 * np.average(left**2, weights=sizes**2) > 1 / 16)

    def leaves(self, ridge: Ridge) -> bool:
        """Whether a ridge is one of its channel's echoes, or of its harmonics' own swells."""
        t, harmonics = ridge.times + 1.0, len(self.amplitudes)
        own = Course(self.shape).slope(self.theta, t - self.origin)
        own = (own if self.parts > 1 else np.abs(own)) + 1e-300
        frequencies = 2 * np.pi * ridge.frequencies
        numbers = np.clip(np.rint(frequencies / own), 1, harmonics)
        is_near = (
            np.abs(numbers * own - frequencies) < np.minimum(numbers * own.std(), np.abs(own)) / 4
        )
        is_loose = self.shape.wander or harmonics > 1
        return bool(is_loose and np.average(is_near, weights=ridge.powers) > 1 / 2)

    def meets(self, other: "Found") -> bool:
        """Whether a block of either would hold some of both, or the other covers a sharp edge."""
        first, stop = max(self.span.start, other.span.start), min(self.span.stop, other.span.stop)
        t, window = np.linspace(first, stop, 256), min(self.window, other.window)
        apart = np.abs(np.diff(self.phase(t) - other.phase(t)))
        edges = [x + self.origin for x in self.shape.edges if not self.shape.gain]
        is_near = first < stop and apart.min() < 16 * np.pi / window * (t[1] - t[0])
        return bool(is_near or any(other.span.start < x < other.span.stop for x in edges))

    def phase(self, t: np.ndarray) -> np.ndarray:
        return Course(self.shape).value(self.theta, t - self.origin)

    def guide(self, t: np.ndarray) -> np.ndarray:
        """Its law alone if that is within half a bin, so that a slipped cycle is forgotten."""
        wander, tau = self.shape.wander, t - self.origin
        if (
            wander
            and not self.amplitudes[1:].size
            and np.median(np.abs(wander.slope(tau[:: len(t) // 64 + 1]))) < np.pi / self.window
        ):
            return Course(self.shape).law.value(self.theta, tau)
        return self.phase(t)

    def size(self, t: np.ndarray) -> np.ndarray:
        return Gate(self.shape).value(self.theta, t - self.origin)

    def wave(self) -> np.ndarray:
        t = np.arange(self.span.start, self.span.stop) + 1.0
        return self.size(t) * cycle_of(self.amplitudes, self.phase(t), self.parts)
