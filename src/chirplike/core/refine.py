"""Refine all components together: damped Newton steps on the guarded sum of squares."""

from functools import lru_cache

import numpy as np

from chirplike.core.component import Component, likeness, stacked, unstacked
from chirplike.core.design import spans
from chirplike.core.moves import unit_moves
from chirplike.core.objective import LinearFit, descent_and_hessian
from chirplike.core.samples import Sampling
from chirplike.core.solution import Solution

# Tolerances on n·ln SSE, where 1 is a move of one standard error.
ROUGH, FINE = 1e-1, 1e-9

_MAX_ITERATIONS = 100  # only a fit that slides along a ridge needs more than a dozen
_MAX_PHASE_STEP = 0.5  # radians r.m.s., within which a cosine is still near its tangent


def refine(
    start: Solution, tolerance: float = ROUGH, iterations: int = _MAX_ITERATIONS
) -> Solution:
    """The nearest joint minimum, for one signal or each of a batch.

    A component with an envelope comes back with its origin where its energy was at the start.
    """
    if not any(component.free for component in start.components):
        return start
    problem, kinds = start.problem, [likeness(component) for component in start.components]
    order = sorted(range(len(kinds)), key=lambda index: kinds.index(kinds[index]))
    added, taken = (None, 0) if problem.signal.ndim == 1 else (slice(None), slice(None))
    stacks = [
        _within_band(_centred(stack[added], problem.sampling), problem.sampling)
        for stack in stacked(start.components[index] for index in order)
    ]
    best, objective = _descend(start, problem.signal[added], stacks, tolerance, iterations)
    found = start.of(unstacked(stack[taken] for stack in best.stacks))
    found = found.having(coefficients=best.coefficients[taken], residuals=best.residuals[taken])
    if order != sorted(order):
        found = found.in_order(np.argsort(order))
    return found.having(objective=objective[taken])


def _descend(
    start: Solution, signals: np.ndarray, stacks: list[Component], tolerance: float, iterations: int
) -> tuple[LinearFit, np.ndarray]:
    """Of the fit that comes back, only the stacks, coefficients and residuals have moved."""
    sampling, floor = start.sampling, start.problem.floor
    best = LinearFit.at(signals, sampling, stacks, start.terms)
    objective = best.objective(floor)
    moves = [unit_moves(stack, best.amplitudes[:, rows], sampling) for stack, rows in spans(stacks)]
    descent, hessian = descent_and_hessian(best, moves, floor)
    rows_of_move, moves_of_move, borders = _ownership(
        tuple((stack.theta.shape[1], stack.harmonics, len(stack.free)) for stack in stacks)
    )
    damping, active = np.full(len(signals), 1e-4), np.arange(len(signals))
    for _ in range(iterations):
        residuals = best.residuals[active]
        variance = (np.vecdot(residuals, residuals) + floor) / sampling.count
        energy = best.energies[active] @ rows_of_move + variance[:, None]
        steps = _steps(descent[active], hessian[active], energy, damping[active])
        promising = np.vecdot(steps, descent[active]) > tolerance * variance
        active, steps = active[promising], steps[promising]
        if not active.size:
            break
        steps *= _MAX_PHASE_STEP / np.maximum(np.sqrt(steps**2 @ moves_of_move), _MAX_PHASE_STEP)
        trials, own_moves = [], [each.of(active) for each in moves]
        for stack, own, columns in zip(stacks, own_moves, borders, strict=True):
            trial = stack[active]
            along = steps[:, columns].reshape(*trial.origin.shape, 1, len(stack.free))
            trial.theta[...] += (along @ own.directions)[:, :, 0]
            trials.append(_within_band(trial, sampling))
        fit = LinearFit.at(signals[active], sampling, trials, start.terms)
        trial_objective = fit.objective(floor)
        better = trial_objective < objective[active]
        damping[active] = np.where(better, damping[active] / 8, damping[active] * 8 + 1e-2)
        if better.any():
            moved = active[better]
            objective[moved] = trial_objective[better]
            for stack, trial in zip(stacks, trials, strict=True):
                stack.theta[moved] = trial.theta[better]
            best.coefficients[moved] = fit.coefficients[better]
            best.residuals[moved] = fit.residuals[better]
            own_moves = [own.at(x, sampling) for own, x in zip(own_moves, trials, strict=True)]
            slopes, curvatures = descent_and_hessian(fit, own_moves, floor)
            descent[moved], hessian[moved] = slopes[better], curvatures[better]
    return best, objective


@lru_cache(maxsize=64)
def _ownership(
    shapes: tuple[tuple[int, int, int], ...],
) -> tuple[np.ndarray, np.ndarray, list[slice]]:
    """Ones for the rows, and for the moves, of each move's component; and each stack's moves."""
    of_row: list[int] = []
    of_move: list[int] = []
    borders = []
    for k, harmonics, d in shapes:
        first = len(of_move)
        for _ in range(k):
            of_move += [len(of_row)] * d
            of_row += [len(of_row)] * harmonics
        borders.append(slice(first, len(of_move)))
    return 1.0 * np.equal.outer(of_row, of_move), 1.0 * np.equal.outer(of_move, of_move), borders


def _centred(stack: Component, sampling: Sampling) -> Component:
    return stack.about(stack.moments(sampling)[0]) if stack.family.has_envelope else stack


def _within_band(stack: Component, sampling: Sampling) -> Component:
    """A law without "alpha", such as a quadratic from 0 Hz, lies in no band."""
    if not sampling.band or stack.held or "alpha" not in stack.family.phase.names:
        return stack
    there = stack.main_frequency(sampling)
    return stack.having(alpha=stack.parameter("alpha") + (np.clip(there, *sampling.band) - there))


def _steps(
    descent: np.ndarray, hessian: np.ndarray, energy: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """Newton's steps with each curvature taken by its size, so that they lead off saddles."""
    scale = energy**-0.5
    curvatures, axes = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])
    along = ((descent * scale)[:, None] @ axes)[:, 0] / (np.abs(curvatures) + damping[:, None])
    return (axes @ along[:, :, None])[:, :, 0] * scale
