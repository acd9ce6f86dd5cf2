"""A cycle of sharp pulses, such as a heartbeat, whose jitter leaves it no ridge."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from chirplike.core.limits import DEFAULT_MAX_COMPONENTS
from chirplike.models.ridges.follower import Ridge
from chirplike.models.sweeps.blocks import MOST_KNOTS
from chirplike.models.sweeps.seeds import PERIODS, Seed

_FEWEST = 8  # pulses, which noise does not space evenly by chance
_KURTOSIS = 6.0  # twice that of noise, and four times a tone's
_JITTER = 0.2  # of the period. Three gaps in four are nearer to it
_LONGEST = 256  # widths in a period. The harmonics that can be fitted draw no sharper pulse


def seed_of_beats(values: np.ndarray) -> Seed | None:
    bends, width = _sharpest(values) if np.isrealobj(values) else (None, 1)
    if bends is None:
        return None
    energy = gaussian_filter1d(bends**2, 3.0)
    is_peak = energy == maximum_filter1d(energy, 16)
    times = width * np.flatnonzero(is_peak & (energy > np.quantile(energy, 0.99) / 4))
    if not _FEWEST <= len(times) <= MOST_KNOTS:
        return None
    period = np.median(gaps := np.diff(times))
    is_even = np.quantile(np.abs(gaps / period - 1), 3 / 4) < _JITTER
    if not is_even or period > _LONGEST * width or np.ptp(times) < len(values) / 2:
        return None
    rates = np.maximum(np.rint(gaps / period), 1) / gaps  # a pulse may be missing
    ridge = Ridge(times[:-1] + gaps // 2, rates, np.ones(len(gaps)))
    harmonics = min(int(period / width / 3), DEFAULT_MAX_COMPONENTS)
    return Seed(ridge, 2 * round(PERIODS * period / 2), harmonics=harmonics)


def _sharpest(values: np.ndarray) -> tuple[np.ndarray | None, int]:
    """The curvature at the scale where pulses stand out most, and how many samples make one."""
    best, width, most = (None, 1), 1, _KURTOSIS
    while len(values) > 16 * _FEWEST:
        bends = gaussian_filter1d(values, 1.5, order=2)
        squares = np.minimum(bends**2, np.quantile(bends**2, 0.99))  # one click is no cycle
        if (kurtosis := np.mean(squares**2) / (squares.mean() ** 2 + 1e-300)) > most:
            best, most = (bends, width), kurtosis
        values, width = gaussian_filter1d(values, 1.0)[::2], 2 * width
    return best
