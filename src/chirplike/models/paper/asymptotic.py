"""The paper's asymptotic covariance (its Theorem 6, with the factor cσ² that it omits)."""

import numpy as np

from chirplike.core.family import Family


def asymptotic_covariance(
    family: Family, a: float, b: float, n: int, variance: float
) -> np.ndarray:
    """Covariance of one component's a, b and free rates, for noise of variance cσ².

    The blocks Σ are inverted here, because the inverse printed in Theorem 2 has a wrong row.
    """
    powers = np.array([0, 0, *family.phase.powers])
    # Each derivative is (t/n)^power times this combination of cos φ and sin φ.
    shapes = np.array([[1.0, 0.0], [0.0, 1.0], *([b, -a] for _ in family.names)])
    sigma = shapes @ shapes.T / (2 * (powers[:, None] + powers + 1))
    scale = float(n) ** -(powers + 0.5)
    return variance * np.linalg.inv(sigma) * np.outer(scale, scale)
