"""Follow a tonal call's notes, and fit a contour to each."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from chirplike.audio.calls.call import Box, Call, Units
from chirplike.audio.calls.contour import Contour, fit_contour
from chirplike.audio.calls.quality import has_echo, repeats
from chirplike.audio.calls.tonal import measure_tonal
from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound
from chirplike.models.ridges.follower import HOPS_PER_WINDOW, Ridge

# Heights above the background, in dB, and the share of a ridge's length that is then fitted on each
# side of it. A faint call goes on well past the point where its ridge is lost.
_SURROUND = (15.0, 35.0), (0.7, 0.15)
_NOTE_FRAMES, _MOST_PIECES = 200, 16  # more frames may bend more often than one spline can
_VAGUE = 0.01  # of the frequency; a call at the limit of detection is known five times better
_LATE = 0.25  # of a sound's length that may precede its contour, or the tone is only a part of it
_HELD = 0.6  # of its energy that the contour has to span
_ECHO_FRAMES = 12, 24


def measure_notes(
    scene: Scene, sound: Sound, others: list[Sound], around: range, box: Box | None, units: Units
) -> Call | None:
    """The call, unless its contour is vague or misses much of it."""
    stft = scene.stft(sound, around)
    notes = stft.notes()
    frequencies, weights = np.hstack([(note.frequencies, note.powers) for note in notes])
    number = max(round(np.average(frequencies, weights=weights) / sound.fundamental), 1)
    if np.count_nonzero(sound.shares) > 1:
        notes = stft.notes(((np.flatnonzero(sound.shares) + 1) / number).tolist())
    notes = [note.times_ratio(sound.harmonic / number) for note in notes]
    within = _inside(notes, box, stft.window) if box else around
    call = measure_tonal(_contours(scene, stft, notes, sound, others, around), within, units)
    is_vague = np.nanmedian(call.points["frequency_hz_se"]) > _VAGUE * call.row["centre_hz"]
    is_late = call.start - sound.first > _LATE * sound.length + stft.window
    # A selection may hold a whole phrase, so what follows the contour is no mere echo.
    is_late |= bool(box) and sound.stop - call.end > _LATE * sound.length + stft.window
    is_held = stft.share_between(call.start, call.end) > _HELD
    if is_vague or is_late or not is_held or not call.is_possible(units.rate):
        return None
    row = call.row | {
        "harmonic": sound.harmonic,
        "fundamental_hz": call.row["centre_hz"] / sound.harmonic,
        "fundamental_hz_se": call.row["centre_hz_se"] / sound.harmonic,
    }
    echoes = repeats(notes, stft.window) or has_echo(scene, stft, call, units.rate, sound.harmonic)
    return replace(call, row=row, has_echo=echoes)


def _contours(
    scene: Scene,
    stft: EventStft,
    notes: list[Ridge],
    sound: Sound,
    others: list[Sound],
    around: range,
) -> list[Contour]:
    share = np.interp(10 * np.log10(sound.snr), *_SURROUND)
    noise = np.maximum(stft.background, _echoes(stft, notes[-1])).astype(float)
    middles = [(one.times[-1] + other.times[0]) // 2 for one, other in pairwise(notes)]
    contours = []
    for note, limits in zip(notes, pairwise([around.start, *middles, around.stop]), strict=True):
        spare = round(share * np.ptp(note.times)) + stft.window // 2
        first, stop = np.clip([note.times[0] - spare, note.times[-1] + spare], *limits)
        pieces = note.pieces(min(-(-len(note.times) // _NOTE_FRAMES), _MOST_PIECES))
        seams = [first, *(piece.times[0] for piece in pieces[1:]), stop]
        for piece, span in zip(pieces, pairwise(seams), strict=True):
            along, room = noise[stft.cells(piece)[1]], _room(piece, sound, others)
            contours.append(
                fit_contour(scene.samples, range(*span), piece, along, stft.window, room)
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


def _echoes(stft: EventStft, last: Ridge) -> np.ndarray:
    """The power in each bin just after a call. Those echoes were already there as it ended."""
    frames = stft.cells(last)[0]
    first = frames[-1] + HOPS_PER_WINDOW + len(frames) // 6  # past the call's own foot
    after = stft.heights[first : first + _ECHO_FRAMES[1]]
    if len(after) < _ECHO_FRAMES[0]:
        return stft.background
    # So few frames of plain noise can show thrice its mean power by chance.
    return (np.median(after, axis=0) / np.log(2) - 2) * stft.background
