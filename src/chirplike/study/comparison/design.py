"""What a comparison runs: its cells and its estimators, from a config's `simulation` section."""

import itertools
from collections.abc import Mapping
from typing import Any

from chirplike.study.simulation.study import Cell
from chirplike.support.errors import InputError

BUILT_IN = ("joint", "sequential", "robust", "dpt", "cpf")
SNR_DB = tuple(range(-15, 21, 5))
_OF_ONE_CHIRP = ("dpt", "cpf")

Study = Mapping[str, Any]


def is_comparison(study: Study) -> bool:
    return bool(study["snr_db"] or study["estimators"] or study["complex"])


def estimators_of(study: Study) -> dict[str, Any]:
    """By default the paper's two."""
    return dict(study["estimators"]) or {name: name for name in BUILT_IN[:2]}


def compared_cells(study: Study) -> list[tuple[dict[str, Any], Cell]]:
    """Each with the columns that name it in the table."""
    axes = study["signals"], study["sizes"], study["noises"], sorted(study["snr_db"] or SNR_DB)
    return [
        (
            {
                "signal": signal["name"],
                "n": int(n),
                "noise": noise["name"],
                "snr_db": float(snr_db),
            },
            Cell.of(signal, n, noise, 1.0).at_snr(snr_db, study["complex"]),
        )
        for signal, n, noise, snr_db in itertools.product(*axes)
    ]


def check_estimators(study: Study) -> None:
    for name, estimator in estimators_of(study).items():
        for signal in study["signals"] if estimator in _OF_ONE_CHIRP else ():
            first, *others = signal["components"]
            if others or not (first.get("alpha") and first.get("beta")):
                raise InputError(
                    f"The estimator {name!r} is for one chirp, with both alpha and beta, and "
                    f"{signal['name']!r} is not. Change the signal, or leave the estimator out."
                )
