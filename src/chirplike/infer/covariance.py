"""The covariance of a fit's parameters.

They are ordered (a₁, b₁, a₂, b₂, …), then the terms of the trend, then each row's free rates.
"""

import numpy as np

from chirplike.components import Estimate, Kind
from chirplike.design import jacobian
from chirplike.infer.sandwich import Uncertainty, sandwich


def layout(kinds: np.ndarray, terms: int, harmonics: int = 1) -> np.ndarray:
    """Where each component's a, b and free rates stand among the parameters: (k·H, 2 + d)."""
    k = kinds.shape[-1]
    d = len(Kind(kinds.flat[0]).free) if k else 1
    linear = np.arange(2 * k * harmonics).reshape(-1, 2)
    rates = linear.size + terms + np.arange(k * d).reshape(k, d)
    return np.hstack([linear, np.repeat(rates, harmonics, axis=0)])


def uncertainty(estimate: Estimate, terms: int, steady: bool = False) -> Uncertainty:
    """The covariance, and degrees of freedom for each component and then each term of the trend.

    `steady` assumes that the noise has one level throughout.
    """
    derivatives = jacobian(estimate, terms)
    places = layout(estimate.kinds, terms, estimate.harmonics)
    k = len(places)
    members = np.zeros((k + terms, derivatives.shape[1]))
    np.put_along_axis(members[:k], places, 1.0, axis=1)
    members[k:, 2 * k : 2 * k + terms] = np.eye(int(terms))
    return sandwich(derivatives, estimate.residuals, members, steady=steady)
