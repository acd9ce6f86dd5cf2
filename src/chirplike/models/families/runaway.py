"""One sweep that accelerates to a peak and stops, where a fit needs chirplets to piece it together.

Up to the peak, frequency^(−steepness) falls evenly with time, and the amplitude is a power of the
frequency. Then the frequency stays and the amplitude fades. Steepness is 8/3 for an inspiral, 1 for
a hyperbolic sweep and 0 for an exponential one. Time counts samples from the first.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chirplike.core.design import trend_rows
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.noise.floor import NoiseFloor, is_short
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import sandwich, t_quantile

# A shape: the peak's time, ln of the first frequency, ln of the factor by which it rises, the
# steepness, the amplitude's power, and ln of the radians over which it fades by a factor of e.
_PEAK, _FIRST, _RISE, _STEEPNESS, _POWER, _FADE = range(6)
_PARAMETERS = 6 + 2  # with a and b

MOST_SAMPLES = 2**13  # the search takes a few seconds here, as the fit does, and grows with n
_MOST_EVALUATIONS = 40  # a start that needs more is sliding along a ridge
# A sweep that swells and stops has most of its energy behind it at its peak.
_ENERGY_BEFORE_PEAK = (0.6, 0.8, 0.9, 0.97)
_TRACK_POINTS = 64  # many times the four numbers that are fitted to them
# From a shape's first numbers to the peak's time, and ln of the first and the peak's frequency.
_REPORTED = np.array([[1, 0, 0], [0, 1, 0], [0, 1, 1]])
# Other peaks are tried every half radian, well within the half cycle between false minima, and up
# to two cycles away. The walk ends at a misfit of twice an interval's reach, or four errors.
_STRIDE, _MOST_STRIDES, _BEYOND = 0.5, 25, 2**2


@dataclass(frozen=True)
class Runaway:
    """Each is a value and half the width of its 95% interval, in radians per sample or samples."""

    first_frequency: tuple[float, float]
    peak_frequency: tuple[float, float]
    peak_time: tuple[float, float]


def runaway_of(fit: Solution) -> Runaway | None:
    """The one sweep of which all the chirplets are pieces, if there is one."""
    sampling = fit.sampling
    if (
        len(fit.stacks) != 1
        or not sampling.complete
        or is_short(sampling)
        or sampling.n > MOST_SAMPLES
    ):
        return None
    if fit.components[0].parameter("beta") <= 0:  # the strongest comes first
        return None
    with np.errstate(all="ignore"):
        try:
            return _sought(fit)
        except (ValueError, np.linalg.LinAlgError):  # the chirplets stand without it
            return None


def _sought(fit: Solution) -> Runaway | None:
    sweeps, pieces = _Sweeps(fit), _pieces(fit)
    shapes = [sweeps.refined(start) for start in _starts(pieces.sum(axis=0), sweeps)]
    shape = min(shapes, key=sweeps.sse)
    if not (_runs_away(shape, sweeps) and _replaces(shape, sweeps, pieces.real, fit)):
        return None
    found = _with_intervals(shape, sweeps)
    resolved = all(width < value for value, width in vars(found).values())
    return found if resolved else None


def _track(shape: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The phase from the peak, and the frequency as a share of the peak's."""
    from scipy.special import boxcox

    peak, first, rise, steepness = shape[:_POWER]
    pace = math.expm1(steepness * rise) / peak
    remoteness = 1 + pace * np.maximum(peak - t, 0)
    elapsed = np.maximum(t - peak, 0) - boxcox(remoteness, 1 - 1 / steepness) / pace
    return math.exp(first + rise) * elapsed, remoteness ** (-1 / steepness)


def _peak_frequency(shape: np.ndarray) -> float:
    return math.exp(shape[_FIRST] + shape[_RISE])


class _Sweeps:
    """The fit's samples, whitened and scaled as it has them, and sweeps through them."""

    def __init__(self, fit: Solution) -> None:
        self.sampling = sampling = fit.sampling
        self.t = sampling.times - sampling.first
        self.signal = fit.problem.signal
        self.trend = sampling.whiten(trend_rows(sampling.times, sampling, fit.terms))
        # Wide enough for any sweep that the samples can show. They keep the powers finite.
        slowest, n = 1 / sampling.n, sampling.n
        self.lower = np.array([1, math.log(slowest), 0.01, -0.5, -4, -2])
        self.upper = np.array([n, math.log(math.pi), math.log(n), 10, 10, math.log(n)])

    def pair(self, shape: np.ndarray) -> np.ndarray:
        phase, share = _track(shape, self.t)
        envelope = share ** shape[_POWER] * np.exp(-np.maximum(phase, 0) / math.exp(shape[_FADE]))
        return self.sampling.whiten(envelope * np.stack([np.cos(phase), np.sin(phase)]))

    def solved(self, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows for a, b and the trend, and their coefficients."""
        design = np.vstack([self.pair(shape), self.trend])
        return design, np.linalg.lstsq(design @ design.T, design @ self.signal)[0]

    def residuals(self, shape: np.ndarray) -> np.ndarray:
        design, coefficients = self.solved(shape)
        return self.signal - coefficients @ design

    def sse(self, shape: np.ndarray) -> float:
        return float(np.sum(self.residuals(shape) ** 2))

    def refined(self, start: np.ndarray, held: int = 0) -> np.ndarray:
        """The nearest best shape, with so many of its first numbers `held`."""
        from scipy.optimize import least_squares

        start = np.clip(start, self.lower, self.upper)
        found = least_squares(
            lambda free: self.residuals(np.append(start[:held], free)),
            start[held:],
            bounds=(self.lower[held:], self.upper[held:]),
            x_scale="jac",
            ftol=0.01 / len(self.t),  # a hundredth of what a parameter gains by chance
            max_nfev=_MOST_EVALUATIONS,
        )
        return np.append(start[:held], found.x)

    def derivatives(self, shape: np.ndarray) -> np.ndarray:
        """By the shape, and then by a, b and the trend."""
        design, coefficients = self.solved(shape)
        step = 1e-6
        moved = [self.pair(shape + change) - design[:2] for change in step * np.eye(len(shape))]
        return np.vstack([coefficients[:2] @ np.array(moved) / step, design])


def _pieces(fit: Solution) -> np.ndarray:
    """Each chirplet as a complex wave, whose real part is its samples."""
    (chirplets,), (a, b) = fit.stacks, fit.amplitudes.T
    turning = np.exp(1j * chirplets.phase(fit.sampling.times))
    return (a - 1j * b)[:, None] * chirplets.envelope(fit.sampling) * turning


def _starts(wave: np.ndarray, sweeps: _Sweeps) -> list[np.ndarray]:
    """Shapes that follow the chirplets' phase, which unlike the samples has no false minima."""
    from scipy.optimize import least_squares

    phase, energy = np.unwrap(np.angle(wave)), np.cumsum(np.abs(wave) ** 2)

    def misfit(course: np.ndarray, peak: float, points: np.ndarray) -> np.ndarray:
        lag = _track(np.append(peak, course), sweeps.t[points])[0] - phase[points]
        return lag - lag.mean()

    starts, bounds = [], (sweeps.lower[_FIRST:_POWER], sweeps.upper[_FIRST:_POWER])
    for share in _ENERGY_BEFORE_PEAK:
        shares = share * np.arange(1, _TRACK_POINTS + 1) / _TRACK_POINTS
        points = np.searchsorted(energy, shares * energy[-1])
        peak = float(points[-1] + 1)
        mean = abs(phase[points[-1]] - phase[points[0]]) / (peak - points[0])
        # A hyperbolic sweep that rises by a factor of e, swells in proportion and fades in a cycle.
        guess = np.clip([np.log(mean) - 0.5, 1, 1], *bounds)
        course = least_squares(
            misfit, guess, bounds=bounds, args=(peak, points), max_nfev=_MOST_EVALUATIONS
        ).x
        starts.append(np.array([peak, *course, 1, math.log(2 * math.pi)]))
    return starts


def _runs_away(shape: np.ndarray, sweeps: _Sweeps) -> bool:
    """Whether it rises faster than an exponential sweep, unaliased, and is seen to stop."""
    frequency = _peak_frequency(shape)
    faded = shape[_PEAK] + math.exp(shape[_FADE]) / frequency
    return bool(shape[_STEEPNESS] > 0 and frequency < math.pi and faded < sweeps.t[-1])


def _replaces(shape: np.ndarray, sweeps: _Sweeps, pieces: np.ndarray, fit: Solution) -> bool:
    """Whether it fits as well for its size, and holds the greater part of every chirplet."""
    sampling, (design, coefficients) = fit.sampling, sweeps.solved(shape)
    wave, theirs = coefficients[:2] @ design[:2], fit.residuals
    floor = fit.problem.floor
    closest = min(theirs, sweeps.residuals(shape), key=np.linalg.norm)
    frequencies = _peak_frequency(shape) * _track(shape, sweeps.t)[1]
    noise = NoiseFloor(closest, sampling, floor).variance_for(wave[None], frequencies[None])[0]
    loss = (sweeps.sse(shape) - theirs @ theirs) / noise
    saved = fit.parameters - fit.terms - _PARAMETERS
    rows = np.vstack([sampling.whiten(pieces), sweeps.trend])
    held = np.linalg.lstsq(rows.T, wave)[0][: len(pieces)]
    return bool(loss < saved * max(sampling.penalty, ONE_PARAMETER) and held.min() > 0.5)


def _with_intervals(shape: np.ndarray, sweeps: _Sweeps) -> Runaway:
    """The sandwich's intervals, widened to hold every other peak that fits as well but for chance.

    The peak is a corner that lasts under a cycle, so the sum of squares is no parabola in its time.
    """
    derivatives, residuals = sweeps.derivatives(shape), sweeps.residuals(shape)
    errors = sandwich(
        derivatives[None], residuals[None], sweeps.sampling, np.ones((1, len(derivatives)))
    )
    quantile = float(t_quantile(0.95, errors.dof[0, 0]))
    covariance = errors.covariance[0, :_STEEPNESS, :_STEEPNESS]
    covariance = quantile**2 * _REPORTED @ covariance @ _REPORTED.T
    # What the sum of squares rises by at the end of the peak's interval, were it a parabola.
    own = derivatives[0] - np.linalg.lstsq(derivatives[1:].T, derivatives[0])[0] @ derivatives[1:]
    allowance = covariance[0, 0] * (own @ own)
    at_known_peak = np.maximum(covariance.diagonal() - covariance[0] ** 2 / covariance[0, 0], 0)

    best = _REPORTED @ shape[:_STEEPNESS]
    reach = np.sqrt(covariance.diagonal())
    lower, upper = best - reach, best + reach
    for other, loss in _other_peaks(shape, sweeps, allowance):
        centre = _REPORTED @ other[:_STEEPNESS]
        reach = np.sqrt(at_known_peak * (1 - loss / allowance))
        reach[0] = _STRIDE / 2 / _peak_frequency(shape)
        lower, upper = np.minimum(lower, centre - reach), np.maximum(upper, centre + reach)
    ends = np.array([best, lower, upper])
    ends[:, 1:] = np.exp(ends[:, 1:])
    widths = np.abs(ends - ends[0]).max(axis=0)
    time, first, top = zip(ends[0].tolist(), widths.tolist(), strict=True)
    return Runaway(first, top, time)


def _other_peaks(
    shape: np.ndarray, sweeps: _Sweeps, allowance: float
) -> Iterator[tuple[np.ndarray, float]]:
    """The best shapes with earlier and later peaks, and their losses, while within `allowance`."""
    least, stride = sweeps.sse(shape), _STRIDE / _peak_frequency(shape)
    for direction in (-1, 1):
        other = shape
        for _ in range(_MOST_STRIDES):
            other = sweeps.refined(_moved(other, direction * stride), held=1)
            if (loss := sweeps.sse(other) - least) < allowance:
                yield other, loss
            elif loss > _BEYOND * allowance:
                break


def _moved(shape: np.ndarray, delay: float) -> np.ndarray:
    """With a later peak, on the same track as far as that goes."""
    moved = shape.copy()
    moved[_PEAK] += delay
    # Over one stride the frequency changes by about as much as over the one before the peak.
    share = _track(shape, np.array([shape[_PEAK] - abs(delay)]))[1][0]
    moved[_RISE] -= math.copysign(math.log(share), delay)
    return moved
