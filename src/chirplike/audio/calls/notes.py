"""Follow a tonal call's notes, and fit a contour to each."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from chirplike.audio.calls.call import Box, Call, Units
from chirplike.audio.calls.contour import Contour, fit_contour
from chirplike.audio.calls.quality import has_echo
from chirplike.audio.calls.tonal import measure_tonal
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.trace import Trace
from chirplike.models.ridges.follower import Ridge

# Heights above the background, in dB, and the share of a ridge's length that is then fitted on each
# side of it. A faint call goes on well past the point where its ridge is lost.
_SURROUND = (15.0, 35.0), (0.7, 0.15)
_NOTE_FRAMES, _MOST_PIECES = 150, 21  # more frames may bend more often than one spline can
_LATE = 0.25  # of a sound's length that may precede its contour, or the tone is only a part of it
_HELD = 0.6  # of its energy that the contour has to span


def measure_notes(
    scene: Scene, sound: Sound, others: list[Sound], around: range, box: Box | None, units: Units
) -> Call | None:
    """The call, unless its contour is vague or misses much of it."""
    assert sound.trace
    trace = sound.trace.moved(sound.first, 1 / scene.unit)
    notes = [own for note in trace.notes if len((own := note.within(around)).times)]
    frequencies, weights = np.hstack([(note.frequencies, note.powers) for note in notes])
    ratio = sound.harmonic / max(
        round(frequencies @ weights / weights.sum() / sound.fundamental), 1
    )
    notes = [note.times_ratio(ratio) for note in notes]
    within = _inside(notes, box, trace.window) if box else around
    contours = _contours(scene, trace, notes, sound, others, around)
    call = measure_tonal(contours, partial(trace.whole, ratio), within, units)
    is_late = call.start - sound.first > _LATE * sound.length + trace.window
    # A selection may hold a whole phrase, so what follows the contour is no mere echo.
    is_late |= bool(box) and sound.stop - call.end > _LATE * sound.length + trace.window
    is_between = (
        np.abs(2 * trace.times - call.start - call.end) < call.end - call.start + trace.window
    )
    is_held = trace.energy @ is_between > _HELD
    if is_late or not is_held or not call.is_possible(units.rate):
        return None
    row = call.row | {
        "harmonic": sound.harmonic,
        "fundamental_hz": call.row["centre_hz"] / sound.harmonic,
        "fundamental_hz_se": call.row["centre_hz_se"] / sound.harmonic,
    }
    return replace(call, row=row, has_echo=has_echo(trace, call, around))


def _contours(
    scene: Scene,
    trace: Trace,
    notes: list[Ridge],
    sound: Sound,
    others: list[Sound],
    around: range,
) -> list[Contour]:
    share = np.interp(10 * np.log10(sound.snr), *_SURROUND)
    middles = [(one.times[-1] + other.times[0]) // 2 for one, other in pairwise(notes)]
    contours = []
    for note, limits in zip(notes, pairwise([around.start, *middles, around.stop]), strict=True):
        spare = round(share * np.ptp(note.times)) + trace.window // 2
        first, stop = np.clip([note.times[0] - spare, note.times[-1] + spare], *limits)
        pieces = note.pieces(min(-(-len(note.times) // _NOTE_FRAMES), _MOST_PIECES))
        seams = [first, *(piece.times[0] for piece in pieces[1:]), stop]
        for piece, span in zip(pieces, pairwise(seams), strict=True):
            along, room = trace.noise_at(piece.frequencies), _room(piece, sound, others)
            contours.append(
                fit_contour(scene.samples, range(*span), piece, along, trace.window, room)
            )
    return contours


def _room(ridge: Ridge, sound: Sound, others: list[Sound]) -> float:
    """The frequency from a ridge to the nearest harmonic, or to another animal."""
    low, high = ridge.frequencies.min(), ridge.frequencies.max()
    rivals = [other for other in others if sound.gap(other) < 0 and sound.apart(other) > 1]
    rooms = [max(low - other.high, other.low - high) for other in rivals]
    rooms += [low / sound.harmonic] * int(np.count_nonzero(sound.shares) > 1)
    return min((room for room in rooms if room > low / 20), default=np.inf)


def _inside(notes: list[Ridge], box: Box, window: int) -> range:
    """The part of a box's time from where the notes enter its band to where they leave it."""
    (span, (low, high)), spare = box, 1 / window
    times, frequencies = np.hstack([(note.times, note.frequencies) for note in notes])
    inside = np.flatnonzero((frequencies > low - spare) & (frequencies < high + spare))
    first = times[inside.min() - 1] if inside.min() else span.start
    stop = times[inside.max() + 1] if inside.max() + 1 < len(times) else span.stop
    return range(int(max(first, span.start)), int(min(stop, span.stop)))
