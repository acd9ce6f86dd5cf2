"""One step of either estimator: the component of a family that fits each signal best."""

import math
from typing import NamedTuple

import numpy as np

from chirplike.core.phasors import phasors
from chirplike.core.spectra import split
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.gain import VALUES_AT_ONCE, TrialColumns, solve_amplitude
from chirplike.models.scans.plan import Plan, plan_for
from chirplike.models.scans.polish import polish
from chirplike.models.scans.scan import MAX_POINTS, scan
from chirplike.models.scans.sinusoids import SinusoidLattice

# Only a flat spectrum has more peaks that could win, and there all are about equally good.
_MAX_PEAKS = 2000
_MOST_SIGNED = 16  # no overlap hides a complex peak, so only noise has more that could win
_KEPT = 0.65  # of such a peak, at the nearest point of the coarsest lattice
# One scan serves a batch of signals only if it leaves about this many points or fewer.
_SHARED_POINTS = 2000
# A scan looks this much lower than it should need to, which is cheaper than scanning again.
_SPARE = 0.98

Candidates = tuple[np.ndarray, np.ndarray]  # sorted keys (C,), and each signal's gains (B, C)


class Step(NamedTuple):
    theta: np.ndarray  # (B, d)
    amplitudes: np.ndarray  # (B, 2)
    residuals: np.ndarray  # (B, n)


def best_by_scan(signals: np.ndarray, family: ScannedFamily, all_rates: bool = True) -> Step:
    """The global least-squares fit of one component to each row of `signals` (B, n)."""
    (count, n), is_complex = signals.shape, np.iscomplexobj(signals)
    plan = plan_for(family, n, all_rates or not family.searches_rates, is_complex)
    # Single precision needs values near one; an exact fit leaves nothing but zeros.
    scaled = signals / (np.abs(signals).max() or 1.0)
    if is_complex:
        found = [_signed_starts(signal, plan) for signal in scaled]
        owners, rates = np.arange(count).repeat([*map(len, found)]), np.vstack(found)
    else:
        owners, keys = _starts(scaled, plan)
        rates = plan.lattice.rates(keys)

    gains, rows = np.empty(len(rates)), max(1, VALUES_AT_ONCE // n)
    for start in range(0, len(rates), rows):
        part = slice(start, start + rows)
        own = scaled[owners[part]]
        rates[part], gains[part] = polish(own, rates[part], plan.directions, plan.weights)
    ranked = np.lexsort((-gains, owners))
    rates = rates[ranked[np.searchsorted(owners[ranked], np.arange(count))]]

    turning = phasors(rates, n)
    if is_complex:
        amplitude = np.vecdot(turning, signals) / n
        residuals = split(signals - amplitude[:, None] * turning)
    else:
        sums, gram = (turning * signals).sum(axis=1).conj(), (turning * turning).sum(axis=1).conj()
        amplitude = solve_amplitude(2 * sums, gram, n)
        residuals = signals - (amplitude[:, None] * turning).real
    return Step(rates[:, family.places], np.stack([amplitude.real, -amplitude.imag], -1), residuals)


def _signed_starts(signal: np.ndarray, plan: Plan) -> np.ndarray:
    """The rates of a complex signal's highest peaks. Its conjugate has those of the other sign."""
    found = [scan(plan.lattice, signal, _KEPT**0.5)]
    found.append(scan(plan.lattice, signal.conj(), _KEPT**0.5, known=found[0][1].max()))
    keys, heights = np.hstack(
        [np.compress(_is_peak(*each), each, axis=1) for each in found if len(each[0])]
    )
    best = np.argsort(-heights, kind="stable")[:_MOST_SIGNED]
    rates = plan.lattice.rates(keys[best[heights[best] ** 2 >= _KEPT * heights.max() ** 2]])
    rates = np.vstack([rates, -rates])  # a lattice may fold its own keys
    powers = np.abs(np.vecdot(phasors(rates, len(signal)), signal)) ** 2
    return rates[powers >= _KEPT * powers.max()]


def _starts(signals: np.ndarray, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a signal's row and the key of a peak that could still win for it."""
    if not signals.any():
        return np.arange(len(signals)), np.full(len(signals), plan.lattice.size // 3)
    if len(signals) == 1:
        return _contenders(*_own_scan(signals, plan), plan)
    shared = _shared_scan(signals, plan)
    if shared is not None:
        return _contenders(*shared, plan)
    groups = _two_groups(signals)
    found = [_starts(signals[group], plan) for group in groups]
    owners = [group[rows] for group, (rows, _) in zip(groups, found, strict=True)]
    return np.concatenate(owners), np.concatenate([keys for _, keys in found])


def _own_scan(signal: np.ndarray, plan: Plan) -> Candidates:
    """Every point where one signal, (1, n), could have its best component."""
    if isinstance(plan.lattice, SinusoidLattice):
        return plan.lattice.keys, plan.lattice.gains(signal)
    seen, magnitudes = scan(plan.lattice, signal[0], _SPARE * plan.fraction)

    def above(fraction: float) -> np.ndarray:
        if fraction < _SPARE * plan.fraction:
            return scan(plan.lattice, signal[0], fraction)[0]
        return seen[magnitudes >= (1 - 1e-5) * fraction * float(magnitudes.max())]

    keys, gains = _with_gains(signal, above(plan.fraction), plan)
    needed = float(plan.level_to_beat(gains.max()) / magnitudes.max())
    return _with_gains(signal, above(needed), plan) if needed < plan.fraction else (keys, gains)


def _shared_scan(signals: np.ndarray, plan: Plan) -> Candidates | None:
    """The same for all signals, from a scan of their mean.

    This rests on |S(y) − S(mean)| ≤ ‖y − mean‖₁. None if the signals differ too much to gain.
    """
    mean = signals.mean(axis=0)
    distance = np.abs(signals - mean).sum(axis=1).max()
    margin = (1 + plan.fraction) * distance
    # Away from peaks, |S|² is about exponential with mean ‖y‖².
    sparse_above = math.sqrt(mean @ mean * math.log(max(3, plan.lattice.size / _SHARED_POINTS)))
    if plan.fraction * np.abs(mean).sum() - margin <= sparse_above:
        return None
    floor = plan.fraction * scan(plan.lattice, mean)[1].max() - margin
    if floor <= sparse_above:
        return None
    keys, _ = scan(plan.lattice, mean, plan.fraction, margin)
    if len(keys) >= MAX_POINTS // 2:
        return None
    keys, gains = _with_gains(signals, keys, plan)
    complete = plan.level_to_beat(gains.max(axis=1)).min() >= floor + distance
    return (keys, gains) if complete else None


def _two_groups(signals: np.ndarray) -> list[np.ndarray]:
    """Split rows in two, like with like: replicates can differ in which component went first."""
    from_first = np.abs(signals - signals[0]).sum(axis=1)
    from_farthest = np.abs(signals - signals[from_first.argmax()]).sum(axis=1)
    near = from_first < from_farthest
    if not near.any():
        near[::2] = True
    return [np.flatnonzero(near), np.flatnonzero(~near)]


def _with_gains(signals: np.ndarray, keys: np.ndarray, plan: Plan) -> Candidates:
    """The keys and the resonances, with their exact gains."""
    lattice, single = plan.lattice, signals.astype(np.float32)
    parts = [plan.resonant_columns.gains(single)]
    rows = max(1, VALUES_AT_ONCE // lattice.n)
    for start in range(0, len(keys), rows):
        rates = lattice.rates(keys[start : start + rows])
        parts.append(TrialColumns.at(rates, lattice.n).gains(single))
    keys, first = np.unique(np.concatenate([plan.resonant_keys, keys]), return_index=True)
    return keys, np.hstack(parts)[:, first]


def _contenders(keys: np.ndarray, gains: np.ndarray, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """For each signal, the peaks of the gain that are near its top."""
    owners, columns = np.nonzero(gains >= plan.retained * gains.max(axis=1, keepdims=True))
    keys, gains = keys[columns], gains[owners, columns]
    peaks = np.flatnonzero(_is_peak(owners * (keys.max() + 2) + keys, gains))
    peaks = peaks[np.lexsort((-gains[peaks], owners[peaks]))]
    place = np.arange(len(peaks)) - np.searchsorted(owners[peaks], owners[peaks])
    peaks = peaks[place < _MAX_PEAKS]
    return owners[peaks], keys[peaks]


def _is_peak(keys: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Whether each of the sorted keys has no higher neighbour among them.

    For chirps this gives a peak at each β, because a ridge can have two summits close together.
    """
    rise = np.zeros(len(keys) + 1)
    rise[1:-1] = (heights[1:] - heights[:-1]) * (keys[1:] == keys[:-1] + 1)
    return (rise[:-1] >= 0) & (rise[1:] <= 0)
