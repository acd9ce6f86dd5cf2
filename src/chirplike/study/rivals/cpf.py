"""The cubic phase function (O'Shea, 2002 and 2004), at the middle of the record.

There z(t + m)·z(t − m) has the phase 2βm², so |Σ z(t + m)·z(t − m)·exp(−iΩm²)| peaks at Ω = 2β.
It is searched for |β| < π/n, as far as the polynomial-phase transform reaches.
"""

import numpy as np

from chirplike.core.nufft import fourier_sums
from chirplike.study.rivals.peak import analytic, polished, with_alpha


def estimate(y: np.ndarray) -> dict[str, float]:
    z, n = analytic(y), len(y)
    products, squares = (z * z[::-1])[n // 2 :], (np.arange(n // 2, n) - (n - 1) / 2) ** 2
    step = 2 * np.pi / n**2  # a quarter of the peak's width
    heights = np.abs(fourier_sums(step * squares, products, -n, 2 * n))
    return with_alpha(z, polished(products, squares, step * (heights.argmax() - n)) / 2)
