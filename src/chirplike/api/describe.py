"""From a file or samples of any length to the fit that describes them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from chirplike.api.extent.extent import described, obeyed
from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.rest import with_the_rest
from chirplike.api.extent.survey import Survey
from chirplike.api.results import Fit
from chirplike.audio.windows.call import short_call
from chirplike.audio.windows.choice import auto_window
from chirplike.audio.windows.steady import checked_window
from chirplike.core.settings import Settings
from chirplike.io.record import Record, open_record, record_of, signal_choice
from chirplike.models import AUTO, model_of
from chirplike.models.fitting.assembly import assemble
from chirplike.models.fitting.procedure import (
    check_settings,
    fit_recording,
    measured,
    unused_options,
)
from chirplike.models.fitting.result import FitResult
from chirplike.support.errors import InputError, named_in_errors
from chirplike.support.flags import issue
from chirplike.support.threads import using_threads

_OF_FILES = tuple(name for name in signal_choice({}) if name not in ("sample_rate", "centre"))
_OF_READING = ("start", "length", "sample_rate", "resample", "centre", *_OF_FILES)
_OF_FITTING = (
    *("method", "p", "q", "criterion", "constant", "rates", "max_components"),
    *("trend", "f0_range", "band", "known", "law"),
)
_NEARLY_ALL = 0.9


def describe(source: Any, model: Any = AUTO, **options: Any) -> Fit:
    """Describe a record of any length: as much of it as one description holds for.

    That is all of a steady tone or a year of tides, a ring-down from its onset, the most typical
    part of a voice, and the strongest of several calls. A part is held against the rest.

    Parameters
    ----------
    source : path-like, Recording or array-like
    model : str
        As for `fit`. Every model keeps only the components that stand out from the noise.
    **options
        The keywords of `read` and of `fit`. A `start` or `length` that is given is obeyed. With
        one of the paper's criteria, its models get the short window that those need.

    Raises
    ------
    InputError
        A ValueError that names the cause and the remedy.

    Examples
    --------
    >>> import numpy as np
    >>> seconds = np.arange(80_000) / 8000
    >>> beat = np.cos(2 * np.pi * 440 * seconds) + 0.9 * np.cos(2 * np.pi * 443 * seconds)
    >>> describe(beat, sample_rate=8000).components["frequency_hz"].round(3).tolist()
    [440.0, 443.0]
    """
    if unknown := sorted(options.keys() - {*_OF_READING, *_OF_FITTING, "times", "errors"}):
        raise TypeError(f"describe() got an unexpected keyword argument {unknown[0]!r}")
    options = {name: value for name, value in options.items() if value is not None}
    asked = {name: options.pop(name) for name in _OF_FITTING if name in options}
    result = description_of(source, Settings(model, **asked), options)
    issue(result.warnings)
    return result


def description_of(
    source: Any, settings: Settings, reading: dict[str, Any], threads: int | None = None
) -> Fit:
    """As `describe`, but warnings are only recorded in the result."""
    check_settings(settings)
    options = dict(reading)
    start, length = options.pop("start", None), options.pop("length", None)
    with _opened(source, options) as record, using_threads(threads):
        if record.given and record.given.times is not None and (start, length) != (None, None):
            raise InputError("These samples have times. Cut them, rather than set a window.")
        if settings.criterion != "test" and model_of(settings.model).is_papers:
            # In more than a short window, every imperfection pays the paper's penalty.
            recording = record.cut(auto_window(record, start, length))
            return Fit.of(fit_recording(recording, settings, threads=threads))
        return Fit.of(_of_record(record, settings, start, length))


def _of_record(record: Record, settings: Settings, start: Any, length: Any) -> FitResult:
    whole = replace(checked_window(record, start, length), fixed=start is not None)
    fitter, outline = Fitter(record, settings), Outline.of(record)
    with named_in_errors(record.name):
        if record.source.times is not None or settings.method == "sequential":
            stretch = fitter.searched(auto_window(record, start, length))
        elif length is None:
            stretch = described(fitter, outline, whole)
        else:
            survey = Survey.of(record, outline, checked_window(record, None, None))
            if start is None and whole.length < survey.within.length:
                call = short_call(record, whole := survey.typical(whole.length))
                whole = call.centred(whole.length, record.count) if call else whole
            stretch = replace(obeyed(fitter, outline, whole), survey=survey)
        fit = assemble(stretch.ready, stretch.solution, stretch.unfiltered)
        fit = fit.remarked(flags=unused_options(settings))
        if stretch.window.length >= _NEARLY_ALL * (record.count - record.source.lead):
            return fit
        fit = with_the_rest(fit, stretch, record, is_given=length is not None)
    return replace(fit, outline=outline.drawn() if record.is_whole else None)


@contextmanager
def _opened(source: Any, options: dict[str, Any]) -> Iterator[Record]:
    if isinstance(source, str | os.PathLike):
        if given := sorted(options.keys() & {"times", "errors"}):
            raise InputError(
                f"{given[0]} is for samples. For a file, name their column with {given[0][:-1]}."
            )
        with open_record(source, **options) as record:
            yield record
        return
    if given := sorted(options.keys() & set(_OF_FILES)):
        raise InputError(f"{given[0]} is for a file, but these are samples. Leave it out.")
    recording = measured(
        source, *(options.pop(name, None) for name in ("times", "errors", "centre"))
    )
    yield record_of(recording, **options)
