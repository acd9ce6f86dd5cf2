"""Follow a tonal call's notes, and fit a contour to each."""

import math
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
from chirplike.models.ridges.follower import HOPS_PER_WINDOW, Ridge

# Heights above the background, in dB, and the share of a ridge's length that is then fitted on each
# side of it. A faint call goes on well past the point where its ridge is lost.
_SURROUND = (15.0, 35.0), (0.7, 0.15)
# A ridge that is longer, or goes back and forth over more bins, bends more than one spline can.
_NOTE_FRAMES, _NOTE_BINS = 150, 40
_MOST_PIECES, _FEWEST = 21, 40  # and the frames that each needs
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
    spares = [_spare(note, sound, trace.window) for note in (notes[0], notes[-1])]
    if _misses(notes[0].times[0] - spares[0], notes[-1].times[-1] + spares[1], sound, trace, box):
        return None
    contours = _contours(scene, trace, notes, sound, others, around)
    call = measure_tonal(contours, partial(trace.whole, ratio), within, units)
    if _misses(call.start, call.end, sound, trace, box) or not call.is_possible(units.rate):
        return None
    row = call.row | {
        "harmonic": sound.harmonic,
        "fundamental_hz": call.row["centre_hz"] / sound.harmonic,
        "fundamental_hz_se": call.row["centre_hz_se"] / sound.harmonic,
    }
    return replace(call, row=row, has_echo=has_echo(trace, call, around))


def _misses(start: float, end: float, sound: Sound, trace: Trace, box: Box | None) -> bool:
    """Whether a contour between these times leaves out much of the sound."""
    # A selection may hold a whole phrase, so what follows the contour is no mere echo.
    left = max(start - sound.first, sound.stop - end if box else 0)
    is_between = np.abs(2 * trace.times - start - end) < end - start + trace.window
    return bool(left > _LATE * sound.length + trace.window or trace.energy @ is_between <= _HELD)


def _spare(note: Ridge, sound: Sound, window: int) -> int:
    share = np.interp(10 * math.log10(sound.snr), *_SURROUND)
    return round(share * (note.times[-1] - note.times[0])) + window // 2


def _contours(
    scene: Scene,
    trace: Trace,
    notes: list[Ridge],
    sound: Sound,
    others: list[Sound],
    around: range,
) -> list[Contour]:
    middles = [(one.times[-1] + other.times[0]) // 2 for one, other in pairwise(notes)]
    contours = []
    for note, limits in zip(notes, pairwise([around.start, *middles, around.stop]), strict=True):
        spare = _spare(note, sound, trace.window)
        first, stop = np.clip([note.times[0] - spare, note.times[-1] + spare], *limits)
        path = trace.window * note.frequencies[::HOPS_PER_WINDOW]
        back_and_forth = np.abs(np.diff(path)).sum() - np.ptp(path)
        count = max(len(note.times) / _NOTE_FRAMES, back_and_forth / _NOTE_BINS)
        pieces = note.pieces(min(math.ceil(count), _MOST_PIECES, len(note.times) // _FEWEST + 1))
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
