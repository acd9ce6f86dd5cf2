"""Keep to one harmonic, under one number, through a series of like calls."""

from dataclasses import replace

import numpy as np

from chirplike.audio.events.sound import CALL, Sound, columns
from chirplike.audio.events.spectrogram import Band

_LIKE = 1.12  # the ratio of two like calls' frequencies: two semitones
_NEIGHBOURS = 100  # calls on each side that have a vote
_TRACE = 0.01  # of the energy: weaker partials may be the recorder's own
_FOLLOWED_SNR = 100.0  # that a harmonic needs, if it is not the call's loudest


def with_one_harmonic(sounds: list[Sound], bands: list[Band]) -> list[Sound]:
    """Each sound's harmonic has to lie in its own band."""
    found = list(sounds)
    places = [index for index, s in enumerate(sounds) if s.verdict == CALL and s.harmonic]
    calls = _numbered_alike([sounds[index] for index in places])
    fundamentals, order = columns(calls, "fundamental")[0], np.arange(len(calls))
    order = order[np.argsort(fundamentals, kind="stable")]
    breaks = np.flatnonzero(fundamentals[order][1:] > _LIKE * fundamentals[order][:-1])
    for series in np.split(order, breaks + 1) if calls else ():
        shares = np.array([calls[each].shares for each in series])
        frequencies = np.outer(fundamentals[series], np.arange(1, shares.shape[1] + 1))
        lows, highs = np.array([bands[places[each]] for each in series]).T[:, :, None]
        is_inside = (lows <= frequencies) & (frequencies <= highs)
        main = int((shares * is_inside).sum(axis=0).argmax())
        for each, own, inside in zip(series, shares, is_inside[:, main], strict=True):
            call = calls[each]
            is_heard = call.snr * own[main] > _FOLLOWED_SNR * own[call.harmonic - 1]
            found[places[each]] = replace(call, harmonic=main + 1) if is_heard and inside else call
    return found


def _numbered_alike(calls: list[Sound]) -> list[Sound]:
    """A faint call shows one partial only, and a clipped one too many. The louder have more say."""
    fundamentals, numbers, snr = columns(calls, "fundamental", "harmonic", "snr")
    ridges, found = np.log(fundamentals * numbers), []
    for index, call in enumerate(calls):
        near = slice(max(index - _NEIGHBOURS, 0), index + _NEIGHBOURS + 1)
        is_like = np.abs(ridges[near] - ridges[index]) < np.log(_LIKE)
        number = int(np.bincount(numbers[near].astype(int), is_like * np.log(snr[near])).argmax())
        # Each partial's number in the series of the vote, where it has one.
        orders = np.arange(1, len(call.shares) + 1) * number / call.harmonic
        fits = (orders % 1 == 0) & (orders <= len(orders))
        if number != call.harmonic and np.array(call.shares) @ ~fits < _TRACE:
            shares = np.zeros(len(orders))
            shares[orders[fits].astype(int) - 1] = np.array(call.shares)[fits]
            fundamental = call.fundamental * call.harmonic / number
            call = replace(call, fundamental=fundamental, shares=tuple(shares), harmonic=number)
        found.append(call)
    return found
