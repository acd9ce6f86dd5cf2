"""The short window that suits the paper's criterion."""

from typing import Any

from chirplike.audio.windows.steady import default_length, steady_window
from chirplike.io.record import Record
from chirplike.io.window import Window

_HUM_HZ = 120.0  # the mains' second harmonic, and about the pitch of a man's voice
_AUDIO_RATE = 8000  # the telephone's, and the lowest at which sound is recorded
_ULTRASONIC_RATE = 96_000  # above it, nobody records for the sake of what is audible
_WHISTLE_HZ = 10_000.0  # a longer sound below it is a syllable or a note, whose middle is steady
_WINDOWS = 3  # of the usual length, that a whistle may take


def auto_window(record: Record, start: Any, length: Any) -> Window:
    """What the user leaves open goes to a short, loud call, or else to the steadiest stretch."""
    steady = steady_window(record, start, length)
    if not steady.why or record.source.time_unit:  # a burst in a slow series is a disturbance
        return steady
    from chirplike.audio.windows.call import short_call  # SciPy is slow to import

    rate = record.source.rate or 0.0
    hum = 1 / 64 if rate > _ULTRASONIC_RATE else _HUM_HZ / rate if rate >= _AUDIO_RATE else 0.0
    if not (call := short_call(record, steady, hum)):
        return steady
    usual = _WINDOWS if call.fundamental * rate > _WHISTLE_HZ else 1
    if call.window.length > usual * default_length(rate, record.ratio):
        return steady
    return call.window if length is None else call.centred(steady.length, record.count)
