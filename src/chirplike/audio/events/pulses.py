"""The pulses of a sound, from its envelope, which shows breaks that a spectrogram blurs away."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.patches import DIP, EDGE, dips
from chirplike.audio.events.sound import Sound

# Smoothing over so many cycles leaves no dip in the beat of harmonics up to the twelfth.
_CYCLES = 1.5
_FADES = 0.4  # over its band: too brief a time for the band to hold a pulse
_FEWEST = 5  # pulses; four like intervals in a row are rare by chance
_EVEN = 1.15  # the ratio of two neighbouring intervals. A tiring or cooling animal drifts far less
_HEARD = 4.0  # over the background, which smoothed noise seldom reaches
_BREAK = 2.0  # times the pulses beside it, from where no one would call a break part of one note


def even_runs(times: np.ndarray) -> Iterator[slice]:
    """Those of pulses that are evenly spaced."""
    if len(times) < _FEWEST:
        return
    steps = np.abs(np.diff(np.log(np.maximum(np.diff(times), 1))))
    is_even = np.diff(steps < np.log(_EVEN), prepend=False, append=False)
    for first, stop in np.flatnonzero(is_even).reshape(-1, 2):
        if stop + 2 - first >= _FEWEST:
            yield slice(first, stop + 2)


def in_pulses(sound: Sound, stft: EventStft, hold: float | None) -> list[Sound]:
    """The sound with the times of its pulses, or its parts if a break is too long to hold."""
    step, power = stft.envelope(max(_CYCLES / sound.centre, _FADES / (sound.high - sound.low)))
    least = max(EDGE * power.max(), _HEARD)
    first, found = dips(np.maximum(power, least / 10))
    peaks = [peak for peak in [first, *(peak for _, peak in found)] if power[peak] > least]
    # The skirt of a neighbour may reach in at an end.
    peaks = [x for x in peaks if 2 < x < len(power) - 3 or power[x] > DIP * power.max()]
    if not peaks:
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
    centres = seams[:-1] + np.array([x @ np.arange(len(x)) / x.sum() for x in parts])
    pulses = step * np.column_stack([centres, lengths])
    is_trill = hold is None and next(even_runs(centres), None) == slice(0, len(centres))
    if is_trill or not len(cuts):
        return [replace(sound, pulses=tuple(map(tuple, pulses)))]
    sounds = []
    for a, b in pairwise([0, *cuts, len(peaks)]):
        own, start = power[seams[a] : seams[b]], int(step * firsts[a])
        height, share = own.max() / power.max(), own.sum() / power.sum()
        sounds.append(
            replace(
                sound,
                first=sound.first + start,
                stop=sound.first + min(int(step * stops[b - 1]) + 1, sound.length),
                level=sound.level * height,
                snr=1 + sound.snr * height,
                evidence=sound.evidence * share,
                pulses=tuple(map(tuple, pulses[a:b] - [start, 0])),
            )
        )
    return sounds
