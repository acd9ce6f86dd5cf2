"""From a file or samples of any length to the fit that describes them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from chirplike.api.extent.extent import described, obeyed
from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.rest import against_the_rest
from chirplike.api.extent.stretch import Stretch
from chirplike.api.results import Fit
from chirplike.audio.windows.call import ShortCall, short_call
from chirplike.audio.windows.choice import auto_window
from chirplike.audio.windows.steady import steady_window
from chirplike.core import limits
from chirplike.core.settings import Settings
from chirplike.io.record import Record, open_record, record_of, signal_choice
from chirplike.io.window import Window
from chirplike.models import AUTO, model_of
from chirplike.models.fitting.assembly import assemble
from chirplike.models.fitting.procedure import check_settings, fit_recording, measured
from chirplike.models.fitting.result import FitResult
from chirplike.models.select.shapes import can_be_a_call
from chirplike.support.errors import InputError, named_in_errors
from chirplike.support.flags import Flag, issue
from chirplike.support.threads import using_threads

_OF_FILES = tuple(name for name in signal_choice({}) if name != "sample_rate")
_OF_READING = ("start", "length", "sample_rate", "resample", *_OF_FILES)
_OF_FITTING = (
    *("method", "p", "q", "criterion", "constant", "rates", "max_components"),
    *("trend", "f0_range", "band", "known"),
)
_POOR = "No short description fits"
_FEW = 8  # components; a call's harmonics and an echo take fewer


def describe(source: Any, model: Any = AUTO, **options: Any) -> Fit:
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
        a `method`, "auto" takes the robust estimator where that pays. With a `criterion`, the
        paper's models get the short window that it needs.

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
    asked.setdefault("criterion", None)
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
        if settings.criterion and model_of(settings.model).is_papers:
            # In more than a short window, every imperfection pays the paper's penalty.
            recording = record.cut(auto_window(record, start, length))
            return Fit.of(fit_recording(recording, settings, threads=threads))
        return Fit.of(_of_record(record, settings, start, length))


def _of_record(record: Record, settings: Settings, start: Any, length: Any) -> FitResult:
    first = steady_window(record, start, length, limits.MAX_NARROWED)
    begins = record.source.lead if start is None else first.start
    whole = Window(begins, record.count - begins, fixed=start is not None)
    call = short_call(record, first, length is not None) if first.why else None
    first, outline = call.window if call else first, Outline.of(record)
    with named_in_errors(record.name):
        fitter = Fitter(record, settings)
        if length is None and record.source.times is None and settings.method != "sequential":
            stretch = described(fitter, outline, first, whole, call.count if call else 0)
        else:
            stretch = obeyed(fitter, first)
        fit = _with_remarks(stretch, record, outline, length is not None)
    return _with_advice(fit, call, stretch.window) if call else fit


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


def _with_remarks(stretch: Stretch, record: Record, outline: Outline, is_given: bool) -> FitResult:
    fit = assemble(stretch.ready, stretch.solution, stretch.unfiltered)
    notes, flags = against_the_rest(fit, stretch.window, record, outline)
    if is_given:  # whoever picks a vowel out of a sentence knows that the rest differs
        notes, flags = [*notes, *map(str, flags)], []
    left, total = stretch.variances
    if left > total / 2 and outline.comes_and_goes and not (flags or is_given or fit.time_unit):
        text = (
            f"{_POOR}: most of the variance is left, and the sound comes and goes. For "
            "a voice use chirplike track, and for calls chirplike track --model chirplet."
        )
        flags.append(Flag("misfit", text))
    is_part = stretch.window.length < record.count - record.source.lead and record.is_whole
    return replace(fit.remarked(notes, flags), outline=outline.drawn() if is_part else None)


def _with_advice(fit: FitResult, call: ShortCall, window: Window) -> FitResult:
    """`window` is the one that was fitted: the call's, or one that it grew to."""
    command, family, count = "chirplike track --model chirplet", fit.families[0], fit.solution.size
    if call.count > 1 and window == call.window:
        fit = fit.remarked([f"this is the strongest of several calls; {command} measures each"])
    is_of_call = can_be_a_call(family) or (window == call.window and not family.harmonics)
    if not is_of_call or 0 < count <= _FEW:
        return fit
    fault = f"takes {count} components, which mean little alone"
    fault = fault if count else "is there, but no component fits it"
    text = f"{_POOR}: a call {fault}. {command} gives its times, band and contour."
    return fit.remarked(flags=[Flag("misfit", text)])
