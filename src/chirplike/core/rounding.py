"""What floating point alone does to samples. Variation within that is no signal."""

import numpy as np

from chirplike.core.spectra import split


def rounding_level(y: np.ndarray) -> float:
    """The r.m.s. error that rounding may have left in these samples, which have no gaps.

    Doubles have been through a few operations. Samples that single precision holds exactly were
    stored in it, unless they are whole numbers, which are counts.
    """
    peak = float(np.abs(y).max())
    with np.errstate(over="ignore"):
        is_single = (y.astype(np.float32) == y).all() and (np.rint(y) != y).any()
    return peak * float(np.finfo(np.float32).eps if is_single else 4 * np.finfo(float).eps)


def rounding_floor(y: np.ndarray) -> float:
    """The sum of squares that rounding alone leaves after an exact fit.

    Both the samples, offset included, and phases of order n² are rounded.
    """
    n, eps = len(y := split(y)), np.finfo(float).eps
    level = max(rounding_level(y), max(1e-10, 8 * eps * n * n) * np.ptp(y))
    return float(n * level**2)


def is_constant(y: np.ndarray) -> bool:
    """But for rounding, whose errors reach twice their r.m.s. on each side."""
    if not len(y):
        return True
    parts = (y.real, y.imag) if np.iscomplexobj(y) else (y,)
    ends = [(float(x.min()), float(x.max())) for x in parts]
    spread = max(high - low for low, high in ends)
    coarsest = float(np.finfo(np.float32).eps) * np.abs(ends).max()  # known with no pass over them
    return bool(spread <= 4 * coarsest and spread <= 4 * rounding_level(split(y)))


def centred(samples: np.ndarray) -> np.ndarray:
    """Around their mean, with zeros for gaps. A constant leaves nothing to scale up."""
    known = np.isfinite(samples)
    present = samples if known.all() else samples[known]
    if is_constant(present):
        return np.zeros_like(samples)
    found = samples - present.mean()
    found[~known] = 0
    return found
