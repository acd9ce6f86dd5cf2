"""The colour of noise, and the sparse matrix that whitens it at any times."""

from dataclasses import dataclass
from typing import Any

import numpy as np

# At uneven times, the nearest few samples screen off nearly all that earlier ones could say.
_UNEVEN_MEMORY = 4
# White noise 80 dB down keeps the equations solvable where a band is empty.
_LEAST_WHITE = 1e-8
_VALUES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Colour:
    """On an even grid an autoregression; at uneven times an exponential decay plus white noise."""

    reflections: tuple[float, ...] = ()  # the autoregression's partial correlations
    length: float = 0.0  # of the exponential, in units of t
    white: float = _LEAST_WHITE  # share of the variance

    @property
    def memory(self) -> int:
        return len(self.reflections) or _UNEVEN_MEMORY

    @property
    def parameters(self) -> int:
        return len(self.reflections) or 2

    def correlation(self, lags: np.ndarray) -> np.ndarray:
        """Between two different samples."""
        if not self.reflections:
            return (1 - self.white) * np.exp(-lags / self.length)
        return (1 - self.white) * self._by_lag(int(lags.max()))[lags.astype(int)]

    def _by_lag(self, longest: int) -> np.ndarray:
        """Levinson's recursion backwards, and then the autoregression's own."""
        found, taps, innovation = np.ones(longest + 1), np.zeros(0), 1.0
        for lag in range(1, longest + 1):
            found[lag] = taps @ found[lag - len(taps) : lag][::-1]
            if lag <= len(self.reflections):
                reflection = self.reflections[lag - 1]
                found[lag] += reflection * innovation
                taps = np.append(taps - reflection * taps[::-1], reflection)
                innovation *= 1 - reflection**2
        return found


def whitening_matrix(times: np.ndarray, weights: np.ndarray, colour: Colour) -> Any:
    """Each row is the error of predicting a sample from the last few that have weight.

    That is Vecchia's approximation, and exact for an autoregression without gaps. The errors are
    scaled to one variance, such that the usual row has its sample's root weight on the diagonal.
    """
    from scipy.sparse import csr_array

    used = np.flatnonzero(weights)
    earlier = np.arange(len(used))[:, None] - np.arange(colour.memory + 1)
    present, columns = earlier >= 0, used[np.maximum(earlier, 0)]
    lags = np.where(present, times[used, None] - times[columns], -1.0)
    # On a grid, most rows are like the one before.
    differs = np.append(True, (lags[1:] != lags[:-1]).any(axis=1))
    patterns = lags[differs]
    parts = np.array_split(patterns, -(-patterns.size * colour.memory // _VALUES_AT_ONCE))
    rows = np.vstack([_prediction_errors(part, colour) for part in parts])[np.cumsum(differs) - 1]
    entries = rows / np.median(rows[:, 0]) * np.sqrt(weights)[columns]
    places = np.broadcast_to(used[:, None], columns.shape)[present], columns[present]
    return csr_array((entries[present], places), shape=(len(times), len(times)))


def _prediction_errors(lags: np.ndarray, colour: Colour) -> np.ndarray:
    """Filters of unit variance, for rows of lags that begin with 0 and have −1 for no sample."""
    both = (lags >= 0)[:, :, None] & (lags >= 0)[:, None]
    matrix = colour.correlation(np.abs(lags[:, :, None] - lags[:, None]) * both) * both
    own = np.eye(lags.shape[1], dtype=bool)
    matrix[:, own] = 1.0
    # The first row of the inverse is the filter over its variance.
    first = np.linalg.solve(matrix, own[0].astype(float))
    return first / np.sqrt(first[:, :1])
