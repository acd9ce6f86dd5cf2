"""Judge each sound beside the others: a call, or an echo, a faint scrap or a noise."""

from dataclasses import replace

import numpy as np

from chirplike.audio.events.grouping import STEP
from chirplike.audio.events.sound import CALL, CUT, DISTANT, ECHO, FAINT, NOISE, Sound, columns

LEAST_EVIDENCE = 90.0  # a weaker sound has no edges
LIKE_PITCH = 1.4  # the ratio within which two calls' frequencies are alike
# An echo has travelled further. Air takes at least 0.5 dB per metre at 30 kHz and more above, and
# a wood or a room dies away at a like rate for audible calls.
_LOSS_DB, _LOSS_DB_PER_S, _LOSS_HZ = 6.0, 150.0, 30e3
_DOPPLER = 1.1  # the most by which flight and the spectrogram's blur shift an echo
# Breath, a call's own feet and distant neighbours lie this far below a call that they touch, and
# by so much more at the distance of its own length.
_SHADOW_DB = 8.0, 20.0
_NEIGHBOURS = 64  # sounds on each side that are compared with one
_SURE = 3000.0  # of evidence: a weaker sound needs to be tonal, or like those that are sure
_LIKE_LENGTH = 3.0
_USUAL = 0.1  # of them, since a few may be loud noises themselves
_KINDS = 2000  # sure calls that a doubtful sound is compared with
_BOUT = 10  # calls in a row
_DISTANT_DB, _EMPTY_DB = 24.0, 6.0  # 16 times as far away, and a range of levels between with none
_SCRAP = 0.25  # of the usual length


def worth_a_look(sounds: list[Sound], rate: float) -> list[bool]:
    """Not those that are echoes or lie in a shadow, however tonal they are."""
    order = np.argsort(columns(sounds, "first")[0], kind="stable")
    judged = without_shadows([replace(sounds[i], contrast=np.inf) for i in order], rate)
    return [judged[place].verdict == CALL for place in np.argsort(order)]


def without_shadows(sounds: list[Sound], rate: float) -> list[Sound]:
    """What follows a louder sound in its band is its echo. What lies close to one is faint."""
    names = "first", "stop", "low", "high", "level", "evidence", "foot"
    firsts, stops, lows, highs, levels, evidence, feet = columns(sounds, *names)
    levels, evidence, found = 10 * np.log10(levels), 10 * np.log10(evidence), list(sounds)
    places = np.flatnonzero([sound.verdict == CALL for sound in sounds])
    for order, index in enumerate(places):
        sound, near = sounds[index], places[max(order - _NEIGHBOURS, 0) : order + _NEIGHBOURS + 1]
        near = near[feet[near] >= sound.foot]  # what lies in a lower band was counted as background
        loss = _LOSS_DB_PER_S * max(sound.low * rate / _LOSS_HZ, 1.0)
        delay_s = (sound.stop - stops[near]) / rate
        is_alike = (lows[near] < _DOPPLER * sound.centre) & (sound.centre < _DOPPLER * highs[near])
        is_louder = levels[near] - levels[index] > _LOSS_DB + loss * delay_s
        gaps = np.maximum(np.maximum(firsts[near] - sound.stop, sound.first - stops[near]), 0)
        shadow = _SHADOW_DB[0] + _SHADOW_DB[1] * np.sqrt(gaps / (stops[near] - firsts[near]))
        if sound.is_clearly_tonal:  # another animal, if it keeps to another band
            apart = np.maximum(lows[near] / sound.high, sound.low / highs[near])
            shadow = np.maximum(shadow, sum(_SHADOW_DB) * (apart > np.where(gaps, STEP, 1.0)))
        if (is_alike & is_louder & (delay_s > 0) & (near < index)).any():
            found[index] = replace(sound, verdict=ECHO)
        elif sound.evidence < LEAST_EVIDENCE or (evidence[index] < evidence[near] - shadow).any():
            found[index] = replace(sound, verdict=FAINT)
    return found


def without_noise(sounds: list[Sound]) -> list[Sound]:
    """A harsh sound is a call, unless it is a hiss, or is weak and unlike the sure calls."""
    calls = [sound for sound in sounds if sound.verdict == CALL]
    least = min(_SURE, max((sound.evidence for sound in calls), default=0) / 10)
    sure = [sound for sound in calls if sound.is_clearly_tonal or sound.evidence > least]
    sure = sure[:: len(sure) // _KINDS + 1]
    centres, lengths, feet = np.log(columns(sure, "centre", "length", "low"))
    feet = np.minimum(feet, np.log([sound.fundamental or 1 for sound in sure]))
    tonal = [sound for sound in sure if sound.is_clearly_tonal]
    lows, highs, evidence = columns(tonal, "low", "high", "evidence")

    def is_noise(sound: Sound) -> bool:
        if sound.verdict != CALL or sound.is_clearly_tonal:
            return False
        fills_spectrum = sound.low < 0.03 and sound.high > 0.47 and sound.centre > 0.2
        is_alike = np.abs(centres - np.log(sound.centre)) < np.log(LIKE_PITCH)
        is_alike &= np.abs(lengths - np.log(sound.length)) < np.log(_LIKE_LENGTH)
        is_alike &= feet - np.log(sound.low) < np.log(LIKE_PITCH)  # rustling reaches lower
        is_usual = is_alike.sum() > _USUAL * len(sure)
        # As rustling is, below a mouse's whistles.
        shares_band = (lows < sound.centre) & (sound.centre < highs)
        shares_band |= (sound.low < lows) & (highs < sound.high)
        is_aside = not shares_band.any() and np.count_nonzero(evidence > sound.evidence) >= 3
        return bool(fills_spectrum or is_aside or not (is_usual or sound.evidence > least))

    return [replace(sound, verdict=NOISE) if is_noise(sound) else sound for sound in sounds]


def without_neighbours(sounds: list[Sound]) -> list[Sound]:
    """A bout that stays far below the main caller, in its band, is that of a distant animal.

    A bat that comes and goes is heard at every level between, and is left alone.
    """
    calls = [sound for sound in sounds if sound.verdict == CALL]
    levels, centres, lows, highs = columns(calls, "level", "centre", "low", "high")
    levels, spare = 10 * np.log10(levels), len(calls) // 50
    lower = np.sort(levels)[: len(calls) // 2 + 1]
    steps = lower[spare + 1 :] - lower[: max(len(lower) - spare - 1, 0)]
    if len(calls) < 2 * _BOUT or steps[_BOUT - 1 :].max(initial=0) < _EMPTY_DB:
        return sounds
    place = _BOUT - 1 + int(steps[_BOUT - 1 :].argmax())
    limit = lower[place] + steps[place] / 2
    is_near = levels > limit
    band = np.median(lows[is_near]) / LIKE_PITCH, np.median(highs[is_near]) * LIKE_PITCH
    is_far = ~is_near & (band[0] < centres) & (centres < band[1])
    has_bout = np.convolve(is_far, np.ones(_BOUT), "valid").max() == _BOUT
    if not has_bout or np.median(levels[is_near]) - np.median(levels[is_far]) < _DISTANT_DB:
        return sounds
    far = {call for call, is_so in zip(calls, is_far, strict=True) if is_so}
    return [replace(sound, verdict=DISTANT) if sound in far else sound for sound in sounds]


def without_scraps(sounds: list[Sound]) -> list[Sound]:
    """A gap or an end may leave too little of a call to measure."""
    whole = [sound.length for sound in sounds if sound.verdict == CALL and not sound.is_cut]
    least = _SCRAP * np.median(whole) if whole else 0
    return [
        replace(s, verdict=CUT) if s.verdict == CALL and s.is_cut and s.length < least else s
        for s in sounds
    ]
