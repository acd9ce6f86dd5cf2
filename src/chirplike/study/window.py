"""A window like the paper's, whose vowels have about 500 samples at 10 kHz.

Its BIC needs one. In a longer or more finely sampled window, every imperfection of a real sound is
worth a component, so both models run to their limit.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from chirplike.audio.windows.choice import auto_window
from chirplike.audio.windows.steady import steadiest_start
from chirplike.core.recording import Recording
from chirplike.io.common.quantities import parse_span
from chirplike.io.record import Record, open_record
from chirplike.io.samples.resampling import resampling_ratio
from chirplike.io.window import Window
from chirplike.models.fitting.preparation import as_in_the_paper
from chirplike.support.files import StrPath

RATE, SAMPLES = 10_000, 512
# A window of up to this many is near enough, and is left as it is.
MOST_SAMPLES = 600
# The resampler is flat to 0.45 of the rate. So the band that holds this share of the power gets
# an eighth to spare, for the end of a sweep.
_POWER_KEPT, _RATE_PER_HZ = 0.95, 2.5
_ABOVE_NOISE = 10  # times the median bin, which white noise exceeds in one bin of a thousand
_FEWEST_CYCLES = 5  # in the window. What is slower is an offset or rumble, and sets no rate


def paper_window(path: StrPath, start: Any = None, length: Any = None, **options: Any) -> Recording:
    """With the options of `read`, which win. A `length` in samples gets those very samples."""
    with open_record(path, **options) as record:
        window = auto_window(record, start, length)
        samples = record.unresampled(window)
        is_even = record.source.times is None and not np.isnan(samples).any()
        if record.source.is_complex:
            as_in_the_paper(record.cut(window))  # refuses them
        if not is_even or window.length * record.ratio <= MOST_SAMPLES:
            return record.cut(window)

        chosen, span = [], parse_span("length", length)
        is_counted = span and not span.in_seconds
        if not (options.get("resample") or is_counted) and (rate := _rate_for(samples, record)):
            source = replace(record.source, errors=None)  # the paper weighs all samples alike
            record = replace(record, source=source, ratio=resampling_ratio(source, rate))
            chosen.append("rate")
        if not span and window.length * record.ratio > MOST_SAMPLES:
            size = math.ceil(SAMPLES / record.ratio)
            lead = min(steadiest_start([samples], size), window.length - size) * (start is None)
            why = window.why or "as the loudest steady stretch" * (start is None)
            window = Window(window.start + lead, size, why)
            chosen.append("length")
        recording = record.cut(window)
    note = (
        f"the {' and '.join(chosen)} {'were' if len(chosen) > 1 else 'was'} set for a window like "
        "the paper's, of about 500 samples; your own length and resample win"
    )
    return replace(recording, notes=(*recording.notes, note)) if chosen else recording


def _rate_for(samples: np.ndarray, record: Record) -> float | None:
    """The lowest multiple of the paper's rate that holds the signal, if the file's is higher."""
    if not (rate := record.rate):
        return None
    tapered = (samples - samples.mean()) * np.hanning(len(samples))
    power = np.abs(np.fft.rfft(tapered / (np.abs(tapered).max() or 1.0))) ** 2
    power[:_FEWEST_CYCLES] = 0
    totals = np.cumsum(power * (power > _ABOVE_NOISE * np.median(power)))
    cycles = int(np.searchsorted(totals, _POWER_KEPT * totals[-1]))
    # However slow the signal, enough samples remain for a few dozen parameters.
    needed = max(_RATE_PER_HZ * cycles, SAMPLES / 4) * rate / len(samples)
    suited = RATE * math.ceil(needed / RATE)
    return suited if suited < rate else None
