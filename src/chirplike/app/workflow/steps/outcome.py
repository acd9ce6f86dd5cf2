"""One recording's rows for the paper's tables and the report."""

from typing import Any

from chirplike.core.noise.residual_tests import stationarity
from chirplike.core.rounding import rounding_floor
from chirplike.models import model_of
from chirplike.models.fitting.result import FitResult
from chirplike.models.paper.criteria import bic
from chirplike.study.question import answers
from chirplike.support import bundle
from chirplike.support.flags import as_cells


def outcome(fits: dict[str, list[FitResult]]) -> dict[str, Any]:
    """By method. Each list holds the chirp-like model, then the chirp model."""
    sequential, joint = fits["sequential"], fits["joint"]
    paper, cells, limited = sequential[0], dict[str, Any](), []
    for prefix, method in (("", "sequential"), ("joint_", "joint")):
        for fit in fits[method]:
            name = prefix + fit.model.replace("-", "_")
            cells |= _measures(name, fit, fit.p, fit.q, fit.sse)
            limited += [name] * fit.solution.at_limit
    free = min(paper.solution.tried, key=lambda row: row["score"])
    cells |= _measures("free", paper, int(free["p"]), int(free["q"]), free["sse"])
    if "chirp_like" in limited and free["p"] + free["q"] == paper.p + paper.q:
        limited.append("free")
    cells["at_limit"] = " ".join(limited)
    cells["flags"] = as_cells(flag for fit in joint for flag in fit.warnings)["flags"]

    label = {"stand_in": bundle.is_stand_in(paper.notes)}
    tests = [
        label | {"model": fit.model, "method": fit.method} | vars(test)
        for fit in (*sequential, *joint)
        for test in fit.test_results
    ]
    residuals = {fit.model: stationarity(tests, fit.model, fit.method) for fit in sequential}
    window = {"n": paper.n, "sample_rate": paper.sample_rate, "start_s": _start_s(paper)}
    return {
        "orders": label | window | cells | answers(cells, residuals),
        "tests": tests,
        "components": [
            label | {"model": fit.model, "component": index} | row
            for fit in joint
            for index, row in enumerate(fit.component_rows)
        ],
        "criterion": paper.criterion,
        "scores": {fit.model: min(row["score"] for row in fit.solution.tried) for fit in joint},
    }


def _start_s(fit: FitResult) -> float | None:
    rate = fit.source and fit.source["file_rate"]
    return fit.source["start"] / rate if fit.source and rate else None


def _measures(prefix: str, fit: FitResult, p: int, q: int, sse: float) -> dict[str, Any]:
    parameters = model_of(fit.model).parameters(p, q)
    measures = {
        "p": p,
        "q": q,
        "parameters": parameters,
        "sse": sse,
        "explained_variance": 1 - sse / (fit.n * float(fit.samples.var())),
        "bic": bic(fit.n, max(sse, rounding_floor(fit.samples)), parameters),
    }
    return {f"{prefix}_{name}": value for name, value in measures.items()}
