"""From a file or samples of any length to the fit that describes them."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from chirplike.describing.call import short_call, with_advice
from chirplike.describing.extent import described, obeyed
from chirplike.describing.fitter import Fitter
from chirplike.describing.outline import Outline
from chirplike.describing.rest import against_the_rest
from chirplike.describing.stretch import Stretch
from chirplike.errors import ChirplikeWarning, InputError
from chirplike.fitting.assembly import assemble
from chirplike.fitting.entry import check_settings, measured, named_in_errors
from chirplike.inputs.settings import Settings
from chirplike.models import AUTO
from chirplike.reading.record import Record, open_record, record_of, signal_choice
from chirplike.results.doubts import POOR
from chirplike.results.fit import Fit
from chirplike.support.threads import using_threads

_OF_FILES = tuple(name for name in signal_choice({}) if name != "sample_rate")
_OF_READING = ("start", "length", "sample_rate", "resample", *_OF_FILES)
_OF_FITTING = (
    *("method", "p", "q", "criterion", "constant", "rates", "max_components"),
    *("trend", "f0_range", "band", "known"),
)


def describe(source: Any, model: str = AUTO, **options: Any) -> Fit:
    """Describe a record of any length: as much of it as one description holds for.

    That is all of a steady tone or a year of tides, a ring-down from its onset, a short window of
    a voice, and the strongest of several calls. A part is checked against the rest, and a warning
    says if it is not typical.

    Parameters
    ----------
    source : path-like, Recording or array-like
    model : str
        As for `fit`. Every model keeps only the components that stand out from the noise.
    **options
        The keywords of `read` and of `fit`. A `start` or `length` that is given is obeyed. Without
        a `method`, "auto" takes the robust estimator where that pays.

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
    settings = Settings(
        model, **{name: options.pop(name) for name in _OF_FITTING if name in options}
    )
    result = description_of(source, settings, options)
    for message in result.warnings:
        warnings.warn(message, ChirplikeWarning, stacklevel=2)
    return result


def description_of(
    source: Any, settings: Settings, reading: dict[str, Any], threads: int | None = None
) -> Fit:
    """As `describe`, but warnings are only recorded in the result."""
    check_settings(settings)
    options = dict(reading)
    start, length = options.pop("start", None), options.pop("length", None)
    with _opened(source, options) as record, using_threads(threads):
        first, whole = record.windows(start, length)
        call = short_call(record, first, length is not None) if first.why else None
        first, outline = call.window if call else first, Outline.of(record)
        with named_in_errors(record.name):
            fitter = Fitter(record, settings, settings.robust_if_better)
            if length is None and record.source.times is None and settings.method != "sequential":
                stretch = described(fitter, outline, first, whole, call.count if call else 0)
            else:
                stretch = obeyed(fitter, first)
            fit = _with_remarks(stretch, record, outline, length is not None)
    return with_advice(fit, call, stretch.window) if call else fit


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
    recording = measured(source, options.pop("times", None), options.pop("errors", None))
    yield record_of(recording, **options)


def _with_remarks(stretch: Stretch, record: Record, outline: Outline, is_given: bool) -> Fit:
    fit = assemble(stretch.ready, stretch.selection, stretch.unfiltered)
    notes, doubts = against_the_rest(fit, stretch.window, record, outline)
    if is_given:  # whoever picks a vowel out of a sentence knows that the rest differs
        notes, doubts = notes + doubts, []
    left, total = stretch.variances
    if left > total / 2 and outline.comes_and_goes and not (doubts or is_given or fit.time_unit):
        doubts.append(
            f"{POOR}: most of the variance is left, and the sound comes and goes. For "
            "a voice use chirplike track, and for calls chirplike track --model chirplet."
        )
    is_part = stretch.window.length < record.count - record.source.lead and record.is_whole
    return replace(
        fit,
        notes=(*fit.notes, *notes),
        warnings=(*fit.warnings, *doubts),
        outline=outline.drawn() if is_part else None,
    )
