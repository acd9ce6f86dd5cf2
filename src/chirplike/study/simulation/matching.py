"""Give each true component its estimate, and say how far off that is."""

from collections.abc import Mapping

import numpy as np

from chirplike.core.family import Family
from chirplike.study.simulation.study import Cell

# For each family, an estimator's rates (replicate, component, rate), in any order. NaN is unknown.
Estimates = Mapping[Family, np.ndarray]


def matched(cell: Cell, estimates: Estimates) -> tuple[np.ndarray, np.ndarray]:
    """The errors (replicate, true component, rate), and whose they are among that family's."""
    count, truth = len(next(iter(estimates.values()))), cell.truth.components
    errors = np.empty((count, len(truth), len(truth[0].theta)))
    owners, rows = np.empty(errors.shape[:2], int), np.arange(count)
    for family, places in cell.families.items():
        true = np.array([truth[place].theta for place in places])
        misses = _misses(cell, family, estimates[family][:, None], true[:, None])
        distances = _sizes(cell, family, misses)
        for _ in places:  # the closest pair first
            ours, theirs = np.divmod(distances.reshape(count, -1).argmin(axis=1), len(places))
            place = np.array(places)[ours]
            errors[rows, place], owners[rows, place] = misses[rows, ours, theirs], theirs
            distances[rows, ours] = distances[rows, :, theirs] = np.inf
    return errors, owners


def are_outliers(cell: Cell, errors: np.ndarray) -> np.ndarray:
    """(replicate, component): whose frequency is somewhere off by over two Fourier bins.

    That is beyond the peak of the likelihood, and six standard errors at the lowest useful SNR.
    """
    powers = np.array([component.family.phase.powers for component in cell.truth.components])
    ends = [(np.nan_to_num(errors) * powers * t ** (powers - 1)).sum(-1) for t in (1, cell.n)]
    return np.abs(ends).max(axis=0) > 4 * np.pi / cell.n


def _misses(cell: Cell, family: Family, found: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Of the rates that give the same samples as those found, the nearest to the truth.

    Whole turns change nothing, nor does half a turn of both α and β, nor a real signal's sign.
    """
    signs = (1,) if cell.is_complex else (1, -1)
    shifts = (0, np.pi) if len(family.names) > 1 else (0,)
    misses = np.array([sign * found + shift - true for sign in signs for shift in shifts])
    misses -= 2 * np.pi * np.rint(misses / (2 * np.pi))
    nearest = _sizes(cell, family, misses).argmin(axis=0)
    return np.take_along_axis(misses, nearest[None, ..., None], axis=0)[0]


def _sizes(cell: Cell, family: Family, misses: np.ndarray) -> np.ndarray:
    """In radians at the last sample. What is unknown is as far off as can be."""
    return np.nan_to_num(np.abs(misses), nan=np.pi) @ float(cell.n) ** np.array(family.phase.powers)
