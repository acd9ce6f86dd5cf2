"""One recording's rows for the tables and the report."""

from typing import Any

from chirplike.estimate.criteria import bic, rounding_floor
from chirplike.models import model_named
from chirplike.results.fit import Fit
from chirplike.support import bundle


def outcome(sequential: list[Fit], joint: list[Fit]) -> dict[str, Any]:
    """Each list holds the chirp-like fit, then the chirp fit."""
    paper = sequential[0]
    label = {"stand_in": bundle.is_stand_in(paper.notes)}
    orders = label | {"n": paper.n, "sample_rate": paper.sample_rate}
    for prefix, fits in (("", sequential), ("joint_", joint)):
        for fit in fits:
            orders |= _measures(prefix + fit.model.replace("-", "_"), fit, fit.p, fit.q, fit.sse)
    free = min(paper.order_rows, key=lambda row: row["score"])
    orders |= _measures("free", paper, int(free["p"]), int(free["q"]), free["sse"])
    return {
        "orders": orders,
        "tests": [
            label | {"model": fit.model, "method": fit.method} | vars(test)
            for fit in (*sequential, *joint)
            for test in fit.test_results
        ],
        "components": [
            label | {"model": fit.model, "component": index} | row
            for fit in joint
            for index, row in enumerate(fit.component_rows)
        ],
        "criterion": paper.criterion,
        "scores": {fit.model: min(row["score"] for row in fit.order_rows) for fit in joint},
        "warnings": list(dict.fromkeys(warning for fit in joint for warning in fit.warnings)),
    }


def _measures(prefix: str, fit: Fit, p: int, q: int, sse: float) -> dict[str, Any]:
    parameters = model_named(fit.model).parameters(p, q)
    measures = {
        "p": p,
        "q": q,
        "parameters": parameters,
        "sse": sse,
        "explained_variance": 1 - sse / (fit.n * float(fit.samples.var())),
        "bic": bic(fit.n, max(sse, rounding_floor(fit.samples)), parameters),
    }
    return {f"{prefix}_{name}": value for name, value in measures.items()}
