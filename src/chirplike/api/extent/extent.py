"""Choose how much of a record to describe: all of it, or else its call or its most typical part.

Every length here is in samples or cycles, so the sample rate has no say.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from chirplike import models
from chirplike.api.extent import sweeps
from chirplike.api.extent.doubling import WORTH_GROWING, around, forced, grown
from chirplike.api.extent.fitter import SEARCHED_AS_IT_IS, Fitter
from chirplike.api.extent.holding import FEW_WINDOWS, MISSED, is_better
from chirplike.api.extent.onset import fades, modes_of, onset
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.stretch import Stretch
from chirplike.api.extent.survey import Survey
from chirplike.audio.windows.call import HARMONICS, ShortCall, short_call
from chirplike.audio.windows.steady import ALWAYS_WHOLE
from chirplike.core import limits
from chirplike.core.spectra import dft
from chirplike.io.window import Window
from chirplike.models.select.criterion import FEW, evident
from chirplike.models.select.shapes import can_ring

_SHORT = 4096  # samples. So few were cut out by someone who means all of them
_LINE_BINS = 64  # four for each of as many lines as are tried
_LEFT = 0.1  # of the variance; tones that only imitate a series of calls leave more


def described(fitter: Fitter, outline: Outline, whole: Window) -> Stretch:
    """`whole` is all that may be used."""
    record, size = fitter.record, whole.length * fitter.record.ratio
    if size <= ALWAYS_WHOLE or (record.source.has_gaps and size <= limits.MAX_UNNARROWED):
        return _from_its_onset(fitter, outline, whole) or fitter.searched(whole)
    everything, dies = None, fades(outline.within(whole)[1])
    # Whoever names a band means its lines, which need all of the record to be resolved.
    most = limits.MAX_UNNARROWED if dies else limits.MAX_SAMPLES
    if is_searched := size <= (most if fitter.settings.band else _SHORT):
        everything = _from_its_onset(fitter, outline, whole) or fitter.searched(whole)
        are_lines = everything.size and everything.family.is_tone
        if everything.holds or (are_lines and everything.solution.sampling.is_filtered):
            return everything
        if (
            everything.solution.at_limit
            and (one := sweeps.as_a_pulse(fitter, everything, whole)).train
        ):
            return one

    survey = Survey.of(record, outline, whole)
    if fitter.only_sweeps:
        return sweeps.of_all(fitter, survey) or fitter.searched(survey.typical())
    part = cache(lambda: replace(_part(fitter, survey, outline), survey=survey))
    other = cache(lambda: _without_sweeps(fitter, outline, survey, part, everything))
    # Whichever is likelier to settle the matter is tried first.
    is_ring = size > SEARCHED_AS_IT_IS and dies and other().rings_down
    is_steady = size > limits.MAX_UNNARROWED and survey.is_level and _stays(part(), other, whole)
    if not (is_searched or is_ring or is_steady) and (
        found := sweeps.best(fitter, survey, outline, part, other)
    ):
        return found
    return sweeps.as_a_pulse(fitter, other(), whole) if other().call else other()


def _stays(part: Stretch, other: Callable[[], Stretch], whole: Window) -> bool:
    """Whether the part's tones describe all of the record, and leave no sweep to be found."""
    if not (part.size and part.family.is_tone and other().holds):
        return False
    return other().window.length > 0.9 * whole.length and other().left < 1.5 * part.left


def _without_sweeps(
    fitter: Fitter,
    outline: Outline,
    survey: Survey,
    typical: Callable[[], Stretch],
    everything: Stretch | None,
) -> Stretch:
    record, whole, is_searched = fitter.record, survey.within, everything is not None
    most, dies = int(fitter.most_samples / record.ratio), fades(outline.within(whole)[1])
    if not is_searched and dies and whole.length <= most and _rings(fitter, outline, whole):
        everything, is_searched = _all_of(fitter, outline, whole), True
        if everything and everything.rings_down and everything.left < MISSED:
            return replace(everything, survey=survey)

    part = typical()
    if whole.length > most:
        why = "as the most that can be fitted at once"
        whole = replace(around(part.window, most, whole), why=why)
    longer = replace(grown(fitter, part, whole), survey=survey) if part.is_a_series else part
    may_ring = part.rings_down or (dies and whole.length == most)
    # A search of all of it would take the harmonics for tones of their own.
    is_steady = part.is_a_series and longer.window.length > whole.length / 2
    # All that lasts through speech, or through a night of calls, is the recorder's own hum.
    is_event = outline.comes_and_goes and (part.is_a_series or part.call or not part.size)
    is_event = is_event and whole.length > FEW_WINDOWS * part.window.length
    is_event = is_event or not _may_be_lines(fitter, part, whole)
    if not is_searched and (
        not (is_steady or is_event) or (may_ring and _rings(fitter, outline, whole))
    ):
        everything = _all_of(fitter, outline, whole)
    if is_steady and not (everything and everything.rings_down):
        return longer
    if found := _longest(fitter, outline, part, whole, everything):
        if part.is_a_series and found.size <= longer.size and not found.rings_down:
            series = forced(fitter, longer, found.window)  # its lines may be these harmonics
            found = series if series.left < 1.1 * found.left else found
        return replace(found, survey=survey)
    if not part.size and not part.call:
        return part.with_note("no steady tone stands out in all of the record either")
    # A quadratic is tied to its window's start, and a call is over within its window.
    if not (part.is_a_series or part.solution.order[1] or part.call):
        longer = replace(grown(fitter, part, whole), survey=survey)
    return replace(longer, is_a_sample=not part.call and longer.window.length < whole.length)


def obeyed(fitter: Fitter, outline: Outline, window: Window) -> Stretch:
    """All of a window. If it is too long to search for a pitch, a typical part's is followed."""
    record, model = fitter.record, fitter.model
    if (
        window.length * record.ratio > SEARCHED_AS_IT_IS
        and window.length <= fitter.most_swept
        and (found := fitter.around_sweeps(window))
        and sweeps.is_evident(found)
    ):
        return found
    is_long = window.length * record.ratio > limits.MAX_SAMPLES and record.source.times is None
    if is_long and (model.has_pitch or model.name == models.AUTO):
        part = Survey.of(record, outline, replace(window, fixed=False)).typical()
        found = fitter.attempted(part, thoroughly=True)
        if found and found.is_a_series:
            series = forced(fitter, found, window)
            if model.has_pitch or series.left < _LEFT:
                return series
    return fitter.searched(window)


def _part(fitter: Fitter, survey: Survey, outline: Outline) -> Stretch:
    window = survey.typical()
    call = None if window.fixed else short_call(fitter.record, window)
    if not call or call.window.length > survey.within.length / 2:
        part, clearer = fitter.searched(window), survey.typical(noisier_than=0)
        if part.is_a_series or clearer == window or not outline.comes_and_goes:
            return part
        # Where a consonant is as loud as its vowel, the voice shows in a clearer part.
        found = fitter.attempted(clearer)
        return found if found and found.is_a_voice else part
    if call.window.length > window.length:
        typical = fitter.attempted(window)
        if typical and _is_a_syllable(call, typical):
            return typical
    return replace(fitter.searched(call.window), call=call)


def _is_a_syllable(call: ShortCall, typical: Stretch) -> bool:
    """Whether it is a stretch of the voice that the typical part has."""
    if not typical.is_a_series:
        return False
    pitch = typical.solution.frequencies[0].mean() / typical.pace / math.tau
    return bool(call.fundamental < HARMONICS * pitch)


def _may_be_lines(fitter: Fitter, part: Stretch, whole: Window) -> bool:
    """A long record is searched only for lines, which must hold half of what the part explains."""
    record = fitter.record
    if whole.length * record.ratio <= SEARCHED_AS_IT_IS or part.left > 1 / 2:
        return True
    if part.is_a_voice and evident(part.solution).sum() > FEW:  # a steady one would have grown
        return False
    values = record.samples(around(part.window, int(limits.MAX_UNNARROWED / record.ratio), whole))
    values = np.nan_to_num(values - np.nanmean(values))
    power = np.sort(np.abs(dft(values / np.abs(values).max() * np.hanning(len(values)))) ** 2)
    return bool(power[-_LINE_BINS:].sum() > (1 - part.left) / 2 * power.sum())


def _rings(fitter: Fitter, outline: Outline, whole: Window) -> bool:
    """A quick look, with the modes of a ring-down alone."""
    found = _all_of(modes_of(fitter), outline, whole)
    return bool(found and found.rings_down and found.left < 1 / 2)


def _all_of(fitter: Fitter, outline: Outline, window: Window) -> Stretch | None:
    return _from_its_onset(fitter, outline, window) or fitter.attempted(window)


def _longest(
    fitter: Fitter, outline: Outline, part: Stretch, whole: Window, everything: Stretch | None
) -> Stretch | None:
    """A weak tone, a beat or a slow ring-down shows only in all of the record, or of its sound."""

    def tried(window: Window | None, why: str) -> Stretch | None:
        if not window or window.start < whole.start or window.stop > whole.stop:
            return None
        margin, moved = part.window.length, whole.fixed and window.start != whole.start
        if moved or not WORTH_GROWING * margin <= window.length < whole.length - 3 * margin:
            return None
        found = _all_of(fitter, outline, replace(window, why=why))
        return found if found and is_better(found, part) else None

    everything = everything if everything and is_better(everything, part) else None
    is_plain = everything and (everything.rings_down or everything.size < 2)
    is_tone = part.holds and part.family.is_tone
    if is_plain or not (is_tone and outline.comes_and_goes):
        return everything
    # Around a tone that stops, further components only build the silence.
    sound = tried(outline.sound_around(part.window), "as the whole of one sound")
    if sound and not (everything and everything.size <= sound.size):
        return sound
    return everything or tried(outline.stroke_around(part.window), "as one stroke")


def _from_its_onset(fitter: Fitter, outline: Outline, window: Window) -> Stretch | None:
    """The fit from a later start, if that is of a ring-down, or of tones that are switched on."""
    if window.fixed or not any(map(can_ring, fitter.model.families)):
        return None
    start = onset(fitter, outline, window)
    if start is None or start == window.start:
        return None
    found = fitter.attempted(Window(start, window.stop - start, "to begin at the onset"))
    places, sizes = outline.within(window)
    waited = sizes[places < start].mean() < sizes.mean() / 2
    switched_on = found and waited and found.size and found.family.is_tone
    return found if found and (switched_on or found.rings_down) else None
