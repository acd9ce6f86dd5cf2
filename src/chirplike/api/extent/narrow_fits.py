"""From a fit of a narrowed record to one with the true frequencies."""

from dataclasses import replace

import numpy as np

from chirplike.api.extent.narrowing import Narrowed
from chirplike.api.extent.stretch import Stretch
from chirplike.core import limits
from chirplike.core.placing import Placing
from chirplike.core.recording import Recording
from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.io.record import Record
from chirplike.io.window import Window
from chirplike.models.fitting.preparation import Prepared, named_frequencies
from chirplike.support.errors import InputError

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
    low, high = np.multiply(band or (-np.pi if thin.is_complex else np.pi / lasts, np.pi), rate)
    placing = Placing.of(thin.values, times, None, step)
    sampling = replace(
        placing.sampling,
        band=(low, high),
        known=tuple(alpha * rate for alpha in known),
        carrier=2 * np.pi * (recording.centre or 0),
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
    ready = Prepared(short, placing, Samples(placing.placed(thin.values), sampling))
    solution = stretch.refined_on(ready.samples, own.start, rate / ratio)
    spots = thin.first + np.random.default_rng(0).integers(0, int(lasts), _SPOT_CHECKS)
    values, fitted = recording.samples[spots], solution.signal_at((spots - thin.first) / rate)
    unfiltered = float(np.mean(np.abs(values - fitted) ** 2)), float(values.var())
    return Stretch(own, ready, solution, rate / ratio, unfiltered)


def unaliased(solution: Solution, thin: Narrowed, band: tuple[float, float] | None) -> Solution:
    """With true frequencies, per value of the short series."""
    (low, high), kept = np.multiply(band or (-np.pi, np.pi), thin.stride), []
    for own in solution.components:
        alpha = float(own.main_frequency(solution.sampling))
        seen = alpha if thin.is_complex else abs(alpha)
        if not (restoring := thin.unaliased(seen)):
            continue
        sign, turns = restoring
        own = own.mirrored(sign * seen * alpha < 0)
        if own.held or low <= sign * seen + 2 * np.pi * turns <= high:
            kept.append(own.having(alpha=own.parameter("alpha") + 2 * np.pi * turns))
    return solution.of(kept)
