"""Compare estimators with each other and with the Cramér–Rao bound."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from jsonschema import Draft202012Validator

from chirplike.study.comparison import design
from chirplike.study.comparison.estimators import Function
from chirplike.study.comparison.table import COLUMNS, comparison_rows, failures
from chirplike.study.comparison.trials import run_trials
from chirplike.study.simulation.study import check_study
from chirplike.support import bundle
from chirplike.support.errors import ChirplikeWarning, InputError
from chirplike.support.files import StrPath
from chirplike.support.outputs import writing
from chirplike.support.threads import available_cpus


def compare(
    components: Sequence[Mapping[str, float]],
    estimators: Mapping[str, str | Function] | Sequence[str],
    sizes: Iterable[int] = (256,),
    snr_db: Iterable[float] = design.SNR_DB,
    replicates: int = 1000,
    seed: int = 1,
    complex: bool = False,
    *,
    noise: Mapping[str, Any] | None = None,
    cores: int | None = None,
    out: StrPath | None = None,
) -> pd.DataFrame:
    """Each estimator's mean squared error against the SNR, on the same simulated replicates.

    Parameters
    ----------
    components : list of dict
        Each has a, b, and alpha, beta or both, for a·cos φ + b·sin φ with φ = αt + βt², t = 1 … n.
    estimators : dict
        From a name to "joint", "sequential", "robust", "dpt" or "cpf", or to a function. That
        takes the samples and returns {"alpha": ..., "beta": ...}, each a number or one for each
        component, in any order. A list of built-in names will do too.
    sizes, snr_db : list of numbers
        The lengths n, and the first component's power over the noise's.
    replicates, seed : int
        With the signal, the size, the noise and the SNR, the seed fixes each replicate.
    complex : bool
        If true, a component is (a − ib)·exp(iφ), and the noise is in both parts.
    noise : dict, optional
        The coefficients "ar" and "ma" of Gaussian ARMA noise. By default it is white.
    cores : int, optional
        By default the built-in estimators use all, and your functions run in this process.
    out : path, optional
        A folder for the table as CSV and LaTeX, and the figure.

    Returns
    -------
    pandas.DataFrame
        A row for each estimator, n, snr_db, component and parameter.

    Examples
    --------
    >>> table = compare([{"a": 1, "b": 0, "alpha": 1.0}], ["joint"], [64], [10], 200)
    >>> bool(0.7 < table.mse[0] / table.cramer_rao[0] < 1.4)
    True
    """
    named = _named(estimators)
    parts = [components] if isinstance(components, Mapping) else components
    study = _checked(
        signals=[{"name": "complex signal" if complex else "real signal", "components": parts}],
        noises=[{"name": "ARMA" if noise else "iid", **(noise or {})}],
        sizes=sizes if isinstance(sizes, Iterable) else [sizes],
        snr_db=snr_db if isinstance(snr_db, Iterable) else [snr_db],
        replicates=replicates,
        seed=seed,
        complex=complex,
    )
    design.check_estimators(study | {"estimators": named})
    if cores is not None and not (isinstance(cores, int) and cores > 0):
        raise InputError(f"cores is {cores!r}. Give a whole number from 1, or None.")
    labels, cells = zip(*design.compared_cells(study), strict=True)
    results: list[Any] = []
    for name, estimator in named.items():
        workers = cores or (available_cpus() if isinstance(estimator, str) else 1)
        trials = run_trials(estimator, cells, int(seed), range(int(replicates)), workers)
        results += zip(({"estimator": name} | own for own in labels), cells, trials, strict=True)
    rows = comparison_rows(results)
    for line in failures(rows):
        _warn(line)
    if out is not None:
        from chirplike.study.comparison.files import write_comparison  # Matplotlib is slow

        with writing(_warn) as outputs:
            folder = outputs.folder(out, replacing=["comparison*"])
            write_comparison(rows, folder, folder)
    optional = dict.fromkeys(("bias", "bias_se", "mse", "mse_se", "threshold_db"), float)
    return pd.DataFrame(rows, columns=[*COLUMNS, "seconds"]).astype(optional)


def _warn(text: str) -> None:
    warnings.warn(text, ChirplikeWarning, stacklevel=3)


def _named(estimators: Any) -> dict[str, Any]:
    if not isinstance(estimators, Mapping):
        is_one = isinstance(estimators, str) or not isinstance(estimators, Iterable)
        listed = [estimators] if is_one else estimators
        estimators = {getattr(each, "__name__", str(each)): each for each in listed}
    for name, each in estimators.items() or [("", None)]:
        if not (callable(each) or (isinstance(each, str) and each in design.BUILT_IN)):
            raise InputError(
                f"The estimator {name!r} is {each!r}. Give a function of the samples, or one of: "
                f"{', '.join(design.BUILT_IN)}."
            )
    return {str(name): each for name, each in estimators.items()}


def _checked(**given: Any) -> dict[str, Any]:
    """By the config's own rules."""

    def plain(value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else list(value)

    try:
        study = json.loads(json.dumps(given, default=plain, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(f"An argument is not made of finite real numbers: {error}.") from None
    rules = bundle.schema()["properties"]["simulation"]
    if wrong := next(Draft202012Validator(rules).iter_errors(study), None):
        name = ".".join(step for step in wrong.absolute_path if isinstance(step, str))
        raise InputError(f"{name.removeprefix('signals.')}: {wrong.message[:200]}. Correct it.")
    if not study["snr_db"]:
        raise InputError("snr_db is empty. Give at least one value.")
    check_study(study)
    return study
