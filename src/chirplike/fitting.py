"""From samples to a fit: search, then inference."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from chirplike import limits
from chirplike.components import Estimate, waveform
from chirplike.errors import ChirplikeWarning, InputError
from chirplike.estimate.criteria import bic, rounding_floor
from chirplike.estimate.objective import INFLATION_LIMIT, LinearFit
from chirplike.estimate.orders import Selection
from chirplike.infer.covariance import uncertainty
from chirplike.infer.table import component_rows
from chirplike.models import DEFAULT, model_named
from chirplike.recording import Recording
from chirplike.results.fit import Fit
from chirplike.settings import Settings, checked_sample_rate, checked_samples
from chirplike.threads import using_threads

AT_LIMIT = "The order is at its limit"
# Below the guard's limit, so that both members of a guarded pair are named.
_CROWDED = INFLATION_LIMIT / 2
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
) -> Fit:
    """Fit a sum of components a·cos φ + b·sin φ, with φ = αt + βt² and t = 1 … n.

    Parameters
    ----------
    y : array-like or Recording
        Evenly spaced samples.
    model : {"chirp-like", "chirp"}
        p sinusoids (β = 0) plus q quadratics (α = 0), or p chirps.
    method : {"joint", "sequential"}
        Full least squares, or the paper's estimator, which is biased.
    p, q : int, optional
        The orders. One that is left out is chosen by the criterion.
    criterion : {"bic", "ar-bic"}
        The paper's BIC, which assumes white noise, or one that allows for coloured noise.
    constant : bool
        If false, there is no constant term and the data are not centred.
    sample_rate : float, optional
        In Hz; a recording brings its own. Adds results in Hz and Hz/s.
    rates : {"auto", "all", "unaliased"}
        For the chirp model: search every β, or only those slow enough for a sweep never to alias.
        "auto" is "all" up to 1,024 samples.
    max_components : int
        The most components that the criterion may add.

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
    settings = Settings(model, method, p, q, criterion, constant, rates, max_components)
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
        search = model_named(settings.model).search(samples, settings)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}" if recording.name else str(error)) from None
    checked = replace(recording, samples=samples, sample_rate=own_rate or sample_rate)
    with using_threads(threads):
        selection = search.joint() if settings.method == "joint" else search.sequential()
        return assemble(checked, selection)


def assemble(recording: Recording, selection: Selection) -> Fit:
    """The fit that a search selected, with its standard errors and warnings."""
    y, settings, constant = recording.samples, selection.settings, selection.settings.constant
    n, unit = len(y), float(np.ptp(y))
    rates, amplitudes = (np.reshape(x, (-1, 2)) for x in (selection.rates, selection.amplitudes))
    residuals = y - (waveform(rates, amplitudes, np.arange(1.0, n + 1)) + selection.constant)
    estimate = Estimate.single(selection.kinds, rates, amplitudes / unit, residuals / unit)
    errors = uncertainty(estimate, constant, steady=True)

    k, (p, q) = len(selection.kinds), selection.order
    sse = float(residuals @ residuals)
    constant_se = unit * float(errors.covariance[0, 2 * k, 2 * k]) ** 0.5 if constant else None
    return Fit(
        model=settings.model,
        method=settings.method,
        criterion=settings.criterion,
        rates=settings.rates,
        sample_rate=recording.sample_rate,
        p=p,
        q=q,
        sse=sse,
        bic=bic(n, max(sse, rounding_floor(y)), model_named(settings.model).parameters(p, q)),
        constant=selection.constant if constant else None,
        constant_se=constant_se,
        samples=y,
        source={key: getattr(recording, key) for key in _SOURCE_FIELDS} if recording.name else None,
        notes=recording.notes,
        warnings=(*recording.warnings, *_warnings(selection, estimate)),
        constant_dof=float(errors.dof[0, k]) if constant else None,
        component_rows=component_rows(estimate, errors, constant, unit, recording.sample_rate),
        order_rows=selection.table,
    )


def _warnings(selection: Selection, estimate: Estimate) -> list[str]:
    found = []
    if selection.at_limit:
        found.append(
            f"{AT_LIMIT} of {len(selection.kinds)} components: the weaker ones may only fit noise, "
            "or more may be needed. Set criterion to ar-bic, resample oversampled sound, or raise "
            "max_components (the limit is also half as many parameters as samples)."
        )
    if not selection.kinds and len(selection.table) > 1:
        found.append(
            "No component improves the criterion, so none is fitted."
            + model_named(selection.settings.model).advice_if_empty
        )
    linear = LinearFit.at(estimate.residuals, estimate.rates, selection.settings.constant)
    if (crowded := np.flatnonzero(linear.inflation[0] > _CROWDED)).size:
        found.append(
            f"Unresolved neighbours: component{'s' * (crowded.size > 1)} "
            f"{', '.join(map(str, crowded))} cannot be told apart from another, or from zero or "
            "the Nyquist frequency. Read such components as one modulated tone or trend; their "
            "separate values and intervals are unreliable."
        )
    return found
