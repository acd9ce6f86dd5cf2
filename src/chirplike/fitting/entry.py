"""From samples to a fit: search, then inference."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from chirplike.core.samples import Samples
from chirplike.errors import ChirplikeWarning, InputError
from chirplike.estimate.robust import robust_fit, why_robust
from chirplike.estimate.selection import Selection
from chirplike.fitting.assembly import assemble
from chirplike.fitting.frequencies import Frequency
from chirplike.fitting.preparation import Prepared, prepared
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import DEFAULT_METHOD, Settings, checked_sample_rate
from chirplike.models import AUTO, DEFAULT, auto, model_named
from chirplike.results.fit import Fit
from chirplike.support.threads import using_threads


def fit(
    y: Any,
    model: str = DEFAULT,
    method: str = DEFAULT_METHOD,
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
        two models and even samples. Unless one is named, "auto" takes "robust" where that pays.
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
    recording = measured(y, times, errors)
    result = fit_recording(recording, settings, checked_sample_rate(sample_rate))
    for message in result.warnings:
        if message not in recording.warnings:  # `read` has raised those
            warnings.warn(message, ChirplikeWarning, stacklevel=2)
    return result


def measured(y: Any, times: Any, errors: Any) -> Recording:
    recording = y if isinstance(y, Recording) else Recording(y, None)
    if times is not None:
        if recording.times is not None or recording.sample_rate:
            raise InputError(
                "The recording has its own times. Leave times out, or pass its samples alone."
            )
        recording = replace(recording, times=times, axes=None)
    return recording if errors is None else replace(recording, errors=errors)


def fit_recording(
    recording: Recording,
    settings: Settings,
    sample_rate: float | None = None,
    threads: int | None = None,
) -> Fit:
    """As `fit`, but warnings are only recorded in the result."""
    with named_in_errors(recording.name), using_threads(threads):
        own = replace(recording, sample_rate=checked_sample_rate(recording.sample_rate))
        ready = prepared(own.at_rate(sample_rate), settings)
        chooser = auto if settings.model == AUTO else model_named(settings.model)
        chooser.check(settings)
        return assemble(*selected(ready, settings, chooser.select, settings.robust_if_better))


def selected(
    ready: Prepared,
    settings: Settings,
    select: Callable[[Samples, Settings, float | None], Selection],
    robust_if_better: bool,
) -> tuple[Prepared, Selection]:
    """By the estimator that the settings name. The samples come back with its weights."""

    def at_rate(samples: Samples, settings: Settings) -> Selection:
        return select(samples, settings, ready.rate)

    cause = None
    if settings.method != "robust":
        selection = at_rate(ready.samples, settings)
        if not (robust_if_better and (cause := why_robust(selection, ready.samples))):
            return ready, selection
    selection, weighed = robust_fit(ready.samples, replace(settings, method="robust"), at_rate)
    reason = selection.reason
    if cause:
        reason = f"{reason} Took the robust estimator, because {cause}."
    robust = replace(selection.settings, method="robust")
    return replace(ready, samples=weighed), replace(selection, settings=robust, reason=reason)


@contextmanager
def named_in_errors(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not name or f"{name}: " in str(error):  # a fault of reading has its path already
            raise
        raise InputError(f"{name}: {error}") from None


def check_settings(settings: Settings) -> None:
    """Refuse, before any file is read, what no signal could satisfy."""
    (auto if settings.model == AUTO else model_named(settings.model)).check(settings)
    for option in ("band", "known"):
        for value in getattr(settings, option):
            Frequency.parsed(option, value)
