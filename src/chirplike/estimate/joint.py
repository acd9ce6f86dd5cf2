"""The joint estimator: add the component that helps most, then refine all of them together."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.components import Estimate, Kind
from chirplike.core.samples import Sampling
from chirplike.estimate.objective import LinearFit
from chirplike.estimate.proposals import best_steady
from chirplike.estimate.refine import FINE, ROUGH, refine


@dataclass(frozen=True)
class JointFitter:
    """Joint fits of whitened `signals` (B, n)."""

    signals: np.ndarray
    sampling: Sampling
    kinds: tuple[Kind, ...]
    terms: int
    floor: float
    all_rates: bool = True

    def start(self) -> Estimate:
        """The sinusoids whose frequencies are known; usually none."""
        if not self.sampling.known:
            return Estimate.empty(self.signals, self.sampling)
        rates = np.outer(self.sampling.known, [1.0, 0.0])[None]
        return self._refined(np.full(rates.shape[:2], Kind.SINUSOID), rates)[0]

    def at(self, p: int, q: int, sequential: Estimate) -> Estimate:
        """The fit at a fixed order, given the sequential fit at that order."""
        estimate = self.start()
        wanted = np.array([p, q][: len(self.kinds)])
        for _ in range(p + q - estimate.kinds.shape[1]):
            estimate = self.grown(estimate, self.orders(estimate) < wanted)
        return self.finished(estimate, sequential)

    def orders(self, estimate: Estimate) -> np.ndarray:
        """How many components of each of the model's kinds: shape (B, kinds)."""
        return (estimate.kinds[:, :, None] == self.kinds).sum(axis=1)

    def grown(self, estimate: Estimate, allowed: np.ndarray) -> Estimate:
        """One more component, of whichever allowed kind, (B, kinds), lowers the SSE most."""
        count = len(self.signals)
        lowest = np.full(count, np.inf)
        kinds, rates = np.zeros((count, 1), int), np.zeros((count, 1, 2))
        for kind, open_rows in zip(self.kinds, allowed.T, strict=True):
            rows = np.flatnonzero(open_rows)
            if rows.size:
                residuals = estimate.residuals[rows]
                step = best_steady(residuals, self.sampling, kind, self.terms, self.all_rates)
                wins = step.sse < lowest[rows]
                rows = rows[wins]
                lowest[rows], kinds[rows], rates[rows] = step.sse[wins], kind, step.rates[wins]
        kinds, rates = np.hstack([estimate.kinds, kinds]), np.hstack([estimate.rates, rates])
        return self._refined(kinds, rates)[0]

    def without(self, estimate: Estimate, index: int) -> Estimate:
        kinds, rates = np.delete(estimate.kinds, index, 1), np.delete(estimate.rates, index, 1)
        return self._refined(kinds, rates)[0]

    def residuals_without_each(self, estimate: Estimate) -> np.ndarray:
        """Residuals (B, k, n) when one component is dropped and the other amplitudes adjust."""
        fit = LinearFit.at(self.signals, self.sampling, estimate.rates, self.terms)
        pairs = np.arange(2 * estimate.kinds.shape[1]).reshape(-1, 2)
        own = fit.inverse_gram[:, pairs[:, :, None], pairs[:, None, :]]
        shifts = (np.linalg.pinv(own) @ fit.amplitudes[..., None]).mT @ fit.inverse_gram[:, pairs]
        return fit.residuals[:, None] + shifts[:, :, 0] @ fit.design

    def finished(self, estimate: Estimate, sequential: Estimate) -> Estimate:
        """Refine fully. Where the greedy path ends worse than the sequential fit of the same
        order, refine that too and keep the better."""
        best, objective = self._refined(estimate.kinds, estimate.rates, FINE)
        rows = np.flatnonzero(sequential.sse < best.sse)
        if rows.size:
            kinds, rates = sequential.kinds[rows], sequential.rates[rows]
            rival, rival_objective = self._refined(kinds, rates, FINE, rows)
            wins = rival_objective < objective[rows]
            for name in ("kinds", "rates", "amplitudes", "constant", "residuals"):
                getattr(best, name)[rows[wins]] = getattr(rival, name)[wins]
        return best

    def _refined(
        self,
        kinds: np.ndarray,
        rates: np.ndarray,
        tolerance: float = ROUGH,
        rows: np.ndarray | slice = slice(None),
    ) -> tuple[Estimate, np.ndarray]:
        signals = self.signals[rows]
        return refine(signals, self.sampling, kinds, rates, self.terms, self.floor, tolerance)
