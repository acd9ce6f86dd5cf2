"""From samples to a fit: search, then inference."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from chirplike.core.samples import Samples
from chirplike.errors import ChirplikeWarning, InputError
from chirplike.estimate.robust import robust_fit
from chirplike.estimate.selection import Selection
from chirplike.fitting.assembly import assemble
from chirplike.fitting.frequencies import Frequency
from chirplike.fitting.preparation import prepared
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings, checked_sample_rate
from chirplike.models import AUTO, DEFAULT, auto, model_named
from chirplike.results.fit import Fit
from chirplike.support.threads import using_threads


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
    times: Any = None,
    errors: Any = None,
    band: tuple[float | str, float | str] | None = None,
    known: Sequence[float | str] | float | str | None = None,
) -> Fit:
    """Fit a sum of tones or sweeps to a short signal, with standard errors.

    Parameters
    ----------
    y : array-like or Recording
        The samples, evenly spaced unless there are `times`. NaN marks a gap.
    model : {"chirp-like", "chirp", "harmonic", "chirplet", "damped", "auto"}
        The paper's p sinusoids plus q quadratics, or p chirps; p harmonics of a gliding pitch;
        p sweeps that swell and fade; p decaying tones; or whichever of these describes y best.
    method : {"joint", "robust", "sequential"}
        Full least squares; the same without outliers and clipped samples, and weighted by the
        noise's level and colour; or the paper's estimator, which is biased and serves only its
        two models and even samples.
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
    times : array-like, optional
        Of each sample, in seconds or as datetimes. They may be uneven, repeated or out of order.
    errors : array-like, optional
        Each sample's standard error. Only their ratios matter.
    band : (float or str, float or str), optional
        The frequencies to search: periods with a unit, such as ("2h", "3days"), or frequencies in
        Hz (without a sample rate, rad/sample).
    known : sequence of float or str, optional
        Periods or frequencies, likewise, that are fitted as they are. `p` counts them.

    Raises
    ------
    InputError
        A ValueError that names the cause and the remedy.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.arange(1, 201)
    >>> result = fit(np.cos(1.5 * t) + 2 * np.sin(0.1 * t**2))
    >>> result.p, result.q
    (1, 1)
    """
    searched = rates, max_components, trend, f0_range, band, known
    settings = Settings(model, method, p, q, criterion, constant, *searched)  # type: ignore[arg-type]
    recording = y if isinstance(y, Recording) else Recording(y, None)
    if times is not None:
        if recording.times is not None or recording.sample_rate:
            raise InputError(
                "The recording has its own times. Leave times out, or pass its samples alone."
            )
        recording = replace(recording, times=times, axes=None)
    if errors is not None:
        recording = replace(recording, errors=errors)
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
        if sample_rate and recording.times is not None:
            raise InputError("The samples have times, and so no sample_rate. Leave it out.")
        ready = prepared(replace(recording, sample_rate=own_rate or sample_rate), settings)
        chooser = auto if settings.model == AUTO else model_named(settings.model)

        def select(samples: Samples, settings: Settings) -> Selection:
            return chooser.select(samples, settings, ready.rate)

        with using_threads(threads):
            if settings.method != "robust":
                return assemble(ready, select(ready.samples, settings))
            selection, weighed = robust_fit(ready.samples, settings, select)
            return assemble(replace(ready, samples=weighed), selection)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}" if recording.name else str(error)) from None


def check_settings(settings: Settings) -> None:
    """Refuse, before any file is read, what no signal could satisfy."""
    (auto if settings.model == AUTO else model_named(settings.model)).check(settings)
    for option in ("band", "known"):
        for value in getattr(settings, option):
            Frequency.parsed(option, value)
