"""From a fit of a narrowed record to one with the true frequencies."""

from dataclasses import replace

import numpy as np

from chirplike.core.components import (
    ALPHA,
    BETA,
    GAMMA,
    ORIGIN,
    frequencies,
    held,
    in_full,
    waveform,
)
from chirplike.core.design import trend_rows
from chirplike.core.placing import Placing
from chirplike.core.samples import Samples
from chirplike.describing.narrowing import Narrowed
from chirplike.describing.stretch import Stretch
from chirplike.errors import InputError
from chirplike.estimate.selection import Selection
from chirplike.fitting.preparation import Prepared, named_frequencies
from chirplike.inputs import limits
from chirplike.inputs.recording import Recording
from chirplike.inputs.settings import Settings
from chirplike.reading.record import Record
from chirplike.reading.window.choice import Window

_SPOT_CHECKS = 2**16  # samples: they give the variance of what narrowing left out within 1%


def on_narrowed(
    record: Record,
    settings: Settings,
    stretch: Stretch,
    window: Window,
    recording: Recording,
    thin: Narrowed,
) -> Stretch:
    """As samples at their own times, where frequencies keep their true values."""
    if settings.method == "robust" and len(recording.samples) > limits.MAX_UNNARROWED:
        raise InputError(
            f"The robust estimator takes up to {limits.MAX_UNNARROWED:,} samples, and the "
            f"window has {len(recording.samples):,}. Set a shorter length, or resample."
        )
    ratio, rate, n = float(record.ratio), recording.sample_rate or 1.0, len(thin.values)
    lasts = (n - 1) * thin.stride + 1
    own = replace(
        window, start=window.start + round(thin.first / ratio), length=round(lasts / ratio)
    )
    times, step = np.arange(n) * thin.stride / rate, thin.stride / rate
    band, known = named_frequencies(recording, settings)
    low, high = np.multiply(band or (np.pi / lasts, np.pi), rate)
    placing = Placing.of(n, times, None, step)
    sampling = replace(
        placing.sampling, band=(low, high), known=tuple(alpha * rate for alpha in known)
    )
    note = (
        f"the {len(recording.samples):,} samples were filtered to the bands around their lines "
        f"and thinned to {n:,}, which keeps the precision but costs 1.7% at each end"
    ) + "; with no sample rate, a second stands for a sample" * (not recording.sample_rate)
    short = replace(
        record.moved(recording, own),
        samples=thin.values,
        sample_rate=None,
        times=times,
        notes=(*recording.notes, note),
    )
    ready = Prepared(short, placing, Samples(thin.values, sampling))
    blank = Stretch(own, ready, stretch.selection, rate / ratio)
    found = replace(blank, selection=stretch.refined_on(blank))

    spots = thin.first + np.random.default_rng(0).integers(0, int(lasts), _SPOT_CHECKS)
    t, terms = (spots - thin.first) / rate, found.selection.settings.terms
    trend = found.selection.trend_and_residuals(ready.samples)[0]
    values = recording.samples[spots]
    fitted = waveform(*found.selection.arrays, t, sampling)
    fitted += trend @ trend_rows(t, sampling, terms)
    return replace(found, unfiltered=(float(np.mean((values - fitted) ** 2)), float(values.var())))


def unaliased(
    selection: Selection, thin: Narrowed, samples: Samples, band: tuple[float, float] | None
) -> Selection:
    """With true frequencies, per value of the short series. The amplitudes are yet to be solved."""
    rates, sampling, kept = selection.arrays[0], samples.sampling, []
    low, high = np.multiply(band or (0, np.pi), thin.stride)
    for index, own in enumerate(rates):
        origin = own[ORIGIN] if len(own) > 2 else sampling.middle
        alpha = float(frequencies(in_full(own), np.array([origin]))[0])
        if not (restoring := thin.unaliased(abs(alpha))):
            continue
        sign, turns = restoring
        is_held = held(own, sampling)
        own[[ALPHA, BETA, GAMMA][: len(own)]] *= sign * np.copysign(1, alpha)
        own[ALPHA] += 2 * np.pi * turns
        if is_held or low <= sign * abs(alpha) + 2 * np.pi * turns <= high:
            kept.append(index)
    return replace(
        selection,
        kinds=[selection.kinds[index] for index in kept],
        rates=rates[kept].tolist(),
        amplitudes=[selection.amplitudes[index] for index in kept],
    )
