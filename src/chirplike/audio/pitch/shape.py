"""The least-squares shape of each frame, and its covariance."""

from typing import NamedTuple

import numpy as np
from scipy import special

from chirplike.audio.pitch.kernels.steps import FITTED, POWERS, TERMS, Minima, descend
from chirplike.audio.pitch.sound import Conditioned

_FACTORS = np.array([1, 1 / 2, 1 / 6, 1, 1])  # of the powers of τ
_BY_CHANCE = 0.05  # harmonics that scatter less rarely than this are taken to agree


class Shapes(NamedTuple):
    """One row per frame."""

    values: np.ndarray  # (frames, 5), as in `kernels.basis`
    covariance: np.ndarray  # (frames, 5, 5)
    misfit: np.ndarray  # χ² of the two spare terms
    noise: np.ndarray  # mean variance of the noise between the harmonics

    @classmethod
    def blank(cls, frames: int) -> "Shapes":
        sizes = [(FITTED,), (FITTED, FITTED), (), ()]
        return cls(*(np.full((frames, *size), np.nan) for size in sizes))

    def take(self, rows: np.ndarray) -> "Shapes":
        return Shapes(*(field[rows] for field in self))

    def put(self, rows: np.ndarray, other: "Shapes") -> None:
        for field, new in zip(self, other, strict=True):
            field[rows] = new


def harmonics_below(top: float, shape: np.ndarray, length: float, most: int) -> np.ndarray:
    """How many harmonics stay below `top` throughout the window; at least one."""
    ends = np.array([[1, -length / 2, length**2 / 8], [1, 0, 0], [1, length / 2, length**2 / 8]])
    return np.clip(top // (shape[:, :3] @ ends.T).max(axis=1), 1, most).astype(int)


def refine_shapes(
    sound: Conditioned,
    times: np.ndarray,
    length: float,
    start: np.ndarray,
    prior: tuple[np.ndarray, np.ndarray],
    counts: np.ndarray,
    use_all: bool,
) -> Shapes:
    """`prior` is the mean and spread of a loose belief, for what noisy periods leave open."""
    sizes = [(TERMS, TERMS), (TERMS, TERMS), (TERMS,), (), (2,)]
    found = Minima(start.copy(), *(np.zeros((len(times), *size)) for size in sizes))
    units = _FACTORS * (length / 2) ** POWERS[:FITTED]
    descend(sound.single, float(sound.rate), times, length, counts, use_all, prior, units, found)
    covariance, misfit = _errors(found.hessian, found.scatter, found.descent)
    covariance[:, :3, :3] *= _widening(*found.discord.T)[:, None, None]
    return Shapes(found.shapes, covariance / np.outer(units, units), misfit, found.noise)


def _errors(
    hessian: np.ndarray, scatter: np.ndarray, descent: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sandwich covariance of the fitted terms, widened for bias, and the spare terms' χ²."""
    narrow, wide = np.linalg.inv(hessian[:, :FITTED, :FITTED]), np.linalg.inv(hessian)
    step = np.vecdot(wide, descent[:, None])
    variance = np.vecdot(wide @ scatter, wide)
    misfit = (step**2 / variance)[:, FITTED:].sum(axis=1)
    # How far the spare terms would move the fit is bias and noise together; half is counted.
    shift = step[:, :FITTED] - np.vecdot(narrow, descent[:, None, :FITTED])
    # The τ⁴ term is the first to grow, and at one standard error, unseen, it bends the glide.
    unseen = wide[:, :FITTED, FITTED] / wide[:, FITTED, FITTED, None]
    unseen *= np.sqrt(variance[:, FITTED, None])
    bias = shift[:, :, None] * shift[:, None] / 2 + unseen[:, :, None] * unseen[:, None]
    return narrow @ scatter[:, :FITTED, :FITTED] @ narrow + bias, misfit


def _widening(discord: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Of the pitch's variance, where the harmonics disagree about it.

    A moving formant or a room turns each harmonic's phase in its own way. That lies right beside
    the harmonic, where the level of its whole band understates it. Like Student's t, the factor
    allows for the scatter being known from a few harmonics.
    """
    disagree = special.chdtrc(freedom, freedom * discord) < _BY_CHANCE
    return np.where(disagree, discord * (1 + 2 / freedom), 1)
