"""The window that suits a fit."""

from typing import Any

from chirplike.audio.windows.steady import steady_window
from chirplike.io.record import Record
from chirplike.io.window import Window


def auto_window(record: Record, start: Any, length: Any) -> Window:
    """What the user leaves open goes to a short, loud call, or else to the steadiest stretch."""
    steady = steady_window(record, start, length)
    if not steady.why:
        return steady
    from chirplike.audio.windows.call import short_call  # SciPy is slow to import

    call = short_call(record, steady, length is not None)
    return call.window if call else steady
