"""Cubic splines that bend only where the data demand it, with the uncertainty that this leaves.

Each difference of the coefficients has a prior variance of its own, estimated from the
differences near it (empirical Bayes). The posterior covariance then allows for the bias of
smoothing as well as for noise.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import ndimage
from scipy.linalg import lapack

_ROUNDS, _FURTHER_ROUNDS = 6, 2  # the second from an earlier fit's variances
_CUBICS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_FOUR = np.arange(4)
_PANEL = 10  # columns that LAPACK takes at once
_NEARBY, _LOOSER = 13, 2.0  # knots, and a factor: each variance rests on a few differences
_NEAR = 2.0  # knots over which the variances are pooled
# A stationary curve's lengths of correlation, and its variance over that of the noise.
_BENDS, _STRENGTHS = 1.3 ** np.arange(14), 2.0 ** np.arange(-2, 60)


@dataclass(frozen=True)
class Curve:
    coefficients: np.ndarray  # (K,)
    root: np.ndarray  # (K, K or fewer): the covariance is root @ root.T
    roughness: np.ndarray  # the prior variances

    def variants(self, noise: np.ndarray) -> np.ndarray:
        """The estimate, then a plausible one for each row of `noise` (D, K): shape (K, 1 + D)."""
        return np.column_stack(
            [self.coefficients, self.coefficients[:, None] + self.root @ noise.T]
        )


class Splines:
    """Over 0 … `span`. The knots are even, so the same four cubics serve between any two.

    SciPy's general splines take three times as long for a call's samples.
    """

    def __init__(self, span: float, intervals: int) -> None:
        self.spacing, self.size = span / intervals, intervals + 3

    def at(self, times: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        first, part = self._places(times)
        powers = _CUBICS @ coefficients[np.arange(self.size - 3) + _FOUR[:, None]]
        constant, linear, square, cube = powers.take(first, axis=1)
        return constant + part * (linear + part * (square + part * cube))

    def basis(self, times: np.ndarray, slopes: bool = False) -> np.ndarray:
        first, part = self._places(times)
        cubics = _CUBICS[1:] * [[1], [2], [3]] / self.spacing if slopes else _CUBICS
        found = np.zeros((len(times), self.size))
        places = (first + self.size * np.arange(len(times)))[:, None] + _FOUR
        powers = np.array([np.ones(len(part)), part, square := part * part, square * part])
        found.put(places, powers[: len(cubics)].T @ cubics)
        return found

    def _places(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interval of each time, and how far along it lies."""
        places = times / self.spacing
        first = np.minimum(np.maximum(places, 0).astype(int), self.size - 4)
        return first, places - first


def smoothed(
    basis: np.ndarray,
    values: np.ndarray,
    weights: np.ndarray,
    degree: int,
    earlier: Curve | None = None,
    rounds: int = _ROUNDS,
) -> Curve:
    """Polynomials up to `degree` cost nothing. `weights` are inverse variances."""
    differences, pooling = _differences(basis.shape[1], degree)
    data, least = _data(basis, values, weights), 1e-6 / weights.sum()
    steps = np.ascontiguousarray(differences[:, :-1])
    roughness = np.ones(len(differences)) if earlier is None else earlier.roughness
    curve = _posterior(data, differences, roughness)
    for _ in range((rounds if earlier is None else _FURTHER_ROUNDS) - 1):
        # MacKay's update: the squared differences, over how many of them the data determine.
        spreads = steps @ curve.root
        determined = np.maximum(1 - np.vecdot(spreads, spreads) / roughness, 1e-9)
        squares = (steps @ curve.coefficients) ** 2
        roughness = np.maximum(pooling @ squares / (pooling @ determined), least)
        curve = _posterior(data, differences, roughness)
    return curve


def loosened(
    basis: np.ndarray, values: np.ndarray, weights: np.ndarray, degree: int, earlier: Curve
) -> Curve:
    """Where the data are few, the variances shrink to nothing. It may bend as it does nearby."""
    roughness = _LOOSER * ndimage.maximum_filter1d(earlier.roughness, _NEARBY)
    differences, _ = _differences(basis.shape[1], degree)
    return _posterior(_data(basis, values, weights), differences, roughness)


def stationary(basis: np.ndarray, values: np.ndarray, weights: np.ndarray, order: int) -> Curve:
    """A Gaussian process for the curve (`order` 0) or its slope (1), by the marginal likelihood.

    Where a curve bends alike all along, this needs far fewer parameters, and has calmer ends.
    """
    factor, size = _data(basis, values, weights)[:-1], basis.shape[1]
    data, seen = factor[:, :-1], factor[:, -1]
    free = np.vander(np.linspace(-1, 1, size), order + 1)
    taken, best = np.linalg.qr(data @ free).Q, (-np.inf, free)
    for bends in _BENDS[size / 2 > _BENDS]:
        shapes = np.cumsum(_process(size, bends), axis=0) if order else _process(size, bends)
        effects = data @ shapes
        axes, sizes, _ = np.linalg.svd(effects - taken @ (taken.T @ effects), full_matrices=False)
        ratios = _STRENGTHS[:, None] * (sizes / sizes[0]) ** 2
        evidence = (ratios / (1 + ratios)) @ (seen @ axes) ** 2 - np.log1p(ratios).sum(axis=1)
        if evidence.max() > best[0]:
            best = evidence.max(), shapes * _STRENGTHS[evidence.argmax()] ** 0.5 / sizes[0]
    both = np.hstack([free, best[1]])
    axes, triangle = np.linalg.qr(np.vstack([data @ both, np.eye(both.shape[1])[order + 1 :]]))
    root = both @ np.linalg.inv(triangle)
    return Curve(root @ (seen @ axes[:size]), root, np.zeros(0))


@lru_cache(maxsize=64)
def _process(size: int, bends: float) -> np.ndarray:
    """Columns whose random sum has Matérn's correlation, with so many lengths in `size` knots."""
    # Sines over a wider span, weighted by the root of its spectrum (Solin and Särkkä, 2020).
    span, places = bends + 8, np.linspace(4, bends + 4, size)
    rates = np.arange(1, min(12 * span, size)) * np.pi / span
    return np.sin(places[:, None] * rates) * (1 + rates**2 / 9) ** -2.5


def _data(basis: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A triangular factor, since the normal equations lose a clean call's phase to rounding."""
    weighted = np.empty((basis.shape[1] + 1, len(values))).T  # in LAPACK's order
    weighted[:, :-1], weighted[:, -1] = basis, values
    weighted *= np.sqrt(weights)[:, None]
    return _factor(np.zeros((weighted.shape[1],) * 2, order="F"), weighted, 0)


def _posterior(data: np.ndarray, differences: np.ndarray, roughness: np.ndarray) -> Curve:
    both = _factor(data, differences / np.sqrt(roughness)[:, None], len(differences))[:-1]
    root, singular = lapack.dtrtri(both[:, :-1])
    if singular or not np.isfinite(root[0, -1]):
        raise np.linalg.LinAlgError("the data do not determine a curve")
    return Curve(root @ both[:, -1], root, roughness)


@cache
def _differences(size: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Their matrix, with a last column of zeros for the data, and the weights that pool them."""
    index = np.arange(size - degree - 1)
    pooling = np.exp(-0.5 * ((index[:, None] - index) / _NEAR) ** 2)
    return np.asfortranarray(np.diff(np.eye(size, size + 1), degree + 1, axis=0)), pooling


def _factor(triangle: np.ndarray, rows: np.ndarray, trapezoidal: int) -> np.ndarray:
    """R of a QR factorisation with further rows, the last few of which begin with zeros."""
    return lapack.dtpqrt(trapezoidal, min(_PANEL, len(triangle)), triangle, rows, overwrite_b=1)[0]
