"""Refine all rates together: damped Newton steps on the guarded sum of squares."""

import numpy as np

from chirplike.core.components import ALPHA, BETA, Estimate, Kind, about, energy_moments, held
from chirplike.core.samples import Sampling
from chirplike.estimate.moves import unit_moves
from chirplike.estimate.objective import LinearFit, descent_and_hessian

# Tolerances on n·ln SSE, where 1 is a move of one standard error.
ROUGH, FINE = 1e-1, 1e-9
_MAX_ITERATIONS = 100  # only a fit that slides along a ridge needs more than a dozen
_MAX_PHASE_STEP = 0.5  # radians r.m.s., within which a cosine is still near its tangent


def refine(
    signals: np.ndarray,
    sampling: Sampling,
    kinds: np.ndarray,
    rates: np.ndarray,
    terms: int,
    floor: float,
    tolerance: float,
    harmonics: int = 1,
    iterations: int = _MAX_ITERATIONS,
) -> tuple[Estimate, np.ndarray]:
    """The nearest joint minimum for each whitened signal, and its objective.

    `floor` is the sum of squares below which only rounding error is left. A component with an
    envelope comes back with its origin where its energy was centred at the start.
    """
    count, k = kinds.shape
    if k and Kind(kinds.flat[0]).has_envelope:
        rates = about(rates, energy_moments(rates, sampling)[0])
    rates = _within_band(rates, kinds, sampling)
    fit = LinearFit.at(signals, sampling, rates, terms, harmonics)
    objective = fit.objective(floor)
    best = Estimate(kinds, rates.copy(), fit.amplitudes, fit.constant, fit.residuals, sampling)
    if k == 0:
        return best, objective

    moves = unit_moves(kinds, rates, fit.amplitudes, sampling)
    d, lengths = moves.weights.shape[2], fit.lengths
    descent, hessian = descent_and_hessian(fit, moves, floor)
    damping = np.full(count, 1e-4)
    active = np.arange(count)
    for _ in range(iterations):
        variance = (best.sse[active] + floor) / sampling.count
        energy = (best.amplitudes[active] ** 2).sum(axis=2) * lengths[active] / 2
        energy = energy.reshape(-1, k, harmonics).sum(axis=2) + variance[:, None]
        steps = _steps(descent[active], hessian[active], energy, damping[active])
        promising = np.vecdot(steps, descent[active]) > tolerance * variance
        active, steps = active[promising], steps[promising].reshape(-1, k, 1, d)
        if not active.size:
            break
        length = np.linalg.norm(steps, axis=-1, keepdims=True)
        steps *= _MAX_PHASE_STEP / np.maximum(length, _MAX_PHASE_STEP)
        trial = best.rates[active] + (steps @ moves.directions[active])[:, :, 0]
        trial = _within_band(trial, kinds[active], sampling)
        fit = LinearFit.at(signals[active], sampling, trial, terms, harmonics)
        trial_objective = fit.objective(floor)
        better = trial_objective < objective[active]
        damping[active] = np.where(better, damping[active] / 8, damping[active] * 8 + 1e-2)
        if better.any():
            moved = active[better]
            objective[moved], best.rates[moved] = trial_objective[better], trial[better]
            best.amplitudes[moved] = fit.amplitudes[better]
            best.constant[moved] = fit.constant[better]
            best.residuals[moved] = fit.residuals[better]
            slopes, curvatures = descent_and_hessian(fit, moves.of(active), floor)
            descent[moved], hessian[moved] = slopes[better], curvatures[better]
    return best, objective


def _within_band(rates: np.ndarray, kinds: np.ndarray, sampling: Sampling) -> np.ndarray:
    """Each frequency is judged at its envelope's origin, or else at the middle of the window.

    Quadratics start at 0 Hz, and so lie in no band.
    """
    if not sampling.band:
        return rates
    gained = 2 * sampling.middle * rates[..., BETA] * (kinds == Kind.CHIRP)
    inside = np.clip(rates[..., ALPHA], sampling.band[0] - gained, sampling.band[1] - gained)
    exempt, moved = held(rates, sampling) | (kinds == Kind.QUADRATIC), rates.copy()
    moved[..., ALPHA] = np.where(exempt, rates[..., ALPHA], inside)
    return moved


def _steps(
    descent: np.ndarray, hessian: np.ndarray, energy: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """Newton's steps with each curvature taken by its size, so that they lead off saddles."""
    scale = np.repeat(energy**-0.5, descent.shape[1] // energy.shape[1], axis=1)
    curvatures, axes = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])
    along = ((descent * scale)[:, None] @ axes)[:, 0] / (np.abs(curvatures) + damping[:, None])
    return (axes @ along[:, :, None])[:, :, 0] * scale
