"""The estimators: those built in, and a user's function, which may fail in any way."""

import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from chirplike.api.fit import fit
from chirplike.core.family import Family
from chirplike.study.rivals import cpf, dpt
from chirplike.study.simulation.matching import Estimates
from chirplike.study.simulation.replicates import by_family, joint_fits, rates_of, sequential_fits
from chirplike.study.simulation.study import Cell

Function = Callable[[np.ndarray], Any]  # from samples to {"alpha": ..., "beta": ...}
IN_BATCHES = ("sequential", "joint")


def estimates_of(
    estimator: str | Function, cell: Cell, seed: int, replicates: range
) -> tuple[Estimates, str]:
    """And the cause of the first failure, if there is one."""
    data = cell.draw(seed, replicates)
    if estimator in IN_BATCHES:
        fits = sequential_fits(cell, data)
        fits = joint_fits(fits) if estimator == "joint" else fits
        return by_family(fits, rates_of(fits)), ""
    built_in: dict[Any, Function] = {
        "robust": partial(_robust, cell),
        "dpt": dpt.estimate,
        "cpf": cpf.estimate,
    }
    function = built_in[estimator] if isinstance(estimator, str) else estimator
    estimates, causes = unknown(cell, len(data)), []
    with _kept_apart():
        for row, index in enumerate(replicates):
            # One that draws random numbers of its own gives the same result on any worker.
            state = np.random.SeedSequence([seed, int(cell.key, 16), index, 1]).generate_state(1)
            np.random.seed(state)  # noqa: NPY002
            random.seed(int(state[0]))
            try:
                answer = function(data[row].copy())
                for family, rates in estimates.items():
                    rates[row] = _rates(answer, family, rates.shape[1], len(cell.components))
                if any(np.isnan(rates[row]).any() for rates in estimates.values()):
                    causes.append("a rate was missing, or not finite")
            except (Exception, SystemExit) as error:
                causes.append(f"{type(error).__name__}: {error}")
                for rates in estimates.values():
                    rates[row] = np.nan
    return estimates, next(iter(causes), "")


def unknown(cell: Cell, count: int) -> dict[Family, np.ndarray]:
    return {
        family: np.full((count, len(places), len(family.names)), np.nan)
        for family, places in cell.families.items()
    }


def _robust(cell: Cell, y: np.ndarray) -> Any:
    p, q = cell.orders
    return fit(y, cell.model, "robust", p, q, constant=False).components


def _rates(answer: Any, family: Family, count: int, total: int) -> np.ndarray:
    """(count, rates) for a family that has `count` of the signal's `total` components."""
    if not hasattr(answer, "keys"):
        raise TypeError(
            f'it returned {type(answer).__name__}, and not {{"alpha": ..., "beta": ...}}'
        )
    columns = []
    for name in family.names:
        given = np.ravel(answer[name] if name in answer else [np.nan] * count)
        if given.dtype.kind not in "iuf":
            raise TypeError(f"{name} is not made of real numbers")
        if len(given) == total > count:  # one for each component, of which some have none
            given = given[np.nan_to_num(given) != 0]
        if len(given) != count:
            raise ValueError(f"{name} has {len(given)} values, and the signal has {count}")
        columns.append(np.where(np.isfinite(given), given, np.nan))
    return np.column_stack(columns)


@contextmanager
def _kept_apart() -> Iterator[None]:
    """The caller keeps its own random state, and is spared a warning for each replicate."""
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])
