"""Open a saved fit, or say what is wrong with the file."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from chirplike import models
from chirplike.api.saved import migrations
from chirplike.api.saved.fit_document import FORMAT_VERSION, PER_SAMPLE, result_of
from chirplike.core import limits
from chirplike.core.family import FAMILIES
from chirplike.core.noise.colour import Colour
from chirplike.core.quantities import columns, end_columns
from chirplike.core.recording import Axes
from chirplike.models.fitting.result import FitResult
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath, read_json
from chirplike.support.threads import using_threads
from chirplike.support.units import SECONDS_PER

_NUMBER, _OPTIONAL = (int, float), (int, float, type(None))
_STORED_AS: dict[type, Any] = {str: str, bool: bool, float: _NUMBER, tuple: list}

# Key in the file → its type.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("model", "method", "criterion", "rates"), str),
    **dict.fromkeys(("n", "p", "q"), int),
    **dict.fromkeys(("sse", "bic"), _NUMBER),
    **dict.fromkeys(("sample_rate", "step", "constant", "constant_se", "constant_dof"), _OPTIONAL),
    **dict.fromkeys(("reason", "time_unit"), (str, type(None))),
    **dict.fromkeys(("source", "axes", "colour"), (dict, type(None))),
    **dict.fromkeys(("families", "components", "trend", "orders", "known", "samples"), list),
    **dict.fromkeys(("notes", "warnings", "flags"), list),
    **dict.fromkeys(("band", "times", "errors", "weights"), (list, type(None))),
}
_CHOICES = limits.CHOICES | {
    "criterion": (*limits.CHOICES["criterion"], "resolved"),
    "time_unit": (None, *SECONDS_PER),
}


def read(path: StrPath) -> FitResult:
    name, document = Path(path), _document(path)
    models.model_of(models.AUTO)  # which enters the package's own families
    try:
        document = migrations.with_fit_keys(document)
        if damaged := next(_faults(document), None):
            raise ValueError(f"{damaged!r} is missing or wrong")
        with using_threads():
            return result_of(migrations.with_solution(document))
    except InputError as error:
        raise error.of(name) from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing or wrong" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is damaged: {cause}. Save the fit again.") from None


def _document(path: StrPath) -> dict[str, Any]:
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
    return document


def _faults(document: dict[str, Any]) -> Iterator[str]:
    """The keys whose damage would not show in building the result. Only the first one counts."""
    for key, expected in _TYPES.items():
        if key not in document or not isinstance(document[key], expected):
            yield key
        if key in _CHOICES and document[key] not in _CHOICES[key]:
            yield key
    if unknown := [name for name in document["families"] if name not in FAMILIES]:
        raise InputError(f"its family {unknown[0]!r} is not defined. Import its module first.")
    yield from _faults_of_sampling(document)
    for key in ("unfiltered", "over_the_record"):
        if not _is_pair(document.get(key, [0, 1]), _NUMBER):
            yield key
    if "centre" in document and not all(
        _has_numbers(x, ["rf_hz", "rf_hz_se"]) for x in document["components"]
    ):
        yield "centre"
    outline = document.get("outline", [[0, 0]])
    if not (isinstance(outline, list) and outline and all(_is_pair(x, _OPTIONAL) for x in outline)):
        yield "outline"
    for degree, row in enumerate(document["trend"], 1):
        if not _has_numbers(row, ["coefficient", "se", "dof"]) or row.get("degree") != degree:
            yield "trend"
    physical, rows = bool(document["sample_rate"] or document["step"]), document["components"]
    if len(rows) != document["p"] + document["q"]:
        yield "components"
    ends = end_columns(physical) * (document["format_version"] >= 4)
    for row in rows:
        is_known = isinstance(row, dict) and row.get("kind") in document["families"]
        if not (
            is_known and _has_numbers(row, columns(physical, [FAMILIES[row["kind"]]])[1:] + ends)
        ):
            yield "components"


def _faults_of_sampling(document: dict[str, Any]) -> Iterator[str]:
    def all_are(key: str, kind: Any) -> bool:
        return all(isinstance(value, kind) for value in document[key] or ())

    for key in PER_SAMPLE:
        whole = document[key] is None or len(document[key]) == document["n"] != 0
        if not (whole and all_are(key, _OPTIONAL if key in ("samples", "errors") else _NUMBER)):
            yield key
    weights = np.array(document["weights"] or [1] * document["n"])
    if weights[np.isnan(np.array(document["samples"], float))].any():
        yield "samples"
    if weights.min() < 0 or not weights.max():
        yield "weights"
    if bool(document["step"]) != bool(document["times"] and not document["sample_rate"]):
        yield "times"
    if not (document["band"] is None or _is_pair(document["band"], _NUMBER)):
        yield "band"
    for key, record in (("axes", Axes), ("colour", Colour)):
        kinds = {name: _STORED_AS[type(value)] for name, value in asdict(record()).items()}
        stored = document[key]
        if stored is not None and not (
            stored.keys() == kinds.keys() and all(isinstance(stored[k], kinds[k]) for k in kinds)
        ):
            yield key
    if not all_are("known", _NUMBER):
        yield "known"


def _is_pair(values: Any, kind: Any) -> bool:
    return isinstance(values, list) and [isinstance(value, kind) for value in values] == [True] * 2


def _has_numbers(row: Any, names: list[str]) -> bool:
    return isinstance(row, dict) and all(isinstance(row.get(name), _NUMBER) for name in names)
