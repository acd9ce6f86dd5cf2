"""From samples to a fit: search, then inference."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from chirplike.core.components import Estimate, Kind, waveform
from chirplike.core.design import fitted_trend, trend_rows
from chirplike.errors import ChirplikeWarning, InputError
from chirplike.estimate.criteria import bic, rounding_floor
from chirplike.estimate.description import CRITERION, Described
from chirplike.estimate.orders import Selection
from chirplike.infer.covariance import uncertainty
from chirplike.infer.table import component_rows
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings, checked_sample_rate, checked_samples
from chirplike.models import AUTO, DEFAULT, auto, model_named
from chirplike.results.doubts import doubts
from chirplike.results.fit import Fit
from chirplike.support.threads import using_threads

_SOURCE_FIELDS = ("name", "start", "length", "file_samples", "file_rate", "automatic")


def fit(
    y: Any,
    model: str = DEFAULT,
    method: str = "joint",
    p: int | None = None,
    q: int | None = None,
    criterion: str = "bic",
    constant: bool = True,
    sample_rate: float | None = None,
    *,
    rates: str = "auto",
    max_components: int = limits.DEFAULT_MAX_COMPONENTS,
    trend: int | str | None = None,
    f0_range: tuple[float, float] | None = None,
) -> Fit:
    """Fit a sum of tones or sweeps to a short signal, with standard errors.

    Parameters
    ----------
    y : array-like or Recording
        Evenly spaced samples.
    model : {"chirp-like", "chirp", "harmonic", "chirplet", "damped", "auto"}
        The paper's p sinusoids plus q quadratics, or p chirps; p harmonics of a gliding pitch;
        p sweeps that swell and fade; p decaying tones; or whichever of these describes y best.
    method : {"joint", "sequential"}
        Full least squares, or the paper's estimator, which is biased and serves its two models.
    p, q : int, optional
        The orders. One that is left out is chosen by the criterion.
    criterion : {"bic", "ar-bic"}
        The paper's BIC, which assumes white noise, or one that allows for coloured noise. The
        other models and "auto" take as many components as are resolved.
    constant : bool
        If false, there is no constant term and the data are not centred.
    sample_rate : float, optional
        In Hz; a recording brings its own. Adds results in Hz and Hz/s.
    rates : {"auto", "all", "unaliased"}
        For the chirp model: search every β, or only those slow enough for a sweep never to alias.
        "auto" is "all" up to 1,024 samples.
    max_components : int
        The most components that the criterion may add.
    trend : int or "auto", optional
        The degree, up to 5, of a polynomial fitted in place of the constant. By default there is
        none, except that the model "auto" chooses one if it is needed.
    f0_range : (float, float), optional
        The lowest and highest pitch to consider, in Hz or, without a sample rate, rad/sample.

    Raises
    ------
    InputError
        A ValueError that names the cause and the remedy.

    Examples
    --------
    >>> t = np.arange(1, 201)
    >>> result = fit(np.cos(1.5 * t) + 2 * np.sin(0.1 * t**2))
    >>> result.p, result.q
    (1, 1)
    """
    settings = Settings(
        model, method, p, q, criterion, constant, rates, max_components, trend, f0_range
    )
    recording = y if isinstance(y, Recording) else Recording(y, None)
    result = fit_recording(recording, settings, checked_sample_rate(sample_rate))
    for message in result.warnings[len(recording.warnings) :]:
        warnings.warn(message, ChirplikeWarning, stacklevel=2)
    return result


def fit_recording(
    recording: Recording,
    settings: Settings,
    sample_rate: float | None = None,
    threads: int | None = None,
) -> Fit:
    """As `fit`, but warnings are only recorded in the result."""
    try:
        own_rate = checked_sample_rate(recording.sample_rate)
        if sample_rate and own_rate and sample_rate != own_rate:
            raise InputError(
                f"sample_rate is {sample_rate:g} Hz, but the recording has {own_rate:g} Hz. "
                "Leave sample_rate out, or pass the recording's samples alone."
            )
        samples = checked_samples(recording.samples)
        checked = replace(recording, samples=samples, sample_rate=own_rate or sample_rate)
        with using_threads(threads):
            if settings.model == AUTO:
                return assemble(checked, *auto.choose(samples, settings, checked.sample_rate))
            model = model_named(settings.model)
            return assemble(checked, model.select(samples, settings, checked.sample_rate))
    except InputError as error:
        raise InputError(f"{recording.name}: {error}" if recording.name else str(error)) from None


def check_settings(settings: Settings) -> None:
    """Refuse, before any file is read, what no signal could satisfy."""
    (auto if settings.model == AUTO else model_named(settings.model)).check(settings)


def assemble(recording: Recording, selection: Selection, reason: str | None = None) -> Fit:
    """The fit that a search selected, with its standard errors and warnings."""
    y, settings, terms = recording.samples, selection.settings, selection.settings.terms
    n, unit, t = len(y), float(np.ptp(y)), np.arange(1.0, len(y) + 1)
    rates = np.array(selection.rates or np.zeros((0, 2)))
    amplitudes = np.reshape(selection.amplitudes, (-1, 2))
    wave = waveform(rates, amplitudes, t, n)
    trend = np.full(terms, selection.constant)
    if terms > 1:
        # The sequential estimator takes the trend out first, as it does the mean.
        trend = fitted_trend(y - wave * (settings.method == "joint"), terms)[0]
    residuals = y - (wave + trend @ trend_rows(t, n, terms))
    estimate = Estimate.single(selection.kinds, rates, amplitudes / unit, residuals / unit)
    errors = uncertainty(estimate, terms)

    k, q = len(amplitudes), selection.kinds.count(Kind.QUADRATIC)
    trend_se = unit * np.sqrt(errors.covariance[0].diagonal()[2 * k :][:terms])
    constant, *slopes = [
        {
            "degree": degree,
            "coefficient": float(trend[degree] * (2 / n) ** degree),
            "se": float(trend_se[degree] * (2 / n) ** degree),
            "dof": float(errors.dof[0, k + degree]),
        }
        for degree in range(terms)
    ] or [{}]
    sse, model = float(residuals @ residuals), model_named(settings.model)
    start_s = recording.start / (recording.file_rate or recording.sample_rate or 1.0)
    fit = Fit(
        model=settings.model,
        method=settings.method,
        criterion=CRITERION if isinstance(selection, Described) else settings.criterion,
        rates=settings.rates,
        sample_rate=recording.sample_rate,
        p=k - q,
        q=q,
        sse=sse,
        bic=bic(n, max(sse, rounding_floor(y)), model.parameters(k - q, q) + len(slopes)),
        constant=constant.get("coefficient"),
        constant_se=constant.get("se"),
        samples=y,
        source={key: getattr(recording, key) for key in _SOURCE_FIELDS} if recording.name else None,
        notes=recording.notes,
        warnings=recording.warnings,
        constant_dof=constant.get("dof"),
        component_rows=component_rows(
            estimate, errors, terms, unit, recording.sample_rate, start_s
        ),
        order_rows=selection.table,
        trend_rows=slopes,
        reason=reason,
        time_unit=recording.time_unit,
    )
    return replace(fit, warnings=(*fit.warnings, *doubts(fit, selection)))
