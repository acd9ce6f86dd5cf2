"""What joint refinement minimises, with its derivatives: ln SSE plus a guard against merging.

The amplitudes are eliminated linearly (variable projection). A component's inflation is the
variance of its a and b relative to what it would be alone. It is 1.7 for two tones π/n apart, and
grows without bound as components merge, when their amplitudes grow and cancel. The guard is zero
up to INFLATION_LIMIT, so that ordinary fits are exactly least squares.
"""

from dataclasses import dataclass

import numpy as np

from chirplike.core.components import held
from chirplike.core.design import design_matrix, harmonic_numbers, rate_jacobian, row_sums
from chirplike.core.samples import Sampling
from chirplike.estimate.moves import Moves

INFLATION_LIMIT = 10.0
# From here a component counts as unresolved. Below the limit, so that a guarded pair is caught.
CROWDED = INFLATION_LIMIT / 2
# Merging can shrink the SSE as fast as 1/inflation², which this weight stops at √e times the limit.
_GUARD_WEIGHT = 2.0


@dataclass
class LinearFit:
    """The best amplitudes for given rates. The signals are whitened, and so is all but `raw`."""

    sampling: Sampling
    raw: np.ndarray  # (B, 2kH + terms, n): the design before whitening
    design: np.ndarray
    inverse_gram: np.ndarray
    amplitudes: np.ndarray  # (B, k·H, 2)
    constant: np.ndarray  # (B,)
    residuals: np.ndarray  # (B, n)
    inflation: np.ndarray  # (B, k·H); 1 for a known frequency, which cannot drift into another
    lengths: np.ndarray  # (B, k·H): Σ envelope², which is n where there is no envelope

    @classmethod
    def at(
        cls,
        signals: np.ndarray,
        sampling: Sampling,
        rates: np.ndarray,
        terms: int,
        harmonics: int = 1,
    ) -> "LinearFit":
        (count, n), partials = signals.shape, rates.shape[1] * harmonics
        waves = 2 * partials
        raw = design_matrix(rates, sampling, terms, harmonics)
        design = sampling.whiten(raw)
        gram = design @ design.mT
        # The ridge keeps a start on top of another component solvable, for the guard to undo.
        inverse = np.linalg.inv(gram + 1e-13 * n * np.eye(gram.shape[1]))
        coefficients = inverse @ (design @ signals[:, :, None])
        variances = np.abs(inverse.diagonal(axis1=1, axis2=2))
        squares = gram.diagonal(axis1=1, axis2=2)
        lengths = squares[:, 0:waves:2] + squares[:, 1:waves:2]
        inflation = (variances[:, 0:waves:2] + variances[:, 1:waves:2]) * lengths / 4
        if (fixed := held(rates, sampling)).any():
            inflation[np.repeat(fixed, harmonics, axis=1)] = 1.0
        return cls(
            sampling,
            raw,
            design,
            inverse,
            coefficients[:, :waves].reshape(count, partials, 2),
            coefficients[:, waves : waves + 1, 0].sum(axis=1),
            signals - (coefficients.mT @ design)[:, 0],
            inflation,
            lengths,
        )

    @property
    def energies(self) -> np.ndarray:
        """Each component's sum of squares, (B, k·H)."""
        return (self.amplitudes**2).sum(axis=2) * self.lengths / 2

    @property
    def excess(self) -> np.ndarray:
        return np.log(np.maximum(self.inflation / INFLATION_LIMIT, 1.0))

    def objective(self, floor: float) -> np.ndarray:
        sse = np.vecdot(self.residuals, self.residuals)
        return np.log(sse + floor) + _GUARD_WEIGHT * (self.excess**2).sum(axis=1)


def descent_and_hessian(
    fit: LinearFit, moves: Moves, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the gradient, (B, k·d), and the Hessian of the objective, both times SSE/2.

    Write X for the design, c for the amplitudes, r for the residuals and J for the derivatives of
    Xᵀc by the moves. The Hessian of SSE/2 has three blocks: XXᵀ for the amplitudes, XJᵀ − (∂X)r
    across, and JJᵀ − cᵀ(∂²X)r for the moves. Eliminating c leaves their Schur complement. The
    terms in r, which Gauss–Newton drops, are kept: speech leaves large residuals.
    """
    count, k, d, n = moves.weights.shape
    raw_jacobian = rate_jacobian(fit.raw, fit.amplitudes, moves.weights, moves.phase_rates)
    jacobian = fit.sampling.whiten(raw_jacobian)
    descent = np.vecdot(jacobian, fit.residuals[:, None])
    weighted_residuals = moves.weights * fit.sampling.pulled_back(fit.residuals)[:, None, None]

    # A row's moves change only its own part of the design, so the terms in r are block-diagonal.
    waves, own = _waves_by_row(fit, k), np.arange(k)
    across = fit.design @ jacobian.mT
    design_slopes = _design_slopes(waves @ weighted_residuals.mT, moves.phase_rates)
    blocks = across[:, : k * waves.shape[2]].reshape(count, k, -1, k, d)
    blocks[:, own, :, own] -= design_slopes.swapaxes(0, 1)

    hessian = jacobian @ jacobian.mT - across.mT @ fit.inverse_gram @ across
    bending = _bending(fit, moves, raw_jacobian.reshape(count, k, d, n), weighted_residuals)
    hessian.reshape(count, k, d, k, d)[:, own, :, own] -= bending.swapaxes(0, 1)

    excess = fit.excess
    guarded = np.flatnonzero(excess.any(axis=0))
    if guarded.size:
        slopes = _inflation_slopes(fit, guarded, moves) * (excess[:, guarded, None] > 0)
        weight = _GUARD_WEIGHT * (np.vecdot(fit.residuals, fit.residuals) + floor)[:, None]
        descent -= weight * (excess[:, None, guarded] @ slopes)[:, 0]
        hessian += weight[:, :, None] * (slopes.mT @ slopes)
    return descent, hessian


def _waves_by_row(fit: LinearFit, k: int) -> np.ndarray:
    """The raw design without the trend: shape (B, k, 2H, n)."""
    count, _, n = fit.design.shape
    return fit.raw[:, : 2 * fit.amplitudes.shape[1]].reshape(count, k, -1, n)


def _design_slopes(overlaps: np.ndarray, phase_rates: int) -> np.ndarray:
    """Σ v·∂X from Σ v·weight·X, both (..., 2H, d), in place.

    A move of the envelope scales each wave. A move of the phase turns (cos, sin) to h·(−sin, cos).
    """
    h = harmonic_numbers(1, overlaps.shape[-2] // 2)
    on_cos, on_sin = overlaps[..., 0::2, :phase_rates], overlaps[..., 1::2, :phase_rates]
    on_cos[...], on_sin[...] = -h * on_sin, h * on_cos
    return overlaps


def _bending(
    fit: LinearFit, moves: Moves, jacobian: np.ndarray, weighted_residuals: np.ndarray
) -> np.ndarray:
    """Σ residual · the signal's second derivative, by each pair of a row's moves: (B, k, d, d)."""
    (_, k, d, _), in_phase = moves.weights.shape, moves.phase_rates
    # Two moves of the phase turn each harmonic half-way round, h² times as fast.
    h = harmonic_numbers(k, fit.amplitudes.shape[1] // k)
    half_turned = row_sums(fit.raw, -h * h * fit.amplitudes, k)
    bending = (moves.weights * half_turned) @ weighted_residuals.mT
    if in_phase < d:
        # A move of the envelope scales whatever the other move does.
        scaled = jacobian @ weighted_residuals[:, :, in_phase:].mT
        bending[..., in_phase:], bending[..., in_phase:, :] = scaled, scaled.mT
    return bending


def _inflation_slopes(fit: LinearFit, guarded: np.ndarray, moves: Moves) -> np.ndarray:
    """Gradients of ln(inflation) of the guarded components: shape (B, guarded, k·d).

    With g a row of the inverse Gram matrix, its diagonal entry changes by −2·gᵀ(∂X)Xᵀg.
    """
    count, k, d, n = moves.weights.shape
    waves = _waves_by_row(fit, k)
    width = waves.shape[2]
    rows = fit.inverse_gram[:, (2 * guarded[:, None] + [0, 1]).ravel()]
    weighted_waves = (waves[:, :, :, None] * moves.weights[:, :, None]).reshape(count, -1, n)
    pulled_back = fit.sampling.pulled_back
    overlaps = (pulled_back(rows @ fit.design) @ weighted_waves.mT).reshape(count, -1, k, width, d)
    loadings = rows[:, :, : k * width].reshape(count, -1, k, width, 1)
    of_variances = -2 * (loadings * _design_slopes(overlaps, moves.phase_rates)).sum(axis=3)
    slopes = of_variances.reshape(count, len(guarded), 2, k, d).sum(axis=2)
    slopes *= (fit.lengths / (4 * fit.inflation))[:, guarded, None, None]
    if moves.phase_rates < d or fit.sampling.colour:
        own = guarded // (width // 2)
        slopes[:, np.arange(len(guarded)), own] += _length_slopes(fit, guarded, own, moves)
    return slopes.reshape(count, len(guarded), k * d)


def _length_slopes(
    fit: LinearFit, guarded: np.ndarray, own: np.ndarray, moves: Moves
) -> np.ndarray:
    """Of ln(lengths), by each component's own moves: (B, guarded, d).

    They change with the envelope and, in coloured noise, with the frequency.
    """
    cos, sin = fit.raw[:, 2 * guarded], fit.raw[:, 2 * guarded + 1]
    on_cos, on_sin = (fit.sampling.pulled_back(fit.design[:, 2 * guarded + i]) for i in (0, 1))
    h = harmonic_numbers(1, fit.lengths.shape[1] // moves.weights.shape[1])
    turned = h[guarded % len(h)] * (on_sin * cos - on_cos * sin)
    in_phase = (np.arange(moves.weights.shape[2]) < moves.phase_rates)[:, None]
    changes = np.where(in_phase, turned[:, :, None], (on_cos * cos + on_sin * sin)[:, :, None])
    return 2 * np.vecdot(changes, moves.weights[:, own]) / fit.lengths[:, guarded, None]
