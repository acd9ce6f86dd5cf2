"""Cubic splines that bend only where the data demand it, with the uncertainty that this leaves.

Each difference of the coefficients has a prior variance of its own, estimated from the
differences near it (empirical Bayes). The posterior covariance then allows for the bias of
smoothing as well as for noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

_ROUNDS = 12
_NEAR = 2.0  # knots over which the variances are pooled


@dataclass(frozen=True)
class Curve:
    coefficients: np.ndarray  # (K,)
    root: np.ndarray  # (K, K): the covariance is root @ root.T
    roughness: np.ndarray  # the prior variances

    def variants(self, noise: np.ndarray) -> np.ndarray:
        """The estimate, then a plausible one for each row of `noise` (D, K): shape (K, 1 + D)."""
        return np.column_stack(
            [self.coefficients, self.coefficients[:, None] + self.root @ noise.T]
        )


class Splines:
    """Over 0 … `span`, with evenly spaced knots."""

    def __init__(self, span: float, intervals: int) -> None:
        self.spacing, self.size = span / intervals, intervals + 3
        self.knots = np.arange(-3, intervals + 4) * self.spacing

    def curve(self, coefficients: np.ndarray) -> BSpline:
        return BSpline(self.knots, coefficients, 3)

    def fit(
        self,
        times: np.ndarray,
        values: np.ndarray,
        weights: np.ndarray,
        degree: int,
        earlier: Curve | None = None,
    ) -> Curve:
        """Polynomials up to `degree` cost nothing. `weights` are inverse variances."""
        basis = self.curve(np.eye(self.size))(times)
        differences = np.diff(np.eye(self.size), degree + 1, axis=0)
        # Triangular factors, since the normal equations lose a clean call's phase to rounding.
        weighted = np.column_stack([basis, values]) * np.sqrt(weights)[:, None]
        data = np.linalg.qr(weighted, mode="r")
        index = np.arange(len(differences))
        pooling = np.exp(-0.5 * ((index[:, None] - index) / _NEAR) ** 2)
        roughness = np.ones(len(index)) if earlier is None else earlier.roughness
        least = 1e-6 / weights.sum()
        for _ in range(_ROUNDS):
            prior = np.column_stack([differences, np.zeros(len(index))]) / roughness[:, None] ** 0.5
            both = np.asarray(np.linalg.qr(np.vstack([data, prior]), mode="r"))[: self.size]
            root = np.linalg.inv(both[:, :-1])
            curve = Curve(root @ both[:, -1], root, roughness)
            # MacKay's update: the squared differences, over how many of them the data determine.
            determined = np.maximum(1 - ((prior[:, :-1] @ root) ** 2).sum(axis=1), 1e-9)
            squares = (differences @ curve.coefficients) ** 2
            roughness = np.maximum(pooling @ squares / (pooling @ determined), least)
        return curve
