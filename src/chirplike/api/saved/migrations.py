"""Bring the files of earlier releases to today's form. No other module knows their forms."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from chirplike import models
from chirplike.api.saved import fit_document
from chirplike.audio.spool import Table
from chirplike.core.component import Component
from chirplike.core.design import layout
from chirplike.core.family import FAMILIES
from chirplike.core.quantities import component_rows, covariance_table, trend_table, with_ends
from chirplike.core.solution import Solution
from chirplike.models.fitting.assembly import with_false_alarms
from chirplike.models.fitting.groups import unresolved_groups
from chirplike.support.flags import Code

# What each format added, with the value that earlier ones imply.
_ADDED_TO_FITS: dict[int, dict[str, Any]] = {
    2: {"trend": [], "reason": None, "time_unit": None},
    3: dict.fromkeys(("times", "errors", "axes", "weights", "colour", "step", "band"))
    | {"known": []},
}
_SAME_ERROR = 1e-3  # the ratio of two errors, within which they are printed alike

# Earlier files have only a warning's text. The first pattern that it holds gives its code.
_PATTERNS: dict[Code, str] = {
    "order_limit": "order is at its limit",
    "empty": "^No component",
    "unresolved": "^Unresolved",
    "imitation": "^The fit imitates a sweep",
    "band_edge": "^At the edge of the band",
    "ambiguous": "^A rival alias",
    "outliers": "^A few samples dominate",
    "atypical": "^This window is not typical",
    "misfit": "^No short description fits",
    "out_of_range": "the pitch seems to lie|lie outside the band|f0_range is too wide",
    "octave": "^the octave is in doubt",
    "echoes": "a room's echoes",
    "unmeasured": "could not be (fitted|measured)|too long (or too short to fit|to be measured)",
    "doubtful_calls": "calls have doubts",
    "no_labels": "^No labels were found",
    "labels": r"\blabels?\b|has no band above",
    "clipped": "look clipped|sit at the lowest or highest",
    "silent": "^the signal is silent",
    "iq": "look like I and Q",
    "channel": "channel|sound tracks",
    "encoding": "not UTF-8|code page",
    "damaged": "cut short|the file holds|may be missing|^the header",
    "left_out": "^left out|are NaN or infinite|^skipped",
    "rate": "sample rate| Hz",
    "times": r"\btimes?\b|evenly spaced|segments|dates",
    "column": "column",
}


def with_fit_keys(document: dict[str, Any]) -> dict[str, Any]:
    """With the keys that need no arithmetic, so that the file can be checked."""
    if (version := document["format_version"]) >= 4:
        return document
    for since, added in _ADDED_TO_FITS.items():
        document = added | document if version < since else document
    if document["model"] not in models.TRACKED:
        raise KeyError("model")
    families = [family.name for family in models.model_of(document["model"]).families]
    return document | {"families": families, "flags": _codes(document["warnings"])}


def with_solution(document: dict[str, Any]) -> dict[str, Any]:
    """With the laws, the covariance and the checks that earlier releases worked out on demand."""
    if (version := document["format_version"]) >= 4:
        return document
    rows, model = document["components"], models.model_of(document["model"])
    laws = [_laws(row, document["known"]) for row in rows]
    if model.has_pitch:
        laws = [replace(own, harmonics=len(rows)) for own in laws[:1]]
    document = document | {"laws": list(map(fit_document.laws_of, laws))}
    solution = fit_document.solution_of(document)
    # Earlier formulas gave the saved errors. Those stand, and only the correlations are today's.
    ratios = _saved_over_fresh(document, solution)
    covariance = covariance_table(solution) * np.outer(ratios, ratios)
    note = (
        f"format {version} held no covariance, so it was worked out again and scaled to the saved "
        "standard errors; fit the samples again for today's errors"
    )
    differs = version < 3 or np.abs(ratios - 1).max(initial=0) > _SAME_ERROR
    is_tested = all("false_alarm" in row for row in rows)
    errors = solution.uncertainty
    scaled = replace(errors, covariance=errors.covariance * np.outer(ratios, ratios))
    tested = rows if is_tested else with_false_alarms(rows, solution)
    rate = 1.0 if document["step"] else document["sample_rate"]
    source = document["source"] or {}
    file_rate = source.get("file_rate") or document["sample_rate"]
    start_s = source.get("start", 0) / file_rate if file_rate else 0.0
    return document | {
        "notes": document["notes"] + [note] * bool(differs),
        "components": with_ends(tested, solution.having(uncertainty=scaled), rate, start_s),
        "covariance": fit_document.lower_triangle(solution, covariance),
        "unresolved": unresolved_groups(solution, rows),
    }


def _laws(row: dict[str, Any], known: list[float]) -> Component:
    family = FAMILIES[row["kind"]]
    held = not row["beta"] and row["alpha"] in [*known, *[0] * family.has_envelope]
    theta = np.array([row[name] for name in family.names])
    return Component(family, theta, row.get("origin", 0.0), held=held)


def _saved_over_fresh(document: dict[str, Any], solution: Solution) -> np.ndarray:
    """The ratio of the standard errors, for each parameter."""
    errors = np.ones((2, len(solution.uncertainty.covariance)))
    rows = zip(document["components"], component_rows(solution, None), strict=True)
    places = layout(solution.components, solution.terms)
    for (component, _), own, pair in zip(solution.rows, places, rows, strict=True):
        errors[:, own] = [[x[f"{n}_se"] for n in ("a", "b", *component.family.names)] for x in pair]
    for degree, pair in enumerate(
        zip(fit_document.trend_of(document), trend_table(solution), strict=True)
    ):
        errors[:, 2 * solution.size + degree] = [row["se"] for row in pair]
    return np.divide(errors[0], errors[1], out=np.ones(errors.shape[1]), where=errors[1] > 0)


def track_header(header: dict[str, Any]) -> dict[str, Any]:
    if header["format_version"] < 2:
        header |= {"hold_s": None, "expansion": 1.0}
        header["columns"] |= {"sounds": [], "segments": []}
    if header["format_version"] < 3:
        header["flags"] = _codes(header["warnings"])
    return header


def calls_table(calls: Table, version: int) -> Table:
    """Format 1 measured every call by its contour, and doubted only those that were cut off."""
    if version >= 2 or not calls.columns:
        return calls
    rows, table = calls.read(), Table()
    unknown = np.full(len(calls), np.nan)
    added = {"tonal": np.ones(len(calls), bool), "harmonic": unknown, "fundamental_hz": unknown}
    table.append(rows | added | {"doubts": np.where(rows["cut_off"], "cut", "")})
    return table


def _codes(warnings: list[str]) -> list[Code]:
    return [
        next((code for code, pattern in _PATTERNS.items() if re.search(pattern, text)), "other")
        for text in warnings
    ]
