"""Where a ring-down begins: the first sample from which its later cycles explain the record."""

from dataclasses import replace

import numpy as np

from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.stretch import Stretch
from chirplike.core import limits
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.settings import Settings
from chirplike.io.window import Window
from chirplike.models.families.damped import MODEL as RING_DOWN
from chirplike.models.select.shapes import strongest
from chirplike.support.errors import InputError

_LOUD = 0.3  # of the highest sample: above any noise in which an onset could be told
# The later cycles need only show the main modes and their baseline, over enough samples for that.
_MODES, _CYCLES, _LEAST_SAMPLES = 3, 16, 512
# Samples belong to the ring-down while they leave it at most twice the r.m.s. that its first
# cycle does. Noise seldom keeps that up, and silence or a push leaves tens of times more.
_MISFIT = 2**2


def onset(fitter: Fitter, outline: Outline, within: Window) -> int | None:
    """None unless something starts abruptly and then rings."""
    places, sizes = outline.within(within)
    peak, loud = int(sizes.argmax()), np.flatnonzero(sizes >= _LOUD * sizes.max())
    first, dies = int(loud[0]), fades(sizes)
    waits = (
        first >= limits.MIN_SAMPLES and sizes[: first // 2 + 1].max() < _LOUD * sizes[first:].mean()
    )
    if not (dies or waits) or len(sizes) - first < 2 * limits.MIN_SAMPLES:
        return None
    try:
        return _traced_back(
            modes_of(fitter), within, int(places[peak if dies else first]), outline.step
        )
    except InputError:  # too few samples are left, or they are all alike
        return None


def modes_of(fitter: Fitter) -> Fitter:
    settings = Settings(RING_DOWN.name, max_components=_MODES, band=fitter.settings.band)
    return replace(fitter, settings=settings)


def fades(sizes: np.ndarray) -> bool:
    """Whether they peak early, and end below half of that."""
    peak, loud = int(sizes.argmax()), np.flatnonzero(sizes >= _LOUD * sizes.max())
    quarter = max((len(sizes) - peak) // 4, 1)
    return bool(sizes[-quarter:].max() < sizes[peak] / 2 and peak - loud[0] < (loud[-1] - peak) / 2)


def _traced_back(fitter: Fitter, within: Window, peak: int, blur: int) -> int | None:
    ratio = float(fitter.record.ratio)

    def fitted(start: int, length: float) -> Stretch | None:
        length = min(max(length, _LEAST_SAMPLES / ratio), limits.MAX_SAMPLES / 2 / ratio)
        found = fitter.attempted(Window(start, min(int(length), within.stop - start)))
        return found if found and found.size else None

    # In a finely sampled record, the first cycle may be longer than the first look.
    first = fitted(peak + blur - 1, 0) or fitted(peak + blur - 1, within.length)
    if not first:
        return None
    # Complex samples may hardly turn at all, and what starts them is quicker than that.
    alpha = (
        abs(strongest(first.solution).parameter("alpha"))
        + np.pi / 8 * first.solution.sampling.is_complex
    )
    period = int(2 * np.pi / alpha * first.pace) + 1
    # A push or a hammer's contact lasts under a cycle.
    start = min(peak + blur + period, (peak + within.stop) // 2)
    if not (later := fitted(start, _CYCLES * period)):
        return None
    earliest = max(within.start, peak - blur - max(_CYCLES * period, start - peak))
    for _ in range(2):  # the second fit reaches further back, and so extrapolates less
        found = _reach(fitter, later, earliest, period)
        if found == start:
            break
        start = found
        later = fitter.carried(later, Window(start, later.window.stop - start))
    return start


def _reach(fitter: Fitter, later: Stretch, earliest: int, period: int) -> int:
    """How far back the fit holds."""
    start, ratio = later.window.start, float(fitter.record.ratio)
    residuals = later.solution.sampling.joined(later.solution.errors * later.solution.sampling.used)
    cycle = max(round(period * ratio), limits.MIN_SAMPLES)
    allowed = _MISFIT * np.mean(np.abs(residuals[:cycle]) ** 2)
    if start - earliest < 1 / ratio:
        return start
    before = fitter.record.samples(Window(earliest, start - earliest))
    places = earliest + np.arange(len(before)) / ratio
    with np.errstate(over="ignore"):
        squares = np.abs(before - later.solution.trend[0] - later.wave_at(places)) ** 2
    gains = np.cumsum(np.nan_to_num(allowed - squares, neginf=-1e200)[::-1])
    # The earliest place that is as good as the best, but for one sample's chance.
    good = np.flatnonzero(gains >= max(gains.max(), 0) - allowed * ONE_PARAMETER / _MISFIT)
    return int(places[::-1][good[-1]]) if good.size else start
