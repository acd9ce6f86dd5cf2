"""The saved form of a fit: versioned JSON."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from chirplike import models
from chirplike.core.colour import Colour
from chirplike.errors import InputError
from chirplike.estimate.description import CRITERION
from chirplike.infer.table import columns
from chirplike.inputs import limits
from chirplike.inputs.recording import Axes, with_nulls
from chirplike.inputs.units import SECONDS_PER
from chirplike.support.files import StrPath, read_json

FORMAT_VERSION = 3
# What fits in formats 1 and 2 leave unsaid.
_SINCE_FORMAT_2: dict[str, Any] = {
    **dict.fromkeys(("times", "errors", "axes", "weights", "colour", "step", "band")),
    "known": [],
}
_SINCE_FORMAT_1: dict[str, Any] = {
    "trend": [],
    "reason": None,
    "time_unit": None,
    "steady_noise": True,
}

_NUMBER, _OPTIONAL = (int, float), (int, float, type(None))
# These have a value for each sample. As among the samples, null stands for NaN.
_BESIDE_SAMPLES = ("times", "errors", "weights")
_RECORDS = {"axes": Axes, "colour": Colour}
_STORED_AS: dict[type, Any] = {str: str, bool: bool, float: _NUMBER, tuple: list}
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
    "skirts": bool,
    "source": (dict, type(None)),
    "notes": list,
    "warnings": list,
    "components": list,
    "orders": list,
    "axes": (dict, type(None)),
    "colour": (dict, type(None)),
    "step": _OPTIONAL,
    "band": (list, type(None)),
    "known": list,
    "samples": list,
    **dict.fromkeys(_BESIDE_SAMPLES, (list, type(None))),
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
    for key in ("samples", *_BESIDE_SAMPLES):
        if fields[key] is not None:
            fields[key] = with_nulls(fields[key])
    fields["components"] = fit.tested_rows
    if fit.unfiltered:
        fields["unfiltered"] = fit.unfiltered
    if fit.outline is not None:
        fields["outline"] = with_nulls(fit.outline)
    fields |= {key: asdict(fields[key]) for key in _RECORDS if fields[key]}
    return {"format_version": FORMAT_VERSION, "n": fit.n, **fields}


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
    if document["format_version"] <= 2:
        document = _SINCE_FORMAT_2 | document
    document = {"skirts": False} | document
    if damaged := _damaged_key(document):
        raise InputError(f"{name} is damaged: {damaged!r} is missing or wrong. Save the fit again.")
    fields = {attribute: document[key] for key, attribute in _ATTRIBUTES.items()}
    for key in ("samples", *_BESIDE_SAMPLES):
        fields[key] = fields[key] and np.array(fields[key], float)
    for key in ("notes", "warnings", "band", "known"):
        fields[key] = None if fields[key] is None else tuple(fields[key])
    if "unfiltered" in document:
        fields["unfiltered"] = tuple(document["unfiltered"])
    if "outline" in document:
        fields["outline"] = np.array(document["outline"], float)
    if colour := fields["colour"]:
        fields["colour"] = Colour(**colour | {"reflections": tuple(colour["reflections"])})
    return fields | {"axes": fields["axes"] and Axes(**fields["axes"])}


def _damaged_key(document: dict[str, Any]) -> str | None:
    for key, expected in _FIELDS.items():
        if key not in document or not isinstance(document[key], expected):
            return key
        if key in _CHOICES and document[key] not in _CHOICES[key]:
            return key
    if damaged := _damaged_sampling(document):
        return damaged
    if not _is_pair(document.get("unfiltered", [0, 1]), _NUMBER):
        return "unfiltered"
    outline = document.get("outline", [[0, 0]])
    if not (isinstance(outline, list) and outline and all(_is_pair(x, _OPTIONAL) for x in outline)):
        return "outline"
    rows = document["components"]
    for degree, row in enumerate(document["trend"], 1):
        if not _has_numbers(row, ["coefficient", "se", "dof"]) or row.get("degree") != degree:
            return "trend"
    kinds = models.model_named(document["model"]).kinds
    labels, numbers = (
        [kind.label for kind in kinds],
        columns(bool(document["sample_rate"] or document["step"]), kinds[0])[1:],
    )
    whole = len(rows) == document["p"] + document["q"] and all(
        _has_numbers(row, numbers) and row.get("kind") in labels for row in rows
    )
    return None if whole else "components"


def _damaged_sampling(document: dict[str, Any]) -> str | None:
    def all_are(key: str, kind: Any) -> bool:
        return all(isinstance(value, kind) for value in document[key] or ())

    for key in ("samples", *_BESIDE_SAMPLES):
        whole = document[key] is None or len(document[key]) == document.get("n") != 0
        if not (whole and all_are(key, _OPTIONAL if key in ("samples", "errors") else _NUMBER)):
            return key
    weights = document["weights"] or [1] * document["n"]
    if any(y is None and weight for y, weight in zip(document["samples"], weights, strict=True)):
        return "samples"
    if min(weights) < 0 or not max(weights):
        return "weights"
    if bool(document["step"]) != bool(document["times"] and not document["sample_rate"]):
        return "times"
    if not all_are("band", _NUMBER) or len(document["band"] or "12") != 2:
        return "band"
    for key, record in _RECORDS.items():
        kinds = {name: _STORED_AS[type(value)] for name, value in asdict(record()).items()}
        stored = document[key]
        if stored is not None and not (
            stored.keys() == kinds.keys() and all(isinstance(stored[k], kinds[k]) for k in kinds)
        ):
            return key
    return None if all_are("known", _NUMBER) else "known"


def _is_pair(values: Any, kind: Any) -> bool:
    return isinstance(values, list) and [isinstance(value, kind) for value in values] == [True] * 2


def _has_numbers(row: Any, names: list[str]) -> bool:
    return isinstance(row, dict) and all(isinstance(row.get(name), _NUMBER) for name in names)
