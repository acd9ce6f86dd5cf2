"""The discrete polynomial-phase transform (Peleg and Porat, 1991; Peleg and Friedlander, 1995).

z(t + τ)·z*(t) is a tone of frequency 2βτ. The lag τ = n/2 gives the least variance, and tells β
apart while |β| < π/n.
"""

import numpy as np

from chirplike.study.rivals.peak import analytic, frequency_of, with_alpha


def estimate(y: np.ndarray) -> dict[str, float]:
    z, lag = analytic(y), len(y) // 2
    return with_alpha(z, frequency_of(z[lag:] * z[:-lag].conj()) / (2 * lag))
