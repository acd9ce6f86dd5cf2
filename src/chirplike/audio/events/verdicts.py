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
_NEIGHBOURS = 64  # sounds on each side that are compared with one, at least
_SURE = 3000.0  # of evidence: a weaker sound needs to be tonal, or like those that are sure
_LIKE_LENGTH = 3.0
_USUAL = 0.1  # of them, since a few may be loud noises themselves
_KINDS = 2000  # sure calls that a doubtful sound is compared with
_BOUT = 10  # calls in a row
_DISTANT_DB, _EMPTY_DB = 24.0, 6.0  # 16 times as far away, and a range of levels between with none
_SCRAP = 0.25  # of the usual length


def without_shadows(sounds: list[Sound], rate: float) -> list[Sound]:
    verdicts = shadowed(sounds, rate, [sound.is_clearly_tonal for sound in sounds])
    return [
        s if x == s.verdict else replace(s, verdict=x)
        for s, x in zip(sounds, verdicts, strict=True)
    ]


def shadowed(sounds: list[Sound], rate: float, are_tonal: list[bool]) -> list[str]:
    """What follows a louder sound in its band is its echo. What lies close to one is faint."""
    found = np.array([sound.verdict for sound in sounds], object)
    order = np.argsort(columns(sounds, "first")[0], kind="stable")
    order = order[found[order] == CALL]
    names = "first", "stop", "low", "high", "centre", "level", "evidence", "foot"
    table = np.array([*columns(sounds, *names), are_tonal])[:, order]
    table[5:7] = 10 * np.log10(table[5:7])
    for done in range(0, len(order), _NEIGHBOURS):
        own, near = (
            slice(done, done + _NEIGHBOURS),
            slice(max(done - _NEIGHBOURS, 0), done + 2 * _NEIGHBOURS),
        )
        first, stop, low, high, centre, level, energy, foot, is_tonal = table[:, own, None]
        firsts, stops, lows, highs, _, levels, energies, feet, _ = table[:, near]
        counts = feet >= foot  # what lies in a lower band was counted as background
        delay_s = (stop - stops) / rate
        loss = _LOSS_DB + _LOSS_DB_PER_S * np.maximum(low * rate / _LOSS_HZ, 1.0) * delay_s
        is_echo = (lows < _DOPPLER * centre) & (centre < _DOPPLER * highs) & (levels - level > loss)
        is_echo &= counts & (delay_s > 0) & (firsts <= first)
        gaps = np.maximum(np.maximum(firsts - stop, first - stops), 0)
        shadow = _SHADOW_DB[0] + _SHADOW_DB[1] * np.sqrt(gaps / (stops - firsts))
        # A clear tone is another animal's, if it keeps to another band.
        is_apart = np.maximum(lows / high, low / highs) > np.where(gaps, STEP, 1.0)
        shadow = np.maximum(shadow, sum(_SHADOW_DB) * is_apart * is_tonal)
        least = np.max(energies - shadow, 1, where=counts, initial=10 * np.log10(LEAST_EVIDENCE))
        found[order[own][energy[:, 0] < least]] = FAINT
        found[order[own][is_echo.any(axis=1)]] = ECHO
    return found.tolist()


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
        is_hiss = (
            sound.low < 0.03 and sound.high > 0.47 and sound.centre > 0.2 and not sound.has_ridge
        )
        is_alike = np.abs(centres - np.log(sound.centre)) < np.log(LIKE_PITCH)
        is_alike &= np.abs(lengths - np.log(sound.length)) < np.log(_LIKE_LENGTH)
        is_alike &= feet - np.log(sound.low) < np.log(LIKE_PITCH)  # rustling reaches lower
        is_usual = is_alike.sum() > _USUAL * len(sure)
        # As rustling is, below a mouse's whistles.
        shares_band = (lows < sound.centre) & (sound.centre < highs)
        shares_band |= (sound.low < lows) & (highs < sound.high)
        is_aside = not shares_band.any() and np.count_nonzero(evidence > sound.evidence) >= 3
        return bool(is_hiss or is_aside or not (is_usual or sound.evidence > least))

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
