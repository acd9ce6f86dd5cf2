"""From a solution to its result: the errors, false alarms, notes and flags."""

from dataclasses import replace
from typing import Any

import numpy as np

from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import FAMILIES
from chirplike.core.quantities import component_rows, covariance_table, trend_table, with_ends
from chirplike.core.rounding import rounding_floor
from chirplike.core.solution import Solution
from chirplike.models import model_of
from chirplike.models.fitting.checks import flags_of
from chirplike.models.fitting.doubt import rival_of, widened
from chirplike.models.fitting.groups import unresolved_groups
from chirplike.models.fitting.preparation import Prepared
from chirplike.models.fitting.pulses import train_in
from chirplike.models.fitting.result import FitResult
from chirplike.models.fitting.weighing import reading_flags, weighing_notes
from chirplike.models.paper.criteria import bic
from chirplike.support.units import unit_for_span

_SOURCE_FIELDS = ("name", "start", "length", "file_samples", "file_rate", "automatic")


def assemble(
    prepared: Prepared, solution: Solution, unfiltered: tuple[float, float] | None = None
) -> FitResult:
    recording, settings, sampling = prepared.recording, solution.settings, solution.sampling
    model, (p, q) = model_of(settings.model), solution.order
    families = dict.fromkeys(
        [*model.families, *(FAMILIES[own.family.name] for own in solution.components)]
    )
    rival = rival_of(solution)
    rate = recording.file_rate or recording.sample_rate
    start_s = recording.start / rate if rate else 0.0
    rows = component_rows(solution, prepared.rate, start_s)
    unresolved = unresolved_groups(solution, rows)
    if (wider := widened(solution, rival)) is not solution:
        solution, rows = wider, component_rows(wider, prepared.rate, start_s)
    rows = with_ends(with_false_alarms(rows, solution), solution, prepared.rate, start_s)
    constant, *slopes = trend_table(solution) or [{}]
    whitened, kept = sampling.whiten(solution.errors), solution.errors[sampling.used]
    weighted_sse = max(float(whitened @ whitened), rounding_floor(solution.problem.samples.kept))
    has_source = recording.name or recording.length < recording.file_samples
    fit = FitResult(
        model=model.name if isinstance(settings.model, str) else _leading(solution, model.name),
        method=str(settings.method),
        criterion=settings.criterion,
        rates=settings.rates,
        sample_rate=recording.sample_rate,
        p=p,
        q=q,
        sse=float(kept @ kept),
        # The paper does not count the constant.
        bic=bic(
            sampling.count, weighted_sse, solution.parameters - settings.constant * sampling.parts
        ),
        constant=constant.get("coefficient"),
        constant_se=constant.get("se"),
        constant_dof=constant.get("dof"),
        solution=solution,
        families=tuple(families),
        component_rows=[row | _with_centre(row, recording.centre) for row in rows],
        centre=recording.centre,
        trend_rows=slopes,
        covariance_table=covariance_table(solution),
        unresolved=unresolved,
        samples=recording.samples,
        times=recording.times,
        errors=recording.errors,
        source={key: getattr(recording, key) for key in _SOURCE_FIELDS} if has_source else None,
        notes=recording.notes,
        time_unit=unit_for_span(recording.time_unit, sampling.span / (prepared.rate or 1)),
        axes=recording.axes,
        unfiltered=unfiltered,
        train=train_in(solution),
    )
    return fit.remarked(
        weighing_notes(fit), [*reading_flags(fit, recording), *flags_of(fit, rival)]
    )


def with_false_alarms(rows: list[dict[str, Any]], solution: Solution) -> list[dict[str, Any]]:
    """They are those of least squares, also for the sequential estimator."""
    fitted = replace(solution) if solution.settings.method == "sequential" else solution
    chances = false_alarms(fitted).tolist()
    return [row | {"false_alarm": chance} for row, chance in zip(rows, chances, strict=True)]


def _with_centre(row: dict[str, Any], centre: float | None) -> dict[str, float]:
    if centre is None:
        return {}
    return {"rf_hz": centre + row["frequency_hz"], "rf_hz_se": row["frequency_hz_se"]}


def _leading(solution: Solution, if_empty: str) -> str:
    if not solution.size:
        return if_empty
    return solution.components[np.argmax(solution.strengths)].family.name
