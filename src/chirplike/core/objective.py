"""What refinement minimises, with its derivatives: ln SSE plus a guard against merging.

The amplitudes are eliminated linearly (variable projection). A component's inflation is the
variance of its a and b relative to what it would be alone. It is 1.7 for two tones π/n apart, and
grows without bound as components merge, when their amplitudes grow and cancel. The guard is zero
up to INFLATION_LIMIT, so that ordinary fits are exactly least squares.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirplike.core.component import Component
from chirplike.core.design import (
    derivatives,
    design_matrix,
    harmonic_numbers,
    own_part,
    spans,
    summed,
)
from chirplike.core.moves import Moves
from chirplike.core.samples import Sampling

INFLATION_LIMIT = 10.0
# From here a component counts as unresolved. Below the limit, so that a guarded pair is caught.
CROWDED = INFLATION_LIMIT / 2
# Merging can shrink the SSE as fast as 1/inflation², which this weight stops at √e times the limit.
_GUARD_WEIGHT = 2.0


@dataclass
class LinearFit:
    """The best amplitudes for given laws. The signals are whitened, and so is all but `raw`."""

    sampling: Sampling
    stacks: Sequence[Component]
    raw: np.ndarray  # (..., 2·rows + terms, n): the design before whitening
    design: np.ndarray
    inverse_gram: np.ndarray
    coefficients: np.ndarray
    amplitudes: np.ndarray  # (..., rows, 2): a view of the first coefficients
    residuals: np.ndarray  # (..., n)
    inflation: np.ndarray  # (..., rows); 1 for a known frequency, which cannot drift into another
    lengths: np.ndarray  # (..., rows): Σ envelope², which is n where there is no envelope

    @classmethod
    def at(
        cls, signals: np.ndarray, sampling: Sampling, stacks: Sequence[Component], terms: int
    ) -> "LinearFit":
        raw = design_matrix(stacks, sampling, terms)
        design, waves = sampling.whiten(raw), raw.shape[-2] - terms
        gram = design @ design.mT
        # The ridge keeps a start on top of another component solvable, for the guard to undo.
        inverse = np.linalg.inv(gram + 1e-13 * sampling.n * np.eye(gram.shape[-1]))
        coefficients = (inverse @ (design @ signals[..., None]))[..., 0]
        variances = np.abs(inverse.diagonal(axis1=-2, axis2=-1))
        squares = gram.diagonal(axis1=-2, axis2=-1)
        lengths = squares[..., 0:waves:2] + squares[..., 1:waves:2]
        inflation = (variances[..., 0:waves:2] + variances[..., 1:waves:2]) * lengths / 4
        for stack, rows in spans(stacks):
            if stack.held:
                inflation[..., rows] = 1.0
        amplitudes = coefficients[..., :waves].reshape(*signals.shape[:-1], waves // 2, 2)
        residuals = signals - (coefficients[..., None, :] @ design)[..., 0, :]
        solved = inverse, coefficients, amplitudes, residuals, inflation, lengths
        return cls(sampling, stacks, raw, design, *solved)

    @property
    def energies(self) -> np.ndarray:
        """Each row's sum of squares."""
        return (self.amplitudes**2).sum(axis=-1) * self.lengths / 2

    @property
    def excess(self) -> np.ndarray:
        return np.log(np.maximum(self.inflation / INFLATION_LIMIT, 1.0))

    def objective(self, floor: float) -> np.ndarray:
        sse = np.vecdot(self.residuals, self.residuals)
        return np.log(sse + floor) + _GUARD_WEIGHT * (self.excess**2).sum(axis=-1)

    def own_parts(self) -> np.ndarray:
        """What one signal's residual would gain without each row, as the others adapt."""
        pairs = np.arange(self.amplitudes.size).reshape(-1, 2)
        blocks = self.inverse_gram[pairs[:, :, None], pairs[:, None]]
        loadings = np.linalg.solve(blocks, self.amplitudes[:, :, None])
        return (loadings.mT @ self.inverse_gram[pairs])[:, 0] @ self.design

    def unexplained(self, rows: np.ndarray) -> np.ndarray:
        """What one signal's components and trend would leave of each whitened row."""
        return rows - (rows @ self.design.T) @ self.inverse_gram @ self.design


@dataclass
class _Block:
    """One stack's share of a batch of B fits: k components of H harmonics, with d moves each."""

    moves: Moves
    rows: slice  # of the amplitudes
    columns: slice  # among all moves
    waves: np.ndarray  # (B, k, 2H, n)
    amplitudes: np.ndarray  # (B, k, H, 2)
    jacobian: np.ndarray  # (B, k, d, n), not whitened


def descent_and_hessian(
    fit: LinearFit, moves: Sequence[Moves], floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the gradient, (B, moves), and the Hessian of the objective, both times SSE/2.

    Write X for the design, c for the amplitudes, r for the residuals and J for the derivatives of
    Xᵀc by the moves. The Hessian of SSE/2 has three blocks: XXᵀ for the amplitudes, XJᵀ − (∂X)r
    across, and JJᵀ − cᵀ(∂²X)r for the moves. Eliminating c leaves their Schur complement. The
    terms in r, which Gauss–Newton drops, are kept: speech leaves large residuals. Only a law's own
    second derivatives are left out, and a linear one has none.
    """
    (count, n), blocks = fit.residuals.shape, _blocks(fit, moves)
    parts = [block.jacobian.reshape(count, -1, n) for block in blocks]
    jacobian = fit.sampling.whiten(np.concatenate(parts, axis=1) if parts[1:] else parts[0])
    descent = np.vecdot(jacobian, fit.residuals[:, None])
    across, hessian = fit.design @ jacobian.mT, jacobian @ jacobian.mT
    residuals = fit.sampling.pulled_back(fit.residuals)[:, None, None]

    # A component's moves change only its own waves, so the terms in r are block-diagonal.
    for block in blocks:
        (_, k, d, _), rows, columns = block.jacobian.shape, block.rows, block.columns
        own, weighted = np.arange(k), block.moves.changes * residuals
        slopes = _design_slopes(block.waves @ weighted.mT, block.moves.in_phase)
        shared = across[:, 2 * rows.start : 2 * rows.stop, columns].reshape(count, k, -1, k, d)
        shared[:, own, :, own] -= slopes.swapaxes(0, 1)
        square = hessian[:, columns, columns].reshape(count, k, d, k, d)
        square[:, own, :, own] -= _bending(block, weighted).swapaxes(0, 1)
    hessian -= across.mT @ fit.inverse_gram @ across

    excess = fit.excess
    guarded = np.flatnonzero(excess.any(axis=0))
    if guarded.size:
        slopes = _inflation_slopes(fit, guarded, blocks) * (excess[:, guarded, None] > 0)
        weight = _GUARD_WEIGHT * (np.vecdot(fit.residuals, fit.residuals) + floor)[:, None]
        descent -= weight * (excess[:, None, guarded] @ slopes)[:, 0]
        hessian += weight[:, :, None] * (slopes.mT @ slopes)
    return descent, hessian


def _blocks(fit: LinearFit, moves: Sequence[Moves]) -> list[_Block]:
    blocks, first = [], 0
    for (stack, rows), own in zip(spans(fit.stacks), moves, strict=True):
        if stack.free:
            columns = slice(first, first := first + stack.theta.shape[1] * len(stack.free))
            part = own_part(stack, rows, fit.raw, fit.amplitudes)
            jacobian = derivatives(*part, own.changes, own.in_phase)
            blocks.append(_Block(own, rows, columns, *part, jacobian))
    return blocks


def _design_slopes(overlaps: np.ndarray, in_phase: int) -> np.ndarray:
    """Σ v·∂X from Σ v·change·X, both (..., 2H, d), in place.

    A move of the envelope scales each wave. A move of the phase turns (cos, sin) to h·(−sin, cos).
    """
    h = harmonic_numbers(overlaps.shape[-2] // 2)
    on_cos, on_sin = overlaps[..., 0::2, :in_phase], overlaps[..., 1::2, :in_phase]
    on_cos[...], on_sin[...] = -h * on_sin, h * on_cos
    return overlaps


def _bending(block: _Block, weighted_residuals: np.ndarray) -> np.ndarray:
    """Σ residual · the second derivative, by each pair of a component's moves: (B, k, d, d)."""
    moves, in_phase = block.moves, block.moves.in_phase
    # Two moves of the phase turn each harmonic half-way round, h² times as fast.
    h = harmonic_numbers(block.amplitudes.shape[2])
    half_turned = summed(block.waves, -h * h * block.amplitudes)
    bending = (moves.changes * half_turned) @ weighted_residuals.mT
    if in_phase < bending.shape[-1]:
        # A move of the envelope scales whatever the other move does.
        scaled = block.jacobian @ weighted_residuals[:, :, in_phase:].mT
        scaled[:, :, in_phase:] *= moves.is_exponential
        bending[..., in_phase:], bending[..., in_phase:, :] = scaled, scaled.mT
    return bending


def _inflation_slopes(fit: LinearFit, guarded: np.ndarray, blocks: list[_Block]) -> np.ndarray:
    """Gradients of ln(inflation) of the guarded rows: shape (B, guarded, moves).

    With g a row of the inverse Gram matrix, its diagonal entry changes by −2·gᵀ(∂X)Xᵀg.
    """
    inverse_rows = fit.inverse_gram[:, (2 * guarded[:, None] + [0, 1]).ravel()]
    duals, parts = fit.sampling.pulled_back(inverse_rows @ fit.design), []
    for block in blocks:
        (count, k, d, n), width, rows = block.jacobian.shape, block.waves.shape[2], block.rows
        moved = (block.waves[:, :, :, None] * block.moves.changes[:, :, None]).reshape(count, -1, n)
        overlaps = (duals @ moved.mT).reshape(count, -1, k, width, d)
        loadings = inverse_rows[:, :, 2 * rows.start : 2 * rows.stop]
        of_variances = _design_slopes(overlaps, block.moves.in_phase)
        of_variances *= -2 * loadings.reshape(count, -1, k, width, 1)
        slopes = of_variances.sum(axis=3).reshape(count, len(guarded), 2, k, d).sum(axis=2)
        slopes *= (fit.lengths / (4 * fit.inflation))[:, guarded, None, None]
        if block.moves.in_phase < d or fit.sampling.colour:
            inside = np.flatnonzero((guarded >= rows.start) & (guarded < rows.stop))
            own = (guarded[inside] - rows.start) // (width // 2)
            slopes[:, inside, own] += _length_slopes(fit, guarded[inside], own, block)
        parts.append(slopes.reshape(count, len(guarded), k * d))
    return np.concatenate(parts, axis=2)


def _length_slopes(fit: LinearFit, rows: np.ndarray, own: np.ndarray, block: _Block) -> np.ndarray:
    """Of ln(lengths) of those rows, by the moves of their `own` components: (B, rows, d).

    They change with the envelope and, in coloured noise, with the frequency.
    """
    cos, sin = fit.raw[:, 2 * rows], fit.raw[:, 2 * rows + 1]
    on_cos, on_sin = (fit.sampling.pulled_back(fit.design[:, 2 * rows + i]) for i in (0, 1))
    h = harmonic_numbers(block.amplitudes.shape[2])
    turned = h[(rows - block.rows.start) % len(h)] * (on_sin * cos - on_cos * sin)
    changes = np.broadcast_to(block.moves.changes, block.jacobian.shape)[:, own]
    in_phase = (np.arange(changes.shape[2]) < block.moves.in_phase)[:, None]
    effects = np.where(in_phase, turned[:, :, None], (on_cos * cos + on_sin * sin)[:, :, None])
    return 2 * np.vecdot(effects, changes) / fit.lengths[:, rows, None]
