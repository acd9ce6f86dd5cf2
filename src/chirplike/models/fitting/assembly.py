"""From a solution to its result: the errors, false alarms, notes and flags."""

from dataclasses import replace
from typing import Any

import numpy as np

from chirplike.core.false_alarms import false_alarms
from chirplike.core.quantities import component_rows, covariance_table, trend_table
from chirplike.core.rounding import rounding_floor
from chirplike.core.solution import Solution
from chirplike.models import model_of
from chirplike.models.fitting.checks import flags_of
from chirplike.models.fitting.groups import unresolved_groups
from chirplike.models.fitting.preparation import Prepared
from chirplike.models.fitting.result import RESOLVED, FitResult
from chirplike.models.fitting.weighing import reading_flags, weighing_notes
from chirplike.models.paper.criteria import bic

_SOURCE_FIELDS = ("name", "start", "length", "file_samples", "file_rate", "automatic")


def assemble(
    prepared: Prepared, solution: Solution, unfiltered: tuple[float, float] | None = None
) -> FitResult:
    recording, settings, sampling = prepared.recording, solution.settings, solution.sampling
    model, (p, q) = model_of(settings.model), solution.order
    rate = recording.file_rate or recording.sample_rate
    rows = component_rows(solution, prepared.rate, recording.start / rate if rate else 0.0)
    constant, *slopes = trend_table(solution) or [{}]
    whitened, kept = sampling.whiten(solution.errors), solution.errors[sampling.used]
    weighted_sse = max(float(whitened @ whitened), rounding_floor(solution.problem.samples.kept))
    has_source = recording.name or recording.length < recording.file_samples
    fit = FitResult(
        model=model.name if isinstance(settings.model, str) else _leading(solution, model.name),
        method=str(settings.method),
        criterion=settings.criterion or RESOLVED,
        rates=settings.rates,
        sample_rate=recording.sample_rate,
        p=p,
        q=q,
        sse=float(kept @ kept),
        # The paper does not count the constant.
        bic=bic(sampling.count, weighted_sse, solution.parameters - settings.constant),
        constant=constant.get("coefficient"),
        constant_se=constant.get("se"),
        constant_dof=constant.get("dof"),
        solution=solution,
        families=model.families,
        component_rows=with_false_alarms(rows, solution),
        trend_rows=slopes,
        covariance_table=covariance_table(solution),
        unresolved=unresolved_groups(solution, rows),
        runaway=model.as_one_sweep(solution),
        samples=recording.samples,
        times=recording.times,
        errors=recording.errors,
        source={key: getattr(recording, key) for key in _SOURCE_FIELDS} if has_source else None,
        notes=recording.notes,
        time_unit=recording.time_unit,
        axes=recording.axes,
        unfiltered=unfiltered,
    )
    return fit.remarked(weighing_notes(fit), [*reading_flags(fit, recording), *flags_of(fit)])


def with_false_alarms(rows: list[dict[str, Any]], solution: Solution) -> list[dict[str, Any]]:
    """They are those of least squares, also for the sequential estimator."""
    fitted = replace(solution) if solution.settings.method == "sequential" else solution
    chances = false_alarms(fitted).tolist()
    return [row | {"false_alarm": chance} for row, chance in zip(rows, chances, strict=True)]


def _leading(solution: Solution, if_empty: str) -> str:
    if not solution.size:
        return if_empty
    return solution.components[np.argmax(solution.strengths)].family.name
