"""What makes a call's row unsafe."""

import numpy as np

from chirplike.audio.calls.call import EDGE, Call
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.audio.events.trace import Trace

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
_RETURNED = 0.05  # of the time, at the power of its edges. Less moves no measure by as much
_TAIL = 0.4  # of its length after its end, where a bell-shaped call is long gone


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


def has_echo(trace: Trace, call: Call, around: range) -> bool:
    """Whether enough comes back, during the call or just after it, to move what was measured."""
    spare = _TAIL * (call.end - call.start)
    first = max(call.start - spare, around.start)
    stop = min(call.end + spare + trace.window, around.stop - trace.window / 2)
    # No one moment decides, such as a step from one note to the next.
    shares = (trace.returned[(trace.times > first) & (trace.times < stop)] / EDGE**2).clip(-1, 1)
    return trace.repeats() or bool(shares.sum() > _RETURNED * len(shares))
