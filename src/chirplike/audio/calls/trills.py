"""Trills: runs of evenly spaced pulses, within one call or over several."""

import numpy as np

from chirplike.audio.events.pulses import even_runs
from chirplike.audio.events.sound import Sound

_FILLED = 1 / 15  # of the time. Calls that are further apart are heard one by one


def trills(calls: list[Sound], rate: float) -> dict[int, dict[str, float]]:
    """For the place of each call that is part of a trill, the columns that describe that trill."""
    pulses = [np.add(x.pulses or [(x.length / 2, x.length)], [x.first, 0]) for x in calls]
    owners = np.repeat(np.arange(len(calls)), [len(each) for each in pulses])
    times, lengths = np.vstack([np.zeros((0, 2)), *pulses]).T
    counts, found, number = np.bincount(owners), dict[int, dict[str, float]](), 0
    for run in even_runs(times):
        owned, taken = np.unique(owners[run], return_counts=True)
        # A noise has many dips, and some of them are even.
        places = [x for x in owned[2 * taken > counts[owned]].tolist() if x not in found]
        intervals = np.diff(times[run])
        if not places or lengths[run].mean() < _FILLED * intervals.mean():
            continue
        # As if each interval were the animal's own choice, which is the wider error.
        error = intervals.std(ddof=1) / len(intervals) ** 0.5 / intervals.mean()
        hz = rate / intervals.mean()
        row = {"trill": number, "pulses": len(intervals) + 1, "pulse_rate_hz": hz}
        found |= dict.fromkeys(places, row | {"pulse_rate_hz_se": hz * error})
        number += 1
    return found
