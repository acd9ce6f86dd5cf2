"""What is measured along a sweep's ridge besides its law, and the two laws that carry it.

Refinement moves the law's parameters, and leaves these as they are. Times are τ, from its origin.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chirplike.core.laws import Law
from chirplike.models.ridges.smoothing import Splines
from chirplike.models.sweeps.laws import law_of

SMOOTH = "smooth"


@dataclass(frozen=True)
class Spline:
    first: float
    last: float
    coefficients: tuple[float, ...]

    def __call__(self, tau: np.ndarray, carried_on: bool = False) -> np.ndarray:
        """Past its ends it keeps its value or, if `carried_on`, its slope."""
        own = Splines(self.last - self.first, len(self.coefficients) - 3)
        inside = np.clip(tau, self.first, self.last)
        values = own.at(inside - self.first, np.array(self.coefficients))
        if not carried_on:
            return values
        early, late = self.slope(np.array([self.first, self.last]))
        return values + (tau - inside) * np.where(tau < inside, early, late)

    def slope(self, tau: np.ndarray) -> np.ndarray:
        inside = np.clip(tau, self.first + 0.5, self.last - 0.5)
        return self(inside + 0.5) - self(inside - 0.5)


@dataclass(frozen=True)
class Shape:
    law: str = "linear"  # a key of `LAWS`, or `SMOOTH`
    # The first and the last sample that sound, each with its error. None where the window cuts it.
    start: tuple[float, float] | None = None
    end: tuple[float, float] | None = None
    gain: Spline | None = None  # unless the amplitude is steady
    gain_se: float = 0.0  # at its peak, as a share of that
    # The phase beyond the law's. It is a channel's, or else all of a smooth sweep's bends.
    wander: Spline | None = None
    wander_se: tuple[float, ...] = ()  # of a smooth sweep's frequency, at even times
    covariance: tuple[tuple[float, ...], ...] = ()  # that the wander adds to the law's parameters
    freedom: tuple[float, float] = (0.0, 0.0)  # how many parameters the gain and the wander cost
    carrier: float = 0.0  # what a receiver took off the frequency that follows the law

    @property
    def parameters(self) -> int:
        # Those of a spline are shrunk towards each other, and cost about half as much.
        return math.ceil(sum(self.freedom) / 2) + bool(self.start) + bool(self.end)

    @property
    def edges(self) -> tuple[float, float]:
        return self.start[0] if self.start else -math.inf, self.end[0] if self.end else math.inf


class Course(Law):
    """The phase. A channel delays the wave, but is no part of the sweep's own frequency."""

    def __init__(self, shape: Shape) -> None:
        self.shape, self.law = shape, law_of(shape.law, shape.carrier)
        self.names, self.derived, self.linear = self.law.names, self.law.derived, self.law.linear

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        wander = self.shape.wander
        is_own = self.shape.law == SMOOTH
        return self.law.value(theta, tau) + (_kept(wander, tau, is_own) if wander else 0.0)

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return self.law.jacobian(theta, np.clip(tau, *self.shape.edges))

    def slope(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        tau, wander = np.clip(tau, *self.shape.edges), self.shape.wander
        is_own = wander and self.shape.law == SMOOTH
        return self.law.slope(theta, tau) + (wander.slope(tau) if wander and is_own else 0.0)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return self.law.derive(theta)


class Gate(Law):
    """The envelope: the gain, between the edges."""

    linear = True

    def __init__(self, shape: Shape) -> None:
        self.shape = shape

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        (start, end), gain = self.shape.edges, self.shape.gain
        is_on = (tau > start - 0.5) & (tau < end + 0.5)
        return is_on * (np.maximum(_kept(gain, tau, False), 0) if gain else 1.0)

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return np.empty((*tau.shape[:-1], 0, tau.shape[-1]))

    log_jacobian = jacobian


def _kept(spline: Spline, tau: np.ndarray, carried_on: bool) -> np.ndarray:
    """A fit asks for the values at all its samples again and again."""
    if tau.size == tau.shape[-1] > 1024 and (np.diff(tau) == 1).all():
        return _at_samples(spline, float(tau.flat[0]), tau.size, carried_on).reshape(tau.shape)
    return spline(tau, carried_on)


@lru_cache(maxsize=4)
def _at_samples(spline: Spline, first: float, count: int, carried_on: bool) -> np.ndarray:
    return spline(first + np.arange(count), carried_on)
