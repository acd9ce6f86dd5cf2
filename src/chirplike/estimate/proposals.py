"""The best single component for a residual, at any times and weights."""

from collections.abc import Callable

import numpy as np

from chirplike.core.components import ALPHA, BETA, ORIGIN, Estimate, Kind, about, canonical, in_full
from chirplike.core.samples import Sampling
from chirplike.estimate.refine import ROUGH, refine
from chirplike.search.chirplets import chirplet_starts
from chirplike.search.decays import damped_starts
from chirplike.search.gridded import Gridded
from chirplike.search.nonuniform import peaks
from chirplike.search.step import best_component

_MOST_STARTS = 8  # room for the daily and yearly aliases of a peak, on both sides
# Aliases whose gains are this close cannot be ranked before they are refined.
_TIED = 0.98
_SEARCHES: dict[Kind, Callable[[Gridded], np.ndarray]] = {
    Kind.CHIRPLET: chirplet_starts,
    Kind.DAMPED: damped_starts,
}


def best_steady(
    residuals: np.ndarray, sampling: Sampling, kind: Kind, terms: int = 0, all_rates: bool = True
) -> Estimate:
    """The best sinusoid, quadratic or chirp for each row of whitened `residuals` (B, n)."""
    if sampling.plain and not sampling.band:
        return best_component(residuals, kind, all_rates)
    (residual,) = residuals  # only simulations come in batches, and those are plain
    if kind is Kind.SINUSOID:
        starts = _sinusoid_starts(residual, sampling, terms > 0)
    elif sampling.even:
        # A band rules out the sweeps that would alias through it.
        weighted = Gridded.of(residual, sampling, whole_band=kind is Kind.QUADRATIC).values
        found = best_component(weighted[None], kind, all_rates and not sampling.band)
        starts = _unaliased(found) if sampling.band and kind is Kind.CHIRP else found.rates[0]
    elif kind is Kind.QUADRATIC:
        starts = _quadratic_starts(residual, sampling, terms > 0)
    else:
        starts = straightened_chirplet(residual, sampling)[None]
    return _best_of(kind, residual, sampling, starts, min(terms, 1))


def best_with_envelope(
    residuals: np.ndarray, sampling: Sampling, kind: Kind, starts: int | None = None
) -> np.ndarray:
    """The rates of the best chirplet or damped tone, from so many starts or all that there are."""
    gridded = Gridded.of(residuals, sampling)
    rates = gridded.at_own_times(_SEARCHES[kind](gridded)[:starts])
    if not sampling.even:
        rates = np.vstack([rates, steady_starts(residuals, sampling)])
    return _best_of(kind, residuals, sampling, rates).rates[0, 0]


def straightened_chirplet(residuals: np.ndarray, sampling: Sampling) -> np.ndarray:
    """A start for a chirp. A full scan costs n² or more, and the best chirplet costs n."""
    rates = best_with_envelope(residuals, sampling, Kind.CHIRPLET)
    return about(rates * [1, 1, 0, 0, 0, 1], 0.0)[:2]


def steady_starts(residuals: np.ndarray, sampling: Sampling) -> np.ndarray:
    """The best sinusoid as rates (1, 6). Its scan reaches higher than a grid of uneven times."""
    rates = in_full(best_steady(residuals[None], sampling, Kind.SINUSOID, 1).rates[0])
    rates[:, ORIGIN] = sampling.middle
    return rates


def searched_band(sampling: Sampling) -> tuple[float, float]:
    """By default, from half a cycle in the window to the highest frequency."""
    return sampling.band or (np.pi / sampling.span, sampling.highest)


def _unaliased(chirps: Estimate) -> np.ndarray:
    """Of the equivalent rates, those that a band can judge: from 0 to π in mid-window."""
    rates = canonical(chirps).rates[0].copy()
    middle = rates[:, ALPHA] + 2 * chirps.sampling.middle * rates[:, BETA]
    turns = 2 * np.pi * np.round(middle / (2 * np.pi))
    rates[:, ALPHA] -= turns
    return rates * np.where(middle < turns, -1.0, 1.0)[:, None]


def _sinusoid_starts(residuals: np.ndarray, sampling: Sampling, constant: bool) -> np.ndarray:
    alphas, gains = peaks(residuals, sampling, sampling.times, searched_band(sampling), constant)
    lowest_tied = np.argmax(gains >= _TIED * gains.max())
    chosen = np.union1d(np.argsort(-gains, kind="stable")[:_MOST_STARTS], lowest_tied)
    return np.outer(alphas[chosen], np.eye(2)[ALPHA])


def _quadratic_starts(residuals: np.ndarray, sampling: Sampling, constant: bool) -> np.ndarray:
    """Uneven times do not alias, so a sweep must stay below the highest frequency."""
    rates = np.pi / sampling.span**2, sampling.highest / (2 * sampling.span)
    betas, gains = peaks(residuals, sampling, sampling.powers[1], rates, constant)
    return np.outer(betas[np.argsort(-gains, kind="stable")[:_MOST_STARTS]], np.eye(2)[BETA])


def _best_of(
    kind: Kind, residuals: np.ndarray, sampling: Sampling, starts: np.ndarray, terms: int = 0
) -> Estimate:
    """Refine each start alone, and give the one that fits best."""
    signals = np.broadcast_to(residuals, (len(starts), len(residuals)))
    kinds, rates = np.full((len(starts), 1), kind), starts[:, None]
    floor = 1e-9 * float(residuals @ residuals) + 1e-300
    # An envelope can change much on the way, so the moves are worked out afresh.
    for iterations in (6, 12):
        fits, objective = refine(
            signals, sampling, kinds, rates, terms, floor, ROUGH, 1, iterations
        )
        rates = fits.rates
    if kind is Kind.SINUSOID and not sampling.complete:
        # Among aliases, each octave is taken to be equally likely, so the lowest wins a tie.
        objective += 2 / sampling.count * np.log(np.abs(rates[:, 0, ALPHA]) + np.pi / sampling.span)
    best = [objective.argmin()]
    found = fits.kinds[best], fits.rates[best], fits.amplitudes[best]
    return Estimate(*found, fits.constant[best], fits.residuals[best], sampling)
