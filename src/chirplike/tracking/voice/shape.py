"""Refine the shape of a batch of frames by Gauss–Newton steps, and give its covariance.

The amplitudes are solved for at each step. Two more terms of the phase, τ⁴ and τ⁵, are carried
along without being fitted: they tell whether the window is too long for a cubic.
"""

from typing import NamedTuple

import numpy as np

from chirplike.tracking.voice.harmonics import Harmonics
from chirplike.tracking.voice.sound import Windows

_MOST_STEPS = 5
_LARGEST_STEP = 0.5  # r.m.s. change of the fitted sound, as a share of it
_LAST_STEP = (
    10.0  # χ² of a step so short, about three standard errors, that it lands on the minimum
)
_FITTED = 5
# The powers of τ in the five terms of a shape and the two spare ones, and their factors.
_POWERS = np.array([1, 2, 3, 1, 2, 4, 5])
_FACTORS = np.array([1, 1 / 2, 1 / 6, 1, 1, 1, 1])
_IN_ENVELOPE = np.array([0, 0, 0, 1, 1, 0, 0])


class Shapes(NamedTuple):
    """One row per frame."""

    values: np.ndarray  # (frames, 5)
    covariance: np.ndarray  # (frames, 5, 5)
    misfit: np.ndarray  # χ² of the two spare terms
    noise: np.ndarray  # mean variance of the noise between the harmonics

    @classmethod
    def blank(cls, frames: int) -> "Shapes":
        sizes = [(_FITTED,), (_FITTED, _FITTED), (), ()]
        return cls(*(np.full((frames, *size), np.nan) for size in sizes))

    def take(self, rows: np.ndarray) -> "Shapes":
        return Shapes(*(field[rows] for field in self))

    def put(self, rows: np.ndarray, other: "Shapes") -> None:
        for field, new in zip(self, other, strict=True):
            field[rows] = new


class Prior(NamedTuple):
    """A loose Gaussian belief, (frames, 5), for what a few noisy periods leave undetermined."""

    mean: np.ndarray
    spread: np.ndarray


def refine_shapes(
    windows: Windows, start: np.ndarray, prior: Prior, counts: np.ndarray, use_all: bool
) -> Shapes:
    """Fit `counts` harmonics. Unless `use_all`, only those clear of the noise steer the shape."""
    result, shape = Shapes.blank(len(start)), start.copy()
    # The algebra is in units of the half window, where every term is of order 1.
    units = _FACTORS * (windows.length / 2) ** _POWERS
    own = units[:_FITTED]
    active = np.arange(len(start))
    for remaining in reversed(range(_MOST_STEPS)):
        fit = Harmonics(windows, shape[active], counts[active])
        slopes, noise = _linearise(windows, fit, counts[active] if use_all else fit.clear_count())
        weighted = slopes * windows.weight[:, None]
        ridge, pull = np.zeros((2, *noise.shape))
        ridge[:, :_FITTED] = noise[:, :_FITTED] / (prior.spread[active] * own) ** 2
        pull[:, :_FITTED] = (prior.mean - shape)[active] * own
        hessian = _plus_diagonal(weighted @ slopes.mT, ridge)
        descent = np.vecdot(weighted, fit.residuals[:, None]) + ridge * pull
        step = np.linalg.solve(hessian[:, :_FITTED, :_FITTED], descent[:, :_FITTED, None])[..., 0]
        gain = step * descent[:, :_FITTED]
        size = np.sqrt(gain.sum(axis=1) / np.vecdot(fit.fitted**2, windows.weight))
        shape[active] += step / own / np.maximum(size / _LARGEST_STEP, 1)[:, None]

        going = ((gain / noise[:, :_FITTED]).sum(axis=1) > _LAST_STEP) & (remaining > 0)
        done = np.flatnonzero(~going)
        level = _changing_level(windows.weight[done], fit.residuals[done])
        scatter = _plus_diagonal((weighted[done] * level[:, None]) @ weighted[done].mT, ridge[done])
        scatter *= np.sqrt(noise[done, :, None] * noise[done, None, :])
        covariance, misfit = _errors(hessian[done], scatter, descent[done])
        floor = fit.noise.mean(axis=1, where=fit.basis.present)[done]
        rows = active[done]
        result.put(rows, Shapes(shape[rows], covariance / np.outer(own, own), misfit, floor))
        active, windows = active[going], windows.take(going)
        if not active.size:
            break
    return result


def _linearise(windows: Windows, fit: Harmonics, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sound's slopes along each term, (frames, 7, samples), and the noise that each meets."""
    k = np.arange(1, fit.basis.size + 1)
    orders, power = k * (k <= used[:, None]), np.abs(fit.amplitudes) ** 2
    leverage = orders**2 * power
    # Noise adds to every amplitude's square, and would make the pitch seem better known.
    genuine = np.maximum(1 - np.vecdot(orders**2, fit.variance) / leverage.sum(axis=1), 0.2)
    turning = fit.basis.sound(2j * np.pi * orders * genuine[:, None] * fit.amplitudes)
    carriers = (turning, fit.fitted)
    masses = [carrier**2 * windows.weight for carrier in carriers]
    masses = [mass / mass.sum(axis=1, keepdims=True) for mass in masses]
    u = windows.tau * (2 / windows.length)
    powers = [u]
    while len(powers) < _POWERS.max():
        powers.append(powers[-1] * u)
    slopes = np.empty((len(u), len(_POWERS), u.shape[1]), np.float32)
    for term, (degree, kind) in enumerate(zip(_POWERS, _IN_ENVELOPE, strict=True)):
        # Less its mean, because the amplitudes take up a constant phase or gain.
        mean = np.vecdot(powers[degree - 1], masses[kind])[:, None]
        np.multiply(powers[degree - 1] - mean, carriers[kind], out=slopes[:, term])
    noise = np.column_stack([_noise_met(fit, leverage), _noise_met(fit, power)])
    return slopes, noise[:, _IN_ENVELOPE]


def _noise_met(fit: Harmonics, importance: np.ndarray) -> np.ndarray:
    """The noise averaged over the harmonics that matter, raised for what the shape took of it."""
    share = importance / importance.sum(axis=1, keepdims=True)
    bands = np.maximum(1 / np.vecdot(share, share), 2)
    return np.vecdot(share, fit.noise) * (1 + _FITTED / (fit.freedom * bands))


def _changing_level(weight: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """The residuals' power relative to its mean, as a broken line through five points."""
    place = np.linspace(0, 4, residuals.shape[1], dtype=np.float32)
    hats = np.maximum(1 - np.abs(place - np.arange(5, dtype=np.float32)[:, None]), 0)
    power = (weight * residuals) ** 2
    local = (power @ hats.T) / (weight**2 @ hats.T + 1e-20)
    return (local @ hats) * (np.vecdot(weight, weight) / power.sum(axis=1))[:, None]


def _errors(
    hessian: np.ndarray, scatter: np.ndarray, descent: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sandwich covariance of the fitted terms, widened for bias, and the spare terms' χ²."""
    narrow, wide = np.linalg.inv(hessian[:, :_FITTED, :_FITTED]), np.linalg.inv(hessian)
    step = np.vecdot(wide, descent[:, None])
    variance = np.vecdot(wide @ scatter, wide)
    misfit = (step**2 / variance)[:, _FITTED:].sum(axis=1)
    # How far the spare terms would move the fit is bias and noise together; half is counted.
    shift = step[:, :_FITTED] - np.vecdot(narrow, descent[:, None, :_FITTED])
    # The τ⁴ term is the first to grow, and at one standard error, unseen, it bends the glide.
    unseen = wide[:, :_FITTED, _FITTED] / wide[:, _FITTED, _FITTED, None]
    unseen *= np.sqrt(variance[:, _FITTED, None])
    bias = shift[:, :, None] * shift[:, None] / 2 + unseen[:, :, None] * unseen[:, None]
    return narrow @ scatter[:, :_FITTED, :_FITTED] @ narrow + bias, misfit


def _plus_diagonal(matrices: np.ndarray, diagonal: np.ndarray) -> np.ndarray:
    """Also outweighs single precision's rounding, so that no matrix is singular."""
    eye = np.eye(diagonal.shape[1])
    return matrices * (1 + 1e-6 * eye) + (diagonal[:, :, None] + 1e-60) * eye
