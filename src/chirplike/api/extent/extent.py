"""Choose how much of a record to describe: all of it, or as much as the description holds for."""

from dataclasses import replace

from chirplike import models
from chirplike.api.extent.doubling import WORTH_GROWING, around, evident, forced, grown
from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.holding import FEW_WINDOWS, is_better
from chirplike.api.extent.onset import onset
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.stretch import Stretch
from chirplike.audio.windows.call import LOWEST_AUDIO_RATE
from chirplike.audio.windows.steady import default_length
from chirplike.core import limits
from chirplike.io.window import Window
from chirplike.models.select.shapes import can_ring
from chirplike.models.select.voices import is_nearly_one_tone

_LEFT = 0.1  # of the variance; tones that only imitate a series of calls leave more


def described(
    fitter: Fitter, outline: Outline, first: Window, whole: Window, calls: int
) -> Stretch:
    """`first` is the window that suits a voice or a call, and `whole` is all that may be used.

    If `first` holds a call, `calls` is how many the record has.
    """
    source = fitter.record.source
    most = int(fitter.most_samples / fitter.record.ratio)
    if whole.length > most:
        whole = replace(around(first, most, whole), why="as the most that can be fitted at once")
    # A slow series has no pitch that could change within a second, so it is not sampled first.
    if first.length == whole.length or source.time_unit or source.has_gaps:
        return _from_its_onset(fitter, outline, whole) or obeyed(fitter, whole)

    short = fitter.searched(first)
    few = whole.length <= FEW_WINDOWS * first.length
    if short.is_a_voice or fitter.model.has_pitch:
        if _may_ring_down(short, fitter):
            found = _longest(fitter, outline, short, whole)
            if found and found.rings_down:
                return found
    elif calls and not short.size:
        return short  # the silence around a call would not help
    elif calls > 1:
        # The beats of two tones come and go too, and so do the strokes on a bell.
        found = _longest(fitter, outline, short, whole) if few or not short.is_a_call else None
        is_whole = found and (found.rings_down or found.variances[0] < _LEFT * found.variances[1])
        return found if found and is_whole else short
    elif not (few or short.size) and outline.comes_and_goes:
        return short  # all that lasts through such a record is the recorder's own hum
    elif (few or not short.is_a_call) and (found := _longest(fitter, outline, short, whole)):
        return found
    if not short.size:
        return short.with_note("no steady tone stands out in all of the record either")
    # A quadratic is tied to its window's start, and a call is over within its window.
    return short if short.solution.order[1] or short.is_a_call else grown(fitter, short, whole)


def obeyed(fitter: Fitter, window: Window) -> Stretch:
    """All of a window. If it is too long to search for a pitch, its middle's is followed."""
    source, ratio, model = fitter.record.source, fitter.record.ratio, fitter.model
    long = window.length * ratio > limits.MAX_SAMPLES and source.times is None
    if long and (model.has_pitch or (model.name == models.AUTO and not source.time_unit)):
        size = default_length(source.rate, ratio)
        size = int(limits.MAX_SAMPLES / ratio) if source.time_unit else size
        middle = Window(window.start + (window.length - size) // 2, size)
        found = fitter.attempted(middle, thoroughly=True)
        if found and (found.is_a_voice or (model.has_pitch and found.size)):
            return forced(fitter, found, window)
    return fitter.searched(window)


def _may_ring_down(voice: Stretch, fitter: Fitter) -> bool:
    """A tone with weak overtones that fades, and that does not glide as a speaker's pitch does."""
    if fitter.settings.model != models.AUTO or not is_nearly_one_tone(voice.solution):
        return False
    (series,) = evident(voice).solution.components
    is_audio = (fitter.record.rate or LOWEST_AUDIO_RATE) >= LOWEST_AUDIO_RATE
    return bool(series.parameter("lambda1") < 0 and not (is_audio and series.parameter("beta")))


def _longest(fitter: Fitter, outline: Outline, short: Stretch, whole: Window) -> Stretch | None:
    """A weak tone, a beat or a slow ring-down shows only in all of the record, or of its sound."""

    def tried(window: Window | None) -> Stretch | None:
        if not window:
            return None
        found = _from_its_onset(fitter, outline, window) or fitter.attempted(window)
        return found if found and is_better(found, short) else None

    def part(window: Window | None, why: str) -> Window | None:
        if not window or window.start < whole.start or window.stop > whole.stop:
            return None
        margin, moved = short.window.length, whole.fixed and window.start != whole.start
        apart = WORTH_GROWING * margin <= window.length < whole.length - 3 * margin
        return replace(window, why=why) if apart and not moved else None

    everything = tried(whole)
    if everything and (everything.rings_down or everything.size < 2):
        return everything
    # Around a tone that stops, further components only build the silence.
    sound = tried(part(outline.sound_around(short.window), "as the whole of one sound"))
    if sound and not (everything and everything.size <= sound.size):
        return sound
    return everything or tried(part(outline.stroke_around(short.window), "as one stroke"))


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
