"""Trills: runs of evenly spaced pulses, within one call or over several."""

from collections.abc import Iterator

import numpy as np

from chirplike.audio.events.sound import Sound

_FEWEST = 5  # pulses; four like intervals in a row are rare by chance
_EVEN = 1.15  # the ratio of two neighbouring intervals. A tiring or cooling animal drifts far less
_FILLED = 0.2  # of the time. Calls that are further apart are heard one by one


def trills(calls: list[Sound], rate: float) -> dict[int, dict[str, float]]:
    """For the place of each call that is part of a trill, the columns that describe that trill."""
    spans = [np.add(call.first, call.pulses or [(0, call.length)]) for call in calls]
    owners = np.repeat(np.arange(len(calls)), [len(each) for each in spans])
    firsts, stops = np.vstack([np.zeros((0, 2)), *spans]).T
    counts, found, number = np.bincount(owners), dict[int, dict[str, float]](), 0
    for run in _even_runs(times := (firsts + stops) / 2):
        places, taken = np.unique(owners[run], return_counts=True)
        # A noise has many dips, and some of them are even.
        places = [x for x in places[2 * taken > counts[places]].tolist() if x not in found]
        intervals = np.diff(times[run])
        if not places or np.mean(stops[run] - firsts[run]) < _FILLED * intervals.mean():
            continue
        # The ends' errors alone move the mean interval, as much as each moves one interval.
        error = max(intervals.std(ddof=1), 1.0) / len(intervals) / intervals.mean()
        hz = rate / intervals.mean()
        row = {"trill": number, "pulses": len(intervals) + 1, "pulse_rate_hz": hz}
        found |= dict.fromkeys(places, row | {"pulse_rate_hz_se": hz * error})
        number += 1
    return found


def _even_runs(times: np.ndarray) -> Iterator[slice]:
    steps = np.abs(np.diff(np.log(np.maximum(np.diff(times), 1))))
    is_even = np.diff(steps < np.log(_EVEN), prepend=False, append=False)
    for first, stop in np.flatnonzero(is_even).reshape(-1, 2):
        if stop + 2 - first >= _FEWEST:
            yield slice(first, stop + 2)
