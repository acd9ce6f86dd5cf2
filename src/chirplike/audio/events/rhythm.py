"""Correct verdicts by the rhythm of the calls around them."""

from dataclasses import replace

import numpy as np

from chirplike.audio.events.grouping import STEP
from chirplike.audio.events.sound import CALL, ECHO, FAINT, Sound, columns
from chirplike.audio.events.verdicts import LEAST_EVIDENCE, LIKE_PITCH

_AROUND = 4  # calls on each side that tell the usual break
_ODD = 1 / 4  # of the usual break; even a bat that calls in pairs leaves half
_GROUND_S = 0.01  # the longest delay of an echo off the ground, which may be louder than the call
_BEAT = 0.6  # of the usual interval, on both sides. An echo halfway between two calls has 0.5
_SOFTEST = 1 / 30  # of a neighbour's power: a bat that turns its head loses 15 dB


def without_odd_breaks(sounds: list[Sound], rate: float, may_join: bool) -> list[Sound]:
    """A break that is far shorter than those around it is within a call, or before its echo."""
    found = dict(enumerate(sounds))
    places = [index for index, sound in found.items() if sound.verdict == CALL]
    firsts, stops = columns([sounds[index] for index in places], "first", "stop")
    breaks, lengths = firsts[1:] - np.maximum.accumulate(stops)[:-1], stops - firsts
    last = places[0] if places else 0
    for order, index in enumerate(places[1:]):
        earlier, sound = found[last], found[index]
        usual = min((side.max() for side in _sides(breaks, order, 1) if len(side) > 1), default=0)
        others = np.concatenate(_sides(lengths, order, 2))
        gap, delay = sound.first - earlier.stop, sound.first - earlier.first
        is_odd = gap < _ODD * usual and sound.apart(earlier) < (STEP if gap > 0 else 1)
        # Two whole calls may also be close, if an echo fills the break.
        is_part = is_odd and delay + sound.length < 1.3 * others.max(initial=0)
        is_part = is_part and min(earlier.length, sound.length) < 2 / 3 * np.median(others)
        if may_join and is_part and gap < max(earlier.length, sound.length) / 3:
            found[last] = earlier.joined(found.pop(index))
        elif is_odd and sound.apart(earlier) < 1 and delay < min(_GROUND_S * rate, _ODD * usual):
            found[index] = replace(sound, verdict=ECHO)
        else:
            last = index
    return list(found.values())


def with_missed_beats(sounds: list[Sound]) -> list[Sound]:
    """A softer sound that fills a missing beat of a series, and is like its calls, is one."""
    calls, found = [sound for sound in sounds if sound.verdict == CALL], list(sounds)
    (firsts,) = columns(calls, "first")
    intervals, last = np.diff(firsts), -np.inf
    for index, sound in enumerate(sounds):
        if sound.verdict in (ECHO, FAINT) and sound.evidence > LEAST_EVIDENCE:
            after = int(np.searchsorted(firsts, sound.first))
            sides = _sides(intervals, after - 1, 1)
            usual = min((np.median(side) for side in sides if len(side) > 2), default=np.inf)
            room = (firsts[after : after + 1] - sound.first).min(initial=np.inf)
            is_alike = any(_are_alike(sound, call) for call in calls[max(after - 2, 0) : after + 2])
            if is_alike and min(sound.first - last, room) > _BEAT * usual:
                found[index] = replace(sound, verdict=CALL)
        if found[index].verdict == CALL:
            last = sound.first
    return found


def _sides(values: np.ndarray, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The values before and after `count` of them."""
    return values[max(first - _AROUND, 0) : max(first, 0)], values[first + count :][:_AROUND]


def _are_alike(sound: Sound, call: Sound) -> bool:
    return (
        1 / 2 < sound.length / call.length < 2
        and 1 / LIKE_PITCH < sound.centre / call.centre < LIKE_PITCH
        and sound.level > _SOFTEST * call.level
    )
