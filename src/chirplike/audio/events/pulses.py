"""The pulses of a sound, from its envelope, which shows breaks that a spectrogram blurs away."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.patches import EDGE, dips
from chirplike.audio.events.sound import Sound

# Smoothing over so many cycles leaves no dip in the beat of harmonics up to the twelfth.
_CYCLES = 1.5
_HEARD = 4.0  # over the background, which smoothed noise seldom reaches
_BREAK = 2.0  # times the pulses beside it, from where no one would call a break part of one note


def in_pulses(sound: Sound, stft: EventStft, hold: float | None) -> list[Sound]:
    """The sound with the times of its pulses, or its parts if a break is too long to hold."""
    step, power = stft.envelope(_CYCLES * max(1 / sound.centre, 1 / (sound.high - sound.low)))
    least = max(EDGE * power.max(), _HEARD)
    first, found = dips(np.maximum(power, least / 10))
    peaks = [peak for peak in [first, *(peak for _, peak in found)] if power[peak] > least]
    if len(peaks) < 2:
        return [sound]
    seams = [0, *(a + power[a:b].argmin() for a, b in pairwise(peaks)), len(power)]
    parts = [power[a:b] for a, b in pairwise(seams)]
    louds = [np.flatnonzero(x > max(EDGE * x.max(), _HEARD)) for x in parts]
    firsts, stops = (seams[:-1] + np.array([loud[i] for loud in louds]) - i for i in (0, -1))
    lengths = stops - firsts
    allowed = _BREAK * np.maximum(lengths[:-1], lengths[1:]) if hold is None else hold / step
    # Noise may hide a soft part, unless the edges on both sides stand above it.
    is_deep = EDGE * np.minimum(power[peaks[:-1]], power[peaks[1:]]) > 1
    cuts = 1 + np.flatnonzero(is_deep & (firsts[1:] - stops[:-1] > allowed))
    pulses = step * np.column_stack([firsts, stops])
    if not len(cuts):
        return [replace(sound, pulses=tuple(map(tuple, pulses)))]
    sounds = []
    for a, b in pairwise([0, *cuts, len(peaks)]):
        own, start = power[seams[a] : seams[b]], int(pulses[a, 0])
        height, share = own.max() / power.max(), own.sum() / power.sum()
        sounds.append(
            replace(
                sound,
                first=sound.first + start,
                stop=sound.first + min(int(pulses[b - 1, 1]) + 1, sound.length),
                level=sound.level * height,
                snr=1 + sound.snr * height,
                evidence=sound.evidence * share,
                pulses=tuple(map(tuple, pulses[a:b] - start)),
            )
        )
    return sounds
