"""The saved form of a fit: versioned JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from chirplike import models
from chirplike.errors import InputError
from chirplike.estimate.description import CRITERION
from chirplike.infer.table import columns
from chirplike.inputs import limits
from chirplike.inputs.units import SECONDS_PER
from chirplike.support.files import StrPath, read_json

FORMAT_VERSION = 2
# What a fit in format 1 leaves unsaid.
_SINCE_FORMAT_1: dict[str, Any] = {
    "trend": [],
    "reason": None,
    "time_unit": None,
    "steady_noise": True,
}

_NUMBER, _OPTIONAL = (int, float), (int, float, type(None))
# Key in the file → its type.
_FIELDS: dict[str, Any] = {
    "model": str,
    "method": str,
    "criterion": str,
    "rates": str,
    "sample_rate": _OPTIONAL,
    "p": int,
    "q": int,
    "sse": _NUMBER,
    "bic": _NUMBER,
    "constant": _OPTIONAL,
    "constant_se": _OPTIONAL,
    "constant_dof": _OPTIONAL,
    "trend": list,
    "reason": (str, type(None)),
    "time_unit": (str, type(None)),
    "steady_noise": bool,
    "source": (dict, type(None)),
    "notes": list,
    "warnings": list,
    "components": list,
    "orders": list,
    "samples": list,
}
_ATTRIBUTES = {key: key for key in _FIELDS} | {
    "components": "component_rows",
    "orders": "order_rows",
    "trend": "trend_rows",
}
_CHOICES = limits.CHOICES | {
    "model": models.NAMES,
    "criterion": (*limits.CHOICES["criterion"], CRITERION),
    "time_unit": (None, *SECONDS_PER),
}


def document_of(fit: Any) -> dict[str, Any]:
    fields = {key: getattr(fit, attribute) for key, attribute in _ATTRIBUTES.items()}
    return {"format_version": FORMAT_VERSION, "n": fit.n, **fields, "samples": fit.samples.tolist()}


def read_fields(path: StrPath) -> dict[str, Any]:
    """The checked arguments of `Fit`."""
    name = Path(path)
    try:
        document = read_json(path)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not JSON, or is cut short. Save the fit again.") from None
    if isinstance(document, dict) and "error" in document:
        raise InputError(f"{name} holds no fit, because its recording failed: {document['error']}")
    if not isinstance(document, dict) or not isinstance(document.get("format_version"), int):
        raise InputError(f"{name} is not a saved fit. Give a file written by Fit.save.")
    if document["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {document['format_version']}, and this chirplike reads "
            f"up to {FORMAT_VERSION}. Upgrade chirplike."
        )
    if document["format_version"] == 1:
        document = _SINCE_FORMAT_1 | document
    if damaged := _damaged_key(document):
        raise InputError(f"{name} is damaged: {damaged!r} is missing or wrong. Save the fit again.")
    return {attribute: document[key] for key, attribute in _ATTRIBUTES.items()} | {
        "samples": np.array(document["samples"], float),
        "notes": tuple(document["notes"]),
        "warnings": tuple(document["warnings"]),
    }


def _damaged_key(document: dict[str, Any]) -> str | None:
    for key, expected in _FIELDS.items():
        if key not in document or not isinstance(document[key], expected):
            return key
        if key in _CHOICES and document[key] not in _CHOICES[key]:
            return key
    samples, rows = document["samples"], document["components"]
    if len(samples) != document.get("n") or not all(isinstance(x, _NUMBER) for x in samples):
        return "samples"
    for degree, row in enumerate(document["trend"], 1):
        if not _has_numbers(row, ["coefficient", "se", "dof"]) or row.get("degree") != degree:
            return "trend"
    kinds = models.model_named(document["model"]).kinds
    labels, numbers = (
        [kind.label for kind in kinds],
        columns(bool(document["sample_rate"]), kinds[0])[1:],
    )
    whole = len(rows) == document["p"] + document["q"] and all(
        _has_numbers(row, numbers) and row.get("kind") in labels for row in rows
    )
    return None if whole else "components"


def _has_numbers(row: Any, names: list[str]) -> bool:
    return isinstance(row, dict) and all(isinstance(row.get(name), _NUMBER) for name in names)
