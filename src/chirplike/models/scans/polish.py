"""Climb from lattice points to the nearest maxima of the gain: Newton's method, in doubles."""

import numpy as np

from chirplike.core.phasors import phasors, time_powers
from chirplike.models.scans.gain import solve_amplitude

_MAX_ITERATIONS = 40
# In lattice steps. Newton's method squares the error, so a step this short is taken on trust.
_LAST_STEP = 1e-5


def polish(
    signals: np.ndarray, rates: np.ndarray, directions: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rates (C, 2) and gains (C,) reached from each start, each on its row of `signals`."""
    rates = rates.copy()
    gains, steps = _newton(signals, rates, weights, len(directions))
    radius = np.ones(len(rates))
    active = np.arange(len(rates))
    for _ in range(_MAX_ITERATIONS):
        length = np.abs(steps[active]).max(axis=1)
        shrink = radius[active] / np.maximum(length, radius[active])
        trial = rates[active] + (steps[active] * shrink[:, None]) @ directions
        length *= shrink
        last = length < _LAST_STEP
        rates[active[last]] = trial[last]
        active, trial, length = active[~last], trial[~last], length[~last]
        if not active.size:
            break
        trial_gains, trial_steps = _newton(signals[active], trial, weights, len(directions))
        # Phases of order n² carry rounding that can hide a real, tiny improvement.
        better = trial_gains >= gains[active] * (1 - 1e-10)
        moved = active[better]
        rates[moved], gains[moved] = trial[better], trial_gains[better]
        steps[moved] = trial_steps[better]
        radius[active[~better]] = length[~better] / 4
    return rates, gains


def newton_weights(directions: np.ndarray, n: int) -> np.ndarray:
    """Columns 1, wᵢ and wᵢwⱼ, where wᵢ is the change of phase per step in direction i."""
    first = directions @ time_powers(n)
    first -= first.mean(axis=1, keepdims=True)  # a and b absorb a constant phase
    second = (first[:, None] * first).reshape(-1, n)
    return np.vstack([np.ones(n), first, second]).T.astype(complex)


def _newton(
    signals: np.ndarray, rates: np.ndarray, weights: np.ndarray, d: int
) -> tuple[np.ndarray, np.ndarray]:
    """The gain, and an uphill step: Newton's, with each curvature taken by its size."""
    n = signals.shape[1]
    turning = phasors(-rates, n)
    sums, grams = (turning * signals) @ weights, np.zeros((len(rates), weights.shape[1]), complex)
    if np.isrealobj(signals):  # over I and Q together, the cos and sin columns are orthogonal
        grams = (turning * turning) @ weights
    gram = grams[:, :1]
    conjugate = solve_amplitude(2 * sums[:, :1], gram, n).conj()
    # Differentiating brings down −iw in S and −2iw in G.
    on_sums, on_grams = conjugate * sums, conjugate**2 * grams
    gradient = (2 * on_sums - on_grams)[:, 1 : 1 + d].imag
    coupling = -2j * (sums - conjugate * grams)[:, 1 : 1 + d]
    response = solve_amplitude(coupling, gram, n)
    hessian = 2 * (on_grams - on_sums)[:, 1 + d :].real.reshape(-1, d, d)
    hessian += (coupling.conj()[:, :, None] * response[:, None, :]).real
    if d == 1:
        return on_sums[:, 0].real, gradient / np.maximum(np.abs(hessian[:, 0]), 1e-200)
    curvatures, axes = np.linalg.eigh(hessian)
    along = (gradient[:, None, :] @ axes)[:, 0] / np.maximum(np.abs(curvatures), 1e-200)
    return on_sums[:, 0].real, (axes @ along[:, :, None])[:, :, 0]
