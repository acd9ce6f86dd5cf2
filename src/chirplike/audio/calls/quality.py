"""What makes a call's row unsafe."""

from itertools import pairwise

import numpy as np

from chirplike.audio.calls.call import Call
from chirplike.audio.events.event_stft import EventStft
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.models.ridges.follower import Ridge, powers

# Each doubt, and what it means for the row.
MEANINGS = {
    "band": "leaves the band that was searched",
    "echo": "an echo or another sound may be part of what was measured",
    "overlap": "another call sounds at the same time, at a like frequency",
    "clipped": "the recorder overloaded, which flattens it and moves its edges",
    "faint": "its edges lie under the noise, so its intervals are too short",
    "cut": "a gap or an end of the recording cuts it off, so only a part was measured",
}
FAINT_DB = 25.0  # of `snr_db`; the edges, 20 dB down, are then barely above the noise
NEAR = 1.2  # the ratio between two calls' bands, within which one may disturb the other
_STRAY = 10**-2.3  # of the call's peak power; half as much as at its edges
_BESIDE = 10.0  # times as much, outside its band, where it moves no edge
_TAIL = 0.15, 0.4  # of its length after its end, where a bell-shaped call is 33 dB down
_TAIL_POWER = 1e-3
_HEARD = 25.0  # over the background; noise alone does not reach it


def leaves(call: Call, band: Band, rate: float, window: int) -> bool:
    """A band that is read from a spectrum is blurred by about a bin."""
    low, high = (call.row[name] / rate for name in ("low_hz", "high_hz"))
    spare = 0 if call.points else 1 / window
    return bool(low < band[0] - spare or high > min(band[1] + spare, 0.5 - 1 / window))


def overlaps(sound: Sound, others: list[Sound]) -> bool:
    return any(sound.gap(other) < 0 and sound.apart(other) < NEAR for other in others)


def is_clipped(samples: np.ndarray) -> bool:
    """Whether more samples sit at an extreme than lie just below it, however coarse the steps."""
    for values in (samples, -samples):
        below = values[values < values.max()]
        near = min(values.max() - np.ptp(values) / 200, below.max(initial=-np.inf))
        if len(values) - len(below) > 2 + 2 * np.count_nonzero(below >= near):
            return True
    return False


def repeats(notes: list[Ridge], window: int) -> bool:
    """Whether a note repeats the last one's sweep, as its echo or the next harmonic would."""
    sweeps = [window * note.frequencies[[0, -1]] for note in notes]
    return any(
        np.diff(earlier) * np.diff(later) > 0
        and min(earlier.max(), later.max()) - max(earlier.min(), later.min())
        > max(np.ptp(later) / 2, 1)
        for earlier, later in pairwise(sweeps)
    )


def has_echo(scene: Scene, stft: EventStft, call: Call, rate: float, harmonic: int) -> bool:
    """Whether its fit leaves something loud in its band, or the sound goes on after it."""
    window, length = stft.window, call.end - call.start
    centres = range(stft.times[0], stft.times[-1] + 1, stft.hop)
    start = max(centres.start - window, 0)
    rest = scene.samples[start : centres.stop + window].copy()
    first, waveform = call.waveform
    rest[first - start :][: len(waveform)] -= waveform
    centres = range(centres.start - start, centres.stop - start, centres.step)
    left, whole = (powers(x, centres, window) for x in (rest, scene.samples[start:][: len(rest)]))

    bins = np.arange(left.shape[1])
    low, high = (call.row[name] / rate * window for name in ("low_hz", "high_hz"))
    in_band = (bins > low - 1.5) & (bins < high + 1.5)
    known = np.isfinite(call.points["frequency_hz"])
    along = np.linspace(call.start, call.end, len(known))[known]
    ridge = np.interp(stft.times, along, call.points["frequency_hz"][known] / rate * window)
    orders = bins * harmonic / ridge[:, None]
    nearest = np.rint(orders)  # of the other harmonics
    nearest += (nearest == harmonic) * np.where(orders > harmonic, 1, -1)
    widths = 2 + 2 * np.abs(np.gradient(ridge))[:, None] * nearest / harmonic
    is_partial = np.abs(orders - nearest) * ridge[:, None] / harmonic < widths
    is_free = ~is_partial & (whole > _HEARD * stft.background)
    is_open = in_band & is_free
    # Another call may lie so close in frequency that they were found as one sound.
    beside = is_free & (bins >= stft.band[0] * window) & (bins <= stft.band[1] * window)
    peak = (whole * (np.abs(bins - ridge[:, None]) <= 2)).max()
    after = (stft.times - call.end - window / 2) / length
    weights = np.maximum(is_open, beside / _BESIDE)
    strays = (left * weights * (left > _HEARD * stft.background)).max(axis=1)
    is_near = (stft.times > call.start + window / 2) & (after < _TAIL[0])
    is_near &= np.abs(stft.times - call.end) > window / 2  # an abrupt edge is never fitted
    tail = (whole * is_open).max(axis=1)[(after > _TAIL[0]) & (after < _TAIL[1])]
    return bool(
        np.count_nonzero(strays[is_near] > _STRAY * peak) > max(2, 0.1 * is_near.sum())
        or (len(tail) and tail.mean() > _TAIL_POWER * peak)
    )
