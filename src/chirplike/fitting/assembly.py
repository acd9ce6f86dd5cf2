"""From what a search selected to a `Fit`, with its standard errors, notes and warnings."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import Estimate
from chirplike.estimate.criteria import bic, rounding_floor
from chirplike.estimate.description import CRITERION, Described
from chirplike.estimate.selection import Selection
from chirplike.fitting.preparation import Prepared
from chirplike.infer.covariance import uncertainty
from chirplike.infer.table import component_rows
from chirplike.models import model_named
from chirplike.results.doubts import doubts
from chirplike.results.fit import Fit
from chirplike.results.weighing import reading_warnings, weighing_notes

_SOURCE_FIELDS = ("name", "start", "length", "file_samples", "file_rate", "automatic")


def assemble(
    prepared: Prepared, selection: Selection, unfiltered: tuple[float, float] | None = None
) -> Fit:
    recording, samples, settings = prepared.recording, prepared.samples, selection.settings
    sampling, terms, unit = samples.sampling, settings.terms, float(np.ptp(samples.kept))
    (rates, amplitudes), (p, q) = selection.arrays, selection.order
    trend, residuals = selection.trend_and_residuals(samples)
    whitened, kept = sampling.whiten(residuals), residuals[sampling.used]
    estimate = Estimate.single(selection.kinds, rates, amplitudes / unit, whitened / unit, sampling)
    described = isinstance(selection, Described)
    errors = uncertainty(estimate, terms, skirts=described)

    trend_se = unit * np.sqrt(errors.covariance[0].diagonal()[2 * (p + q) :][:terms])
    constant, *slopes = [
        {
            "degree": degree,
            "coefficient": float(trend[degree] * (2 / sampling.span) ** degree),
            "se": float(trend_se[degree] * (2 / sampling.span) ** degree),
            "dof": float(errors.dof[0, p + q + degree]),
        }
        for degree in range(terms)
    ] or [{}]
    parameters = model_named(settings.model).parameters(p, q, len(sampling.known)) + len(slopes)
    rate = recording.file_rate or recording.sample_rate
    start_s = recording.start / rate if rate else 0.0
    has_source = recording.name or recording.length < recording.file_samples
    fit = Fit(
        model=settings.model,
        method=str(settings.method),
        criterion=CRITERION if described else settings.criterion,
        rates=settings.rates,
        sample_rate=recording.sample_rate,
        p=p,
        q=q,
        sse=float(kept @ kept),
        bic=bic(
            sampling.count,
            max(float(whitened @ whitened), rounding_floor(samples.kept)),
            parameters,
        ),
        constant=constant.get("coefficient"),
        constant_se=constant.get("se"),
        samples=recording.samples,
        source={key: getattr(recording, key) for key in _SOURCE_FIELDS} if has_source else None,
        notes=recording.notes,
        warnings=recording.warnings,
        constant_dof=constant.get("dof"),
        component_rows=component_rows(estimate, errors, terms, unit, prepared.rate, start_s),
        order_rows=selection.table,
        trend_rows=slopes,
        reason=selection.reason,
        time_unit=recording.time_unit,
        times=recording.times,
        errors=recording.errors,
        axes=recording.axes,
        weights=None if sampling.weights is None else sampling.weights[prepared.placing.places],
        colour=sampling.colour,
        step=None if sampling.even else sampling.step,
        band=sampling.band,
        known=sampling.known,
        skirts=described,
        unfiltered=unfiltered,
    )
    warnings = (*reading_warnings(fit), *doubts(fit, selection))
    return replace(fit, notes=(*fit.notes, *weighing_notes(fit)), warnings=warnings)
