"""From a recording to a result: search, then inference."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from chirplike.core.recording import Recording
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings, checked_sample_rate
from chirplike.core.solution import Solution
from chirplike.io.common.quantities import centre_option
from chirplike.models import model_of
from chirplike.models.fitting.assembly import assemble
from chirplike.models.fitting.frequencies import Frequency
from chirplike.models.fitting.preparation import Prepared, prepared
from chirplike.models.fitting.result import FitResult
from chirplike.models.select.band import isolated
from chirplike.models.select.outliers import with_gaps
from chirplike.models.select.robust import robust_fit
from chirplike.support.errors import InputError, named_in_errors
from chirplike.support.flags import Flag
from chirplike.support.threads import using_threads


def measured(y: Any, times: Any, errors: Any, centre: Any = None) -> Recording:
    recording = y if isinstance(y, Recording) else Recording(y, None)
    if centre is not None:
        recording = replace(recording, centre=centre_option("centre", centre))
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
) -> FitResult:
    with named_in_errors(recording.name), using_threads(threads):
        own = replace(recording, sample_rate=checked_sample_rate(recording.sample_rate))
        model = model_of(settings.model)
        ready = prepared(own.at_rate(sample_rate), settings, model.most_samples)
        model.check(settings)
        fit = assemble(ready, selected(ready, settings, model.select))
    return fit.remarked(flags=unused_options(settings))


def selected(
    ready: Prepared,
    settings: Settings,
    select: Callable[[Samples, Settings, float | None], Solution],
) -> Solution:
    """By the estimator that the settings name."""

    def at_rate(samples: Samples, settings: Settings) -> Solution:
        return select(samples, settings, ready.rate)

    if settings.method == "robust":
        return robust_fit(ready.samples, settings, at_rate)
    found = (
        with_gaps(ready.samples, settings, at_rate)
        if settings.sets_aside
        else at_rate(ready.samples, settings)
    )
    narrow = isolated(found) if settings.criterion == "test" else None
    return at_rate(narrow, replace(settings, trend=max(found.degree, 0))) if narrow else found


def unused_options(settings: Settings) -> list[Flag]:
    model = model_of(settings.model)
    return [
        Flag("ignored", f"The {model.name} model has no use for {name}. Leave it out.")
        for name in model.unused(settings)
    ]


def check_settings(settings: Settings) -> None:
    """Refuse, before any file is read, what no signal could satisfy."""
    model_of(settings.model).check(settings)
    for option in ("band", "known"):
        for value in getattr(settings, option):
            Frequency.parsed(option, value)
