"""Check the times and the errors that come with samples."""

from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.recording import Axes
from chirplike.core.settings import checked_vector
from chirplike.support.errors import InputError

# Moved this far onto a grid, a wave at the Nyquist frequency changes by 110 dB less than itself.
_ON_GRID = 1e-6  # of a step
# On an emptier grid, the noise has hardly any neighbouring pairs from which to learn its colour.
_LEAST_FILLED = 0.1
# Steps this rare count as the shortest usual ones. The very shortest is often a repeat.
_SHORT_STEPS = 0.05
# Without a band, the search ends where its grid would have this many points, or this many for each
# sample if that is more. Times drawn at random need 20 for each.
_DEFAULT_POINTS, _POINTS_PER_SAMPLE = 2**20, 32


def in_seconds(times: Any) -> tuple[np.ndarray, bool]:
    """Numbers as they are, and durations and dates in seconds; and whether they were dates.

    Dates count from 1970, in UTC if they have a zone.
    """
    values = np.asarray(times)
    if values.dtype.kind == "O" and values.size and hasattr(values.flat[0], "isoformat"):
        from pandas import to_datetime

        values = (
            to_datetime(values.ravel(), utc=True).tz_localize(None).to_numpy().reshape(values.shape)
        )
    elif values.dtype.kind == "O" and values.size and hasattr(values.flat[0], "total_seconds"):
        values = values.astype("m8[us]")
    if values.dtype.kind not in "Mm":
        return values, False
    dated = values.dtype.kind == "M"
    # Months and years have no one length, so they first become days.
    elapsed = values - np.datetime64(0, "s") if dated else values
    return elapsed / np.timedelta64(1, "s"), dated


def checked_times(times: Any, n: int) -> tuple[np.ndarray, Axes]:
    """Seconds, which for dates count from the earliest."""
    seconds, dated = in_seconds(times)
    seconds = _one_each(seconds, "times", n)
    if (bad := np.flatnonzero(np.isnan(seconds))).size:
        raise InputError(
            f"{bad.size} of the times are missing, the first at index {bad[0]}. Leave those "
            "samples out."
        )
    if not 1e-30 < np.ptp(seconds) < 1e30:
        raise InputError("The times are all the same, or absurd. Give each sample's, in seconds.")
    first = float(seconds.min())
    if dated and (values := np.asarray(times)).dtype.kind == "M":
        seconds = in_seconds(values.ravel() - values.min())[0]  # keeps the digits below 1 µs
    elif dated:
        seconds -= first
    return seconds, Axes("" if dated else "time (s)", first, dated=dated)


def checked_errors(errors: Any, samples: np.ndarray) -> np.ndarray:
    errors = np.full(len(samples), errors) if np.isscalar(errors) else errors
    values = _one_each(errors, "errors", len(samples))
    if (bad := np.flatnonzero(~np.isnan(samples) & ~((values > 1e-100) & (values < 1e100)))).size:
        raise InputError(
            f"{bad.size} of the errors are missing, zero or negative, the first at index {bad[0]}. "
            "Give each a positive standard error, or set those samples to NaN."
        )
    return values


def _one_each(values: Any, name: str, n: int) -> np.ndarray:
    vector = checked_vector(values, name, gaps=True)
    if len(vector) != n:
        raise InputError(f"There are {n:,} samples and {len(vector):,} {name}. Give one for each.")
    return vector


def grid_rate(times: np.ndarray) -> float | None:
    """The rate of the even grid on which the times lie, each in a place of its own; else None."""
    elapsed = np.sort(times - times.min())
    steps = np.diff(elapsed)
    if not steps.all() or elapsed[-1] > steps.min() * len(times) / _LEAST_FILLED:
        return None
    places = np.append(0, np.cumsum(np.rint(steps / steps.min())))
    rate = float(f"{places[-1] / elapsed[-1]:.13g}")
    rounding = 4 * np.finfo(float).eps * np.abs(times).max() * rate
    on_grid = np.abs(elapsed * rate - places).max() <= _ON_GRID + min(rounding, 0.01)
    return rate if on_grid and places[-1] < limits.MAX_SAMPLES else None


def shortest_usual_step(times: np.ndarray) -> float:
    """Uneven times have no Nyquist frequency. By default, the search reaches half this step's."""
    steps = np.diff(np.unique(times))
    usual = float(np.quantile(steps, _SHORT_STEPS, method="higher"))
    return max(usual, float(steps.sum()) / max(_DEFAULT_POINTS, _POINTS_PER_SAMPLE * len(times)))
