"""Choose how much of a record to describe: all of it, or as much as the description holds for."""

from dataclasses import replace

import numpy as np

from chirplike import models
from chirplike.core.components import BETA, GAMMA, LAMBDA1, LAMBDA2, Kind
from chirplike.core.design import fitted_trend
from chirplike.describing.onset import onset
from chirplike.describing.outline import Outline
from chirplike.describing.stretches import Fitter, Stretch
from chirplike.errors import InputError
from chirplike.estimate import shapes
from chirplike.estimate.harmonics import pitch
from chirplike.estimate.significance import ONE_PARAMETER
from chirplike.infer.covariance import layout, uncertainty
from chirplike.inputs import limits
from chirplike.models.voices import may_be_sound
from chirplike.reading.window.choice import Window, default_length

# A longer description may miss this share of the first window beyond its noise. That is a tenth
# of a radian, which any real tone wanders, and which the intervals then count as noise.
_WANDERING = 0.01
# A record of up to so many windows was cut out by someone who means all of it.
_FEW_WINDOWS = 8
# A voice may chance to hold for twice its window. Four times is a steady sound.
_WORTH_GROWING = 4
_HOLDS, _LIMIT = "as far as the description holds", "as the most that can be fitted at once"


def described(fitter: Fitter, outline: Outline, first: Window, whole: Window) -> Stretch:
    """`first` is the window that suits a voice or a call, and `whole` is all that may be used."""
    source, ratio = fitter.record.source, fitter.record.ratio
    plain = not (source.has_gaps or source.errors is not None or fitter.settings.method == "robust")
    most = int((limits.MAX_NARROWED if plain else limits.MAX_UNNARROWED) / ratio)
    whole = replace(_around(first, most, whole), why=_LIMIT) if whole.length > most else whole
    # A slow series has no pitch that could change within a second, so it is not sampled first.
    if first.length == whole.length or source.time_unit or source.has_gaps:
        found = _from_its_onset(fitter, outline, whole)
        if found := found or fitter.searched(whole) or fitter.searched(first):
            return found
    short = fitter.searched(first)
    assert short
    few = whole.length <= _FEW_WINDOWS * first.length
    if (
        not _is_a_voice(short)
        and fitter.settings.model != "harmonic"
        and (few or not _is_a_call(short))
    ):
        for window in _longer(outline, first, whole):
            found = _from_its_onset(fitter, outline, window)
            found = found or _attempted(fitter, window)
            if found and _is_better(found, short):
                return found
    return _grown(fitter, short, whole)


def obeyed(fitter: Fitter, window: Window) -> Stretch:
    """The user's window. If it is too long to search for a pitch, its middle's is followed."""
    record, model = fitter.record, fitter.settings.model
    long = window.length * record.ratio > limits.MAX_SAMPLES and record.source.times is None
    if long and model in (models.AUTO, "harmonic") and not record.source.time_unit:
        size = default_length(record.source.rate, record.ratio)
        asked = Window(window.start + (window.length - size) // 2, size)
        current = fitter.searched(asked)
        if current and (_is_a_voice(current) or (model == "harmonic" and current.size)):
            while asked.length < window.length:
                asked = _doubled(fitter, asked, window, False)
                current = fitter.carried(current, asked, _evident_rates(current))
            return current
    if found := fitter.searched(window):
        return found
    raise InputError(
        f"No steady or slowly changing tone stands out in these {window.length:,} samples, and "
        f"other sounds can be fitted in up to {limits.MAX_UNNARROWED:,}. Set a shorter length or "
        "none, or use track."
    )


def _longer(outline: Outline, first: Window, whole: Window) -> list[Window]:
    """A weak tone, a beat or a slow ring-down shows only in all of the record or of its sound."""
    sound = outline.sound_around(first)
    if not sound or sound.start < whole.start or sound.stop > whole.stop:
        return [whole]
    shorter = _WORTH_GROWING * first.length <= sound.length < whole.length - 3 * first.length
    return [whole, replace(sound, why="as the whole of one sound")] if shorter else [whole]


def _attempted(fitter: Fitter, window: Window) -> Stretch | None:
    return fitter.searched(window, thoroughly=False)


def _from_its_onset(fitter: Fitter, outline: Outline, window: Window) -> Stretch | None:
    """The fit from a later start, if that is of a ring-down, or of tones that are switched on."""
    if window.fixed or fitter.settings.model not in (models.AUTO, "damped"):
        return None
    start = onset(fitter, outline, window)
    if start is None or start == window.start:
        return None
    found = _attempted(fitter, Window(start, window.stop - start, why="to begin at the onset"))
    return found if found and found.kind in (Kind.DAMPED, Kind.SINUSOID) else None


def _is_a_voice(stretch: Stretch) -> bool:
    is_series = stretch.kind is Kind.HARMONIC
    return is_series and may_be_sound(pitch(stretch.description), stretch.ready.rate)


def _is_a_call(stretch: Stretch) -> bool:
    if stretch.kind is not Kind.CHIRPLET:
        return False
    rates, sampling = shapes.strongest(stretch.description), stretch.ready.samples.sampling
    return shapes.sweeps(rates, sampling) and not shapes.is_level(rates, sampling)


def _is_better(long: Stretch, short: Stretch) -> bool:
    if not long.size:
        return not short.size
    left, total = long.variances
    sampling = long.ready.samples.sampling
    rings = long.kind is Kind.DAMPED and shapes.fades(shapes.strongest(long.description), sampling)
    meant_whole = rings or long.window.length <= _FEW_WINDOWS * short.window.length
    if not short.size:  # a tone may be too weak for the window, but a sweep would have shown
        return meant_whole or left < total / 2 or long.kind is Kind.SINUSOID
    return (meant_whole and left < total / 2) or _holds(long, short, _WANDERING)


def _holds(long: Stretch, short: Stretch, wandering: float) -> bool:
    """Whether the long fit is as good in the short window as that window's own, but for chance."""
    from scipy.special import chdtri

    own, samples = short.description, short.ready.samples
    sampling, scale = samples.sampling, own.problem.scale
    with np.errstate(over="ignore", invalid="ignore"):
        rest = samples.values - long.wave_at(short.zero + short.pace * sampling.times)
    if not np.isfinite(rest).all():
        return False
    rest = sampling.whiten(rest) / scale
    rest -= fitted_trend(rest, sampling, own.terms)[1]
    chance = chdtri(own.parameters, limits.FALSE_ALARM) * np.average(own.noise, None, own.energies)
    return bool(rest @ rest - own.sse <= max(chance, wandering * own.trendless_energy()))


def _grown(fitter: Fitter, short: Stretch, whole: Window) -> Stretch:
    """Double the window while the description holds, and leaves no more than it did."""
    # A quadratic is tied to its window's start, and a call is over within its window.
    if not short.size or short.selection.order[1] or _is_a_call(short):
        return short
    current, asked = short, short.window
    wandering = _WANDERING * (short.kind is not Kind.HARMONIC)
    while asked.length < whole.length:
        asked = replace(_doubled(fitter, asked, whole, short.kind is Kind.DAMPED), why=_HOLDS)
        try:
            longer = fitter.carried(current, asked, _evident_rates(current))
        except (InputError, np.linalg.LinAlgError):
            break
        (left, total), allowed = current.variances, 1 + 1 / 2
        grows = longer.variances[0] > allowed * left + wandering * total
        if grows or not (_holds(longer, current, wandering) and _holds(longer, short, wandering)):
            break
        current = longer
    length = current.window.length
    worth_it = length >= min(_WORTH_GROWING * short.window.length, whole.length)
    return current if worth_it else short


def _doubled(fitter: Fitter, window: Window, whole: Window, forwards: bool) -> Window:
    # Past the limit every step reads and filters afresh, and a tone that held so long is steady.
    factor = 2 if window.length * fitter.record.ratio < limits.MAX_UNNARROWED else _FEW_WINDOWS
    return _around(window, factor * window.length, whole, forwards)


def _evident_rates(stretch: Stretch) -> np.ndarray:
    """Without a glide or swell that may be chance, since a longer window would magnify it."""
    description = stretch.description
    rates, kind = description.rates.copy(), Kind(description.kinds[0])
    if not kind.has_envelope:
        return rates
    places = layout(description.kinds, description.terms, description.harmonics)
    covariance = uncertainty(description.estimate, description.terms).covariance[0]
    variances = np.full(rates.shape, np.inf)
    variances[:, kind.free] = covariance.diagonal()[places[:: description.harmonics, 2:]]
    doubtful = [BETA, GAMMA, LAMBDA1, LAMBDA2]
    rates[:, doubtful] *= rates[:, doubtful] ** 2 > ONE_PARAMETER * variances[:, doubtful]
    return rates


def _around(window: Window, length: int, whole: Window, forwards: bool = False) -> Window:
    """A longer one within `whole`. A start that the user set stays, as does a ring-down's."""
    length = min(length, whole.length)
    start = window.start - (0 if whole.fixed else (length - window.length) // 2)
    if forwards and not whole.fixed and window.start + length <= whole.stop:
        start = window.start
    start = min(max(start, whole.start), whole.stop - length)
    return replace(whole, start=start, length=length)
